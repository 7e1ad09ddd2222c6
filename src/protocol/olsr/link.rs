//! One link tuple (RFC 3626, sections 4.2.1, 13 and 14).

use super::quality::{Quality, Sensing};
use crate::protocol::context::{Context, Hop};
use crate::protocol::log::explain;
use crate::select::etx;
use crate::types::{Addr, Time};
use crate::wire::olsr::LinkType;

/// A link tuple. Each time is the last instant at which the state holds.
#[derive(Debug)]
pub(crate) struct Link {
    /// The neighbour's main address.
    pub main: Addr,
    pub symmetric: bool,
    /// Past this, its next HELLO is late.
    pub hello_due: Time,
    pub(super) sym_until: Time,
    pub(super) asym_until: Time,
    pub(super) lost_until: Time,
    /// With sparse HELLOs, when silence ends the link whatever the other times say.
    pub(super) heard_until: Time,
    pub(super) until: Time,
    /// Only where links are rated.
    pub quality: Option<Box<Quality>>,
}

impl Link {
    pub(super) fn new(main: Addr) -> Link {
        Link {
            main,
            symmetric: false,
            hello_due: Time::MAX,
            sym_until: Time::MIN,
            asym_until: Time::MIN,
            lost_until: Time::MIN,
            heard_until: Time::MAX,
            until: Time::MIN,
            quality: None,
        }
    }

    #[inline]
    fn is_pending(&self) -> bool {
        self.quality.as_ref().is_some_and(|quality| quality.is_pending)
    }

    /// Whether one of its ends has yet to give it a quality, or its initial losses still count.
    pub fn is_unproven(&self) -> bool {
        let is_unrated = |quality: &Quality| matches!(quality.shares(), (0, _) | (_, 0));
        self.quality.as_ref().is_none_or(|it| it.has_initial_losses || is_unrated(it))
    }

    /// `None` if it is broken, or not rated.
    pub fn cost(&self) -> Option<u32> {
        let (own, theirs) = self.quality.as_ref()?.shares();
        etx::cost(own, theirs)
    }

    /// Section 14.2: a pending link is listed only while it counts as lost.
    pub fn is_listed(&self, now: Time) -> bool {
        !self.is_pending() || self.lost_until >= now
    }

    /// Section 14.3, once the quality has changed at the time `when`.
    pub(super) fn follow_quality(&mut self, when: Time, was_pending: bool, hold: Time) {
        match (was_pending, self.is_pending()) {
            (false, true) => self.lost_until = self.until.min(when + hold),
            (true, false) => self.lost_until = Time::MIN,
            _ => {}
        }
    }

    /// Counts the packets that silence shows to be lost.
    pub(super) fn count_silence(&mut self, sensing: &Sensing, now: Time, hold: Time) {
        let mut was_pending = self.is_pending();
        while let Some(when) = self.quality.as_mut().and_then(|quality| quality.miss(sensing, now))
        {
            self.follow_quality(when, was_pending, hold);
            was_pending = self.is_pending();
        }
    }

    pub(super) fn is_symmetric_at(&self, now: Time) -> bool {
        self.sym_until.min(self.heard_until) >= now && self.lost_until < now && !self.is_pending()
    }

    /// Section 6.2, with section 13's lost links.
    pub fn advertised_type(&self, now: Time) -> LinkType {
        match self.symmetric {
            true => LinkType::Symmetric,
            false if self.asym_until >= now && self.lost_until < now => LinkType::Asymmetric,
            false => LinkType::Lost,
        }
    }

    /// For a link that time has changed, or that does not stay in the link set.
    pub(super) fn explain_change(&self, cx: &Context, Hop { addr, .. }: Hop, stays: bool) {
        match (self.symmetric, self.is_symmetric_at(cx.now)) {
            (true, true) => explain!(cx, Links, "loses the link to {addr}: its interface is down"),
            (true, false) if self.is_pending() => explain!(
                cx,
                Links,
                "loses the link to {addr}: its quality has fallen below hysteresis_low"
            ),
            (true, false) if self.heard_until < self.sym_until => explain!(
                cx,
                Links,
                "loses the link to {addr}: it had been silent for too long at {}",
                self.heard_until
            ),
            (true, false) => explain!(
                cx,
                Links,
                "loses the link to {addr}: its last HELLO that listed this node expired at {}",
                self.sym_until
            ),
            (false, true) if stays && self.lost_until == Time::MIN => explain!(
                cx,
                Links,
                "gains a symmetric link to {addr}: its quality has risen above hysteresis_high"
            ),
            (false, true) if stays => explain!(
                cx,
                Links,
                "regains the link to {addr}: it counted as lost until {}",
                self.lost_until
            ),
            (false, _) => {}
        }
    }

    pub(super) fn next_change(&self, now: Time) -> Time {
        let silence = self.quality.as_ref().map_or(Time::MAX, |quality| quality.patient_until());
        earliest(now, [self.sym_until, self.lost_until, self.heard_until, self.until, silence])
    }
}

/// The first of these times that has not passed.
pub(super) fn earliest(now: Time, times: impl IntoIterator<Item = Time>) -> Time {
    times.into_iter().filter(|&time| time >= now).min().unwrap_or(Time::MAX)
}
