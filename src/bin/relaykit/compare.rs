//! The `run` and `compare` commands.

use std::path::{Path, PathBuf};

use clap::Args;
use relaykit::metrics::{Metric, Simulator};
use relaykit::protocol::Protocol;
use serde_json::{Value as Json, json};

use crate::jobs::{self, Job, Runner};
use crate::summary::Group;
use crate::{Result, output, report, table};

pub const HEADLINE: &str = "relays,relay_lifetime_s,attachment_s,flood_transmissions,flood_reach,control_bytes,delivery_ratio,delay_s";
/// Counts that cast doubt on a run's other metrics.
const FAULTS: [&str; 4] = ["scheme_failures", "refused_relays", "uncovered", "over_limit"];
/// Metrics of which more is better. For all others, less is.
const MORE_IS_BETTER: [&str; 10] = [
    "relay_lifetime_s",
    "attachment_s",
    "flood_reach",
    "flood_receivers",
    "data_delivered",
    "delivery_ratio",
    "delivery_ratio_connected",
    "throughput_bps",
    "first_death_s",
    "half_dead_s",
];

/// What `run` and `compare` share. Values stay text here, so that one place checks them all.
#[derive(Args)]
#[command(allow_negative_numbers = true)]
struct Options {
    /// A mobility file: SUMO FCD, ns-2, BonnMotion or a time,id,x,y table, gzipped or not
    #[arg(long, value_name = "FILE", conflicts_with = "scenario")]
    trace: Option<String>,
    /// A built-in scenario [default: S2]
    #[arg(long, value_name = "NAME")]
    scenario: Option<String>,
    /// The radio's range in metres [default: the scenario's, or 500]
    #[arg(long, value_name = "M")]
    range: Option<String>,
    /// Seconds between HELLOs [default: each protocol's own]
    #[arg(long, value_name = "S")]
    hello: Option<String>,
    /// When the nodes are switched on, in the trace's own time [default: its start]
    #[arg(long, value_name = "S")]
    start: Option<String>,
    /// When measuring and traffic begin [default: after 30% of the run]
    #[arg(long, value_name = "S")]
    warmup: Option<String>,
    /// When the run ends [default: the trace's end]
    #[arg(long, value_name = "S")]
    stop: Option<String>,
    /// Run the nodes present at this time at constant velocity, from 0 to 30 s
    #[arg(long, value_name = "S")]
    snapshot: Option<String>,
    /// UDP flows between random nodes [default: 10]
    #[arg(long, value_name = "N")]
    flows: Option<String>,
    /// The chance that a node in range misses a transmission [default: 0]
    #[arg(long, value_name = "P")]
    loss: Option<String>,
    /// The first seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Repeat with this many seeds, and give means with 95% intervals
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    seeds: u64,
    /// Any other setting; see `relaykit list`. It goes to the protocols that have it
    #[arg(long, value_name = "KEY=VALUE", value_parser = jobs::key_value)]
    set: Vec<(String, String)>,
    /// ideal, which has no MAC, or ns3, which runs relaykit-ns3 over 802.11p
    #[arg(long, value_name = "NAME", default_value = "ideal", value_parser = jobs::simulator)]
    simulator: Simulator,
    /// Runs at a time [default: one for each core]
    #[arg(long, short, value_name = "N", visible_alias = "threads")]
    jobs: Option<usize>,
    /// Print one JSON document
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV, a row for each protocol
    #[arg(long)]
    csv: bool,
    /// Also write an offline HTML page with plots and a replay
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

#[derive(Args)]
#[command(after_help = "Examples:
  relaykit run --protocol olsr-cbl --trace S3.fcd.xml --warmup 150
  relaykit run --protocol olsr --scenario waypoint --set nodes=80 --set link_feedback=true --seeds 10 --json")]
pub struct Run {
    /// The protocol; see `relaykit list`
    #[arg(long, value_name = "P", default_value = "olsr", conflicts_with = "plugin")]
    protocol: String,
    /// A scheme of your own, in a shared library, in place of a protocol
    #[arg(long, value_name = "FILE.so")]
    plugin: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

#[derive(Args)]
#[command(after_help = "Examples:
  relaykit compare
  relaykit compare --protocols olsr,olsr:link_feedback=true,olsr-cbl --hello 1 --seeds 5
  relaykit compare --trace city.fcd.xml.gz --range 300 --report city.html
  relaykit compare --protocols olsr,olsr-backbone --plugin ./mine.so
  relaykit compare --simulator ns3 --protocols ns3-olsr,olsr --snapshot 300")]
pub struct Compare {
    /// Each a name, or name:key=value with settings of its own [default: all]
    #[arg(long, value_name = "P,Q,...", value_delimiter = ',')]
    protocols: Vec<String>,
    /// A scheme of your own, in a shared library, to rank beside them; it may be repeated
    #[arg(long, value_name = "FILE.so")]
    plugin: Vec<PathBuf>,
    /// The metric to rank by, best first
    #[arg(long, value_name = "KEY", default_value = "relays", value_parser = metric)]
    rank_by: &'static str,
    /// The table's columns, or "all"
    #[arg(long, value_name = "KEY,...", value_delimiter = ',', default_value = HEADLINE, hide_default_value = true)]
    metrics: Vec<String>,
    #[command(flatten)]
    options: Options,
}

fn metric(key: &str) -> Result<&'static str, String> {
    let known = Metric::all().iter().find(|metric| metric.key == key);
    known
        .map(|metric| metric.key)
        .ok_or_else(|| format!("there is no metric {key:?}; see `relaykit list metrics`"))
}

/// What is run: a protocol with settings of its own, or a plug-in under its scheme's name.
struct Entry {
    label: String,
    plugin: Option<PathBuf>,
}

impl Entry {
    fn protocol(spec: &str) -> Entry {
        Entry { label: spec.to_owned(), plugin: None }
    }

    fn plugin(path: &Path) -> Result<Entry> {
        Ok(Entry {
            label: jobs::load_plugin(path)?.name().to_owned(),
            plugin: Some(path.to_owned()),
        })
    }

    fn apply(&self, job: &mut Job) -> Result<()> {
        job.plugin.clone_from(&self.plugin);
        if self.plugin.is_none() { job.set_protocol(&self.label) } else { Ok(()) }
    }
}

impl Options {
    /// The job of one protocol with the flags, but not yet with `--set`.
    fn job(&self, protocol: &Entry) -> Result<Job> {
        let mut job = Job::new(self.simulator);
        let flags = [
            ("trace", &self.trace),
            ("scenario", &self.scenario),
            ("range", &self.range),
            ("hello", &self.hello),
            ("start", &self.start),
            ("warmup", &self.warmup),
            ("stop", &self.stop),
            ("snapshot", &self.snapshot),
            ("flows", &self.flows),
            ("loss", &self.loss),
        ];
        flags
            .into_iter()
            .filter_map(|(key, value)| Some((key, value.as_ref()?)))
            .for_each(|(key, value)| job.set(key, value));
        for (key, value) in self.set.iter().filter(|(key, _)| key == "trace" || key == "scenario") {
            job.set(key, value);
        }
        protocol.apply(&mut job)?;
        Ok(job)
    }

    /// A setting goes to every protocol that has it. One that none has goes to all, to be refused.
    fn jobs(&self, protocols: &[Entry]) -> Result<Vec<Job>> {
        if let Some((key, _)) = self.set.iter().find(|(key, _)| key == "seed" || key == "protocol")
        {
            return Err(
                format!("{key} has an option of its own, and cannot be given with --set").into()
            );
        }
        let mut jobs =
            protocols.iter().map(|protocol| self.job(protocol)).collect::<Result<Vec<_>>>()?;
        let keys =
            jobs.iter().map(|job| Ok(job.experiment()?.keys()?)).collect::<Result<Vec<_>>>()?;
        for ((job, own), protocol) in jobs.iter_mut().zip(&keys).zip(protocols) {
            for (key, value) in &self.set {
                if own.contains(&key.as_str())
                    || !keys.iter().any(|keys| keys.contains(&key.as_str()))
                {
                    job.set(key, value);
                }
            }
            protocol.apply(job)?;
            job.experiment()?.check()?;
        }
        let seeded = |job: &Job, repeat: u64| {
            let mut job = Job { replay: self.report.is_some() && repeat == 0, ..job.clone() };
            job.set("seed", self.seed.saturating_add(repeat));
            job
        };
        Ok(jobs.iter().flat_map(|job| (0..self.seeds).map(|repeat| seeded(job, repeat))).collect())
    }

    fn run(&self, protocols: &[Entry]) -> Result<Vec<Group>> {
        let jobs = self.jobs(protocols)?;
        if let Some(report) = &self.report {
            output::check_writable(report)?;
        }
        let mut outcomes =
            Runner::new(self.quiet).run_all(&jobs, self.jobs, |_, outcome| outcome)?.into_iter();
        let group = |Entry { label, .. }: &Entry| {
            let runs = outcomes.by_ref().take(self.seeds as usize).collect::<Result<_>>()?;
            Ok(Group { label: label.clone(), runs })
        };
        protocols.iter().map(group).collect()
    }

    fn finish(
        &self,
        groups: &[Group],
        document: impl FnOnce() -> Json,
        table: impl FnOnce() -> String,
    ) -> Result<()> {
        if let Some(path) = &self.report {
            report::write_comparison(path, groups)?;
        }
        if self.json {
            output::print_json(&document())?;
        } else if self.csv {
            output::print(&output::csv(&groups.iter().map(Group::to_row).collect::<Vec<_>>())?)?;
        } else {
            output::print(&format!("{}\n{}", caption(groups), table()))?;
        }
        groups.iter().for_each(warn_of_faults);
        Ok(())
    }
}

/// A scheme that fails has no relays, which would rank it first.
fn warn_of_faults(group: &Group) {
    let count = |key: &&str| {
        let mean = group.estimate(key).map(|estimate| estimate.mean).filter(|&mean| mean > 0.0)?;
        Some(format!("{key} {}", mean.ceil()))
    };
    let counts: Vec<_> = FAULTS.iter().filter_map(count).collect();
    if !counts.is_empty() {
        output::tell(&format!("warning: a run of {} had {}", group.label, counts.join(", ")));
    }
}

/// What the radio of a run is, or leaves out.
pub fn radio(config: &Json) -> String {
    match config["ns3_version"].as_str() {
        Some(version) => format!("802.11p in ns-{version}."),
        None => "Ideal radio with no MAC: nothing collides, queues or is retried.".to_owned(),
    }
}

/// Says what was run, and what the radio leaves out.
pub fn caption(groups: &[Group]) -> String {
    let (config, seeds) = (groups[0].config(), groups[0].runs.len());
    let number = |key: &str| config[key].as_f64().unwrap_or(f64::NAN);
    let source = output::printable(
        config["trace"].as_str().or(config["scenario"].as_str()).unwrap_or_default(),
    );
    let snapshot =
        config["snapshot"].as_f64().map(|at| format!(" as it is at {at} s")).unwrap_or_default();
    let radio = radio(config);
    let repeats = match seeds {
        1 => format!("seed {}", number("seed")),
        _ => format!("means of {seeds} seeds ± 95% intervals"),
    };
    format!(
        "{source}{snapshot}, range {} m, measured from {} s to {} s, {repeats}.\n{radio}\n",
        number("range"),
        number("warmup"),
        number("stop")
    )
}

/// One metric for each group, with the same decimals.
pub fn cells(groups: &[Group], key: &str) -> Vec<String> {
    let estimates: Vec<_> = groups.iter().map(|group| group.estimate(key)).collect();
    let largest =
        estimates.iter().flatten().map(|estimate| estimate.mean.abs()).fold(0.0, f64::max);
    let whole = estimates
        .iter()
        .flatten()
        .all(|estimate| estimate.mean.fract() == 0.0 && estimate.ci95.is_none());
    let scale = if whole { None } else { Some(largest) };
    estimates
        .iter()
        .map(|estimate| estimate.map_or("-".to_owned(), |estimate| estimate.to_text(scale)))
        .collect()
}

impl Run {
    pub fn execute(self) -> Result<()> {
        let entry = self
            .plugin
            .as_ref()
            .map_or_else(|| Ok(Entry::protocol(&self.protocol)), |path| Entry::plugin(path))?;
        let groups = self.options.run(&[entry])?;
        let table = || {
            let applying =
                Metric::all().iter().filter(|metric| groups[0].estimate(metric.key).is_some());
            let rows: Vec<_> = applying
                .clone()
                .map(|metric| [vec![metric.key.to_owned()], cells(&groups, metric.key)].concat())
                .collect();
            let lines = table::align(&rows, 1);
            let explained = lines
                .lines()
                .zip(applying)
                .map(|(line, metric)| format!("{line}  {}\n", metric.help));
            format!("{}\n", output::printable(&groups[0].label)) + &explained.collect::<String>()
        };
        self.options.finish(&groups, || groups[0].to_json(), table)
    }
}

impl Compare {
    pub fn execute(mut self) -> Result<()> {
        let all = self.metrics == ["all"];
        let keys: Vec<&str> = match all {
            true => Metric::all().iter().map(|metric| metric.key).collect(),
            false => self.metrics.iter().map(|key| metric(key)).collect::<Result<_, _>>()?,
        };
        if self.protocols.is_empty() {
            self.protocols =
                Protocol::all().iter().map(|protocol| protocol.name().to_owned()).collect();
        }
        let protocols = self.protocols.iter().map(|spec| Ok(Entry::protocol(spec)));
        let entries: Vec<_> = protocols
            .chain(self.plugin.iter().map(|path| Entry::plugin(path)))
            .collect::<Result<_>>()?;
        for (index, Entry { label, plugin }) in entries.iter().enumerate() {
            if let Some(path) = plugin
                .as_ref()
                .filter(|_| entries[..index].iter().any(|other| other.label == *label))
            {
                return Err(format!(
                    "the scheme in {} is named {label:?}, as another in this comparison is",
                    path.display()
                )
                .into());
            }
        }
        let mut groups = self.options.run(&entries)?;
        let sign = if MORE_IS_BETTER.contains(&self.rank_by) { -1.0 } else { 1.0 };
        let rank = |group: &Group| {
            group.estimate(self.rank_by).map_or(f64::INFINITY, |estimate| sign * estimate.mean)
        };
        groups.sort_by(|a, b| rank(a).total_cmp(&rank(b)));

        let document = || {
            let labelled = groups.iter().map(|group| {
                let mut document = group.to_json();
                document["protocol"] = json!(group.label);
                document
            });
            json!({"schema": 1, "ranked_by": self.rank_by, "results": labelled.collect::<Json>()})
        };
        let applying: Vec<&str> = keys
            .into_iter()
            .filter(|key| groups.iter().any(|group| group.estimate(key).is_some()))
            .collect();
        let table = || if all { by_metric(&groups, &applying) } else { by_protocol(&groups, &applying) } + &format!("\nRanked by {}.\n", self.rank_by);
        self.options.finish(&groups, document, table)
    }
}

fn by_metric(groups: &[Group], keys: &[&str]) -> String {
    let heading = std::iter::once(String::new())
        .chain(groups.iter().map(|group| group.label.clone()))
        .collect();
    let rows = keys.iter().map(|key| [vec![(*key).to_owned()], cells(groups, key)].concat());
    table::align(&std::iter::once(heading).chain(rows).collect::<Vec<_>>(), 1)
}

/// Keys are broken at their first underscore, to keep the columns narrow.
fn by_protocol(groups: &[Group], keys: &[&str]) -> String {
    let hello = |group: &Group| {
        group.config()["hello_interval"]
            .as_f64()
            .map_or("-".to_owned(), |seconds| seconds.to_string())
    };
    let mut rows = vec![
        vec![String::new(), "hello_".to_owned()],
        vec!["protocol".to_owned(), "interval".to_owned()],
    ];
    rows.extend(groups.iter().map(|group| vec![group.label.clone(), hello(group)]));
    for key in keys {
        let (top, bottom) =
            key.split_at(key.find('_').filter(|_| key.len() > 8).map_or(0, |at| at + 1));
        let column = [top.to_owned(), bottom.to_owned()].into_iter().chain(cells(groups, key));
        rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
    }
    table::align(&rows, 1)
}
