//! Contention-based forwarding (ETSI EN 302 636-4-1): of the nodes that have received a message, the
//! farthest forwards it first, and that silences the others.

use std::collections::BTreeMap;

use crate::protocol::context::{Context, Interface, MAX_WAITING};
use crate::protocol::engine::Engine;
use crate::protocol::expiring::Expiring;
use crate::protocol::log::explain;
use crate::protocol::places::{own_place, to_point};
use crate::protocol::settings::{self, DUPLICATE_HOLD_TIME};
use crate::protocol::{Config, Datagram, Error, Role, Scope, View};
use crate::select::geo::contention_wait;
use crate::types::settings::{Kind, Settings, settings};
use crate::types::{Addr, Origin, Setting, Time};
use crate::wire;
use crate::wire::geo::{Broadcast, Message};

/// A host reports motion before a timeout, so a node with nothing to send asks for one this often.
const MOTION_INTERVAL: Time = Time::from_millis(500);
const WAIT: Kind = Kind::Seconds(0.0, 60.0);

settings! {
    pub(crate) const SETTINGS = [
        MIN_WAIT: Time = Setting::new("min_wait", WAIT, 0.001, "The wait at max_distance from the sender, and beyond."),
        MAX_WAIT: Time = Setting::new("max_wait", WAIT, 0.1, "The wait next to the sender."),
        MAX_DISTANCE: f64 = Setting::new("max_distance", Kind::Number(1.0, 1e6), 1000.0, "Metres from which the wait is shortest."),
        HOP_LIMIT: u32 = Setting::new("hop_limit", Kind::Integer(1.0, 255.0), 255.0, "The most hops that a message makes. ETSI's default is 10."),
    ];
}

pub(in crate::protocol) fn check(settings: &Settings) -> Result<(), String> {
    settings.require_above(MAX_WAIT, MIN_WAIT)?;
    settings.require_above(DUPLICATE_HOLD_TIME, MAX_WAIT)
}

/// A message's source and sequence number.
type Key = (Addr, u32);

struct Cbf {
    min_wait: f64,
    max_wait: f64,
    max_distance: f64,
    hop_limit: u32,
    origin: Origin,
    sequence: u32,
    woken: Time,
    /// Each with when it was to be forwarded. Entries outlive that, as Amador et al. show they must.
    seen: Expiring<Key, Time>,
    /// With the hops so far, and the payload.
    waiting: BTreeMap<(Time, Key), (u8, Vec<u8>)>,
}

pub(in crate::protocol) fn build(config: &Config) -> Box<dyn Engine> {
    let mut cbf = Cbf {
        min_wait: 0.0,
        max_wait: 0.0,
        max_distance: 0.0,
        hop_limit: 0,
        origin: Origin::default(),
        sequence: 0,
        woken: Time::ZERO,
        seen: Expiring::new(Time::ZERO),
        waiting: BTreeMap::new(),
    };
    cbf.take_settings(&config.settings);
    Box::new(cbf)
}

impl Cbf {
    fn take_settings(&mut self, settings: &Settings) {
        (self.min_wait, self.max_wait) = (settings.number(MIN_WAIT), settings.number(MAX_WAIT));
        (self.max_distance, self.origin) = (settings.get(MAX_DISTANCE), settings::origin(settings));
        self.hop_limit = settings.get(HOP_LIMIT);
        self.seen.set_hold(settings.get(DUPLICATE_HOLD_TIME));
    }

    fn transmit(&self, cx: &mut Context, (source, sequence): Key, hops: u8, payload: &[u8]) {
        let place = own_place(&self.origin, cx);
        cx.broadcast(
            1,
            &Message::Broadcast(Broadcast { source, sequence, hops, place, payload }).to_bytes(),
        );
    }

    fn hear(&mut self, cx: &mut Context, sender: Addr, heard: Broadcast) {
        let key @ (source, sequence) = (heard.source, heard.sequence);
        if let Some(&due) = self.seen.get(cx.now, key) {
            if self.waiting.remove(&(due, key)).is_some() {
                explain!(
                    cx,
                    Floods,
                    "does not forward message {sequence} of {source}: {sender} has done so first"
                );
            }
            return;
        }
        let own = cx.motion_now().unwrap_or_default().position;
        let distance = own.distance(to_point(&self.origin, heard.place));
        let wait = contention_wait(distance, self.max_distance, self.min_wait, self.max_wait);
        let due = cx.now + Time::from_secs_f64(wait).unwrap_or_default();
        let Some(seen) = self.seen.renew(cx.now, key) else {
            return over_limit!(cx, "the duplicate set");
        };
        *seen = due;
        explain!(
            cx,
            Floods,
            "hears message {sequence} of {source} from {sender}, {distance:.0} m away, and waits {wait:.4} s"
        );
        let hops = u32::from(heard.hops) + 1;
        cx.deliver(source, sequence, hops, heard.payload);
        match heard.hops.checked_add(1) {
            _ if hops >= self.hop_limit || !cx.may_relay(heard.payload, hops) => {}
            _ if self.waiting.len() >= MAX_WAITING => {
                over_limit!(cx, "the queue of messages to forward")
            }
            Some(hops) => drop(self.waiting.insert((due, key), (hops, heard.payload.to_vec()))),
            None => {}
        }
    }
}

impl Engine for Cbf {
    fn configure(&mut self, _cx: &mut Context, settings: &Settings) {
        self.take_settings(settings);
    }

    fn start(&mut self, cx: &mut Context) {
        self.woken = cx.now;
        // Others may still remember the numbers of a node that has restarted.
        if self.sequence == 0 {
            self.sequence = cx.rng.next_u64() as u32;
        }
    }

    fn stop(&mut self, _cx: &mut Context) {
        self.seen.clear();
        self.waiting.clear();
    }

    fn interface_down(&mut self, _cx: &mut Context, _slot: u8) {}

    fn receive(
        &mut self,
        cx: &mut Context,
        _on: Interface,
        datagram: &Datagram,
    ) -> Result<(), wire::Error> {
        if let Message::Broadcast(heard) = Message::parse(datagram.payload)?
            && !cx.is_own(heard.source)
        {
            self.hear(cx, datagram.source, heard);
        }
        Ok(())
    }

    fn timeout(&mut self, cx: &mut Context) {
        self.woken = cx.now;
        while let Some(entry) = self.waiting.first_entry().filter(|entry| entry.key().0 <= cx.now) {
            let ((_, key), (hops, payload)) = entry.remove_entry();
            self.transmit(cx, key, hops, &payload);
        }
    }

    fn deadline(&self) -> Time {
        let first = self.waiting.first_key_value().map_or(Time::MAX, |((due, _), _)| *due);
        first.min(self.woken + MOTION_INTERVAL)
    }

    fn role(&self) -> Role {
        Role::Ordinary
    }

    fn view(&mut self, _cx: &Context, view: &mut View) {
        view.role = self.role();
    }

    fn message_overhead(&self) -> usize {
        Broadcast::HEADER
    }

    fn send_message(
        &mut self,
        cx: &mut Context,
        _scope: Scope,
        payload: &[u8],
    ) -> Result<u32, Error> {
        self.sequence = self.sequence.wrapping_add(1);
        explain!(cx, Floods, "starts message {} of {}", self.sequence, cx.main);
        self.transmit(cx, (cx.main, self.sequence), 0, payload);
        Ok(self.sequence)
    }
}
