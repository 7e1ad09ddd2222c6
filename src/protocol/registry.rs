//! The one list of protocols, from which every front end takes names, settings and help.

use super::engine::Engine;
use super::{Config, Error, olsr};
use crate::types::Setting;
use crate::types::settings::Settings;
use crate::wire::{self, olsr::Dialect};

/// The format of a protocol's datagrams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wire {
    Olsr(Dialect),
}

/// The kind of relay structure that a protocol builds, which decides the metrics that apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Structure {
    /// Each node has its own set of relays.
    Mpr,
    /// Leaves attach to branches, which form chains.
    Chains,
}

impl Structure {
    pub fn has_heads(self) -> bool {
        self == Structure::Chains
    }
}

/// The description of a protocol.
#[derive(Debug)]
pub struct Protocol {
    name: &'static str,
    help: &'static str,
    pub(crate) wire: Wire,
    pub(crate) structure: Structure,
    pub(super) settings: &'static [&'static [Setting]],
    pub(super) check: fn(&Settings) -> Result<(), String>,
    pub(super) build: fn(&Config) -> Box<dyn Engine>,
}

static PROTOCOLS: &[Protocol] = &[
    Protocol {
        name: "olsr",
        help: "OLSR with multipoint relays (RFC 3626)",
        wire: Wire::Olsr(Dialect::Rfc),
        structure: Structure::Mpr,
        settings: &[olsr::SETTINGS, olsr::mpr::SETTINGS],
        check: olsr::check,
        build: olsr::build::<olsr::mpr::Mpr>,
    },
    Protocol {
        name: "olsr-cbl",
        help: "OLSR with Chain-Branch-Leaf clustering (Rivoirard, Wahl and Sondi)",
        wire: Wire::Olsr(Dialect::Cbl),
        structure: Structure::Chains,
        settings: &[olsr::SETTINGS, olsr::MOBILITY_SETTINGS, olsr::cbl::SETTINGS],
        check: olsr::check,
        build: olsr::build::<olsr::cbl::Cbl>,
    },
];

impl Protocol {
    /// Every protocol.
    pub fn all() -> &'static [Protocol] {
        PROTOCOLS
    }

    /// The protocol of this name.
    pub fn find(name: &str) -> Result<&'static Protocol, Error> {
        PROTOCOLS.iter().find(|protocol| protocol.name.eq_ignore_ascii_case(name)).ok_or_else(
            || {
                let names: Vec<_> = PROTOCOLS.iter().map(Protocol::name).collect();
                Error::Setting(format!(
                    "unknown protocol {name:?}; choose from {}",
                    names.join(", ")
                ))
            },
        )
    }

    /// Its name, such as `olsr-cbl`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it is, in a line.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// The UDP port of its datagrams.
    pub fn port(&self) -> u16 {
        match self.wire {
            Wire::Olsr(_) => wire::olsr::PORT,
        }
    }

    /// Whether it routes unicast packets.
    pub fn routes(&self) -> bool {
        true
    }

    /// Whether it looks for routes only when a packet needs one.
    pub fn is_reactive(&self) -> bool {
        false
    }

    /// Whether it carries application messages to every node.
    pub fn broadcasts(&self) -> bool {
        true
    }

    /// Whether it cannot work without the node's position and velocity.
    pub fn needs_motion(&self) -> bool {
        self.structure == Structure::Chains
    }
}
