//! NLWCA: link weights, stable neighbours, the election of a head, and the heads nearby.

use super::settings::{MAX_LINK_WEIGHT, STABILITY_THRESHOLD};
use crate::protocol::context::{Context, Hop};
use crate::protocol::log::explain;
use crate::protocol::settings::HELLO_INTERVAL;
use crate::select::Neighbourhood;
use crate::select::cluster::{
    Announcer, Candidate, Path, Reach, announce, elect_head, icr, shortest_paths,
};
use crate::types::settings::Settings;
use crate::types::{Addr, SortedMap, Time};
use crate::wire::Addrs;
use crate::wire::clsf::{Beacon, Message};

/// A neighbour with its last beacon.
#[derive(Debug, Default)]
struct Neighbour {
    hop: Hop,
    link_weight: i64,
    /// From when its next beacon counts as missed.
    due: Time,
    weight: f32,
    head: Addr,
    near_heads: Vec<Addr>,
    far_heads: Vec<Addr>,
}

impl Neighbour {
    fn count_missed(&mut self, now: Time, interval: Time) {
        if now > self.due {
            let missed = (now - self.due).as_nanos() / interval.as_nanos() + 1;
            self.link_weight = (self.link_weight - missed).max(0);
            self.due += interval * missed;
        }
    }
}

fn explain_stability(cx: &Context, neighbour: Addr, was_stable: bool, is_stable: bool) {
    match (was_stable, is_stable) {
        (false, true) => explain!(
            cx,
            Links,
            "gains a stable link to {neighbour}: its beacons have raised its weight to the threshold"
        ),
        (true, false) => explain!(
            cx,
            Links,
            "loses the link to {neighbour}: missed beacons have taken its weight below the threshold"
        ),
        _ => {}
    }
}

/// Replaces a list, and tells whether it differed.
fn update(list: &mut Vec<Addr>, heard: Addrs) -> bool {
    let changed = !heard.iter().eq(list.iter().copied());
    if changed {
        list.clear();
        list.extend(heard.iter());
    }
    changed
}

#[derive(Debug, Default)]
pub(super) struct Cluster {
    pub interval: Time,
    threshold: i64,
    max_link_weight: i64,
    table: SortedMap<Addr, Neighbour>,
    /// This node's head, which may be itself. There is none before its first beacon.
    pub head: Option<Addr>,
    pub beacon_at: Time,
    /// Selections since the last change, by their reach and the head that they left out.
    selections: Vec<(Reach, Addr, Vec<Addr>)>,
}

impl Cluster {
    pub fn configure(&mut self, settings: &Settings) {
        self.interval = settings.get(HELLO_INTERVAL);
        self.threshold = settings.get(STABILITY_THRESHOLD);
        self.max_link_weight = settings.get(MAX_LINK_WEIGHT);
        self.selections.clear();
    }

    pub fn start(&mut self, cx: &mut Context) {
        (self.table, self.head, self.beacon_at) =
            (SortedMap::default(), None, cx.within(self.interval));
        self.selections.clear();
    }

    pub fn drop_interface(&mut self, slot: u8) {
        self.table.retain(|_, neighbour| neighbour.hop.slot != slot);
        self.selections.clear();
    }

    fn stable(&self) -> impl Iterator<Item = (Addr, &Neighbour)> + Clone {
        self.table.iter().filter(|(_, neighbour)| neighbour.link_weight >= self.threshold)
    }

    pub fn is_stable(&self, addr: Addr) -> bool {
        self.table.get(addr).is_some_and(|neighbour| neighbour.link_weight >= self.threshold)
    }

    pub fn stable_neighbours(&self) -> impl Iterator<Item = Addr> {
        self.stable().map(|(addr, _)| addr)
    }

    pub fn adjacent_heads(&self) -> impl Iterator<Item = Addr> {
        self.stable().filter(|(addr, neighbour)| neighbour.head == *addr).map(|(addr, _)| addr)
    }

    pub fn hop_to(&self, neighbour: Addr) -> Option<Hop> {
        self.table.get(neighbour).map(|neighbour| neighbour.hop)
    }

    pub fn hear(&mut self, cx: &mut Context, hop: Hop, beacon: &Beacon) {
        let Some(neighbour) =
            self.table.get_or_insert(beacon.sender, Neighbourhood::MAX_NEIGHBOURS, || Neighbour {
                due: cx.now,
                ..Neighbour::default()
            })
        else {
            return over_limit!(cx, "the table of neighbours");
        };
        let was_stable = neighbour.link_weight >= self.threshold;
        // A second copy of one beacon, over another interface, says nothing of stability.
        let is_copy = neighbour.due - cx.now > self.interval && neighbour.link_weight > 0;
        neighbour.count_missed(cx.now, self.interval);
        neighbour.link_weight =
            (neighbour.link_weight + i64::from(!is_copy)).min(self.max_link_weight);
        (neighbour.hop, neighbour.due) = (hop, cx.now + self.interval + self.interval / 4);
        let changed = update(&mut neighbour.near_heads, beacon.near_heads)
            | update(&mut neighbour.far_heads, beacon.far_heads)
            | (std::mem::replace(&mut neighbour.head, beacon.head) != beacon.head)
            | (std::mem::replace(&mut neighbour.weight, beacon.weight) != beacon.weight);
        let is_stable = neighbour.link_weight >= self.threshold;
        explain_stability(cx, beacon.sender, was_stable, is_stable);
        if changed || was_stable != is_stable {
            self.selections.clear();
        }
    }

    /// Ages the links, elects, and sends the beacon.
    pub fn beacon(&mut self, cx: &mut Context) {
        self.beacon_at = cx.now + self.interval - cx.rng.up_to(self.interval / 10);
        let stable_before = self.stable().count();
        self.table.retain(|addr, neighbour| {
            let was_stable = neighbour.link_weight >= self.threshold;
            neighbour.count_missed(cx.now, self.interval);
            explain_stability(cx, addr, was_stable, neighbour.link_weight >= self.threshold);
            neighbour.link_weight > 0
        });
        if self.stable().count() != stable_before {
            self.selections.clear();
        }

        // Compared as the neighbours will see it.
        let weight = (cx.weight as f32).min(f32::MAX);
        let candidates = self.stable().map(|(addr, neighbour)| {
            Candidate::new(addr, neighbour.weight.into(), neighbour.head != addr)
        });
        let head =
            elect_head(cx.main, weight.into(), &candidates.collect::<Vec<_>>()).unwrap_or(cx.main);
        match self.head.replace(head) {
            Some(before) if before == head => {}
            _ if head == cx.main => explain!(
                cx,
                Relays,
                "becomes a head: its weight of {weight} beats every stable neighbour that is no member"
            ),
            _ => explain!(
                cx,
                Relays,
                "joins {head}: it is the heaviest stable neighbour that is no member"
            ),
        }
        let (mut near, mut far, mut bytes) = (Vec::new(), Vec::new(), Vec::new());
        announce(
            cx.main,
            self.stable().map(|(addr, neighbour)| (addr, neighbour.head)),
            &mut near,
            &mut far,
        );
        Message::Beacon(Beacon {
            sender: cx.main,
            weight,
            head,
            near_heads: near[..].into(),
            far_heads: far[..].into(),
        })
        .write(&mut bytes);
        cx.broadcast(1, &bytes);
    }

    fn announcers(&self) -> Vec<Announcer<'_>> {
        let stable = self.stable();
        stable
            .map(|(addr, n)| Announcer {
                is_head: n.head == addr,
                ..Announcer::new(addr, n.weight.into(), &n.near_heads, &n.far_heads)
            })
            .collect()
    }

    /// The inter-cluster relays for a message that has come from the cluster of `last_head`.
    pub fn relays(&mut self, own: Addr, reach: Reach, last_head: Addr) -> Vec<Addr> {
        if let Some((.., relays)) =
            self.selections.iter().find(|(r, head, _)| (*r, *head) == (reach, last_head))
        {
            return relays.clone();
        }
        let relays = icr(&self.announcers(), reach, &[own, last_head]).unwrap_or_default();
        self.selections.truncate(31);
        self.selections.push((reach, last_head, relays.clone()));
        relays
    }

    /// WCPD's paths: each nearby head with the next hop towards it, the heaviest on a shortest path.
    pub fn paths(&self, own: Addr, reach: Reach) -> Vec<(Addr, Addr)> {
        let announcers = self.announcers();
        let paths = shortest_paths(&announcers, reach, &[own]);
        let heaviest = |ways: &[Path]| {
            let via = ways
                .iter()
                .map(|way| &announcers[way.via])
                .max_by(|a, b| a.weight.total_cmp(&b.weight))?;
            Some((ways[0].head, via.addr))
        };
        paths.chunk_by(|a, b| a.head == b.head).filter_map(heaviest).collect()
    }
}
