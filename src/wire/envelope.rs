//! How a host's own packet, such as an IP multicast, travels as a message of any protocol that floods.

/// The first bytes of such a message. They are no text and no small number, so that an application's
/// own message will not start with them.
const MARK: [u8; 7] = [0xF5, 0x9E, 0x72, 0x6B, 0xC1, 0x3D, 0x01];

/// The mark, a byte with the hop limit, and the packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Envelope<'a> {
    /// The most transmissions in a row by which the packet may reach a node.
    pub hop_limit: u8,
    pub packet: &'a [u8],
}

impl<'a> Envelope<'a> {
    pub const OVERHEAD: usize = MARK.len() + 1;

    /// `None` for an application's own message.
    pub fn parse(message: &'a [u8]) -> Option<Self> {
        let (&hop_limit, packet) = message.strip_prefix(&MARK)?.split_first()?;
        Some(Envelope { hop_limit, packet })
    }

    /// That of any message: an application's own has the largest.
    pub fn hop_limit_of(message: &[u8]) -> u8 {
        Envelope::parse(message).map_or(u8::MAX, |envelope| envelope.hop_limit)
    }

    /// Whether a message that has come so many hops may not be sent on.
    pub fn is_spent(message: &[u8], hops: u32) -> bool {
        Envelope::parse(message).is_some_and(|envelope| hops >= envelope.hop_limit.into())
    }

    pub fn to_bytes(self) -> Vec<u8> {
        [&MARK, &[self.hop_limit][..], self.packet].concat()
    }
}
