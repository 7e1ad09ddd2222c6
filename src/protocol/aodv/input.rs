//! Received requests, replies, HELLOs and errors (RFC 3561, 6.5 to 6.9 and 6.11).

use super::Aodv;
use super::output::{Broken, millis};
use super::route::{Entry, Prefix, is_newer, newest};
use super::scheme::Scheme;
use crate::protocol::Datagram;
use crate::protocol::context::{Context, Hop};
use crate::protocol::custom::{Fate, Flood, FloodKind};
use crate::protocol::log::explain;
use crate::types::{Addr, Time};
use crate::wire::aodv::{
    Extension, Message, Packet, Reply, ReplyFlags, Request, RequestFlags, RouteError,
};

/// The reach that is recorded for a request that needs nothing more from this node.
const DONE: u8 = u8::MAX;
/// The longest lifetime accepted from a neighbour, unless this node's own are longer. The field can
/// say 49 days, and nothing would correct a damaged one from a node that has left.
const LONGEST_LIFETIME: Time = Time::from_secs(3600);

impl<S: Scheme> Aodv<S> {
    pub(super) fn process(
        &mut self,
        cx: &mut Context,
        from: Hop,
        datagram: &Datagram,
        packet: &Packet,
    ) {
        self.neighbours.hear(cx.now, from);
        match packet.message() {
            // The RFC leaves a HELLO's originator open, so a broadcast reply is one too.
            Message::Reply(hello)
                if packet.is_hello()
                    || (hello.hops == 0 && datagram.destination == Addr::BROADCAST) =>
            {
                return self.hear_hello(cx, from, hello, packet);
            }
            Message::Reply(reply) => self.hear_reply(cx, from, datagram.ttl, reply),
            Message::Request(request) => self.hear_request(cx, from, datagram.ttl, request, packet),
            Message::Error(error) => self.hear_error(cx, from, error),
            Message::Ack => self.neighbours.acknowledged(from),
            other if !self.is_silent(cx) => self.scheme.hear(cx, &self.neighbours, from, &other),
            _ => {}
        }
        if let Some(patience) = self.params.allowed_silence() {
            // The variants take a link for symmetric only on a HELLO's word.
            self.neighbours.watch(cx, from, patience, !S::NAMES_FORWARDERS);
        }
    }

    /// Sections 6.9 and 9.1.
    fn hear_hello(&mut self, cx: &mut Context, from: Hop, hello: Reply, packet: &Packet) {
        let main = hello.destination;
        if cx.is_own(main) {
            return;
        }
        let interval =
            packet.extensions().find(|extension| extension.kind == Extension::HELLO_INTERVAL);
        let interval = interval
            .and_then(|extension| extension.data.first_chunk().copied())
            .map(u32::from_be_bytes);
        let patience = match interval {
            Some(interval) => Time::from_millis(interval.into()) * self.params.allowed_hello_loss,
            None => Time::from_millis(hello.lifetime_ms.into()),
        };
        let own = self.params.allowed_silence().unwrap_or(Time::ZERO);
        let patience = patience.min(LONGEST_LIFETIME.max(own));
        let was_symmetric = (self.neighbours.get(from).filter(|link| link.symmetric))
            .map(|link| if link.has_sent_hello { link.main } else { main });
        let symmetric = self.neighbours.hear_hello(
            cx,
            from,
            main,
            patience,
            S::NAMES_FORWARDERS.then_some(packet),
        );
        if let Some(former) = was_symmetric.filter(|&former| !symmetric || former != main) {
            explain!(
                cx,
                Links,
                "loses the link to {}: its HELLO no longer lists this node",
                from.addr
            );
            if self.neighbours.hop_to(former).is_none() {
                self.scheme.lose(former);
            }
            self.break_routes(cx, |next_hop| next_hop == from);
        }
        if symmetric {
            if was_symmetric != Some(main) {
                explain!(cx, Links, "gains a link to {}: it has heard its HELLO", from.addr);
            }
            let until = cx.now + patience;
            self.table.offer(cx, Prefix::host(main), hello.destination_sequence, 1, from, until);
            [main, from.addr].into_iter().for_each(|addr| self.table.hear(cx, addr, from, until));
            self.scheme.hear_hello(cx, main, packet);
        }
    }

    /// Section 6.5. A later copy may still be forwarded, if it is the first to name this node.
    fn hear_request(
        &mut self,
        cx: &mut Context,
        from: Hop,
        ttl: u8,
        mut request: Request,
        packet: &Packet,
    ) {
        let sender = self.neighbours.get(from).filter(|link| link.symmetric).map(|link| link.main);
        let (id, originator) = (request.id, request.originator);
        let ignores = |cx: &Context, why: &str| {
            explain!(cx, Floods, "does not forward request {id} of {originator}: {why}");
        };
        if self.neighbours.is_blacklisted(cx.now, from) {
            return ignores(cx, "its sender is blacklisted");
        }
        if S::NAMES_FORWARDERS && sender.is_none() {
            return ignores(cx, "its sender is no symmetric neighbour");
        }
        self.table.hear(cx, from.addr, from, cx.now + self.params.active_route);
        let Some(hops) = request.hops.checked_add(1).filter(|_| !cx.is_own(request.originator))
        else {
            return;
        };
        let named = packet
            .list(Extension::FORWARDERS)
            .filter(|_| S::NAMES_FORWARDERS)
            .map(|mut list| list.any(|addr| addr == cx.main));
        let reach = match named {
            None => DONE,
            Some(_) if ttl <= 1 => 0,
            Some(named) => u8::from(named) * self.scheme.reach(sender),
        };
        let name = (originator, id);
        let done = self.requests.get(cx.now, name).copied();
        let flood = Flood {
            kind: FloodKind::Request,
            originator,
            sequence: id,
            sender: sender.unwrap_or(from.addr),
            hops: hops.into(),
            by_default: true,
            ..Flood::default()
        };
        if done.is_some_and(|done| done >= reach) {
            self.judge.iter_mut().for_each(|judge| judge.ask_again(cx, &self.neighbours, flood));
            return;
        }
        let Some(record) = self.requests.renew(cx.now, name) else {
            return over_limit!(cx, "the set of requests");
        };
        *record = reach;

        let lifetime =
            self.params.net_traversal * 2 - self.params.node_traversal * (2 * i64::from(hops));
        let until = cx.now + lifetime.max(self.params.node_traversal);
        let back = match done {
            None => self.table.offer(
                cx,
                Prefix::host(request.originator),
                request.originator_sequence,
                hops,
                from,
                until,
            ),
            Some(_) => self.table.active(cx.now, Prefix::host(request.originator)),
        };
        request.hops = hops;
        let back = match back {
            Some(back) => {
                back.prolong(until, self.params.next_hop_memory);
                if back.sequence == Some(request.originator_sequence) {
                    request.hops = back.hops;
                }
                Some(back.next_hop)
            }
            None => self
                .table
                .get(cx.now, Prefix::host(originator))
                .map(|invalid| invalid.lead_replies(cx.now, from, until, done.is_none())),
        };
        let Some(back) = back else { return ignores(cx, "it gives no route back") };
        if done.is_none() && self.answer(cx, &request, back) {
            explain!(
                cx,
                Routes,
                "answers request {id} of {originator} for {}",
                request.destination
            );
            self.requests.renew(cx.now, name).into_iter().for_each(|record| *record = DONE);
        } else if ttl <= 1 {
            ignores(cx, "its TTL has run out");
        } else if reach == 0 {
            ignores(cx, "it does not name this node");
        } else if self.is_silent(cx) {
            ignores(cx, "this node has restarted, and still waits");
        } else if self.judge.as_mut().is_none_or(|judge| {
            judge.ask(cx, &self.neighbours, flood, (request, ttl - 1)) == Fate::Forward
        }) {
            explain!(cx, Floods, "forwards request {id} of {originator}");
            // It is only flooded if it has named nobody.
            let (request, named_by) = (self.freshened(cx, request), named.and(sender));
            self.broadcast_request(cx, request, ttl - 1, named_by.is_some(), named_by);
        }
    }

    /// Sends a request that a user's scheme has delayed, with no further jitter.
    pub(super) fn forward_held_request(&mut self, cx: &mut Context, request: Request, ttl: u8) {
        let mut bytes = Vec::new();
        Message::Request(self.freshened(cx, request)).write(&mut bytes);
        self.broadcast_within(cx, Time::ZERO, ttl, bytes);
    }

    /// Section 6.5: a forwarded request has the newest sequence number known for its destination.
    fn freshened(&mut self, cx: &Context, mut request: Request) -> Request {
        if let Some(stored) = self
            .table
            .best(cx.now, request.destination)
            .and_then(|(_, entry)| entry.sequence_once_invalid())
        {
            let unknown = request.flags.contains(RequestFlags::UNKNOWN_SEQUENCE);
            request.destination_sequence =
                if unknown { stored } else { newest(stored, request.destination_sequence) };
            request.flags.remove(RequestFlags::UNKNOWN_SEQUENCE);
        }
        request
    }

    /// Section 6.6. Tells whether the request ends here.
    fn answer(&mut self, cx: &mut Context, request: &Request, back: Hop) -> bool {
        let wanted = (!request.flags.contains(RequestFlags::UNKNOWN_SEQUENCE))
            .then_some(request.destination_sequence);
        let (destination, originator) = (request.destination, request.originator);
        let mut reply = Reply {
            flags: ReplyFlags::empty(),
            prefix_size: 0,
            hops: 0,
            destination,
            destination_sequence: 0,
            originator,
            lifetime_ms: 0,
        };
        if let Some(prefix_len) =
            if cx.is_own(destination) { Some(32) } else { self.own_prefix(cx, destination) }
        {
            self.sequence = newest(wanted.unwrap_or(self.sequence), self.sequence);
            (reply.prefix_size, reply.destination_sequence, reply.lifetime_ms) =
                (prefix_len % 32, self.sequence, millis(self.params.my_route));
            self.send_reply(cx, back, self.params.net_diameter, reply);
            return true;
        }

        let Some((key, entry)) = self.table.best(cx.now, destination) else { return false };
        let Some(sequence) = entry
            .sequence
            .filter(|_| entry.active && entry.sequence_valid && entry.confirmed_until > cx.now)
        else {
            return false;
        };
        // A route that leads back the way the request came is of no use to those who asked.
        let onward = entry.next_hop;
        if request.flags.contains(RequestFlags::DESTINATION_ONLY)
            || wanted.is_some_and(|wanted| is_newer(wanted, sequence))
            || onward == back
        {
            return false;
        }
        (reply.prefix_size, reply.hops, reply.destination_sequence) =
            (key.len % 32, entry.hops, sequence);
        reply.lifetime_ms = millis(entry.confirmed_until - cx.now);
        self.pass_back(cx, key, self.params.net_diameter, reply);
        if let Some(entry) = self
            .table
            .active(cx.now, Prefix::host(originator))
            .filter(|_| request.flags.contains(RequestFlags::GRATUITOUS))
        {
            let lifetime_ms = millis(entry.until - cx.now);
            let (hops, destination_sequence) = (request.hops, request.originator_sequence);
            let gratuitous = Reply {
                prefix_size: 0,
                hops,
                destination: originator,
                destination_sequence,
                originator: destination,
                lifetime_ms,
                ..reply
            };
            self.send_reply(cx, onward, self.params.net_diameter, gratuitous);
        }
        true
    }

    /// Section 6.7. A reply that improves nothing here is passed on all the same, with this node's
    /// own route: dropping it, as the RFC does, leaves its originator without one.
    fn hear_reply(&mut self, cx: &mut Context, from: Hop, ttl: u8, reply: Reply) {
        if reply.flags.contains(ReplyFlags::ACK_REQUIRED) {
            cx.unicast(from, 1, |out| Message::Ack.write(out));
        }
        let Some(hops) = reply.hops.checked_add(1) else { return };
        let prefix_len = if reply.prefix_size == 0 { 32 } else { reply.prefix_size };
        let key = Prefix::around(reply.destination, prefix_len);
        let longest = LONGEST_LIFETIME.max(self.params.my_route).max(self.params.active_route);
        let until = cx.now + Time::from_millis(reply.lifetime_ms.into()).min(longest);
        let held = self.table.offer_reply(cx, key, reply.destination_sequence, hops, from, until);
        // A reply must end even if the way back is a loop. Either its hop count rises or its TTL falls.
        let is_taken = |entry: &Entry| {
            (entry.sequence, entry.hops) == (Some(reply.destination_sequence), hops)
        };
        let offered = held
            .filter(|entry| entry.sequence_valid && (ttl > 1 || is_taken(entry)))
            .and_then(|entry| Some((entry.sequence?, entry.hops, entry.until)));
        self.table.hear(cx, from.addr, from, cx.now + self.params.active_route);
        if let Some((destination_sequence, hops, until)) =
            offered.filter(|_| !cx.is_own(reply.originator))
        {
            let lifetime_ms = millis(until - cx.now);
            self.pass_back(
                cx,
                key,
                ttl.saturating_sub(1).max(1),
                Reply {
                    flags: ReplyFlags::empty(),
                    hops,
                    destination_sequence,
                    lifetime_ms,
                    ..reply
                },
            );
        }
    }

    /// Sends a reply about the route `key` towards its originator, and notes the precursors.
    fn pass_back(&mut self, cx: &mut Context, key: Prefix, ttl: u8, reply: Reply) {
        let Some(onward) = self.table.active(cx.now, key).map(|entry| entry.next_hop) else {
            return;
        };
        let back = match self.table.best(cx.now, reply.originator) {
            Some((_, back)) if back.active && back.next_hop != onward => {
                back.prolong(cx.now + self.params.active_route, self.params.next_hop_memory);
                back.add_precursor(onward);
                Some(back.next_hop)
            }
            Some((_, back)) if !back.active => {
                back.way_for_replies(cx.now).filter(|&hop| hop != onward)
            }
            _ => None,
        };
        let Some(back) = back else { return };
        for key in [key, Prefix::host(onward.addr)] {
            self.table.active(cx.now, key).into_iter().for_each(|entry| entry.add_precursor(back));
        }
        self.send_reply(cx, back, ttl, reply);
    }

    /// Section 6.11, case (iii), and the N flag of section 6.12.
    fn hear_error(&mut self, cx: &mut Context, from: Hop, error: RouteError) {
        let mut broken = Broken::default();
        for (destination, reported) in error.unreachable() {
            for key in self.table.keys_of(destination) {
                let Some(entry) =
                    self.table.active(cx.now, key).filter(|entry| entry.next_hop == from)
                else {
                    continue;
                };
                if !error.no_delete {
                    explain!(
                        cx,
                        Routes,
                        "loses its route to {destination}: the next hop {} reports an error",
                        from.addr
                    );
                    entry.invalidate(cx.now + self.params.delete_period);
                    // 0 is what a node reports that knows no number.
                    entry.sequence = entry
                        .sequence
                        .map(|own| if reported == 0 { own } else { newest(own, reported) });
                }
                broken.add(key, entry);
            }
        }
        if !self.is_silent(cx) {
            self.send_error(cx, broken, error.no_delete);
        }
    }
}
