//! The packets that the host keeps until it is told to ask about them again.

use std::collections::VecDeque;

use super::tuning::TUNING;
use crate::protocol::context::Context;
use crate::protocol::{DropReason, Event};
use crate::types::{Addr, Time};

#[derive(Debug)]
struct Held {
    packet: u64,
    /// Its main address, by which a node announces its position.
    destination: Addr,
    until: Time,
}

/// In the order of their times.
#[derive(Debug, Default)]
pub(super) struct HeldPackets(VecDeque<Held>);

impl HeldPackets {
    /// Holds a packet for one tick. False if there is no room for it.
    pub fn hold(&mut self, now: Time, packet: u64, destination: Addr) -> bool {
        let alike = self.0.iter().filter(|it| it.destination == destination).count();
        let has_room = self.0.len() < TUNING.max_held && alike < TUNING.max_held_per_destination;
        if has_room {
            self.0.push_back(Held { packet, destination, until: now + TUNING.tick });
        }
        has_room
    }

    pub fn deadline(&self) -> Time {
        self.0.front().map_or(Time::MAX, |held| held.until)
    }

    /// Asks the host for the packets that have waited their time, and for those to a node that has just
    /// been located.
    pub fn release(&mut self, cx: &mut Context, located: Option<Addr>) {
        self.0.retain(|held| {
            let is_due = held.until <= cx.now || Some(held.destination) == located;
            if is_due {
                cx.emit(Event::AskAgain { packet: held.packet });
            }
            !is_due
        });
    }

    /// For a node that has gone down.
    pub fn drop_all(&mut self, cx: &mut Context) {
        for Held { packet, .. } in std::mem::take(&mut self.0) {
            cx.emit(Event::RouteFailed { packet, reason: DropReason::NodeDown });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn a_packet_is_released_when_its_destination_is_located_or_else_after_a_tick() {
        let (mut held, mut cx) = (HeldPackets::default(), context());
        assert!(held.hold(cx.now, 1, Addr(8)) && held.hold(cx.now, 2, Addr(9)));
        held.release(&mut cx, Some(Addr(9)));
        assert_eq!(cx.events, [Event::AskAgain { packet: 2 }]);
        cx.now = held.deadline();
        held.release(&mut cx, None);
        assert_eq!(cx.events.back(), Some(&Event::AskAgain { packet: 1 }));
        assert_eq!((cx.now, held.deadline()), (Time::from_millis(250), Time::MAX));
    }

    #[test]
    fn one_destination_cannot_fill_the_queue() {
        let mut held = HeldPackets::default();
        let accepted = [2, 3, 4, 5, 6]
            .map(|node| (0..100).filter(|&id| held.hold(Time::ZERO, id, Addr(node))).count());
        assert_eq!(accepted, [64, 64, 64, 64, 0]);
    }
}
