//! The settings of a run that belong to no protocol, scenario or trace.

use crate::types::settings::{Kind, choice, settings};
use crate::types::{Setting, Time};

const INSTANT: Kind = Kind::Seconds(-4e9, 4e9);
const SHARE: Kind = Kind::Number(0.0, 1.0);
const WATTS: Kind = Kind::Number(0.0, 1e6);

/// A default that only the plan can work out, from the trace or the protocol.
const fn planned(
    name: &'static str,
    kind: Kind,
    rule: &'static str,
    help: &'static str,
) -> Setting {
    Setting::following(name, kind, (rule, |_| f64::NAN), help)
}

settings! {
    pub(super) const COMMON = [
        SEED: u64 = Setting::new(
            "seed",
            Kind::Integer(0.0, 9e15),
            1.0,
            "Drives the built-in scenario, the traffic and all jitter.",
        ),
        RANGE: f64 = planned(
            "range",
            Kind::Number(1.0, 1e6),
            "the scenario's; 500 for a trace",
            "The radio's range in metres.",
        ),
        START: Time = planned(
            "start",
            INSTANT,
            "the trace's start",
            "When the nodes are switched on, in the trace's own time.",
        ),
        WARMUP: Time = planned(
            "warmup",
            INSTANT,
            "after 30% of the run; half of a snapshot",
            "When measuring and traffic begin, in the trace's own time.",
        ),
        STOP: Time = planned(
            "stop",
            INSTANT,
            "the trace's end; 30 for a snapshot",
            "When the run ends, in the trace's own time.",
        ),
        SNAPSHOT: Time = planned(
            "snapshot",
            INSTANT,
            "none",
            "Run only the nodes present at this time, at constant velocity, on a clock that starts at 0.",
        ),
        FLOWS: usize = Setting::new(
            "flows",
            Kind::Integer(0.0, 10_000.0),
            10.0,
            "UDP flows, each between two random nodes that are present.",
        ),
        RATE: f64 = Setting::new(
            "rate",
            Kind::Number(0.001, 10_000.0),
            4.0,
            "Packets a second in each flow.",
        ),
        PACKET_SIZE: usize = Setting::new(
            "packet_size",
            Kind::Integer(8.0, 1472.0),
            512.0,
            "Bytes of UDP payload in a flow's packet.",
        ),
        BROADCASTS: f64 = Setting::new(
            "broadcasts",
            Kind::Number(0.0, 1000.0),
            1.0,
            "Broadcasts a second, each from a random node, to measure flooding.",
        ),
        BROADCAST_SIZE: usize = Setting::new(
            "broadcast_size",
            Kind::Integer(8.0, 1024.0),
            100.0,
            "Bytes of payload in a broadcast.",
        ),
        SAMPLE_INTERVAL: Time = Setting::new(
            "sample_interval",
            Kind::Seconds(0.01, 3600.0),
            1.0,
            "Time between looks at the nodes' roles and relays.",
        ),
        ENERGY: f64 = planned(
            "energy",
            Kind::Number(0.0, 1e12),
            "1000 for olsr-energy, else 0",
            "Joules in each battery. 0 means that it never runs out.",
        ),
        ENERGY_SPREAD: f64 = Setting::new(
            "energy_spread",
            SHARE,
            0.0,
            "Each battery starts up to this share below full, at random.",
        ),
        TX_POWER: f64 = Setting::new("tx_power", WATTS, 1.4, "Watts drawn while sending."),
        RX_POWER: f64 = Setting::new("rx_power", WATTS, 1.0, "Watts drawn while receiving."),
        IDLE_POWER: f64 = Setting::new("idle_power", WATTS, 0.4, "Watts drawn otherwise."),
    ];
}

settings! {
    pub(super) const IDEAL = [
        LOSS: f64 = Setting::new(
            "loss",
            SHARE,
            0.0,
            "The chance that a node in range misses a transmission.",
        ),
        DELAY: Time = Setting::new(
            "delay",
            Kind::Seconds(0.0, 10.0),
            0.001,
            "Time from sending to receiving, on top of the airtime.",
        ),
        BIT_RATE: f64 = Setting::new(
            "bit_rate",
            Kind::Number(1e3, 1e12),
            6e6,
            "Bits a second, which gives the airtime.",
        ),
    ];
}

settings! {
    pub(super) const NS3 = [
        PROPAGATION: Propagation = Setting::new(
            "propagation",
            Propagation::KIND,
            0.0,
            "A disc, path loss with Nakagami fading, or two-ray ground, whose mean power is just decodable at the range.",
        ),
        MAC: Ns3Mac = Setting::new(
            "mac",
            Ns3Mac::KIND,
            0.0,
            "The wave module's OCB MAC, or the ad hoc MAC, which is the only one from ns-3.39 on.",
        ),
        ARP: Arp = Setting::new(
            "arp",
            Arp::KIND,
            0.0,
            "ns-3's ARP, or caches that are filled in advance.",
        ),
    ];
}

choice! {
    pub(crate) enum Propagation {
        Range = "range",
        Nakagami = "nakagami",
        TwoRay = "two-ray",
    }
}

choice! {
    pub(crate) enum Ns3Mac {
        Ocb = "ocb",
        Adhoc = "adhoc",
    }
}

choice! {
    pub(crate) enum Arp {
        Dynamic = "dynamic",
        Static = "static",
    }
}
