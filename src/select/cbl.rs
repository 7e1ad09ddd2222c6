//! The Chain-Branch-Leaf election (Rivoirard, Wahl and Sondi, 2020).

use super::{Error, connection_time};
use crate::types::{Addr, Motion};

/// Nodes whose headings differ by no more than this many degrees travel the same way.
pub(crate) const SAME_DIRECTION: f64 = 45.0;

/// A node that leads by no more metres than this is abreast, not ahead. A HELLO's rounding moves a
/// position by up to this much, so two nodes side by side could each see the other ahead.
const ABREAST: f64 = 2.2;

/// A symmetric neighbour, as its last HELLO describes it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// Its main address.
    pub addr: Addr,
    /// Its motion now.
    pub motion: Motion,
    /// Whether it is a branch.
    pub branch: bool,
    /// Whether the electing node is its ChainUP.
    pub follows: bool,
}

impl Neighbour {
    /// A leaf.
    pub fn new(addr: Addr, motion: Motion) -> Neighbour {
        Neighbour { addr, motion, branch: false, follows: false }
    }
}

/// The electing node. The flags that depend on time are the caller's to keep.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Elector {
    /// Its main address.
    pub addr: Addr,
    /// Its motion now.
    pub motion: Motion,
    /// The radio's range in metres.
    pub range: f64,
    /// Whether a neighbour has elected it, as BranchChoice or ChainUP, within the hold time.
    pub elected: bool,
    /// Whether it has listened for less than two HELLO intervals.
    pub newcomer: bool,
    /// Whether it has been a branch without a ChainUP for three HELLO intervals.
    pub may_extend: bool,
    /// Its ChainUP until now.
    pub chain_up: Option<Addr>,
}

impl Elector {
    /// A node that has finished listening, and that nobody has elected.
    pub fn new(addr: Addr, motion: Motion, range: f64) -> Elector {
        Elector {
            addr,
            motion,
            range,
            elected: false,
            newcomer: false,
            may_extend: false,
            chain_up: None,
        }
    }
}

/// The outcome of an election.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// Whether the node is a branch.
    pub branch: bool,
    /// A leaf's branch, or the leaf that it elects to become one.
    pub branch_choice: Option<Addr>,
    /// A branch's next branch ahead, or the leaf that it elects to become one.
    pub chain_up: Option<Addr>,
    /// The closest branch whose ChainUP this branch is.
    pub chain_down: Option<Addr>,
}

/// Decides whether a node is a branch and whom it elects. Ties go to the lowest address.
///
/// A ChainUP must lead by more than 2.2 m, the most that a HELLO misplaces a node.
pub fn elect(own: &Elector, neighbours: &[Neighbour]) -> Result<Choice, Error> {
    elect_with_reason(own, neighbours).map(|(choice, _)| choice)
}

/// The same, with the rule that gave a leaf its branch, or a branch its ChainUP.
pub(crate) fn elect_with_reason(
    own: &Elector,
    neighbours: &[Neighbour],
) -> Result<(Choice, &'static str), Error> {
    let mut motions = neighbours.iter().map(|n| (n.addr, n.motion)).chain([(own.addr, own.motion)]);
    if let Some((addr, _)) = motions.find(|(_, motion)| !motion.is_valid()) {
        return Err(Error::Motion(addr));
    }
    let peers = || neighbours.iter().filter(|n| own.motion.angle_to(&n.motion) <= SAME_DIRECTION);
    let branches = || peers().filter(|n| n.branch);
    let distance = |n: &Neighbour| own.motion.position.distance(n.motion.position);

    if !own.elected {
        let leaf = |branch_choice, why| Ok((Choice { branch_choice, ..Choice::default() }, why));
        if let Some(branch) = least(branches(), distance) {
            return leaf(Some(branch), "it is the nearest branch that travels the same way");
        }
        if own.newcomer {
            return leaf(None, "this node is new, and still listens for a branch");
        }
        if let Some(slowest) = least(peers(), |n| n.motion.speed) {
            return leaf(Some(slowest), "no branch is near, and it is the slowest neighbour");
        }
    }

    let ahead = |n: &&Neighbour| {
        own.motion.lead_of(n.motion.position) > ABREAST && distance(n) <= own.range
    };
    let kept = peers().filter(|n| Some(n.addr) == own.chain_up).find(ahead).map(|n| n.addr);
    let lasting = |n: &Neighbour| -connection_time(&own.motion, &n.motion, own.range);
    let (chain_up, why) = if kept.is_some() {
        (kept, "it is still ahead and in range")
    } else if let Some(nearest) = least(branches().filter(ahead), distance) {
        (Some(nearest), "it is the nearest branch ahead")
    } else if let Some(leaf) = least(peers().filter(|n| own.may_extend && ahead(n)), lasting) {
        (Some(leaf), "no branch is ahead, and the link to this leaf will last longest")
    } else {
        (None, "no branch is ahead")
    };
    let chain_down = least(branches().filter(|n| n.follows), distance);
    Ok((Choice { branch: true, branch_choice: None, chain_up, chain_down }, why))
}

fn least<'a>(
    among: impl Iterator<Item = &'a Neighbour>,
    key: impl Fn(&Neighbour) -> f64,
) -> Option<Addr> {
    let keyed = among.map(|n| (key(n), n.addr));
    keyed.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).map(|(_, addr)| addr)
}
