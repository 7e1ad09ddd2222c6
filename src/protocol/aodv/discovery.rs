//! Route searches and the packets that wait for them (RFC 3561, 6.3, 6.4 and 6.12).

use std::collections::{BTreeMap, VecDeque};

use super::Aodv;
use super::output::{Broken, RateLimit};
use super::route::Prefix;
use super::scheme::Scheme;
use crate::protocol::context::Context;
use crate::protocol::engine::Engine;
use crate::protocol::log::explain;
use crate::protocol::{DataPacket, DropReason, Event, Routing};
use crate::types::{Addr, Time};
use crate::wire::aodv::{Request, RequestFlags};

/// A packet that waits for a route.
#[derive(Clone, Copy, Debug)]
pub(super) struct Held {
    packet: DataPacket,
    /// When it has waited for too long.
    until: Time,
}

#[derive(Clone, Copy, Debug)]
struct Search {
    /// Of the next request; `None` once the last has been sent.
    ttl: Option<u8>,
    /// Requests so far that went to the whole network.
    attempts: u32,
    due: Time,
    /// For a local repair, the hops of the route that broke.
    repairs: Option<u8>,
}

/// The host keeps the packets. Only their numbers are here.
#[derive(Debug, Default)]
pub(super) struct Discovery {
    /// Oldest first.
    queue: VecDeque<Held>,
    /// There is one for each destination in the queue and no other, which bounds them.
    searches: BTreeMap<Addr, Search>,
    requests: RateLimit,
}

impl Discovery {
    pub fn deadline(&self) -> Time {
        let oldest = self.queue.front().map(|held| held.until);
        self.searches.values().map(|search| search.due).chain(oldest).min().unwrap_or(Time::MAX)
    }

    /// Takes packets out of the queue with the event that `event` gives each, if any.
    fn release(
        &mut self,
        cx: &mut Context,
        mut event: impl FnMut(&Context, &Held) -> Option<Event>,
    ) {
        let before = self.queue.len();
        self.queue.retain(|held| event(cx, held).map(|event| cx.emit(event)).is_none());
        if self.queue.len() < before {
            self.searches.retain(|destination, _| {
                self.queue.iter().any(|Held { packet, .. }| packet.destination == *destination)
            });
        }
    }

    pub fn drop_packets(
        &mut self,
        cx: &mut Context,
        reason: DropReason,
        mut which: impl FnMut(&Held) -> bool,
    ) {
        let why = reason.explanation();
        self.release(cx, |cx, held| {
            which(held).then(|| {
                explain!(cx, Drops, "drops a packet for {}: {why}", held.packet.destination);
                Event::RouteFailed { packet: held.packet.id, reason }
            })
        });
    }
}

impl<S: Scheme> Aodv<S> {
    /// A packet has no active route: it waits for a search, unless it is another node's and its
    /// route cannot be repaired here.
    pub(super) fn hold(&mut self, cx: &mut Context, packet: DataPacket) -> Routing {
        let (destination, params) = (packet.destination, self.params);
        let to_source =
            self.table.active(cx.now, Prefix::host(packet.source)).map_or(0, |entry| entry.hops);
        let last = self.table.best(cx.now, destination).map(|(_, entry)| entry);
        let search = match (self.discovery.searches.get(&destination), last) {
            (Some(search), _) if !packet.forwarded || search.repairs.is_some() => Some(*search),
            (_, last) if !packet.forwarded => {
                let ttl = last.map_or(params.ttl_start, |entry| {
                    entry.hops.saturating_add(params.ttl_increment)
                });
                Some(Search {
                    ttl: Some(ttl.min(params.net_diameter)),
                    attempts: 0,
                    due: cx.now,
                    repairs: None,
                })
            }
            (None, Some(entry)) if entry.repairable_until.is_some_and(|until| until >= cx.now) => {
                entry.repairable_until = None;
                let ttl = entry.hops.max(to_source / 2).saturating_add(params.local_add_ttl);
                Some(Search { ttl: Some(ttl), attempts: 0, due: cx.now, repairs: Some(entry.hops) })
            }
            _ => None,
        };
        let Some(mut search) = search else {
            explain!(
                cx,
                Drops,
                "drops a packet for {destination}: it has no active route, and only the source may search"
            );
            self.report_unreachable(cx, destination);
            return Routing::NoRoute;
        };
        if !packet.forwarded && search.repairs.take().is_some() {
            // This node's own packet is worth a full search, should the repair fail.
            search.ttl = search.ttl.or(Some(params.net_diameter));
        }
        self.discovery.queue.push_back(Held { packet, until: cx.now + params.queue_time });
        self.discovery.searches.insert(destination, search);
        let mut excess = self.discovery.queue.len().saturating_sub(params.queue_len);
        if excess > 0 {
            self.discovery.drop_packets(cx, DropReason::QueueFull, |_| {
                excess.checked_sub(1).map(|left| excess = left).is_some()
            });
        }
        self.continue_searches(cx);
        Routing::Searching
    }

    /// Sends the requests that are due, and gives up the searches that have had their last.
    pub(super) fn continue_searches(&mut self, cx: &mut Context) {
        let now = cx.now;
        self.discovery.drop_packets(cx, DropReason::QueueTimeout, |held| held.until <= now);
        // The oldest packet's first, so that the rate limit starves no destination.
        let mut due: Vec<(Addr, Search)> = self
            .discovery
            .searches
            .iter()
            .filter(|(_, search)| search.due <= now)
            .map(|(to, search)| (*to, *search))
            .collect();
        due.sort_by_key(|(to, _)| {
            self.discovery.queue.iter().position(|Held { packet, .. }| packet.destination == *to)
        });
        for (destination, search) in due {
            let Some(ttl) = search.ttl else {
                self.discovery.drop_packets(
                    cx,
                    DropReason::SearchFailed,
                    |Held { packet, .. }| packet.destination == destination,
                );
                if search.repairs.is_some() {
                    self.report_unreachable(cx, destination);
                }
                continue;
            };
            let allowed = if self.is_silent(cx) {
                Err(self.silent_until)
            } else {
                self.discovery.requests.take(now, self.params.request_limit)
            };
            let next = match allowed {
                Ok(()) => self.ask(cx, destination, ttl, search),
                Err(due) => Search { due, ..search },
            };
            self.discovery.searches.insert(destination, next);
        }
    }

    /// Sends one request, and returns the search as it then stands.
    fn ask(&mut self, cx: &mut Context, destination: Addr, ttl: u8, search: Search) -> Search {
        let params = self.params;
        let ring = params.node_traversal * (2 * (i64::from(ttl) + params.timeout_buffer));
        let next = if search.repairs.is_some() {
            Search { ttl: None, due: cx.now + ring, ..search }
        } else if ttl < params.net_diameter {
            let wider = ttl
                .checked_add(params.ttl_increment)
                .filter(|&wider| wider <= params.ttl_threshold);
            Search {
                ttl: Some(wider.unwrap_or(u8::MAX).min(params.net_diameter)),
                due: cx.now + ring,
                ..search
            }
        } else {
            let due = cx.now + params.net_traversal * (1 << search.attempts);
            Search {
                ttl: (search.attempts < params.retries).then_some(ttl),
                attempts: search.attempts + 1,
                due,
                ..search
            }
        };

        // Section 6.4: the entry must outlast the search, or its number would be forgotten.
        let known = self.table.best(cx.now, destination).and_then(|(_, entry)| {
            entry.until = entry.until.max(next.due + params.net_traversal);
            entry.sequence
        });
        let mut flags = RequestFlags::empty();
        flags.set(RequestFlags::GRATUITOUS, params.gratuitous);
        flags.set(RequestFlags::DESTINATION_ONLY, params.destination_only);
        flags.set(RequestFlags::UNKNOWN_SEQUENCE, known.is_none());
        (self.sequence, self.request_id) =
            (self.sequence.wrapping_add(1), self.request_id.wrapping_add(1));
        let (id, originator, originator_sequence) = (self.request_id, cx.main, self.sequence);
        explain!(cx, Routes, "searches for {destination} with request {id} and a TTL of {ttl}");
        let request = Request {
            flags,
            hops: 0,
            id,
            destination,
            destination_sequence: known.unwrap_or(0),
            originator,
            originator_sequence,
        };
        self.broadcast_request(
            cx,
            request,
            ttl,
            S::NAMES_FORWARDERS && !(params.flood_on_retry && search.attempts > 0),
            None,
        );
        next
    }

    /// Lets the packets go whose route any message has brought.
    pub(super) fn finish_searches(&mut self, cx: &mut Context) {
        let waiting: Vec<(Addr, Option<u8>)> =
            self.discovery.searches.iter().map(|(to, search)| (*to, search.repairs)).collect();
        for (destination, repairs) in waiting {
            let Some(route) = self.route(cx, destination) else { continue };
            self.keep_alive(cx, destination, true);
            explain!(
                cx,
                Routes,
                "has found a route to {destination}: {} hops by way of {}",
                route.hops,
                route.next_hop
            );
            self.discovery.release(cx, |_, Held { packet, .. }| {
                (packet.destination == destination)
                    .then_some(Event::RouteFound { packet: packet.id, route })
            });
            if let Some((key, entry)) = self
                .table
                .best(cx.now, destination)
                .filter(|(_, entry)| repairs.is_some_and(|before| entry.hops > before))
            {
                let mut longer = Broken::default();
                longer.add(key, entry);
                self.send_error(cx, longer, true);
            }
        }
    }
}
