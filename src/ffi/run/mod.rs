//! A run in another simulator, from its settings to its results.

mod plan;
mod sample;
mod traffic;

use std::io::Write;
use std::path::{Path, PathBuf};

use libc::c_char;
pub use plan::*;
pub use sample::*;
pub use traffic::*;

use super::config::rk_config;
use super::guard::*;
use super::scheme::report_crashes;
use super::status::{Failure, Outcome, bad_argument, rk_error, rk_status};
use crate::channel::Channel;
use crate::experiment::{self, Beacons, Experiment, Log, Plugins, Simulator, Traffic, file_in};
use crate::inputs::{Inputs, check_output};
use crate::metrics::{Recorder, Results, record_files};
use crate::protocol::{Config, View};
use crate::types::{FastMap, Time};

pub(super) struct Run {
    /// Until the results are first asked for.
    recorder: Option<Recorder>,
    results: Option<Results>,
    traffic: Traffic,
    beacons: Beacons,
    channel: Channel,
    views: FastMap<usize, View>,
    now: Time,
    /// Those that it has read.
    files: Vec<PathBuf>,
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

fn refuse_overwriting(path: &Path, inputs: &[PathBuf]) -> Outcome {
    check_output(path, inputs.iter().map(PathBuf::as_path)).map_err(|cause| {
        Failure(rk_status::RK_ERROR_SETTING, format!("cannot write {}: {cause}", path.display()))
    })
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

/// The results as a JSON document.
pub const RK_FORMAT_JSON: u32 = 0;
/// The results as a table for people.
pub const RK_FORMAT_TABLE: u32 = 1;

/// Plans a run from `count` settings such as "protocol=olsr", "trace=S3.fcd.xml" and "stop=200".
/// "simulator=NAME" is what the results call the host, which is otherwise "external"; "ns3" is for
/// relaykit-ns3, and installs handlers that name a scheme which crashes. "records=DIR" writes the raw records there. "replay=true" adds to the JSON what `relaykit` needs for a report. `protocol` is NULL, or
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
                let (mut log, mut host, mut files) = (None::<Log>, None, Vec::new());
                let mut records = None;
                let mut plugins = Plugins::new(|path| Config::load_plugin(path));
                if let Some([tables, schemes]) = Inputs::inherited() {
                    experiment.set_inputs(tables);
                    plugins = plugins.reading(&schemes);
                }
                experiment.set_plugins(plugins.clone());
                if !protocol.is_null() {
                    experiment.set_protocol(shared(protocol)?.clone());
                }
                for (key, value) in settings(options, count)? {
                    files.extend(file_in(key, value).map(PathBuf::from));
                    match (key, value) {
                        ("simulator", name) => host = Some(name),
                        ("records", folder) => records = Some(PathBuf::from(folder)),
                        ("replay", "true") => replay = true,
                        _ if Log::has(key) => log.get_or_insert_with(to_stderr).set(key, value)?,
                        _ => drop(experiment.set(key, value)),
                    }
                }
                if host == Some(Simulator::Ns3.name()) {
                    report_crashes();
                }
                let mut plan = experiment.plan(&experiment.trace()?)?;
                experiment::name_host(&mut plan, &experiment, host)?;
                files.extend(plugins.files().map_err(|error| bad_argument(error.to_string()))?);
                for path in records.iter().flat_map(|folder| record_files(folder)) {
                    refuse_overwriting(&path, &files)?;
                }
                (plan.replay, plan.records) = (replay, records);
                log.map(|log| plan.set_log(log)).transpose()?;
                Ok(Run {
                    files,
                    now: plan.start,
                    traffic: Traffic::new(&plan),
                    beacons: Beacons::new(&plan),
                    channel: plan.channel(),
                    recorder: Some(Recorder::new(plan)?),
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
                run.results = Some(recorder.finish()?);
            }
            give_text(&write(run.results.as_ref().ok_or_else(finished)?), text, capacity, size)
        })
    }
}
