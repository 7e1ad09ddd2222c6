//! Floods by contention, and their repair.
//!
//! For each neighbour, a node keeps the probability that it has missed every copy which this node has
//! heard. The node transmits while that is expected to gain enough, and the greater the gain the sooner.
//! HELLOs list the floods that their senders have had, so a flood that has died is taken up again.

use std::collections::VecDeque;

use arrayvec::ArrayVec;

use super::links::{Estimate, MAX_DIRECTIONS, best_in_each_direction};
use super::neighbours::Vicinity;
use super::settings::Params;
use super::tuning::TUNING;
use crate::protocol::context::{Context, MAX_WAITING};
use crate::protocol::expiring::Expiring;
use crate::protocol::log::explain;
use crate::types::{Addr, Point, Time};
use crate::wire::olsr::backbone::{self as wire, Block};
use crate::wire::olsr::{Header, Hello, encode_time};

/// A neighbour that may lack a flood.
#[derive(Clone, Copy, Debug)]
struct Receiver {
    addr: Addr,
    position: Point,
    metres: f64,
    /// The probability that a transmission of this node's reaches it.
    delivery: f64,
    /// What it is worth to reach it, times the probability that it has missed all copies so far.
    need: f64,
}

/// The neighbours that a new flood is to reach.
fn receivers(cx: &Context, vicinity: &Vicinity) -> Vec<Receiver> {
    let is_there = |it: &Estimate| it.alive_probability >= TUNING.flood_min_alive_probability;
    let links = Vec::from_iter(vicinity.links.estimates(cx).filter(is_there));
    let own = cx.motion_now().unwrap_or_default().position;
    // The nodes beyond the outermost neighbours get the flood through them.
    let usable =
        links.iter().copied().filter(|it| it.delivery_probability >= TUNING.outermost_min_link);
    let outermost: ArrayVec<_, MAX_DIRECTIONS> =
        best_in_each_direction(own, usable, |it| it.metres).map(|it| it.addr).collect();
    // There is a gap where even the nearest neighbour has a weak link, and no good neighbour reaches it.
    let is_good = |it: &Estimate| it.delivery_probability >= TUNING.gap_link;
    let is_across_gap = |far: &Estimate| {
        !is_good(far)
            && !links.iter().any(|it| is_good(it) && vicinity.neighbours.reaches(it.addr, far.addr))
    };
    let across_gap: ArrayVec<_, MAX_DIRECTIONS> =
        best_in_each_direction(own, links.iter().copied(), |it| -it.metres)
            .filter(is_across_gap)
            .map(|it| it.addr)
            .collect();
    let describe = |it: &Estimate| Receiver {
        addr: it.addr,
        position: it.position,
        metres: it.metres,
        delivery: it.success_probability(),
        need: match it.addr {
            addr if across_gap.contains(&addr) => TUNING.need_across_gap / it.delivery_probability,
            addr if outermost.contains(&addr) => TUNING.need_outermost,
            _ if it.delivery_probability > TUNING.lossless_link => TUNING.need_lossless,
            _ => TUNING.need_ordinary,
        },
    };
    links.iter().map(describe).collect()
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
    receivers: Vec<Receiver>,
    /// What a transmission would gain if no neighbour had it.
    full_gain: f64,
}

impl Flood {
    fn key(&self) -> (Addr, u16) {
        (self.header.originator, self.header.sequence)
    }

    /// The expected sum of the needs that one transmission would meet.
    fn gain(&self) -> f64 {
        self.receivers.iter().map(|it| it.need * it.delivery).sum()
    }

    /// Lowers the needs after another node has transmitted the flood. That node becomes responsible for
    /// the receivers that are nearer to it than to this one.
    fn discount(&mut self, now: Time, vicinity: &Vicinity, sender: Addr) {
        let Some(from) = vicinity.links.get(sender).map(|link| link.position(now)) else { return };
        self.receivers.retain_mut(|it| {
            let (metres, is_linked) =
                (from.distance(it.position), vicinity.neighbours.are_linked(sender, it.addr));
            // Two nodes that do not list each other have a weak link, or a building or the edge between them.
            let delivery = vicinity.links.radio.delivery_probability(metres);
            it.need *= 1.0 - delivery * if is_linked { 1.0 } else { 1.0 - delivery * delivery };
            it.addr != sender && !(is_linked && metres < it.metres)
        });
    }

    /// Sets the time of the next transmission, if one is worth while.
    fn contend(&mut self, cx: &mut Context, window: Time) {
        let gain = self.gain();
        if gain < TUNING.min_flood_gain {
            (self.due, self.receivers) = (Time::MAX, Vec::new());
            return;
        }
        // A node that has sent the flood waits until the others have had their turn.
        let place = if self.sent > 0 {
            TUNING.repeat_place
        } else {
            (1.0 - (gain / self.full_gain).min(1.0)).powi(TUNING.contention_exponent)
        };
        let wait = window.as_secs_f64()
            * (TUNING.window_by_place * place + TUNING.window_at_random * cx.rng.unit());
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
    pub fn new(params: &Params) -> Floods {
        let mut floods = Floods {
            window: Time::ZERO,
            repair_time: Time::ZERO,
            started: Time::ZERO,
            seen: Expiring::new(Time::ZERO),
            recent: VecDeque::new(),
            deadline: Time::MAX,
        };
        floods.configure(params);
        floods
    }

    pub fn configure(&mut self, params: &Params) {
        (self.window, self.repair_time) = (params.contention_window, params.repair_time);
        let least = params.repair_time * TUNING.flood_memory_repair_times;
        self.seen.set_hold(params.duplicate_hold_time.max(least));
    }

    pub fn restart(&mut self, now: Time) {
        self.seen.clear();
        (self.started, self.recent, self.deadline) = (now, VecDeque::new(), Time::MAX);
    }

    pub fn deadline(&self) -> Time {
        self.deadline
    }

    /// Starts a flood of this node's own, which is due at once.
    pub fn originate(
        &mut self,
        cx: &mut Context,
        vicinity: &Vicinity,
        header: Header,
        body: &[u8],
    ) {
        if let Some(flood) = self.admit(cx, vicinity, header, body, cx.now) {
            flood.due = cx.now;
            self.deadline = cx.now;
        }
    }

    /// Takes a copy from a neighbour. If it is the first, gives the time at which the flood began.
    pub fn hear(
        &mut self,
        cx: &mut Context,
        vicinity: &Vicinity,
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
            self.admit(cx, vicinity, header, body, born)?
        } else {
            self.recent.iter_mut().rfind(|it| it.key() == key)?
        };
        flood.active_at = cx.now;
        if is_new || flood.due != Time::MAX {
            flood.discount(cx.now, vicinity, sender);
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
        vicinity: &Vicinity,
        header: Header,
        body: &[u8],
        born: Time,
    ) -> Option<&mut Flood> {
        self.expire(cx.now);
        if self.recent.len() >= MAX_WAITING
            || self.seen.renew(cx.now, (header.originator, header.sequence)).is_none()
        {
            over_limit!(cx, "the set of recent floods");
            return None;
        }
        let mut flood = Flood {
            header,
            body: body.to_vec(),
            born,
            active_at: cx.now,
            sent: 0,
            due: Time::MAX,
            receivers: if header.ttl > 0 { receivers(cx, vicinity) } else { Vec::new() },
            full_gain: 0.0,
        };
        flood.full_gain = flood.gain();
        self.recent.push_back(flood);
        self.recent.back_mut()
    }

    fn expire(&mut self, now: Time) {
        let oldest = now - self.repair_time - TUNING.flood_travel_time;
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
            flood.receivers.iter_mut().for_each(|it| it.need *= 1.0 - it.delivery);
            if flood.sent.is_multiple_of(TUNING.max_repeats_in_a_row) {
                flood.receivers.clear();
            }
            flood.contend(cx, self.window);
        }
        self.deadline = self.recent.iter().map(|it| it.due).min().unwrap_or(Time::MAX);
    }

    /// The floods for a HELLO to list. One without a digest says that its sender has had none.
    pub fn digest(&mut self, cx: &mut Context) -> Option<Block> {
        let now = cx.now;
        self.expire(now);
        let oldest = now - self.repair_time - TUNING.flood_travel_time;
        let mut listed = self.recent.iter().rev().filter(|it| it.born >= oldest);
        let keys: ArrayVec<_, { Block::FLOODS }> =
            listed.by_ref().take(Block::FLOODS).map(Flood::key).collect();
        let whole_since =
            listed.map(|it| it.born + TUNING.flood_travel_time).fold(self.started, Time::max);
        let part =
            (255.0 * (now - whole_since).as_secs_f64() / self.repair_time.as_secs_f64()) as u8;
        (self.repair_time > Time::ZERO && (part < u8::MAX || !keys.is_empty()))
            .then(|| Block::digest(part, cx.rng.next_u64() as u8, &keys))
    }

    /// Sends again what a neighbour's HELLO does not list, unless others are better placed to.
    pub fn repair(&mut self, cx: &mut Context, vicinity: &Vicinity, sender: Addr, hello: &Hello) {
        let digest = hello.links.iter().find(|block| block.code == wire::DIGEST);
        let oldest =
            cx.now - self.repair_time * digest.map_or(u8::MAX, |it| it.reserved).into() / 255;
        // A flood that is still passing may reach it yet.
        let settled = cx.now - self.window * TUNING.quiet_windows_before_repair;
        let is_lacking = |it: &&mut Flood| {
            (it.born > oldest
                && it.active_at < settled
                && it.due == Time::MAX
                && it.sent < TUNING.max_repeats
                && it.header.ttl > 0)
                && !digest.is_some_and(|block| wire::lists(&block, it.key()))
        };
        let mut lacking = self.recent.iter_mut().filter(is_lacking).peekable();
        let Some(to) = lacking.peek().and_then(|_| vicinity.links.estimate(cx, sender)) else {
            return;
        };
        let between = vicinity.links.estimates(cx).filter(|it| {
            it.is_trusted()
                && it.metres.max(it.position.distance(to.position)) < to.metres
                && vicinity.neighbours.are_linked(it.addr, sender)
        });
        let turn = between.count();
        for flood in lacking.filter(|_| turn <= TUNING.max_closer_repairers) {
            let Header { originator, sequence, .. } = flood.header;
            explain!(
                cx,
                Floods,
                "will send message {sequence} of {originator} again: the HELLO of {sender} lacks it"
            );
            flood.receivers = vec![Receiver {
                addr: sender,
                position: to.position,
                metres: to.metres,
                delivery: to.delivery_probability,
                need: TUNING.need_repair / to.delivery_probability,
            }];
            flood.due = cx.within(self.window) + self.window * turn as i64 + Time::from_nanos(1);
            self.deadline = self.deadline.min(flood.due);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    const SOURCE: Addr = Addr(2);

    /// A node that has just had a new flood from node 2.
    fn hearing(vicinity: &Vicinity, cx: &mut Context) -> (Floods, Header) {
        let (mut floods, header) =
            (Floods::new(&params()), Header::new(0x85, SECOND * 3, SOURCE, 9, 1));
        assert_eq!(floods.hear(cx, vicinity, SOURCE, header, b"warn"), Some(cx.now));
        (floods, header)
    }

    fn transmissions(floods: &mut Floods, cx: &mut Context) -> usize {
        let mut count = 0;
        while floods.deadline() != Time::MAX {
            cx.now = floods.deadline();
            floods.send_due(cx, |_, _, _| count += 1);
        }
        count
    }

    #[test]
    fn a_node_forwards_only_for_a_neighbour_that_the_sender_does_not_reach() {
        for (places, expected) in [([-400.0, 400.0], 1), ([-400.0, -300.0], 0)] {
            let mut cx = context();
            let (mut floods, _) = hearing(&road(&places), &mut cx);
            assert_eq!(transmissions(&mut floods, &mut cx), expected, "{places:?}");
        }
    }

    #[test]
    fn a_copy_from_a_better_placed_node_cancels_the_transmission() {
        let (vicinity, mut cx) = (road(&[-400.0, 80.0, 400.0]), context());
        let (mut floods, header) = hearing(&vicinity, &mut cx);
        assert_ne!(floods.deadline(), Time::MAX);
        assert_eq!(floods.hear(&mut cx, &vicinity, Addr(3), header, b"warn"), None);
        assert_eq!(transmissions(&mut floods, &mut cx), 0);
    }

    #[test]
    fn a_flood_is_sent_again_only_to_a_neighbour_whose_digest_lacks_it() {
        for (listed, expected) in [((SOURCE, 1), 0), ((SOURCE, 2), 1)] {
            let (vicinity, mut cx) = (road(&[-400.0, 400.0]), context());
            let (mut floods, _) = hearing(&vicinity, &mut cx);
            transmissions(&mut floods, &mut cx);
            cx.now = SECOND;
            let digest = Block::digest(u8::MAX, 7, &[listed]);
            floods.repair(&mut cx, &vicinity, Addr(3), &hello(&[digest.with_code(wire::DIGEST)]));
            assert_eq!(transmissions(&mut floods, &mut cx), expected);
        }
    }
}
