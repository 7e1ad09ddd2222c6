//! Gathers what a user's scheme sees, and tells the neighbours' schemes the same of this node.

use std::collections::BTreeMap;

use crate::protocol::context::Context;
use crate::protocol::custom::{Carries, Instance, Peer, Surroundings, TwoHop};
use crate::protocol::olsr::neighbour::{Neighbour, Neighbours};
use crate::protocol::places::{own_mobility, received_motion};
use crate::protocol::settings::{self, RANGE};
use crate::select::{WILL_NEVER, connection_time};
use crate::types::settings::Settings;
use crate::types::{Addr, Origin};
use crate::wire::olsr::Companion;

#[derive(Default)]
pub(super) struct Observer {
    range: f64,
    origin: Origin,
}

impl Observer {
    pub fn new(settings: &Settings) -> Observer {
        Observer { range: settings.number(RANGE), origin: settings::origin(settings) }
    }

    pub fn companion(&self, cx: &Context, carries: Carries) -> Companion<'static> {
        let motion = cx.motion.filter(|_| carries.contains(Carries::MOTION));
        let energy = cx.energy.filter(|_| carries.contains(Carries::ENERGY));
        Companion {
            mobility: motion.map(|_| own_mobility(cx, &self.origin, false)),
            energy: energy.map(|joules| (joules as f32).min(f32::MAX)),
            weight: None,
            extra: &[],
        }
    }

    pub fn hear(&self, cx: &Context, sender: &mut Neighbour, companion: &Companion) {
        let report = &mut sender.report;
        // Without a position of our own, the sender's cannot be told from those 18 km away.
        report.motion = companion
            .mobility
            .filter(|_| cx.motion.is_some())
            .map(|mobility| (cx.now, received_motion(cx, &self.origin, mobility)));
        report.energy = companion.energy;
        companion.extra.clone_into(&mut report.extra);
    }

    pub fn surroundings(
        &self,
        cx: &Context,
        scheme: &mut Instance,
        neighbours: &mut Neighbours,
        chosen: &[Addr],
    ) -> Surroundings {
        neighbours.update_costs(cx.now);
        let mut qualities = BTreeMap::<Addr, u8>::new();
        for link in neighbours.links.values().filter(|link| link.symmetric) {
            if let Some(quality) = &link.quality {
                let best = qualities.entry(link.main).or_default();
                *best = quality.measured.0.max(*best);
            }
        }
        let (own, mut two_hop) = (cx.motion_now(), BTreeMap::<Addr, Vec<Addr>>::new());
        let peer = |neighbour: &Neighbour| {
            if neighbour.willingness != WILL_NEVER {
                neighbours
                    .graph
                    .far_links_of(neighbour.addr)
                    .for_each(|far| two_hop.entry(far).or_default().push(neighbour.addr));
            }
            let motion = neighbour.report.motion_at(cx.now);
            Peer {
                addr: neighbour.addr,
                willingness: neighbour.willingness,
                links: neighbours.graph.links(neighbour.addr),
                motion,
                energy: neighbour.report.energy.map(f64::from),
                link_age: (cx.now - neighbour.since).as_secs_f64(),
                connection_time: own
                    .zip(motion)
                    .map(|(own, motion)| connection_time(&own, &motion, self.range)),
                is_selector: neighbour.is_selector(),
                was_chosen: chosen.contains(&neighbour.addr),
                extra: neighbour.report.extra.clone(),
                quality: qualities.get(&neighbour.addr).map(|&share| f64::from(share) / 255.0),
                signal: neighbour.report.signal,
            }
        };
        let neighbours = neighbours.symmetric().map(peer).collect();
        let two_hop = two_hop.into_iter().map(|(addr, via)| TwoHop { addr, via }).collect();
        Surroundings { range: self.range, neighbours, two_hop, ..scheme.surroundings(cx) }
    }
}
