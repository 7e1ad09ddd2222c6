//! Multipoint relays, as RFC 3626 has them.

use super::{Scheme, Tag};
use crate::protocol::context::Context;
use crate::protocol::olsr::neighbour::{Neighbour, Neighbours};
use crate::protocol::olsr::settings::WILLINGNESS_SETTING;
use crate::protocol::{Config, View};
use crate::select::WILL_NEVER;
use crate::types::settings::Kind;
use crate::types::{Addr, Setting};

pub(crate) const SETTINGS: &[Setting] = &[
    WILLINGNESS_SETTING,
    Setting::new(
        "mpr_coverage",
        Kind::Integer(1.0, 16.0),
        1.0,
        "By how many MPRs each two-hop neighbour is to be reached.",
    ),
    Setting::new(
        "tc_redundancy",
        Kind::Integer(0.0, 2.0),
        0.0,
        "What a TC lists: 0 the MPR selectors, 1 also the MPRs, 2 every symmetric neighbour.",
    ),
];

#[derive(Debug, Default)]
pub(crate) struct Mpr {
    coverage: usize,
    tc_redundancy: u8,
    relays: Vec<Addr>,
    /// Of the neighbours that `relays` were selected from.
    version: u64,
}

impl Mpr {
    fn refresh(&mut self, neighbours: &mut Neighbours) {
        if std::mem::replace(&mut self.version, neighbours.version) != neighbours.version {
            neighbours.graph.mpr(self.coverage).clone_into(&mut self.relays);
        }
    }

    fn is_relay(&self, neighbour: &Neighbour) -> bool {
        self.relays.binary_search(&neighbour.addr).is_ok()
    }
}

impl Scheme for Mpr {
    fn new(config: &Config) -> Mpr {
        let settings = &config.settings;
        // Section 15.1: a node that never relays advertises nothing.
        let willing = settings.number("willingness") as u8 != WILL_NEVER;
        let tc_redundancy = if willing { settings.number("tc_redundancy") as u8 } else { 0 };
        Mpr { coverage: settings.number("mpr_coverage") as usize, tc_redundancy, ..Mpr::default() }
    }

    fn start(&mut self, _cx: &mut Context) {
        self.version = 0;
    }

    fn elect(&mut self, _cx: &mut Context, neighbours: &mut Neighbours) {
        self.refresh(neighbours);
    }

    fn tag(&self, _cx: &Context, neighbour: &Neighbour) -> Tag {
        Tag { relay: self.is_relay(neighbour), ..Tag::default() }
    }

    fn advertise(&mut self, _cx: &Context, neighbours: &mut Neighbours, links: &mut Vec<Addr>) {
        if self.tc_redundancy == 1 {
            self.refresh(neighbours);
        }
        let advertised = |neighbour: &&Neighbour| match self.tc_redundancy {
            0 => neighbour.is_selector(),
            1 => neighbour.is_selector() || self.is_relay(neighbour),
            _ => true,
        };
        links.extend(neighbours.symmetric().filter(advertised).map(|neighbour| neighbour.addr));
    }

    fn describe(&mut self, neighbours: &mut Neighbours, view: &mut View) {
        self.refresh(neighbours);
        view.relays.clone_from(&self.relays);
    }
}
