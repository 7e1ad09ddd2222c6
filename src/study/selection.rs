//! Relays on a fixed graph, by a decision function or by a whole protocol.

use serde_json::{Map, Value as Json, json};

use super::error::{Error, Result};
use super::observer::{Notice, Observer};
use crate::protocol::settings::HELLO_INTERVAL;
use crate::protocol::{Config, Protocol};
use crate::select::whole_graph::WholeGraph;
use crate::select::{Neighbourhood, WILL_DEFAULT, backbone_lower_bound};
use crate::sim::run_on_graph;
use crate::trace::Graph;
use crate::types::{Addr, Time, Value};

/// The HELLO intervals for which a protocol runs before its choices are read.
const SETTLING: i64 = 90;
/// The most nodes and links on which a protocol is run, as opposed to a decision function.
const MAX_RUN_NODES: usize = 2000;
const MAX_RUN_LINKS: usize = 100_000;

fn addr(node: usize) -> Addr {
    Addr(node as u32 + 1)
}

/// The places in the graph of the nodes that [`addr`] gave these addresses.
fn places(addrs: &[Addr]) -> Vec<usize> {
    addrs.iter().map(|addr| addr.0 as usize - 1).collect()
}

fn neighbourhood(graph: &Graph, node: usize) -> Result<Neighbourhood> {
    let mut around = Neighbourhood::with_capacity(addr(node), graph.neighbours(node).count());
    for next in graph.neighbours(node) {
        let inserted = around.insert(addr(next), WILL_DEFAULT, graph.neighbours(next).map(addr));
        inserted.map_err(|error| {
            Error::Request(format!("node {:?} has {error}", graph.names()[node]))
        })?;
    }
    Ok(around)
}

/// Runs real nodes on the graph, with no delay or loss. Returns each one's relays and whether it relays.
fn settle(
    graph: &Graph,
    config: &Config,
    observer: &dyn Observer,
) -> Result<Vec<(Vec<Addr>, bool)>> {
    let count = graph.names().len();
    if count > MAX_RUN_NODES || graph.links().count() > MAX_RUN_LINKS {
        return Err(Error::Request(format!(
            "a protocol is run on at most {} nodes and {} links; mpr and minimum take more",
            MAX_RUN_NODES, MAX_RUN_LINKS
        )));
    }
    // A protocol that sends no HELLO has nothing to settle.
    let settings = &config.settings;
    let interval =
        if settings.has(HELLO_INTERVAL) { settings.get(HELLO_INTERVAL) } else { Time::ZERO };
    let mut warned = false;
    let warn_once = |node: usize, fault: &str| {
        if !std::mem::replace(&mut warned, true) {
            observer.notice(&Notice::warning(format!("node {:?}: {fault}", graph.names()[node])));
        }
    };
    let views = run_on_graph(graph, config, addr(0), interval * SETTLING, warn_once)?;
    Ok(views.into_iter().map(|view| (view.relays, view.role.relays())).collect())
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    /// The heuristic of RFC 3626, section 8.3.1.
    Mpr,
    /// The smallest set of multipoint relays that the search finds.
    Minimum,
    /// Whole nodes run until their choices have settled.
    Protocol,
}

/// A way to select relays on a graph of symmetric links. Ties go by the order of the nodes' names.
///
/// ```
/// use relaykit::study::Scheme;
/// use relaykit::trace::{Graph, ReadOptions};
///
/// let graph = Graph::read("a,b\nb,c\n".as_bytes(), &ReadOptions::default())?;
/// let selection = Scheme::new("mpr")?.select(&graph, &())?;
/// assert_eq!(selection.choices()[0].relays, [1]);
/// assert_eq!(graph.names()[1], "b");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scheme {
    name: String,
    method: Method,
    config: Config,
    work_limit: u64,
}

impl Scheme {
    /// The steps of search for each node's smallest set of multipoint relays (MPRs), by default.
    pub const DEFAULT_WORK_LIMIT: u64 = 20_000;

    /// `mpr`, `minimum`, or a protocol, which is run on the graph until it has settled.
    pub fn new(name: &str) -> Result<Scheme, Error> {
        let (method, config) = match name {
            "mpr" => (Method::Mpr, Config::new("olsr")?),
            "minimum" => (Method::Minimum, Config::new("olsr")?),
            "olsr-cbl" | "cbl" => {
                return Err(Error::Request(
                    "CBL elects by positions, which a list of links lacks; use `relaykit run`"
                        .into(),
                ));
            }
            _ => (Method::Protocol, Config::new(name).map_err(|_| unknown_scheme(name))?),
        };
        Ok(Scheme { name: name.to_owned(), method, ..Scheme::from_config(config) })
    }

    /// Runs this configuration, for instance one with a scheme of your own.
    pub fn from_config(config: Config) -> Scheme {
        Scheme {
            name: config.name().to_owned(),
            method: Method::Protocol,
            config,
            work_limit: Scheme::DEFAULT_WORK_LIMIT,
        }
    }

    /// Gives one of the protocol's settings a value. `mpr` has only `mpr_coverage`, and `minimum`
    /// has none.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        match (self.method, key) {
            (Method::Protocol, _) | (Method::Mpr, "mpr_coverage") => {
                Ok(self.config.set(key, value)?)
            }
            _ => Err(Error::Request(format!("{} has no setting {key:?}", self.name))),
        }
    }

    /// Limits the search for each node's smallest MPR set, after which a bound is given.
    pub fn set_work_limit(&mut self, steps: u64) {
        self.work_limit = steps;
    }

    /// Selects every node's relays. `observer` is warned if a scheme of your own fails.
    pub fn select(&self, graph: &Graph, observer: &dyn Observer) -> Result<Selection, Error> {
        let settled = match self.method {
            Method::Protocol => settle(graph, &self.config, observer)?,
            Method::Mpr | Method::Minimum => Vec::new(),
        };
        let (settled_relays, has_relay_role): (Vec<_>, Vec<_>) = settled.into_iter().unzip();
        let coverage = self.coverage();
        let choice = |node| {
            let mut around = neighbourhood(graph, node)?;
            let minimum = around.minimum_mpr(self.work_limit);
            let relays = match self.method {
                Method::Mpr => around.mpr(coverage).to_vec(),
                Method::Minimum => minimum.relays.clone(),
                Method::Protocol => Vec::clone(&settled_relays[node]),
            };
            Ok(Choice {
                relays: places(&relays),
                uncovered: around.uncovered(&relays).len(),
                minimum: places(&minimum.relays),
                minimum_lower_bound: minimum.lower_bound,
                minimum_is_exact: minimum.is_exact(),
            })
        };
        let choices = (0..graph.names().len()).map(choice).collect::<Result<Vec<_>>>()?;
        let links: Vec<_> = graph.links().map(|(a, b)| (addr(a), addr(b))).collect();
        Ok(Selection {
            scheme: self.name.clone(),
            names: graph.names().to_vec(),
            relaying: self.relaying(&choices, &has_relay_role),
            choices,
            backbone_lower_bound: backbone_lower_bound(&links),
        })
    }

    /// Only each node's relays, as places in [`Graph::names`], without the search for the smallest sets.
    pub fn relays(&self, graph: &Graph, observer: &dyn Observer) -> Result<Vec<Vec<usize>>, Error> {
        let (nodes, coverage) = (0..graph.names().len(), self.coverage());
        match self.method {
            Method::Mpr => {
                let mut whole = WholeGraph::new(graph.rows());
                let of_large = |node| Ok(places(neighbourhood(graph, node)?.mpr(coverage)));
                nodes
                    .map(|node| whole.mpr(node, coverage).map_or_else(|| of_large(node), Ok))
                    .collect()
            }
            Method::Minimum => nodes
                .map(|node| {
                    Ok(places(&neighbourhood(graph, node)?.minimum_mpr(self.work_limit).relays))
                })
                .collect(),
            Method::Protocol => Ok(settle(graph, &self.config, observer)?
                .iter()
                .map(|(relays, _)| places(relays))
                .collect()),
        }
    }

    fn coverage(&self) -> usize {
        match self.config.get("mpr_coverage") {
            Some(Value::Integer(coverage)) => coverage.try_into().unwrap_or(1),
            _ => 1,
        }
    }

    /// The nodes in a relay role. A scheme that names its relays only in messages has no role to
    /// show for it, so there they are the nodes that some other has chosen.
    fn relaying(&self, choices: &[Choice], has_relay_role: &[bool]) -> Vec<usize> {
        if has_relay_role.contains(&true) && self.config.protocol().structure.announces_roles() {
            return (0..choices.len()).filter(|&node| has_relay_role[node]).collect();
        }
        let mut chosen: Vec<_> = choices.iter().flat_map(|it| &it.relays).copied().collect();
        chosen.sort_unstable();
        chosen.dedup();
        chosen
    }
}

fn unknown_scheme(name: &str) -> Error {
    let protocols = Protocol::all().iter().map(Protocol::name).filter(|name| *name != "olsr-cbl");
    let protocols = Vec::from_iter(protocols).join(", ");
    Error::Request(format!("unknown scheme {name:?}; choose from mpr, minimum, {protocols}"))
}

/// What one node chose, beside the best that it could have. Nodes are places in [`Graph::names`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// Its relays.
    pub relays: Vec<usize>,
    /// How many of its two-hop neighbours they do not reach.
    pub uncovered: usize,
    /// The smallest set of multipoint relays (MPRs) that was found for it.
    pub minimum: Vec<usize>,
    /// No MPR set of this node has fewer members.
    pub minimum_lower_bound: usize,
    /// Whether `minimum` was proven to be smallest within the work limit.
    pub minimum_is_exact: bool,
}

/// What a [`Scheme`] selected on a graph.
#[derive(Clone, Debug)]
pub struct Selection {
    scheme: String,
    names: Vec<String>,
    choices: Vec<Choice>,
    relaying: Vec<usize>,
    backbone_lower_bound: usize,
}

impl Selection {
    /// The scheme's name.
    pub fn scheme(&self) -> &str {
        &self.scheme
    }

    /// Each node's choice, in the order of [`Graph::names`].
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    /// The nodes that relay, as places in [`Graph::names`], in rising order.
    pub fn relaying(&self) -> &[usize] {
        &self.relaying
    }

    /// A proven lower bound on the relays that a connected backbone needs.
    pub fn backbone_lower_bound(&self) -> usize {
        self.backbone_lower_bound
    }

    /// The document that `relaykit select --json` prints.
    pub fn to_json(&self) -> String {
        let named = |nodes: &[usize]| Json::from_iter(nodes.iter().map(|&at| &*self.names[at]));
        let by_node = |value: &dyn Fn(&Choice) -> Json| -> Map<_, _> {
            self.names.iter().cloned().zip(self.choices.iter().map(value)).collect()
        };
        let minimum = |choice: &Choice| {
            json!({
                "relays": named(&choice.minimum),
                "lower_bound": choice.minimum_lower_bound,
                "exact": choice.minimum_is_exact,
            })
        };
        let document = json!({
            "schema": 1,
            "scheme": self.scheme,
            "relays": by_node(&|choice| named(&choice.relays)),
            "uncovered": by_node(&|choice| json!(choice.uncovered)),
            "minimum": by_node(&minimum),
            "relaying": named(&self.relaying),
            "backbone_lower_bound": self.backbone_lower_bound,
        });
        format!("{document:#}")
    }
}
