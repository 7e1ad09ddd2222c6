//! What a user's scheme declares of itself.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use crate::types::Setting;
use crate::types::settings::{Kind, Settings};

const MAX_PARAMETERS: usize = 64;
const MAX_NAME: usize = 64;
const MAX_HELP: usize = 1000;

bitflags::bitflags! {
    /// The methods of [`Scheme`](super::Scheme) that are called.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Hooks: u32 {
        /// It chooses relays.
        const SELECT = 1;
        /// It weighs cluster heads, and then has no other hook.
        const WEIGHT = 1 << 1;
        /// It elects its own node.
        const ELECT = 1 << 2;
        /// It gives links their costs.
        const COST = 1 << 3;
        /// It decides on floods.
        const FORWARD = 1 << 4;
    }

    /// What a node tells its neighbours' schemes beside each HELLO, at the price of control bytes.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Carries: u32 {
        /// Its position and velocity.
        const MOTION = 1;
        /// Its residual energy.
        const ENERGY = 1 << 1;
    }
}

/// A number that users set by name, as they do a protocol's settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Lower-case letters, digits and underscores.
    pub name: String,
    /// Its value unless another is given.
    pub default: f64,
    /// The least value that it takes.
    pub min: f64,
    /// The greatest.
    pub max: f64,
    /// Whether it takes only whole numbers.
    pub is_whole: bool,
    /// What it does, in a sentence.
    pub help: String,
}

impl Parameter {
    /// One that takes any number from `min` to `max`.
    pub fn new(name: &str, default: f64, min: f64, max: f64) -> Parameter {
        Parameter { name: name.into(), default, min, max, is_whole: false, help: String::new() }
    }

    fn check(&self) -> Result<(), String> {
        let Parameter { name, default, min, max, .. } = self;
        let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
        if !name.starts_with(|c: char| c.is_ascii_lowercase())
            || !name.chars().all(is_plain)
            || name.len() > MAX_NAME
        {
            return Err(format!(
                "a parameter cannot be named {name:?}: it takes a lower-case letter, and up to {MAX_NAME} of those, digits and underscores"
            ));
        }
        if self.help.len() > MAX_HELP {
            return Err(format!("the help of {name} is longer than {MAX_HELP} bytes"));
        }
        match default.is_finite() && min <= default && default <= max {
            true if self.is_whole && default.fract() != 0.0 => {
                Err(format!("{name} takes whole numbers, and its default is {default}"))
            }
            true => Ok(()),
            false => Err(format!("the default of {name}, {default}, is not from {min} to {max}")),
        }
    }

    /// A [`Setting`] lives for ever, so each distinct one is made once.
    fn to_setting(&self) -> &'static Setting {
        static MADE: Mutex<BTreeMap<String, &'static Setting>> = Mutex::new(BTreeMap::new());
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        made.entry(format!("{self:?}")).or_insert_with(|| {
            let kind = if self.is_whole { Kind::Integer } else { Kind::Number };
            let (min, max) = (self.min.max(f64::MIN), self.max.min(f64::MAX));
            let (name, help) = (self.name.clone().leak(), self.help.clone().leak());
            Box::leak(Box::new(Setting::new(name, kind(min, max), self.default, help)))
        })
    }
}

/// What a [`Scheme`](super::Scheme) has and needs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outline {
    /// What results call it.
    pub name: String,
    /// What it runs in: `olsr`, or `aodv` if its only hook is for forwarding.
    pub protocol: String,
    /// What is called.
    pub hooks: Hooks,
    /// What goes on the air beside its own extra bytes.
    pub carries: Carries,
    /// What users can set.
    pub parameters: Vec<Parameter>,
    /// Whether a failure ends the run, as [`Error::Scheme`](crate::protocol::Error::Scheme).
    pub stops_on_failure: bool,
}

impl Outline {
    /// In OLSR, with no parameter, and with nothing carried.
    pub fn new(name: &str, hooks: Hooks) -> Outline {
        Outline {
            name: name.into(),
            protocol: "olsr".into(),
            hooks,
            carries: Carries::empty(),
            parameters: Vec::new(),
            stops_on_failure: false,
        }
    }

    /// Adds the parameters to the settings of its host, and returns them.
    pub(in crate::protocol) fn declare(
        &self,
        settings: &mut Settings,
    ) -> Result<Vec<&'static Setting>, String> {
        if self.parameters.len() > MAX_PARAMETERS {
            return Err(format!("a scheme has at most {MAX_PARAMETERS} parameters"));
        }
        let declare = |parameter: &Parameter| {
            parameter.check()?;
            if settings.has_name(&parameter.name) {
                return Err(format!(
                    "the parameter {} needs another name: the scheme or {} has a setting of that name",
                    parameter.name, self.protocol
                ));
            }
            let setting = parameter.to_setting();
            settings.add(setting);
            Ok(setting)
        };
        self.parameters.iter().map(declare).collect()
    }
}
