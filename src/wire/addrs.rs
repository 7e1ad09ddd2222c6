use std::fmt;

use crate::types::Addr;

/// A borrowed list of addresses, inside a datagram or made from a slice with `into()`.
#[derive(Clone, Copy, Default)]
pub struct Addrs<'a> {
    // One of the two is empty.
    wire: &'a [[u8; 4]],
    host: &'a [Addr],
}

impl<'a> Addrs<'a> {
    #[inline]
    pub(super) fn from_wire(wire: &'a [[u8; 4]]) -> Self {
        Addrs { wire, host: &[] }
    }

    /// How many addresses there are.
    pub fn len(&self) -> usize {
        self.wire.len() + self.host.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The addresses, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Addr> + Clone + use<'a> {
        // Tighter in a loop than `chain` is.
        let (mut wire, mut host) = (self.wire.iter(), self.host.iter());
        std::iter::from_fn(move || match wire.next() {
            Some(&bytes) => Some(Addr(u32::from_be_bytes(bytes))),
            None => host.next().copied(),
        })
    }

    /// The addresses of a list that was received, for loops in which every instruction counts.
    #[inline]
    pub(crate) fn received(&self) -> impl Iterator<Item = Addr> + use<'a> {
        debug_assert!(self.host.is_empty());
        self.wire.iter().map(|&bytes| Addr(u32::from_be_bytes(bytes)))
    }

    /// The addresses two by two, as an HNA holds networks and their masks.
    pub fn pairs(&self) -> impl Iterator<Item = (Addr, Addr)> + use<'a> {
        self.iter().step_by(2).zip(self.iter().skip(1).step_by(2))
    }

    /// Whether `addr` is in the list.
    #[inline]
    pub fn contains(&self, addr: Addr) -> bool {
        // Without an early exit this vectorises.
        let word = addr.0.to_be();
        self.wire.iter().fold(false, |any, &bytes| any | (u32::from_ne_bytes(bytes) == word))
            || self.host.contains(&addr)
    }

    /// Branch-free, so that it vectorises: every received HELLO passes through here.
    #[inline]
    pub(super) fn are_nodes(&self) -> bool {
        let valid = |word: u32| word.wrapping_add(1) > 1;
        self.wire.iter().fold(true, |all, &bytes| all & valid(u32::from_ne_bytes(bytes)))
            && self.host.iter().all(|addr| addr.is_node())
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.wire.as_flattened());
        out.extend(self.host.iter().flat_map(|addr| addr.0.to_be_bytes()));
    }
}

impl<'a> From<&'a [Addr]> for Addrs<'a> {
    fn from(host: &'a [Addr]) -> Self {
        Addrs { wire: &[], host }
    }
}

impl PartialEq for Addrs<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl fmt::Debug for Addrs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
