use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Map, Value as Json, json};

use super::mix::Mix;
use super::parts::{Parts, Source};
use super::settings::{
    BEACON_RATE, BROADCASTS, ENERGY, ENERGY_SPREAD, FLOWS, MIX_SHARE, RANGE, RATE, SAMPLE_INTERVAL,
    SEED, SNAPSHOT, START, STATED_RANGE, STOP, WARMUP,
};
use super::{Error, Experiment, Log, RunLog, Simulator, surroundings};
use crate::channel::settings::owners_elsewhere;
use crate::channel::{self, Channel, Obstacles};
use crate::protocol::settings::{self as told, HELLO_INTERVAL};
use crate::protocol::{Config, Needs};
use crate::trace::{ReadOptions, Trace, TrafficRow};
use crate::types::settings::Settings;
use crate::types::{Addr, Rng, Setting, Time, Value};

/// The most HELLOs, samples and packets that a run may be expected to have, each counted once for
/// every node that it concerns. A day of 2,000 vehicles has 350 million.
const MAX_STEPS: f64 = 1e10;
const FIRST_ADDRESS: u32 = 0x0A00_0001;

/// Node 0 of a trace is 10.0.0.1.
pub(crate) fn address_of(node: usize) -> Addr {
    Addr(FIRST_ADDRESS + node as u32)
}

/// Beyond the last node for an address that no node has.
pub(crate) fn node_of(addr: Addr) -> usize {
    addr.0.wrapping_sub(FIRST_ADDRESS) as usize
}

/// An experiment with every setting settled, ready to run.
#[derive(Clone, Debug)]
pub struct Plan {
    #[cfg_attr(not(feature = "sim"), allow(dead_code))]
    pub(crate) simulator: Simulator,
    pub(crate) run: Settings,
    /// When the nodes are switched on, when measuring begins, and when the run ends.
    pub(crate) start: Time,
    pub(crate) warmup: Time,
    pub(crate) stop: Time,
    pub(crate) protocol: Config,
    pub(crate) mix: Option<Mix>,
    /// Whether one of ns-3's own models stands in for `protocol`.
    pub(crate) stock: bool,
    pub(crate) trace: Trace,
    pub(crate) obstacles: Option<Arc<Obstacles>>,
    /// The rows of the user's table.
    pub(crate) traffic: Arc<[TrafficRow]>,
    /// The folder for the raw records.
    pub(crate) records: Option<PathBuf>,
    /// The `config` of the results.
    pub(crate) record: Map<String, Json>,
    /// Those of its keys that are settings of the protocol.
    pub(crate) protocol_keys: Vec<&'static str>,
    pub(crate) log: Option<RunLog>,
    pub(crate) replay: bool,
    warnings: Vec<String>,
}

impl Plan {
    pub(super) fn new(
        mut parts: Parts,
        experiment: &Experiment,
        trace: &Trace,
    ) -> Result<Plan, Error> {
        let mut warnings = trace.warnings().to_vec();
        let is_file = matches!(parts.source, Source::File(..));
        let trace = settle_times(&mut parts.run, trace, is_file, &mut warnings)?;
        let range = match &parts.source {
            Source::Scenario(scenario) => scenario.default_range(),
            Source::File(..) => 500.0,
        };
        parts.run.suggest(RANGE, range);
        let files = experiment.files();
        let trace = surroundings::add_roadside_units(files, &mut parts, trace, &mut warnings)?;
        let obstacles = surroundings::buildings(files, &parts, &trace, &mut warnings)?;
        let is_warmup_given = experiment.given("warmup").is_some();
        let traffic =
            surroundings::traffic(files, &mut parts, &trace, is_warmup_given, &mut warnings)?;
        let needs = Needs::from_iter(
            parts.mix.iter().chain([&parts.protocol]).map(|it| it.protocol().needs),
        );
        parts.run.suggest(ENERGY, if needs.contains(Needs::BATTERY) { 1000.0 } else { 0.0 });

        if needs.contains(Needs::RANGE) {
            parts.run.suggest(STATED_RANGE, parts.run.get(RANGE));
        }
        for protocol in parts.mix.iter_mut().chain([&mut parts.protocol]) {
            inform(protocol, &parts.run, &trace)?;
        }

        let length = parts.run.number(STOP) - parts.run.number(START);
        if let Some(interval) =
            hello_interval(&parts.protocol).filter(|&interval| interval > length)
        {
            warnings.push(format!("the HELLO interval of {interval} s is longer than the run's {length} s; its unit is the second"));
        }

        let record = record(&parts, experiment);
        let protocol_keys = parts.protocol_keys().collect();
        let Parts { simulator, run, protocol, mix, stock, .. } = parts;
        let mut plan = Plan {
            mix: None,
            simulator,
            start: run.get(START),
            warmup: run.get(WARMUP),
            stop: run.get(STOP),
            run,
            protocol,
            stock: stock.is_some(),
            trace,
            obstacles,
            traffic,
            records: None,
            record,
            protocol_keys,
            log: None,
            replay: false,
            warnings,
        };
        let (share, nodes) = (plan.run.get(MIX_SHARE), plan.trace.tracks().len());
        plan.mix = mix.map(|config| Mix::new(config, share, nodes, plan.rng(b'x', 0)));
        plan.check_size()?;
        plan.warn_of_rows_left_out();
        Ok(plan)
    }

    /// What the user should be told before the run.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Makes the results keep what a report needs to plot and replay the run.
    pub fn keep_replay(&mut self) {
        self.replay = true;
    }

    /// Makes the run write a row for each packet, flow, reception of a broadcast, change of role and
    /// sample to CSV files in this folder. The results stay the same.
    pub fn keep_records(&mut self, folder: impl Into<PathBuf>) {
        self.records = Some(folder.into());
    }

    /// Makes the nodes explain themselves. The results stay the same.
    ///
    /// # Errors
    /// If the log names a node that the trace lacks.
    pub fn set_log(&mut self, log: Log) -> Result<(), Error> {
        self.log = Some(RunLog::new(log, &self.trace)?);
        Ok(())
    }

    /// What a node runs.
    pub(crate) fn config_of(&self, node: usize) -> &Config {
        self.mix.as_ref().filter(|mix| mix.members[node]).map_or(&self.protocol, |mix| &mix.config)
    }

    /// Whether something holds for the protocol, or for what is mixed in.
    #[cfg(feature = "sim")]
    pub(crate) fn any_config(&self, test: fn(&Config) -> bool) -> bool {
        test(&self.protocol) || self.mix.as_ref().is_some_and(|mix| test(&mix.config))
    }

    /// Who hears whom in this run.
    pub(crate) fn channel(&self) -> Channel {
        Channel::new(channel::Setup {
            trace: &self.trace,
            settings: &self.run,
            range: self.run.get(RANGE),
            obstacles: self.obstacles.clone(),
            survey: self.beacon_survey(),
            rng: self.rng(b'c', 0),
        })
    }

    /// The metres up to which the reception of beacons is measured.
    pub(crate) fn beacon_survey(&self) -> f64 {
        if self.run.get(BEACON_RATE) > 0.0 { 2.0 * self.run.get(RANGE) } else { 0.0 }
    }

    /// A generator for one purpose and node, which no other draw disturbs.
    pub(crate) fn rng(&self, purpose: u8, node: usize) -> Rng {
        Rng::stream(self.run.get(SEED), u64::from(purpose) << 56 | node as u64)
    }

    /// The joules that a node starts with; infinite for a battery that never runs out.
    pub(crate) fn battery(&self, node: usize) -> f64 {
        match self.run.number(ENERGY) {
            0.0 => f64::INFINITY,
            _ if self.trace.roadside_units().contains(&node) => f64::INFINITY,
            full => full * (1.0 - self.run.number(ENERGY_SPREAD) * self.rng(b'e', node).unit()),
        }
    }

    /// A node's weight for the protocols that elect by one. The papers leave its source open.
    pub(crate) fn weight(&self, node: usize) -> f64 {
        self.rng(b'w', node).below(1000) as f64
    }

    /// The sum over all nodes of the seconds for which they are present between `from` and the stop.
    pub(crate) fn node_seconds(&self, from: Time) -> f64 {
        let spells = self.trace.tracks().iter().flat_map(|track| track.spells());
        spells
            .map(|(first, last)| (last.min(self.stop) - first.max(from)).as_secs_f64().max(0.0))
            .sum()
    }

    fn warn_of_rows_left_out(&mut self) {
        let (routes, floods) = self.carries();
        let is_carried = |row: &&TrafficRow| if row.to.is_some() { routes } else { floods };
        let left_out = self.traffic.len() - self.traffic.iter().filter(is_carried).count();
        if left_out > 0 {
            let (name, kind) =
                (&self.record["protocol"], if routes { "broadcasts" } else { "unicast packets" });
            let name = name.as_str().unwrap_or_default();
            self.warnings.push(format!(
                "{name} carries no {kind}, so the run leaves out {left_out} of the traffic's rows"
            ));
        }
    }

    fn check_size(&self) -> Result<(), Error> {
        let (start, stop, node_seconds) = (self.start, self.stop, self.node_seconds(self.start));
        if node_seconds == 0.0 {
            return Err(Error::Setting(format!("no node is present between {start} and {stop}")));
        }
        let (run, seconds) = (&self.run, (stop - start).as_secs_f64());
        let hellos = hello_interval(&self.protocol).map_or(0.0, f64::recip);
        let samples = 1.0 / run.number(SAMPLE_INTERVAL);
        let steps_of = |row: &TrafficRow| {
            let length = row.stop.map_or(0.0, |stop| (stop - row.start).as_secs_f64());
            let nodes = if row.to.is_some() { 1.0 } else { node_seconds / seconds };
            nodes * (1.0 + length * row.rate.unwrap_or(run.number(RATE)))
        };
        let steps = self.traffic.iter().map(steps_of).sum::<f64>()
            + node_seconds * (hellos + samples + run.number(BROADCASTS) + run.number(BEACON_RATE))
            + seconds * (samples + run.number(FLOWS) * run.number(RATE));
        match steps <= MAX_STEPS && seconds <= 1e7 {
            true => Ok(()),
            false => Err(Error::Setting(format!(
                "a run of {seconds} s and about {steps:.1e} steps is past the limit of 1e7 s and {MAX_STEPS:e} steps; set an earlier stop or longer intervals"
            ))),
        }
    }
}

/// Tells a protocol what its host knows.
fn inform(protocol: &mut Config, run: &Settings, trace: &Trace) -> Result<(), Error> {
    if let Some(stated) = run.given(STATED_RANGE).filter(|_| protocol.settings.has(told::RANGE)) {
        protocol.set(told::RANGE.setting.name(), &stated.to_string())?;
    }
    if let Some(place) = trace.origin().map(|origin| origin.place()) {
        protocol.settings.suggest(told::ORIGIN_LATITUDE, place.latitude);
        protocol.settings.suggest(told::ORIGIN_LONGITUDE, place.longitude);
    }
    if run.get(ENERGY) > 0.0 {
        protocol.settings.suggest(told::FULL_ENERGY, run.get(ENERGY));
    }
    Ok(())
}

/// In seconds, for a protocol that has one.
fn hello_interval(protocol: &Config) -> Option<f64> {
    protocol.settings.has(HELLO_INTERVAL).then(|| protocol.settings.number(HELLO_INTERVAL))
}

/// Fills in `start`, `warmup` and `stop`, and returns the trace that they refer to.
fn settle_times(
    run: &mut Settings,
    trace: &Trace,
    is_file: bool,
    warnings: &mut Vec<String>,
) -> Result<Trace, Error> {
    let snapshot = run.given(SNAPSHOT).is_some();
    let trace = match snapshot {
        true => {
            run.suggest(STOP, 30.0);
            let at = run.get(SNAPSHOT);
            if !is_file && trace.tracks().iter().all(|track| track.motion_at(at).is_none()) {
                return Err(Error::Setting(format!(
                    "no node is present at {at}; a road starts empty, and fills within a few minutes"
                )));
            }
            trace.snapshot(at, run.get(STOP))?
        }
        false => trace.clone(),
    };
    let (first, last) = (trace.start().as_secs_f64(), trace.end().as_secs_f64());
    run.suggest(START, first);
    run.suggest(STOP, if first == last && trace.is_open_ended() { first + 100.0 } else { last });
    if run.number(STOP) > last && !trace.is_open_ended() {
        // SUMO's last step comes just before its end time, which is no news.
        if run.number(STOP) > last + 1.0 {
            warnings.push(format!("the trace ends at {last} s, so the run stops there"));
        }
        run.overrule(STOP, last);
    }
    run.overrule(START, run.number(START).max(first));
    let (start, stop) = (run.number(START), run.number(STOP));
    let settling = (stop - start) * if snapshot { 0.5 } else { 0.3 };
    run.suggest(WARMUP, start + if settling > 3.0 { settling.round() } else { settling });
    if run.number(WARMUP) < start && run.number(WARMUP) != 0.0 {
        warnings.push(format!(
            "times are the trace's own: a warm-up until {} s ends before the start at {start} s",
            run.number(WARMUP)
        ));
    }
    run.overrule(WARMUP, run.number(WARMUP).max(start));
    // A scenario is made only as far as it is needed, so its span would tell nothing.
    let span = match is_file {
        true => format!("; times are the trace's own, which runs from {first} to {last} s"),
        false => String::new(),
    };
    match run.get(WARMUP) < run.get(STOP) {
        true => Ok(trace),
        false if first == last => Err(Error::Setting(format!(
            "the trace has only the instant {first} s; set snapshot={first} to run it"
        ))),
        false => Err(Error::Setting(format!(
            "nothing is left to measure between the warm-up's end at {} s and the stop at {stop} s{span}",
            run.number(WARMUP)
        ))),
    }
}

fn to_json(value: Option<Value>) -> Json {
    match value {
        Some(Value::Number(number)) => json!(number),
        Some(Value::Integer(integer)) => json!(integer),
        Some(Value::Flag(flag)) => json!(flag),
        Some(Value::Choice(word)) => json!(word),
        None => Json::Null,
    }
}

/// Every setting in force, under the key that would set it.
fn record(parts: &Parts, experiment: &Experiment) -> Map<String, Json> {
    let mut record = Map::new();
    let mut put = |key: &str, value| record.insert(key.to_owned(), value);
    put("version", json!(env!("CARGO_PKG_VERSION")));
    put("build", json!(env!("RELAYKIT_BUILD")));
    put("simulator", json!(parts.simulator.name()));
    put("protocol", json!(parts.protocol_name()));
    match &parts.source {
        Source::File(path, _) => {
            put("trace", json!(path));
            for setting in ReadOptions::settings() {
                put(setting.name, json!(experiment.given(setting.name).unwrap_or(setting.default)));
            }
        }
        Source::Scenario(scenario) => {
            put("scenario", json!(scenario.name()));
            for setting in scenario.settings() {
                put(setting.name, json!(setting.value));
            }
        }
    }
    let applies = |name: &&str| owners_elsewhere(&parts.run, name).is_none();
    for name in parts.run.iter().map(Setting::name).filter(applies) {
        let value = parts.run.value(name);
        put(name, if value.is_some() { to_json(value) } else { json!(experiment.given(name)) });
    }
    // The protocol's own `range` is there as `stated_range`.
    for name in parts.protocol_keys().filter(|name| !parts.run.has_name(name)) {
        put(name, to_json(parts.protocol.get(name)));
    }
    if parts.protocol.protocol().needs.contains(Needs::TRUE_CHANNEL) {
        put("bound", json!(true));
    }
    record
}
