//! IPv4 and UDP. Checksums are not checked: ns-3 and offloading cards leave them unset.

use std::collections::VecDeque;
use std::net::Ipv4Addr;

use super::fragments::{Abandoned, Fragment, Key, Reassembly};
use super::frame::{Frame, Miss, Stamp, field};

const UDP: u8 = 17;
const UDP_HEADER: usize = 8;
const SHORTEST_HEADER: usize = 20;
const MORE_FRAGMENTS: u16 = 0x2000;
const FRAGMENT_OFFSET: u16 = 0x1FFF;

/// A whole UDP datagram on one of the wanted ports.
#[derive(Debug)]
pub struct Datagram {
    /// The stamp of the frame that completed it.
    pub stamp: Stamp,
    pub source: Ipv4Addr,
    pub destination: Ipv4Addr,
    pub ttl: u8,
    /// The destination port if it is wanted, else the source port.
    pub port: u16,
    pub payload: Vec<u8>,
}

/// A datagram of one of the protocols, or one that may have been, which cannot be read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Malformed {
    /// Where it is in the capture.
    pub stamp: Stamp,
    /// Its IP source, if that much could be read.
    pub source: Option<Ipv4Addr>,
    /// What is wrong with it.
    pub cause: String,
}

pub type Found = Result<Datagram, Malformed>;

pub fn source(packet: &[u8]) -> Option<Ipv4Addr> {
    field::<4>(packet, 12, "").ok().map(Ipv4Addr::from)
}

/// Turns IPv4 packets into the datagrams of some ports.
pub struct Network {
    ports: &'static [u16],
    reassembly: Reassembly,
}

impl Network {
    pub fn new(ports: &'static [u16]) -> Self {
        Network { ports, reassembly: Reassembly::default() }
    }

    pub fn receive(
        &mut self,
        frame: &Frame,
        packet: &[u8],
        found: &mut VecDeque<Found>,
    ) -> Result<(), Miss> {
        const PART: &str = "IPv4 header";
        let [first, .., ttl, protocol] = field::<10>(packet, 0, PART)?;
        if protocol != UDP {
            return Err(Miss::OtherTraffic);
        }
        let header_len = usize::from(first & 0x0F) * 4;
        if first >> 4 != 4 || header_len < SHORTEST_HEADER {
            return Err(Miss::Invalid("the IPv4 header has a wrong version or length"));
        }
        let word = |at| field(packet, at, PART).map(u16::from_be_bytes);
        let address = |at| field::<4>(packet, at, PART).map(Ipv4Addr::from);
        let (source, destination) = (address(12)?, address(16)?);
        let offset = usize::from(word(6)? & FRAGMENT_OFFSET) * 8;
        let last = word(6)? & MORE_FRAGMENTS == 0;

        // Only a first fragment has the ports, so a fault in any other counts as other traffic.
        let wanted = offset == 0 && self.port(field(packet, header_len, "UDP header")?).is_some();
        let blame = |miss| if wanted { miss } else { Miss::OtherTraffic };
        let total_len = usize::from(word(2)?);
        if total_len < header_len {
            return Err(blame(Miss::Invalid("the IPv4 length is less than its header")));
        }
        let bytes = packet.get(header_len..total_len).ok_or(blame(Miss::Short("IPv4 packet")))?;

        let whole;
        let udp = if offset == 0 && last {
            bytes
        } else {
            let key = Key { interface: frame.interface, source, destination, id: word(4)? };
            let fragment = Fragment { key, stamp: frame.stamp, offset, last, wanted, bytes };
            whole = self.reassembly.add(&fragment, &mut |lost| found.push_back(report(lost)));
            whole.as_deref().ok_or(Miss::OtherTraffic)?
        };
        let too_short = Miss::Invalid("the IPv4 packet ends inside the UDP header");
        let &[ports @ .., high, low, _, _] =
            udp.first_chunk::<UDP_HEADER>().ok_or(blame(too_short))?;
        let port = self.port(ports).ok_or(Miss::OtherTraffic)?;
        let payload = udp
            .get(UDP_HEADER..usize::from(u16::from_be_bytes([high, low])))
            .ok_or(Miss::Invalid("the UDP length does not fit the IPv4 packet"))?
            .to_vec();
        let stamp = frame.stamp;
        found.push_back(Ok(Datagram { stamp, source, destination, ttl, port, payload }));
        Ok(())
    }

    /// Reports the datagrams that still wait for fragments.
    pub fn finish(&mut self, found: &mut VecDeque<Found>) {
        self.reassembly.finish(&mut |lost| found.push_back(report(lost)));
    }

    /// The wanted one of a UDP header's two ports.
    pub fn port(&self, [a, b, c, d]: [u8; 4]) -> Option<u16> {
        let destination_first = [[c, d], [a, b]].map(u16::from_be_bytes);
        destination_first.into_iter().find(|port| self.ports.contains(port))
    }
}

fn report(lost: Abandoned) -> Found {
    let cause = format!("fragmented IPv4 packet {} is incomplete: {}", lost.key.id, lost.cause);
    Err(Malformed { stamp: lost.stamp, source: Some(lost.key.source), cause })
}
