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
            "The metres at which the mean power, with no building in the way, is just decodable.",
        ),
        STATED_RANGE: f64 = planned(
            "stated_range",
            Kind::Number(1.0, 5000.0),
            "range, for a protocol that needs one",
            "The range that the protocol is told.",
        ),
        POSITION_ERROR: f64 = Setting::new(
            "position_error",
            Kind::Number(0.0, 1e4),
            0.0,
            "The root mean square of the metres by which a node mistakes its own position.",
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
        TRAFFIC: String = Setting::text(
            "traffic",
            Kind::Text("the path of a table with from, to and start", |path| !path.is_empty()),
            "none",
            "Your own flows, single packets and warnings.",
        ),
        FLOWS: usize = planned(
            "flows",
            Kind::Integer(0.0, 10_000.0),
            "10; 0 with a table of traffic",
            "UDP flows, each between two random nodes that are present.",
        ),
        RSUS: String = Setting::text(
            "rsus",
            Kind::Text("the path of a table with id, x and y, or of SUMO's POIs", |path| !path.is_empty()),
            "none",
            "Road-side units: still nodes that run the protocol too.",
        ),
        MIX: String = Setting::text(
            "mix",
            Kind::Text("KEY=VALUE, a protocol or a plug-in, then any :KEY=VALUE", |text| !text.is_empty()),
            "none",
            "What a share of the nodes runs instead, such as willingness=0 or selfish.py:drop=0.5.",
        ),
        MIX_SHARE: f64 = Setting::new("mix_share", SHARE, 0.0, "That share. The seed chooses its nodes."),
        FLOWS_TO: FlowsTo = planned(
            "flows_to",
            FlowsTo::KIND,
            "rsu if there are any, else node",
            "Where flows go: to a random node, from a vehicle to the nearest road-side unit, from that unit to the vehicle, or all to one sink.",
        ),
        FLOW_DURATION: Time = Setting::new("flow_duration", Kind::Seconds(0.0, 1e7), 0.0, "After this long a flow ends, and one between other nodes begins. 0 means never."),
        ARRIVALS: Process = Setting::new("arrivals", Process::KIND, 0.0, "Whether a flow sends at constant intervals, as a Poisson process, or in bursts."),
        ON_TIME: Time = Setting::new("on_time", Kind::Seconds(0.01, 1e7), 1.0, "The mean length of a burst, in which an on-off flow sends at its rate."),
        OFF_TIME: Time = Setting::new("off_time", Kind::Seconds(0.0, 1e7), 1.0, "The mean pause between the bursts of an on-off flow."),
        DEADLINE: Time = Setting::new("deadline", Kind::Seconds(0.0, 120.0), 0.1, "The delay within which a packet or a broadcast counts as in time. Later ones are still delivered."),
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
        BROADCASTS: f64 = planned(
            "broadcasts",
            Kind::Number(0.0, 1000.0),
            "1; 0 with a table of traffic",
            "Broadcasts a second, each from a random node, to measure flooding.",
        ),
        BROADCAST_RADIUS: f64 = Setting::new("broadcast_radius", Kind::Number(0.0, 1e6), 0.0, "Makes each broadcast a warning for the nodes within so many metres of its source. 0 means all nodes."),
        BROADCAST_AREA: Shape = Setting::new("broadcast_area", Shape::KIND, 0.0, "Whether such a warning is for all those nodes, or only for those behind its source."),
        BROADCAST_SIZE: usize = Setting::new(
            "broadcast_size",
            Kind::Integer(8.0, 1024.0),
            100.0,
            "Bytes of payload in a broadcast.",
        ),
        BEACON_RATE: f64 = Setting::new(
            "beacon_rate",
            Kind::Number(0.0, 100.0),
            0.0,
            "Safety beacons a second from each node, which load the channel and measure reception.",
        ),
        BEACON_SIZE: usize = Setting::new(
            "beacon_size",
            Kind::Integer(8.0, 1500.0),
            200.0,
            "Bytes that a beacon hands to the MAC.",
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
    /// The defaults are those of ns-3's PHY, which decodes from -82 dBm.
    pub(super) const CSMA = [
        NOISE_DBM: f64 = Setting::new("noise_dbm", Kind::Number(-120.0, -82.0), -97.0, "The receiver's noise. A frame needs -82 dBm."),
        SENSING_DBM: f64 = Setting::new("sensing_dbm", Kind::Number(-90.0, -40.0), -85.0, "The power from which the channel is busy."),
        MIN_SINR_DB: f64 = Setting::new(
            "min_sinr_db",
            Kind::Number(0.0, 40.0),
            3.0,
            "How far a frame must stay above noise and interference.",
        ),
    ];
}

settings! {
    pub(super) const NS3 = [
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
        SKIP_FAR: bool = Setting::new(
            "skip_far",
            Kind::Flag,
            0.0,
            "Skip receivers whose mean power ns-3's PHY would ignore, which speeds up large maps.",
        ),
    ];
}

choice! {
    pub(crate) enum FlowsTo {
        Node = "node",
        Roadside = "rsu",
        Vehicle = "vehicle",
        Sink = "sink",
    }
}

choice! {
    pub(crate) enum Process {
        Constant = "constant",
        Poisson = "poisson",
        OnOff = "on-off",
    }
}

choice! {
    pub(crate) enum Shape {
        Around = "around",
        Behind = "behind",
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
