//! Processing and forwarding of received messages (RFC 3626, section 3.4).

use std::borrow::Borrow;

use super::duplicate::Duplicate;
use super::heard::Heard;
use super::scheme::{Scheme, Transit, Verdict};
use super::{Olsr, olsrd};
use crate::protocol::Datagram;
use crate::protocol::context::{Context, Hop, Interface};
use crate::protocol::custom::{Fate, Flood, FloodKind};
use crate::protocol::log::explain;
use crate::types::Addr;
use crate::wire;
use crate::wire::olsr::{Application, Body, Direction, Header, Hello, Message, Target, etx};

/// A packet whose messages are being read.
#[must_use]
pub(in crate::protocol) struct Reception {
    /// The link that it came over, if that has yet to be rated.
    unrated: Option<Hop>,
}

impl<S: Scheme> Olsr<S> {
    /// The datagram is known to parse, as these messages.
    #[inline]
    pub(super) fn process_packet<'a, I>(
        &mut self,
        cx: &mut Context,
        on: Interface,
        datagram: &Datagram,
        messages: impl Fn() -> I,
    ) -> Result<(), wire::Error>
    where
        I: Iterator<Item: Borrow<Message<'a>>>,
    {
        if S::HAS_COSTS {
            messages().try_for_each(|message| olsrd::read(message.borrow()).map(drop))?;
        }
        let reception = self.begin_packet(cx, on, datagram);
        for message in messages() {
            self.process(cx, on, datagram.source, message.borrow());
        }
        self.end_packet(cx, reception, datagram);
        Ok(())
    }

    /// A link that is known is rated before its packet is read, and a new one once its HELLO has been.
    #[inline]
    pub fn begin_packet(&mut self, cx: &Context, on: Interface, datagram: &Datagram) -> Reception {
        self.expire(cx);
        let from = on.hop_to(datagram.source);
        let is_new = self.params.sensing.is_on() && !self.rate_packet(cx, from, datagram);
        Reception { unrated: is_new.then_some(from) }
    }

    #[inline]
    pub fn end_packet(&mut self, cx: &Context, reception: Reception, datagram: &Datagram) {
        if let Some(from) = reception.unrated {
            self.rate_packet(cx, from, datagram);
        }
    }

    fn rate_packet(&mut self, cx: &Context, from: Hop, datagram: &Datagram) -> bool {
        let sequence = u16::from_be_bytes([datagram.payload[2], datagram.payload[3]]);
        self.neighbours.rate_link(cx, from, |quality, sensing| {
            quality.hear(sensing, cx.now, sequence, cx.signal)
        })
    }

    #[inline]
    pub fn process(&mut self, cx: &mut Context, on: Interface, source: Addr, message: &Message) {
        let header = &message.header;
        if header.ttl == 0 || cx.is_own(header.originator) {
            return;
        }
        if let Body::Hello(hello) = &message.body {
            return self.hear_hello(cx, on, source, header, hello);
        }
        if S::HAS_COSTS && header.kind == etx::HELLO {
            return self.take_in(cx, on, source, message);
        }
        if let Body::Companion(companion) = &message.body {
            let sender = self.neighbours.get_mut(header.originator);
            return sender
                .into_iter()
                .for_each(|sender| self.scheme.hear_companion(cx, sender, companion));
        }
        let seen = self.duplicates.get(cx.now, (header.originator, header.sequence));
        if seen.consumed && !seen.may_forward(on) {
            if self.scheme.judges_floods() {
                self.scheme.judge_again(cx, self.flood(on.hop_to(source), message));
            }
            return;
        }
        match message.body {
            Body::Application(application) => {
                self.hear_application(cx, on, source, message, application, seen)
            }
            _ => self.hear_flooded(cx, on, source, message, seen),
        }
    }

    pub(super) fn hear_hello(
        &mut self,
        cx: &mut Context,
        on: Interface,
        source: Addr,
        header: &Header,
        hello: &Hello,
    ) {
        let heard = Heard {
            on,
            source,
            header,
            hello,
            dialect: S::DIALECT,
            missed_hellos_before_loss: None,
            counts: S::counts,
            topology: &self.topology,
        };
        if let Some(neighbour) = self.neighbours.hear(cx, &heard) {
            let routes_changed = self.scheme.hear(cx, neighbour, &heard);
            self.neighbours.version += u64::from(routes_changed);
        }
    }

    /// TC, MID, HNA and unknown types: all need a symmetric sender, and are forwarded alike.
    fn hear_flooded(
        &mut self,
        cx: &mut Context,
        on: Interface,
        source: Addr,
        message: &Message,
        seen: Duplicate,
    ) {
        let Some(sender) = self.neighbours.sender(on.hop_to(source)) else { return };
        let header = message.header;
        let may_forward = seen.may_forward(on) && header.ttl > 1;
        let mut fate =
            Fate::of(may_forward && self.scheme.forwards(&self.neighbours, Some(sender)));
        if may_forward && self.scheme.judges_floods() {
            fate = self.judge(cx, on.hop_to(source), message, seen, fate);
        }
        if !self.remember(cx, &header, seen.after(Some(on), fate != Fate::Drop, true)) {
            return;
        }
        if !seen.consumed {
            self.take_in(cx, on, source, message);
        }
        if fate == Fate::Forward {
            let unchanged = Message::new(one_hop_on(header), Body::Unknown(message.received));
            self.output.forward_control(cx, &unchanged, self.params.max_jitter);
        }
    }

    /// A copy of a flooded message, as a user's scheme sees it.
    fn flood(&self, from: Hop, message: &Message) -> Flood {
        let is_application = matches!(message.body, Body::Application(_));
        Flood {
            kind: if is_application { FloodKind::Message } else { FloodKind::Topology },
            originator: message.header.originator,
            sequence: message.header.sequence.into(),
            sender: self.neighbours.sender(from).map_or(from.addr, |sender| sender.addr),
            hops: u32::from(message.header.hops) + 1,
            ..Flood::default()
        }
    }

    /// Lets a user's scheme overrule `usual`. What the duplicate set has no room for must not wait.
    fn judge(
        &mut self,
        cx: &mut Context,
        from: Hop,
        message: &Message,
        seen: Duplicate,
        usual: Fate,
    ) -> Fate {
        if !self.duplicates.put(cx.now, (message.header.originator, message.header.sequence), seen)
        {
            return Fate::Drop;
        }
        let flood = Flood { by_default: usual == Fate::Forward, ..self.flood(from, message) };
        let onward = Message::new(one_hop_on(message.header), Body::Unknown(message.received));
        self.scheme.judge(cx, flood, &onward)
    }

    #[inline]
    fn take_in(&mut self, cx: &mut Context, on: Interface, source: Addr, message: &Message) {
        let stored = match S::HAS_COSTS.then(|| olsrd::read(message)) {
            Some(Ok(Some(body))) => self.hear_with_costs(cx, on, source, &message.header, body),
            _ => self.store(cx, message),
        };
        if !stored {
            over_limit!(cx, "the topology, interface or network set");
        }
    }

    /// False when a set is full.
    pub(super) fn store(&mut self, cx: &Context, message: &Message) -> bool {
        let (originator, until) = (message.header.originator, cx.now + message.header.validity());
        match message.body {
            Body::Tc(tc) => self.topology.hear_tc(cx.now, originator, &tc, until),
            Body::Hna(networks) => self.topology.hear_hna(originator, networks, until),
            Body::Mid(addrs) => self.topology.hear_mid(originator, addrs, until),
            _ => true,
        }
    }

    fn hear_application(
        &mut self,
        cx: &mut Context,
        on: Interface,
        source: Addr,
        message: &Message,
        body: Application,
        seen: Duplicate,
    ) {
        let header = message.header;
        let sender = self.neighbours.sender(on.hop_to(source));
        let mut transit = Transit { header: one_hop_on(header), body };
        let flooded =
            body.target == Target::Directed && header.kind & Direction::BROADCAST.bits() != 0;
        let Verdict { deliver, forward } = match flooded {
            true => {
                Verdict { deliver: true, forward: self.scheme.forwards(&self.neighbours, sender) }
            }
            false => self.scheme.steer(cx, &self.neighbours, sender, &mut transit),
        };
        let may_go_on = header.ttl > 1 && cx.may_relay(body.payload, u32::from(header.hops) + 1);
        let (may_forward, is_known) = (seen.may_forward(on) && may_go_on, sender.is_some());
        let mut fate = Fate::of(forward && may_forward);
        if flooded && may_forward && self.scheme.judges_floods() {
            fate = self.judge(cx, on.hop_to(source), message, seen, fate);
        }
        let (deliver, forward) = (deliver && !seen.consumed, fate != Fate::Drop);
        // A directed message that is merely overheard may yet come this way.
        let considered = flooded && is_known;
        if deliver || forward {
            let (originator, sequence) = (header.originator, header.sequence);
            let decision = match is_known {
                _ if fate == Fate::Held => "holds it",
                _ if forward => "forwards it",
                _ if header.ttl <= 1 => "does not forward it: its TTL has run out",
                _ if !may_go_on => "does not forward it: this node is outside its area",
                false => "does not forward it: the sender is no symmetric neighbour",
                true => "does not forward it: this node does not relay for the sender",
            };
            explain!(
                cx,
                Floods,
                "hears message {sequence} of {originator} from {source}, and {decision}"
            );
        }
        let seen_now = seen.after(considered.then_some(on), forward, deliver);
        if !(deliver || forward || considered) || !self.remember(cx, &header, seen_now) {
            return;
        }
        if deliver {
            let hops = u32::from(header.hops) + 1;
            cx.deliver(header.originator, header.sequence.into(), hops, body.payload);
        }
        if fate == Fate::Forward {
            let message = Message::new(transit.header, Body::Application(transit.body));
            self.output.forward_application(cx, &message, self.params.message_jitter);
        }
    }

    /// False when the duplicate set is full. The message must then be dropped, or it could circle.
    fn remember(&mut self, cx: &mut Context, header: &Header, seen: Duplicate) -> bool {
        let stored = self.duplicates.put(cx.now, (header.originator, header.sequence), seen);
        if !stored {
            over_limit!(cx, "the duplicate set");
        }
        stored
    }
}

fn one_hop_on(header: Header) -> Header {
    Header { ttl: header.ttl - 1, hops: header.hops.saturating_add(1), ..header }
}
