//! What an AODV node sends: HELLOs, requests, replies and errors (RFC 3561, 6.9 and 6.11).

use std::collections::VecDeque;

use super::Aodv;
use super::route::{Entry, Prefix};
use super::scheme::Scheme;
use crate::protocol::context::{Context, Hop};
use crate::protocol::log::{Names, explain};
use crate::types::{Addr, Time};
use crate::wire::aodv::{Extension, Message, Reply, ReplyFlags, Request, RouteError, write_list};

const SECOND: Time = Time::from_secs(1);

/// A span as the messages give it.
pub(super) fn millis(span: Time) -> u32 {
    (span.as_nanos() / 1_000_000).clamp(0, u32::MAX.into()) as u32
}

/// The times of the last messages of one kind.
#[derive(Debug, Default)]
pub(super) struct RateLimit(VecDeque<Time>);

impl RateLimit {
    /// Counts a message, or says from when the next may be sent.
    pub fn take(&mut self, now: Time, per_second: usize) -> Result<(), Time> {
        while self.0.front().is_some_and(|&sent| sent + SECOND <= now) {
            self.0.pop_front();
        }
        match self.0.front().filter(|_| self.0.len() >= per_second) {
            Some(&oldest) => Err(oldest + SECOND),
            None => {
                self.0.push_back(now);
                Ok(())
            }
        }
    }
}

/// The contents and the audience of a route error.
#[derive(Debug, Default)]
pub(super) struct Broken {
    words: Vec<Addr>,
    /// With exactly one it is unicast, and otherwise broadcast.
    precursors: Vec<Hop>,
}

impl Broken {
    /// Lists a route if anybody uses it.
    pub fn add(&mut self, key: Prefix, entry: &mut Entry) {
        if !entry.precursors.is_empty() {
            self.words.extend([key.addr, Addr(entry.sequence.unwrap_or(0))]);
            self.precursors.extend(&entry.precursors);
        }
        if !entry.active {
            entry.precursors.clear();
        }
    }
}

impl<S: Scheme> Aodv<S> {
    /// A little early, or two intervals of silence would pass for a lost link after one lost HELLO.
    fn next_hello(&self, cx: &mut Context) -> Time {
        self.params.hello_interval.map_or(Time::MAX, |interval| {
            cx.now + interval - interval / 50 - cx.rng.up_to(interval / 10)
        })
    }

    pub(super) fn send_hello(&mut self, cx: &mut Context) {
        self.hello_at = self.next_hello(cx);
        let Some(interval) = self.params.hello_interval.filter(|_| !self.is_silent(cx)) else {
            return;
        };
        self.interval_changed = false;
        let (destination, lifetime_ms) =
            (cx.main, millis(interval * self.params.allowed_hello_loss));
        let hello = Reply {
            flags: ReplyFlags::empty(),
            prefix_size: 0,
            hops: 0,
            destination,
            destination_sequence: self.sequence,
            originator: destination,
            lifetime_ms,
        };
        let mut bytes = Vec::new();
        Message::Reply(hello).write(&mut bytes);
        if S::NAMES_FORWARDERS {
            self.neighbours.write_lists(&mut bytes);
        }
        self.scheme.before_hello(cx, &self.neighbours, &mut bytes);
        // Section 10 asks for it from a node whose interval is not the default.
        if interval != SECOND {
            Extension { kind: Extension::HELLO_INTERVAL, data: &millis(interval).to_be_bytes() }
                .write(&mut bytes);
        }
        cx.broadcast(1, &bytes);
    }

    fn broadcast(&mut self, cx: &mut Context, ttl: u8, bytes: Vec<u8>) {
        self.broadcast_within(cx, self.params.jitter, ttl, bytes);
    }

    /// In plain AODV any broadcast stands in for a HELLO. The variants need the HELLO's lists.
    pub(super) fn broadcast_within(
        &mut self,
        cx: &mut Context,
        jitter: Time,
        ttl: u8,
        bytes: Vec<u8>,
    ) {
        if !S::NAMES_FORWARDERS && !self.interval_changed {
            self.hello_at = self.next_hello(cx);
        }
        self.delayed.push(cx, jitter, ttl, bytes);
    }

    pub(super) fn broadcast_request(
        &mut self,
        cx: &mut Context,
        request: Request,
        ttl: u8,
        name_forwarders: bool,
        named_by: Option<Addr>,
    ) {
        let mut bytes = Vec::new();
        Message::Request(request).write(&mut bytes);
        if name_forwarders {
            let named = self.scheme.forwarders(cx, named_by, request.destination);
            explain!(
                cx,
                Floods,
                "names {} to forward request {} of {}",
                Names(&named),
                request.id,
                request.originator
            );
            write_list(&mut bytes, Extension::FORWARDERS, named);
        }
        self.broadcast(cx, ttl, bytes);
    }

    pub(super) fn send_reply(&mut self, cx: &mut Context, to: Hop, ttl: u8, mut reply: Reply) {
        if self.is_silent(cx) {
            return;
        }
        reply.flags.set(ReplyFlags::ACK_REQUIRED, self.params.request_ack);
        self.neighbours.sent_reply(cx.now, to, self.params.next_hop_wait, self.params.request_ack);
        cx.unicast(to, ttl, |out| Message::Reply(reply).write(out));
    }

    /// Section 6.11, case (i). A route that may be repaired is reported only if that fails.
    pub(super) fn break_routes(&mut self, cx: &mut Context, is_broken: impl Fn(Hop) -> bool) {
        let mut broken = Broken::default();
        let mut entries: Vec<_> = self
            .table
            .all(cx.now)
            .filter(|(_, entry)| entry.active && is_broken(entry.next_hop))
            .collect();
        entries.sort_unstable_by_key(|(key, _)| *key);
        for (key, entry) in entries {
            explain!(
                cx,
                Routes,
                "loses its route to {}: the link to {} is gone",
                key.addr,
                entry.next_hop.addr
            );
            entry.invalidate(cx.now + self.params.delete_period);
            match self.params.max_repair_ttl.is_some_and(|most| entry.hops <= most)
                && !entry.precursors.is_empty()
            {
                true => entry.repairable_until = Some(cx.now + self.params.active_route),
                false => broken.add(key, entry),
            }
        }
        self.send_error(cx, broken, false);
    }

    /// Section 6.11, case (ii). It is broadcast: the packet's sender need not be a precursor.
    pub(super) fn report_unreachable(&mut self, cx: &mut Context, destination: Addr) {
        let mut words = vec![destination, Addr(0)];
        if let Some((key, entry)) =
            self.table.best(cx.now, destination).filter(|(_, entry)| !entry.active)
        {
            entry.until = cx.now + self.params.delete_period;
            entry.precursors.clear();
            words = vec![key.addr, Addr(entry.sequence.unwrap_or(0))];
        }
        self.send_error(cx, Broken { words, precursors: Vec::new() }, false);
    }

    pub(super) fn send_error(&mut self, cx: &mut Context, mut broken: Broken, no_delete: bool) {
        broken.precursors.sort_unstable();
        broken.precursors.dedup();
        for words in broken.words.chunks(2 * ((cx.room() - 4) / 8).min(255)) {
            if self.errors.take(cx.now, self.params.error_limit).is_err() {
                return;
            }
            let error = Message::Error(RouteError { no_delete, words: words.into() });
            if let [only] = broken.precursors[..] {
                cx.unicast(only, 1, |out| error.write(out));
            } else {
                let mut bytes = Vec::new();
                error.write(&mut bytes);
                self.broadcast(cx, 1, bytes);
            }
        }
    }
}
