//! The `list` command: names, defaults and help, from the same registries that check them.

use clap::Args;
use relaykit::metrics::{Metric, Simulator};
use relaykit::protocol::{Config, Protocol};
use relaykit::trace::{ReadOptions, Scenario};
use relaykit::types::Setting;
use serde_json::{Map, json};

use crate::{Result, output, table};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  relaykit list\n  relaykit list olsr-cbl\n  relaykit list settings"
)]
pub struct List {
    /// A protocol or scenario for its settings, "settings" for those of a run, or "metrics"
    topic: Option<String>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

/// A heading, and under it names with their default, if they have one, and help.
type Section = (String, Vec<(&'static str, Option<String>, String)>);

fn settings(heading: &str, settings: impl Iterator<Item = &'static Setting>) -> Section {
    let row = |setting: &Setting| {
        (
            setting.name(),
            Some(setting.default()),
            format!("{} Takes {}.", setting.help(), setting.accepts()),
        )
    };
    (heading.to_owned(), settings.map(row).collect())
}

fn names(heading: &str, names: impl Iterator<Item = (&'static str, &'static str)>) -> Section {
    (heading.to_owned(), names.map(|(name, help)| (name, None, help.to_owned())).collect())
}

fn run_settings() -> Vec<Section> {
    let has =
        |simulator: Simulator, name| simulator.settings().any(|setting| setting.name() == name);
    let (ideal, ns3) = (Simulator::Ideal, Simulator::Ns3);
    let reading = ReadOptions::settings()
        .into_iter()
        .map(|setting| (setting.name, Some(setting.default.to_owned()), setting.help.to_owned()));
    vec![
        settings("run", ideal.settings().filter(|setting| has(ns3, setting.name()))),
        settings("ideal", ideal.settings().filter(|setting| !has(ns3, setting.name()))),
        settings("ns3", ns3.settings().filter(|setting| !has(ideal, setting.name()))),
        ("trace".to_owned(), reading.collect()),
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
            Some("metrics") => vec![names("metrics", Metric::all().iter().map(|metric| (metric.key, metric.help)))],
            Some(name) => match (Config::new(name), Scenario::new(name)) {
                (Ok(config), _) => vec![settings(config.protocol().name(), config.settings())],
                (_, Ok(scenario)) => {
                    let rows = scenario.settings().into_iter().map(|setting| (setting.name, Some(setting.value.to_string()), setting.help.to_owned()));
                    vec![(scenario.name().to_owned(), rows.collect())]
                }
                _ => return Err(format!("{name:?} is no protocol or scenario, nor \"settings\" or \"metrics\"; see `relaykit list`").into()),
            },
        })
    }

    pub fn execute(self) -> Result<()> {
        let sections = self.sections()?;
        if self.json {
            let entries = sections.into_iter().map(|(heading, rows)| {
                (heading, rows.into_iter().map(|(name, default, help)| json!({"name": name, "default": default, "help": help})).collect())
            });
            return output::print_json(&Map::from_iter(entries).into());
        }
        for (heading, rows) in sections {
            let cells = |(name, default, help): (&str, Option<String>, String)| {
                [Some(format!("  {name}")), default, Some(help)].into_iter().flatten().collect()
            };
            output::print(&format!(
                "{heading}:\n{}\n",
                table::align(&rows.into_iter().map(cells).collect::<Vec<_>>(), 3)
            ))?;
        }
        match self.topic {
            None => output::print(
                "`relaykit list NAME` gives the settings of one. See also `list settings` and `list metrics`.\n",
            ),
            Some(_) => Ok(()),
        }
    }
}
