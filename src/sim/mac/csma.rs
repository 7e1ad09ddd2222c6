//! A compact model of 802.11p at 6 Mbit/s, without QoS or RTS: queues, transmissions,
//! acknowledgements and retries. What one radio senses and decodes is in [`super::station`].

use std::collections::VecDeque;

use super::station::{SIFS, Station, Thresholds, airtime};
use super::{Air, Frame, Load, Mac, Outcome, Work};
use crate::channel::{Medium, WEAKEST_DBM, from_db};
use crate::experiment::Plan;
use crate::experiment::settings::{MIN_SINR_DB, NOISE_DBM, SENSING_DBM};
use crate::metrics::Sending;
use crate::protocol;
use crate::types::{Addr, Rng, Time};

/// The bytes of the MAC header, LLC and the checksum.
const OVERHEAD: usize = 36;
const ACK: Time = airtime(14);
const ATTEMPTS: u32 = 7;
/// The frames that a queue holds, and for how long.
const QUEUE_LEN: usize = 500;
const QUEUE_TIME: Time = Time::from_millis(500);
/// The least time over which a node's load is measured, as ETSI does for the channel busy ratio.
const LOAD_WINDOW: Time = Time::from_millis(100);

/// What a token asks for, in its low bits. The others name a node, or for `End` a transmission.
#[derive(Clone, Copy)]
enum Step {
    Turn,
    End,
    Acknowledge,
    Verdict,
    Report,
}

const STEPS: [Step; 5] = [Step::Turn, Step::End, Step::Acknowledge, Step::Verdict, Step::Report];
const STEP_BITS: u32 = 3;

fn wake_at<M>(air: &mut Air<M>, at: Time, step: Step, subject: usize) {
    air.wake_at(at, subject << STEP_BITS | step as usize);
}

#[derive(Debug, Default)]
struct Transmission {
    sender: usize,
    is_acknowledgement: bool,
    addressee: Option<u32>,
    seconds: f64,
    /// The nodes at which it matters, with its power there.
    heard: Vec<(u32, f64)>,
}

/// A node's frames, and how the first has fared.
#[derive(Debug, Default)]
struct Queue {
    frames: VecDeque<(Time, Frame)>,
    attempts: u32,
    /// Whether its addressee has it, and would discard another copy.
    has_arrived: bool,
    is_acknowledged: bool,
    /// Whom this node owes an acknowledgement.
    owes: u32,
    /// Whether the first frame is on the air, or its acknowledgement is awaited.
    is_in_flight: bool,
    /// Whether the node has left meanwhile, so that the frame is not sent again.
    is_abandoned: bool,
    /// When the load was last reported, and for how long the channel had been busy by then.
    last_load: Option<(Time, Time)>,
}

#[derive(Debug)]
pub(crate) struct Csma {
    limits: Thresholds,
    warmup: Time,
    rng: Rng,
    stations: Vec<Station>,
    queues: Vec<Queue>,
    on_air: Vec<Transmission>,
    free_places: Vec<usize>,
    /// Frames that are finished with, each of which has a `Report` on the agenda.
    finished: VecDeque<(Frame, Outcome)>,
}

impl Csma {
    pub fn new(plan: &Plan) -> Csma {
        let (run, nodes) = (&plan.run, 0..plan.trace.tracks().len());
        Csma {
            limits: Thresholds {
                noise: from_db(run.get(NOISE_DBM) - WEAKEST_DBM),
                sensing: from_db(run.get(SENSING_DBM) - WEAKEST_DBM),
                sinr: from_db(run.get(MIN_SINR_DB)),
            },
            warmup: plan.warmup,
            rng: plan.rng(b'r', 0),
            stations: nodes.clone().map(|_| Station::new(plan.start)).collect(),
            queues: nodes.map(|_| Queue::default()).collect(),
            on_air: Vec::new(),
            free_places: Vec::new(),
            finished: VecDeque::new(),
        }
    }

    fn report<M>(&mut self, air: &mut Air<M>, frame: Frame, outcome: Outcome) {
        self.finished.push_back((frame, outcome));
        wake_at(air, air.now, Step::Report, 0);
    }

    /// A back-off is only ever postponed, so the pending timer can reschedule itself.
    #[inline]
    fn set_alarm<M>(&mut self, air: &mut Air<M>, node: usize) {
        let station = &mut self.stations[node];
        if station.due < station.alarm {
            station.alarm = station.due;
            wake_at(air, station.due, Step::Turn, node);
        }
    }

    fn pop(&mut self, node: usize) -> Option<Frame> {
        let queue = &mut self.queues[node];
        (queue.attempts, queue.has_arrived) = (0, false);
        (queue.is_in_flight, queue.is_abandoned) = (false, false);
        queue.frames.pop_front().map(|(_, frame)| frame)
    }

    /// Takes the chosen frames out of a node's queue, except one that is in flight.
    fn take_waiting(&mut self, node: usize, is_chosen: impl Fn(&Frame) -> bool) -> Vec<Frame> {
        let queue = &mut self.queues[node];
        let waiting = queue.frames.split_off(queue.is_in_flight.into());
        if !queue.is_in_flight && waiting.front().is_some_and(|(_, frame)| is_chosen(frame)) {
            (queue.attempts, queue.has_arrived) = (0, false);
        }
        let (taken, kept): (Vec<_>, _) =
            waiting.into_iter().partition(|(_, frame)| is_chosen(frame));
        queue.frames.extend(kept);
        taken.into_iter().map(|(_, frame)| frame).collect()
    }

    fn turn<M: Medium>(&mut self, air: &mut Air<M>, node: usize) {
        let station = &mut self.stations[node];
        if station.alarm != air.now {
            return;
        }
        station.alarm = Time::MAX;
        if station.due > air.now {
            return self.set_alarm(air, node);
        }
        station.take_turn();
        while self.queues[node]
            .frames
            .front()
            .is_some_and(|(since, _)| air.now - *since > QUEUE_TIME)
        {
            self.pop(node)
                .into_iter()
                .for_each(|frame| self.report(air, frame, Outcome::Discarded));
        }
        let queue = &mut self.queues[node];
        if let Some((_, frame)) = queue.frames.front() {
            let (addressee, length) = (air.addressee(frame), airtime(frame.len() + OVERHEAD));
            air.sent = frame.sending().map(|sending| (sending, length.as_secs_f64()));
            (queue.attempts, queue.is_acknowledged) = (queue.attempts + 1, false);
            queue.is_in_flight = true;
            self.transmit(air, node, addressee, false, length);
        }
    }

    fn transmit<M: Medium>(
        &mut self,
        air: &mut Air<M>,
        sender: usize,
        addressee: Option<u32>,
        is_acknowledgement: bool,
        length: Time,
    ) {
        let place = self.free_places.pop().unwrap_or_else(|| {
            self.on_air.push(Transmission::default());
            self.on_air.len() - 1
        });
        let (now, seconds, mut heard) =
            (air.now, length.as_secs_f64(), std::mem::take(&mut self.on_air[place].heard));
        self.stations[sender].set_sending(true);
        self.stations[sender].sense(now, &self.limits, self.warmup);
        heard.clear();
        air.medium.radiate(sender, now, |node, power, _| heard.push((node, power)));
        for &(node, power) in &heard {
            let station = &mut self.stations[node as usize];
            station.signal_starts(now, place as u32, power, &self.limits);
            station.sense(now, &self.limits, self.warmup);
        }
        self.on_air[place] = Transmission { sender, is_acknowledgement, addressee, seconds, heard };
        air.work.push(Work { node: sender as u32, sending: true, seconds });
        wake_at(air, now + length, Step::End, place);
    }

    fn end<M>(&mut self, air: &mut Air<M>, place: usize) -> Option<Frame> {
        let Transmission { sender, is_acknowledgement, addressee, seconds, heard } =
            std::mem::take(&mut self.on_air[place]);
        let (now, answered_by) = (air.now, air.now + SIFS + ACK);
        let awaits_answer = addressee.is_some() && !is_acknowledgement;
        let mut arrived = if addressee.is_none() { self.pop(sender) } else { None };
        for &(node, power) in &heard {
            let station = &mut self.stations[node as usize];
            let decoded = station.signal_ends(now, place as u32, power);
            if decoded == Some(true) && awaits_answer && addressee != Some(node) {
                station.keep_quiet(answered_by);
            }
            station.sense(now, &self.limits, self.warmup);
            self.set_alarm(air, node as usize);
            air.work.extend(decoded.map(|_| Work { node, sending: false, seconds }));
            if decoded != Some(true) || addressee.is_some_and(|addressee| addressee != node) {
                continue;
            }
            if is_acknowledgement {
                self.queues[node as usize].is_acknowledged = true;
            } else if awaits_answer {
                self.queues[node as usize].owes = sender as u32;
                wake_at(air, now + SIFS, Step::Acknowledge, node as usize);
                let Queue { frames, has_arrived, .. } = &mut self.queues[sender];
                arrived = frames
                    .front()
                    .filter(|_| !std::mem::replace(has_arrived, true))
                    .map(|(_, frame)| frame.clone());
            }
            arrived.iter_mut().for_each(|frame| frame.add_receiver(node, power));
        }
        self.on_air[place].heard = heard;
        self.free_places.push(place);

        let station = &mut self.stations[sender];
        station.set_sending(false);
        station.sense(now, &self.limits, self.warmup);
        if awaits_answer {
            wake_at(air, answered_by + Time::from_nanos(1), Step::Verdict, sender);
        } else if !is_acknowledgement {
            station.back_off(now, false, !self.queues[sender].frames.is_empty(), &mut self.rng);
        }
        self.set_alarm(air, sender);
        arrived
    }

    /// The acknowledgement has come, or should have. Gives the frame unless it is sent again.
    fn verdict<M>(&mut self, air: &mut Air<M>, node: usize) -> Option<(Frame, Outcome)> {
        let Queue { attempts, is_acknowledged, is_abandoned, .. } = self.queues[node];
        let is_retry = !is_acknowledged && !is_abandoned && attempts < ATTEMPTS;
        self.queues[node].is_in_flight = false;
        let frame = if is_retry { None } else { self.pop(node) };
        let has_frame = !self.queues[node].frames.is_empty();
        self.stations[node].back_off(air.now, is_retry, has_frame, &mut self.rng);
        self.set_alarm(air, node);
        if is_abandoned && !is_acknowledged {
            return frame.map(|frame| (frame, Outcome::Abandoned));
        }
        let outcome = if is_acknowledged { Outcome::Acknowledged } else { Outcome::Unanswered };
        frame.map(|frame| (Frame { attempts, ..frame }, outcome))
    }
}

impl<M: Medium> Mac<M> for Csma {
    fn send(&mut self, air: &mut Air<M>, frame: Frame) {
        let node = frame.sender;
        let frames = &mut self.queues[node].frames;
        if frames.len() == QUEUE_LEN {
            return self.report(air, frame, Outcome::Discarded);
        }
        frames.push_back((air.now, frame));
        if frames.len() == 1 {
            self.stations[node].wake_up(air.now, &mut self.rng);
            self.set_alarm(air, node);
        }
    }

    fn wake(&mut self, air: &mut Air<M>, token: usize) -> Option<(Frame, Outcome)> {
        let subject = token >> STEP_BITS;
        match STEPS[token & ((1 << STEP_BITS) - 1)] {
            Step::Turn => self.turn(air, subject),
            Step::End => return self.end(air, subject).map(|frame| (frame, Outcome::Arrived)),
            Step::Acknowledge if self.stations[subject].is_sending() => {}
            Step::Acknowledge => {
                let owes = self.queues[subject].owes;
                air.sent = Some((Sending::Overhead { flood_share: 0.0 }, ACK.as_secs_f64()));
                self.transmit(air, subject, Some(owes), true, ACK)
            }
            Step::Verdict => return self.verdict(air, subject),
            Step::Report => return self.finished.pop_front(),
        }
        None
    }

    fn recall(&mut self, node: usize, neighbour: Addr) -> Vec<Frame> {
        self.take_waiting(node, |frame| {
            frame.destination == neighbour && matches!(frame.load, Load::Data(_))
        })
    }

    fn switch_off(&mut self, node: usize) -> Vec<Frame> {
        self.queues[node].is_abandoned = self.queues[node].is_in_flight;
        self.take_waiting(node, |_| true)
    }

    fn load(&mut self, node: usize, now: Time) -> Option<protocol::Load> {
        let (queue, busy) = (&mut self.queues[node], self.stations[node].total_busy_time(now));
        let (then, busy_then) = *queue.last_load.get_or_insert((now, busy));
        (now - then >= LOAD_WINDOW).then(|| {
            queue.last_load = Some((now, busy));
            let ratio = (busy - busy_then).as_secs_f64() / (now - then).as_secs_f64();
            protocol::Load::new(ratio, queue.frames.len())
        })
    }

    fn busy_time(&self, now: Time) -> Option<Time> {
        let each = self
            .stations
            .iter()
            .map(|station| station.busy_time + station.busy_spell(now, self.warmup));
        Some(each.fold(Time::ZERO, |sum, time| sum + time))
    }
}
