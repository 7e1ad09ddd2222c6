//! Runs a user's relay selection in place of MPR's. The rest of OLSR is unchanged.

use std::collections::BTreeMap;

use super::cbl::{own_mobility, received_motion};
use super::{Scheme, Tag};
use crate::protocol::context::Context;
use crate::protocol::custom::{Choice, Instance, Peer, Surroundings, TwoHop};
use crate::protocol::log::{Names, explain};
use crate::protocol::olsr::neighbour::{Neighbour, Neighbours};
use crate::protocol::settings::{self, RANGE};
use crate::protocol::{Config, Event, View};
use crate::select::{WILL_NEVER, connection_time};
use crate::types::settings::Settings;
use crate::types::{Addr, Origin};
use crate::wire::olsr::Companion;

/// Gathers what a user's scheme sees, and tells the neighbours' schemes the same of this node.
#[derive(Default)]
pub(super) struct Observer {
    range: f64,
    origin: Origin,
}

impl Observer {
    pub fn new(settings: &Settings) -> Observer {
        Observer { range: settings.number(RANGE), origin: settings::origin(settings) }
    }

    pub fn companion(&self, cx: &Context) -> Companion<'static> {
        let mobility = cx.motion.map(|_| own_mobility(cx, &self.origin, false));
        Companion {
            mobility,
            energy: cx.energy.map(|joules| (joules as f32).min(f32::MAX)),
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
        neighbours: &Neighbours,
        chosen: &[Addr],
    ) -> Surroundings {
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
            }
        };
        let neighbours = neighbours.symmetric().map(peer).collect();
        let two_hop = two_hop.into_iter().map(|(addr, via)| TwoHop { addr, via }).collect();
        Surroundings {
            now: cx.now,
            own: cx.main,
            motion: own,
            energy: cx.energy,
            range: self.range,
            neighbours,
            two_hop,
        }
    }
}

#[derive(Default)]
pub(crate) struct Custom {
    scheme: Option<Instance>,
    observer: Observer,
    choice: Choice,
}

impl Scheme for Custom {
    fn new(config: &Config) -> Custom {
        let scheme = config.scheme.as_ref().map(|scheme| scheme.instantiate());
        Custom { scheme, observer: Observer::new(&config.settings), choice: Choice::default() }
    }

    fn configure(&mut self, settings: &Settings) {
        self.observer = Observer::new(settings);
    }

    fn start(&mut self, _cx: &mut Context) {
        self.choice = Choice::default();
    }

    fn hear_companion(&mut self, cx: &Context, sender: &mut Neighbour, companion: &Companion) {
        self.observer.hear(cx, sender, companion);
    }

    /// After a failure the last choice stands.
    fn elect(&mut self, cx: &mut Context, neighbours: &mut Neighbours) {
        let around = self.observer.surroundings(cx, neighbours, &self.choice.relays);
        let Some(mut choice) = self.scheme.as_mut().and_then(|scheme| scheme.select(cx, &around))
        else {
            return;
        };
        choice.relays.sort_unstable();
        choice.relays.dedup();
        choice.relays.retain(|&relay| {
            let refusal = match neighbours.get(relay).filter(|neighbour| neighbour.is_symmetric()) {
                Some(neighbour) if neighbour.willingness != WILL_NEVER => return true,
                Some(_) => "it is never willing to relay",
                None => "it is not a symmetric neighbour",
            };
            cx.counters.refused_relays += 1;
            explain!(cx, Relays, "refuses the scheme's relay {relay}: {refusal}");
            cx.emit(Event::SchemeFault(format!("the relay {relay} is refused: {refusal}")));
            false
        });
        cx.counters.uncovered += neighbours.graph.uncovered(&choice.relays).len() as u64;
        if choice.relays != self.choice.relays {
            explain!(cx, Relays, "selects {}, as the scheme has chosen", Names(&choice.relays));
        }
        self.choice = choice;
    }

    fn companion(&self, cx: &Context) -> Option<Companion<'_>> {
        Some(Companion { extra: &self.choice.extra, ..self.observer.companion(cx) })
    }

    fn tag(&self, _cx: &Context, neighbour: &Neighbour) -> Tag {
        Tag { relay: self.choice.relays.contains(&neighbour.addr), ..Tag::default() }
    }

    fn describe(&mut self, _neighbours: &mut Neighbours, view: &mut View) {
        view.relays.clone_from(&self.choice.relays);
    }
}
