//! One-hop clusters: who is head, and who carries a message from one head to the next.
//!
//! NLWCA and the energy-aware clustering elect alike and differ in their weights. Both connect
//! their heads, which are at most three hops apart, from what neighbours announce of them.

use std::cmp::{Ordering, Reverse};

use super::Error;
use crate::types::Addr;

/// A neighbour in a head election.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its main address.
    pub addr: Addr,
    /// Its weight or residual energy.
    pub weight: f64,
    /// Whether it has elected a head other than itself, and so cannot be one.
    pub is_member: bool,
}

impl Candidate {
    /// A neighbour with this weight.
    pub fn new(addr: Addr, weight: f64, is_member: bool) -> Candidate {
        Candidate { addr, weight, is_member }
    }
}

fn checked(addr: Addr, weight: f64) -> Result<(), Error> {
    if (0.0..f64::INFINITY).contains(&weight) { Ok(()) } else { Err(Error::Weight(addr, weight)) }
}

/// Weights that are known to be valid, and so in order as their bits are. Zero has no sign here.
fn ordered(weight: f64) -> u64 {
    (weight + 0.0).to_bits()
}

/// The head that node `own` elects: the heaviest of itself and the neighbours that are not members
/// of another cluster. Ties go to the larger address.
///
/// NLWCA passes its stable neighbours with their node weights, and the energy-aware clustering its
/// symmetric ones with their residual energy.
pub fn elect_head(own: Addr, weight: f64, neighbours: &[Candidate]) -> Result<Addr, Error> {
    let all = || neighbours.iter().copied().chain([Candidate::new(own, weight, false)]);
    all().try_for_each(|candidate| checked(candidate.addr, candidate.weight))?;
    let eligible = all().filter(|candidate| !candidate.is_member);
    Ok(eligible
        .max_by_key(|candidate| (ordered(candidate.weight), candidate.addr))
        .map_or(own, |best| best.addr))
}

/// A cluster that a node of clustered AODV could join.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cluster {
    /// Its head.
    pub head: Addr,
    /// The number of its members.
    pub degree: u32,
    /// Whether that is below the head's limit.
    pub has_room: bool,
}

impl Cluster {
    /// A cluster as its status describes it.
    pub fn new(head: Addr, degree: u32, has_room: bool) -> Cluster {
        Cluster { head, degree, has_room }
    }

    /// The larger cluster is the one with more members, or else the lower address.
    pub(crate) fn cmp_size(&self, other: &Cluster) -> Ordering {
        (self.degree, Reverse(self.head)).cmp(&(other.degree, Reverse(other.head)))
    }
}

/// The head to ask in clustered AODV: that of the largest cluster with room. A head passes its own
/// cluster as `own`, and yields only to a larger one. `None` means to be, or stay, a head.
pub fn choose_cluster(own: Option<Cluster>, heard: &[Cluster]) -> Option<Addr> {
    let open = heard
        .iter()
        .filter(|cluster| cluster.has_room && own.is_none_or(|own| cluster.cmp_size(&own).is_gt()));
    open.max_by(|a, b| a.cmp_size(b)).map(|cluster| cluster.head)
}

/// A neighbour, with the heads that it announces.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Announcer<'a> {
    /// Its main address.
    pub addr: Addr,
    /// Its weight or residual energy.
    pub weight: f64,
    /// Whether it is a head itself, which then needs no relay.
    pub is_head: bool,
    /// The heads one hop from it.
    pub near_heads: &'a [Addr],
    /// The heads two hops from it.
    pub far_heads: &'a [Addr],
}

impl<'a> Announcer<'a> {
    /// A neighbour that is not a head.
    pub fn new(addr: Addr, weight: f64, near_heads: &'a [Addr], far_heads: &'a [Addr]) -> Self {
        Announcer { addr, weight, is_head: false, near_heads, far_heads }
    }
}

/// Which heads a selection is to reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Those two hops away, as the first relay after a head selects.
    TwoHops,
    /// Those two or three hops away, as a head selects.
    ThreeHops,
}

/// CLSF's inter-cluster relays, in rising order: neighbours through which every nearby head is
/// reached by a shortest path, apart from those in `skip`, which should hold the selecting node.
///
/// Neighbours that alone reach some head come first. Then it is the one that reaches most of the
/// rest, with ties going to the shorter paths, the greater weight and the larger address.
pub fn icr(neighbours: &[Announcer], reach: Reach, skip: &[Addr]) -> Result<Vec<Addr>, Error> {
    cover(neighbours, reach, skip, |heads, hops, weight| (heads, Reverse(hops), weight))
}

/// The connectors of the energy-aware clustering: like [`icr`], but the greater weight comes first.
pub fn connectors(
    neighbours: &[Announcer],
    reach: Reach,
    skip: &[Addr],
) -> Result<Vec<Addr>, Error> {
    cover(neighbours, reach, skip, |heads, _, weight| (weight, heads))
}

/// A way to a nearby head.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Path {
    pub head: Addr,
    pub hops: u8,
    /// The first hop, as its place among the neighbours.
    pub via: usize,
}

/// The shortest paths to each nearby head, sorted: the paper's step iii.
/// It comes first, or step i could cover a head by a longer path.
pub(crate) fn shortest_paths(neighbours: &[Announcer], reach: Reach, skip: &[Addr]) -> Vec<Path> {
    let mut paths = Vec::new();
    for (via, neighbour) in neighbours.iter().enumerate() {
        let far = if reach == Reach::ThreeHops { neighbour.far_heads } else { &[] };
        paths.extend(neighbour.is_head.then_some(Path { head: neighbour.addr, hops: 1, via }));
        paths.extend(neighbour.near_heads.iter().map(|&head| Path { head, hops: 2, via }));
        paths.extend(far.iter().map(|&head| Path { head, hops: 3, via }));
    }
    paths.sort_unstable();
    paths.dedup();
    let mut shortest = Path { head: Addr::NONE, hops: 0, via: 0 };
    paths.retain(|path| {
        if path.head != shortest.head {
            shortest = *path;
        }
        path.hops == shortest.hops && !skip.contains(&path.head)
    });
    paths
}

/// `rank` takes the uncovered heads that a neighbour reaches, its hops to them, and its weight.
fn cover<R: Ord>(
    neighbours: &[Announcer],
    reach: Reach,
    skip: &[Addr],
    rank: impl Fn(usize, usize, u64) -> R,
) -> Result<Vec<Addr>, Error> {
    neighbours.iter().try_for_each(|neighbour| checked(neighbour.addr, neighbour.weight))?;
    let mut paths = shortest_paths(neighbours, reach, skip);
    paths.retain(|path| path.hops > 1);
    let sole = paths.chunk_by(|a, b| a.head == b.head).filter(|ways| ways.len() == 1);
    let mut chosen: Vec<usize> = sole.map(|ways| ways[0].via).collect();
    loop {
        let covered: Vec<Addr> =
            paths.iter().filter(|path| chosen.contains(&path.via)).map(|path| path.head).collect();
        paths.retain(|path| covered.binary_search(&path.head).is_err());
        let (mut heads, mut hops) = (vec![0; neighbours.len()], vec![0; neighbours.len()]);
        for path in &paths {
            heads[path.via] += 1;
            hops[path.via] += usize::from(path.hops);
        }
        let useful = (0..neighbours.len()).filter(|&via| heads[via] > 0);
        match useful.max_by_key(|&via| {
            let Announcer { addr, weight, .. } = neighbours[via];
            (rank(heads[via], hops[via], ordered(weight)), addr)
        }) {
            Some(via) => chosen.push(via),
            None => break,
        }
    }
    let mut relays: Vec<Addr> = chosen.into_iter().map(|via| neighbours[via].addr).collect();
    relays.sort_unstable();
    relays.dedup();
    Ok(relays)
}

/// What a node announces in turn, given each neighbour's address and head: the heads among its
/// neighbours, and the other heads that they have. Both lists rise.
pub(crate) fn announce(
    own: Addr,
    neighbours: impl Iterator<Item = (Addr, Addr)> + Clone,
    near: &mut Vec<Addr>,
    far: &mut Vec<Addr>,
) {
    near.clear();
    near.extend(neighbours.clone().filter(|(addr, head)| addr == head).map(|(addr, _)| addr));
    near.sort_unstable();
    // A neighbour that is named as a head and denies it has given the role up.
    let is_far = |head: &Addr| {
        head.is_node() && *head != own && !neighbours.clone().any(|(addr, _)| addr == *head)
    };
    far.clear();
    far.extend(neighbours.clone().map(|(_, head)| head));
    far.sort_unstable();
    far.dedup();
    far.retain(is_far);
}
