//! One captured frame, and reading its headers without passing its end.

/// A frame's place in the capture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stamp {
    /// The frame's number, from 1, as Wireshark counts.
    pub frame: u64,
    /// Seconds on the capture's own clock. A pcapng simple packet block has none.
    pub time: Option<f64>,
}

pub struct Frame<'a> {
    pub stamp: Stamp,
    pub interface: u32,
    pub link_type: u16,
    pub bytes: &'a [u8],
    /// Its length before the snap length cut it.
    pub original_len: usize,
}

/// Why a frame yields no datagram.
#[derive(Clone, Copy, Debug)]
pub enum Miss {
    OtherTraffic,
    /// UDP over IPv6, with its source and destination port.
    Ipv6([u8; 4]),
    Protected,
    BadFcs,
    /// The bytes end inside the part that is named.
    Short(&'static str),
    Invalid(&'static str),
}

/// The `N` bytes at `at`, which belong to `part`.
pub fn field<const N: usize>(bytes: &[u8], at: usize, part: &'static str) -> Result<[u8; N], Miss> {
    after(bytes, at, part)?.first_chunk().copied().ok_or(Miss::Short(part))
}

/// What follows the `len` bytes of `part`.
pub fn after<'a>(bytes: &'a [u8], len: usize, part: &'static str) -> Result<&'a [u8], Miss> {
    bytes.get(len..).ok_or(Miss::Short(part))
}

/// The bytes from the start of an IPv4 header to the end of what carries it.
pub type Packet<'a> = Result<&'a [u8], Miss>;
