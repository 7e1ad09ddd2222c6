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
    /// A frame's place here is its token. Each has whether its addressee is in range.
    in_flight: Vec<(Frame, bool)>,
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
        let (sender, addressee, mut is_neighbour) = (frame.sender, air.addressee(&frame), false);
        air.work.push(Work { node: sender as u32, sending: true, seconds });
        air.sent = frame.sending().map(|sending| (sending, seconds));
        air.medium.radiate(sender, air.now, |node, power, mean| {
            is_neighbour |= addressee == Some(node) && mean.max(power) >= 1.0;
            if power >= 1.0 {
                // Everybody pays for hearing a frame, whoever it is for.
                air.work.push(Work { node, sending: false, seconds });
                if addressee.is_none_or(|addressee| addressee == node) {
                    frame.add_receiver(node, power);
                }
            }
        });
        let place = self.free_places.pop().unwrap_or_else(|| {
            self.in_flight.push(Default::default());
            self.in_flight.len() - 1
        });
        self.in_flight[place] = (frame, is_neighbour);
        air.wake_at(air.now + self.delay + Time::from_nanos((seconds * 1e9).ceil() as i64), place);
    }

    fn wake(&mut self, air: &mut Air<M>, token: usize) -> Option<(Frame, Outcome)> {
        let (mut frame, was_in_range) = std::mem::take(&mut self.in_flight[token]);
        self.free_places.push(token);
        let is_unicast = air.addressee(&frame).is_some();
        if self.loss > 0.0 {
            let heard = std::mem::take(&mut frame.receivers)
                .into_iter()
                .zip(std::mem::take(&mut frame.powers));
            (frame.receivers, frame.powers) =
                heard.filter(|_| self.rng.unit() >= self.loss).unzip();
        }
        let outcome = match is_unicast && frame.receivers.is_empty() {
            false => Outcome::Arrived,
            true if was_in_range => Outcome::Missed,
            // The sender learns of a next hop that is out of range, as from a missing ACK.
            true => Outcome::Unanswered,
        };
        frame.attempts = u32::from(is_unicast && outcome != Outcome::Missed);
        Some((frame, outcome))
    }
}
