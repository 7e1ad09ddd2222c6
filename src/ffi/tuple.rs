//! The sets of an OLSR node.

use super::guard::{Growing, change, give_structs};
use super::node::rk_node;
use super::status::{rk_error, rk_status};
use crate::protocol::Tuple;
use crate::types::{Addr, Time};

/// `address` is a symmetric neighbour, whose willingness is `value`. Later releases may add kinds.
pub const RK_TUPLE_NEIGHBOUR: u32 = 0;
/// The same for one that is only heard, or lost.
pub const RK_TUPLE_HEARD: u32 = 1;
/// The symmetric neighbour `owner` has a symmetric link to `address`.
pub const RK_TUPLE_TWO_HOP: u32 = 2;
/// `address` has chosen this node as a relay.
pub const RK_TUPLE_SELECTOR: u32 = 3;
/// A TC of `owner`, whose ANSN is `value`, has advertised a link to `address`.
pub const RK_TUPLE_TOPOLOGY: u32 = 4;
/// A MID has declared `address` an interface of `owner`.
pub const RK_TUPLE_INTERFACE: u32 = 5;
/// An HNA of `owner` has announced the network `address`, whose prefix has `value` bits.
pub const RK_TUPLE_NETWORK: u32 = 6;

/// An entry of one of an OLSR node's sets. Fields that its kind does not name are 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_tuple {
    pub size: usize,
    /// An RK_TUPLE value.
    pub kind: u32,
    pub address: u32,
    pub owner: u32,
    pub value: u32,
    /// The last instant at which it holds. A neighbour lasts as its links do, and has 0.
    pub until: i64,
}
unsafe impl Growing for rk_tuple {}

impl From<Tuple> for rk_tuple {
    fn from(tuple: Tuple) -> rk_tuple {
        let (kind, address, owner, value, until) = match tuple {
            Tuple::Neighbour { addr, symmetric, willingness } => {
                let kind = if symmetric { RK_TUPLE_NEIGHBOUR } else { RK_TUPLE_HEARD };
                (kind, addr, Addr::NONE, willingness.into(), Time::ZERO)
            }
            Tuple::TwoHop { neighbour, addr, until } => {
                (RK_TUPLE_TWO_HOP, addr, neighbour, 0, until)
            }
            Tuple::Selector { addr, until } => (RK_TUPLE_SELECTOR, addr, Addr::NONE, 0, until),
            Tuple::Topology { last, addr, ansn, until } => {
                (RK_TUPLE_TOPOLOGY, addr, last, ansn.into(), until)
            }
            Tuple::Interface { main, addr, until } => (RK_TUPLE_INTERFACE, addr, main, 0, until),
            Tuple::Network { gateway, addr, prefix_len, until } => {
                (RK_TUPLE_NETWORK, addr, gateway, prefix_len.into(), until)
            }
        };
        rk_tuple {
            size: 0,
            kind,
            address: address.0,
            owner: owner.0,
            value,
            until: until.as_nanos(),
        }
    }
}

/// Gives the sets of a node of the OLSR family; other protocols have none. It only observes. Only
/// the first element needs its `size` set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_tuples(
    node: *mut rk_node,
    now: i64,
    tuples: *mut rk_tuple,
    capacity: usize,
    count: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            give_structs(tuples, capacity, count, "tuples", || {
                Ok(node.tuples(Time::from_nanos(now))?.into_iter().map(rk_tuple::from).collect())
            })
        })
    }
}
