//! Traffic and metrics for a run in another simulator.

use std::io::Write;

use libc::c_char;
use serde_json::Value as Json;

use super::buildings::rk_buildings;
use super::config::rk_config;
use super::guard::*;
use super::node_output::rk_view;
use super::status::{EMPTY, Failure, Outcome, bad_argument, rk_error, rk_status};
use super::trace::{lines, rk_trace};
use crate::channel::Channel;
use crate::experiment::{self, Beacons, Experiment, Log, Plugins, Simulator, Traffic, address_of};
use crate::metrics::{Recorder, Results};
use crate::protocol::{Config, Role, View};
use crate::types::{Addr, FastMap, Time};

pub(super) struct Run {
    /// Until the results are first asked for.
    recorder: Option<Recorder>,
    results: Option<Results>,
    traffic: Traffic,
    beacons: Beacons,
    channel: Channel,
    views: FastMap<usize, View>,
    now: Time,
}

/// One experiment in a host's simulator: it says what to send and when to look, and turns what the
/// host reports into results. Times are the trace's own, and nodes are numbered as in the trace.
pub struct rk_run(Handle<Run>);
opaque!(rk_run, Run, "run");

impl From<experiment::Error> for Failure {
    fn from(error: experiment::Error) -> Failure {
        match error {
            experiment::Error::Setting(message) => Failure(rk_status::RK_ERROR_SETTING, message),
            experiment::Error::Trace(error) => error.into(),
            experiment::Error::Protocol(error) => error.into(),
        }
    }
}

fn to_stderr() -> Log {
    Log::new(|line| drop(writeln!(std::io::stderr(), "log: {line}")))
}

fn finished() -> Failure {
    bad_argument("the run has given its results and is over")
}

pub(super) struct Moment<'a> {
    pub now: Time,
    pub recorder: &'a mut Recorder,
    traffic: &'a mut Traffic,
    beacons: &'a mut Beacons,
    pub channel: &'a mut Channel,
}

impl Run {
    fn recorder(&self) -> Outcome<&Recorder> {
        self.recorder.as_ref().ok_or_else(finished)
    }

    /// Moves the run's clock, and gives what works at that time.
    pub fn at(&mut self, now: i64) -> Outcome<Moment<'_>> {
        let (recorder, now) = (self.recorder.as_mut().ok_or_else(finished)?, Time::from_nanos(now));
        if now < self.now {
            return Err(crate::protocol::Error::TimeWentBackwards { last: self.now, now }.into());
        }
        if now > recorder.plan.stop {
            return Err(bad_argument(format!("{now} is after the run's stop")));
        }
        self.now = now;
        Ok(Moment {
            now,
            recorder,
            traffic: &mut self.traffic,
            beacons: &mut self.beacons,
            channel: &mut self.channel,
        })
    }

    pub fn check_node(&self, node: usize) -> Outcome {
        let nodes = self.recorder()?.plan.trace.tracks().len();
        if node < nodes {
            Ok(())
        } else {
            Err(bad_argument(format!("there is no node {node} among the trace's {nodes}")))
        }
    }
}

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
}
unsafe impl Growing for rk_send {}

/// The results as a JSON document.
pub const RK_FORMAT_JSON: u32 = 0;
/// The results as a table for people.
pub const RK_FORMAT_TABLE: u32 = 1;

/// Plans a run from `count` settings such as "protocol=olsr", "trace=S3.fcd.xml" and "stop=200".
/// "replay=true" adds to the JSON what `relaykit` needs for a report. `protocol` is NULL, or
/// stands in for that setting. "plugin=FILE" and "mix=FILE" load a file as `rk_config_load` does. With "log=all" or topics, "log_nodes",
/// "log_from" or "log_until", the RK_RECORD_LOG records that they admit go to standard error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_new(
    protocol: *const rk_config,
    options: *const *const c_char,
    count: usize,
    run: *mut *mut rk_run,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            create(run, || {
                let (mut experiment, mut replay) = (Experiment::new(Simulator::Ns3), false);
                let mut log = None::<Log>;
                experiment.set_plugins(Plugins::new(|path| Config::load_plugin(path)));
                if !protocol.is_null() {
                    experiment.set_protocol(shared(protocol)?.clone());
                }
                for (key, value) in settings(options, count)? {
                    match (key, value) {
                        ("replay", "true") => replay = true,
                        _ if Log::has(key) => log.get_or_insert_with(to_stderr).set(key, value)?,
                        _ => drop(experiment.set(key, value)),
                    }
                }
                let mut plan = experiment.plan(&experiment.trace()?)?;
                plan.replay = replay;
                log.map(|log| plan.set_log(log)).transpose()?;
                Ok(Run {
                    now: plan.start,
                    traffic: Traffic::new(&plan),
                    beacons: Beacons::new(&plan),
                    channel: plan.channel(),
                    recorder: Some(Recorder::new(plan)),
                    results: None,
                    views: FastMap::default(),
                })
            })
        })
    }
}

/// Frees a run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_free(run: *mut rk_run) {
    unsafe { free(run) }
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
                    size: 0,
                    id: due.id,
                    source: due.source,
                    length: due.bytes,
                    destination: 0,
                });
            }
            let due = recorder.take_packet(now, traffic, channel).ok_or(EMPTY)?;
            let destination = due.destination.map_or(Addr::BROADCAST, address_of).0;
            place.put(rk_send {
                size: 0,
                id: due.id,
                source: due.source,
                length: due.bytes,
                destination,
            })
        })
    }
}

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

/// Ends the run and gives its results in an RK_FORMAT. Only this may be called again after it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_results(
    run: *mut rk_run,
    format: u32,
    text: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(run, error, |run| {
            let write = variant(
                &[Results::to_json as fn(&Results) -> String, Results::to_table],
                format,
                "format",
            )?;
            buffer(text, capacity, "text")?;
            if let Some(recorder) = run.recorder.take() {
                run.results = Some(recorder.finish());
            }
            give_text(&write(run.results.as_ref().ok_or_else(finished)?), text, capacity, size)
        })
    }
}
