//! What makes a run, beside its settings: the build of relaykit, and ns-3 with its environment.

use std::sync::OnceLock;

use serde_json::{Value as Json, json};

use super::digest::Input;
use crate::experiment::Simulator;
use crate::study::job::Job;
use crate::study::ns3;

/// The keys of a run's `config` that say what has made it.
pub const MAKER_KEYS: [&str; 4] = ["version", "build", "ns3_version", "ns3_environment"];

/// What would make a run now, in each simulator.
#[derive(Default)]
pub struct Makers {
    ns3: OnceLock<Option<Json>>,
}

impl Makers {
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

/// The program's digest, and what it says of itself in a run of one idle node.
fn ask_ns3() -> Option<Json> {
    let mut job = Job::new(Simulator::Ns3);
    for (key, value) in [("scenario", "grid"), ("nodes", "1"), ("stop", "0.1"), ("seed", "0")] {
        job.set(key, value);
    }
    let results = ns3::run(&job, |_| {}, |_| {}).ok()?;
    let mut maker = Json::from_iter(MAKER_KEYS.map(|key| (key, results["config"][key].clone())));
    maker["ns3_program"] = json!(Input::read(&ns3::program()).ok().map(|file| file.digest));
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
