use super::{Addrs, Error, require};
use crate::types::Addr;

/// A cursor over part of a datagram that knows its place in the whole, for error messages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reader<'a> {
    rest: &'a [u8],
    offset: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Reader { rest: bytes, offset: 0 }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Splits off the next `len` bytes, or fails with `reason`.
    #[inline]
    pub fn take(&mut self, len: usize, reason: &'static str) -> Result<Reader<'a>, Error> {
        let offset = self.offset;
        let (taken, rest) = self.rest.split_at_checked(len).ok_or(Error { offset, reason })?;
        *self = Reader { rest, offset: offset + len };
        Ok(Reader { rest: taken, offset })
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let cut_off = Error { offset: self.offset, reason: "the message ends inside this field" };
        let (bytes, rest) = self.rest.split_first_chunk().ok_or(cut_off)?;
        *self = Reader { rest, offset: self.offset + N };
        Ok(*bytes)
    }

    #[inline]
    pub fn u16(&mut self) -> Result<u16, Error> {
        self.array().map(u16::from_be_bytes)
    }

    #[inline]
    pub fn u32(&mut self) -> Result<u32, Error> {
        self.array().map(u32::from_be_bytes)
    }

    #[inline]
    pub fn addr(&mut self) -> Result<Addr, Error> {
        self.u32().map(Addr)
    }

    /// An address that must name one node.
    #[inline]
    pub fn node(&mut self) -> Result<Addr, Error> {
        let offset = self.offset;
        let addr = self.addr()?;
        require(addr.is_node(), offset, NOT_A_NODE).map(|()| addr)
    }

    /// All that is left, as addresses.
    #[inline]
    pub fn addrs(self) -> Result<Addrs<'a>, Error> {
        let (words, tail) = self.rest.as_chunks();
        require(tail.is_empty(), self.offset, "the address list ends inside an address")?;
        Ok(Addrs::from_wire(words))
    }

    /// All that is left, as addresses that must each name one node.
    #[inline]
    pub fn nodes(self) -> Result<Addrs<'a>, Error> {
        let addrs = self.addrs()?;
        require(addrs.are_nodes(), self.offset, NOT_A_NODE).map(|()| addrs)
    }
}

const NOT_A_NODE: &str = "0.0.0.0 or 255.255.255.255 stands where a node's address belongs";
