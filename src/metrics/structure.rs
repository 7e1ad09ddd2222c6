//! Metrics of the relay structure, from samples of every node's view.

use super::Mean;
use super::results::Values;
use crate::experiment::node_of;
use crate::protocol::{Role, Structure, View};
use crate::select::cbl::SAME_DIRECTION;
use crate::types::{Addr, Motion};

/// From how many nodes of a sample the closure of relays is followed.
const CLOSURE_SOURCES: usize = 16;

/// One node at one instant.
#[derive(Debug)]
pub(super) struct Seen {
    pub node: usize,
    pub motion: Motion,
    /// The places in the sample of the nodes within range, in rising order.
    pub in_range: Vec<u32>,
    pub view: View,
}

/// The nodes that are present and alive at one instant, in rising order.
#[derive(Debug)]
pub(super) struct Sample(pub Vec<Seen>);

impl Sample {
    pub fn place_of(&self, addr: Addr) -> Option<usize> {
        self.0.binary_search_by_key(&node_of(addr), |seen| seen.node).ok()
    }

    pub fn count(&self, counts: impl Fn(Role) -> bool) -> usize {
        self.0.iter().filter(|seen| counts(seen.view.role)).count()
    }

    /// Where relays are named only in messages, a node's role would depend on the traffic. It is
    /// counted as a relay if it would be named: by anybody, or by a head or a head's relay.
    pub fn derive_roles(&mut self, structure: Structure) {
        let (rounds, mut naming): (_, Vec<bool>) = match structure {
            Structure::NamedMpr => (1, vec![true; self.0.len()]),
            Structure::NamedClusters => {
                (2, self.0.iter().map(|seen| seen.view.role == Role::Head).collect())
            }
            _ => return,
        };
        let mut named = vec![false; self.0.len()];
        for _ in 0..rounds {
            let relays = self
                .0
                .iter()
                .zip(&naming)
                .filter(|(_, names)| **names)
                .flat_map(|(seen, _)| &seen.view.relays);
            relays.filter_map(|&relay| self.place_of(relay)).for_each(|place| named[place] = true);
            naming.clone_from(&named);
        }
        for (seen, named) in self.0.iter_mut().zip(named) {
            seen.view.role = match seen.view.role {
                Role::Head => Role::Head,
                _ if named => Role::Relay,
                Role::Relay => Role::Ordinary,
                other => other,
            };
        }
    }

    /// The sizes of the groups of two or more branches that ChainUP links join.
    fn chains(&self) -> Vec<usize> {
        let mut parent: Vec<usize> = (0..self.0.len()).collect();
        let root = |parent: &[usize], mut place: usize| {
            while parent[place] != place {
                place = parent[place];
            }
            place
        };
        let is_branch = |place: &usize| self.0[*place].view.role == Role::Head;
        for place in (0..self.0.len()).filter(is_branch) {
            if let Some(up) =
                self.0[place].view.chain_up.and_then(|up| self.place_of(up)).filter(is_branch)
            {
                let (a, b) = (root(&parent, place), root(&parent, up));
                parent[a] = b;
            }
        }
        let mut sizes = vec![0; self.0.len()];
        (0..self.0.len()).for_each(|place| sizes[root(&parent, place)] += 1);
        sizes.retain(|&size| size >= 2);
        sizes
    }
}

/// What a node was in the sample before.
#[derive(Debug)]
struct Before {
    node: usize,
    role: Role,
    attached: Vec<Addr>,
}

#[derive(Debug)]
pub(super) struct Census {
    structure: Structure,
    before: Vec<Before>,
    nodes: Mean,
    neighbours: Mean,
    same_direction: Mean,
    relays: Mean,
    chosen: Mean,
    /// Samples in a spell over spells begun: the mean spell, cut ones at their observed length.
    relay_spells: Mean,
    attachments: Mean,
    selectors: Mean,
    closure: Mean,
    heads: Mean,
    head_changes: u64,
    chains: Mean,
    chain_sizes: Mean,
}

impl Census {
    pub fn new(structure: Structure) -> Census {
        let none = Mean::default();
        Census {
            structure,
            before: Vec::new(),
            nodes: none,
            neighbours: none,
            same_direction: none,
            relays: none,
            chosen: none,
            relay_spells: none,
            attachments: none,
            selectors: none,
            closure: none,
            heads: none,
            head_changes: 0,
            chains: none,
            chain_sizes: none,
        }
    }

    pub fn add(&mut self, sample: &Sample) {
        self.nodes.add(sample.0.len() as f64);
        self.relays.add(sample.count(Role::relays) as f64);
        self.heads.add(sample.count(|role| role == Role::Head) as f64);
        for seen in &sample.0 {
            let peers = seen.in_range.iter().filter(|&&other| {
                seen.motion.angle_to(&sample.0[other as usize].motion) <= SAME_DIRECTION
            });
            self.neighbours.add(seen.in_range.len() as f64);
            self.same_direction.add(peers.count() as f64);
            self.chosen.add(seen.view.relays.len() as f64);
        }
        self.add_spells(sample);
        match self.structure {
            Structure::Mpr | Structure::NamedMpr => self.add_closures(sample),
            Structure::Chains => {
                let sizes = sample.chains();
                self.chains.add(sizes.len() as f64);
                if !sizes.is_empty() {
                    self.chain_sizes.add(sizes.iter().sum::<usize>() as f64 / sizes.len() as f64);
                }
            }
            _ => {}
        }
    }

    fn add_spells(&mut self, sample: &Sample) {
        let first = self.nodes.count == 1.0;
        let (mut now, mut selectors) =
            (Vec::with_capacity(sample.0.len()), vec![0u32; sample.0.len()]);
        for Seen { node, view, .. } in &sample.0 {
            let before = self
                .before
                .binary_search_by_key(node, |before| before.node)
                .ok()
                .map(|at| &self.before[at]);
            let was = before.map_or(Role::Undecided, |before| before.role);
            if view.role.relays() {
                self.relay_spells.add_ratio(1.0, f64::from(u8::from(!was.relays())));
            }
            self.head_changes += u64::from(!first && view.role == Role::Head && was != Role::Head);

            let mut attached = match self.structure {
                Structure::Mpr | Structure::NamedMpr => view.relays.clone(),
                _ => view.head.into_iter().collect(),
            };
            // A relay that has left the road holds nobody, whatever its selectors still believe.
            attached.retain(|&relay| {
                sample.place_of(relay).map(|place| selectors[place] += 1).is_some()
            });
            let begun = attached
                .iter()
                .filter(|relay| !before.is_some_and(|before| before.attached.contains(relay)));
            self.attachments.add_ratio(attached.len() as f64, begun.count() as f64);
            now.push(Before { node: *node, role: view.role, attached });
        }
        selectors
            .iter()
            .filter(|&&count| count > 0)
            .for_each(|&count| self.selectors.add(count.into()));
        self.before = now;
    }

    fn add_closures(&mut self, sample: &Sample) {
        let places = |seen: &Seen| {
            seen.view.relays.iter().filter_map(|&relay| sample.place_of(relay)).collect()
        };
        let relays: Vec<Vec<usize>> = sample.0.iter().map(places).collect();
        let step = relays.len().div_ceil(CLOSURE_SOURCES).max(1);
        for source in (self.nodes.count as usize % step..relays.len()).step_by(step) {
            let (mut reached, mut open, mut count) = (vec![false; relays.len()], vec![source], 0);
            reached[source] = true;
            while let Some(place) = open.pop() {
                for &relay in &relays[place] {
                    if !std::mem::replace(&mut reached[relay], true) {
                        open.push(relay);
                        count += 1;
                    }
                }
            }
            self.closure.add(f64::from(count));
        }
    }

    /// `interval` is the seconds that one sample stands for.
    pub fn report(&self, interval: f64, values: &mut Values) {
        values.put("nodes", self.nodes.get());
        values.put("neighbours", self.neighbours.get());
        values.put("neighbours_same_direction", self.same_direction.get());
        if self.structure == Structure::Flooding {
            return;
        }
        values.put("relays", self.relays.get());
        values.put("relay_share", self.relays.sum / self.nodes.sum);
        values.put("non_relay_share", 1.0 - self.relays.sum / self.nodes.sum);
        values.put("relays_per_node", self.chosen.get());
        values.put("selectors_per_relay", self.selectors.sum / self.relays.sum);
        values.put("selectors_per_chosen_relay", self.selectors.get());
        values.put("relay_lifetime_s", self.relay_spells.get().map(|samples| samples * interval));
        values.put("attachment_s", self.attachments.get().map(|samples| samples * interval));
        values.put("relay_closure", self.closure.get());
        values.put("chains", self.chains.get());
        values.put("branches_per_chain", self.chain_sizes.get());
        if matches!(
            self.structure,
            Structure::Chains | Structure::Clusters | Structure::NamedClusters
        ) {
            values.put("clusters", self.heads.get());
            values.put("head_changes", self.head_changes as f64);
        }
    }
}
