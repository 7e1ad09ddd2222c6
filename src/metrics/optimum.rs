//! The best that any scheme could do on the links that really exist, to set beside what one does.

use super::Mean;
use super::results::Values;
use super::structure::Sample;
use crate::experiment::address_of;
use crate::select::{Neighbourhood, WILL_DEFAULT, lower_bound_of};

/// For how many nodes of a sample the smallest MPR set is sought, and with how many steps each.
const NODES_PER_SAMPLE: usize = 16;
const WORK_LIMIT: u64 = 2000;

#[derive(Debug, Default)]
pub(super) struct Optimum {
    minimum: Mean,
    exact: Mean,
    backbone: Mean,
}

impl Optimum {
    pub fn add(&mut self, sample: &Sample) {
        let nodes = &sample.0;
        let step = nodes.len().div_ceil(NODES_PER_SAMPLE).max(1);
        // Each sample takes other nodes, so that all count alike in the end.
        for place in (self.backbone.count as usize % step..nodes.len()).step_by(step) {
            let mut graph =
                Neighbourhood::with_capacity(address_of(place), nodes[place].in_range.len());
            let links = |place: u32| {
                nodes[place as usize].in_range.iter().map(|&other| address_of(other as usize))
            };
            if nodes[place].in_range.iter().all(|&next| {
                graph.insert(address_of(next as usize), WILL_DEFAULT, links(next)).is_ok()
            }) {
                let minimum = graph.minimum_mpr(WORK_LIMIT);
                self.minimum.add(minimum.lower_bound as f64);
                self.exact.add(u8::from(minimum.is_exact()).into());
            }
        }
        self.backbone.add(lower_bound_of(nodes.len(), |place| &nodes[place].in_range) as f64);
    }

    pub fn report(&self, values: &mut Values) {
        values.put("min_mpr_per_node", self.minimum.get());
        values.put("min_mpr_exact_share", self.exact.get());
        values.put("backbone_lower_bound", self.backbone.get());
    }
}
