//! The lines between a node and an interpreter. JSON has no infinity, so `null` stands for it.

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use crate::protocol::custom::{
    Carries, Flood, FloodKind, Hooks, Outline, Parameter, Peer, Surroundings,
};
use crate::types::{Addr, Motion};

type Moving = Option<[f64; 4]>;

fn moving(motion: Option<Motion>) -> Moving {
    motion.map(|it| [it.position.x, it.position.y, it.speed, it.heading])
}

fn numbers(addrs: &[Addr]) -> Vec<u32> {
    addrs.iter().map(|addr| addr.0).collect()
}

/// The fields of Python's `Peer`, in their order. There are too many peers to name each field.
#[derive(Serialize)]
struct PeerRow<'a>(
    u32,
    u8,
    Vec<u32>,
    f64,
    Option<f64>,
    Option<f64>,
    bool,
    bool,
    &'a [u8],
    Moving,
    Option<f64>,
    Option<f64>,
);

impl PeerRow<'_> {
    fn of(peer: &Peer) -> PeerRow<'_> {
        PeerRow(
            peer.addr.0,
            peer.willingness,
            numbers(&peer.links),
            peer.link_age,
            peer.quality,
            peer.signal,
            peer.is_selector,
            peer.was_chosen,
            &peer.extra,
            moving(peer.motion),
            peer.energy,
            peer.connection_time,
        )
    }
}

/// The fields of Python's `Flood`.
pub fn flood(flood: &Flood) -> Json {
    let kind = match flood.kind {
        FloodKind::Message => "message",
        FloodKind::Topology => "topology",
        FloodKind::Request => "request",
    };
    json!({
        "kind": kind,
        "originator": flood.originator.0,
        "sequence": flood.sequence,
        "sender": flood.sender.0,
        "hops": flood.hops,
        "copies": flood.copies,
        "signal": flood.signal,
        "by_default": flood.by_default,
    })
}

#[derive(Default, Serialize)]
pub struct Request<'a> {
    hook: &'static str,
    node: u64,
    now: f64,
    own: u32,
    motion: Moving,
    energy: Option<f64>,
    range: f64,
    was_elected: bool,
    seed: u64,
    parameters: &'a [f64],
    /// These two are left out while they are those of the last call.
    neighbours: Option<Vec<PeerRow<'a>>>,
    two_hop: Option<Vec<(u32, Vec<u32>)>>,
    /// What the hook is asked about, if it takes more than the surroundings.
    subject: Json,
}

impl<'a> Request<'a> {
    pub fn new(hook: &'static str, node: u64) -> Self {
        Request { hook, node, ..Request::default() }
    }

    pub fn about(self, around: &'a Surroundings, with_neighbours: bool, subject: Json) -> Self {
        let far = || around.two_hop.iter().map(|far| (far.addr.0, numbers(&far.via))).collect();
        Request {
            now: around.now.as_secs_f64(),
            own: around.own.0,
            motion: moving(around.motion),
            energy: around.energy,
            range: around.range,
            was_elected: around.was_elected,
            seed: around.seed,
            parameters: &around.parameters,
            neighbours: with_neighbours
                .then(|| around.neighbours.iter().map(PeerRow::of).collect()),
            two_hop: with_neighbours.then(far),
            subject,
            ..self
        }
    }
}

#[derive(Deserialize)]
pub struct Reply<T> {
    pub value: Option<T>,
    pub extra: Option<Vec<u8>>,
    pub error: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
pub enum Delay {
    Whether(bool),
    Seconds(f64),
}

#[derive(Deserialize)]
struct Declared {
    name: String,
    default: f64,
    min: Option<f64>,
    max: Option<f64>,
    is_whole: bool,
    help: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Description {
    pub version: u32,
    name: String,
    protocol: String,
    hooks: Vec<String>,
    carries: Vec<String>,
    parameters: Vec<Declared>,
}

impl Description {
    pub fn outline(self) -> Result<Outline, String> {
        let hook = |name: &String| Hooks::from_name(&name.to_uppercase());
        let carried = |name: &String| {
            Carries::from_name(&name.to_uppercase())
                .ok_or_else(|| format!("carries takes motion and energy, not {name:?}"))
        };
        let parameter = |it: Declared| {
            let (min, max) = (it.min.unwrap_or(f64::MIN), it.max.unwrap_or(f64::MAX));
            Parameter {
                is_whole: it.is_whole,
                help: it.help,
                ..Parameter::new(&it.name, it.default, min, max)
            }
        };
        Ok(Outline {
            protocol: self.protocol,
            carries: self.carries.iter().map(carried).collect::<Result<_, _>>()?,
            parameters: self.parameters.into_iter().map(parameter).collect(),
            stops_on_failure: true,
            ..Outline::new(&self.name, self.hooks.iter().filter_map(hook).collect())
        })
    }
}
