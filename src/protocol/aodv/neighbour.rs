//! Local connectivity (RFC 3561, 6.8 to 6.10), and the symmetric links that the variants need.

use crate::protocol::context::{Context, Hop};
use crate::protocol::log::explain;
use crate::select::Neighbourhood;
use crate::types::{Addr, SortedMap, Time};
use crate::wire::aodv::{Extension, Packet, write_list};

const MAX_NEIGHBOURS: usize = Neighbourhood::MAX_NEIGHBOURS;

/// A neighbour's interface that is watched.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    /// The neighbour's main address; the interface's own until a HELLO has come.
    pub main: Addr,
    pub has_sent_hello: bool,
    /// False while its HELLOs list its neighbours without this node.
    pub symmetric: bool,
    /// How long it may be silent, and until when that lasts.
    pub patience: Time,
    until: Time,
}

#[derive(Debug, Default)]
pub(crate) struct Neighbours {
    links: SortedMap<Hop, Link>,
    /// No link is lost before this.
    next_loss: Option<Time>,
    /// Neighbours that a reply has just been sent to, and whether they must acknowledge it.
    replied: SortedMap<Hop, (Time, bool)>,
    blacklist: SortedMap<Hop, Time>,
}

impl Neighbours {
    pub fn get(&self, hop: Hop) -> Option<&Link> {
        self.links.get(hop)
    }

    /// A symmetric link to the neighbour with this main address.
    pub fn hop_to(&self, main: Addr) -> Option<Hop> {
        self.links.iter().find(|(_, link)| link.main == main && link.symmetric).map(|(hop, _)| hop)
    }

    /// The main addresses of the symmetric neighbours, once for each link.
    pub fn symmetric(&self) -> impl Iterator<Item = Addr> {
        self.links.values().filter(|link| link.symmetric).map(|link| link.main)
    }

    /// Returns whether the link is symmetric, which one to a plain AODV node is taken to be.
    pub(super) fn hear_hello(
        &mut self,
        cx: &mut Context,
        from: Hop,
        main: Addr,
        patience: Time,
        lists: Option<&Packet>,
    ) -> bool {
        let lists_us = |packet: &Packet, kind| {
            packet.list(kind).map(|mut list| list.any(|addr| addr == cx.main))
        };
        let symmetric = lists.is_none_or(|packet| {
            lists_us(packet, Extension::NEIGHBOURS) != Some(false)
                || lists_us(packet, Extension::HEARD) == Some(true)
        });
        let link =
            Link { main, has_sent_hello: true, symmetric, patience, until: cx.now + patience };
        self.put(cx, from, link) && symmetric
    }

    /// Section 6.10: the sender of any message may become a next hop, so it is watched from then on.
    /// A busy node's broadcasts stand in for its HELLOs, and it may never send one.
    pub(super) fn watch(&mut self, cx: &mut Context, from: Hop, patience: Time, symmetric: bool) {
        if self.links.get(from).is_none() {
            if symmetric {
                explain!(cx, Links, "gains a link to {}: it has heard a message of it", from.addr);
            }
            let until = cx.now + patience;
            self.put(
                cx,
                from,
                Link { main: from.addr, has_sent_hello: false, symmetric, patience, until },
            );
        }
    }

    /// Where nobody sends HELLOs any more, silence means nothing.
    pub(super) fn stop_watching(&mut self) {
        (self.links, self.next_loss) = Default::default();
    }

    /// False when the table is full.
    fn put(&mut self, cx: &mut Context, hop: Hop, link: Link) -> bool {
        let Some(place) = self.links.get_or_insert(hop, MAX_NEIGHBOURS, || link) else {
            over_limit!(cx, "the table of neighbours");
            return false;
        };
        *place = link;
        self.next_loss = Some(self.next_loss.map_or(link.until, |next| next.min(link.until)));
        true
    }

    /// Section 6.9: any packet shows that the link is still there.
    pub(super) fn hear(&mut self, now: Time, from: Hop) {
        if let Some(link) = self.links.get_mut(from) {
            link.until = now + link.patience;
        }
    }

    /// Appends the lists from which neighbours learn of symmetry and of their two-hop neighbours.
    pub(super) fn write_lists(&self, out: &mut Vec<u8>) {
        write_list(out, Extension::NEIGHBOURS, self.symmetric());
        let mut heard =
            self.links.values().filter(|link| !link.symmetric).map(|link| link.main).peekable();
        if heard.peek().is_some() {
            write_list(out, Extension::HEARD, heard);
        }
    }

    pub(super) fn remove(&mut self, hop: Hop) -> Option<Link> {
        self.links.remove(hop)
    }

    pub(super) fn on_interface(&self, slot: u8) -> Vec<Hop> {
        self.links.iter().map(|(hop, _)| hop).filter(|hop| hop.slot == slot).collect()
    }

    /// The links that have been silent for too long.
    pub(super) fn overdue(&mut self, now: Time) -> Vec<Hop> {
        if self.next_loss.is_none_or(|next| next >= now) {
            return Vec::new();
        }
        self.next_loss =
            self.links.values().map(|link| link.until).filter(|&until| until >= now).min();
        self.links.iter().filter(|(_, link)| link.until < now).map(|(hop, _)| hop).collect()
    }

    pub(super) fn deadline(&self) -> Time {
        let acks = self.replied.values().filter(|(_, required)| *required).map(|(until, _)| *until);
        acks.chain(self.next_loss.map(|until| until + Time::from_nanos(1)))
            .min()
            .unwrap_or(Time::MAX)
    }

    pub(super) fn sent_reply(&mut self, now: Time, to: Hop, wait: Time, ack_required: bool) {
        self.replied.retain(|_, (until, required)| *required || *until >= now);
        self.replied.get_or_insert(to, MAX_NEIGHBOURS, || (now + wait, ack_required));
    }

    pub(super) fn acknowledged(&mut self, by: Hop) {
        self.replied.remove(by);
    }

    /// Section 6.8: blacklists those whose RREP-ACK is overdue, and `failed` if it was a reply that
    /// the link layer could not deliver.
    pub(super) fn blacklist_failures(&mut self, now: Time, failed: Option<Hop>, timeout: Time) {
        self.blacklist.retain(|_, until| *until > now);
        let is_lost = |hop: Hop, &(until, required): &(Time, bool)| {
            (required && until <= now) || (failed == Some(hop) && until >= now)
        };
        let lost = self.replied.iter().filter(|(hop, reply)| is_lost(*hop, reply));
        for hop in Vec::from_iter(lost.map(|(hop, _)| hop)) {
            self.blacklist(now, hop, timeout);
        }
    }

    /// Ignores the requests of a neighbour that a reply has not reached.
    pub(super) fn blacklist(&mut self, now: Time, hop: Hop, timeout: Time) {
        self.replied.remove(hop);
        if let Some(until) = self.blacklist.get_or_insert(hop, MAX_NEIGHBOURS, || now) {
            *until = now + timeout;
        }
    }

    pub(super) fn is_blacklisted(&self, now: Time, hop: Hop) -> bool {
        self.blacklist.get(hop).is_some_and(|until| *until > now)
    }
}
