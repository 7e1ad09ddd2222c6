//! `olsr-etx`: relays by the cost of links, as olsrd chooses them.

use super::mpr::{is_advertised, tc_redundancy};
use super::{Scheme, Tag};
use crate::protocol::View;
use crate::protocol::context::Context;
use crate::protocol::log::{Names, explain};
use crate::protocol::olsr::neighbour::{Neighbour, Neighbours};
use crate::protocol::olsr::settings::{
    HNA_HOLD_TIME, HNA_INTERVAL, LISTED_BY_BOTH, MID_HOLD_TIME, MID_INTERVAL, MPR_COVERAGE,
    NEIGHBOUR_HOLD_TIME, TC_INTERVAL, TC_REDUNDANCY, TOPOLOGY_HOLD_TIME,
};
use crate::protocol::settings::{HELLO_INTERVAL, LEARN_ARP};
use crate::select::etx;
use crate::types::settings::{Settings, choice, settings};
use crate::types::{Addr, Setting};

/// Where olsrd differs from the RFC. Its messages hold for long, since costs show what is weakening.
pub(crate) const DEFAULTS: &[Setting] = &[
    MPR_COVERAGE.or(7.0),
    TC_REDUNDANCY.or(2.0),
    // As olsrd's plug-in arprefresh does.
    LEARN_ARP.or(1.0),
    NEIGHBOUR_HOLD_TIME
        .or_following("10 x hello_interval", |s| (10.0 * s.number(HELLO_INTERVAL)).min(3968.0)),
    TOPOLOGY_HOLD_TIME
        .or_following("60 x tc_interval", |s| (60.0 * s.number(TC_INTERVAL)).min(3968.0)),
    MID_HOLD_TIME
        .or_following("60 x mid_interval", |s| (60.0 * s.number(MID_INTERVAL)).min(3968.0)),
    HNA_HOLD_TIME
        .or_following("60 x hna_interval", |s| (60.0 * s.number(HNA_INTERVAL)).min(3968.0)),
];

choice! {
    pub(crate) enum Selection {
        ByCost = "cost",
        Rfc = "rfc",
    }
}

settings! {
    pub(crate) const SETTINGS = [
        MPR_SELECTION: Selection = Setting::new(
            "mpr_selection",
            Selection::KIND,
            0.0,
            "Select the relays on the cheapest paths, as olsrd does, or the far fewer of RFC 3626.",
        ),
    ];
}

#[derive(Debug, Default)]
pub(crate) struct Etx {
    selects_as_rfc: bool,
    coverage: usize,
    tc_redundancy: u8,
    relays: Vec<Addr>,
}

/// The symmetric neighbours whose cheapest link is not broken, each with its cost.
fn usable(neighbours: &Neighbours) -> Vec<(&Neighbour, u32)> {
    let links = neighbours.linked().filter(|(_, link, _)| link.symmetric);
    let mut usable: Vec<_> =
        links.filter_map(|(_, link, neighbour)| Some((neighbour, link.cost()?))).collect();
    usable.sort_unstable_by_key(|(neighbour, cost)| (neighbour.addr, *cost));
    usable.dedup_by_key(|(neighbour, _)| neighbour.addr);
    usable
}

fn cheapest_relays(own: Addr, neighbours: &Neighbours, coverage: usize) -> Vec<Addr> {
    let usable = usable(neighbours);
    // Such nodes need no relay, or no costs are kept by which to choose one.
    let is_near = |addr| {
        let place = usable.binary_search_by_key(&addr, |(it, _)| it.addr);
        place.is_ok_and(|at| etx::is_unbeatable(usable[at].1)) || neighbours.ignores_paths_to(addr)
    };
    let describe = |&(&Neighbour { addr, willingness, .. }, cost)| {
        let (cost_to, links) = (neighbours.costs.from(addr), neighbours.graph.links_of(addr));
        let links =
            links.filter(|&to| !is_near(to)).filter_map(|to| Some((to, cost_to(to)?))).collect();
        etx::Neighbour { addr, willingness, cost, links }
    };
    let around: Vec<_> = usable.iter().map(describe).collect();
    etx::relays(own, &around, coverage)
}

impl Etx {
    fn is_relay(&self, neighbour: &Neighbour) -> bool {
        self.relays.binary_search(&neighbour.addr).is_ok()
    }
}

impl Scheme for Etx {
    const HAS_COSTS: bool = true;

    fn configure(&mut self, settings: &Settings) {
        self.selects_as_rfc = settings.get(MPR_SELECTION) == Selection::Rfc;
        self.coverage = settings.get(MPR_COVERAGE);
        // Where both ends must list a link, a node that never relays must list its links too.
        self.tc_redundancy = match settings.get(LISTED_BY_BOTH) {
            true => settings.get(TC_REDUNDANCY),
            false => tc_redundancy(settings),
        };
    }

    fn start(&mut self, _cx: &mut Context) {
        self.relays.clear();
    }

    fn elect(&mut self, cx: &mut Context, neighbours: &mut Neighbours) {
        neighbours.update_costs(cx.now);
        let (relays, why) = match self.selects_as_rfc {
            true => {
                (neighbours.graph.mpr(self.coverage).to_vec(), "they cover the nodes two hops away")
            }
            false => (
                cheapest_relays(cx.main, neighbours, self.coverage),
                "they have the cheapest paths to the nodes within two hops",
            ),
        };
        if relays != self.relays {
            explain!(cx, Relays, "selects {}: {why}", Names(&relays));
        }
        self.relays = relays;
    }

    fn tag(&self, _cx: &Context, neighbour: &Neighbour) -> Tag {
        Tag { relay: self.is_relay(neighbour), ..Tag::default() }
    }

    fn advertise(&mut self, _cx: &Context, neighbours: &mut Neighbours, links: &mut Vec<Addr>) {
        let usable = usable(neighbours).into_iter().map(|(neighbour, _)| neighbour);
        links.extend(
            usable
                .filter(|it| is_advertised(self.tc_redundancy, it, self.is_relay(it)))
                .map(|it| it.addr),
        );
    }

    fn describe(&mut self, _neighbours: &mut Neighbours, view: &mut View) {
        view.relays.clone_from(&self.relays);
    }
}
