//! The election of relays: the timers and bids around [`crate::select::backbone::coverage`].
//!
//! A node that is needed bids in one HELLO and joins at the next if no neighbour has bid more. A
//! relay that is not needed says that it is leaving, and resigns if that still holds once its
//! neighbours have heard. So relays join one at a time, and no two resign by counting on each other.

use super::tuning::TUNING;
use crate::protocol::context::Context;
use crate::protocol::log::explain;
use crate::select::backbone::coverage::{Around, LinkFlags, Peer};
use crate::types::{Addr, Time};

/// The status of a relay that is leaving. Any other status is a bid.
pub(super) const LEAVING: u8 = 0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    /// With its bid, if it has made one.
    Ordinary(Option<u8>),
    Relay,
    Leaving,
}

#[derive(Debug)]
pub(super) struct Election {
    state: State,
    started: Time,
    /// When the node last joined the backbone, gave notice, withdrew it or left.
    changed: Option<Time>,
    attached: Option<Addr>,
}

/// What breaks a tie between bids. Addresses tend to rise along a road, so by address each node
/// would wait for the one ahead, and the backbone would grow from one end alone.
fn tie_break(addr: Addr) -> u32 {
    addr.0.wrapping_mul(0x9E37_79B9)
}

/// A bid from 1 to 255. It rewards joining two groups of relays, links that last, and a long distance
/// from the relays around.
fn bid(around: &Around) -> u8 {
    let offer = around.offer();
    let joining = if offer.joins >= 2 { TUNING.bid_for_joining } else { 0.0 };
    let lasting = TUNING.bid_for_lasting * (offer.life / TUNING.long_link_life).min(1.0);
    let distance = (offer.stride / around.range).min(TUNING.max_rewarded_distance);
    (1.0 + joining + lasting + TUNING.bid_for_distance * distance) as u8
}

impl Election {
    pub fn new(now: Time) -> Election {
        Election { state: State::Ordinary(None), started: now, changed: None, attached: None }
    }

    pub fn started(&self) -> Time {
        self.started
    }

    /// A relay that is leaving still is one.
    pub fn is_relay(&self) -> bool {
        !matches!(self.state, State::Ordinary(_))
    }

    /// The relay of a node that is none itself.
    pub fn attached(&self) -> Option<Addr> {
        self.attached
    }

    /// What the next HELLO says: a bid, or [`LEAVING`].
    pub fn status(&self) -> Option<u8> {
        match self.state {
            State::Ordinary(bid) => bid,
            State::Relay => None,
            State::Leaving => Some(LEAVING),
        }
    }

    /// Takes one step, before a HELLO. `status_of` gives the status in a neighbour's last HELLO.
    pub fn run(
        &mut self,
        cx: &Context,
        interval: Time,
        around: &Around,
        status_of: impl Fn(Addr) -> Option<u8>,
    ) {
        let (next, attached) =
            (self.next_state(cx, interval, around, status_of), self.attach(around));
        self.explain_change(cx, next, attached, around);
        if std::mem::discriminant(&next) != std::mem::discriminant(&self.state) {
            self.changed = Some(cx.now);
        }
        self.state = next;
        self.attached = attached.filter(|_| !self.is_relay());
    }

    fn next_state(
        &self,
        cx: &Context,
        interval: Time,
        around: &Around,
        status_of: impl Fn(Addr) -> Option<u8>,
    ) -> State {
        let waited =
            |intervals| self.changed.is_none_or(|changed| cx.now - changed >= interval * intervals);
        // Of two relays that leave at once, the one with the lower address may count on the other.
        let stays = |addr, flags: LinkFlags| {
            !flags.contains(LinkFlags::LEAVING) || (self.state == State::Leaving && addr > cx.main)
        };
        match self.state {
            State::Relay if !waited(TUNING.tenure_intervals) || around.is_needed(stays) => {
                State::Relay
            }
            State::Relay => State::Leaving,
            State::Leaving if around.is_needed(stays) => State::Relay,
            State::Leaving if !waited(TUNING.notice_intervals) => State::Leaving,
            State::Leaving => State::Ordinary(None),
            State::Ordinary(_) if cx.now - self.started < interval * TUNING.listen_intervals => {
                State::Ordinary(None)
            }
            State::Ordinary(_) if !around.is_needed(|_, _| true) => State::Ordinary(None),
            State::Ordinary(own_bid) => {
                let rivals = around
                    .peers
                    .iter()
                    .filter(|peer| !peer.flags.intersects(LinkFlags::RELAY | LinkFlags::EXPIRING));
                let best = rivals
                    .filter_map(|peer| Some((status_of(peer.addr)?, tie_break(peer.addr))))
                    .max();
                match own_bid.map(|bid| (bid, tie_break(cx.main))) > best {
                    true => State::Relay,
                    false => State::Ordinary(Some(bid(around))),
                }
            }
        }
    }

    /// A node keeps its relay until the link is about to break or the relay resigns.
    fn attach(&self, around: &Around) -> Option<Addr> {
        let relays = around.peers.iter().filter(|peer| peer.flags.contains(LinkFlags::RELAY));
        let rank = |peer: &&Peer| {
            let has = |flag| peer.flags.contains(flag);
            let kept = Some(peer.addr) == self.attached;
            (
                kept && peer.life > TUNING.route_margin,
                !has(LinkFlags::EXPIRING),
                !has(LinkFlags::LEAVING),
                (peer.life * TUNING.life_steps_per_second) as u64,
                peer.addr,
            )
        };
        relays.max_by_key(rank).map(|peer| peer.addr)
    }

    fn explain_change(&self, cx: &Context, next: State, attached: Option<Addr>, around: &Around) {
        match (self.state, next) {
            (State::Ordinary(None), State::Ordinary(Some(bid))) => explain!(
                cx,
                Relays,
                "bids {bid} to join the backbone: no one group of relays reaches all its neighbours"
            ),
            (State::Ordinary(Some(_)), State::Ordinary(None)) => {
                explain!(cx, Relays, "withdraws its bid: the relays now reach all its neighbours")
            }
            (State::Ordinary(_), State::Relay) => {
                explain!(cx, Relays, "joins the backbone: no neighbour has bid more")
            }
            (State::Relay, State::Leaving) => {
                explain!(cx, Relays, "gives notice: the other relays reach all its neighbours")
            }
            (State::Leaving, State::Relay) => {
                explain!(cx, Relays, "stays on the backbone: it is needed again")
            }
            (State::Leaving, State::Ordinary(_)) => {
                explain!(cx, Relays, "leaves the backbone: its notice has run out")
            }
            _ => {}
        }
        if matches!(next, State::Ordinary(_)) && attached != self.attached {
            match around.peers.iter().find(|peer| Some(peer.addr) == attached) {
                Some(Peer { addr, life, .. }) => explain!(
                    cx,
                    Relays,
                    "attaches to {addr}: of the relays that stay, its link will last longest, {life:.1} s"
                ),
                None => explain!(cx, Relays, "is attached to nobody: no relay is a neighbour"),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;
    use crate::types::Point;

    fn peer(addr: u32, flags: LinkFlags, life: f64) -> Peer<'static> {
        let (addr, position) = (Addr(addr), Point::default());
        Peer { addr, flags, life, position, young: false, settled: true, links: &[], relays: &[] }
    }

    /// Runs the election at each of these seconds, and tells after each whether the node is a relay.
    fn run(
        election: &mut Election,
        seconds: std::ops::Range<i64>,
        peers: &[Peer],
        rival_bid: Option<u8>,
    ) -> Vec<bool> {
        let around = Around { own: OWN, position: Point::default(), range: 500.0, peers };
        let mut cx = context();
        let step = |second| {
            cx.now = SECOND * second;
            election.run(&cx, SECOND, &around, |_| rival_bid);
            election.is_relay()
        };
        seconds.map(step).collect()
    }

    #[test]
    fn a_needed_node_listens_then_bids_and_joins_unless_it_is_outbid() {
        let peers = [peer(2, LinkFlags::empty(), 60.0)];
        let roles = |bid| run(&mut Election::new(Time::ZERO), 0..6, &peers, Some(bid));
        assert_eq!(roles(1), [false, false, false, false, true, true]);
        assert_eq!(roles(255), [false; 6]);
    }

    #[test]
    fn a_relay_that_is_not_needed_serves_its_tenure_and_its_notice() {
        let mut election = Election::new(Time::ZERO);
        assert_eq!(run(&mut election, 3..5, &[], None), [false, true]);
        let other_relay = [peer(2, LinkFlags::RELAY, 60.0)];
        run(&mut election, 5..9, &other_relay, None);
        assert_eq!(election.status(), None);
        assert_eq!(run(&mut election, 9..13, &other_relay, None), [true; 4]);
        assert_eq!(election.status(), Some(LEAVING));
        assert_eq!(run(&mut election, 13..14, &other_relay, None), [false]);
        assert_eq!(election.attached(), Some(Addr(2)));
    }

    #[test]
    fn a_node_attaches_to_the_longest_link_and_keeps_it_until_it_is_about_to_break() {
        let mut election = Election::new(Time::ZERO);
        let attached = [[30.0, 20.0], [5.0, 20.0], [0.5, 20.0]].map(|[first, second]| {
            let relays = [peer(2, LinkFlags::RELAY, first), peer(3, LinkFlags::RELAY, second)];
            run(&mut election, 0..1, &relays, None);
            election.attached()
        });
        assert_eq!(attached, [2, 2, 3].map(|node| Some(Addr(node))));
    }
}
