//! What happens to a data packet in a node, for every host.
//!
//! The host keeps each packet's bytes. It describes the packet to [`DataPlane::submit`], and
//! [`DataPlane::poll`] answers, at once or later, with exactly one [`Action`] that names it. Holding
//! packets, rerouting them, discarding duplicates and framing the protocol's header are done here.
//!
//! ```
//! use relaykit::dataplane::{Action, DataPlane, Packet};
//! use relaykit::protocol::{Config, DropReason, Node};
//! use relaykit::types::{Addr, Time};
//!
//! let mut node = DataPlane::new(Node::new(&Config::new("olsr")?, 1)?);
//! node.interface_up(Time::ZERO, 0, Addr(1), 1500)?;
//! node.submit(Time::ZERO, Packet::new(7, Addr(1), Addr(2), 540), &[])?;
//! // The node has heard no neighbour yet.
//! assert!(matches!(node.poll(), Some(Action::Drop { packet: 7, reason: DropReason::NoRoute, .. })));
//! # Ok::<(), relaykit::protocol::Error>(())
//! ```

mod copies;
mod forwarding;
mod io;
mod trailer;

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};

pub use io::{Action, Content, Frame, Outcome, Packet, Totals};
pub use trailer::Trailer;

use crate::protocol::{DropReason, Error, Event, Node};
use crate::types::Time;
use forwarding::{Forwarding, Occasion, Transit};

/// A [`Node`] with the state of the data packets that pass through it.
///
/// It dereferences to its node, which takes every other input as usual. [`DataPlane::poll`] takes
/// the place of both [`Node::poll_datagram`] and [`Node::poll_event`].
#[derive(Debug)]
pub struct DataPlane {
    node: Node,
    /// Whether an answer or a packet to reroute may be waiting. Most inputs are control datagrams,
    /// and this flag spares them a look at the queues.
    has_work: bool,
    forwarding: Box<Forwarding>,
    /// Packets that the link layer has handed back. They are rerouted once the node's reaction to
    /// the broken link has gone out.
    returned: VecDeque<(Transit, Occasion)>,
}

impl DataPlane {
    /// Takes over a node, which may be running.
    pub fn new(node: Node) -> DataPlane {
        DataPlane { node, has_work: false, forwarding: Box::default(), returned: VecDeque::new() }
    }

    /// Hands over a unicast packet: one of the host's own, or one that has come from a neighbour,
    /// whether it is for this node or not. `trailer` is what came with it from that neighbour.
    pub fn submit(&mut self, now: Time, packet: Packet, trailer: &[u8]) -> Result<(), Error> {
        packet.check()?;
        if let Some((interface, _)) = packet.previous_hop {
            self.node.mtu(interface)?;
        }
        self.node.advance(now)?;
        self.has_work = true;
        self.forwarding.accept(&mut self.node, Transit::new(packet, trailer));
        Ok(())
    }

    /// Reports what the link layer did with a unicast frame. If the frame names a packet and was not
    /// acknowledged, one more [`Action`] will name that packet.
    pub fn frame_ended(&mut self, now: Time, frame: Frame) -> Result<(), Error> {
        let Frame { interface, neighbour, outcome, attempts, content } = frame;
        if let Content::Packet(packet, _) = &content {
            packet.check()?;
        }
        self.node.mtu(interface)?;
        if attempts > 0 && matches!(outcome, Outcome::Acknowledged | Outcome::Unanswered) {
            let acknowledged = outcome == Outcome::Acknowledged;
            self.node.handle_unicast(now, interface, neighbour, attempts.min(255), acknowledged)?;
        }
        self.node.advance(now)?;
        self.has_work = true;
        if outcome == Outcome::Unanswered {
            match content {
                Content::Unknown => self.node.handle_link_failure(now, interface, neighbour),
                Content::Datagram(payload) => {
                    self.node.handle_lost_frame(now, interface, neighbour, Some(payload))
                }
                Content::Packet(..) => self.node.handle_lost_frame(now, interface, neighbour, None),
            }?;
            self.forwarding.totals.link_failures += 1;
            self.forwarding.has_packet_failed = matches!(content, Content::Packet(..));
            if self.node.reroutes() {
                self.forwarding.actions.push_back(Action::Recall { interface, neighbour });
            }
        }
        self.forwarding.totals.frames_acknowledged += u64::from(outcome == Outcome::Acknowledged);
        let Content::Packet(packet, trailer) = content else { return Ok(()) };
        let transit = Transit::new(Packet { previous_hop: None, ..packet }, trailer);
        match outcome {
            Outcome::Acknowledged => {}
            Outcome::Discarded => self.forwarding.discard(&transit, DropReason::QueueFull),
            Outcome::Unanswered => self.returned.push_back((transit, Occasion::Failed)),
            Outcome::Recalled => {
                self.returned.push_back((transit, Occasion::Recalled { interface, neighbour }))
            }
        }
        Ok(())
    }

    /// The next thing for the host to do. Call it after every input until it gives `None`, and then
    /// read the node's deadline again.
    #[inline]
    pub fn poll(&mut self) -> Option<Action<'_>> {
        match self.prepare()? {
            Next::Answer => self.forwarding.actions.pop_front(),
            Next::Datagram => self.node.poll_datagram().map(Action::SendDatagram),
            Next::Event => self.node.poll_event().map(Action::Event),
        }
    }

    /// What it has seen since it was made.
    pub fn totals(&self) -> Totals {
        self.forwarding.totals
    }

    /// The number of bytes that come with the action that [`DataPlane::poll`] would give.
    pub(crate) fn peek_len(&mut self) -> Option<usize> {
        match self.prepare()? {
            Next::Answer => self.forwarding.actions.front().map(|action| action.bytes().len()),
            Next::Datagram => self.node.peek_datagram_len(),
            Next::Event => self.node.peek_event().map(|event| event.bytes().len()),
        }
    }

    /// Lets trailers be this much longer than the interfaces' MTU allows. The standalone radios give
    /// the protocols Ethernet's MTU, and carry 802.11's longer frames.
    #[cfg(feature = "sim")]
    pub(crate) fn with_room_for_trailers(mut self) -> DataPlane {
        self.forwarding.headroom = Trailer::MAX_LEN;
        self
    }

    /// Works on held and returned packets until there is something for the host.
    #[inline]
    fn prepare(&mut self) -> Option<Next> {
        loop {
            if self.has_work && !self.forwarding.actions.is_empty() {
                return Some(Next::Answer);
            }
            if self.node.peek_datagram_len().is_some() {
                return Some(Next::Datagram);
            }
            if let Some(event) = self.node.peek_event() {
                if !self.forwarding.holds_packet_of(event) {
                    return Some(Next::Event);
                }
                let event: Event = self.node.poll_event()?;
                self.has_work = true;
                self.forwarding.release(&mut self.node, event);
                continue;
            }
            let Some((transit, occasion)) = self.has_work.then(|| self.returned.pop_front())?
            else {
                self.has_work = false;
                return None;
            };
            self.forwarding.reroute(&mut self.node, transit, occasion);
        }
    }
}

/// Where the next action comes from.
enum Next {
    Answer,
    Datagram,
    Event,
}

impl Deref for DataPlane {
    type Target = Node;

    #[inline]
    fn deref(&self) -> &Node {
        &self.node
    }
}

impl DerefMut for DataPlane {
    #[inline]
    fn deref_mut(&mut self) -> &mut Node {
        &mut self.node
    }
}
