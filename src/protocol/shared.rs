//! One datagram on its way to dozens of nodes in the same process.

use std::cell::OnceCell;

use super::Datagram;
use crate::wire::Error;
use crate::wire::olsr::{Dialect, Message, Packet};

/// A datagram that is read once for all its receivers, which must all run the same protocol.
#[derive(Debug)]
pub(crate) struct Shared<'a> {
    pub(super) datagram: Datagram<'a>,
    /// The other formats cost little to read again.
    olsr: OnceCell<Result<Vec<Message<'a>>, Error>>,
}

impl<'a> Shared<'a> {
    pub fn new(datagram: Datagram<'a>) -> Self {
        Shared { datagram, olsr: OnceCell::new() }
    }

    #[inline]
    pub(super) fn olsr_messages(&self, dialect: Dialect) -> Result<&[Message<'a>], Error> {
        let read = || {
            Packet::parse(self.datagram.payload, dialect).map(|packet| packet.messages().collect())
        };
        self.olsr.get_or_init(read).as_deref().map_err(|error| *error)
    }
}
