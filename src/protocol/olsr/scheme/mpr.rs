//! Multipoint relays, as RFC 3626 has them.

use super::{Scheme, Tag};
use crate::protocol::View;
use crate::protocol::context::Context;
use crate::protocol::mpr_log::MprLog;
use crate::protocol::olsr::neighbour::{Neighbour, Neighbours};
use crate::protocol::olsr::settings::{MPR_COVERAGE, TC_REDUNDANCY, WILLINGNESS};
use crate::select::WILL_NEVER;
use crate::types::Addr;
use crate::types::settings::Settings;

/// Section 15.1: a node that never relays advertises nothing.
pub(super) fn tc_redundancy(settings: &Settings) -> u8 {
    if settings.get(WILLINGNESS) != WILL_NEVER { settings.get(TC_REDUNDANCY) } else { 0 }
}

/// Whether a TC lists a symmetric neighbour.
pub(super) fn is_advertised(redundancy: u8, neighbour: &Neighbour, is_relay: bool) -> bool {
    neighbour.is_selector() || redundancy >= 2 || (redundancy == 1 && is_relay)
}

#[derive(Debug, Default)]
pub(crate) struct Mpr {
    coverage: usize,
    tc_redundancy: u8,
    relays: Vec<Addr>,
    /// Of the neighbours that `relays` were selected from.
    version: u64,
    log: MprLog,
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
    fn configure(&mut self, settings: &Settings) {
        self.tc_redundancy = tc_redundancy(settings);
        (self.coverage, self.version) = (settings.get(MPR_COVERAGE), 0);
    }

    fn start(&mut self, _cx: &mut Context) {
        self.version = 0;
    }

    fn elect(&mut self, cx: &mut Context, neighbours: &mut Neighbours) {
        self.refresh(neighbours);
        self.log.update(cx, &neighbours.graph, self.coverage);
    }

    fn tag(&self, _cx: &Context, neighbour: &Neighbour) -> Tag {
        Tag { relay: self.is_relay(neighbour), ..Tag::default() }
    }

    fn advertise(&mut self, _cx: &Context, neighbours: &mut Neighbours, links: &mut Vec<Addr>) {
        if self.tc_redundancy == 1 {
            self.refresh(neighbours);
        }
        let advertised = |it: &&Neighbour| is_advertised(self.tc_redundancy, it, self.is_relay(it));
        links.extend(neighbours.symmetric().filter(advertised).map(|neighbour| neighbour.addr));
    }

    fn describe(&mut self, neighbours: &mut Neighbours, view: &mut View) {
        self.refresh(neighbours);
        view.relays.clone_from(&self.relays);
    }
}
