//! Built-in mobility models.

mod catalogue;
mod city;
mod freeway;
mod highway;
mod random;
mod road;
mod roaming;
mod sumo;
mod traffic;

use super::builder::Builder;
use super::track::clip;
use super::{Buildings, Error, Trace, limits};
use crate::types::Time;
use crate::types::settings::Settings;
use catalogue::{CARS, GROUPS, Key, LENGTH, MAX_SPEED, MIN_SPEED, Model, NODES, SCENARIOS, TRUCKS};
use road::{Layout, Road};

/// A mobility model and its settings.
///
/// ```
/// use relaykit::trace::Scenario;
/// use relaykit::types::Time;
///
/// let mut scenario = Scenario::new("waypoint")?;
/// scenario.set("nodes", "20")?;
/// let trace = scenario.generate(1, Time::from_secs(60))?;
/// assert_eq!(trace.tracks().len(), 20);
/// # Ok::<(), relaykit::trace::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scenario {
    name: &'static str,
    model: Model,
    values: Settings,
}

/// One setting of a [`Scenario`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// The key for [`Scenario::set`].
    pub name: &'static str,
    /// The current value.
    pub value: f64,
    /// One line for the user, with the unit.
    pub help: &'static str,
}

impl Scenario {
    /// The scenario called `name`, in any letter case, with its default settings.
    ///
    /// # Errors
    /// If there is none. The message lists the names.
    pub fn new(name: &str) -> Result<Scenario, Error> {
        let names = || Scenario::names().map(|(name, _)| name);
        let index = names().position(|known| known.eq_ignore_ascii_case(name.trim()));
        let index = index.ok_or_else(|| Error::unknown("scenario", name, names()))?;
        let (name, model, _) = SCENARIOS[index];
        Ok(Scenario { name, model, values: catalogue::defaults(index) })
    }

    /// Every scenario's name, with one line of help.
    pub fn names() -> impl Iterator<Item = (&'static str, &'static str)> {
        SCENARIOS.into_iter().map(|(name, _, help)| (name, help))
    }

    /// The name as [`Scenario::names`] spells it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Changes one setting.
    ///
    /// # Errors
    /// If the key or value is not valid. The message gives the nearest key, or the range.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        self.values.set(self.name, key, value).map_err(Error::new)
    }

    /// Every setting with its current value.
    pub fn settings(&self) -> Vec<Parameter> {
        let describe = |setting| Parameter {
            value: self.values.number_of(setting),
            name: setting.name(),
            help: setting.help(),
        };
        self.values.iter().map(describe).collect()
    }

    /// The radio range in metres of the paper that uses this scenario.
    pub fn default_range(&self) -> f64 {
        match self.model {
            Model::Highway(_) => 500.0,
            Model::Streets => 25.0,
            Model::City => 300.0,
            _ => 250.0,
        }
    }

    /// The usual length of a run. A highway gets 30 s a kilometre to fill, and 350 s more.
    pub fn default_stop(&self) -> Time {
        Time::from_secs(match self.model {
            Model::Highway(_) => 350 + (self.get(LENGTH) * 30.0 / 1000.0).round() as i64,
            Model::Streets => 1000,
            _ => 300,
        })
    }

    /// The trace from zero to `stop`. The same seed gives the same trace, and a later `stop`
    /// extends it.
    ///
    /// # Errors
    /// If the settings contradict each other, or the trace would be beyond a limit.
    pub fn generate(&self, seed: u64, stop: Time) -> Result<Trace, Error> {
        limits::check_duration("a scenario's stop time", stop)?;
        let (least, most) = (self.get(MIN_SPEED), self.get(MAX_SPEED));
        if least > most {
            return Err(Error::new(format!("min_speed ({least}) is above max_speed ({most})")));
        }
        let mut builder = Builder::new(limits::SAMPLES);
        let nodes = self.get(NODES) as usize;
        for node in 0..nodes {
            builder.vehicle(&node.to_string())?;
        }
        let mut roam =
            |parties, model| roaming::generate(self, (seed, stop), &mut builder, parties, model);
        match self.model {
            Model::Waypoint => roam(nodes, roaming::waypoint),
            Model::Direction => roam(nodes, roaming::direction),
            Model::Groups => roam(self.get(GROUPS) as usize, roaming::groups),
            Model::Streets => roam(nodes, roaming::streets),
            Model::Random => roam(nodes, roaming::random),
            Model::Grid => roam(nodes, roaming::grid),
            Model::City => roam(nodes, city::drive),
            Model::Freeway => freeway::generate(self, seed, stop, &mut builder),
            Model::Highway(layout) => {
                highway::generate(&self.road(layout), seed, stop, &mut builder)
            }
        }?;
        let nodes_leave = matches!(self.model, Model::Highway(_));
        for track in &mut builder.tracks {
            let (first, last) = (track.path[0].time, track.path[track.path.len() - 1].time);
            let until = if nodes_leave { last.min(stop) } else { stop };
            // Only the tail is cut, since a copy of a whole path could double the memory.
            let kept = track.path.partition_point(|sample| sample.time < until).saturating_sub(1);
            let tail = track.path.split_off(kept);
            if first <= stop {
                track.path.extend(clip(&tail, tail[0].time, until));
            }
        }
        Ok(Trace { start: Time::ZERO, end: stop, ..builder.finish("generated") })
    }

    /// The buildings that belong to it, if any.
    ///
    /// # Errors
    /// If the settings contradict each other, or the buildings would be beyond a limit.
    pub fn buildings(&self) -> Result<Option<Buildings>, Error> {
        (self.model == Model::City).then(|| city::buildings(self)).transpose()
    }

    /// For S1 to S9, the names and contents of the files from which SUMO makes the same road and
    /// demand: `netconvert -c S1.netccfg && sumo -c S1.sumocfg` writes `S1.fcd.xml`.
    pub fn sumo_inputs(&self) -> Option<Vec<(String, String)>> {
        let Model::Highway(layout) = self.model else { return None };
        Some(sumo::inputs(self.name, &self.road(layout), self.default_stop()))
    }

    /// A setting's value; zero if this scenario does not have it.
    fn get(&self, key: Key) -> f64 {
        self.values.get(key)
    }

    fn road(&self, layout: Layout) -> Road {
        Road { layout, length: self.get(LENGTH), cars: self.get(CARS), trucks: self.get(TRUCKS) }
    }
}
