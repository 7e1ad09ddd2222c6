//! Counts control traffic by reading the datagrams, so that stock models are counted alike.

use super::results::Values;
use crate::protocol::Wire;
use crate::wire::{IP_UDP_HEADERS, aodv, clsf, olsr};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Hello,
    Tc,
    Request,
    Reply,
    Error,
    Other,
    Application,
}

const KEYS: [(Class, &str, &str); 6] = [
    (Class::Hello, "hello_messages", "hello_bytes"),
    (Class::Tc, "tc_messages", "tc_bytes"),
    (Class::Request, "route_requests", "route_request_bytes"),
    (Class::Reply, "route_replies", "route_reply_bytes"),
    (Class::Error, "route_errors", "route_error_bytes"),
    (Class::Other, "other_messages", "other_bytes"),
];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Count {
    pub number: u64,
    pub bytes: u64,
}

impl Count {
    fn add(&mut self, bytes: usize) {
        self.number += 1;
        self.bytes += bytes as u64;
    }
}

#[derive(Debug)]
pub(super) struct Control {
    wire: Wire,
    pub packets: Count,
    messages: [Count; 7],
}

impl Control {
    pub fn new(wire: Wire) -> Control {
        Control { wire, packets: Count::default(), messages: Default::default() }
    }

    pub fn application_messages(&self) -> u64 {
        self.messages[Class::Application as usize].number
    }

    /// A datagram is a control packet unless it holds application messages only. Their bytes never
    /// count as control.
    pub fn count(&mut self, payload: &[u8]) {
        let (mut is_control, mut bytes) = (false, IP_UDP_HEADERS + payload.len());
        let mut found = |class: Class, len: usize| {
            self.messages[class as usize].add(len);
            is_control |= class != Class::Application;
            bytes -= if class == Class::Application { len } else { 0 };
        };
        match self.wire {
            Wire::Olsr(dialect) => match olsr::Packet::parse(payload, dialect) {
                Ok(packet) => packet.messages().for_each(|message| {
                    let class = match message.body {
                        olsr::Body::Hello(_) => Class::Hello,
                        olsr::Body::Tc(_) => Class::Tc,
                        olsr::Body::Application(_) => Class::Application,
                        _ => Class::Other,
                    };
                    found(class, olsr::MESSAGE_HEADER + message.received.len());
                }),
                Err(_) => found(Class::Other, payload.len()),
            },
            Wire::Aodv => {
                let class =
                    aodv::Packet::parse(payload).map_or(Class::Other, |packet| {
                        match packet.message() {
                            _ if packet.is_hello() => Class::Hello,
                            aodv::Message::Request(_) => Class::Request,
                            aodv::Message::Reply(_) => Class::Reply,
                            aodv::Message::Error(_) => Class::Error,
                            _ => Class::Other,
                        }
                    });
                found(class, payload.len());
            }
            Wire::Clsf => match clsf::Message::parse(payload) {
                Ok(clsf::Message::Beacon(_)) => found(Class::Hello, payload.len()),
                Ok(clsf::Message::Broadcast(_)) => found(Class::Application, payload.len()),
                Err(_) => found(Class::Other, payload.len()),
            },
        }
        if is_control {
            self.packets.add(bytes);
        }
    }

    pub fn report(&self, values: &mut Values) {
        values.put("control_packets", self.packets.number as f64);
        values.put("control_bytes", self.packets.bytes as f64);
        let applies = |class| match self.wire {
            Wire::Olsr(_) => matches!(class, Class::Hello | Class::Tc | Class::Other),
            Wire::Aodv => class != Class::Tc,
            Wire::Clsf => class == Class::Hello,
        };
        for (class, number, bytes) in KEYS.into_iter().filter(|(class, ..)| applies(*class)) {
            values.put(number, self.messages[class as usize].number as f64);
            values.put(bytes, self.messages[class as usize].bytes as f64);
        }
    }
}
