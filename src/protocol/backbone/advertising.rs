//! When a relay sends a TC ahead of its time.

use super::settings::Params;
use super::tuning::TUNING;
use crate::types::{Addr, Time};

/// A neighbour that a relay's TC lists: another relay, or a node that is attached to this one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Listable {
    pub addr: Addr,
    /// When its link became symmetric.
    pub since: Time,
    pub is_backbone_link: bool,
}

#[derive(Debug, Default)]
pub(super) struct Advertiser {
    /// When this node last sent a TC as a relay, and what that listed.
    last_tc: Option<(Time, Vec<Addr>)>,
    /// The least time from one TC to an urgent one. It grows while changes keep coming, since fading
    /// would otherwise fill the channel with TCs.
    gap: Time,
    /// When a neighbouring relay last resigned, which leaves its nodes in no TC.
    resignation: Option<Time>,
}

impl Advertiser {
    /// For a node that is no relay, so that it sends a TC as soon as it becomes one.
    pub fn forget_last_tc(&mut self) {
        self.last_tc = None;
    }

    pub fn note_resignation(&mut self, now: Time) {
        self.resignation = Some(now);
    }

    /// Whether a relay has a new backbone link to advertise, or a node that no other TC leads to: one
    /// that has just arrived, or whose relay has just resigned.
    pub fn is_tc_urgent(
        &self,
        now: Time,
        params: &Params,
        listable: impl Iterator<Item = Listable>,
    ) -> bool {
        let Some((sent, listed)) = &self.last_tc else { return true };
        let is_recent = |time: Time| now - time <= params.hello_interval * TUNING.urgent_intervals;
        now - *sent >= self.gap
            && listable.filter(|it| !listed.contains(&it.addr)).any(|it| {
                it.is_backbone_link
                    || is_recent(it.since)
                    || self.resignation.is_some_and(is_recent)
            })
    }

    /// The links of the TC that is due now. Only a relay lists any.
    pub fn next_tc(
        &mut self,
        now: Time,
        params: &Params,
        is_relay: bool,
        listable: impl Iterator<Item = Listable>,
    ) -> &[Addr] {
        let longer = self.gap * TUNING.tc_gap_growth;
        let is_early = self.last_tc.as_ref().is_some_and(|(sent, _)| now - *sent < longer);
        let gap = if is_early { longer } else { self.gap * TUNING.tc_gap_decay_percent / 100 };
        self.gap =
            gap.min(params.learning_time).max(params.hello_interval * TUNING.min_tc_gap_intervals);
        self.last_tc = is_relay.then(|| (now, listable.map(|it| it.addr).collect()));
        self.last_tc.as_ref().map_or(&[], |(_, listed)| listed)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    fn relay(addr: u32) -> Listable {
        Listable { addr: Addr(addr), since: Time::ZERO, is_backbone_link: true }
    }

    #[test]
    fn urgent_tcs_back_off_while_the_backbone_keeps_changing() {
        let (mut advertiser, params) = (Advertiser::default(), params());
        let mut sent = Vec::new();
        for second in 0..30 {
            let (now, links) = (SECOND * second.into(), [relay(2 + second)]);
            if advertiser.is_tc_urgent(now, &params, links.into_iter()) {
                assert_eq!(
                    advertiser.next_tc(now, &params, true, links.into_iter()),
                    [links[0].addr]
                );
                sent.push(second);
            }
        }
        // The gap doubles up to tc_interval and three HELLO intervals.
        assert_eq!(sent, [0, 2, 6, 14, 27]);
    }

    #[test]
    fn a_node_that_changes_its_relay_is_urgent_only_if_it_is_new_or_a_relay_has_resigned() {
        let (mut advertiser, params, now) = (Advertiser::default(), params(), SECOND * 20);
        advertiser.next_tc(SECOND * 15, &params, true, [].into_iter());
        let is_urgent = |advertiser: &Advertiser, since| {
            let attached = Listable { since, is_backbone_link: false, ..relay(2) };
            advertiser.is_tc_urgent(now, &params, [attached].into_iter())
        };
        assert!(is_urgent(&advertiser, now - SECOND));
        assert!(!is_urgent(&advertiser, Time::ZERO));
        advertiser.note_resignation(now - SECOND);
        assert!(is_urgent(&advertiser, Time::ZERO));
    }

    #[test]
    fn a_node_that_is_no_relay_lists_nothing() {
        let mut advertiser = Advertiser::default();
        assert_eq!(advertiser.next_tc(Time::ZERO, &params(), false, [relay(2)].into_iter()), []);
    }
}
