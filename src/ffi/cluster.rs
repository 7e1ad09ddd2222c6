//! Level 1: the decision functions of the clustering protocols.

use super::guard::{Growing, call, give, out, read_struct, read_structs, slice, variant};
use super::select::{neighbour_address, number, numbers};
use super::status::{Outcome, rk_error, rk_status};
use crate::select::cluster::{self, Announcer, Candidate, Cluster, Reach};
use crate::types::Addr;

/// A neighbour in a cluster head election, or in the choice of relays between heads.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_cluster_neighbour {
    pub size: usize,
    /// Its weight or residual energy: finite, and not negative.
    pub weight: f64,
    pub address: u32,
    /// The head that it has elected: itself if it is one, and 0 while it is undecided.
    pub head: u32,
    /// The heads one hop from it. The election does not read the two lists.
    pub near_heads: *const u32,
    pub near_count: usize,
    /// The heads two hops from it.
    pub far_heads: *const u32,
    pub far_count: usize,
}
unsafe impl Growing for rk_cluster_neighbour {}

/// A cluster of clustered AODV, as its status describes it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_cluster {
    pub size: usize,
    pub head: u32,
    /// The number of its members.
    pub degree: u32,
    /// 1 if it can accept another.
    pub has_room: u8,
}
unsafe impl Growing for rk_cluster {}

/// Elects the head of node `own`, as NLWCA and the energy-aware clustering do: the heaviest of
/// itself and the neighbours that are not members of another cluster, and then the larger address.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_head(
    own: u32,
    weight: f64,
    neighbours: *const rk_cluster_neighbour,
    count: usize,
    head: *mut u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let candidate = |n: rk_cluster_neighbour| {
                Ok(Candidate::new(
                    neighbour_address(n.address)?,
                    n.weight,
                    n.head != 0 && n.head != n.address,
                ))
            };
            let candidates: Vec<_> = read_structs(neighbours, count, "neighbours")?
                .into_iter()
                .map(candidate)
                .collect::<Outcome<_>>()?;
            out(head, "head")?.put(cluster::elect_head(Addr(own), weight, &candidates)?.0)
        })
    }
}

/// CLSF's inter-cluster relays: as few as its rules find.
pub const RK_BRIDGE_ICR: u32 = 0;
/// The connectors of the energy-aware clustering: the heaviest.
pub const RK_BRIDGE_CONNECTORS: u32 = 1;

/// Selects neighbours, in rising order, through which node `own` reaches every nearby head by a
/// shortest path, by an RK_BRIDGE `rule`.
///
/// `max_hops` is 3 for a head and 2 for the first relay after it. `came_from` is a head to leave
/// out, or 0. Room for `count` relays is always enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_icr(
    own: u32,
    neighbours: *const rk_cluster_neighbour,
    count: usize,
    rule: u32,
    max_hops: u32,
    came_from: u32,
    relays: *mut u32,
    capacity: usize,
    relay_count: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let select = variant(
                &[cluster::icr as fn(&[Announcer], Reach, &[Addr]) -> _, cluster::connectors],
                rule,
                "rule",
            )?;
            let reach = variant(
                &[None, None, Some(Reach::TwoHops), Some(Reach::ThreeHops)],
                max_hops,
                "max_hops",
            )?;
            let reach = reach.ok_or_else(|| super::status::bad_argument("max_hops is 2 or 3"))?;
            let announcer = |n: rk_cluster_neighbour| {
                // An Addr is a transparent u32.
                let (near_heads, far_heads) = (
                    slice(n.near_heads.cast(), n.near_count, "near_heads")?,
                    slice(n.far_heads.cast(), n.far_count, "far_heads")?,
                );
                Ok(Announcer {
                    addr: neighbour_address(n.address)?,
                    weight: n.weight,
                    is_head: n.head == n.address,
                    near_heads,
                    far_heads,
                })
            };
            let announcers: Vec<_> = read_structs(neighbours, count, "neighbours")?
                .into_iter()
                .map(announcer)
                .collect::<Outcome<_>>()?;
            give(
                &numbers(&select(&announcers, reach, &[Addr(own), Addr(came_from)])?),
                relays,
                capacity,
                relay_count,
                "relays",
            )
        })
    }
}

/// Gives the head that a node of clustered AODV asks to join: that of the largest cluster with room,
/// or 0 to be a head itself. `own` is NULL unless it is a head, which yields only to a larger one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_cluster(
    own: *const rk_cluster,
    heard: *const rk_cluster,
    count: usize,
    head: *mut u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let convert = |c: rk_cluster| {
                Ok(Cluster::new(neighbour_address(c.head)?, c.degree, c.has_room != 0))
            };
            let own =
                (!own.is_null()).then(|| read_struct(own, "own").and_then(convert)).transpose()?;
            let heard: Vec<_> = read_structs(heard, count, "heard")?
                .into_iter()
                .map(convert)
                .collect::<Outcome<_>>()?;
            out(head, "head")?.put(number(cluster::choose_cluster(own, &heard)))
        })
    }
}
