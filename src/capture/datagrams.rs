//! From the bytes of a capture to UDP datagrams.

use std::collections::VecDeque;
use std::io::Read;

use super::container::Container;
use super::error::Error;
use super::frame::{Frame, Miss};
use super::ip::{self, Found, Malformed};
use super::link::{self, Link};

/// How many frames were read, and how many of them could not be looked into.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// All the frames that were read.
    pub frames: u64,
    /// The 802.11 frames that are encrypted.
    pub protected: u64,
    /// Those that radiotap marks as having a bad frame check sequence.
    pub bad_fcs: u64,
    /// Those of an interface whose link type is not supported.
    pub unsupported_link: u64,
    /// Those that carry one of the protocols over IPv6, which is not read.
    pub ipv6: u64,
}

/// The datagrams of a capture, read as a stream in bounded memory.
pub struct Datagrams<R> {
    container: Container<R>,
    network: ip::Network,
    found: VecDeque<Found>,
    tally: Tally,
    error: Option<Error>,
    ended: bool,
}

impl<R: Read> Datagrams<R> {
    /// Fails unless `reader` starts as pcap or pcapng does. Later errors end the iteration and
    /// come from [`Datagrams::finish`].
    pub fn open(reader: R, ports: &'static [u16]) -> Result<Self, Error> {
        Ok(Datagrams {
            container: Container::open(reader)?,
            network: ip::Network::new(ports),
            found: VecDeque::new(),
            tally: Tally::default(),
            error: None,
            ended: false,
        })
    }

    /// What was read, and why that was not everything.
    pub fn finish(self) -> (Tally, Option<Error>) {
        (self.tally, self.error)
    }

    fn read_frame(&mut self) {
        let frame = match self.container.next_frame(self.tally.frames + 1) {
            Ok(Some(frame)) => frame,
            end => {
                self.error = end.err().or(self.error.take());
                self.ended = true;
                self.network.finish(&mut self.found);
                return;
            }
        };
        self.tally.frames += 1;
        let Some(link) = Link::of(frame.link_type) else {
            // The file's other interfaces may be readable, so the error waits for the end.
            self.tally.unsupported_link += 1;
            let place = || format!("frame {}", frame.stamp.frame);
            self.error.get_or_insert_with(|| link::unsupported(frame.link_type, &place()));
            return;
        };
        let mut has_ipv6 = false;
        for packet in link.packets(&frame) {
            let source = packet.ok().and_then(ip::source);
            let outcome =
                packet.and_then(|packet| self.network.receive(&frame, packet, &mut self.found));
            let cause = match outcome {
                Ok(()) | Err(Miss::OtherTraffic) => continue,
                Err(Miss::Ipv6(ports)) => {
                    if self.network.port(ports).is_some() && !std::mem::replace(&mut has_ipv6, true)
                    {
                        self.tally.ipv6 += 1;
                    }
                    continue;
                }
                Err(Miss::Protected) => {
                    self.tally.protected += 1;
                    return;
                }
                Err(Miss::BadFcs) => {
                    self.tally.bad_fcs += 1;
                    return;
                }
                Err(Miss::Short(part)) => explain_short(&frame, part),
                Err(Miss::Invalid(cause)) => cause.to_owned(),
            };
            self.found.push_back(Err(Malformed { stamp: frame.stamp, source, cause }));
        }
    }
}

fn explain_short(frame: &Frame, part: &str) -> String {
    let (kept, sent) = (frame.bytes.len(), frame.original_len);
    match kept < sent {
        true => format!("the snap length cut the {part}: {kept} of {sent} bytes were captured"),
        false => format!("the frame ends inside the {part}"),
    }
}

impl<R: Read> Iterator for Datagrams<R> {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        while self.found.is_empty() && !self.ended {
            self.read_frame();
        }
        self.found.pop_front()
    }
}
