//! Traces and scenarios, for hosts that move their own nodes.

use libc::c_char;

use super::guard::{
    Growing, Handle, call, create, free, give_text, opaque, out_struct, settings, shared, text,
};
use super::rk_motion;
use super::status::{Failure, Outcome, bad_argument, rk_error, rk_status};
use crate::trace::{self, ReadOptions, Scenario, Trace, Track};
use crate::types::Time;

/// The presence and movement of some nodes, which are numbered from 0.
pub struct rk_trace(Handle<Trace>);
opaque!(rk_trace, Trace, "trace");

impl From<trace::Error> for Failure {
    fn from(error: trace::Error) -> Failure {
        Failure(rk_status::RK_ERROR_TRACE, error.to_string())
    }
}

/// The extent of a trace.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_trace_summary {
    pub size: usize,
    pub nodes: usize,
    pub start: i64,
    pub end: i64,
}
unsafe impl Growing for rk_trace_summary {}

/// The straight piece of a node's path that covers some instant.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_leg {
    pub size: usize,
    /// At that instant. Speed and heading are the file's, if it has them.
    pub motion: rk_motion,
    /// Metres a second along the piece.
    pub velocity_x: f64,
    pub velocity_y: f64,
    /// When to ask again: always later than that instant, and INT64_MAX for never.
    pub until: i64,
    /// 0 while the node is off the road; `until` is then when it comes back.
    pub present: u8,
}
unsafe impl Growing for rk_leg {}

/// Reads a mobility file of any format, with `count` options such as "coordinates=degrees".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_trace_open(
    path: *const c_char,
    options: *const *const c_char,
    count: usize,
    trace: *mut *mut rk_trace,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            create(trace, || {
                let mut chosen = ReadOptions::default();
                settings(options, count)?
                    .into_iter()
                    .try_for_each(|(key, value)| chosen.set(key, value))?;
                Ok(Trace::open(text(path, "path")?, &chosen)?)
            })
        })
    }
}

/// Generates a scenario such as "S3" from time 0 to `stop`, with `count` options such as
/// "length=2000".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_trace_generate(
    scenario: *const c_char,
    options: *const *const c_char,
    count: usize,
    seed: u64,
    stop: i64,
    trace: *mut *mut rk_trace,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            create(trace, || {
                let mut scenario = Scenario::new(text(scenario, "scenario")?)?;
                settings(options, count)?
                    .into_iter()
                    .try_for_each(|(key, value)| scenario.set(key, value))?;
                Ok(scenario.generate(seed, Time::from_nanos(stop))?)
            })
        })
    }
}

/// Frees a trace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_trace_free(trace: *mut rk_trace) {
    unsafe { free(trace) }
}

/// Gives the extent of a trace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_trace_summarise(
    trace: *const rk_trace,
    summary: *mut rk_trace_summary,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let trace = shared(trace)?;
            let (start, end) = (trace.start().as_nanos(), trace.end().as_nanos());
            out_struct(summary, "summary")?.put(rk_trace_summary {
                size: 0,
                nodes: trace.tracks().len(),
                start,
                end,
            })
        })
    }
}

/// Gives what the reader had to assume, a line for each thing, for the user to see.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_trace_warnings(
    trace: *const rk_trace,
    text: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe { call(error, || give_text(&lines(shared(trace)?.warnings()), text, capacity, size)) }
}

pub(super) fn lines(warnings: &[String]) -> String {
    warnings.iter().map(|warning| format!("warning: {warning}\n")).collect()
}

unsafe fn track<'a>(trace: *const rk_trace, node: usize) -> Outcome<&'a Track> {
    let tracks = unsafe { shared(trace) }?.tracks();
    tracks.get(node).ok_or_else(|| {
        bad_argument(format!("there is no node {node} among the trace's {}", tracks.len()))
    })
}

/// Gives a node's name in the file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_trace_id(
    trace: *const rk_trace,
    node: usize,
    text: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe { call(error, || give_text(track(trace, node)?.id(), text, capacity, size)) }
}

/// Gives what a node does at `time`, in the trace's own time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_trace_leg(
    trace: *const rk_trace,
    node: usize,
    time: i64,
    leg: *mut rk_leg,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (track, time) = (track(trace, node)?, Time::from_nanos(time));
            out_struct(leg, "leg")?.put(match track.leg_at(time).zip(track.motion_at(time)) {
                Some((piece, motion)) => rk_leg {
                    size: 0,
                    motion: motion.into(),
                    velocity_x: piece.velocity.x,
                    velocity_y: piece.velocity.y,
                    until: piece.until.max(time + Time::from_nanos(1)).as_nanos(),
                    present: 1,
                },
                None => {
                    let back = track.spells().map(|(from, _)| from).find(|&from| from > time);
                    rk_leg { until: back.unwrap_or(Time::MAX).as_nanos(), ..rk_leg::zeroed() }
                }
            })
        })
    }
}
