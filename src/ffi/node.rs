//! Level 3: whole nodes, and what the host passes in.

use super::config::rk_config;
use super::guard::{
    Growing, Handle, call, change, create, free, opaque, out, read, read_struct, shared, slice,
};
use super::rk_motion;
use super::status::{EMPTY, Outcome, bad_argument, rk_error, rk_status};
use crate::dataplane::DataPlane;
use crate::protocol::{Datagram, Load, Node, Scope};
use crate::types::{Addr, Point, Time};
use crate::wire::olsr::Direction;

/// One node of any protocol. It does no I/O and reads no clock.
///
/// Bring an interface up, then pass in what happens, with a time that never goes back. After each
/// such call, drain `rk_node_poll`, and read `rk_node_deadline`. A host that submits no packets may
/// drain `rk_node_poll_datagram` and `rk_node_poll_event` instead.
/// The same seed and inputs give the same bytes.
pub struct rk_node(Handle<DataPlane>);
opaque!(rk_node, DataPlane, "node");

/// The least MTU of an interface.
pub const RK_MIN_MTU: u32 = 128;
const _: () = assert!(RK_MIN_MTU as usize == crate::protocol::MIN_MTU);

/// A UDP datagram, on its way in or out.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_datagram {
    pub size: usize,
    /// The host's number for the interface.
    pub interface_id: u32,
    pub source: u32,
    /// One neighbour, or RK_BROADCAST for any kind of link broadcast.
    pub destination: u32,
    /// At both ends.
    pub port: u16,
    /// The IP header's time to live.
    pub ttl: u8,
    pub payload: *const u8,
    pub length: usize,
    /// The power with which it arrived, if `has_signal` is 1.
    pub signal_dbm: f64,
    pub has_signal: u8,
}
unsafe impl Growing for rk_datagram {
    const FIRST_SIZE: usize = std::mem::offset_of!(rk_datagram, signal_dbm);
}

/// To every node.
pub const RK_SCOPE_ALL: u32 = 0;
/// Along CBL's chain, as the RK_CHAIN bits say.
pub const RK_SCOPE_CHAIN: u32 = 1;
/// To one node in a circle, by way of CBL's chain.
pub const RK_SCOPE_GEO_ANYCAST: u32 = 2;
/// To every node in a circle, by way of CBL's chain.
pub const RK_SCOPE_GEO_BROADCAST: u32 = 3;
/// A warning for the nodes within `radius` of the sender. Any protocol that floods keeps it to them.
pub const RK_SCOPE_AROUND: u32 = 4;
/// The same for those of them that are behind the sender, as seen along its heading.
pub const RK_SCOPE_BEHIND: u32 = 5;

/// To the branches ahead.
pub const RK_CHAIN_UP: u32 = 0x40;
/// To the branches behind.
pub const RK_CHAIN_DOWN: u32 = 0x20;
/// To the leaves of each branch on the way.
pub const RK_CHAIN_LEAVES: u32 = 0x10;

/// Whom an application message is for.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_scope {
    pub size: usize,
    /// An RK_SCOPE value.
    pub kind: u32,
    /// RK_CHAIN bits.
    pub chain: u32,
    /// The circle, in the host's metres.
    pub x: f64,
    pub y: f64,
    pub radius: f64,
}
unsafe impl Growing for rk_scope {}

impl rk_scope {
    fn to_scope(self) -> Outcome<Scope> {
        let (centre, radius) = (Point::new(self.x, self.y), self.radius);
        match self.kind {
            RK_SCOPE_ALL => Ok(Scope::All),
            RK_SCOPE_CHAIN => {
                Ok(Scope::Chain(Direction::from_bits_retain(u8::try_from(self.chain).unwrap_or(0))))
            }
            RK_SCOPE_GEO_ANYCAST => Ok(Scope::GeoAnycast { centre, radius }),
            RK_SCOPE_GEO_BROADCAST => Ok(Scope::GeoBroadcast { centre, radius }),
            RK_SCOPE_AROUND => Ok(Scope::Around { radius }),
            RK_SCOPE_BEHIND => Ok(Scope::Behind { radius }),
            kind => Err(bad_argument(format!("the scope's kind cannot be {kind}"))),
        }
    }
}

/// Makes a node with no interface. `seed` drives its jitter, so give each node its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_new(
    config: *const rk_config,
    seed: u64,
    node: *mut *mut rk_node,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || create(node, || Ok(DataPlane::new(Node::new(shared(config)?, seed)?))))
    }
}

/// Gives a node the settings of another configuration of its protocol. It keeps its tables and
/// sequence numbers, and a timer whose interval shrinks is brought forward: read its deadline again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_configure(
    node: *mut rk_node,
    now: i64,
    config: *const rk_config,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| Ok(node.configure(Time::from_nanos(now), shared(config)?)?))
    }
}

/// Frees a node.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_free(node: *mut rk_node) {
    unsafe { free(node) }
}

/// Runs the protocol on an interface, under any number that the host likes. The first one starts
/// the node and gives it its main address. `mtu` counts the IP header.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_interface_up(
    node: *mut rk_node,
    now: i64,
    interface_id: u32,
    address: u32,
    mtu: u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            Ok(node.interface_up(
                Time::from_nanos(now),
                interface_id,
                Addr(address),
                mtu as usize,
            )?)
        })
    }
}

/// Stops using an interface. With its last one the node forgets its tables and falls silent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_interface_down(
    node: *mut rk_node,
    now: i64,
    interface_id: u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| Ok(node.interface_down(Time::from_nanos(now), interface_id)?))
    }
}

/// Reports where the node is and how it moves, best before each timeout. A stopped node keeps its
/// last heading.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_set_motion(
    node: *mut rk_node,
    now: i64,
    motion: *const rk_motion,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            Ok(node.set_motion(Time::from_nanos(now), read(motion, "motion")?.into())?)
        })
    }
}

/// Reports the residual energy in joules, best before each timeout.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_set_energy(
    node: *mut rk_node,
    joules: f64,
    error: *mut rk_error,
) -> rk_status {
    unsafe { change(node, error, |node| Ok(node.set_energy(joules)?)) }
}

/// Reports the share of the recent past, from 0 to 1, in which the radio sent or found the channel
/// busy, and the number of frames that wait in its queues. It is optional, and best before a timeout.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_set_load(
    node: *mut rk_node,
    busy_ratio: f64,
    queued_frames: usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe { change(node, error, |node| Ok(node.set_load(Load::new(busy_ratio, queued_frames))?)) }
}

/// Gives the node its weight for cluster head election by weight. It is 0 until then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_set_weight(
    node: *mut rk_node,
    weight: f64,
    error: *mut rk_error,
) -> rk_status {
    unsafe { change(node, error, |node| Ok(node.set_weight(weight)?)) }
}

/// Makes the node mistake the positions that it is told, as a satellite receiver would. The error
/// drifts over about ten seconds, and its root mean square is `metres`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_set_position_error(
    node: *mut rk_node,
    metres: f64,
    error: *mut rk_error,
) -> rk_status {
    unsafe { change(node, error, |node| Ok(node.set_position_error(metres)?)) }
}

fn prefix(prefix_length: u32) -> Outcome<u8> {
    u8::try_from(prefix_length)
        .map_err(|_| bad_argument(format!("a prefix cannot have {prefix_length} bits")))
}

/// Makes the node a gateway to a network, which OLSR announces in HNA messages and for which AODV
/// replies as a subnet router.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_add_network(
    node: *mut rk_node,
    network: u32,
    prefix_length: u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| Ok(node.add_network(Addr(network), prefix(prefix_length)?)?))
    }
}

/// Stops announcing a network. Returns RK_EMPTY if it was not announced.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_remove_network(
    node: *mut rk_node,
    network: u32,
    prefix_length: u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            node.remove_network(Addr(network), prefix(prefix_length)?).then_some(()).ok_or(EMPTY)
        })
    }
}

/// Passes in a received datagram. A malformed one is no error: it is counted and dropped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_receive(
    node: *mut rk_node,
    now: i64,
    datagram: *const rk_datagram,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let d = read_struct(datagram, "datagram")?;
            let payload = slice(d.payload, d.length, "payload")?;
            let datagram = Datagram::new(
                d.interface_id,
                Addr(d.source),
                Addr(d.destination),
                d.port,
                d.ttl,
                payload,
            );
            let datagram =
                if d.has_signal == 0 { datagram } else { datagram.with_signal(d.signal_dbm) };
            Ok(node.handle_datagram(Time::from_nanos(now), &datagram)?)
        })
    }
}

/// Does whatever is due. Calling it early or twice does no harm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_timeout(
    node: *mut rk_node,
    now: i64,
    error: *mut rk_error,
) -> rk_status {
    unsafe { change(node, error, |node| Ok(node.handle_timeout(Time::from_nanos(now))?)) }
}

/// Sends an application message, which must fit in one datagram. `scope` may be NULL for all nodes,
/// and `sequence`, which gets the number that receivers will see, may be NULL too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_send(
    node: *mut rk_node,
    now: i64,
    scope: *const rk_scope,
    payload: *const u8,
    length: usize,
    sequence: *mut u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let scope = if scope.is_null() {
                Scope::All
            } else {
                read_struct(scope, "scope")?.to_scope()?
            };
            let sequence = (!sequence.is_null()).then(|| out(sequence, "sequence")).transpose()?;
            let number = node.send_message(
                Time::from_nanos(now),
                scope,
                slice(payload, length, "payload")?,
            )?;
            sequence.map_or(Ok(()), |sequence| sequence.put(number))
        })
    }
}

/// Floods a packet of the host's, such as an IP multicast, to every node within `hop_limit` hops, from
/// 1 to 255. It arrives as RK_ACTION_FLOODED_PACKET. `sequence` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_flood_packet(
    node: *mut rk_node,
    now: i64,
    packet: *const u8,
    length: usize,
    hop_limit: u32,
    sequence: *mut u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let too_high = |_| bad_argument(format!("a hop limit cannot be {hop_limit}"));
            let (packet, limit) =
                (slice(packet, length, "packet")?, hop_limit.try_into().map_err(too_high)?);
            let sequence = (!sequence.is_null()).then(|| out(sequence, "sequence")).transpose()?;
            let number = node.flood_packet(Time::from_nanos(now), packet, limit)?;
            sequence.map_or(Ok(()), |sequence| sequence.put(number))
        })
    }
}

/// Gives the most bytes that `rk_node_flood_packet` takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_flood_room(
    node: *const rk_node,
    room: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe { call(error, || out(room, "room")?.put(shared(node)?.flood_room())) }
}
