//! What the unit tests of the backbone's parts share.

use super::neighbours::Vicinity;
use super::settings::Params;
use crate::protocol::Config;
use crate::protocol::context::{Context, Hop, Interface};
use crate::types::{Addr, Motion, Point, Time};
use crate::wire::olsr::{
    HELLO, Header, Hello, LinkBlock, LinkCode, LinkType, Marks, NeighbourType,
};

pub const OWN: Addr = Addr(1);
pub const SECOND: Time = Time::from_secs(1);

/// The defaults, on a radio that is known to reach 500 m.
pub fn params() -> Params {
    let params = Params::new(&Config::new("olsr-backbone").unwrap().settings);
    Params { range_hint: Some(500.0), ..params }
}

pub fn standing(x: f64, y: f64) -> Motion {
    Motion::new(Point::new(x, y), 0.0, 0.0)
}

/// Of a node that stands at the origin, at time zero.
pub fn context() -> Context {
    let mut cx = Context::new(1);
    (cx.now, cx.main, cx.motion) = (Time::ZERO, OWN, Some((Time::ZERO, standing(0.0, 0.0))));
    cx.interfaces.push(Interface { id: 0, slot: 0, addr: OWN, mtu: 1500 });
    cx
}

pub fn hello<'a>(blocks: &'a [LinkBlock<'a>]) -> Hello<'a> {
    Hello::new(SECOND, 3, blocks.into())
}

pub fn symmetric(flags: u8, addrs: &[Addr]) -> LinkBlock<'_> {
    let code = LinkCode::new(LinkType::Symmetric, NeighbourType::Symmetric, Marks::empty());
    LinkBlock { code, reserved: flags, addrs: addrs.into() }
}

/// Gives a node at the origin a HELLO that holds for 16 s.
pub fn hear(vicinity: &mut Vicinity, now: Time, from: Addr, motion: Motion, blocks: &[LinkBlock]) {
    let (header, hello) = (Header::new(HELLO, SECOND * 16, from, 1, 0), hello(blocks));
    let hop = Hop { addr: from, slot: 0 };
    vicinity.links.hear(now, Point::default(), (from, hop), &motion, &hello);
    vicinity.neighbours.hear(now, &header, &hello, false, |addr| addr);
}

/// Nodes 2, 3 and so on stand at these metres east of the origin, and each lists those within 500 m.
pub fn road(places: &[f64]) -> Vicinity {
    let mut vicinity = Vicinity::new(&params());
    let nodes = || (2..).map(Addr).zip(places.iter().copied());
    for (addr, x) in nodes() {
        let near = nodes().filter(|&(other, y)| other != addr && (x - y).abs() <= 500.0);
        let near = Vec::from_iter(near.map(|(other, _)| other));
        hear(&mut vicinity, Time::ZERO, addr, standing(x, 0.0), &[symmetric(0, &near)]);
    }
    vicinity.links.update(Time::ZERO, &standing(0.0, 0.0));
    vicinity
}
