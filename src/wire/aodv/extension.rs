use crate::types::Addr;
use crate::wire::{Error, Reader, require};

/// The most addresses in one extension. A longer list repeats the extension.
const PER_EXTENSION: usize = 63;

/// An extension (RFC 3561, section 9).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extension<'a> {
    /// Its type.
    pub kind: u8,
    /// Up to 255 bytes.
    pub data: &'a [u8],
}

impl<'a> Extension<'a> {
    /// The milliseconds between the sender's HELLOs, in 4 bytes.
    pub const HELLO_INTERVAL: u8 = 1;
    /// A list in a HELLO: the sender's symmetric neighbours.
    pub const NEIGHBOURS: u8 = 64;
    /// A list in a HELLO: nodes that the sender hears and that have yet to list it.
    pub const HEARD: u8 = 65;
    /// A list in a request: the neighbours that are to forward it.
    pub const FORWARDERS: u8 = 66;
    /// A list in a HELLO, of at most one: the sender's cluster head, which may be itself.
    pub const CLUSTER: u8 = 67;
    /// A list in a HELLO: the heads among the sender's neighbours.
    pub const NEAR_HEADS: u8 = 68;
    /// A list in a HELLO: the other heads of its neighbours, two hops from the sender.
    pub const FAR_HEADS: u8 = 69;

    /// Whether its data is a list of addresses.
    pub fn is_list(&self) -> bool {
        (Self::NEIGHBOURS..=Self::FAR_HEADS).contains(&self.kind)
    }

    /// The addresses of a list. An empty list is sent as 0.0.0.0, since dissectors take an
    /// extension without data for an error.
    pub fn addrs(&self) -> impl Iterator<Item = Addr> + Clone + use<'a> {
        self.data.as_chunks().0.iter().filter_map(|&bytes| Addr(u32::from_be_bytes(bytes)).some())
    }

    pub(super) fn parse(reader: &mut Reader<'a>) -> Result<Self, Error> {
        let start = reader.offset();
        let [kind, length] = reader.array()?;
        let data = reader.take(length.into(), "the extension runs past the datagram")?;
        let extension = Extension { kind, data: data.rest() };
        require(
            (1..128).contains(&kind),
            start,
            "the extension is unknown and may not be skipped",
        )?;
        require(
            kind != Self::HELLO_INTERVAL || length == 4,
            start + 1,
            "the hello interval is not 4 bytes long",
        )?;
        if extension.is_list() && extension.data != [0; 4] {
            data.nodes()?;
        }
        Ok(extension)
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        out.extend([self.kind, self.data.len() as u8]);
        out.extend_from_slice(self.data);
    }
}

/// Appends a list, in as many extensions as it needs.
pub(crate) fn write_list(out: &mut Vec<u8>, kind: u8, addrs: impl IntoIterator<Item = Addr>) {
    let mut addrs = addrs.into_iter();
    let first = addrs.next().unwrap_or(Addr::NONE);
    let mut length_at = 0;
    for (index, addr) in std::iter::once(first).chain(addrs).enumerate() {
        if index % PER_EXTENSION == 0 {
            out.extend([kind, 0]);
            length_at = out.len() - 1;
        }
        out.extend(addr.0.to_be_bytes());
        out[length_at] += 4;
    }
}
