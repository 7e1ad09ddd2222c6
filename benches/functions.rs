//! Each codec and decision function, on the vehicles of S3 at 300 s.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use relaykit::select::cluster::{self, Announcer, Candidate, Cluster, Reach};
use relaykit::select::{Neighbourhood, WILL_DEFAULT, backbone_lower_bound, cbl, connection_time};
use relaykit::trace::Scenario;
use relaykit::types::{Addr, Motion, Time};
use relaykit::wire::{aodv, clsf, olsr};

const RANGE: f64 = 500.0;

struct Vehicle {
    addr: Addr,
    motion: Motion,
    links: Vec<Addr>,
}

struct Road(Vec<Vehicle>);

impl Road {
    fn new() -> Road {
        let trace = Scenario::new("S3").unwrap().generate(1, Time::from_secs(301)).unwrap();
        let present =
            trace.tracks().iter().filter_map(|track| track.motion_at(Time::from_secs(300)));
        let all: Vec<(Addr, Motion)> = (1..).map(Addr).zip(present).collect();
        let vehicle = |&(addr, motion): &(Addr, Motion)| {
            let near = all.iter().filter(|(other, at)| {
                *other != addr && at.position.distance(motion.position) <= RANGE
            });
            Vehicle { addr, motion, links: near.map(|(other, _)| *other).collect() }
        };
        Road(all.iter().map(vehicle).collect())
    }

    fn around<'a>(&'a self, own: &'a Vehicle) -> impl Iterator<Item = &'a Vehicle> {
        own.links.iter().map(|addr| &self.0[addr.0 as usize - 1])
    }

    fn neighbourhood(&self, own: &Vehicle) -> Neighbourhood {
        let mut graph = Neighbourhood::new(own.addr);
        for next in self.around(own) {
            graph.insert(next.addr, WILL_DEFAULT, next.links.iter().copied()).unwrap();
        }
        graph
    }

    /// Times `work` on every vehicle's input, which the throughput counts one by one.
    fn bench<'a, I, O>(
        &'a self,
        c: &mut Criterion,
        name: &str,
        input: impl Fn(&'a Vehicle) -> I,
        work: impl Fn(&mut I) -> O,
    ) {
        let mut inputs: Vec<I> = self.0.iter().map(input).collect();
        let (group, name) = name.split_once('/').unwrap();
        c.benchmark_group(group)
            .throughput(Throughput::Elements(inputs.len() as u64))
            .bench_function(name, |b| {
                b.iter(|| {
                    inputs.iter_mut().for_each(|input| drop(black_box(work(black_box(input)))))
                })
            });
    }
}

fn is_head(addr: Addr) -> bool {
    addr.0.is_multiple_of(12)
}

fn decisions(c: &mut Criterion, road: &Road) {
    let kept = |own| road.neighbourhood(own);
    road.bench(c, "select/mpr-kept", kept, |graph| graph.mpr(1).len());
    road.bench(c, "select/mpr-from-lists", |own| own, |own| road.neighbourhood(own).mpr(1).len());
    road.bench(c, "select/minimum-mpr", kept, |graph| graph.minimum_mpr(20_000));
    let pair = |own| (road.around(own).next().unwrap().motion, own.motion);
    road.bench(c, "select/connection-time", pair, |(a, b)| connection_time(a, b, RANGE));

    let electorate = |own: &Vehicle| {
        let neighbour = |next: &Vehicle| {
            let mut neighbour = cbl::Neighbour::new(next.addr, next.motion);
            neighbour.branch = is_head(next.addr);
            neighbour
        };
        (
            cbl::Elector::new(own.addr, own.motion, RANGE),
            road.around(own).map(neighbour).collect::<Vec<_>>(),
        )
    };
    road.bench(c, "select/cbl", electorate, |(own, around)| cbl::elect(own, around).unwrap());
    let candidates = |own| {
        road.around(own)
            .map(|next| Candidate::new(next.addr, next.motion.speed, false))
            .collect::<Vec<_>>()
    };
    road.bench(c, "select/head", candidates, |around| {
        cluster::elect_head(Addr(9999), 1.0, around).unwrap()
    });
    let clusters = |own| {
        road.around(own)
            .map(|next| Cluster::new(next.addr, next.links.len() as u32, true))
            .collect::<Vec<_>>()
    };
    road.bench(c, "select/cluster", clusters, |heard| cluster::choose_cluster(None, heard));

    let heads: Vec<Vec<Addr>> = road
        .0
        .iter()
        .map(|own| own.links.iter().copied().filter(|&addr| is_head(addr)).collect())
        .collect();
    let announcers = |own| {
        let announcer = |next: &Vehicle| {
            Announcer::new(next.addr, next.motion.speed, &heads[next.addr.0 as usize - 1], &[])
        };
        road.around(own).map(announcer).collect::<Vec<_>>()
    };
    road.bench(c, "select/icr", announcers, |around| {
        cluster::icr(around, Reach::ThreeHops, &[]).unwrap()
    });
    road.bench(c, "select/connectors", announcers, |around| {
        cluster::connectors(around, Reach::ThreeHops, &[]).unwrap()
    });
    let links: Vec<_> =
        road.0.iter().flat_map(|own| own.links.iter().map(|&next| (own.addr, next))).collect();
    c.bench_function("select/backbone-lower-bound", |b| b.iter(|| backbone_lower_bound(&links)));
}

fn olsr_codec(c: &mut Criterion, road: &Road) {
    use olsr::{
        Body, Dialect, Header, Hello, LinkBlock, LinkCode, LinkType, Marks, Message, NeighbourType,
        Packet, Tc,
    };
    let header = |kind, own: &Vehicle| Header::new(kind, Time::from_secs(3), own.addr, 1, 0);
    let hello = |own: &Vehicle| {
        let code = LinkCode::new(LinkType::Symmetric, NeighbourType::Symmetric, Marks::empty());
        let blocks = [LinkBlock { code, reserved: 0, addrs: own.links[..].into() }];
        let body = Body::Hello(Hello::new(Time::from_secs(1), WILL_DEFAULT, blocks[..].into()));
        Packet::encode(0, &[Message::new(header(olsr::HELLO, own), body)], Dialect::Rfc).unwrap()
    };
    let tc = |own: &Vehicle| {
        let body = Body::Tc(Tc { ansn: 0, advertised: own.links[..].into() });
        Packet::encode(0, &[Message::new(header(olsr::TC, own), body)], Dialect::Rfc).unwrap()
    };
    let parse =
        |bytes: &mut Vec<u8>| Packet::parse(bytes, Dialect::Rfc).unwrap().messages().count();
    road.bench(c, "wire/olsr-hello-encode", |own| own, |own| hello(own));
    road.bench(c, "wire/olsr-hello-parse", hello, parse);
    road.bench(c, "wire/olsr-tc-encode", |own| own, |own| tc(own));
    road.bench(c, "wire/olsr-tc-parse", tc, parse);
}

fn other_codecs(c: &mut Criterion, road: &Road) {
    let request = |own: &Vehicle| {
        let request = aodv::Request {
            flags: aodv::RequestFlags::empty(),
            hops: 0,
            id: 1,
            destination: own.links[0],
            destination_sequence: 1,
            originator: own.addr,
            originator_sequence: 1,
        };
        aodv::Packet::encode(&aodv::Message::Request(request), &[]).unwrap()
    };
    road.bench(c, "wire/aodv-request-encode", |own| own, |own| request(own));
    road.bench(c, "wire/aodv-request-parse", request, |bytes| {
        aodv::Packet::parse(bytes).unwrap().is_hello()
    });

    let beacon = |own: &Vehicle| {
        let (near_heads, far_heads) = (own.links[..2].into(), own.links[2..5].into());
        let beacon =
            clsf::Beacon { sender: own.addr, weight: 1.0, head: own.addr, near_heads, far_heads };
        clsf::Message::Beacon(beacon).encode().unwrap()
    };
    road.bench(c, "wire/clsf-beacon-encode", |own| own, |own| beacon(own));
    road.bench(c, "wire/clsf-beacon-parse", beacon, |bytes| clsf::Message::parse(bytes).is_ok());
}

fn main() {
    let (mut criterion, road) = (Criterion::default().configure_from_args(), Road::new());
    decisions(&mut criterion, &road);
    olsr_codec(&mut criterion, &road);
    other_codecs(&mut criterion, &road);
    criterion.final_summary();
}
