//! `smf-ecds` and `smf-mpr-cds`: the relay sets of RFC 6621, with OLSR's HELLO in place of NHDP's.

use super::{Scheme, Tag};
use crate::protocol::context::Context;
use crate::protocol::log::explain;
use crate::protocol::olsr::heard::Heard;
use crate::protocol::olsr::neighbour::{Neighbour, Neighbours};
use crate::protocol::{Role, View};
use crate::select::Neighbourhood;
use crate::select::cds::{self, DEFAULT_PRIORITY};
use crate::types::settings::{Kind, Settings, choice, settings};
use crate::types::{Addr, FastMap, Setting, Time};
use crate::wire::olsr::{Hello, LinkCode, NeighbourType};

choice! {
    pub(crate) enum Priority {
        Degree = "degree",
        Equal = "equal",
    }
}

settings! {
    pub(crate) const SETTINGS = [
        ROUTER_PRIORITY: Priority = Setting::new(
            "router_priority",
            Priority::KIND,
            0.0,
            "What ranks nodes before their addresses: the number of neighbours, or nothing.",
        ),
    ];
}

settings! {
    pub(crate) const MPR_CDS_SETTINGS = [
        ONLY_SELECTED: bool = Setting::new(
            "only_selected",
            Kind::Flag,
            0.0,
            "A node that no neighbour has selected is never a relay, as RFC 6621 has it. Floods can then miss nodes.",
        ),
    ];
}

const MAX_PRIORITY: u8 = 127;

/// Another node's priority.
#[derive(Clone, Copy, Debug)]
struct Known {
    priority: u8,
    until: Time,
    /// Whether that node has said so itself, which is fresher than what its neighbours say.
    is_first_hand: bool,
}

pub(crate) type Essential = Smf<true>;
pub(crate) type OfMprs = Smf<false>;

#[derive(Debug, Default)]
pub(crate) struct Smf<const ESSENTIAL: bool> {
    by_degree: bool,
    only_selected: bool,
    /// As the last HELLO has told it.
    priority: u8,
    priorities: FastMap<Addr, Known>,
    /// As of the last HELLO. Forwarding looks afresh.
    is_relay: bool,
    mprs: Vec<Addr>,
}

impl<const ESSENTIAL: bool> Smf<ESSENTIAL> {
    fn priority_of(&self, addr: Addr) -> u8 {
        self.priorities.get(&addr).map_or(DEFAULT_PRIORITY, |known| known.priority)
    }

    fn note(&mut self, now: Time, addr: Addr, heard: Known) {
        let is_news = match self.priorities.get(&addr) {
            Some(known) => heard.is_first_hand || !known.is_first_hand || known.until < now,
            None => self.priorities.len() < Neighbourhood::MAX_NODES,
        };
        if is_news {
            self.priorities
                .insert(addr, Known { priority: heard.priority & MAX_PRIORITY, ..heard });
        }
    }

    fn is_elected(&self, neighbours: &Neighbours) -> bool {
        let own = neighbours.graph.own();
        if ESSENTIAL {
            return neighbours.graph.is_essential(|addr| {
                if addr == own { self.priority } else { self.priority_of(addr) }
            });
        }
        let describe = |it: &Neighbour| cds::Neighbour {
            addr: it.addr,
            priority: self.priority_of(it.addr),
            selects: it.is_selector(),
        };
        (!self.only_selected || neighbours.selectors > 0)
            && cds::is_in_mpr_cds(own, self.priority, neighbours.symmetric().map(describe))
    }
}

impl<const ESSENTIAL: bool> Scheme for Smf<ESSENTIAL> {
    const ROUTES: bool = false;

    fn configure(&mut self, settings: &Settings) {
        self.by_degree = settings.get(ROUTER_PRIORITY) == Priority::Degree;
        self.only_selected = settings.get(ONLY_SELECTED);
    }

    fn start(&mut self, _cx: &mut Context) {
        *self =
            Smf { by_degree: self.by_degree, only_selected: self.only_selected, ..Smf::default() };
    }

    fn hear(&mut self, cx: &Context, sender: &mut Neighbour, heard: &Heard) -> bool {
        let until = cx.now + heard.header.validity();
        self.note(
            cx.now,
            sender.addr,
            Known { priority: heard.hello.reserved as u8, until, is_first_hand: true },
        );
        for block in heard.hello.links.iter().filter(|_| ESSENTIAL) {
            if block
                .code
                .types(heard.dialect)
                .is_some_and(|(_, kind)| kind != NeighbourType::NotNeighbour)
            {
                let listed = Known { priority: block.reserved, until, is_first_hand: false };
                block
                    .addrs
                    .iter()
                    .for_each(|addr| self.note(cx.now, heard.main_of(cx, addr), listed));
            }
        }
        false
    }

    fn elect(&mut self, cx: &mut Context, neighbours: &mut Neighbours) {
        self.priorities.retain(|_, known| known.until >= cx.now);
        let degree = neighbours.symmetric().count().min(MAX_PRIORITY.into()) as u8;
        self.priority = if self.by_degree { degree } else { DEFAULT_PRIORITY };
        if !ESSENTIAL {
            neighbours.graph.mpr(1).clone_into(&mut self.mprs);
        }
        let is_relay = self.is_elected(neighbours);
        match (std::mem::replace(&mut self.is_relay, is_relay), is_relay) {
            (false, true) if ESSENTIAL => explain!(
                cx,
                Relays,
                "elects itself: nodes that outrank it do not join all its neighbours"
            ),
            (false, true) => explain!(
                cx,
                Relays,
                "elects itself: it outranks its neighbours, or the highest has selected it"
            ),
            (true, false) => {
                explain!(cx, Relays, "resigns: a node that outranks it does without it")
            }
            _ => {}
        }
    }

    fn fill_hello(&self, _cx: &Context, hello: &mut Hello) -> Option<(LinkCode, u8)> {
        hello.reserved = self.priority.into();
        None
    }

    fn tag(&self, _cx: &Context, neighbour: &Neighbour) -> Tag {
        let reserved = if ESSENTIAL { self.priority_of(neighbour.addr) } else { 0 };
        Tag { relay: self.mprs.binary_search(&neighbour.addr).is_ok(), reserved, ..Tag::default() }
    }

    /// Sections A.2 and C.2: whoever it has come from.
    fn forwards(&self, neighbours: &Neighbours, _sender: Option<&Neighbour>) -> bool {
        self.is_elected(neighbours)
    }

    fn role(&self, _neighbours: &Neighbours) -> Role {
        if self.is_relay { Role::Relay } else { Role::Ordinary }
    }

    fn describe(&mut self, _neighbours: &mut Neighbours, view: &mut View) {
        view.relays.clone_from(&self.mprs);
    }
}
