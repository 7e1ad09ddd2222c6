//! Link sensing and neighbour detection (RFC 3626, sections 7, 8 and 13).

use super::costs::Costs;
use super::heard::{Heard, Mention};
use super::link::{Link, earliest};
use super::quality::{Quality, Sensing};
use super::settings::Params;
use super::two_hop::TwoHop;
use crate::protocol::Tuple;
use crate::protocol::context::{Context, Hop};
use crate::protocol::log::explain;
use crate::select::{Neighbourhood, etx};
use crate::types::{Addr, Expiry, Motion, SortedMap, Time};
use crate::wire::olsr::{LinkType, Marks, decode_time};

const MAX_LINKS: usize = Neighbourhood::MAX_NEIGHBOURS;
/// With more neighbours a node is in a crowd, where the links among them are too many to keep more than a
/// bit of each. No highway here has as many.
pub(crate) const CROWD: usize = 192;

/// What a relay scheme keeps of a neighbour's last HELLO.
#[derive(Debug, Default)]
pub(crate) struct Report {
    /// Its motion, and when that was heard.
    pub motion: Option<(Time, Motion)>,
    /// Whether it says that it relays.
    pub relay: bool,
    /// After this the link to it is used only where no other route exists.
    pub favoured_until: Option<Time>,
    pub energy: Option<f32>,
    pub extra: Vec<u8>,
    /// In dBm.
    pub signal: Option<f64>,
}

impl Report {
    pub fn motion_at(&self, now: Time) -> Option<Motion> {
        self.motion.map(|(then, motion)| motion.after((now - then).as_secs_f64()))
    }
}

/// A neighbour tuple, with its two-hop and MPR selector tuples.
///
/// What every HELLO touches comes first, and fills one cache line.
#[derive(Debug)]
#[repr(C, align(64))]
pub(crate) struct Neighbour {
    pub addr: Addr,
    /// One bit for each of our interfaces that has a symmetric link to it.
    interfaces: u32,
    pub willingness: u8,
    /// CBL's marks on this node in the last HELLO that listed it.
    pub marks: Marks,
    /// Whether the last HELLO had this node as a relay, where the RFC's tuple lives on until it expires.
    pub selected_by_last_hello: bool,
    /// Until when it has this node as a relay.
    selects_until: Expiry,
    two_hop: TwoHop,
    /// When it last became symmetric.
    pub since: Time,
    pub report: Report,
}

impl Neighbour {
    pub fn is_symmetric(&self) -> bool {
        self.interfaces != 0
    }

    pub fn is_selector(&self) -> bool {
        self.selects_until.get().is_some()
    }
}

/// The link set, the neighbour set, and the graph of the symmetric two-hop neighbourhood.
#[derive(Debug)]
pub(crate) struct Neighbours {
    /// Where every node has one interface, a link has the same place here as its neighbour in the
    /// table.
    pub links: SortedMap<Hop, Link>,
    pub(super) table: SortedMap<Addr, Neighbour>,
    pub graph: Neighbourhood,
    /// How many neighbours are MPR selectors.
    pub selectors: usize,
    /// Rises with every change that could alter relays or routes.
    pub version: u64,
    /// Nothing expires before this.
    next_expiry: Time,
    sensing: Sensing,
    /// NEIGHB_HOLD_TIME.
    hold: Time,
    /// Of other nodes' links, where links have costs.
    pub costs: Costs,
}

impl Neighbours {
    pub(super) fn new(own: Addr, params: &Params) -> Neighbours {
        Neighbours {
            links: SortedMap::default(),
            table: SortedMap::default(),
            graph: Neighbourhood::new(own),
            selectors: 0,
            version: 1,
            next_expiry: Time::MAX,
            sensing: params.sensing,
            hold: params.hello.hold,
            costs: Costs::default(),
        }
    }

    pub(super) fn configure(&mut self, cx: &Context, params: &Params) {
        (self.sensing, self.hold) = (params.sensing, params.hello.hold);
        if !self.sensing.hysteresis {
            for link in self.links.values_mut() {
                link.quality.take_if(|_| !self.sensing.is_on());
                link.quality.iter_mut().for_each(|quality| quality.is_pending = false);
            }
            self.revise_links(cx, |_, _| true);
        }
    }

    /// Changes a link's quality, and follows that. False if the link is not rated yet.
    pub(super) fn rate_link(
        &mut self,
        cx: &Context,
        hop: Hop,
        change: impl FnOnce(&mut Quality, &Sensing),
    ) -> bool {
        let Some(link) = self.links.get_mut(hop) else { return false };
        let Some(quality) = &mut link.quality else { return false };
        let was_pending = quality.is_pending;
        change(quality, &self.sensing);
        link.follow_quality(cx.now, was_pending, self.hold);
        self.next_expiry = self.next_expiry.min(link.next_change(cx.now));
        if link.symmetric != link.is_symmetric_at(cx.now) {
            link.explain_change(cx, hop, true);
            link.symmetric = !link.symmetric;
            let main = link.main;
            self.follow_links(cx.now, main);
        }
        true
    }

    /// Measures the qualities of this node's own links, which then stand until the next call.
    pub fn update_costs(&mut self, now: Time) {
        let mut has_moved = false;
        for quality in self.links.values_mut().filter_map(|link| link.quality.as_mut()) {
            quality.measure(&self.sensing, now);
            has_moved |= quality.has_moved(&self.sensing);
        }
        if has_moved {
            self.adopt_measurements();
        }
        self.version += 1;
    }

    /// Takes the LQ that a neighbour's HELLO gives its link from this node.
    pub fn note_their_quality(&mut self, from: Hop, share: u8) {
        if let Some(quality) = self.links.get_mut(from).and_then(|link| link.quality.as_mut()) {
            quality.measured.1 = share;
            if quality.has_moved(&self.sensing) {
                self.adopt_measurements();
            }
        }
    }

    /// One link that has moved enough brings the costs of all up to date.
    fn adopt_measurements(&mut self) {
        let rated = self.links.values_mut().filter_map(|link| link.quality.as_mut());
        rated.for_each(|quality| quality.adopt_measurement(&self.sensing));
    }

    pub fn is_crowded(&self) -> bool {
        self.links.len() > CROWD
    }

    /// Whether the costs of other nodes' links to `addr` are left out, to save memory in a crowd. They
    /// are while this node's own link to it is too new to be judged, and while that link is in use and
    /// so cheap that no path of two hops can beat it.
    pub fn ignores_paths_to(&self, addr: Addr) -> bool {
        let is_near = |link: &Link| {
            link.is_unproven() || (link.symmetric && link.cost().is_some_and(etx::is_unbeatable))
        };
        self.is_crowded() && {
            let (Ok(first) | Err(first)) = self.links.find(Hop { addr, slot: 0 });
            let count =
                self.links.keys()[first..].iter().take_while(|hop| hop.addr == addr).count();
            (first..first + count).any(|place| is_near(self.links.at(place)))
        }
    }

    pub fn get(&self, main: Addr) -> Option<&Neighbour> {
        self.table.get(main)
    }

    pub fn get_mut(&mut self, main: Addr) -> Option<&mut Neighbour> {
        self.table.get_mut(main)
    }

    /// In order of address, as are the other lists.
    pub fn all(&self) -> impl Iterator<Item = &Neighbour> + Clone {
        self.table.values()
    }

    pub fn symmetric(&self) -> impl Iterator<Item = &Neighbour> + Clone {
        self.all().filter(|neighbour| neighbour.is_symmetric())
    }

    /// The symmetric neighbour that owns an interface address, if that interface is heard.
    #[inline]
    pub fn sender(&self, from: Hop) -> Option<&Neighbour> {
        let source = from.addr;
        let place = self.table.find(source);
        let main = self.links.at(self.links.find_near(from, place).ok()?).main;
        let place = if main == source { place } else { self.table.find(main) };
        Some(self.table.at(place.ok()?)).filter(|neighbour| neighbour.is_symmetric())
    }

    /// Each link with its neighbour.
    pub fn linked(&self) -> impl Iterator<Item = (Hop, &Link, &Neighbour)> {
        self.links.iter().enumerate().filter_map(|(index, (key, link))| {
            Some((key, link, self.table.at(self.table.find_near(link.main, Ok(index)).ok()?)))
        })
    }

    /// Appends the neighbour, two-hop and selector sets.
    pub fn list(&self, out: &mut Vec<Tuple>) {
        for neighbour in self.all() {
            let Neighbour { addr, willingness, .. } = *neighbour;
            out.push(Tuple::Neighbour { addr, symmetric: neighbour.is_symmetric(), willingness });
            out.extend(neighbour.selects_until.get().map(|until| Tuple::Selector { addr, until }));
            neighbour.two_hop.list(addr, &self.graph, out);
        }
    }

    /// Sections 7.1.1, 8.1.1, 8.2.1 and 8.4.1. Returns the sender unless the tables are full.
    pub(super) fn hear(&mut self, cx: &mut Context, heard: &Heard) -> Option<&mut Neighbour> {
        let (now, main) = (cx.now, heard.header.originator);
        let valid_until = now + heard.header.validity();
        let mut place = self.table.find(main);
        let mention = Mention::find(cx, heard);

        let never = Time::MIN;
        let key = heard.on.hop_to(heard.source);
        let link_place = self.links.find_near(key, place);
        let Some(link) = self.links.insert_at(link_place, key, MAX_LINKS, || Link::new(main))
        else {
            over_limit!(cx, "the link set");
            return None;
        };
        link.asym_until = valid_until;
        if self.sensing.is_on() {
            let (interval, is_pending) =
                (decode_time(heard.hello.htime), self.sensing.hysteresis && !link.symmetric);
            let quality = link
                .quality
                .get_or_insert_with(|| Box::new(Quality::new(now, interval, is_pending)));
            quality.interval = interval;
            self.next_expiry = self.next_expiry.min(quality.patient_until());
        }
        // An eighth more allows for the time that a HELLO spends in its sender's queue.
        let next_hello = now + decode_time(heard.hello.htime) * 9 / 8;
        let was_due = std::mem::replace(&mut link.hello_due, next_hello);
        self.version += u64::from(was_due < now || was_due > next_hello);
        match mention.link {
            Some(LinkType::Lost) => link.sym_until = never,
            Some(LinkType::Symmetric | LinkType::Asymmetric) => {
                link.sym_until = valid_until;
                link.until = valid_until + self.hold;
            }
            Some(LinkType::Unspecified) | None => {}
        }
        link.until = link.until.max(valid_until);
        if let Some(intervals) = heard.missed_hellos_before_loss {
            let silence = decode_time(heard.hello.htime) * intervals;
            (link.asym_until, link.until) = (now + silence, now + silence * 2);
            link.heard_until = link.asym_until;
        }
        self.next_expiry = self.next_expiry.min(valid_until).min(link.heard_until);
        let former_owner = std::mem::replace(&mut link.main, main);
        let symmetric = link.is_symmetric_at(now);
        let mut changed = std::mem::replace(&mut link.symmetric, symmetric) != symmetric;
        if changed {
            match (symmetric, mention.link) {
                (true, _) => explain!(
                    cx,
                    Links,
                    "gains a symmetric link to {}: its HELLO lists this node",
                    key.addr
                ),
                (false, Some(LinkType::Lost)) => explain!(
                    cx,
                    Links,
                    "loses the link to {}: its HELLO lists the link as lost",
                    key.addr
                ),
                (false, _) => explain!(cx, Links, "loses the link to {}: it has expired", key.addr),
            }
        }
        if former_owner != main {
            self.follow_links(now, former_owner);
            (place, changed) = (self.table.find(main), true);
        }

        let willingness = heard.hello.willingness;
        let neighbour = self.table.insert_at(place, main, usize::MAX, || Neighbour {
            addr: main,
            willingness,
            interfaces: 0,
            since: now,
            selects_until: Expiry::NONE,
            marks: Marks::empty(),
            selected_by_last_hello: false,
            report: Report::default(),
            two_hop: TwoHop::default(),
        })?;
        changed |= std::mem::replace(&mut neighbour.willingness, willingness) != willingness;
        if changed && !self.follow_links(now, main) {
            over_limit!(cx, "the neighbour set");
        }

        // It has a link, so it is still there.
        let (Ok(place) | Err(place)) = place;
        let neighbour = self.table.at_mut(place);
        if neighbour.is_symmetric() {
            let graph_changed = neighbour.two_hop.update(cx, heard, &mut self.graph);
            let new_selector =
                mention.selects && neighbour.selects_until.replace(valid_until).is_none();
            if new_selector {
                explain!(cx, Relays, "is selected as a relay by {main}");
            }
            neighbour.selected_by_last_hello = mention.selects;
            neighbour.marks = mention.marks.unwrap_or(neighbour.marks);
            self.selectors += usize::from(new_selector);
            self.version += u64::from(graph_changed || new_selector);
        }
        Some(neighbour)
    }

    /// Brings a neighbour tuple into line with its links (sections 8.1 and 8.5). False when the
    /// graph has no room for it.
    fn follow_links(&mut self, now: Time, main: Addr) -> bool {
        let mut links = self.links.iter().filter(|(_, link)| link.main == main).peekable();
        let has_links = links.peek().is_some();
        let interfaces =
            links.fold(0, |all, (hop, link)| all | u32::from(link.symmetric) << hop.slot);
        let Some(neighbour) = self.table.get_mut(main) else { return true };
        self.version += 1;
        if !neighbour.is_symmetric() {
            neighbour.since = now;
        }
        neighbour.interfaces = interfaces;
        if interfaces != 0 {
            return self.graph.set_member(main, neighbour.willingness, interfaces).is_ok();
        }
        self.graph.remove(main);
        neighbour.two_hop = TwoHop::default();
        neighbour.marks = Marks::empty();
        self.selectors -= usize::from(neighbour.selects_until.take().is_some());
        if !has_links {
            self.table.remove(main);
        }
        true
    }

    /// Section 13.
    pub fn lose_link(&mut self, cx: &Context, hop: Hop) {
        let (now, hold, Some(link)) = (cx.now, self.hold, self.links.get_mut(hop)) else { return };
        if link.symmetric {
            explain!(cx, Links, "loses the link to {}: the link layer gave up on it", hop.addr);
        }
        (link.lost_until, link.until, link.symmetric) = (now + hold, now + hold, false);
        // Otherwise a HELLO with a long validity would bring the link back unheard.
        link.sym_until = Time::MIN;
        self.next_expiry = self.next_expiry.min(now + hold);
        let main = link.main;
        self.follow_links(now, main);
    }

    pub fn drop_interface(&mut self, cx: &Context, slot: u8) {
        self.revise_links(cx, |hop, _| hop.slot != slot);
    }

    #[inline]
    pub fn expire(&mut self, cx: &Context) {
        if cx.now > self.next_expiry {
            self.sweep(cx);
        }
    }

    fn sweep(&mut self, cx: &Context) {
        let now = cx.now;
        if self.sensing.is_on() {
            self.links
                .values_mut()
                .for_each(|link| link.count_silence(&self.sensing, now, self.hold));
        }
        self.revise_links(cx, |_, link| link.until >= now);
        let mut next =
            self.links.values().map(|link| link.next_change(now)).min().unwrap_or(Time::MAX);
        for neighbour in self.table.values_mut() {
            let deselected = neighbour.selects_until.take_if_past(now);
            if deselected {
                explain!(
                    cx,
                    Relays,
                    "is no longer a relay of {}: the selection has expired",
                    neighbour.addr
                );
            }
            let graph_changed = neighbour.two_hop.expire(now, neighbour.addr, &mut self.graph);
            self.selectors -= usize::from(deselected);
            self.version += u64::from(deselected || graph_changed);
            next = next.min(earliest(
                now,
                neighbour.selects_until.get().into_iter().chain(neighbour.two_hop.expiries()),
            ));
        }
        self.next_expiry = next;
    }

    /// Drops the links that `keep` rejects and updates the symmetry of the others.
    fn revise_links(&mut self, cx: &Context, keep: impl Fn(Hop, &Link) -> bool) {
        let (now, mut changed) = (cx.now, Vec::new());
        self.links.retain(|key, link| {
            let (stays, symmetric) = (keep(key, link), link.is_symmetric_at(now));
            if !stays || symmetric != link.symmetric {
                link.explain_change(cx, key, stays);
                // A link that was reported lost comes back when that state ends, not when we look.
                changed.push((link.main, if symmetric { link.lost_until } else { now }));
            }
            link.symmetric = symmetric;
            stays
        });
        for (main, when) in changed {
            self.follow_links(when, main);
        }
    }
}
