//! One node's copy of a user's scheme: its calls, and the checks on what they answer.

use std::fmt;
use std::sync::Arc;

use super::{
    Carries, Choice, Flood, Forwarding, HeadWeight, Hooks, MAX_COST, MAX_EXTRA, Outline,
    RelayScheme, Scheme, Surroundings,
};
use crate::protocol::Event;
use crate::protocol::context::Context;
use crate::protocol::log::explain;
use crate::types::settings::Settings;
use crate::types::{Rng, Setting, Time};

/// The longest that a flood may wait, which is well within the time for which it is remembered.
const MAX_DELAY: Time = Time::from_secs(5);
/// Sets the scheme's random numbers apart from the node's jitter.
const STREAM: u64 = u64::from_be_bytes(*b"a scheme");

/// A user's scheme in a configuration.
#[derive(Clone)]
pub(in crate::protocol) struct Factory {
    pub outline: Arc<Outline>,
    pub parameters: Vec<&'static Setting>,
    pub make: Arc<dyn Fn() -> Box<dyn Scheme> + Send + Sync>,
}

impl Factory {
    pub fn instantiate(&self, settings: &Settings) -> Instance {
        let mut instance = Instance {
            scheme: (self.make)(),
            outline: self.outline.clone(),
            parameters: self.parameters.clone(),
            values: Vec::new(),
            rng: None,
            serial: 0,
        };
        instance.configure(settings);
        instance
    }
}

impl fmt::Debug for Factory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outline.name.fmt(f)
    }
}

pub(in crate::protocol) struct OnlyRelays<S>(pub S);

impl<S: RelayScheme> Scheme for OnlyRelays<S> {
    fn select(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
        self.0.select(around, choice)
    }
}

pub(in crate::protocol) struct OnlyWeight<W>(pub W);

impl<W: HeadWeight> Scheme for OnlyWeight<W> {
    fn weight(&mut self, around: &Surroundings) -> Result<f64, String> {
        self.0.weight(around)
    }
}

/// Each of its calls gives `None` if the scheme has failed, which has then been reported.
pub(in crate::protocol) struct Instance {
    scheme: Box<dyn Scheme>,
    outline: Arc<Outline>,
    parameters: Vec<&'static Setting>,
    values: Vec<f64>,
    /// From the first call on, when the node's seed is known.
    rng: Option<Rng>,
    serial: u64,
}

impl Instance {
    pub fn has(&self, hook: Hooks) -> bool {
        self.outline.hooks.contains(hook)
    }

    pub fn carries(&self) -> Carries {
        self.outline.carries
    }

    pub fn configure(&mut self, settings: &Settings) {
        self.values = self.parameters.iter().map(|setting| settings.number_of(setting)).collect();
    }

    /// Surroundings with no neighbour yet.
    pub fn surroundings(&mut self, cx: &Context) -> Surroundings {
        self.serial += 1;
        Surroundings { own: cx.main, serial: self.serial, ..Surroundings::default() }
    }

    /// Brings what `around` says of this node up to date, and makes a call with it.
    fn call<T>(
        &mut self,
        cx: &mut Context,
        around: &mut Surroundings,
        hook: impl FnOnce(&mut dyn Scheme, &Surroundings) -> Result<T, String>,
    ) -> Option<T> {
        (around.now, around.motion, around.energy) = (cx.now, cx.motion_now(), cx.energy);
        around.seed = self.rng.get_or_insert_with(|| Rng::stream(cx.seed, STREAM)).next_u64();
        around.parameters.clone_from(&self.values);
        let fault = match hook(&mut *self.scheme, around) {
            Ok(answer) => return Some(answer),
            Err(fault) => fault,
        };
        cx.counters.scheme_failures += 1;
        explain!(cx, Relays, "keeps its last choice, since the scheme has failed: {fault}");
        match self.outline.stops_on_failure {
            true => drop(cx.fatal.get_or_insert(fault)),
            false => cx.emit(Event::SchemeFault(fault)),
        }
        None
    }

    /// Calls whichever it has of `elect` and `select`.
    pub fn choose(&mut self, cx: &mut Context, around: &mut Surroundings) -> Option<Choice> {
        let mut choice = Choice::default();
        let hooks = self.outline.hooks & (Hooks::ELECT | Hooks::SELECT);
        for hook in [Hooks::ELECT, Hooks::SELECT].into_iter().filter(|&hook| hooks.contains(hook)) {
            self.call(cx, around, |scheme, around| {
                match hook {
                    Hooks::ELECT => scheme.elect(around, &mut choice)?,
                    _ => scheme.select(around, &mut choice)?,
                }
                match choice.extra.len() {
                    0..=MAX_EXTRA => Ok(()),
                    len => Err(format!("{len} extra bytes are more than the {MAX_EXTRA} allowed")),
                }
            })?;
        }
        Some(choice)
    }

    /// One for each of the neighbours.
    pub fn costs(&mut self, cx: &mut Context, around: &mut Surroundings) -> Option<Vec<f64>> {
        self.call(cx, around, |scheme, around| {
            let mut costs = vec![1.0; around.neighbours.len()];
            scheme.cost(around, &mut costs)?;
            match costs.iter().find(|&&cost| !(1.0..=MAX_COST).contains(&cost) && cost != f64::INFINITY) {
                Some(cost) => Err(format!(
                    "a link's cost cannot be {cost}: it takes 1 to {MAX_COST}, or infinity for a link that is not to be used"
                )),
                None => Ok(costs),
            }
        })
    }

    pub fn forward(
        &mut self,
        cx: &mut Context,
        around: &mut Surroundings,
        flood: &Flood,
    ) -> Option<Forwarding> {
        self.call(cx, around, |scheme, around| match scheme.forward(around, flood)? {
            Forwarding::After(delay) if !(Time::ZERO..=MAX_DELAY).contains(&delay) => {
                Err(format!("a flood cannot wait for {delay}: it takes 0 to {MAX_DELAY}"))
            }
            answer => Ok(answer),
        })
    }

    pub fn weigh(&mut self, cx: &mut Context, around: &mut Surroundings) -> Option<f32> {
        self.call(cx, around, |scheme, around| {
            let weight = scheme.weight(around)?;
            match (0.0..=f32::MAX.into()).contains(&weight) {
                true => Ok(weight as f32 + 0.0),
                false => Err(format!(
                    "the weight cannot be {weight}: it must be a finite number, not negative"
                )),
            }
        })
    }
}
