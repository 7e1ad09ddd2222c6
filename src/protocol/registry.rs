//! The one list of protocols, from which every front end takes names, settings and help.

use super::engine::Engine;
use super::{Config, Error, aodv, clsf, olsr};
use crate::types::Setting;
use crate::types::settings::Settings;
use crate::wire::{self, olsr::Dialect};

/// The format of a protocol's datagrams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wire {
    Olsr(Dialect),
    Aodv,
    Clsf,
}

/// The kind of relay structure that a protocol builds, which decides the metrics that apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Structure {
    /// Every node forwards.
    Flooding,
    /// Each node has its own set of relays, and tells them.
    Mpr,
    /// Likewise, but it names them only in the messages that they are to forward.
    NamedMpr,
    /// Leaves attach to branches, which form chains.
    Chains,
    /// Members attach to heads, and connectors know their role.
    Clusters,
    /// Likewise, but connectors are named only in the messages that they are to forward.
    NamedClusters,
    /// Nodes attach to a connected set of relays.
    Backbone,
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
    Protocol {
        name: "olsr-energy",
        help: "OLSR with cluster heads elected by residual energy (Loutfi and Elkoutbi)",
        wire: Wire::Olsr(Dialect::Rfc),
        structure: Structure::Clusters,
        settings: &[olsr::SETTINGS, olsr::energy::CLUSTER_SETTINGS, olsr::energy::SETTINGS],
        check: olsr::check,
        build: olsr::build::<olsr::energy::Clustering>,
    },
    Protocol {
        name: "olsr-backbone",
        help: "OLSR over a small, long-lived, connected backbone (this project's own)",
        wire: Wire::Olsr(Dialect::Cbl),
        structure: Structure::Backbone,
        settings: &[olsr::SETTINGS, olsr::MOBILITY_SETTINGS, olsr::backbone::SETTINGS],
        check: olsr::check,
        build: olsr::build::<olsr::backbone::Backbone>,
    },
    Protocol {
        name: "aodv",
        help: "AODV (RFC 3561)",
        wire: Wire::Aodv,
        structure: Structure::Flooding,
        settings: &[aodv::SETTINGS, aodv::PLAIN_SETTINGS],
        check: aodv::check,
        build: aodv::build::<aodv::Flooding>,
    },
    Protocol {
        name: "aodv-mpr",
        help: "AODV whose requests only multipoint relays forward (Amiour and Bilami)",
        wire: Wire::Aodv,
        structure: Structure::NamedMpr,
        settings: &[aodv::SETTINGS, aodv::NAMING_SETTINGS],
        check: aodv::check,
        build: aodv::build::<aodv::mpr::Mpr>,
    },
    Protocol {
        name: "aodv-cluster",
        help: "AODV whose requests go through cluster heads and gateways (Aswathy and Tripti)",
        wire: Wire::Aodv,
        structure: Structure::NamedClusters,
        settings: &[aodv::SETTINGS, aodv::NAMING_SETTINGS, aodv::cluster::SETTINGS],
        check: aodv::check,
        build: aodv::build::<aodv::cluster::Clustering>,
    },
    Protocol {
        name: "clsf",
        help: "Broadcast through NLWCA's heads and inter-cluster relays (Singh et al.)",
        wire: Wire::Clsf,
        structure: Structure::NamedClusters,
        settings: &[clsf::CLUSTER_SETTINGS, clsf::SETTINGS, clsf::RECOVERY_SETTINGS],
        check: clsf::check,
        build: clsf::build::<false>,
    },
    Protocol {
        name: "wcpd",
        help: "Broadcast by multi-hop unicast between NLWCA's heads, CLSF's baseline",
        wire: Wire::Clsf,
        structure: Structure::NamedClusters,
        settings: &[clsf::CLUSTER_SETTINGS, clsf::SETTINGS],
        check: clsf::check,
        build: clsf::build::<true>,
    },
    Protocol {
        name: "flood",
        help: "Broadcast that every node forwards once",
        wire: Wire::Clsf,
        structure: Structure::Flooding,
        settings: &[clsf::SETTINGS],
        check: clsf::check,
        build: clsf::build::<false>,
    },
];

/// OLSR with a user's choice of relays. It is not listed, since a name alone cannot make it.
pub(super) static CUSTOM_RELAYS: Protocol = Protocol {
    name: "olsr-custom-relays",
    help: "OLSR with a user's relay selection",
    wire: Wire::Olsr(Dialect::Rfc),
    structure: Structure::Mpr,
    settings: &[olsr::SETTINGS, olsr::MOBILITY_SETTINGS, olsr::custom::SETTINGS],
    check: olsr::check,
    build: olsr::build::<olsr::custom::Custom>,
};

/// The clustering of `olsr-energy` with a user's weight.
pub(super) static CUSTOM_HEADS: Protocol = Protocol {
    name: "olsr-custom-heads",
    help: "OLSR with cluster heads elected by a user's weight",
    wire: Wire::Olsr(Dialect::Rfc),
    structure: Structure::Clusters,
    settings: &[olsr::SETTINGS, olsr::MOBILITY_SETTINGS, olsr::energy::CLUSTER_SETTINGS],
    check: olsr::check,
    build: olsr::build::<olsr::energy::Clustering>,
};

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
            Wire::Aodv => wire::aodv::PORT,
            Wire::Clsf => wire::clsf::PORT,
        }
    }

    /// Whether it routes unicast packets.
    pub fn routes(&self) -> bool {
        self.wire != Wire::Clsf
    }

    /// Whether it looks for routes only when a packet needs one.
    pub fn is_reactive(&self) -> bool {
        self.wire == Wire::Aodv
    }

    /// Whether it carries application messages to every node.
    pub fn broadcasts(&self) -> bool {
        self.wire != Wire::Aodv
    }

    /// Whether it cannot work without the node's position and velocity.
    pub fn needs_motion(&self) -> bool {
        matches!(self.structure, Structure::Chains | Structure::Backbone)
    }
}
