//! The looks at the nodes' roles and relays that a run asks its host for.

use super::{Moment, rk_run};
use crate::ffi::guard::*;
use crate::ffi::node_output::rk_view;
use crate::ffi::status::{EMPTY, bad_argument, rk_error, rk_status};
use crate::protocol::{Role, View};
use crate::types::{Addr, Time};

/// Gives the time of the next sample, or RK_EMPTY after the last. The first ends the warm-up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_next_sample(
    run: *const rk_run,
    time: *mut i64,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            out(time, "time")?
                .put(shared(run)?.recorder()?.next_sample_time().ok_or(EMPTY)?.as_nanos())
        })
    }
}

/// Gives one node's view and relays to the next sample. A node that gives none is undecided.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_add_view(
    run: *mut rk_run,
    node: usize,
    view: *const rk_view,
    relays: *const u32,
    count: usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(run, error, |run| {
            run.check_node(node)?;
            let view = read_struct(view, "view")?;
            let seen = View {
                role: variant(
                    &[Role::Undecided, Role::Ordinary, Role::Relay, Role::Head],
                    view.role,
                    "role",
                )?,
                neighbours: Vec::new(),
                relays: slice(relays, count, "relays")?.iter().map(|&relay| Addr(relay)).collect(),
                head: Addr(view.head).some(),
                chain_up: Addr(view.chain_up).some(),
                chain_down: Addr(view.chain_down).some(),
            };
            run.views.insert(node, seen);
            Ok(())
        })
    }
}

/// Takes the sample that is due, from the views given since the last one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_sample(
    run: *mut rk_run,
    now: i64,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(run, error, |run| {
            if run.recorder()?.next_sample_time().is_none_or(|due| due > Time::from_nanos(now)) {
                return Err(bad_argument("no sample is due"));
            }
            run.at(now)?;
            let mut views = std::mem::take(&mut run.views);
            let Moment { now, recorder, channel, .. } = run.at(now)?;
            recorder.sample(now, channel, |node| views.remove(&node).unwrap_or_default());
            Ok(())
        })
    }
}
