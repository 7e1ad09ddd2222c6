use crate::types::{Addr, Time};

/// An entry of one of an OLSR node's sets (RFC 3626, sections 4 and 12.4). Nodes go by their main
/// addresses, and `until` is the last instant at which the entry holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Tuple {
    /// A node that is heard.
    Neighbour { addr: Addr, symmetric: bool, willingness: u8 },
    /// A symmetric `neighbour` has a symmetric link to `addr`.
    TwoHop { neighbour: Addr, addr: Addr, until: Time },
    /// A neighbour that has chosen this node as a relay.
    Selector { addr: Addr, until: Time },
    /// A TC of `last` has advertised a link to `addr`.
    Topology { last: Addr, addr: Addr, ansn: u16, until: Time },
    /// A MID has declared `addr` an interface of `main`.
    Interface { main: Addr, addr: Addr, until: Time },
    /// An HNA of `gateway` has announced the network `addr`.
    Network { gateway: Addr, addr: Addr, prefix_len: u8, until: Time },
}
