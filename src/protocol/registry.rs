//! The one list of protocols, from which every front end takes names, settings and help.

use super::engine::Engine;
use super::settings::{
    AID_SETTINGS, BATTERY_SETTINGS, DUPLICATE_SETTINGS, HELLO_SETTINGS, ORIGIN_SETTINGS,
    RANGE_SETTINGS,
};
use super::{Config, Error, aodv, backbone, clsf, geo, olsr};
use crate::types::Setting;
use crate::types::settings::Settings;
use crate::wire::{self, Format};

bitflags::bitflags! {
    /// What a protocol wants from its host.
    #[derive(Clone, Copy, Debug)]
    pub(crate) struct Needs: u16 {
        /// It cannot work without its own position and velocity.
        const MOTION = 1;
        /// It is to be told the radio's range.
        const RANGE = 1 << 1;
        /// It reads the residual energy, if the host reports any.
        const ENERGY = 1 << 2;
        /// It means nothing on mains power, so an experiment gives it batteries.
        const BATTERY = 1 << 3;
        /// It reads how each unicast has fared, if the host reports that.
        const UNICASTS = 1 << 4;
        /// It is no protocol: the simulator routes for it, on the true channel.
        const TRUE_CHANNEL = 1 << 5;
        /// It routes by a header that travels with each packet.
        const HEADER = 1 << 6;
        /// It is to be told where a packet's destination is.
        const DESTINATION = 1 << 7;
        /// It needs memory for each link of each neighbour.
        const TWO_HOPS = 1 << 8;
        /// It reads each reception's signal strength, if the host reports that.
        const SIGNAL = 1 << 9;
    }

    /// What a protocol does for its host.
    #[derive(Clone, Copy, Debug)]
    pub(crate) struct Offers: u8 {
        /// It routes unicast packets.
        const ROUTES = 1;
        /// It looks for a route only when a packet needs one, which waits meanwhile.
        const SEARCHES = 1 << 1;
        /// It carries application messages to every node.
        const BROADCASTS = 1 << 2;
        /// It also carries them along a chain and to an area.
        const SCOPES = 1 << 3;
        /// A node can be a gateway to a network.
        const NETWORKS = 1 << 4;
        /// That network can be 0.0.0.0/0.
        const DEFAULT_ROUTE = 1 << 5;
        /// It may ask the host to forward an IP broadcast of data.
        const IP_BROADCASTS = 1 << 6;
    }
}

const OLSR_OFFERS: Offers =
    Offers::ROUTES.union(Offers::BROADCASTS).union(Offers::NETWORKS).union(Offers::DEFAULT_ROUTE);
const AODV_OFFERS: Offers =
    Offers::ROUTES.union(Offers::SEARCHES).union(Offers::NETWORKS).union(Offers::IP_BROADCASTS);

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

impl Structure {
    /// Whether a node knows that it is a relay before there is anything to forward.
    #[cfg(feature = "study")]
    pub fn announces_roles(self) -> bool {
        !matches!(self, Structure::Flooding | Structure::NamedMpr | Structure::NamedClusters)
    }
}

/// The description of a protocol.
#[derive(Debug)]
pub struct Protocol {
    pub(super) name: &'static str,
    pub(super) help: &'static str,
    pub(crate) format: &'static Format,
    pub(crate) needs: Needs,
    pub(crate) offers: Offers,
    #[cfg_attr(not(feature = "metrics"), allow(dead_code))]
    pub(crate) structure: Structure,
    /// A setting that comes again in a later list replaces the earlier one.
    pub(super) settings: &'static [&'static [Setting]],
    pub(super) check: fn(&Settings) -> Result<(), String>,
    pub(super) build: fn(&Config) -> Box<dyn Engine>,
}

/// The two rows that users' schemes are derived from.
pub(super) const OLSR: Protocol = Protocol {
    name: "olsr",
    help: "OLSR with multipoint relays (RFC 3626)",
    format: &wire::olsr::RFC_FORMAT,
    needs: Needs::TWO_HOPS,
    offers: OLSR_OFFERS,
    structure: Structure::Mpr,
    settings: &[
        HELLO_SETTINGS,
        olsr::SETTINGS,
        olsr::ROUTING_SETTINGS,
        olsr::QUALITY_SETTINGS,
        olsr::WILLINGNESS_SETTINGS,
        olsr::MPR_SETTINGS,
        AID_SETTINGS,
    ],
    check: olsr::check,
    build: olsr::build::<olsr::mpr::Mpr>,
};
pub(super) const AODV: Protocol = Protocol {
    name: "aodv",
    help: "AODV (RFC 3561)",
    format: &wire::aodv::FORMAT,
    needs: Needs::empty(),
    offers: AODV_OFFERS,
    structure: Structure::Flooding,
    settings: &[aodv::HELLO, aodv::SETTINGS, aodv::PLAIN_SETTINGS, AID_SETTINGS],
    check: aodv::check,
    build: aodv::build::<aodv::Flooding>,
};

static PROTOCOLS: &[Protocol] = &[
    OLSR,
    Protocol {
        name: "olsr-cbl",
        help: "OLSR with Chain-Branch-Leaf clustering (Rivoirard, Wahl and Sondi)",
        format: &wire::olsr::CBL_FORMAT,
        needs: Needs::MOTION.union(Needs::RANGE).union(Needs::TWO_HOPS),
        offers: OLSR_OFFERS.union(Offers::SCOPES),
        structure: Structure::Chains,
        settings: &[
            olsr::cbl::DEFAULTS,
            olsr::SETTINGS,
            olsr::ROUTING_SETTINGS,
            olsr::QUALITY_SETTINGS,
            RANGE_SETTINGS,
            ORIGIN_SETTINGS,
            AID_SETTINGS,
        ],
        check: olsr::check,
        build: olsr::build::<olsr::cbl::Cbl>,
    },
    Protocol {
        name: "olsr-energy",
        help: "OLSR with cluster heads elected by residual energy (Loutfi and Elkoutbi)",
        format: &wire::olsr::RFC_FORMAT,
        needs: Needs::ENERGY.union(Needs::BATTERY).union(Needs::TWO_HOPS),
        offers: OLSR_OFFERS,
        structure: Structure::Clusters,
        settings: &[
            HELLO_SETTINGS,
            olsr::SETTINGS,
            olsr::ROUTING_SETTINGS,
            olsr::QUALITY_SETTINGS,
            olsr::energy::CLUSTER_SETTINGS,
            olsr::energy::SETTINGS,
            BATTERY_SETTINGS,
            AID_SETTINGS,
        ],
        check: olsr::check,
        build: olsr::build::<olsr::energy::Clustering>,
    },
    Protocol {
        name: "olsr-backbone",
        help: "A backbone that learns its radio, and forwards by positions (this project's own)",
        format: &wire::olsr::backbone::FORMAT,
        needs: Needs::MOTION.union(Needs::HEADER).union(Needs::UNICASTS).union(Needs::TWO_HOPS),
        offers: OLSR_OFFERS,
        structure: Structure::Backbone,
        settings: &[
            HELLO_SETTINGS,
            olsr::SETTINGS,
            olsr::ROUTING_SETTINGS,
            olsr::QUALITY_SETTINGS,
            RANGE_SETTINGS,
            ORIGIN_SETTINGS,
            olsr::SPARSE_SETTINGS,
            backbone::SETTINGS,
            AID_SETTINGS,
            backbone::DEFAULTS,
        ],
        check: olsr::check,
        build: backbone::build,
    },
    AODV,
    Protocol {
        name: "aodv-mpr",
        help: "AODV whose requests only multipoint relays forward (Amiour and Bilami)",
        format: &wire::aodv::FORMAT,
        needs: Needs::TWO_HOPS,
        offers: AODV_OFFERS,
        structure: Structure::NamedMpr,
        settings: &[aodv::HELLO, aodv::SETTINGS, aodv::NAMING_SETTINGS, AID_SETTINGS],
        check: aodv::check,
        build: aodv::build::<aodv::mpr::Mpr>,
    },
    Protocol {
        name: "aodv-cluster",
        help: "AODV whose requests go through cluster heads and gateways (Aswathy and Tripti)",
        format: &wire::aodv::FORMAT,
        needs: Needs::empty(),
        offers: AODV_OFFERS,
        structure: Structure::NamedClusters,
        settings: &[
            aodv::HELLO,
            aodv::SETTINGS,
            aodv::NAMING_SETTINGS,
            aodv::cluster::SETTINGS,
            AID_SETTINGS,
        ],
        check: aodv::check,
        build: aodv::build::<aodv::cluster::Clustering>,
    },
    Protocol {
        name: "clsf",
        help: "Broadcast through NLWCA's heads and inter-cluster relays (Singh et al.)",
        format: &wire::clsf::FORMAT,
        needs: Needs::empty(),
        offers: Offers::BROADCASTS,
        structure: Structure::NamedClusters,
        settings: &[
            clsf::BEACON,
            clsf::CLUSTER_SETTINGS,
            clsf::SETTINGS,
            DUPLICATE_SETTINGS,
            clsf::RECOVERY_SETTINGS,
            AID_SETTINGS,
        ],
        check: clsf::check,
        build: |config| clsf::build(config, clsf::Mode::Relays),
    },
    Protocol {
        name: "wcpd",
        help: "Broadcast by multi-hop unicast between NLWCA's heads, CLSF's baseline",
        format: &wire::clsf::FORMAT,
        needs: Needs::empty(),
        offers: Offers::BROADCASTS,
        structure: Structure::NamedClusters,
        settings: &[
            clsf::BEACON,
            clsf::CLUSTER_SETTINGS,
            clsf::SETTINGS,
            DUPLICATE_SETTINGS,
            AID_SETTINGS,
        ],
        check: clsf::check,
        build: |config| clsf::build(config, clsf::Mode::Unicasts),
    },
    Protocol {
        name: "flood",
        help: "Broadcast that every node forwards once",
        format: &wire::clsf::FORMAT,
        needs: Needs::empty(),
        offers: Offers::BROADCASTS,
        structure: Structure::Flooding,
        settings: &[clsf::SETTINGS, DUPLICATE_SETTINGS, AID_SETTINGS],
        check: clsf::check,
        build: |config| clsf::build(config, clsf::Mode::Flooding),
    },
    Protocol {
        name: "olsr-etx",
        help: "OLSR that routes by the expected number of transmissions, as olsrd does",
        format: &wire::olsr::etx::FORMAT,
        needs: Needs::TWO_HOPS,
        offers: OLSR_OFFERS,
        structure: Structure::Mpr,
        settings: &[
            HELLO_SETTINGS,
            olsr::SETTINGS,
            olsr::ROUTING_SETTINGS,
            olsr::QUALITY_SETTINGS,
            olsr::WILLINGNESS_SETTINGS,
            olsr::MPR_SETTINGS,
            olsr::WINDOW_SETTINGS,
            AID_SETTINGS,
            olsr::OLSRD_SETTINGS,
            olsr::SMOOTHING_SETTINGS,
            olsr::etx::SETTINGS,
            olsr::etx::DEFAULTS,
        ],
        check: olsr::check,
        build: olsr::build::<olsr::etx::Etx>,
    },
    Protocol {
        name: "smf-ecds",
        help: "Broadcast through an essential connected dominating set (RFC 6621, appendix A)",
        format: &wire::olsr::RFC_FORMAT,
        needs: Needs::TWO_HOPS,
        offers: Offers::BROADCASTS,
        structure: Structure::Backbone,
        settings: &[
            HELLO_SETTINGS,
            olsr::SETTINGS,
            olsr::QUALITY_SETTINGS,
            olsr::smf::SETTINGS,
            AID_SETTINGS,
        ],
        check: olsr::check,
        build: olsr::build::<olsr::smf::Essential>,
    },
    Protocol {
        name: "smf-mpr-cds",
        help: "Broadcast through a connected dominating set of multipoint relays (RFC 6621, appendix C)",
        format: &wire::olsr::RFC_FORMAT,
        needs: Needs::TWO_HOPS,
        offers: Offers::BROADCASTS,
        structure: Structure::Backbone,
        settings: &[
            HELLO_SETTINGS,
            olsr::SETTINGS,
            olsr::QUALITY_SETTINGS,
            olsr::smf::SETTINGS,
            olsr::smf::MPR_CDS_SETTINGS,
            AID_SETTINGS,
        ],
        check: olsr::check,
        build: olsr::build::<olsr::smf::OfMprs>,
    },
    Protocol {
        name: "cbf",
        help: "Broadcast by contention-based forwarding (ETSI EN 302 636-4-1)",
        format: &wire::geo::FORMAT,
        needs: Needs::MOTION,
        offers: Offers::BROADCASTS,
        structure: Structure::Flooding,
        settings: &[geo::cbf::SETTINGS, DUPLICATE_SETTINGS, ORIGIN_SETTINGS, AID_SETTINGS],
        check: geo::cbf::check,
        build: geo::cbf::build,
    },
    Protocol {
        name: "gpsr",
        help: "Greedy perimeter stateless routing (Karp and Kung), with an ideal location service",
        format: &wire::geo::FORMAT,
        needs: Needs::MOTION.union(Needs::HEADER).union(Needs::DESTINATION),
        offers: Offers::ROUTES.union(Offers::NETWORKS).union(Offers::DEFAULT_ROUTE),
        structure: Structure::Flooding,
        settings: &[geo::gpsr::BEACON, geo::gpsr::SETTINGS, ORIGIN_SETTINGS, AID_SETTINGS],
        check: geo::gpsr::check,
        build: geo::gpsr::build,
    },
];

/// Stands for an experiment's reference. It is not listed, since only a simulator can run it.
#[cfg(feature = "metrics")]
pub(super) static ORACLE: Protocol = Protocol {
    name: "oracle",
    help: "Routes on the true channel, with no control traffic and no ARP: a bound, not a protocol",
    format: &wire::clsf::FORMAT,
    needs: Needs::TRUE_CHANNEL,
    offers: Offers::ROUTES,
    structure: Structure::Flooding,
    settings: &[],
    check: |_| Ok(()),
    build: |_| Box::new(super::silent::Silent),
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
        self.format.port
    }

    /// Whether it routes unicast packets.
    pub fn routes(&self) -> bool {
        self.offers.contains(Offers::ROUTES)
    }

    /// Whether it looks for routes only when a packet needs one.
    pub fn is_reactive(&self) -> bool {
        self.offers.contains(Offers::SEARCHES)
    }

    /// Whether it carries application messages to every node.
    pub fn broadcasts(&self) -> bool {
        self.offers.contains(Offers::BROADCASTS)
    }

    /// Whether it cannot work without the node's position and velocity.
    pub fn needs_motion(&self) -> bool {
        self.needs.contains(Needs::MOTION)
    }

    /// Whether it routes by a header that travels with each packet.
    pub fn carries_header(&self) -> bool {
        self.needs.contains(Needs::HEADER)
    }

    /// Whether it must be told the destination's position for a packet that has no header yet.
    pub fn needs_destination(&self) -> bool {
        self.needs.contains(Needs::DESTINATION)
    }
}
