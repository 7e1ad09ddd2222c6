//! Explains MPR sets, for the protocols that select them.

use super::context::Context;
use super::log::{Names, Topic, explain};
use crate::select::{Neighbourhood, Reason};
use crate::types::Addr;

/// The MPR set as it was last explained. Nothing but the log reads it.
#[derive(Debug, Default)]
pub(super) struct MprLog(Vec<Addr>);

impl MprLog {
    /// Says why each new MPR was selected, and which are no longer.
    pub fn update(&mut self, cx: &Context, graph: &Neighbourhood, coverage: usize) {
        if !cx.log.wants(Topic::Relays) {
            return;
        }
        let selected = graph.mpr_with_reasons(coverage);
        for &former in
            self.0.iter().filter(|&&former| selected.iter().all(|(mpr, _)| *mpr != former))
        {
            let why = match graph.member(former) {
                Some(_) => "the others cover every two-hop neighbour",
                None => "it is no longer a symmetric neighbour",
            };
            explain!(cx, Relays, "gives up the MPR {former}: {why}");
        }
        for (mpr, reason) in selected.iter().filter(|(mpr, _)| !self.0.contains(mpr)) {
            match reason {
                Reason::AlwaysWilling => {
                    explain!(cx, Relays, "selects {mpr} as an MPR: it is always willing")
                }
                Reason::Indispensable(nodes) => explain!(
                    cx,
                    Relays,
                    "selects {mpr} as an MPR: too few others reach {}",
                    Names(nodes)
                ),
                Reason::CoversMost(nodes) => explain!(
                    cx,
                    Relays,
                    "selects {mpr} as an MPR: of the most willing, it reaches the most that are \
                     still uncovered: {}",
                    Names(nodes)
                ),
            }
        }
        self.0 = selected.into_iter().map(|(mpr, _)| mpr).collect();
    }
}
