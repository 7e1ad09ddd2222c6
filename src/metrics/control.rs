//! Counts control traffic by reading the datagrams, so that stock models are counted alike.

use super::results::Values;
use crate::wire::{Class, Format, IP_UDP_HEADERS, Summary};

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
    format: &'static Format,
    pub packets: Count,
    /// Those of `packets` that pass on another node's message.
    pub forwarded: u64,
    messages: [Count; 7],
}

impl Control {
    pub fn new(format: &'static Format) -> Control {
        Control { format, packets: Count::default(), forwarded: 0, messages: Default::default() }
    }

    pub fn application_messages(&self) -> u64 {
        self.messages[Class::Application as usize].number
    }

    /// A datagram is a control packet unless it holds application messages only. Their bytes never
    /// count as control, and `carries` is told the payload of each.
    pub fn count(&mut self, datagram: &[u8], mut carries: impl FnMut(&[u8])) {
        let (mut is_control, mut forwards, mut bytes) =
            (false, false, IP_UDP_HEADERS + datagram.len());
        (self.format.classify)(datagram, &mut |Summary { class, len, hops, payload, .. }| {
            self.messages[class as usize].add(len);
            if class == Class::Application {
                bytes -= len;
                carries(payload);
            } else {
                (is_control, forwards) = (true, forwards || hops > 0);
            }
        });
        if is_control {
            self.packets.add(bytes);
            self.forwarded += u64::from(forwards);
        }
    }

    /// The share of a datagram that is application messages: all of it, unless control messages share it.
    pub fn flood_share(&self, datagram: &[u8]) -> f64 {
        let (mut is_control, mut bytes) = (false, 0);
        (self.format.classify)(datagram, &mut |Summary { class, len, .. }| match class {
            Class::Application => bytes += len,
            _ => is_control = true,
        });
        if is_control || bytes == 0 {
            bytes as f64 / (IP_UDP_HEADERS + datagram.len()) as f64
        } else {
            1.0
        }
    }

    pub fn report(&self, values: &mut Values) {
        values.put("control_packets", self.packets.number as f64);
        values.put("control_bytes", self.packets.bytes as f64);
        for (class, number, bytes) in
            KEYS.into_iter().filter(|(class, ..)| self.format.classes.contains(class))
        {
            values.put(number, self.messages[class as usize].number as f64);
            values.put(bytes, self.messages[class as usize].bytes as f64);
        }
    }
}
