//! The `run` and `compare` commands.

mod log;
mod tables;

use std::path::PathBuf;

use clap::Args;

use self::log::LogOptions;
use crate::cli::markup::MarkupOptions;
use crate::cli::terminal::Terminal;
use crate::cli::{Result, output, plugin};
use crate::metrics::{Metric, Simulator};
use crate::protocol::Protocol;
use crate::study::internal::{Table, caption, key_value, simulator, write_text};
use crate::study::{Comparison, Ranking, Runner};

/// What `run` and `compare` share. Values stay text here, so that one place checks them all.
#[derive(Args)]
#[command(allow_negative_numbers = true)]
struct Options {
    /// A mobility file: SUMO FCD, ns-2, BonnMotion, GPX, GeoLife or a time,id,x,y table, gzipped or not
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
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=Comparison::MAX_SEEDS))]
    seeds: u64,
    /// Any other setting; see `relaykit list`. It goes to the protocols that have it
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_value)]
    set: Vec<(String, String)>,
    /// ideal, which has no MAC; csma, a fast model of 802.11p; or ns3, which runs relaykit-ns3 over 802.11p
    #[arg(long, value_name = "NAME", default_value = "ideal", value_parser = simulator)]
    simulator: Simulator,
    /// Runs at a time [default: one for each core]
    #[arg(long, short, value_name = "N", visible_alias = "threads")]
    jobs: Option<usize>,
    /// Print one JSON document
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV, a row for each protocol
    #[arg(long, conflicts_with_all = ["markdown", "latex"])]
    csv: bool,
    #[command(flatten)]
    markup: MarkupOptions,
    /// Also write an offline HTML page with plots and a replay
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Also write a row for each packet, flow, reception, change of role and sample, as CSV files
    #[arg(long, value_name = "DIR")]
    records: Option<PathBuf>,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

#[derive(Args)]
#[command(after_help = "Examples:
  relaykit run --protocol olsr-cbl --trace S3.fcd.xml --warmup 150
  relaykit run --protocol olsr --scenario waypoint --set nodes=80 --set link_feedback=true --seeds 10 --json
  relaykit run --protocol olsr --log links,relays --log-nodes 10.0.0.7 --log-from 200 --log-until 210")]
pub struct Run {
    /// The protocol; see `relaykit list`
    #[arg(long, value_name = "P", default_value = "olsr", conflicts_with = "plugin")]
    protocol: String,
    /// A scheme of your own, FILE.so or FILE.py with any :key=value, in place of a protocol
    #[arg(long, value_name = "FILE")]
    plugin: Option<String>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    log: LogOptions,
}

#[derive(Args)]
#[command(after_help = "Examples:
  relaykit compare
  relaykit compare --protocols olsr,olsr:link_feedback=true,olsr-cbl --hello 1 --seeds 5
  relaykit compare --trace city.fcd.xml.gz --range 300 --report city.html
  relaykit compare --protocols olsr,olsr-backbone --plugin mine.so --plugin mine.py:alpha=0.3
  relaykit compare --simulator ns3 --protocols ns3-olsr,olsr --snapshot 300")]
pub struct Compare {
    /// Each a name, or name:key=value with settings of its own [default: all]
    #[arg(long, value_name = "P,Q,...", value_delimiter = ',')]
    protocols: Vec<String>,
    /// A scheme of your own, FILE.so or FILE.py with any :key=value, to rank beside them; it may be repeated
    #[arg(long, value_name = "FILE")]
    plugin: Vec<String>,
    /// The metric to rank by, best first [default: delivery for routing, reach for flooding]
    #[arg(long, value_name = "KEY", value_parser = metric)]
    rank_by: Option<&'static Metric>,
    /// The protocol from which paired differences are taken [default: the first]
    #[arg(long, value_name = "P")]
    baseline: Option<String>,
    /// The table's columns, or "all"
    #[arg(long, value_name = "KEY,...", value_delimiter = ',')]
    metrics: Vec<String>,
    #[command(flatten)]
    options: Options,
}

fn metric(key: &str) -> Result<&'static Metric, String> {
    Metric::find(key)
        .ok_or_else(|| format!("there is no metric {key:?}; see `relaykit list metrics`"))
}

impl Options {
    /// The comparison that the options describe, with no protocol yet.
    fn comparison(&self) -> Comparison {
        let mut comparison = Comparison::new(self.simulator);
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
        for (key, value) in flags {
            if let Some(value) = value {
                comparison.set(key, value);
            }
        }
        for (key, value) in &self.set {
            comparison.set(key, value);
        }
        comparison.set_seeds(self.seed, self.seeds).set_plugins(plugin::loader());
        if let Some(folder) = &self.records {
            comparison.keep_records(folder);
        }
        if self.report.is_some() {
            comparison.keep_replay();
        }
        comparison
    }

    /// Runs the comparison, writes its report, and prints it in the form that was asked for.
    fn execute(
        &self,
        comparison: &Comparison,
        json: impl FnOnce(&Ranking) -> String,
        tables: impl FnOnce(&Ranking) -> Vec<Table>,
    ) -> Result<()> {
        comparison.check()?;
        if let Some(path) = &self.report {
            comparison.check_output(path)?;
        }
        let terminal = Terminal::new(self.quiet);
        let ranking =
            comparison.run(&Runner::new(&terminal).with_threads(self.jobs.unwrap_or(0)))?;
        if let Some(path) = &self.report {
            // A scheme may have read it as it ran.
            comparison.check_output(path)?;
            write_text(path, &ranking.to_html())?;
        }
        if self.json {
            output::print_line(&json(&ranking))?;
        } else if self.csv {
            let mut csv = Vec::new();
            ranking.write_csv(&mut csv)?;
            output::print(&String::from_utf8(csv)?)?;
        } else {
            output::print(&self.markup.lay_out(
                &caption(ranking.groups()),
                &tables(&ranking),
                &ranking.warnings(),
            ))?;
        }
        Ok(())
    }
}

impl Run {
    pub fn execute(mut self) -> Result<()> {
        let mut comparison = self.options.comparison();
        if let Some(log) = self.log.log()? {
            comparison.set_log(log);
            // The bar would be drawn among the lines.
            self.options.quiet = true;
        }
        match &self.plugin {
            Some(plugin) => comparison.add_plugin_file(plugin)?,
            None => comparison.add_protocol(&self.protocol),
        };
        let json = |ranking: &Ranking| ranking.groups()[0].to_json();
        self.options.execute(&comparison, json, |ranking| vec![tables::by_metric(ranking.groups())])
    }
}

impl Compare {
    pub fn execute(self) -> Result<()> {
        let all = self.metrics == ["all"];
        let named = self.metrics.iter().filter(|_| !all).map(|key| metric(key).map(|it| it.key));
        let columns: Vec<_> = named.collect::<Result<_, _>>()?;
        let mut comparison = self.options.comparison();
        if let Some(metric) = self.rank_by {
            comparison.rank_by(metric);
        }
        if let Some(label) = &self.baseline {
            comparison.set_baseline(label);
        }
        let protocols: Vec<&str> = match self.protocols.is_empty() {
            true => Protocol::all().iter().map(Protocol::name).collect(),
            false => self.protocols.iter().map(String::as_str).collect(),
        };
        for protocol in protocols {
            comparison.add_protocol(protocol);
        }
        for plugin in &self.plugin {
            comparison.add_plugin_file(plugin)?;
        }
        let tables = |ranking: &Ranking| {
            let mut tables = ranking.tables(&columns);
            tables.extend(all.then(|| tables::by_metric(ranking.groups())));
            tables
        };
        self.options.execute(&comparison, Ranking::to_json, tables)
    }
}
