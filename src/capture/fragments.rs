//! Reassembly of IPv4 fragments in bounded memory.

use std::collections::VecDeque;
use std::net::Ipv4Addr;

use super::frame::Stamp;

const MOST_PENDING: usize = 256;
const LONGEST_PAYLOAD: usize = 65_535 - 20;
/// As in Linux and ns-3. Identifiers are reused, so old fragments must not wait for ever.
const TIMEOUT_S: f64 = 30.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Key {
    pub interface: u32,
    pub source: Ipv4Addr,
    pub destination: Ipv4Addr,
    pub id: u16,
}

pub struct Fragment<'a> {
    pub key: Key,
    pub stamp: Stamp,
    pub offset: usize,
    pub last: bool,
    /// Whether it shows a port whose loss is worth a report.
    pub wanted: bool,
    pub bytes: &'a [u8],
}

/// A wanted datagram that was given up.
pub struct Abandoned {
    pub key: Key,
    /// The stamp of its first fragment.
    pub stamp: Stamp,
    pub cause: &'static str,
}

struct Pending {
    key: Key,
    since: Option<f64>,
    wanted: Option<Stamp>,
    bytes: Vec<Option<u8>>,
    received: usize,
    /// Whether the last fragment has fixed the length of `bytes`.
    closed: bool,
}

impl Pending {
    /// A repeated fragment agrees. One that does not belongs to a newer packet, or is damaged.
    fn agrees(&self, fragment: &Fragment) -> bool {
        let (end, len) = (fragment.offset + fragment.bytes.len(), self.bytes.len());
        let mut overlap = self.bytes.iter().skip(fragment.offset).zip(fragment.bytes);
        (!self.closed || end <= len)
            && (!fragment.last || end >= len)
            && overlap.all(|(held, new)| held.is_none_or(|held| held == *new))
    }

    fn insert(&mut self, fragment: &Fragment) {
        self.bytes.resize(self.bytes.len().max(fragment.offset + fragment.bytes.len()), None);
        for (held, &new) in self.bytes[fragment.offset..].iter_mut().zip(fragment.bytes) {
            self.received += usize::from(held.replace(new).is_none());
        }
        self.closed |= fragment.last;
        self.wanted = self.wanted.or(fragment.wanted.then_some(fragment.stamp));
    }

    fn abandon(&self, cause: &'static str, report: &mut impl FnMut(Abandoned)) {
        if let Some(stamp) = self.wanted {
            report(Abandoned { key: self.key, stamp, cause });
        }
    }
}

#[derive(Default)]
pub struct Reassembly {
    /// The one that has waited longest for a fragment is first.
    pending: VecDeque<Pending>,
}

impl Reassembly {
    /// The packet's whole payload, if this fragment completes it.
    pub fn add(
        &mut self,
        fragment: &Fragment,
        report: &mut impl FnMut(Abandoned),
    ) -> Option<Vec<u8>> {
        let held = self.take(fragment, report);
        if fragment.offset + fragment.bytes.len() > LONGEST_PAYLOAD {
            held?.abandon("a fragment ends beyond 65535 bytes", report);
            return None;
        }
        let mut packet = held.unwrap_or(Pending {
            key: fragment.key,
            since: fragment.stamp.time,
            wanted: None,
            bytes: Vec::new(),
            received: 0,
            closed: false,
        });
        packet.insert(fragment);
        if packet.closed && packet.received == packet.bytes.len() {
            return packet.bytes.into_iter().collect();
        }
        self.pending.push_back(packet);
        if self.pending.len() > MOST_PENDING {
            self.pending.pop_front()?.abandon("too many others wait for fragments", report);
        }
        None
    }

    /// Removes the packet that the fragment continues.
    fn take(&mut self, fragment: &Fragment, report: &mut impl FnMut(Abandoned)) -> Option<Pending> {
        let index = self.pending.iter().position(|packet| packet.key == fragment.key)?;
        let packet = self.pending.remove(index)?;
        let cause = match packet.since.zip(fragment.stamp.time) {
            Some((since, now)) if (now - since).abs() > TIMEOUT_S => "the rest took over 30 s",
            _ if !packet.agrees(fragment) => "its fragments contradict each other",
            _ => return Some(packet),
        };
        packet.abandon(cause, report);
        None
    }

    pub fn finish(&mut self, report: &mut impl FnMut(Abandoned)) {
        for packet in self.pending.drain(..) {
            packet.abandon("a fragment is missing or was cut", report);
        }
    }
}
