//! Recognises a second copy of a packet by the host's `id`, without the help of a protocol's header.

use super::Packet;
use crate::protocol::expiring::Expiring;
use crate::types::{Addr, Time};

/// How long a packet is remembered. It is longer than a copy usually waits for a route.
const MEMORY: Time = Time::from_secs(10);

/// What has been seen of one packet.
#[derive(Debug, Default)]
struct Seen {
    is_whole: bool,
    /// Ranges of its payload, in rising order. One copy may be fragmented where another is not.
    fragments: Vec<(u32, u32)>,
}

impl Seen {
    fn covers(&self, (start, end): (u32, u32)) -> bool {
        let extend = |reached: u32, &(from, to): &(u32, u32)| match from <= reached {
            true => reached.max(to),
            false => reached,
        };
        self.is_whole || self.fragments.iter().fold(start, extend) >= end
    }
}

#[derive(Debug)]
pub(super) struct Copies(Expiring<(Addr, Addr, u64), Seen>);

impl Default for Copies {
    fn default() -> Copies {
        Copies(Expiring::new(MEMORY))
    }
}

impl Copies {
    /// Notes a packet, and tells whether all of it has been seen before. `None` when the set is full.
    pub fn note(&mut self, now: Time, packet: &Packet) -> Option<bool> {
        let Some(id) = packet.id else { return Some(false) };
        let seen = self.0.renew(now, (packet.source, packet.destination, id))?;
        let is_copy = seen.covers(packet.fragment);
        if packet.fragment == Packet::WHOLE {
            seen.is_whole = true;
        } else if !is_copy {
            let place = seen.fragments.partition_point(|&it| it < packet.fragment);
            seen.fragments.insert(place, packet.fragment);
        }
        Some(is_copy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAD: (u32, u32) = (0, 1400);
    const TAIL: (u32, u32) = (1400, u32::MAX);

    fn copies_among(fragments: &[(u32, u32)]) -> Vec<bool> {
        let (mut copies, packet) = (Copies::default(), Packet::new(0, Addr(1), Addr(2), 100));
        let note = |&fragment| copies.note(Time::ZERO, &Packet { id: Some(5), fragment, ..packet });
        fragments.iter().map(note).map(Option::unwrap).collect()
    }

    #[test]
    fn a_packet_counts_once_whether_its_copies_are_whole_or_in_fragments() {
        assert_eq!(copies_among(&[Packet::WHOLE, TAIL, Packet::WHOLE]), [false, true, true]);
        assert_eq!(copies_among(&[TAIL, TAIL, HEAD, Packet::WHOLE]), [false, true, false, true]);
        assert_eq!(copies_among(&[HEAD, Packet::WHOLE, TAIL]), [false, false, true]);
    }
}
