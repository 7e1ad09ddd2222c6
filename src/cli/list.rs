//! The `list` command: names, defaults and help, from the same registries that check them.

use clap::Args;
use serde_json::{Map, json};

use crate::cli::{Result, output, plugin, table};
use crate::metrics::{Metric, Simulator};
use crate::protocol::{Config, Protocol};
use crate::trace::{ReadOptions, Scenario};
use crate::types::Setting;

#[derive(Args)]
#[command(
    after_help = "Examples:\n  relaykit list\n  relaykit list olsr-cbl\n  relaykit list settings"
)]
pub struct List {
    /// A protocol, plug-in or scenario for its settings, "settings" for those of a run, or "metrics"
    topic: Option<String>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

/// One thing that can be named on the command line.
struct Entry {
    name: &'static str,
    /// Only a setting has one.
    default: Option<String>,
    help: String,
}

struct Section {
    heading: &'static str,
    entries: Vec<Entry>,
}

fn settings(heading: &'static str, settings: impl Iterator<Item = &'static Setting>) -> Section {
    let entry = |setting: &Setting| Entry {
        name: setting.name(),
        default: Some(setting.default()),
        help: format!("{} Takes {}.", setting.help(), setting.accepts()),
    };
    Section { heading, entries: settings.map(entry).collect() }
}

fn names(
    heading: &'static str,
    names: impl Iterator<Item = (&'static str, &'static str)>,
) -> Section {
    let entry = |(name, help): (_, &str)| Entry { name, default: None, help: help.to_owned() };
    Section { heading, entries: names.map(entry).collect() }
}

fn scenario_settings(scenario: &Scenario) -> Section {
    let entries = scenario.settings().into_iter().map(|setting| Entry {
        name: setting.name,
        default: Some(setting.value.to_string()),
        help: setting.help.to_owned(),
    });
    Section { heading: scenario.name(), entries: entries.collect() }
}

fn run_settings() -> Vec<Section> {
    let has =
        |simulator: Simulator, name| simulator.settings().any(|setting| setting.name() == name);
    let (ideal, csma, ns3) = (Simulator::Ideal, Simulator::Csma, Simulator::Ns3);
    let reading = ReadOptions::settings().into_iter().map(|setting| Entry {
        name: setting.name,
        default: Some(setting.default.to_owned()),
        help: setting.help.to_owned(),
    });
    vec![
        settings("run", ideal.settings().filter(|setting| has(ns3, setting.name()))),
        settings("ideal", ideal.settings().filter(|setting| !has(ns3, setting.name()))),
        settings("csma", csma.settings().filter(|setting| !has(ideal, setting.name()))),
        settings("ns3", ns3.settings().filter(|setting| !has(ideal, setting.name()))),
        Section { heading: "trace", entries: reading.collect() },
    ]
}

impl List {
    fn sections(&self) -> Result<Vec<Section>> {
        let protocols = || {
            names(
                "protocols",
                Protocol::all().iter().map(|protocol| (protocol.name(), protocol.help())),
            )
        };
        Ok(match self.topic.as_deref() {
            None => vec![protocols(), names("scenarios", Scenario::names())],
            Some("protocols") => vec![protocols()],
            Some("scenarios") => vec![names("scenarios", Scenario::names())],
            Some("settings") => run_settings(),
            Some("metrics") => {
                vec![names("metrics", Metric::all().iter().map(|metric| (metric.key, metric.help)))]
            }
            Some(file) if file.contains(['.', '/']) => {
                let config = plugin::load(file)?;
                vec![settings(config.protocol().name(), config.settings())]
            }
            Some(name) => match (Config::new(name), Scenario::new(name)) {
                (Ok(config), _) => vec![settings(config.protocol().name(), config.settings())],
                (_, Ok(scenario)) => vec![scenario_settings(&scenario)],
                _ => {
                    let others = r#""settings" or "metrics"; see `relaykit list`"#;
                    return Err(format!("{name:?} is no protocol or scenario, nor {others}").into());
                }
            },
        })
    }

    pub fn execute(self) -> Result<()> {
        let sections = self.sections()?;
        if self.json {
            let entry = |Entry { name, default, help }| json!({"name": name, "default": default, "help": help});
            let section = |Section { heading, entries }| {
                (heading.to_owned(), entries.into_iter().map(entry).collect())
            };
            return output::print_json(&Map::from_iter(sections.into_iter().map(section)).into());
        }
        for Section { heading, entries } in sections {
            let cells = |Entry { name, default, help }| {
                [Some(format!("  {name}")), default, Some(help)].into_iter().flatten().collect()
            };
            let rows: Vec<_> = entries.into_iter().map(cells).collect();
            output::print(&format!("{heading}:\n{}\n", table::align(&rows, 3)))?;
        }
        match self.topic {
            None => output::print(
                "Runs also take the protocol oracle, a bound that routes on the true channel.\n\
                 `relaykit list NAME` gives the settings of one. See also `list settings` and `list metrics`.\n",
            ),
            Some(_) => Ok(()),
        }
    }
}
