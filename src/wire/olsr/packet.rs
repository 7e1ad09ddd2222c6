use super::{Dialect, Message, PACKET_HEADER};
use crate::wire::{Error, Reader, require};

/// A checked OLSR packet (RFC 3626, 3.3): every message in it is known to parse.
#[derive(Clone, Copy, Debug)]
pub struct Packet<'a> {
    sequence: u16,
    dialect: Dialect,
    // Most packets hold one message, which is then parsed only once.
    first: Message<'a>,
    others: Reader<'a>,
}

impl<'a> Packet<'a> {
    /// Checks the payload of a UDP datagram.
    #[inline]
    pub fn parse(bytes: &'a [u8], dialect: Dialect) -> Result<Self, Error> {
        let mut reader = Reader::new(bytes);
        let (length, sequence) = (reader.u16()?, reader.u16()?);
        require(usize::from(length) == bytes.len(), 0, "the packet length is not the datagram's")?;
        require(!reader.is_empty(), PACKET_HEADER, "the packet holds no message")?;
        let first = Message::parse(&mut reader, dialect)?;
        let packet = Packet { sequence, dialect, first, others: reader };
        while !reader.is_empty() {
            Message::parse(&mut reader, dialect)?;
        }
        Ok(packet)
    }

    /// The bytes of a packet that holds `messages`. It fails on whatever would not parse back.
    pub fn encode(sequence: u16, messages: &[Message], dialect: Dialect) -> Result<Vec<u8>, Error> {
        let mut bytes = vec![0; PACKET_HEADER];
        for message in messages {
            message.write_checked(&mut bytes, dialect)?;
        }
        require(bytes.len() <= u16::MAX.into(), 0, "the packet is longer than 65535 bytes")?;
        Packet::seal(&mut bytes, sequence);
        Packet::parse(&bytes, dialect)?;
        Ok(bytes)
    }

    /// Fills in the header of a packet whose messages have been written.
    pub(crate) fn seal(packet: &mut [u8], sequence: u16) {
        let length = packet.len() as u16;
        packet[..2].copy_from_slice(&length.to_be_bytes());
        packet[2..PACKET_HEADER].copy_from_slice(&sequence.to_be_bytes());
    }

    /// The packet sequence number.
    pub fn sequence(&self) -> u16 {
        self.sequence
    }

    /// The messages, in order.
    #[inline]
    pub fn messages(&self) -> impl Iterator<Item = Message<'a>> + use<'a> {
        let (mut reader, dialect) = (self.others, self.dialect);
        let others = std::iter::from_fn(move || match reader.is_empty() {
            true => None,
            false => Message::parse(&mut reader, dialect).ok(),
        });
        std::iter::once(self.first).chain(others)
    }
}
