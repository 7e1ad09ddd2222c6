//! From the bytes of a capture to UDP datagrams.
//!
//! Nothing in this folder uses the rest of the program, so a fuzzer can include it by its path.

mod container;
mod fragments;
mod input;
mod ip;
mod link;
mod pcapng;
mod wifi;

use std::collections::VecDeque;
use std::io::Read;
use std::net::Ipv4Addr;

use container::{Container, Frame};
use link::Link;

/// Why a file cannot be read, or read to its end.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Fault(String);

/// A frame's place in the capture.
#[derive(Clone, Copy, Debug)]
pub struct Stamp {
    /// From 1, as Wireshark counts.
    pub frame: u64,
    /// Seconds on the capture's own clock. A pcapng simple packet block has none.
    pub time: Option<f64>,
}

/// A whole UDP datagram on one of the wanted ports.
#[derive(Debug)]
pub struct Datagram {
    /// Of the frame that completed it.
    pub stamp: Stamp,
    pub source: Ipv4Addr,
    pub destination: Ipv4Addr,
    pub ttl: u8,
    /// The destination port if it is wanted, else the source port.
    pub port: u16,
    pub payload: Vec<u8>,
}

/// A datagram that is wanted, or may have been, and cannot be read.
#[derive(Debug)]
pub struct Malformed {
    pub stamp: Stamp,
    pub source: Option<Ipv4Addr>,
    pub cause: String,
}

pub type Found = Result<Datagram, Malformed>;

/// How many frames were read, and how many of them could not be looked into.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub frames: u64,
    pub protected: u64,
    pub bad_fcs: u64,
    pub unsupported_link: u64,
}

/// Why a frame yields no datagram.
#[derive(Clone, Copy, Debug)]
enum Miss {
    OtherTraffic,
    Protected,
    BadFcs,
    /// The bytes end inside the part that is named.
    Short(&'static str),
    Invalid(&'static str),
}

/// The `N` bytes at `at`, which belong to `part`.
fn field<const N: usize>(bytes: &[u8], at: usize, part: &'static str) -> Result<[u8; N], Miss> {
    after(bytes, at, part)?.first_chunk().copied().ok_or(Miss::Short(part))
}

/// What follows the `len` bytes of `part`.
fn after<'a>(bytes: &'a [u8], len: usize, part: &'static str) -> Result<&'a [u8], Miss> {
    bytes.get(len..).ok_or(Miss::Short(part))
}

/// The datagrams of a capture, read as a stream in bounded memory.
pub struct Capture<R> {
    container: Container<R>,
    network: ip::Network,
    found: VecDeque<Found>,
    tally: Tally,
    fault: Option<Fault>,
    ended: bool,
}

impl<R: Read> Capture<R> {
    /// Fails unless `reader` starts as pcap or pcapng does. Later faults end the iteration and
    /// come from [`Capture::finish`].
    pub fn open(reader: R, ports: &'static [u16]) -> Result<Self, Fault> {
        Ok(Capture {
            container: Container::open(reader)?,
            network: ip::Network::new(ports),
            found: VecDeque::new(),
            tally: Tally::default(),
            fault: None,
            ended: false,
        })
    }

    /// What was read, and why that was not everything.
    pub fn finish(self) -> (Tally, Option<Fault>) {
        (self.tally, self.fault)
    }

    fn read_frame(&mut self) {
        let frame = match self.container.next_frame(self.tally.frames + 1) {
            Ok(Some(frame)) => frame,
            end => {
                self.fault = end.err().or(self.fault.take());
                self.ended = true;
                return self.network.finish(&mut self.found);
            }
        };
        self.tally.frames += 1;
        let Some(link) = Link::of(frame.link_type) else {
            // The file's other interfaces may be readable, so the fault waits for the end.
            self.tally.unsupported_link += 1;
            let place = || format!("frame {}", frame.stamp.frame);
            self.fault.get_or_insert_with(|| link::unsupported(frame.link_type, &place()));
            return;
        };
        for packet in link.packets(&frame) {
            let source = packet.ok().and_then(ip::source);
            let outcome =
                packet.and_then(|packet| self.network.receive(&frame, packet, &mut self.found));
            let cause = match outcome {
                Ok(()) | Err(Miss::OtherTraffic) => continue,
                Err(Miss::Protected) => return self.tally.protected += 1,
                Err(Miss::BadFcs) => return self.tally.bad_fcs += 1,
                Err(Miss::Short(part)) => shortage(&frame, part),
                Err(Miss::Invalid(cause)) => cause.to_owned(),
            };
            self.found.push_back(Err(Malformed { stamp: frame.stamp, source, cause }));
        }
    }
}

fn shortage(frame: &Frame, part: &str) -> String {
    let (kept, sent) = (frame.bytes.len(), frame.original_len);
    match kept < sent {
        true => format!("the snap length cut the {part}: {kept} of {sent} bytes were captured"),
        false => format!("the frame ends inside the {part}"),
    }
}

impl<R: Read> Iterator for Capture<R> {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        while self.found.is_empty() && !self.ended {
            self.read_frame();
        }
        self.found.pop_front()
    }
}
