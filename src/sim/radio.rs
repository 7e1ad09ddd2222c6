//! The ideal radio: frames in flight, and who will get them.

use crate::metrics::Plan;
use crate::types::{Addr, Rng, Time};
use crate::wire::IP_UDP_HEADERS;

/// A flow's packet. Its bytes are not simulated.
#[derive(Clone, Copy, Debug)]
pub(super) struct Data {
    pub id: u64,
    pub source: usize,
    pub destination: usize,
    pub bytes: usize,
    pub hops: u32,
}

#[derive(Debug, Default)]
pub(super) struct Frame {
    pub sender: usize,
    pub destination: Addr,
    pub ttl: u8,
    /// The protocol's datagram, unless the frame holds `data`.
    pub payload: Vec<u8>,
    pub data: Option<Data>,
    /// Those in range when it was sent; of a unicast frame, only its addressee.
    pub receivers: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct Radio {
    loss: f64,
    delay: Time,
    bit_rate: f64,
    rng: Rng,
    /// Frames are reused for their buffers.
    frames: Vec<Frame>,
    free: Vec<usize>,
}

impl Radio {
    pub fn new(plan: &Plan) -> Radio {
        let (loss, bit_rate) = (plan.run.number("loss"), plan.run.number("bit_rate"));
        Radio {
            loss,
            delay: plan.time("delay"),
            bit_rate,
            rng: plan.rng(b'r', 0),
            frames: Vec::new(),
            free: Vec::new(),
        }
    }

    /// Seconds on the air.
    pub fn airtime(&self, frame: &Frame) -> f64 {
        let payload = frame.data.map_or(frame.payload.len(), |data| data.bytes);
        (IP_UDP_HEADERS + payload) as f64 * 8.0 / self.bit_rate
    }

    /// From sending to receiving.
    pub fn latency(&self, airtime: f64) -> Time {
        self.delay + Time::from_nanos((airtime * 1e9).ceil() as i64)
    }

    pub fn loses(&mut self) -> bool {
        self.loss > 0.0 && self.rng.unit() < self.loss
    }

    /// A frame to fill, with the number under which to [`Radio::put`] it back.
    pub fn blank(&mut self) -> (usize, Frame) {
        let number = self.free.pop().unwrap_or_else(|| {
            self.frames.push(Frame::default());
            self.frames.len() - 1
        });
        let mut frame = self.take(number);
        frame.payload.clear();
        frame.data = None;
        (number, frame)
    }

    pub fn take(&mut self, number: usize) -> Frame {
        std::mem::take(&mut self.frames[number])
    }

    pub fn put(&mut self, number: usize, frame: Frame, in_flight: bool) {
        self.frames[number] = frame;
        if !in_flight {
            self.free.push(number);
        }
    }
}
