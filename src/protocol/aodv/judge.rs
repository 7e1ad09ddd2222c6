//! A user's scheme that says whether and when route requests are forwarded.

use super::neighbour::Neighbours;
use crate::protocol::Config;
use crate::protocol::context::Context;
use crate::protocol::custom::{Fate, Flood, Held, Instance, Peer, Surroundings};
use crate::protocol::settings::RANGE;
use crate::select::WILL_DEFAULT;
use crate::types::settings::Settings;
use crate::wire::aodv::Request;

pub(super) struct Judge {
    scheme: Instance,
    range: f64,
    /// Each with the IP TTL that it is to go on with.
    pub held: Held<(Request, u8)>,
}

impl Judge {
    pub fn new(config: &Config) -> Option<Box<Judge>> {
        let scheme = config.scheme.as_ref()?.instantiate(&config.settings);
        Some(Box::new(Judge { scheme, range: config.settings.get(RANGE), held: Held::default() }))
    }

    pub fn configure(&mut self, settings: &Settings) {
        self.range = settings.get(RANGE);
        self.scheme.configure(settings);
    }

    /// AODV knows no more of its neighbours than their addresses.
    fn surroundings(&mut self, cx: &Context, neighbours: &Neighbours) -> Surroundings {
        let mut addrs = Vec::from_iter(neighbours.symmetric());
        addrs.sort_unstable();
        addrs.dedup();
        let peer = |addr| Peer { addr, willingness: WILL_DEFAULT, ..Peer::default() };
        let neighbours = addrs.into_iter().map(peer).collect();
        Surroundings { range: self.range, neighbours, ..self.scheme.surroundings(cx) }
    }

    pub fn ask(
        &mut self,
        cx: &mut Context,
        neighbours: &Neighbours,
        flood: Flood,
        onward: (Request, u8),
    ) -> Fate {
        let mut around = self.surroundings(cx, neighbours);
        self.held.ask(cx, (&mut self.scheme, &mut around), flood, || onward)
    }

    pub fn ask_again(&mut self, cx: &mut Context, neighbours: &Neighbours, copy: Flood) {
        if let Some(place) = self.held.find(&copy) {
            let mut around = self.surroundings(cx, neighbours);
            self.held.ask_again(cx, (&mut self.scheme, &mut around), place, copy);
        }
    }
}
