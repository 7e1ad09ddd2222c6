//! The ideal radio: nothing collides, queues or is retried.

use super::{Air, Frame, Mac, Outcome, Work};
use crate::channel::Medium;
use crate::experiment::Plan;
use crate::experiment::settings::{BIT_RATE, DELAY, LOSS};
use crate::types::{Rng, Time};

#[derive(Debug)]
pub(crate) struct Ideal {
    loss: f64,
    delay: Time,
    bit_rate: f64,
    rng: Rng,
    /// A frame's place here is its token.
    in_flight: Vec<Frame>,
    free_places: Vec<usize>,
}

impl Ideal {
    pub fn new(plan: &Plan) -> Ideal {
        Ideal {
            loss: plan.run.get(LOSS),
            delay: plan.run.get(DELAY),
            bit_rate: plan.run.get(BIT_RATE),
            rng: plan.rng(b'r', 0),
            ..Ideal::instant()
        }
    }

    /// One on which a frame takes no time and is never lost.
    pub fn instant() -> Ideal {
        Ideal {
            loss: 0.0,
            delay: Time::ZERO,
            bit_rate: f64::INFINITY,
            rng: Rng::new(0),
            in_flight: Vec::new(),
            free_places: Vec::new(),
        }
    }
}

impl<M: Medium> Mac<M> for Ideal {
    fn send(&mut self, air: &mut Air<M>, mut frame: Frame) {
        let seconds = frame.len() as f64 * 8.0 / self.bit_rate;
        air.medium.neighbours(frame.sender, air.now, &mut frame.receivers);
        // Everybody in range pays for hearing a frame, whoever it is for.
        air.work.push(Work { node: frame.sender as u32, sending: true, seconds });
        air.work.extend(frame.receivers.iter().map(|&node| Work { node, sending: false, seconds }));
        if let Some(addressee) = air.addressee(&frame) {
            frame.receivers.retain(|&node| node == addressee);
        }
        let place = self.free_places.pop().unwrap_or_else(|| {
            self.in_flight.push(Frame::default());
            self.in_flight.len() - 1
        });
        self.in_flight[place] = frame;
        air.wake_at(air.now + self.delay + Time::from_nanos((seconds * 1e9).ceil() as i64), place);
    }

    fn wake(&mut self, air: &mut Air<M>, token: usize) -> Option<(Frame, Outcome)> {
        let mut frame = std::mem::take(&mut self.in_flight[token]);
        self.free_places.push(token);
        let (is_unicast, was_in_range) =
            (air.addressee(&frame).is_some(), !frame.receivers.is_empty());
        if self.loss > 0.0 {
            frame.receivers.retain(|_| self.rng.unit() >= self.loss);
        }
        let outcome = match is_unicast && frame.receivers.is_empty() {
            false => Outcome::Arrived,
            true if was_in_range => Outcome::Missed,
            // The sender learns of a next hop that is out of range, as from a missing ACK.
            true => Outcome::Unanswered,
        };
        Some((frame, outcome))
    }
}
