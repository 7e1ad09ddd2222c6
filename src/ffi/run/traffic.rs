//! The packets that a run has its host send, and the oracle's routes for them.

use super::{Moment, rk_run};
use crate::experiment::address_of;
use crate::ffi::guard::*;
use crate::ffi::status::{EMPTY, rk_error, rk_status};
use crate::ffi::{RK_SCOPE_ALL, RK_SCOPE_AROUND, RK_SCOPE_BEHIND};
use crate::protocol::Scope;
use crate::types::Addr;

/// A packet for the host to send now.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_send {
    pub size: usize,
    /// To report its fate under.
    pub id: u64,
    /// The sending node.
    pub source: usize,
    /// Bytes of payload, at least 8.
    pub length: usize,
    /// The address of a UDP packet's destination, RK_BROADCAST for `rk_node_send`, or 0 for a
    /// beacon, which goes straight to the MAC as a broadcast. Only `beacon_rate` makes beacons.
    pub destination: u32,
    /// Where the first release had padding.
    pub unused: u32,
    /// A broadcast's radius, for a `scope` other than RK_SCOPE_ALL.
    pub radius: f64,
    /// The RK_SCOPE value of a broadcast.
    pub scope: u32,
    /// The DSCP of a UDP packet.
    pub traffic_class: u32,
}
unsafe impl Growing for rk_send {
    const FIRST_SIZE: usize = std::mem::offset_of!(rk_send, radius);
}

/// Gives the time of the next packet, or RK_EMPTY after the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_next_send(
    run: *const rk_run,
    time: *mut i64,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (time, run) = (out(time, "time")?, shared(run)?);
            run.recorder()?;
            let next = run.traffic.next_time().into_iter().chain(run.beacons.next_time()).min();
            time.put(next.ok_or(EMPTY)?.as_nanos())
        })
    }
}

/// Takes a packet that is due, which then counts as sent, or returns RK_EMPTY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_take_send(
    run: *mut rk_run,
    now: i64,
    send: *mut rk_send,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(run, error, |run| {
            let place = out_struct(send, "send")?;
            let Moment { now, recorder, traffic, beacons, channel } = run.at(now)?;
            if let Some(due) = recorder.take_beacon(now, beacons, channel) {
                return place.put(rk_send {
                    id: due.id,
                    source: due.source,
                    length: due.bytes,
                    ..rk_send::zeroed()
                });
            }
            let due = recorder.take_packet(now, traffic, channel).ok_or(EMPTY)?;
            let destination = due.destination.map_or(Addr::BROADCAST, address_of).0;
            let (scope, radius) = match due.scope {
                Scope::Around { radius } => (RK_SCOPE_AROUND, radius),
                Scope::Behind { radius } => (RK_SCOPE_BEHIND, radius),
                _ => (RK_SCOPE_ALL, 0.0),
            };
            place.put(rk_send {
                size: 0,
                unused: 0,
                radius,
                scope,
                traffic_class: due.class.into(),
                id: due.id,
                source: due.source,
                length: due.bytes,
                destination,
            })
        })
    }
}

/// Gives the oracle's next hop from one node to another, or RK_EMPTY if there is no way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_best_hop(
    run: *mut rk_run,
    now: i64,
    node: usize,
    destination: usize,
    next: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(run, error, |run| {
            let next = out(next, "next")?;
            run.check_node(node).and(run.check_node(destination))?;
            let Moment { now, channel, .. } = run.at(now)?;
            next.put(channel.best_hop(node, destination, now).ok_or(EMPTY)? as usize)
        })
    }
}
