//! Level 1: the relay sets of RFC 6621. Their HELLO is OLSR's.

use super::guard::{call, out, slice};
use super::select::{neighbour_address, neighbourhood, rk_mpr_neighbour};
use super::status::{Outcome, rk_error, rk_status};
use crate::select::cds;
use crate::types::{Addr, FastMap};

/// A node's part in RFC 6621's elections. This struct will not grow.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_smf_router {
    pub address: u32,
    /// Nodes rank by this, and then by address.
    pub priority: u8,
    /// MPR-CDS: 1 if it has selected the electing node as a multipoint relay.
    pub selects: u8,
}

/// Tells by 0 or 1 whether node `own` belongs to E-CDS (RFC 6621, appendix A). `routers` has the
/// priorities of that node and those within two hops; one that it lacks has 64.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_ecds(
    own: u32,
    neighbours: *const rk_mpr_neighbour,
    count: usize,
    routers: *const rk_smf_router,
    router_count: usize,
    is_relay: *mut u8,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let routers = slice(routers, router_count, "routers")?.iter();
            let priorities: FastMap<_, _> =
                routers.map(|it| (Addr(it.address), it.priority)).collect();
            let priority = |addr| priorities.get(&addr).copied().unwrap_or(cds::DEFAULT_PRIORITY);
            out(is_relay, "is_relay")?
                .put(neighbourhood(own, neighbours, count)?.is_essential(priority).into())
        })
    }
}

/// Tells by 0 or 1 whether node `own` belongs to MPR-CDS (RFC 6621, appendix C), once its symmetric
/// neighbours have each run `rk_select_mpr`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_mpr_cds(
    own: u32,
    priority: u8,
    neighbours: *const rk_smf_router,
    count: usize,
    is_relay: *mut u8,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let convert = |it: &rk_smf_router| {
                Ok(cds::Neighbour {
                    addr: neighbour_address(it.address)?,
                    priority: it.priority,
                    selects: it.selects != 0,
                })
            };
            let neighbours: Vec<_> = slice(neighbours, count, "neighbours")?
                .iter()
                .map(convert)
                .collect::<Outcome<_>>()?;
            out(is_relay, "is_relay")?
                .put(cds::is_in_mpr_cds(Addr(own), priority, neighbours).into())
        })
    }
}
