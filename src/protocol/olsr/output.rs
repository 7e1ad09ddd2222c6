//! Message generation, jitter and packing (RFC 3626, sections 3.5, 5.2, 6.2, 9.3 and 12.3).

use super::Olsr;
use super::neighbour::Neighbour;
use super::scheme::{Scheme, Tag, Transit};
use super::settings::{Params, Period};
use crate::protocol::context::{Context, Interface, MAX_INTERFACES};
use crate::protocol::{Error, Scope};
use crate::types::{Addr, Time};
use crate::wire::olsr::{
    self as wire, Application, Body, Direction, Header, Hello, Message, Packet, Target, Tc,
};
use crate::wire::olsr::{
    LinkBlock, LinkCode, LinkType, MESSAGE_HEADER, Marks, NeighbourType, PACKET_HEADER,
};

/// The most bytes of messages that wait out their jitter.
const MAX_QUEUED: usize = 1 << 20;
/// The fixed part of a HELLO's body in the larger dialect, and of a link block or a TC's body.
const HELLO_HEAD: usize = 8;
const WORD: usize = 4;

/// One address of a HELLO. Sorting puts CBL's marked addresses first, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    unmarked: bool,
    types: u8,
    reserved: u8,
    mark: u8,
    addr: Addr,
}

#[derive(Debug, Default)]
pub(super) struct Output {
    hello_at: Time,
    tc_at: Time,
    mid_at: Time,
    hna_at: Time,
    /// Whole messages for every interface, and when the first of them has waited long enough.
    queue: Vec<u8>,
    flush_at: Option<Time>,
    message_sequence: u16,
    packet_sequences: [u16; MAX_INTERFACES],
    ansn: u16,
    advertised: Vec<Addr>,
    /// Until when the last TC that listed links holds.
    advertised_until: Option<Time>,
    // Buffers that are kept for their capacity.
    entries: Vec<Entry>,
    addrs: Vec<Addr>,
    hellos: Vec<u8>,
    packet: Vec<u8>,
}

impl Output {
    pub fn start(&mut self, cx: &mut Context, params: &Params) {
        self.hello_at = cx.within(params.max_jitter);
        self.tc_at = cx.within(params.tc.interval);
        self.mid_at = cx.within(params.mid.interval);
        self.hna_at = cx.within(params.hna.interval);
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
        self.hello_at
            .min(self.tc_at)
            .min(self.flush_at.unwrap_or(Time::MAX))
            .min(self.mid_at)
            .min(self.hna_at)
    }

    pub fn hasten_tc(&mut self, to: Time) {
        self.tc_at = self.tc_at.min(to);
    }

    /// Queues a message for at most `jitter`; it leaves sooner with any other.
    pub fn enqueue(&mut self, cx: &mut Context, message: &Message, jitter: Time) {
        if self.queue.len() > MAX_QUEUED {
            cx.counters.over_limit += 1;
            return;
        }
        message.write(&mut self.queue);
        let due = cx.within(jitter);
        self.flush_at = Some(self.flush_at.map_or(due, |first| first.min(due)));
    }

    fn header(&mut self, cx: &Context, kind: u8, validity: Time, ttl: u8) -> Header {
        self.message_sequence = self.message_sequence.wrapping_add(1);
        Header::new(kind, validity, cx.main, ttl, self.message_sequence)
    }

    /// Floods a list in as many messages as the MTU asks for; an empty list makes one.
    fn flood_list(
        &mut self,
        cx: &mut Context,
        kind: u8,
        hold: Time,
        list: &[Addr],
        body: impl Fn(&[Addr]) -> Body,
    ) {
        // An even number, so that an HNA's pairs stay whole.
        let most = ((cx.room() - PACKET_HEADER - MESSAGE_HEADER - WORD) / WORD) & !1;
        for part in list.chunks(most).chain(list.is_empty().then_some(list)) {
            let header = self.header(cx, kind, hold, u8::MAX);
            self.enqueue(cx, &Message::new(header, body(part)), Time::ZERO);
        }
    }

    /// Writes `entries` into `hellos`, as partial HELLOs if they exceed the MTU.
    fn write_hellos(&mut self, cx: &Context, on: Interface, head: Hello, hold: Time) {
        let (entries, mut addrs) =
            (std::mem::take(&mut self.entries), std::mem::take(&mut self.addrs));
        addrs.clear();
        addrs.extend(entries.iter().map(|entry| entry.addr));
        let mut done = 0;
        loop {
            let mut words = (on.room() - PACKET_HEADER - MESSAGE_HEADER - HELLO_HEAD) / WORD;
            let mut blocks = arrayvec::ArrayVec::<LinkBlock, 32>::new();
            while let Some(first) = entries.get(done).filter(|_| words > 1 && !blocks.is_full()) {
                let alike = |entry: &&Entry| {
                    (entry.unmarked, entry.types, entry.reserved)
                        == (first.unmarked, first.types, first.reserved)
                };
                let count = entries[done..].iter().take_while(alike).take(words - 1).count();
                let code = entries[done..done + count]
                    .iter()
                    .fold(first.types, |code, entry| code | entry.mark);
                blocks.push(LinkBlock {
                    code: LinkCode(code),
                    reserved: first.reserved,
                    addrs: addrs[done..done + count].into(),
                });
                (done, words) = (done + count, words - count - 1);
            }
            let mut hello = head;
            hello.links = blocks[..].into();
            Message::new(self.header(cx, wire::HELLO, hold, 1), Body::Hello(hello))
                .write(&mut self.hellos);
            if done == entries.len() {
                break;
            }
        }
        (self.entries, self.addrs) = (entries, addrs);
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

/// The messages of a buffer that this node wrote.
fn split_messages(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let [_, _, high, low] = *bytes.first_chunk()?;
        bytes.split_off(..usize::from(u16::from_be_bytes([high, low])))
    })
}

/// Whether a timer is due; if so it is set again, an interval less some jitter from now.
fn fires(cx: &mut Context, timer: &mut Time, period: Period, max_jitter: Time) -> bool {
    let due = *timer <= cx.now;
    if due {
        *timer = cx.now + period.interval - cx.rng.up_to(max_jitter.min(period.interval / 2));
    }
    due
}

impl<S: Scheme> Olsr<S> {
    pub(super) fn emit_due(&mut self, cx: &mut Context) {
        let Params { hello, tc, mid, hna, max_jitter, .. } = self.params;
        let hello_due = fires(cx, &mut self.output.hello_at, hello, max_jitter);
        if hello_due {
            self.scheme.elect(cx, &mut self.neighbours);
        }
        if fires(cx, &mut self.output.tc_at, tc, max_jitter) {
            self.advertise(cx);
        }
        if fires(cx, &mut self.output.mid_at, mid, max_jitter) {
            let others: Vec<Addr> =
                cx.interfaces.iter().map(|up| up.addr).filter(|&addr| addr != cx.main).collect();
            if !others.is_empty() {
                self.output.flood_list(
                    cx,
                    S::DIALECT.flooded(wire::MID),
                    mid.hold,
                    &others,
                    |part| Body::Mid(part.into()),
                );
            }
        }
        if fires(cx, &mut self.output.hna_at, hna, max_jitter) && !cx.networks.is_empty() {
            let pairs: Vec<Addr> =
                cx.networks.iter().flat_map(|&(network, len)| [network, Addr::mask(len)]).collect();
            self.output.flood_list(cx, S::DIALECT.flooded(wire::HNA), hna.hold, &pairs, |part| {
                Body::Hna(part.into())
            });
        }
        if hello_due || self.output.flush_at.is_some_and(|due| due <= cx.now) {
            self.flush(cx, hello_due);
        }
    }

    fn flush(&mut self, cx: &mut Context, with_hello: bool) {
        for index in 0..cx.interfaces.len() {
            let on = cx.interfaces[index];
            self.output.hellos.clear();
            if with_hello {
                self.list_links(cx, on);
                let mut head = Hello::new(
                    self.params.hello.interval,
                    self.params.willingness,
                    Default::default(),
                );
                self.scheme.fill_hello(cx, &mut head);
                self.output.write_hellos(cx, on, head, self.params.hello.hold);
            }
            self.output.transmit(cx, on);
        }
        self.output.queue.clear();
        self.output.flush_at = None;
    }

    /// Section 6.2: the links of this interface, then the neighbours of the others.
    fn list_links(&mut self, cx: &Context, on: Interface) {
        let (entries, listed) = (&mut self.output.entries, &mut self.output.addrs);
        entries.clear();
        listed.clear();
        let mut marked = Marks::empty();
        let mut list = |addr, link, neighbour: &Neighbour| {
            let (tag, kind) = match neighbour.is_symmetric().then(|| self.scheme.tag(cx, neighbour))
            {
                Some(tag) => {
                    (tag, if tag.relay { NeighbourType::Mpr } else { NeighbourType::Symmetric })
                }
                None => (Tag::default(), NeighbourType::NotNeighbour),
            };
            let LinkCode(types) = LinkCode::new(link, kind, Marks::empty());
            let entry = Entry { unmarked: true, types, reserved: tag.reserved, mark: 0, addr };
            if tag.marks.is_empty() {
                entries.push(entry);
            } else if marked.contains(tag.marks) {
                // A second link to a marked neighbour must not read as a choice without a mark.
                entries.push(Entry {
                    types: LinkCode::new(link, NeighbourType::Symmetric, Marks::empty()).0,
                    ..entry
                });
            } else {
                marked |= tag.marks;
                entries.extend(tag.marks.iter().map(|mark| Entry {
                    unmarked: false,
                    mark: mark.bits(),
                    ..entry
                }));
            }
        };
        for ((addr, _), link) in
            self.neighbours.links.iter().filter(|((_, slot), _)| *slot == on.slot)
        {
            if let Some(neighbour) = self.neighbours.get(link.main) {
                list(addr, link.advertised_type(cx.now), neighbour);
                listed.push(link.main);
            }
        }
        if cx.interfaces.len() > 1 {
            listed.sort_unstable();
            for neighbour in self
                .neighbours
                .all()
                .filter(|neighbour| listed.binary_search(&neighbour.addr).is_err())
            {
                list(neighbour.addr, LinkType::Unspecified, neighbour);
            }
        }
        entries.sort_unstable();
    }

    /// Section 9.3. Empty TCs go on for as long as an earlier one could still be believed.
    fn advertise(&mut self, cx: &mut Context) {
        self.topology.expire_links(cx.now);
        let (output, hold) = (&mut self.output, self.params.tc.hold);
        let mut links = std::mem::take(&mut output.addrs);
        links.clear();
        self.scheme.advertise(cx, &mut self.neighbours, &mut links);
        if links != output.advertised {
            output.ansn = output.ansn.wrapping_add(1);
            output.advertised.clone_from(&links);
        }
        if !links.is_empty() {
            output.advertised_until = Some(cx.now + hold);
        }
        if output.advertised_until.is_some_and(|until| until >= cx.now) {
            let (kind, ansn) = (S::DIALECT.flooded(wire::TC), output.ansn);
            output.flood_list(cx, kind, hold, &links, |part| {
                Body::Tc(Tc { ansn, advertised: part.into() })
            });
        }
        output.addrs = links;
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
            u8::MAX,
            self.output.message_sequence.wrapping_add(1),
        );
        let body =
            Application { target: Target::Directed, up: Addr::NONE, down: Addr::NONE, payload };
        let mut transit = Transit { header, body };
        if scope != Scope::All {
            self.scheme.address(cx, &self.neighbours, scope, &mut transit)?;
        }
        self.output.message_sequence = header.sequence;
        self.output.enqueue(
            cx,
            &Message::new(transit.header, Body::Application(transit.body)),
            Time::ZERO,
        );
        self.flush(cx, false);
        Ok(header.sequence.into())
    }
}
