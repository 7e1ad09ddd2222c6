//! The `select` command: relays on a graph that is given as a list of links.

use std::collections::VecDeque;
use std::path::PathBuf;

use clap::Args;
use relaykit::protocol::{Config, Datagram, Event, Node, Protocol};
use relaykit::select::{Minimum, Neighbourhood, WILL_DEFAULT, backbone_lower_bound};
use relaykit::trace::Graph;
use relaykit::types::{Addr, Time};
use serde_json::{Map, Value as Json, json};

use crate::{Result, jobs, output, table, trace};

/// The HELLO intervals for which a protocol runs before its choices are read.
const SETTLING: i64 = 90;
/// The most nodes and links on which a protocol is run, as opposed to a decision function.
const MAX_RUN: (usize, usize) = (2000, 100_000);

#[derive(Args)]
#[command(
    after_help = "Each row of the file is one symmetric link, such as `a,b`. Ties go by the order of the names.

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
    /// A scheme of your own, in a shared library
    #[arg(long, value_name = "FILE.so")]
    plugin: Option<PathBuf>,
    /// A setting of the protocol, mpr_coverage for mpr, or the file's encoding
    #[arg(long, value_name = "KEY=VALUE", value_parser = jobs::key_value)]
    set: Vec<(String, String)>,
    /// Steps of search for each node's smallest MPR set, after which a bound is given
    #[arg(long, value_name = "N", default_value_t = 20_000)]
    work_limit: u64,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

fn addr(node: usize) -> Addr {
    Addr(node as u32 + 1)
}

fn neighbourhood(graph: &Graph, node: usize) -> Result<Neighbourhood> {
    let mut around = Neighbourhood::new(addr(node));
    for next in graph.neighbours(node) {
        let inserted = around.insert(addr(next), WILL_DEFAULT, graph.neighbours(next).map(addr));
        inserted.map_err(|error| format!("node {:?} has {error}", graph.names()[node]))?;
    }
    Ok(around)
}

/// Runs real nodes on the graph, with no delay or loss. Returns each one's relays and whether it relays.
fn settle(graph: &Graph, config: &Config) -> Result<Vec<(Vec<Addr>, bool)>> {
    let count = graph.names().len();
    if count > MAX_RUN.0 || graph.links().count() > MAX_RUN.1 {
        return Err(format!(
            "a protocol is run on at most {} nodes and {} links; mpr and minimum take more",
            MAX_RUN.0, MAX_RUN.1
        )
        .into());
    }
    let mut nodes =
        (0..count).map(|node| Node::new(config, node as u64)).collect::<Result<Vec<_>, _>>()?;
    for (index, node) in nodes.iter_mut().enumerate() {
        node.interface_up(Time::ZERO, 0, addr(index), 65_535)?;
    }
    let interval = config
        .get("hello_interval")
        .and_then(|value| Time::from_secs_f64(value.to_string().parse().ok()?));
    let (end, port, mut warned) =
        (interval.unwrap_or_default() * SETTLING, config.protocol().port(), false);
    let next_due = |nodes: &[Node]| {
        nodes.iter().enumerate().filter_map(|(index, node)| Some((node.deadline()?, index))).min()
    };
    while let Some((now, due)) = next_due(&nodes).filter(|(now, _)| *now <= end) {
        nodes[due].handle_timeout(now)?;
        let mut speakers = VecDeque::from([due]);
        while let Some(from) = speakers.pop_front() {
            while let Some((to, ttl, payload)) = nodes[from]
                .poll_datagram()
                .map(|sent| (sent.destination, sent.ttl, sent.payload.to_vec()))
            {
                for next in
                    graph.neighbours(from).filter(|&next| to == Addr::BROADCAST || to == addr(next))
                {
                    nodes[next].handle_datagram(
                        now,
                        &Datagram::new(0, addr(from), to, port, ttl, &payload),
                    )?;
                    speakers.push_back(next);
                }
            }
            while let Some(event) = nodes[from].poll_event() {
                if let (Event::SchemeFault(fault), false) = (event, warned) {
                    output::tell(&format!("warning: node {:?}: {fault}", graph.names()[from]));
                    warned = true;
                }
            }
        }
    }
    nodes
        .iter_mut()
        .map(|node| Ok(node.view(end).map(|view| (view.relays, view.role.relays()))?))
        .collect()
}

impl Select {
    fn config(&self, settings: &[(String, String)]) -> Result<Config> {
        let mut config = match (&self.plugin, self.scheme.as_str()) {
            (Some(path), _) => jobs::load_plugin(path)?,
            (None, "mpr" | "minimum") => Config::new("olsr")?,
            (None, "olsr-cbl" | "cbl") => {
                return Err(
                    "CBL elects by positions, which a list of links lacks; use `relaykit run`"
                        .into(),
                );
            }
            (None, name) => Config::new(name).map_err(|_| {
                let others: Vec<_> = Protocol::all()
                    .iter()
                    .map(Protocol::name)
                    .filter(|name| *name != "olsr-cbl")
                    .collect();
                format!("unknown scheme {name:?}; choose from mpr, minimum, {}", others.join(", "))
            })?,
        };
        for (key, value) in settings {
            if self.plugin.is_none()
                && (self.scheme == "minimum" || (self.scheme == "mpr" && key != "mpr_coverage"))
            {
                return Err(format!("{} has no setting {key:?}", self.scheme).into());
            }
            config.set(key, value)?;
        }
        Ok(config)
    }

    pub fn execute(self) -> Result<()> {
        let (reading, settings): (Vec<_>, Vec<_>) =
            self.set.iter().cloned().partition(|(key, _)| key == "encoding");
        let config = self.config(&settings)?;
        let graph = Graph::open(&self.file, &trace::read_options(&reading)?)?;
        graph.warnings().iter().for_each(|warning| output::tell(&format!("warning: {warning}")));
        let scheme = if self.plugin.is_some() { config.name() } else { &self.scheme };
        let is_function = self.plugin.is_none() && matches!(scheme, "mpr" | "minimum");
        let settled = if is_function { None } else { Some(settle(&graph, &config)?) };
        let coverage = config
            .get("mpr_coverage")
            .and_then(|value| value.to_string().parse().ok())
            .unwrap_or(1);

        let mut rows = Vec::new();
        for node in 0..graph.names().len() {
            let mut around = neighbourhood(&graph, node)?;
            let minimum = around.minimum_mpr(self.work_limit);
            let relays = match &settled {
                Some(settled) => settled[node].0.clone(),
                None if scheme == "mpr" => around.mpr(coverage).to_vec(),
                None => minimum.relays.clone(),
            };
            rows.push(Row { uncovered: around.uncovered(&relays).len(), relays, minimum });
        }
        let mut relaying: Vec<Addr> = match &settled {
            // Schemes that name their relays only in messages have no role to show for it.
            Some(settled)
                if settled.iter().any(|(_, relays)| *relays)
                    && config.protocol().routes()
                    && !config.protocol().is_reactive() =>
            {
                (0..settled.len()).filter(|&node| settled[node].1).map(addr).collect()
            }
            _ => rows.iter().flat_map(|row| row.relays.clone()).collect(),
        };
        relaying.sort_unstable();
        relaying.dedup();
        let bound = backbone_lower_bound(
            &graph.links().map(|(a, b)| (addr(a), addr(b))).collect::<Vec<_>>(),
        );
        let outcome = Outcome { graph: &graph, scheme, rows, relaying, bound };
        if self.json {
            output::print_json(&outcome.to_json())
        } else {
            output::print(&outcome.to_table())
        }
    }
}

struct Row {
    relays: Vec<Addr>,
    uncovered: usize,
    minimum: Minimum,
}

struct Outcome<'a> {
    graph: &'a Graph,
    scheme: &'a str,
    rows: Vec<Row>,
    relaying: Vec<Addr>,
    bound: usize,
}

impl Outcome<'_> {
    fn names(&self, addrs: &[Addr]) -> Vec<&str> {
        addrs.iter().map(|addr| self.graph.names()[addr.0 as usize - 1].as_str()).collect()
    }

    fn to_json(&self) -> Json {
        let by_node = |value: &dyn Fn(&Row) -> Json| -> Map<_, _> {
            self.graph.names().iter().cloned().zip(self.rows.iter().map(value)).collect()
        };
        json!({
            "schema": 1,
            "scheme": self.scheme,
            "relays": by_node(&|row| json!(self.names(&row.relays))),
            "uncovered": by_node(&|row| json!(row.uncovered)),
            "minimum": by_node(&|Row { minimum, .. }| json!({"relays": self.names(&minimum.relays), "lower_bound": minimum.lower_bound, "exact": minimum.is_exact()})),
            "relaying": self.names(&self.relaying),
            "backbone_lower_bound": self.bound,
        })
    }

    fn to_table(&self) -> String {
        let row = |(name, Row { relays, uncovered, minimum }): (&String, &Row)| {
            let least = format!(
                "{}{}",
                if minimum.is_exact() { "" } else { "at least " },
                minimum.lower_bound
            );
            vec![
                name.clone(),
                self.names(relays).join(" "),
                relays.len().to_string(),
                least,
                uncovered.to_string(),
            ]
        };
        let heading = ["node", self.scheme, "count", "smallest MPR set", "two-hop uncovered"]
            .map(str::to_owned)
            .to_vec();
        let rows: Vec<_> = std::iter::once(heading)
            .chain(self.graph.names().iter().zip(&self.rows).map(row))
            .collect();
        let (relaying, nodes) = (self.relaying.len(), self.rows.len());
        format!(
            "{}\n{relaying} of {nodes} nodes relay. A connected backbone needs at least {}.\n",
            table::align(&rows, 2),
            self.bound
        )
    }
}
