//! One datagram on its way to dozens of nodes in the same process.

use super::{Datagram, Node, Protocol, Wire};
use crate::types::prefetch;
use crate::wire::{self, olsr};

/// What a receiver prefetches. A stage reads what the one before it has brought in.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    /// What its messages are looked up in.
    Tables,
    /// What is known of its sender.
    Sender,
}

/// A datagram that has been read once for all its receivers.
#[derive(Debug)]
pub(crate) struct Shared<'a> {
    pub(super) datagram: Datagram<'a>,
    /// Its messages, if the protocol is OLSR's. The other formats cost little to read again.
    pub(super) olsr: Result<Vec<olsr::Message<'a>>, wire::Error>,
}

impl<'a> Shared<'a> {
    /// Every receiver must run `protocol`.
    pub fn new(protocol: &Protocol, datagram: Datagram<'a>) -> Self {
        let olsr = match protocol.wire {
            Wire::Olsr(dialect) => olsr::Packet::parse(datagram.payload, dialect)
                .map(|packet| packet.messages().collect()),
            _ => Ok(Vec::new()),
        };
        Shared { datagram, olsr }
    }

    /// The receivers' tables have long left the cache. Asking for all of them first, one level of
    /// pointers at a time, lets the loads overlap.
    #[inline]
    pub fn anticipate<'n>(&self, receivers: impl Iterator<Item = &'n Node> + Clone) {
        receivers.clone().for_each(prefetch);
        receivers.clone().for_each(Node::anticipate_input);
        for stage in [Stage::Tables, Stage::Sender] {
            receivers.clone().for_each(|node| node.anticipate(stage, self));
        }
    }
}
