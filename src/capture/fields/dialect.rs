//! Guesses whether an OLSR packet is RFC 3626's or CBL's, which nothing on the wire says.
//!
//! The word that CBL adds to a HELLO stands where RFC 3626 has the first link block's header. Some
//! positions are valid headers and many headers are valid positions, so both may parse.

use std::collections::HashMap;
use std::net::Ipv4Addr;

use crate::wire::Error;
use crate::wire::olsr::{Body, Dialect, HELLO, Hello, LinkBlock, Packet, backbone};

const MOST_SENDERS: usize = 1 << 16;

/// What a guess rests on.
#[derive(Clone, Copy)]
pub enum Evidence {
    /// Its HELLO parses in one dialect only.
    Layout,
    /// The sender's last such HELLO.
    Sender,
    /// The other dialect finds link blocks that nobody sends.
    LinkBlocks,
    /// Anybody's last HELLO that parsed in one dialect only.
    Capture,
    /// It has types that only CBL knows.
    MessageTypes,
    /// Nothing speaks for CBL.
    None,
}

impl Evidence {
    pub fn name(self) -> &'static str {
        match self {
            Evidence::Layout => "layout",
            Evidence::Sender => "sender",
            Evidence::LinkBlocks => "link_blocks",
            Evidence::Capture => "capture",
            Evidence::MessageTypes => "message_types",
            Evidence::None => "none",
        }
    }
}

pub fn name(dialect: Dialect) -> &'static str {
    if dialect == Dialect::Cbl { "cbl" } else { "rfc" }
}

/// Whether it is the block in which the backbone sends its status.
pub fn is_backbone_status(block: &LinkBlock, dialect: Dialect) -> bool {
    dialect == Dialect::Cbl && block.code == backbone::STATUS && block.addrs.is_empty()
}

/// Whether it is any of the backbone's own blocks.
fn is_backbone_block(block: &LinkBlock) -> bool {
    is_backbone_status(block, Dialect::Cbl)
        || [backbone::DIGEST, backbone::OUTLOOK].contains(&block.code)
}

pub struct Guess {
    pub dialect: Dialect,
    pub evidence: Evidence,
}

/// Remembers only what a layout has shown, so that one weak guess does not lead to more.
#[derive(Default)]
pub struct Guesser {
    senders: HashMap<Ipv4Addr, Dialect>,
    latest: Option<Dialect>,
}

impl Guesser {
    /// The dialect in which to read the packet, or to name its fault.
    pub fn guess(&mut self, sender: Ipv4Addr, bytes: &[u8]) -> Guess {
        let [rfc, cbl] = [Dialect::Rfc, Dialect::Cbl].map(|dialect| Packet::parse(bytes, dialect));
        let known = self.senders.get(&sender).copied();
        if let Some(dialect) = by_layout(&rfc, &cbl, known) {
            if known.is_none() && self.senders.len() == MOST_SENDERS {
                self.senders.clear();
            }
            self.senders.insert(sender, dialect);
            self.latest = Some(dialect);
            return Guess { dialect, evidence: Evidence::Layout };
        }
        let both = rfc.as_ref().ok().zip(cbl.as_ref().ok());
        let from_blocks = || both.and_then(|(rfc, cbl)| by_faulty_blocks(rfc, cbl));
        (known.map(|dialect| Guess { dialect, evidence: Evidence::Sender }))
            .or_else(|| {
                from_blocks().map(|dialect| Guess { dialect, evidence: Evidence::LinkBlocks })
            })
            .or(self.latest.map(|dialect| Guess { dialect, evidence: Evidence::Capture }))
            .unwrap_or_else(|| without_history(&rfc, &cbl))
    }
}

type Parsed<'a> = Result<Packet<'a>, Error>;

fn hellos<'a>(packet: &Packet<'a>) -> impl Iterator<Item = Hello<'a>> + use<'a> {
    packet.messages().filter_map(|message| match message.body {
        Body::Hello(hello) if message.header.kind == HELLO => Some(hello),
        _ => None,
    })
}

fn blocks<'a>(packet: &Packet<'a>) -> impl Iterator<Item = LinkBlock<'a>> + use<'a> {
    hellos(packet).flat_map(|hello| hello.links.iter())
}

fn by_layout(rfc: &Parsed, cbl: &Parsed, known: Option<Dialect>) -> Option<Dialect> {
    // An RFC HELLO that ends in a damaged block header reads as a CBL node, alone and at rest.
    let may_be_damage = |hello: Hello| {
        let at_rest = hello.mobility.is_some_and(|own| (own.speed, own.heading) == (0, 0));
        known == Some(Dialect::Rfc) && at_rest && hello.links.iter().next().is_none()
    };
    match (rfc, cbl) {
        (Ok(rfc), Err(_)) => hellos(rfc).next().map(|_| Dialect::Rfc),
        (Err(_), Ok(cbl)) => (!hellos(cbl).all(may_be_damage)).then_some(Dialect::Cbl),
        _ => None,
    }
}

fn by_faulty_blocks(rfc: &Packet, cbl: &Packet) -> Option<Dialect> {
    // Some RFC nodes may send an empty block, but not of code 0, which says nothing.
    let odd_as_rfc = blocks(rfc).any(|block| {
        block.code.types(Dialect::Rfc).is_none() || (block.code.0 == 0 && block.addrs.is_empty())
    });
    let odd_as_cbl = blocks(cbl).any(|block| {
        (block.code.types(Dialect::Cbl).is_none() || block.addrs.is_empty())
            && !is_backbone_block(&block)
    });
    match (odd_as_rfc, odd_as_cbl) {
        (true, false) => Some(Dialect::Cbl),
        (false, true) => Some(Dialect::Rfc),
        _ => None,
    }
}

fn without_history(rfc: &Parsed, cbl: &Parsed) -> Guess {
    let unknown = |packet: &Packet| {
        packet.messages().filter(|message| matches!(message.body, Body::Unknown(_))).count()
    };
    // Energy clustering uses the reserved bits too, but sends no empty block.
    let moves = |hello: Hello| {
        hello.reserved != 0 && hello.links.iter().any(|block| block.addrs.is_empty())
    };
    let has_status = |cbl| blocks(cbl).any(|block| is_backbone_block(&block));
    match (rfc, cbl) {
        (Ok(rfc), Ok(cbl)) if hellos(rfc).any(moves) || has_status(cbl) => {
            Guess { dialect: Dialect::Cbl, evidence: Evidence::LinkBlocks }
        }
        (Ok(rfc), Ok(cbl)) if unknown(cbl) < unknown(rfc) => {
            Guess { dialect: Dialect::Cbl, evidence: Evidence::MessageTypes }
        }
        _ => Guess { dialect: Dialect::Rfc, evidence: Evidence::None },
    }
}
