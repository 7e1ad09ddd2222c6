//! What makes a run, beside its settings: the build of relaykit, and ns-3 with its environment.

use std::sync::OnceLock;

use serde_json::{Value as Json, json};

use crate::experiment::Simulator;
use crate::inputs::{Stamp, digest};
use crate::study::error::{Error, Result};
use crate::study::job::Job;
use crate::study::lines::Listener;
use crate::study::ns3;

/// The keys of a run's `config` that say what has made it.
pub const MAKER_KEYS: [&str; 4] = ["version", "build", "ns3_version", "ns3_environment"];

/// What would make a run now, in each simulator.
pub struct Makers {
    /// Of `relaykit-ns3`, from before any run.
    ns3_stamp: Option<Stamp>,
    ns3: OnceLock<Option<Json>>,
}

impl Makers {
    pub fn new() -> Makers {
        Makers { ns3_stamp: Stamp::at(&ns3::program()), ns3: OnceLock::new() }
    }

    /// Fails if a run that has just ended was made by a program that was installed during the sweep.
    pub fn check(&self, simulator: Simulator, results: &Json) -> Result<()> {
        let (program, is_same) = match simulator {
            Simulator::Ns3 => ("relaykit-ns3", Stamp::at(&ns3::program()) == self.ns3_stamp),
            _ => ("relaykit", is_of_this_build(results)),
        };
        is_same
            .then_some(())
            .ok_or_else(|| Error::Run(format!("{program} changed while the study ran")))
    }

    /// `None` if `relaykit-ns3` cannot be asked.
    pub fn of(&self, simulator: Simulator) -> Option<Json> {
        match simulator {
            Simulator::Ns3 => self.ns3.get_or_init(ask_ns3).clone(),
            _ => {
                Some(json!({"version": env!("CARGO_PKG_VERSION"), "build": env!("RELAYKIT_BUILD")}))
            }
        }
    }
}

pub fn is_of_this_build(results: &Json) -> bool {
    results["config"]["build"] == env!("RELAYKIT_BUILD")
}

/// The program's digest, and what it says of itself in a run of one idle node.
fn ask_ns3() -> Option<Json> {
    let mut job = Job::new(Simulator::Ns3);
    for (key, value) in [("scenario", "grid"), ("nodes", "1"), ("stop", "0.1"), ("seed", "0")] {
        job.set(key, value);
    }
    let mut deaf = Listener { progress: &mut |_| {}, notify: &|_| {}, printed: &|_| {}, log: None };
    let results = ns3::run(&job, "".as_ref(), &mut deaf).ok()?;
    let mut maker = Json::from_iter(MAKER_KEYS.map(|key| (key, results["config"][key].clone())));
    maker["ns3_program"] = json!(std::fs::read(ns3::program()).ok().map(digest));
    Some(maker)
}

/// Says how what has made a run differs from what would make it now.
pub fn difference(then: &Json, now: &Json) -> String {
    if then.is_null() {
        return "a release that did not record its build".to_owned();
    }
    let differs = |(key, value): (&String, &Json)| {
        (then[key] != *value).then(|| format!("{key} {} where it is now {value}", then[key]))
    };
    Vec::from_iter(now.as_object().into_iter().flatten().filter_map(differs)).join(", ")
}
