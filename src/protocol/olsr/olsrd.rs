//! olsrd's messages in and out, for the schemes whose links have costs.
//!
//! The node's sets are kept by the RFC's rules, from each message's plain form. The costs lie beside them.

use super::Olsr;
use super::neighbour::Neighbours;
use super::scheme::Scheme;
use crate::protocol::context::{Context, Interface};
use crate::types::Addr;
use crate::wire;
use crate::wire::olsr::etx::{self as format, Head, Link};
use crate::wire::olsr::{Body, Header, LinkCode, Message};

/// The body of a message of olsrd's, if it is one.
pub(super) fn read<'a>(message: &Message<'a>) -> Result<Option<format::Body<'a>>, wire::Error> {
    match (message.header.kind, message.body) {
        (kind @ (format::HELLO | format::TC), Body::Unknown(bytes)) => {
            format::Body::parse(kind, bytes).map(Some)
        }
        _ => Ok(None),
    }
}

/// Appends a HELLO or TC of this node's in olsrd's form. `is_whole` says that a TC has no other part.
/// Without `neighbours`, every link is listed as broken.
pub(super) fn write(
    neighbours: Option<&Neighbours>,
    message: &Message,
    is_whole: bool,
    out: &mut Vec<u8>,
) {
    let link = |code: LinkCode, addr: Addr| {
        let all = neighbours.into_iter().flat_map(|it| it.links.iter());
        let own = all.filter(|(hop, link)| hop.addr == addr || link.main == addr);
        let rated = own.filter_map(|(_, link)| link.quality.as_deref().map(|it| it.shares()));
        let (quality, neighbour_quality) = rated
            .max_by_key(|&(own, theirs)| (u32::from(own) * u32::from(theirs), own))
            .unwrap_or_default();
        Link { addr, code, quality, neighbour_quality }
    };
    let (head, links): (_, Vec<_>) = match message.body {
        Body::Hello(hello) => (
            Head::Hello { htime: hello.htime, willingness: hello.willingness },
            hello
                .links
                .iter()
                .flat_map(|block| block.addrs.iter().map(move |addr| link(block.code, addr)))
                .collect(),
        ),
        Body::Tc(tc) => (
            Head::Tc { ansn: tc.ansn, borders: [if is_whole { u8::MAX } else { 0 }; 2] },
            tc.advertised.iter().map(|addr| link(LinkCode(0), addr)).collect(),
        ),
        _ => return message.write(out),
    };
    let mut body = Vec::new();
    format::write(head, links.into_iter(), format::ENTRY, &mut body);
    Message::new(Header { kind: head.kind(), ..message.header }, Body::Unknown(&body)).write(out);
}

impl<S: Scheme> Olsr<S> {
    /// Takes in a HELLO or a new TC of olsrd's. False when a set is full.
    pub(super) fn hear_with_costs(
        &mut self,
        cx: &mut Context,
        on: Interface,
        source: Addr,
        header: &Header,
        body: format::Body,
    ) -> bool {
        let (mut buffer, is_crowded) =
            (std::mem::take(&mut self.plain), self.neighbours.is_crowded());
        let stored = match body.plain(&mut buffer) {
            Ok(Body::Hello(hello)) => {
                self.hear_hello(cx, on, source, header, &hello);
                if let Some(listed) = body.links().find(|link| link.addr == on.addr) {
                    self.neighbours.note_their_quality(on.hop_to(source), listed.quality);
                }
                true
            }
            // Routes take a neighbour's links from its HELLO.
            Ok(_)
                if is_crowded
                    && self
                        .neighbours
                        .get(header.originator)
                        .is_some_and(|it| it.is_symmetric()) =>
            {
                self.plain = buffer;
                return true;
            }
            Ok(plain) => self.store(cx, &Message::new(*header, plain)),
            Err(_) => true,
        };
        self.plain = buffer;
        self.neighbours.version += 1;
        let links =
            body.links().map(|link| Link { addr: self.topology.main_of(link.addr), ..link });
        let mut costs = std::mem::take(&mut self.neighbours.costs);
        let needed = links.filter(|link| !self.neighbours.ignores_paths_to(link.addr));
        let stored = stored && costs.hear(cx.now, header, needed);
        self.neighbours.costs = costs;
        stored
    }
}
