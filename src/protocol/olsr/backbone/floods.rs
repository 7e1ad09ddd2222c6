//! Floods by contention, and their repair.
//!
//! A node keeps, for each neighbour, the chance that it has missed every copy that this node has heard.
//! It transmits while that should gain enough, and the sooner the more it should gain. HELLOs list the
//! floods that their senders have had, so a flood that has died is taken up again.

use std::collections::VecDeque;

use arrayvec::ArrayVec;

use super::election::Election;
use super::links::{Rated, best_in_each_direction};
use super::settings::REPAIR_TIME;
use crate::protocol::context::{Context, MAX_WAITING};
use crate::protocol::expiring::Expiring;
use crate::protocol::log::explain;
use crate::protocol::olsr::settings::{DUPLICATE_HOLD_TIME, MESSAGE_JITTER};
use crate::types::settings::Settings;
use crate::types::{Addr, Point, Time};
use crate::wire::olsr::backbone::{self as wire, Block};
use crate::wire::olsr::{Header, Hello, encode_time};

/// What it is worth, in transmissions, to reach a neighbour; one whose link does not fade, so that no
/// stray copy will reach it; and one of the outermost.
const WORTH: f64 = 0.5;
const WORTH_SURE: f64 = 1.2;
const WORTH_OUTERMOST: f64 = 2.7;
/// A neighbour across a gap, or one that is known to lack the flood, is sent it until the chance that it
/// has missed every copy is below one in so many.
const WORTH_ACROSS_GAP: f64 = 4.0;
const WORTH_LACKING: f64 = 3.0;
/// The least chance of a link that counts as outermost, of one that is no gap, and of a sure one.
const LEADING_LINK: f64 = 0.35;
const GOOD_LINK: f64 = 0.6;
const SURE_LINK: f64 = 0.98;
/// How often a node sends one flood in a row, and in all.
const MOST_IN_A_ROW: u8 = 8;
const MOST_IN_ALL: u8 = 24;
/// What a flood's way across the network adds to the time for which a digest lists it.
const TRAVEL_TIME: Time = Time::from_millis(400);

/// A neighbour that may lack a flood.
#[derive(Clone, Copy, Debug)]
struct Wanting {
    addr: Addr,
    position: Point,
    metres: f64,
    /// That a transmission of this node's reaches it.
    chance: f64,
    /// That it has missed all copies so far, times its worth.
    need: f64,
}

#[derive(Debug)]
struct Flood {
    /// As it is sent on.
    header: Header,
    body: Vec<u8>,
    /// When its originator sent it, and when this node last heard or sent it.
    born: Time,
    active_at: Time,
    sent: u8,
    due: Time,
    wanting: Vec<Wanting>,
    /// What a transmission would gain if no neighbour had it.
    full_gain: f64,
}

impl Flood {
    fn key(&self) -> (Addr, u16) {
        (self.header.originator, self.header.sequence)
    }

    /// The worth of the nodes that a transmission should newly reach.
    fn gain(&self) -> f64 {
        self.wanting.iter().map(|it| it.need * it.chance).sum()
    }

    /// Another node has transmitted it. That node sees to those that are nearer to it than to this one.
    fn discount(&mut self, now: Time, around: &Election, sender: Addr) {
        let Some(from) = around.links.get(sender).map(|link| link.position(now)) else { return };
        self.wanting.retain_mut(|it| {
            let (metres, is_linked) =
                (from.distance(it.position), around.are_linked(sender, it.addr));
            // Two that do not list each other have a weak link, or a building or the edge between them.
            let chance = around.links.reach.chance(metres);
            it.need *= 1.0 - chance * if is_linked { 1.0 } else { 1.0 - chance * chance };
            it.addr != sender && !(is_linked && metres < it.metres)
        });
    }

    /// Sets the time of the next transmission, if one is worth while.
    fn contend(&mut self, cx: &mut Context, window: Time) {
        let gain = self.gain();
        if gain < 1.0 {
            (self.due, self.wanting) = (Time::MAX, Vec::new());
            return;
        }
        // One that has sent it waits until the others have had their turn.
        let place =
            if self.sent > 0 { 1.3 } else { (1.0 - (gain / self.full_gain).min(1.0)).powi(3) };
        let wait = window.as_secs_f64() * (0.9 * place + 0.1 * cx.rng.unit());
        self.due = cx.now + Time::from_secs_f64(wait).unwrap_or_default() + Time::from_nanos(1);
    }
}

#[derive(Debug)]
pub(super) struct Floods {
    window: Time,
    repair_time: Time,
    /// From when the node would have heard floods.
    started: Time,
    seen: Expiring<(Addr, u16), ()>,
    /// Those that may yet be sent or must be listed, in the order in which they came.
    recent: VecDeque<Flood>,
    deadline: Time,
}

impl Floods {
    pub fn new() -> Floods {
        Floods {
            window: Time::ZERO,
            repair_time: Time::ZERO,
            started: Time::ZERO,
            seen: Expiring::new(Time::ZERO),
            recent: VecDeque::new(),
            deadline: Time::MAX,
        }
    }

    pub fn configure(&mut self, settings: &Settings) {
        (self.window, self.repair_time) = (settings.get(MESSAGE_JITTER), settings.get(REPAIR_TIME));
        // A flood that is forgotten while it is still repaired would go round again.
        self.seen.set_hold(settings.get(DUPLICATE_HOLD_TIME).max(self.repair_time * 3));
    }

    pub fn restart(&mut self, now: Time) {
        self.seen.clear();
        (self.started, self.recent, self.deadline) = (now, VecDeque::new(), Time::MAX);
    }

    pub fn deadline(&self) -> Time {
        self.deadline
    }

    /// Starts a flood of this node's own, which is due at once.
    pub fn originate(&mut self, cx: &mut Context, around: &Election, header: Header, body: &[u8]) {
        if let Some(flood) = self.admit(cx, around, header, body, cx.now) {
            flood.due = cx.now;
            self.deadline = cx.now;
        }
    }

    /// Takes a copy from a neighbour. If it is the first, gives the time at which the flood began.
    pub fn hear(
        &mut self,
        cx: &mut Context,
        around: &Election,
        sender: Addr,
        heard: Header,
        body: &[u8],
    ) -> Option<Time> {
        let (key @ (originator, sequence), window) =
            ((heard.originator, heard.sequence), self.window);
        let is_new = !cx.is_own(originator) && self.seen.get(cx.now, key).is_none();
        let flood = if is_new {
            let born = cx.now - (self.repair_time - heard.validity()).max(Time::ZERO);
            let header = Header { ttl: heard.ttl - 1, hops: heard.hops.saturating_add(1), ..heard };
            self.admit(cx, around, header, body, born)?
        } else {
            self.recent.iter_mut().rfind(|it| it.key() == key)?
        };
        flood.active_at = cx.now;
        if is_new || flood.due != Time::MAX {
            flood.discount(cx.now, around, sender);
            let gain = flood.gain();
            flood.contend(cx, window);
            let decision =
                if flood.due == Time::MAX { "leaves it" } else { "contends to send it on" };
            explain!(
                cx,
                Floods,
                "hears message {sequence} of {originator} from {sender}, and {decision}: that is worth {gain:.1} transmissions"
            );
        }
        let (due, born) = (flood.due, flood.born);
        self.deadline = self.deadline.min(due);
        is_new.then_some(born)
    }

    /// `None` when a table is full. The flood must then be dropped, or it could circle.
    fn admit(
        &mut self,
        cx: &mut Context,
        around: &Election,
        header: Header,
        body: &[u8],
        born: Time,
    ) -> Option<&mut Flood> {
        self.expire(cx.now);
        if self.recent.len() >= MAX_WAITING
            || self.seen.renew(cx.now, (header.originator, header.sequence)).is_none()
        {
            cx.over_limit("the set of recent floods");
            return None;
        }
        let links =
            Vec::from_iter(around.links.all(cx).filter(|it| it.presence >= 0.2 && header.ttl > 0));
        let own = cx.motion_now().unwrap_or_default().position;
        // Whoever lies beyond the outermost neighbours gets the flood through them.
        let leading: ArrayVec<_, 9> = best_in_each_direction(
            own,
            links.iter().copied().filter(|it| it.chance >= LEADING_LINK),
            |it| it.metres,
        )
        .map(|it| it.addr)
        .collect();
        // So do those beyond a gap, where even the nearest has a weak link, and no good neighbour has a better.
        let is_good = |it: &Rated| it.chance >= GOOD_LINK;
        let is_across_gap = |far: &Rated| {
            !is_good(far)
                && !links.iter().any(|it| is_good(it) && around.reaches(it.addr, far.addr))
        };
        let cut_off: ArrayVec<_, 9> =
            best_in_each_direction(own, links.iter().copied(), |it| -it.metres)
                .filter(is_across_gap)
                .map(|it| it.addr)
                .collect();
        let wanting = links.iter().map(|it| Wanting {
            addr: it.addr,
            position: it.position,
            metres: it.metres,
            chance: it.chance * it.presence,
            need: match it.addr {
                addr if cut_off.contains(&addr) => WORTH_ACROSS_GAP / it.chance,
                addr if leading.contains(&addr) => WORTH_OUTERMOST,
                _ if it.chance > SURE_LINK => WORTH_SURE,
                _ => WORTH,
            },
        });
        let mut flood = Flood {
            header,
            body: body.to_vec(),
            born,
            active_at: cx.now,
            sent: 0,
            due: Time::MAX,
            wanting: wanting.collect(),
            full_gain: 0.0,
        };
        flood.full_gain = flood.gain();
        self.recent.push_back(flood);
        self.recent.back_mut()
    }

    fn expire(&mut self, now: Time) {
        let oldest = now - self.repair_time - TRAVEL_TIME;
        while self.recent.front().is_some_and(|it| it.born < oldest && it.due == Time::MAX) {
            self.recent.pop_front();
        }
    }

    /// Gives `send` each flood whose turn has come.
    pub fn send_due(
        &mut self,
        cx: &mut Context,
        mut send: impl FnMut(&mut Context, Header, &[u8]),
    ) {
        let now = cx.now;
        for flood in self.recent.iter_mut().filter(|it| it.due <= now) {
            // Vtime tells for how much longer it is repaired.
            let vtime = encode_time(flood.born + self.repair_time - now);
            send(cx, Header { vtime, ..flood.header }, &flood.body);
            (flood.sent, flood.active_at) = (flood.sent + 1, now);
            flood.wanting.iter_mut().for_each(|it| it.need *= 1.0 - it.chance);
            if flood.sent.is_multiple_of(MOST_IN_A_ROW) {
                flood.wanting.clear();
            }
            flood.contend(cx, self.window);
        }
        self.deadline = self.recent.iter().map(|it| it.due).min().unwrap_or(Time::MAX);
    }

    /// The floods for a HELLO to list. One without a digest says that its sender has had none.
    pub fn digest(&mut self, cx: &mut Context) -> Option<Block> {
        let now = cx.now;
        self.expire(now);
        let oldest = now - self.repair_time - TRAVEL_TIME;
        let mut listed = self.recent.iter().rev().filter(|it| it.born >= oldest);
        let keys: ArrayVec<_, { Block::FLOODS }> =
            listed.by_ref().take(Block::FLOODS).map(Flood::key).collect();
        let whole_since = listed.map(|it| it.born + TRAVEL_TIME).fold(self.started, Time::max);
        let part =
            (255.0 * (now - whole_since).as_secs_f64() / self.repair_time.as_secs_f64()) as u8;
        (self.repair_time > Time::ZERO && (part < u8::MAX || !keys.is_empty()))
            .then(|| Block::digest(part, cx.rng.next_u64() as u8, &keys))
    }

    /// Sends again what a neighbour's HELLO does not list, unless others are better placed to.
    pub fn repair(&mut self, cx: &mut Context, around: &Election, sender: Addr, hello: &Hello) {
        let digest = hello.links.iter().find(|block| block.code == wire::DIGEST);
        let oldest =
            cx.now - self.repair_time * digest.map_or(u8::MAX, |it| it.reserved).into() / 255;
        // A flood that is still passing may reach it yet.
        let settled = cx.now - self.window * 3;
        let is_lacking = |it: &&mut Flood| {
            (it.born > oldest
                && it.active_at < settled
                && it.due == Time::MAX
                && it.sent < MOST_IN_ALL
                && it.header.ttl > 0)
                && !digest.is_some_and(|block| wire::lists(&block, it.key()))
        };
        let mut lacking = self.recent.iter_mut().filter(is_lacking).peekable();
        let Some(to) = lacking.peek().and_then(|_| around.links.rated(cx, sender)) else { return };
        let between = around.links.all(cx).filter(|it| {
            it.presence >= 0.5
                && it.metres.max(it.position.distance(to.position)) < to.metres
                && around.are_linked(it.addr, sender)
        });
        let turn = between.count();
        for flood in lacking.filter(|_| turn <= 1) {
            let Header { originator, sequence, .. } = flood.header;
            explain!(
                cx,
                Floods,
                "will send message {sequence} of {originator} again: the HELLO of {sender} lacks it"
            );
            flood.wanting = vec![Wanting {
                addr: sender,
                position: to.position,
                metres: to.metres,
                chance: to.chance,
                need: WORTH_LACKING / to.chance,
            }];
            flood.due = cx.within(self.window) + self.window * turn as i64 + Time::from_nanos(1);
            self.deadline = self.deadline.min(flood.due);
        }
    }
}
