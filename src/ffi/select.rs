//! Level 1: decision functions on plain arrays.

use super::guard::{Growing, call, give, out, out_struct, read, read_struct, read_structs, slice};
use super::rk_motion;
use super::status::{Outcome, bad_argument, rk_error, rk_status};
use crate::select::{self, Neighbourhood, cbl};
use crate::types::{Addr, Motion};

/// The willingness of a node that is never a relay.
pub const RK_WILL_NEVER: u32 = 0;
/// The willingness of most nodes.
pub const RK_WILL_DEFAULT: u32 = 3;
/// The willingness of a node that is always a relay.
pub const RK_WILL_ALWAYS: u32 = 7;

/// A symmetric neighbour and its own symmetric neighbours.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_mpr_neighbour {
    pub size: usize,
    pub address: u32,
    /// From 0 to 7. Note that a zeroed struct says RK_WILL_NEVER.
    pub willingness: u32,
    /// They may include the selecting node and its other neighbours.
    pub links: *const u32,
    pub link_count: usize,
}
unsafe impl Growing for rk_mpr_neighbour {}

pub(super) fn numbers(addrs: &[Addr]) -> Vec<u32> {
    addrs.iter().map(|addr| addr.0).collect()
}

pub(super) unsafe fn neighbourhood(
    own: u32,
    neighbours: *const rk_mpr_neighbour,
    count: usize,
) -> Outcome<Neighbourhood> {
    if !Addr(own).is_node() {
        return Err(bad_argument(format!("{} cannot be the selecting node's address", Addr(own))));
    }
    let mut graph = Neighbourhood::with_capacity(Addr(own), count);
    for neighbour in unsafe { read_structs(neighbours, count, "neighbours") }? {
        let (addr, links) = (Addr(neighbour.address), unsafe {
            slice(neighbour.links, neighbour.link_count, "links")
        }?);
        if graph.member(addr).is_some() {
            return Err(bad_argument(format!("the neighbour {addr} is listed twice")));
        }
        let willingness = u8::try_from(neighbour.willingness).unwrap_or(u8::MAX);
        graph.insert(addr, willingness, links.iter().map(|&link| Addr(link)))?;
    }
    Ok(graph)
}

/// Selects the multipoint relays of node `own` (RFC 3626, 8.3.1), in rising order.
///
/// `coverage` is the RFC's MPR_COVERAGE, usually 1. Room for `count` relays is always enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_mpr(
    own: u32,
    neighbours: *const rk_mpr_neighbour,
    count: usize,
    coverage: u32,
    relays: *mut u32,
    capacity: usize,
    relay_count: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            if coverage == 0 {
                return Err(bad_argument("the coverage must be at least 1"));
            }
            let selected = numbers(neighbourhood(own, neighbours, count)?.mpr(coverage as usize));
            give(&selected, relays, capacity, relay_count, "relays")
        })
    }
}

/// Like `rk_select_mpr`, but searches for a smallest set, for at most `work_limit` steps. No set
/// is smaller than `lower_bound`, so the result is proven smallest if it has that many relays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_minimum_mpr(
    own: u32,
    neighbours: *const rk_mpr_neighbour,
    count: usize,
    work_limit: u64,
    lower_bound: *mut usize,
    relays: *mut u32,
    capacity: usize,
    relay_count: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (bound, minimum) = (
                out(lower_bound, "lower_bound")?,
                neighbourhood(own, neighbours, count)?.minimum_mpr(work_limit),
            );
            bound.put(minimum.lower_bound)?;
            give(&numbers(&minimum.relays), relays, capacity, relay_count, "relays")
        })
    }
}

pub(super) fn checked_range(range: f64) -> Outcome<f64> {
    if range > 0.0 && range.is_finite() {
        Ok(range)
    } else {
        Err(bad_argument(format!("the range cannot be {range}")))
    }
}

/// The seconds until two nodes that keep their velocities are more than `range` metres apart:
/// infinite for equal velocities, and 0 if they already are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_connection_time(
    a: *const rk_motion,
    b: *const rk_motion,
    range: f64,
    seconds: *mut f64,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (a, b): (Motion, Motion) = (read(a, "a")?.into(), read(b, "b")?.into());
            if !a.is_valid() || !b.is_valid() {
                return Err(bad_argument("a motion is not finite, or its speed is negative"));
            }
            out(seconds, "seconds")?.put(select::connection_time(&a, &b, checked_range(range)?))
        })
    }
}

/// The node that runs CBL's election. Flags are 0 or 1.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_cbl_elector {
    pub size: usize,
    pub motion: rk_motion,
    /// The radio's range in metres.
    pub range: f64,
    pub address: u32,
    /// Its ChainUP until now, or 0.
    pub chain_up: u32,
    /// A neighbour has elected it, as BranchChoice or ChainUP, within the hold time.
    pub elected: u8,
    /// It has listened for less than two HELLO intervals.
    pub newcomer: u8,
    /// It has been a branch without a ChainUP for three HELLO intervals.
    pub may_extend: u8,
}
unsafe impl Growing for rk_cbl_elector {}

/// A symmetric neighbour in CBL's election.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_cbl_neighbour {
    pub size: usize,
    pub motion: rk_motion,
    pub address: u32,
    /// It is a branch.
    pub branch: u8,
    /// The electing node is its ChainUP.
    pub follows: u8,
}
unsafe impl Growing for rk_cbl_neighbour {}

/// The outcome of CBL's election. An address of 0 means nobody.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_cbl_choice {
    pub size: usize,
    /// A leaf's branch.
    pub branch_choice: u32,
    /// A branch's next branch ahead.
    pub chain_up: u32,
    /// A branch's next branch behind.
    pub chain_down: u32,
    /// The node is a branch.
    pub branch: u8,
}
unsafe impl Growing for rk_cbl_choice {}

pub(super) fn number(addr: Option<Addr>) -> u32 {
    addr.unwrap_or(Addr::NONE).0
}

/// An address that must name a neighbour.
pub(super) fn neighbour_address(address: u32) -> Outcome<Addr> {
    Ok(Some(Addr(address))
        .filter(|addr| addr.is_node())
        .ok_or(select::Error::Address(Addr(address)))?)
}

/// Runs the Chain-Branch-Leaf election for one node.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_cbl(
    elector: *const rk_cbl_elector,
    neighbours: *const rk_cbl_neighbour,
    count: usize,
    choice: *mut rk_cbl_choice,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let own = read_struct(elector, "elector")?;
            let elector = cbl::Elector {
                addr: Addr(own.address),
                motion: own.motion.into(),
                range: checked_range(own.range)?,
                elected: own.elected != 0,
                newcomer: own.newcomer != 0,
                may_extend: own.may_extend != 0,
                chain_up: Addr(own.chain_up).some(),
            };
            let convert = |n: rk_cbl_neighbour| {
                let addr = neighbour_address(n.address)?;
                Ok(cbl::Neighbour {
                    addr,
                    motion: n.motion.into(),
                    branch: n.branch != 0,
                    follows: n.follows != 0,
                })
            };
            let neighbours: Vec<_> = read_structs(neighbours, count, "neighbours")?
                .into_iter()
                .map(convert)
                .collect::<Outcome<_>>()?;
            let chosen = cbl::elect(&elector, &neighbours)?;
            out_struct(choice, "choice")?.put(rk_cbl_choice {
                size: 0,
                branch_choice: number(chosen.branch_choice),
                chain_up: number(chosen.chain_up),
                chain_down: number(chosen.chain_down),
                branch: chosen.branch.into(),
            })
        })
    }
}
