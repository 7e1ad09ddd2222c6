//! The `select` command: relays on a graph that is given as a list of links.

use std::path::PathBuf;

use clap::Args;

use crate::cli::terminal::Terminal;
use crate::cli::{Result, output, plugin, table, trace};
use crate::study::internal::key_value;
use crate::study::{Choice, Scheme, Selection};
use crate::trace::Graph;

#[derive(Args)]
#[command(
    after_help = "Each row of the file is one symmetric link, such as `a,b`. A matrix, GraphML, NetJSON and
olsrd's txtinfo are read too. Ties go by the order of the names.

Examples:
  relaykit select --scheme mpr edges.csv --json
  relaykit select --scheme clsf edges.csv
  relaykit select --plugin ./mine.so edges.csv"
)]
pub struct Select {
    /// The links
    #[arg(value_name = "EDGES.csv")]
    file: PathBuf,
    /// mpr, minimum, or a protocol, which is run on the graph until it has settled
    #[arg(long, value_name = "NAME", default_value = "mpr", conflicts_with = "plugin")]
    scheme: String,
    /// A scheme of your own, FILE.so or FILE.py with any :key=value
    #[arg(long, value_name = "FILE")]
    plugin: Option<String>,
    /// A setting of the protocol, mpr_coverage for mpr, or the file's encoding, columns, format or strict
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_value)]
    set: Vec<(String, String)>,
    /// Steps of search for each node's smallest MPR set, after which a bound is given
    #[arg(long, value_name = "N", default_value_t = Scheme::DEFAULT_WORK_LIMIT)]
    work_limit: u64,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

impl Select {
    pub fn execute(self) -> Result<()> {
        let (reading, settings): (Vec<_>, Vec<_>) =
            self.set.iter().cloned().partition(|(key, _)| {
                ["encoding", "columns", "format", "strict"].contains(&key.as_str())
            });
        let mut scheme = match &self.plugin {
            Some(path) => Scheme::from_config(plugin::load(path)?),
            None => Scheme::new(&self.scheme)?,
        };
        settings.iter().try_for_each(|(key, value)| scheme.set(key, value))?;
        scheme.set_work_limit(self.work_limit);
        let graph = Graph::open(&self.file, &trace::read_options(&reading)?)?;
        output::warn(graph.warnings());
        let selection = scheme.select(&graph, &Terminal::new(true))?;
        match self.json {
            true => output::print_line(&selection.to_json()),
            false => output::print(&to_table(graph.names(), &selection)),
        }
    }
}

fn to_table(names: &[String], selection: &Selection) -> String {
    let row = |(name, choice): (&String, &Choice)| {
        let relays: Vec<_> = choice.relays.iter().map(|&relay| names[relay].as_str()).collect();
        let doubt = if choice.minimum_is_exact { "" } else { "at least " };
        vec![
            name.clone(),
            relays.join(" "),
            relays.len().to_string(),
            format!("{doubt}{}", choice.minimum_lower_bound),
            choice.uncovered.to_string(),
        ]
    };
    let heading = ["node", selection.scheme(), "count", "smallest MPR set", "two-hop uncovered"];
    let mut rows = vec![heading.map(str::to_owned).to_vec()];
    rows.extend(names.iter().zip(selection.choices()).map(row));
    format!(
        "{}\n{} of {} nodes relay. A connected backbone needs at least {}.\n",
        table::align(&rows, 2),
        selection.relaying().len(),
        names.len(),
        selection.backbone_lower_bound()
    )
}
