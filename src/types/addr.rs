use std::collections::HashMap;
use std::fmt;
use std::hash::{BuildHasherDefault, Hasher};
use std::net::{AddrParseError, Ipv4Addr};
use std::str::FromStr;

/// An IPv4 address as a number in host order: 10.0.0.1 is `Addr(0x0A00_0001)`.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Addr(pub u32);

impl Addr {
    /// 0.0.0.0, which formats use for "nobody".
    pub const NONE: Addr = Addr(0);
    /// 255.255.255.255: every neighbour on the link.
    pub const BROADCAST: Addr = Addr(u32::MAX);

    /// Whether the address can name one node.
    pub fn is_node(self) -> bool {
        self != Addr::NONE && self != Addr::BROADCAST
    }

    /// `None` for [`Addr::NONE`].
    pub(crate) fn some(self) -> Option<Addr> {
        (self != Addr::NONE).then_some(self)
    }

    /// A hash whose high bits spread consecutive addresses evenly over a table.
    #[inline(always)]
    pub(crate) fn scattered(self) -> u32 {
        self.0.wrapping_mul(0x9E37_79B9)
    }

    /// The address with all but its first `prefix_len` bits cleared.
    pub(crate) fn network(self, prefix_len: u8) -> Addr {
        Addr(self.0 & Addr::mask(prefix_len).0)
    }

    /// The netmask of `prefix_len` bits.
    pub(crate) fn mask(prefix_len: u8) -> Addr {
        Addr(!u32::MAX.checked_shr(prefix_len.into()).unwrap_or(0))
    }

    /// The length of this netmask, unless its bits have gaps.
    pub(crate) fn prefix_len(self) -> Option<u8> {
        let len = self.0.leading_ones() as u8;
        (Addr::mask(len) == self).then_some(len)
    }
}

impl fmt::Display for Addr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ipv4Addr::from(self.0).fmt(f)
    }
}

impl fmt::Debug for Addr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Addr {
    type Err = AddrParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse::<Ipv4Addr>().map(|ip| Addr(ip.into()))
    }
}

/// A map for small integer keys. Nothing that a node sends may depend on its order.
pub(crate) type FastMap<K, V> = HashMap<K, V, BuildHasherDefault<Multiply>>;

/// Fibonacci hashing, folded so that the table's low bits see the key's high ones.
#[derive(Default)]
pub(crate) struct Multiply(u64);

impl Hasher for Multiply {
    fn finish(&self) -> u64 {
        self.0 ^ (self.0 >> 32)
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u16(&mut self, value: u16) {
        self.write_u64(value.into());
    }

    fn write_u32(&mut self, value: u32) {
        self.write_u64(value.into());
    }

    fn write_u64(&mut self, value: u64) {
        self.0 = (self.0.rotate_left(26) ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masks_and_prefix_lengths_agree() {
        for len in 0..=32 {
            assert_eq!(Addr::mask(len).prefix_len(), Some(len));
        }
        assert_eq!(Addr::mask(24).to_string(), "255.255.255.0");
        assert_eq!(Addr(0x0007_0404).prefix_len(), None);
    }
}
