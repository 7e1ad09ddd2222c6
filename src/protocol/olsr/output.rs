//! Timers, jitter and packing, and the messages that are flooded (RFC 3626, 3.5, 5.2, 9.3, 12.3).

use super::scheme::{Scheme, Transit};
use super::settings::Params;
use super::timer::Timer;
use super::{Olsr, fish_eye, olsrd};
use crate::protocol::context::{Context, Interface, MAX_INTERFACES};
use crate::protocol::log::{Names, explain};
use crate::protocol::{Error, Scope, warning};
use crate::select::WILL_NEVER;
use crate::types::{Addr, Time};
use crate::wire::Envelope;
use crate::wire::olsr::{
    self as wire, Application, Body, Direction, Header, Message, Packet, Target, Tc,
};
use crate::wire::olsr::{MESSAGE_HEADER, PACKET_HEADER};

/// The most bytes of messages that wait out their jitter.
const MAX_QUEUED: usize = 1 << 20;
/// The size of an address, and of the fixed part of a link block or a TC's body.
const WORD: usize = 4;

/// The bytes that a scheme's HELLO or TC spends on a link.
pub(super) const fn entry_bytes<S: Scheme>() -> usize {
    if S::HAS_COSTS { wire::etx::ENTRY } else { WORD }
}

/// The timers come first: they are read after every input.
#[derive(Debug, Default)]
#[repr(C)]
pub(super) struct Output {
    pub hello: Timer,
    tc: Timer,
    mid: Timer,
    hna: Timer,
    /// When the control messages of the queue have waited long enough, and when the others have.
    control_at: Option<Time>,
    application_at: Option<Time>,
    /// Whole messages for every interface.
    queue: Vec<u8>,
    message_sequence: u16,
    packet_sequences: [u16; MAX_INTERFACES],
    ansn: u16,
    /// The TC intervals since the node started.
    tc_rounds: u64,
    advertised: Vec<Addr>,
    /// Until when the last TC that listed links holds.
    advertised_until: Option<Time>,
    // Buffers that are kept for their capacity.
    addrs: Vec<Addr>,
    hellos: Vec<u8>,
    packet: Vec<u8>,
}

impl Output {
    pub fn start(&mut self, cx: &mut Context, params: &Params) {
        self.hello = Timer::at(cx.within(params.max_jitter));
        self.tc = Timer::at(cx.within(params.tc.interval));
        self.mid = Timer::at(cx.within(params.mid.interval));
        self.hna = Timer::at(cx.within(params.hna.interval));
    }

    pub fn follow_intervals(&mut self, cx: &mut Context, params: &Params) {
        self.hello.keep_within(cx, params.hello);
        self.tc.keep_within(cx, params.tc);
        self.mid.keep_within(cx, params.mid);
        self.hna.keep_within(cx, params.hna);
    }

    /// Keeps the sequence numbers, which others may still remember when the node returns.
    pub fn stop(&mut self) {
        let Output { message_sequence, packet_sequences, ansn, .. } = *self;
        *self = Output {
            message_sequence,
            packet_sequences,
            ansn: ansn.wrapping_add(1),
            ..Output::default()
        };
    }

    pub fn deadline(&self) -> Time {
        let waits = [self.control_at, self.application_at].map(|at| at.unwrap_or(Time::MAX));
        self.hello.at.min(self.tc.at).min(self.mid.at).min(self.hna.at).min(waits[0]).min(waits[1])
    }

    pub fn hasten_tc(&mut self, to: Time) {
        self.tc.hasten(to);
    }

    /// Queues another node's control message for at most `max_jitter`. The longer it waits, the
    /// more messages share its packet, so it waits at least half of that, and for the HELLO if it can.
    pub fn forward_control(&mut self, cx: &mut Context, message: &Message, max_jitter: Time) {
        if self.enqueue(cx, message) && self.control_at.is_none() {
            let latest = cx.now + max_jitter;
            let drawn = latest - cx.rng.up_to(max_jitter / 2);
            let meets_hello = (drawn..=latest).contains(&self.hello.from);
            self.control_at = Some(if meets_hello { self.hello.from } else { drawn });
        }
    }

    /// Queues an application's message for at most `jitter`; it leaves sooner with any other.
    pub fn forward_application(&mut self, cx: &mut Context, message: &Message, jitter: Time) {
        if self.enqueue(cx, message) {
            let due = cx.within(jitter);
            self.application_at = Some(self.application_at.map_or(due, |first| first.min(due)));
        }
    }

    /// Queues a written message that has done its waiting elsewhere.
    pub fn forward_now(&mut self, cx: &mut Context, message: &[u8]) {
        if self.has_room(cx) {
            self.queue.extend_from_slice(message);
            self.application_at = Some(cx.now);
        }
    }

    /// False when the queue is full.
    fn enqueue(&mut self, cx: &mut Context, message: &Message) -> bool {
        let has_room = self.has_room(cx);
        if has_room {
            message.write(&mut self.queue);
        }
        has_room
    }

    fn has_room(&self, cx: &mut Context) -> bool {
        let has_room = self.queue.len() <= MAX_QUEUED;
        if !has_room {
            over_limit!(cx, "the queue of messages to forward");
        }
        has_room
    }

    pub fn header(&mut self, cx: &Context, kind: u8, validity: Time, ttl: u8) -> Header {
        self.message_sequence = self.message_sequence.wrapping_add(1);
        Header::new(kind, validity, cx.main, ttl, self.message_sequence)
    }

    /// Floods a list in as many messages as the MTU asks for; an empty list makes one.
    fn flood_list(
        &mut self,
        cx: &mut Context,
        kind: u8,
        (hold, ttl): (Time, u8),
        (list, entry_bytes): (&[Addr], usize),
        write: impl Fn(Header, &[Addr], &mut Vec<u8>),
    ) {
        // An even number, so that an HNA's pairs stay whole.
        let most = ((cx.room() - PACKET_HEADER - MESSAGE_HEADER - WORD) / entry_bytes) & !1;
        for part in list.chunks(most).chain(list.is_empty().then_some(list)) {
            let header = self.header(cx, kind, hold, ttl);
            if self.has_room(cx) {
                write(header, part, &mut self.queue);
            }
        }
        self.control_at = Some(cx.now);
    }

    /// Sends this interface's HELLOs and the queue, in as few packets as fit the MTU.
    fn transmit(&mut self, cx: &mut Context, on: Interface) {
        let mut messages =
            split_messages(&self.hellos).chain(split_messages(&self.queue)).peekable();
        while let Some(first) = messages.next() {
            self.packet.clear();
            self.packet.extend([0; PACKET_HEADER]);
            self.packet.extend_from_slice(first);
            while let Some(message) =
                messages.next_if(|next| self.packet.len() + next.len() <= on.room())
            {
                self.packet.extend_from_slice(message);
            }
            let sequence = &mut self.packet_sequences[usize::from(on.slot)];
            *sequence = sequence.wrapping_add(1);
            Packet::seal(&mut self.packet, *sequence);
            cx.send(on, Addr::BROADCAST, 1, &self.packet);
        }
    }
}

fn is_due(wait: Option<Time>, now: Time) -> bool {
    wait.is_some_and(|due| due <= now)
}

/// The messages of a buffer that this node wrote.
fn split_messages(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let [_, _, high, low] = *bytes.first_chunk()?;
        bytes.split_off(..usize::from(u16::from_be_bytes([high, low])))
    })
}

/// One timeout, between the HELLO's timer and those of the other messages.
#[must_use]
pub(in crate::protocol) struct Turn {
    pub sends_hello: bool,
    /// Whether any packet leaves, which the messages that are nearly due can share.
    sends: bool,
}

impl<S: Scheme> Olsr<S> {
    pub(super) fn emit_due(&mut self, cx: &mut Context) {
        let turn = self.begin_turn(cx);
        if turn.sends_hello {
            self.scheme.elect(cx, &mut self.neighbours);
        }
        self.end_turn(cx, turn, |olsr, cx, links| {
            olsr.scheme.advertise(cx, &mut olsr.neighbours, links)
        });
    }

    pub fn begin_turn(&mut self, cx: &mut Context) -> Turn {
        self.expire(cx);
        // An application's flood brings nothing forward: its relays all send within moments.
        let sends = is_due(self.output.control_at, cx.now)
            || (self.output.tc.at <= cx.now && !self.output.advertised.is_empty());
        let sends_hello =
            self.output.hello.fires(cx, self.params.hello, self.params.max_jitter, sends);
        Turn { sends_hello, sends: sends || sends_hello }
    }

    /// Sends all that is due. If that includes a TC, `list` gives its links in order of address.
    pub fn end_turn(
        &mut self,
        cx: &mut Context,
        Turn { sends_hello, sends }: Turn,
        list: impl FnOnce(&mut Self, &Context, &mut Vec<Addr>),
    ) {
        let Params { tc, mid, hna, max_jitter, .. } = self.params;
        if self.output.tc.fires(cx, tc, max_jitter, sends) {
            if self.params.aligned_tcs {
                let phase = Time::from_nanos(cx.now.as_nanos().rem_euclid(tc.interval.as_nanos()));
                self.output.tc = Timer::at(cx.within(max_jitter) + (tc.interval - phase));
            }
            self.advertise(cx, list);
        }
        if self.output.mid.fires(cx, mid, max_jitter, sends) {
            let others: Vec<Addr> =
                cx.interfaces.iter().map(|up| up.addr).filter(|&addr| addr != cx.main).collect();
            if !others.is_empty() {
                self.output.flood_list(
                    cx,
                    S::DIALECT.flooded(wire::MID),
                    (mid.hold, u8::MAX),
                    (&others, WORD),
                    |header, part, out| Message::new(header, Body::Mid(part.into())).write(out),
                );
            }
        }
        if self.output.hna.fires(cx, hna, max_jitter, sends) && !cx.networks.is_empty() {
            let pairs: Vec<Addr> =
                cx.networks.iter().flat_map(|&(network, len)| [network, Addr::mask(len)]).collect();
            self.output.flood_list(
                cx,
                S::DIALECT.flooded(wire::HNA),
                (hna.hold, u8::MAX),
                (&pairs, WORD),
                |header, part, out| Message::new(header, Body::Hna(part.into())).write(out),
            );
        }
        if sends_hello
            || is_due(self.output.control_at, cx.now)
            || is_due(self.output.application_at, cx.now)
        {
            self.flush(cx, sends_hello);
        }
    }

    fn flush(&mut self, cx: &mut Context, with_hello: bool) {
        for index in 0..cx.interfaces.len() {
            let on = cx.interfaces[index];
            let mut hellos = std::mem::take(&mut self.output.hellos);
            hellos.clear();
            if with_hello {
                self.write_hello(cx, on, &mut hellos);
            }
            self.output.hellos = hellos;
            self.output.transmit(cx, on);
        }
        self.output.queue.clear();
        (self.output.control_at, self.output.application_at) = (None, None);
    }

    /// Section 9.3. Empty TCs go on for as long as an earlier one could still be believed.
    fn advertise(
        &mut self,
        cx: &mut Context,
        list: impl FnOnce(&mut Self, &Context, &mut Vec<Addr>),
    ) {
        let mut links = std::mem::take(&mut self.output.addrs);
        links.clear();
        if S::ROUTES && cx.wants_routes {
            list(self, cx, &mut links);
        }
        let ttl = self.next_tc_ttl(cx);
        let (output, hold) = (&mut self.output, self.params.tc.hold);
        if links != output.advertised {
            output.ansn = output.ansn.wrapping_add(1);
            output.advertised.clone_from(&links);
            explain!(
                cx,
                Routes,
                "now advertises links to {}, under ANSN {}",
                Names(&links),
                output.ansn
            );
        }
        if !links.is_empty() {
            output.advertised_until = output.advertised_until.max(Some(cx.now + hold));
        }
        let withdraws = self.params.empty_tcs && output.advertised_until >= Some(cx.now);
        if !links.is_empty() || withdraws {
            let (kind, ansn) = (S::DIALECT.flooded(wire::TC), output.ansn);
            output.flood_list(
                cx,
                kind,
                (hold, ttl),
                (&links, entry_bytes::<S>()),
                |header, part, out| {
                    let tc = Message::new(header, Body::Tc(Tc { ansn, advertised: part.into() }));
                    match S::HAS_COSTS {
                        // A node that never relays lists its links only so that they can be used towards it.
                        true if self.params.willingness == WILL_NEVER => {
                            olsrd::write(None, &tc, part.len() == links.len(), out)
                        }
                        true => olsrd::write(
                            Some(&self.neighbours),
                            &tc,
                            part.len() == links.len(),
                            out,
                        ),
                        false => tc.write(out),
                    }
                },
            );
        }
        output.addrs = links;
    }

    fn next_tc_ttl(&mut self, cx: &mut Context) -> u8 {
        let Params { tc, fish_eye_after, .. } = self.params;
        let ttl =
            fish_eye_after.map_or(u8::MAX, |after| fish_eye::ttl(self.output.tc_rounds, after));
        self.output.tc_rounds += 1;
        if ttl < u8::MAX && tc.hold <= tc.interval * fish_eye::TTLS.len() as i64 {
            cx.warn(warning::TCS_EXPIRE_AFAR);
        }
        ttl
    }

    pub(super) fn originate(
        &mut self,
        cx: &mut Context,
        scope: Scope,
        payload: &[u8],
    ) -> Result<u32, Error> {
        let kind = Direction::BROADCAST.bits() | wire::APPLICATION;
        let header = Header::new(
            kind,
            self.params.duplicate_hold,
            cx.main,
            Envelope::hop_limit_of(payload),
            self.output.message_sequence.wrapping_add(1),
        );
        let body =
            Application { target: Target::Directed, up: Addr::NONE, down: Addr::NONE, payload };
        let mut transit = Transit { header, body };
        if scope != Scope::All {
            self.scheme.address(cx, &self.neighbours, scope, &mut transit)?;
        }
        self.output.message_sequence = header.sequence;
        self.send_now(cx, &Message::new(transit.header, Body::Application(transit.body)));
        Ok(header.sequence.into())
    }

    /// Sends a message at once, and with it all that wait.
    pub fn send_now(&mut self, cx: &mut Context, message: &Message) {
        self.output.enqueue(cx, message);
        self.flush(cx, false);
    }
}
