//! The floods that a user's scheme decides on, and those that wait at its word.

use super::{Instance, Surroundings};
use crate::protocol::context::{Context, MAX_WAITING};
use crate::protocol::log::explain;
use crate::types::{Addr, Time};

/// What is flooded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FloodKind {
    /// An application's broadcast.
    #[default]
    Message,
    /// OLSR's TC, MID or HNA.
    Topology,
    /// AODV's route request.
    Request,
}

/// A copy of a flooded message that has just been heard.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Flood {
    /// What it is.
    pub kind: FloodKind,
    /// Where it began.
    pub originator: Addr,
    /// Its number there.
    pub sequence: u32,
    /// Whose copy this is.
    pub sender: Addr,
    /// The hops that this copy has come, 1 from the originator.
    pub hops: u32,
    /// The copies that have been heard, this one included.
    pub copies: u32,
    /// This copy's dBm, if the host reports signal strength.
    pub signal: Option<f64>,
    /// Whether the protocol itself would forward it, going by the first copy.
    pub by_default: bool,
}

/// What becomes of a flood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Forwarding {
    /// It is not forwarded, and no longer waits.
    No,
    /// It is forwarded with the protocol's own jitter, or goes on waiting.
    Yes,
    /// It waits for so long from now, at most 5 s.
    After(Time),
}

impl Forwarding {
    pub(crate) fn after_seconds(seconds: f64) -> Result<Forwarding, String> {
        let delay = Time::from_secs_f64(seconds);
        delay.map(Forwarding::After).ok_or_else(|| format!("a flood cannot wait for {seconds} s"))
    }
}

/// What the protocol is to do with a first copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::protocol) enum Fate {
    Drop,
    Forward,
    /// Nothing until it is due.
    Held,
}

impl Fate {
    pub fn of(forwards: bool) -> Fate {
        if forwards { Fate::Forward } else { Fate::Drop }
    }
}

struct Waiting<T> {
    flood: Flood,
    due: Time,
    message: T,
}

/// The messages that wait, in the order of their arrival. They are few at any time.
pub(in crate::protocol) struct Held<T> {
    waiting: Vec<Waiting<T>>,
}

impl<T> Default for Held<T> {
    fn default() -> Self {
        Held { waiting: Vec::new() }
    }
}

impl<T> Held<T> {
    /// Asks the scheme about a flood's first copy.
    pub fn ask(
        &mut self,
        cx: &mut Context,
        (scheme, around): (&mut Instance, &mut Surroundings),
        flood: Flood,
        message: impl FnOnce() -> T,
    ) -> Fate {
        let flood = Flood { copies: 1, signal: cx.signal, ..flood };
        let (originator, sequence) = (flood.originator, flood.sequence);
        match scheme.forward(cx, around, &flood) {
            None => Fate::of(flood.by_default),
            Some(Forwarding::Yes) => Fate::Forward,
            Some(Forwarding::No) => {
                explain!(cx, Floods, "drops flood {sequence} of {originator}, as the scheme says");
                Fate::Drop
            }
            Some(Forwarding::After(_)) if self.waiting.len() >= MAX_WAITING => {
                over_limit!(cx, "the queue of floods that a scheme delays");
                Fate::Drop
            }
            Some(Forwarding::After(delay)) => {
                explain!(cx, Floods, "holds flood {sequence} of {originator} for {delay}");
                self.waiting.push(Waiting { flood, due: cx.now + delay, message: message() });
                Fate::Held
            }
        }
    }

    /// The place of a flood that waits.
    pub fn find(&self, copy: &Flood) -> Option<usize> {
        let name = |flood: &Flood| (flood.originator, flood.sequence);
        self.waiting.iter().position(|waiting| name(&waiting.flood) == name(copy))
    }

    /// Asks the scheme about a further copy of the flood at a place that [`Held::find`] gave.
    pub fn ask_again(
        &mut self,
        cx: &mut Context,
        (scheme, around): (&mut Instance, &mut Surroundings),
        place: usize,
        copy: Flood,
    ) {
        let Waiting { flood, due, .. } = &mut self.waiting[place];
        let (copies, by_default) = (flood.copies.saturating_add(1), flood.by_default);
        *flood = Flood { copies, by_default, signal: cx.signal, ..copy };
        match scheme.forward(cx, around, flood) {
            None | Some(Forwarding::Yes) => {}
            Some(Forwarding::After(delay)) => *due = cx.now + delay,
            Some(Forwarding::No) => {
                let Flood { originator, sequence, .. } = self.waiting.remove(place).flood;
                explain!(
                    cx,
                    Floods,
                    "drops flood {sequence} of {originator} after {copies} copies"
                );
            }
        }
    }

    pub fn deadline(&self) -> Time {
        self.waiting.iter().map(|waiting| waiting.due).min().unwrap_or(Time::MAX)
    }

    pub fn take_due(&mut self, now: Time) -> Vec<T> {
        let due = self.waiting.extract_if(.., |waiting| waiting.due <= now);
        due.map(|waiting| waiting.message).collect()
    }
}
