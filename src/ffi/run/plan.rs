//! What a host reads from a run in order to set up its simulator.

use std::path::Path;

use libc::c_char;
use serde_json::Value as Json;

use super::rk_run;
use crate::experiment::address_of;
use crate::ffi::buildings::rk_buildings;
use crate::ffi::config::rk_config;
use crate::ffi::guard::*;
use crate::ffi::status::{EMPTY, rk_error, rk_status};
use crate::ffi::trace::{lines, rk_trace};

/// What a run gives one node.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_run_node {
    pub size: usize,
    /// The joules that it starts with; infinite for a battery that never runs out.
    pub energy: f64,
    /// For `rk_node_set_weight`.
    pub weight: f64,
    /// The address that it must have, in 10.0.0.0/8.
    pub address: u32,
    /// Where the first release had padding.
    pub unused: u32,
    /// For `rk_node_set_log`: the topics that the run logs of this node.
    pub log_topics: u32,
}
unsafe impl Growing for rk_run_node {
    const FIRST_SIZE: usize = std::mem::offset_of!(rk_run_node, log_topics);
}

/// Gives the value in force of any key of the results' config, or RK_EMPTY if it has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_get(
    run: *const rk_run,
    key: *const c_char,
    value: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || match shared(run)?.recorder()?.plan.record.get(text(key, "key")?) {
            None | Some(Json::Null) => Err(EMPTY),
            Some(Json::String(word)) => give_text(word, value, capacity, size),
            Some(other) => give_text(&other.to_string(), value, capacity, size),
        })
    }
}

/// Gives the name of setting number `index` of the run's protocol, or RK_EMPTY past the last. The
/// host passes each to its nodes, with the value that `rk_run_get` gives. For "range" that is the
/// value of "stated_range", if there is one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_protocol_setting(
    run: *const rk_run,
    index: usize,
    name: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let keys = &shared(run)?.recorder()?.plan.protocol_keys;
            give_text(keys.get(index).ok_or(EMPTY)?, name, capacity, size)
        })
    }
}

/// Makes the whole configuration of one node, to be freed with `rk_config_free`. It returns RK_EMPTY
/// in a run with no scheme of your own and no "mix", which `rk_run_protocol_setting` describes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_config(
    run: *const rk_run,
    node: usize,
    config: *mut *mut rk_config,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            shared(run)?.check_node(node)?;
            let plan = &shared(run)?.recorder()?.plan;
            let is_special = plan.mix.is_some() || plan.protocol.has_scheme();
            create(config, || is_special.then(|| plan.config_of(node).clone()).ok_or(EMPTY))
        })
    }
}

/// Gives when the nodes are switched on and when the run ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_span(
    run: *const rk_run,
    start: *mut i64,
    stop: *mut i64,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (plan, start, stop) =
                (&shared(run)?.recorder()?.plan, out(start, "start")?, out(stop, "stop")?);
            start.put(plan.start.as_nanos()).and(stop.put(plan.stop.as_nanos()))
        })
    }
}

/// Gives what the user should be told before the run, a line for each thing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_warnings(
    run: *const rk_run,
    text: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            give_text(&lines(shared(run)?.recorder()?.plan.warnings()), text, capacity, size)
        })
    }
}

/// Makes a handle of the run's trace, to be freed with `rk_trace_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_trace(
    run: *const rk_run,
    trace: *mut *mut rk_trace,
    error: *mut rk_error,
) -> rk_status {
    unsafe { call(error, || create(trace, || Ok(shared(run)?.recorder()?.plan.trace.clone()))) }
}

/// Makes a handle of the run's buildings, to be freed with `rk_buildings_free`, or returns RK_EMPTY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_buildings(
    run: *const rk_run,
    buildings: *mut *mut rk_buildings,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            create(buildings, || shared(run)?.recorder()?.plan.obstacles.clone().ok_or(EMPTY))
        })
    }
}

/// Gives a node's address, battery and weight.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_describe_node(
    run: *const rk_run,
    node: usize,
    description: *mut rk_run_node,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            shared(run)?.check_node(node)?;
            let plan = &shared(run)?.recorder()?.plan;
            let described = rk_run_node {
                size: 0,
                energy: plan.battery(node),
                weight: plan.weight(node),
                address: address_of(node).0,
                unused: 0,
                log_topics: plan
                    .log
                    .iter()
                    .flat_map(|log| log.topics_of(node))
                    .flatten()
                    .fold(0, |all, topic| all | topic.bit()),
            };
            out_struct(description, "description")?.put(described)
        })
    }
}

/// Returns RK_ERROR_SETTING if a file that the host is about to write would replace one that the run
/// has read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_check_output(
    run: *const rk_run,
    path: *const c_char,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            super::refuse_overwriting(Path::new(text(path, "path")?), &shared(run)?.files)
        })
    }
}
