//! The seam between the event loop and the radio: a MAC decides when a frame is sent and who gets it.

mod csma;
mod ideal;
mod station;

pub(super) use csma::Csma;
pub(super) use ideal::Ideal;

use super::agenda::{Agenda, Kind};
use crate::dataplane::Trailer;
use crate::experiment::Beacon;
use crate::metrics::Sending;
use crate::protocol;
use crate::types::{Addr, Time};
use crate::wire::IP_UDP_HEADERS;

/// A flow's packet. Its bytes are not simulated.
#[derive(Clone, Copy, Debug)]
pub(super) struct Data {
    pub id: u64,
    pub source: usize,
    pub destination: usize,
    pub bytes: usize,
    pub class: u8,
    pub hops: u32,
    /// By which the data plane of the node that has it knows this copy.
    pub handle: u64,
}

/// What a frame holds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Load {
    /// A datagram of the protocol, which is the frame's `payload`.
    #[default]
    Control,
    /// A flow's packet, whose trailer is the frame's `payload`.
    Data(Data),
    Beacon(Beacon),
}

/// A packet on its way over one hop.
#[derive(Clone, Debug, Default)]
pub(super) struct Frame {
    pub sender: usize,
    /// The addressee, or [`Addr::BROADCAST`].
    pub destination: Addr,
    pub ttl: u8,
    pub load: Load,
    pub payload: Vec<u8>,
    /// The nodes that have received it, in rising order. The MAC fills this in.
    pub receivers: Vec<u32>,
    /// The power at each of them, as a ratio to the weakest that can be decoded.
    pub powers: Vec<f64>,
    /// How often a unicast was sent, once its sender knows the outcome; until then 0.
    pub attempts: u32,
    /// The share of a datagram that carries broadcasts.
    pub flood_share: f64,
}

impl Frame {
    /// The bytes that the MAC is handed.
    pub fn len(&self) -> usize {
        match self.load {
            Load::Control => IP_UDP_HEADERS + self.payload.len(),
            // These radios do not pad, so a header needs no byte for its length.
            Load::Data(data) => {
                IP_UDP_HEADERS + data.bytes + Trailer::header_in(&self.payload).len()
            }
            Load::Beacon(beacon) => beacon.bytes,
        }
    }

    /// What its airtime counts as.
    fn sending(&self) -> Option<Sending> {
        match self.load {
            Load::Control => Some(Sending::Overhead { flood_share: self.flood_share }),
            Load::Data(data) => Some(Sending::Data(data.id)),
            Load::Beacon(_) => None,
        }
    }

    fn add_receiver(&mut self, node: u32, power: f64) {
        self.receivers.push(node);
        self.powers.push(power);
    }
}

/// What has become of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    /// It has arrived at its receivers, of which a broadcast may have none.
    Arrived,
    /// Its sender has learnt that it has arrived, which was reported before.
    Acknowledged,
    /// Its addressee has missed it, and its sender cannot know.
    Missed,
    /// Its sender has given up on the addressee.
    Unanswered,
    /// Its queue was full, or it has waited there for too long.
    Discarded,
    /// Its sender has left before it was acknowledged.
    Abandoned,
}

/// What a MAC works with.
pub(super) struct Air<'a, M> {
    pub now: Time,
    pub medium: &'a mut M,
    pub agenda: &'a mut Agenda,
    /// Node 0's address; the others follow on from it.
    pub first_address: Addr,
    /// Where to note the radios' work, which drains their batteries.
    pub work: &'a mut Vec<Work>,
    /// The frame that has gone on the air in this call, if any, with its seconds.
    pub sent: Option<(Sending, f64)>,
}

/// A stretch for which one radio sends or listens.
#[derive(Clone, Copy, Debug)]
pub(super) struct Work {
    pub node: u32,
    pub sending: bool,
    pub seconds: f64,
}

impl<M> Air<'_, M> {
    /// Asks for a call of [`Mac::wake`] with `token`.
    pub fn wake_at(&mut self, at: Time, token: usize) {
        self.agenda.schedule(at, Kind::Mac, token);
    }

    /// The node that a unicast frame is for.
    pub fn addressee(&self, frame: &Frame) -> Option<u32> {
        (frame.destination != Addr::BROADCAST)
            .then(|| frame.destination.0.wrapping_sub(self.first_address.0))
    }
}

/// The radios of all nodes, in the medium `M`.
pub(super) trait Mac<M> {
    /// Takes a frame from its sender.
    fn send(&mut self, air: &mut Air<M>, frame: Frame);

    /// A moment has come that it asked for. It gives back a frame that it has finished with.
    fn wake(&mut self, air: &mut Air<M>, token: usize) -> Option<(Frame, Outcome)>;

    /// Takes the flows' packets for a neighbour out of a node's queue.
    fn recall(&mut self, _node: usize, _neighbour: Addr) -> Vec<Frame> {
        Vec::new()
    }

    /// A node has left. Gives the frames that it had queued and will not send.
    fn switch_off(&mut self, _node: usize) -> Vec<Frame> {
        Vec::new()
    }

    /// How busy a node's radio has been since this was last asked, if it senses that.
    fn load(&mut self, _node: usize, _now: Time) -> Option<protocol::Load> {
        None
    }

    /// For how long the nodes together have found the channel busy since the warm-up, if they sense it.
    fn busy_time(&self, _now: Time) -> Option<Time> {
        None
    }
}
