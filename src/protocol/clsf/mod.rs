//! Broadcast over NLWCA's clusters: CLSF (Singh et al.), and its baselines WCPD and flooding.

mod neighbour;
mod recovery;
mod settings;

pub(super) use settings::{BEACON, CLUSTER_SETTINGS, RECOVERY_SETTINGS, SETTINGS, check};

use super::context::{Context, Interface};
use super::delayed::Delayed;
use super::engine::Engine;
use super::expiring::Expiring;
use super::log::{Names, explain};
use super::settings::DUPLICATE_HOLD_TIME;
use super::{Config, Datagram, Error, Role, Scope, View};
use crate::select::cluster::Reach;
use crate::types::settings::Settings;
use crate::types::{Addr, Time};
use crate::wire::clsf::{Broadcast, Message};
use crate::wire::{self, Addrs};
use neighbour::Cluster;
use recovery::Recovery;
use settings::{MESSAGE_JITTER, RELAY_PER_HEAD, STABLE_LINKS_ONLY};

/// Relays for which a message leaves room, so that it is seldom fragmented on the way.
const ROOM_FOR_RELAYS: usize = 12;

/// How a message gets from one cluster to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// CLSF: through inter-cluster relays.
    Relays,
    /// WCPD: by a unicast to each nearby head.
    Unicasts,
    /// There are no clusters, and every node forwards.
    Flooding,
}

#[derive(Clone, Copy, Debug, Default)]
struct Seen {
    delivered: bool,
    /// Sent on as a head, or by a flooding node.
    sent: bool,
    /// Sent on as a relay, and so heard by every head in range.
    relayed: bool,
    /// Sent on with relays for the heads two hops away.
    bridged: bool,
}

struct Clsf {
    /// `None` for plain flooding.
    cluster: Option<Cluster>,
    /// WCPD's way between heads, in place of inter-cluster relays.
    unicasts: bool,
    recovery: Option<Recovery>,
    /// Whether a relay forwards for each head that names it, even if that reaches no new head.
    per_head: bool,
    stable_links_only: bool,
    jitter: Time,
    own: Addr,
    sequence: u32,
    head_sequence: u16,
    /// By source and sequence number.
    seen: Expiring<(Addr, u32), Seen>,
    /// By last head and its number: a relay may have to carry one message for two heads.
    relayed: Expiring<(Addr, u16), ()>,
    /// Nobody announces its relays, so a node counts as one until the beacon after the next.
    recently_relayed: u8,
    delayed: Delayed,
}

pub(super) fn build(config: &Config, mode: Mode) -> Box<dyn Engine> {
    let (settings, hold) = (&config.settings, config.settings.get(DUPLICATE_HOLD_TIME));
    let mut clsf = Clsf {
        cluster: (mode != Mode::Flooding).then(Cluster::default),
        unicasts: mode == Mode::Unicasts,
        per_head: false,
        stable_links_only: false,
        recovery: None,
        jitter: Time::ZERO,
        own: Addr::NONE,
        sequence: 0,
        head_sequence: 0,
        seen: Expiring::new(hold),
        relayed: Expiring::new(hold),
        recently_relayed: 0,
        delayed: Delayed::default(),
    };
    clsf.take_settings(settings);
    Box::new(clsf)
}

fn encode(message: Broadcast) -> Vec<u8> {
    let mut bytes = Vec::new();
    Message::Broadcast(message).write(&mut bytes);
    bytes
}

impl Clsf {
    fn take_settings(&mut self, settings: &Settings) {
        self.cluster.iter_mut().for_each(|cluster| cluster.configure(settings));
        self.recovery = Recovery::configure(self.recovery.take(), settings);
        // Recovery takes a relay's silence for a loss.
        self.per_head = self.recovery.is_some() || settings.get(RELAY_PER_HEAD);
        self.stable_links_only = settings.get(STABLE_LINKS_ONLY);
        self.jitter = settings.get(MESSAGE_JITTER);
        self.seen.set_hold(settings.get(DUPLICATE_HOLD_TIME));
        self.relayed.set_hold(settings.get(DUPLICATE_HOLD_TIME));
    }

    fn is_head(&self) -> bool {
        self.cluster.as_ref().is_some_and(|cluster| cluster.head == Some(self.own))
    }

    fn hear(&mut self, cx: &mut Context, heard: Broadcast) {
        if let Some(recovery) = &mut self.recovery {
            recovery.hear(cx.now, &heard);
        }
        let is_unstable = |cluster: &Cluster| !cluster.is_stable(heard.sender);
        if self.stable_links_only && self.cluster.as_ref().is_some_and(is_unstable) {
            let Broadcast { sequence, source, sender, .. } = heard;
            explain!(
                cx,
                Floods,
                "ignores message {sequence} of {source}: the link to {sender} is not stable"
            );
            return;
        }
        let Some(seen) = self.seen.renew(cx.now, (heard.source, heard.sequence)) else {
            return over_limit!(cx, "the duplicate set");
        };
        if !std::mem::replace(&mut seen.delivered, true) && !cx.is_own(heard.source) {
            let (originator, hops) = (heard.source, u32::from(heard.hops) + 1);
            explain!(
                cx,
                Floods,
                "hears message {} of {originator} from {}",
                heard.sequence,
                heard.sender
            );
            cx.deliver(originator, heard.sequence, hops, heard.payload);
        }
        if !cx.may_relay(heard.payload, u32::from(heard.hops) + 1) {
            return;
        }
        let hops_since_head = heard.hops_since_head.saturating_add(1);
        let onward = Broadcast {
            sender: cx.main,
            hops: heard.hops.saturating_add(1),
            hops_since_head,
            ..heard
        };
        let is_named = heard.relays.contains(cx.main);
        match (&self.cluster, self.unicasts) {
            (None, _) => self.send_once(cx, onward, self.jitter),
            (_, true) if !is_named => self.pass_towards_head(cx, onward),
            _ if self.is_head() => self.send_once(cx, onward, self.jitter),
            (_, false) if is_named => self.relay(cx, onward),
            _ => {}
        }
    }

    /// What a head does with a message that is new to it, and a flooding node with any.
    fn send_once(&mut self, cx: &mut Context, mut message: Broadcast, jitter: Time) {
        let seen = self.seen.renew(cx.now, (message.source, message.sequence));
        if seen.is_none() {
            over_limit!(cx, "the duplicate set");
        }
        if seen.is_none_or(|seen| std::mem::replace(&mut seen.sent, true)) {
            return;
        }
        message.relays = Addrs::default();
        let Some(cluster) = &mut self.cluster else { return self.transmit(cx, message, jitter) };
        let came_from = std::mem::replace(&mut message.last_head, cx.main);
        self.head_sequence = self.head_sequence.wrapping_add(1);
        (message.head_sequence, message.hops_since_head) = (self.head_sequence, 0);
        if !self.unicasts {
            let relays = cluster.relays(cx.main, Reach::ThreeHops, came_from);
            return self.transmit(cx, Broadcast { relays: relays[..].into(), ..message }, jitter);
        }
        for (head, via) in cluster
            .paths(cx.main, Reach::ThreeHops)
            .into_iter()
            .filter(|(head, _)| *head != came_from)
        {
            self.unicast(cx, message, head, via);
        }
        self.transmit(cx, message, jitter);
    }

    /// Section III-A: the first relay selects again, and the second names nobody.
    fn relay(&mut self, cx: &mut Context, message: Broadcast) {
        let name = (message.last_head, message.head_sequence);
        if message.hops_since_head > 2 || self.relayed.get(cx.now, name).is_some() {
            return;
        }
        if self.relayed.renew(cx.now, name).is_none() {
            return over_limit!(cx, "the duplicate set");
        }
        let first = self.cluster.as_mut().filter(|_| message.hops_since_head == 1);
        let relays = first
            .map(|cluster| cluster.relays(cx.main, Reach::TwoHops, message.last_head))
            .unwrap_or_default();
        // Section IV: no superfluous copy. Only one that names relays can add to an earlier one.
        let Some(seen) = self.seen.renew(cx.now, (message.source, message.sequence)) else {
            return;
        };
        let bridges = !relays.is_empty();
        if !self.per_head && (seen.bridged || (seen.relayed && !bridges)) {
            explain!(
                cx,
                Floods,
                "does not forward message {} of {} again: it would reach no new head",
                message.sequence,
                message.source
            );
            return;
        }
        (seen.relayed, seen.bridged) = (true, bridges);
        self.recently_relayed = 2;
        self.transmit(cx, Broadcast { relays: relays[..].into(), ..message }, self.jitter);
    }

    fn transmit(&mut self, cx: &mut Context, message: Broadcast, jitter: Time) {
        let Broadcast { sequence, source, relays, .. } = message;
        if self.cluster.is_none() {
            explain!(cx, Floods, "sends message {sequence} of {source} to all its neighbours");
        } else {
            explain!(
                cx,
                Floods,
                "sends message {sequence} of {source} on, and names {} to relay it towards the heads nearby",
                Names(&Vec::from_iter(relays.iter()))
            );
        }
        let bytes = encode(message);
        if let Some((recovery, cluster)) = self.recovery.as_mut().zip(self.cluster.as_ref()) {
            recovery.expect(cx, &message, &bytes, cluster.adjacent_heads());
        }
        self.delayed.push(cx, jitter, 1, bytes);
    }

    /// WCPD: the next step of a unicast from one head to another, at most three hops apart.
    fn pass_towards_head(&mut self, cx: &mut Context, message: Broadcast) {
        let Some((cluster, head)) = self
            .cluster
            .as_ref()
            .zip(message.relays.iter().next())
            .filter(|_| message.hops_since_head <= 2)
        else {
            return;
        };
        if let Some((_, via)) =
            cluster.paths(cx.main, Reach::TwoHops).into_iter().find(|(to, _)| *to == head)
        {
            self.recently_relayed = 2;
            self.unicast(cx, message, head, via);
        }
    }

    fn unicast(&self, cx: &mut Context, message: Broadcast, head: Addr, via: Addr) {
        if let Some(hop) = self.cluster.as_ref().and_then(|cluster| cluster.hop_to(via)) {
            cx.unicast(hop, 1, |out| {
                Message::Broadcast(Broadcast { relays: [head][..].into(), ..message }).write(out)
            });
        }
    }
}

impl Engine for Clsf {
    fn configure(&mut self, cx: &mut Context, settings: &Settings) {
        self.take_settings(settings);
        if let Some(cluster) = &mut self.cluster {
            cx.keep_within(&mut cluster.beacon_at, cluster.interval);
        }
    }

    fn start(&mut self, cx: &mut Context) {
        self.own = cx.main;
        self.cluster.iter_mut().for_each(|cluster| cluster.start(cx));
    }

    fn stop(&mut self, _cx: &mut Context) {
        self.recovery.iter_mut().for_each(Recovery::clear);
        (self.delayed, self.recently_relayed) = (Delayed::default(), 0);
        self.seen.clear();
        self.relayed.clear();
    }

    fn interface_down(&mut self, _cx: &mut Context, slot: u8) {
        self.cluster.iter_mut().for_each(|cluster| cluster.drop_interface(slot));
    }

    fn receive(
        &mut self,
        cx: &mut Context,
        on: Interface,
        datagram: &Datagram,
    ) -> Result<(), wire::Error> {
        match Message::parse(datagram.payload)? {
            Message::Beacon(beacon) if cx.is_own(beacon.sender) => {}
            Message::Beacon(beacon) => self
                .cluster
                .iter_mut()
                .for_each(|cluster| cluster.hear(cx, on.hop_to(datagram.source), &beacon)),
            Message::Broadcast(message) => self.hear(cx, message),
        }
        Ok(())
    }

    fn timeout(&mut self, cx: &mut Context) {
        if let Some(cluster) = self.cluster.as_mut().filter(|cluster| cluster.beacon_at <= cx.now) {
            cluster.beacon(cx);
            self.recently_relayed = self.recently_relayed.saturating_sub(1);
        }
        self.delayed.send_due(cx);
        self.recovery.iter_mut().for_each(|recovery| recovery.repeat_due(cx));
    }

    fn deadline(&self) -> Time {
        let timers = [
            self.cluster.as_ref().map(|cluster| cluster.beacon_at),
            self.recovery.as_ref().map(Recovery::deadline),
        ];
        timers.into_iter().flatten().fold(self.delayed.deadline(), Time::min)
    }

    fn role(&self) -> Role {
        match &self.cluster {
            None => Role::Relay,
            Some(cluster) if cluster.head.is_none() => Role::Undecided,
            _ if self.is_head() => Role::Head,
            _ if self.recently_relayed > 0 => Role::Relay,
            _ => Role::Ordinary,
        }
    }

    fn view(&mut self, cx: &Context, view: &mut View) {
        view.role = self.role();
        let reach = if self.is_head() { Reach::ThreeHops } else { Reach::TwoHops };
        let Some(cluster) = &mut self.cluster else { return };
        view.neighbours.extend(cluster.stable_neighbours());
        view.head = cluster.head.filter(|head| view.neighbours.contains(head));
        view.relays = match self.unicasts {
            true => cluster.paths(cx.main, reach).into_iter().map(|(_, via)| via).collect(),
            false => cluster.relays(cx.main, reach, Addr::NONE),
        };
        view.relays.extend(view.head);
        view.relays.sort_unstable();
        view.relays.dedup();
    }

    fn message_overhead(&self) -> usize {
        Broadcast::HEADER + 4 * ROOM_FOR_RELAYS
    }

    fn send_message(
        &mut self,
        cx: &mut Context,
        _scope: Scope,
        payload: &[u8],
    ) -> Result<u32, Error> {
        self.sequence = self.sequence.wrapping_add(1);
        let (own, sequence, relays) = (cx.main, self.sequence, Addrs::default());
        let message = Broadcast {
            sender: own,
            source: own,
            sequence,
            hops: 0,
            last_head: Addr::NONE,
            head_sequence: 0,
            hops_since_head: 0,
            relays,
            payload,
        };
        match self.cluster.as_ref().map(|cluster| cluster.head) {
            None => self.send_once(cx, message, Time::ZERO),
            Some(Some(head)) if head == own => self.send_once(cx, message, Time::ZERO),
            Some(Some(head)) if self.unicasts => self.unicast(cx, message, head, head),
            // Its head hears it, and so do any others in range, which then need no copy from here.
            Some(_) => {
                self.seen
                    .renew(cx.now, (own, sequence))
                    .into_iter()
                    .for_each(|seen| seen.relayed = true);
                self.transmit(cx, message, Time::ZERO);
            }
        }
        Ok(sequence)
    }
}
