//! Every protocol under faults: its heap stays flat, and it works again once they end.

use std::cell::Cell;
use std::rc::Rc;

use relaykit::protocol::{Config, Protocol, Scope};
use relaykit::types::Addr;
use relaykit::wire::olsr::{Body, Dialect};
use relaykit::wire::{aodv, clsf, olsr};

use crate::heap;
use crate::net::{Faults, MTU, Net, PLACES, WITHOUT_HELLOS};

const FAULTS: Faults = Faults { lost: 0.3, repeated: 0.05, late: 0.05, corrupt: 0.01 };
const HOUR: i64 = 3600;
/// It stays all day, so that a leak in it adds up and its sequence numbers wrap.
const VETERAN: usize = 2;
/// A corrupt OLSR message can claim to hold for 3,968 s, and a link is then kept a little longer.
const LONGEST_LIE: i64 = 4100;

fn seed() -> u64 {
    std::env::var("SOAK_SEED").map_or(1, |seed| seed.parse().expect("SOAK_SEED is a number"))
}

/// By the paper's rule alone `aodv-cluster` can fail a search in a connected network.
fn config(protocol: &str, settings: &[(&str, &str)]) -> Config {
    let mut config = Config::new(protocol).unwrap();
    if protocol == "aodv-cluster" && settings.is_empty() {
        config.set("flood_on_retry", "true").unwrap();
    }
    settings.iter().for_each(|(name, value)| config.set(name, value).unwrap());
    config
}

/// A change of nodes about twice a minute and, if busy, a packet and a broadcast every 4 s.
fn suffer(net: &mut Net, seconds: i64, busy: bool) {
    let protocol = net.nodes[0].protocol();
    for _ in 0..seconds / 4 {
        net.run(4);
        let (from, to, place) = (net.below(PLACES), net.below(PLACES), net.below(PLACES));
        if busy && protocol.routes() && net.is_present(from) {
            net.carry(from, to);
        }
        if busy && protocol.broadcasts() && net.is_present(from) {
            net.broadcast(from);
        }
        match (net.below(20), net.is_present(place)) {
            _ if place == VETERAN => {}
            (0, true) => net.leave(place),
            (0..8, false) => net.join(place),
            (1, _) => net.restart(place),
            (2, _) => net.replace(place),
            _ => {}
        }
    }
}

fn assert_recovers(net: &mut Net, seconds: i64) {
    let protocol = net.nodes[0].protocol();
    net.faults = Faults::default();
    for place in 0..PLACES {
        if !net.is_present(place) {
            net.join(place);
        }
    }
    net.run(seconds);
    assert!(net.submitted.is_empty(), "{} never answers for a packet", protocol.name());
    for from in 0..PLACES {
        let name = protocol.name();
        if !WITHOUT_HELLOS.contains(&name) {
            let in_range = (0..PLACES).filter(|to| (1..=2).contains(&to.abs_diff(from)));
            let mut expected: Vec<_> = in_range.map(|to| net.addr(to)).collect();
            expected.sort_unstable();
            assert_eq!(net.nodes[from].view(net.now).unwrap().neighbours, expected, "{name}");
        }
        for to in (0..PLACES).filter(|&to| protocol.routes() && to != from) {
            // A reactive protocol needs one packet to start its search.
            if !net.carry(from, to) {
                assert!(protocol.is_reactive(), "{name} has no route from {from} to {to}");
                let found = (0..20).any(|_| (net.run(1), net.carry(from, to)).1);
                assert!(found, "{name} finds no route from {from} to {to}");
            }
        }
        if protocol.broadcasts() {
            net.delivered = [0; PLACES];
            net.broadcast(from);
            net.run(2);
            let once_each = std::array::from_fn(|to| u32::from(to != from));
            assert_eq!(net.delivered, once_each, "{name}: a broadcast from {from}");
        }
    }
}

/// The others count only messages, if anything: in 32 bits, or so fast that a day wraps the count.
fn has_slow_number(protocol: &Protocol) -> bool {
    !["flood", "smf-ecds", "smf-mpr-cds", "cbf", "gpsr"].contains(&protocol.name())
}

/// Brings the veteran's slowest sequence number close to its end: OLSR's ANSN, which rises with
/// each stop; AODV's own number, which a request can raise; or a CLSF head's count of messages.
fn age(net: &mut Net) {
    let (own, port) = (net.addr(VETERAN), net.nodes[0].protocol().port());
    if !has_slow_number(net.nodes[0].protocol()) {
        return;
    }
    if port == aodv::PORT {
        net.run(5);
        for (id, destination_sequence) in [(1, u32::MAX / 3), (2, u32::MAX / 3 * 2), (3, !10)] {
            let request = aodv::Message::Request(aodv::Request {
                flags: aodv::RequestFlags::empty(),
                hops: 1,
                id,
                destination: own,
                destination_sequence,
                originator: Addr(9),
                originator_sequence: id,
            });
            let bytes = aodv::Packet::encode(&request, &[]).unwrap();
            net.give(VETERAN, net.addr(VETERAN - 1), Addr::BROADCAST, 1, &bytes);
        }
        return;
    }
    // It is alone meanwhile, and afterwards the first choice for a head.
    net.faults.lost = 1.0;
    net.nodes[VETERAN].set_weight(2.0).unwrap();
    net.nodes[VETERAN].set_energy(1000.0).unwrap();
    net.run(10);
    let node = &mut net.nodes[VETERAN];
    for _ in 0..u16::MAX - 100 {
        if port == olsr::PORT {
            node.interface_down(net.now, 0).unwrap();
            node.interface_up(net.now, 0, own, MTU).unwrap();
        } else {
            node.send_message(net.now, Scope::All, &[]).unwrap();
        }
        while node.poll_datagram().is_some() || node.poll_event().is_some() {}
    }
    net.leave(VETERAN);
    net.join(VETERAN);
}

/// That sequence number in one of the veteran's datagrams, scaled to 32 bits.
fn sequence(port: u16, own: Addr, bytes: &[u8]) -> Option<u32> {
    let short = match port {
        aodv::PORT => {
            let packet = aodv::Packet::parse(bytes).ok()?;
            let aodv::Message::Reply(reply) = packet.message() else { return None };
            return (reply.destination == own).then_some(reply.destination_sequence);
        }
        olsr::PORT => {
            let parse = |dialect| olsr::Packet::parse(bytes, dialect).ok();
            let packets = [Dialect::Rfc, Dialect::Cbl].into_iter().filter_map(parse);
            packets.flat_map(|packet| packet.messages()).find_map(|message| match message.body {
                Body::Tc(tc) if message.header.originator == own => Some(tc.ansn),
                Body::Unknown(&[high, low, ..])
                    if message.header.kind == olsr::etx::TC && message.header.originator == own =>
                {
                    Some(u16::from_be_bytes([high, low]))
                }
                _ => None,
            })?
        }
        _ => match clsf::Message::parse(bytes).ok()? {
            clsf::Message::Broadcast(sent) if sent.last_head == own => sent.head_sequence,
            _ => return None,
        },
    };
    Some(u32::from(short) << 16)
}

/// The flag is raised once the number has stepped forwards to a lower value.
fn watch_for_wrap(net: &mut Net) -> Rc<Cell<bool>> {
    let (own, port) = (net.addr(VETERAN), net.nodes[0].protocol().port());
    let (wrapped, mut last) = (Rc::new(Cell::new(false)), 0);
    let flag = wrapped.clone();
    net.tap = Box::new(move |from, bytes| {
        let watching = from == VETERAN && !flag.get();
        if let Some(number) = watching.then(|| sequence(port, own, bytes)).flatten() {
            flag.set(number < last && number.wrapping_sub(last) < 1 << 31);
            last = number;
        }
    });
    wrapped
}

/// A day of faults. `before` is what was live before the network was made.
fn assert_flat(net: &mut Net, before: isize, busy: bool) {
    net.faults = FAULTS;
    let mut hours = [0; 24];
    for mean in &mut hours {
        for _ in 0..60 {
            suffer(net, HOUR / 60, busy);
            *mean += (heap::live() - before) / 60;
        }
    }
    println!("{}: mean live bytes in each hour: {hours:?}", net.nodes[0].protocol().name());
    // The first hours fill the tables with what corrupt messages say.
    let [early, late] = [&hours[4..12], &hours[16..]].map(|hours| hours.iter().sum::<isize>() / 8);
    assert!(late <= early + early / 10, "the heap grew from {early} to {late} bytes");
}

fn soak(protocol: &str, settings: &[(&str, &str)]) {
    let before = heap::live();
    let mut net = Net::new(&config(protocol, settings), seed());
    let wrapped = watch_for_wrap(&mut net);
    age(&mut net);
    assert_flat(&mut net, before, true);
    assert!(net.nodes[VETERAN].counters().malformed > 0);
    let (protocol, totals) = (net.nodes[VETERAN].protocol(), net.nodes[VETERAN].totals());
    assert_eq!(net.arrivals > 0 && net.failed_hops > 0, protocol.routes());
    let holds = protocol.is_reactive() || protocol.name() == "olsr-backbone";
    assert_eq!(totals.packets_released > 0, holds);
    assert_eq!(totals.packets_rerouted > 0, config(protocol.name(), settings).reroutes());
    assert_eq!(net.nodes[VETERAN].counters().over_limit, 0);
    assert!(
        wrapped.get() || !has_slow_number(net.nodes[0].protocol()),
        "no sequence number wrapped"
    );
    assert_recovers(&mut net, LONGEST_LIE);
}

macro_rules! days {
    ($($test:ident: $protocol:literal,)*) => {
        mod stays_flat_and_recovers {
            $(#[test] fn $test() { super::soak($protocol, &[]) })*
        }

        #[test]
        fn every_protocol_has_its_day() {
            assert!(Protocol::all().iter().map(Protocol::name).eq([$($protocol),*]));
        }
    };
}

days! {
    olsr: "olsr",
    olsr_cbl: "olsr-cbl",
    olsr_energy: "olsr-energy",
    olsr_backbone: "olsr-backbone",
    aodv: "aodv",
    aodv_mpr: "aodv-mpr",
    aodv_cluster: "aodv-cluster",
    clsf: "clsf",
    wcpd: "wcpd",
    flood: "flood",
    olsr_etx: "olsr-etx",
    smf_ecds: "smf-ecds",
    smf_mpr_cds: "smf-mpr-cds",
    cbf: "cbf",
    gpsr: "gpsr",
}

#[test]
fn aodv_stays_flat_and_recovers_with_its_options() {
    soak("aodv", &[("local_repair", "true"), ("request_ack", "true")]);
    soak("aodv-cluster", &[("gateways", "minimal")]);
}

#[test]
fn olsr_stays_flat_and_recovers_with_hysteresis_and_rerouting() {
    soak("olsr", &[("hysteresis", "true"), ("reroute", "true")]);
}

#[test]
fn clsf_stays_flat_and_recovers_when_it_repeats_lost_hops() {
    soak("clsf", &[("recovery", "true")]);
}

/// Tables are swept when they are used, which must not be the only time.
#[test]
fn nodes_that_are_never_asked_for_a_route_stay_flat() {
    for protocol in ["olsr", "olsr-cbl", "aodv-mpr", "clsf"] {
        let before = heap::live();
        assert_flat(&mut Net::new(&config(protocol, &[]), seed()), before, false);
    }
}

#[test]
fn without_corruption_recovery_takes_at_most_a_minute() {
    for protocol in Protocol::all() {
        let mut net = Net::new(&config(protocol.name(), &[]), seed());
        for _ in 0..10 {
            net.faults = Faults { corrupt: 0.0, ..FAULTS };
            suffer(&mut net, 200, true);
            assert_recovers(&mut net, 60);
        }
    }
}
