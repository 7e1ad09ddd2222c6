//! The frames of a pcapng file.
//!
//! The `pcap-file` crate gives up on a whole file over an interface name that is not UTF-8 or a
//! resolution finer than a nanosecond, and keeps every option of every interface in memory.

use std::io::Read;

use super::error::Error;
use super::frame::{Frame, Stamp};
use super::input::Input;

pub const SECTION: u32 = 0x0A0D_0D0A;
const INTERFACE: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;

const END_OF_OPTIONS: u16 = 0;
const TS_RESOLUTION: u16 = 9;
const TS_OFFSET: u16 = 14;

/// A block's type and its length, which stands at both ends.
const FRAMING: usize = 12;
const MOST_INTERFACES: usize = 1 << 16;
const TOO_SHORT: &str = "the block is too short for its contents";

struct Interface {
    link_type: u16,
    snap_len: u32,
    ticks_per_second: f64,
    offset_s: f64,
}

/// Reads numbers in a section's byte order.
#[derive(Clone, Copy, Default)]
struct Order {
    little: bool,
}

impl Order {
    fn big_endian<const N: usize>(self, bytes: &[u8], at: usize) -> Result<[u8; N], &'static str> {
        let mut field = *bytes.get(at..).and_then(<[u8]>::first_chunk).ok_or(TOO_SHORT)?;
        if self.little {
            field.reverse();
        }
        Ok(field)
    }

    fn u16(self, bytes: &[u8], at: usize) -> Result<u16, &'static str> {
        self.big_endian(bytes, at).map(u16::from_be_bytes)
    }

    fn u32(self, bytes: &[u8], at: usize) -> Result<u32, &'static str> {
        self.big_endian(bytes, at).map(u32::from_be_bytes)
    }
}

/// What the blocks so far have said about those that follow.
#[derive(Default)]
pub struct Section {
    order: Order,
    interfaces: Vec<Interface>,
    /// Whether a block has been read. Before that, the input stands inside the first one, whose
    /// type was read to tell the format.
    started: bool,
}

impl Section {
    pub fn next_frame<'a>(
        &mut self,
        input: &'a mut Input<impl Read>,
        number: u64,
    ) -> Result<Option<Frame<'a>>, Error> {
        loop {
            if std::mem::replace(&mut self.started, true) && !input.advance()? {
                return Ok(None);
            }
            let kind = self.read_block(input, number)?;
            if is_packet(kind) {
                let frame = self.frame(kind, body(input.record()), number);
                return frame
                    .map(Some)
                    .map_err(|cause| input.damaged(&format!("frame {number}: {cause}")));
            }
            self.describe(kind, body(input.record())).map_err(|cause| input.damaged(cause))?;
        }
    }

    /// Makes a whole block the input's record, and gives its type.
    fn read_block(&mut self, input: &mut Input<impl Read>, number: u64) -> Result<u32, Error> {
        let block = || format!("the block before frame {number}");
        input.fill(4)?;
        let is_frame = self.order.u32(input.record(), 0).is_ok_and(is_packet);
        let what = || if is_frame { format!("frame {number}") } else { block() };
        let head = self.head(input.require(FRAMING, what)?);
        let (kind, len) = head.map_err(|cause| input.damaged(cause))?;
        match self.order.u32(input.require(len as usize, what)?, len as usize - 4) == Ok(len) {
            true => Ok(kind),
            false => Err(input.damaged(&format!("the two lengths of {} differ", what()))),
        }
    }

    /// A block's type and length. A section header sets the byte order of its own length.
    fn head(&mut self, block: &[u8]) -> Result<(u32, u32), &'static str> {
        let kind = self.order.u32(block, 0)?;
        if kind == SECTION {
            self.order.little = match Order::default().u32(block, 8)? {
                0x1A2B_3C4D => false,
                0x4D3C_2B1A => true,
                _ => return Err("the section header has no byte-order mark"),
            };
        }
        match self.order.u32(block, 4)? {
            len if len as usize >= FRAMING && len.is_multiple_of(4) => Ok((kind, len)),
            _ => Err("the block's length is below 12 or no multiple of 4"),
        }
    }

    fn describe(&mut self, kind: u32, body: &[u8]) -> Result<(), &'static str> {
        match kind {
            SECTION if self.order.u16(body, 4)? != 1 => return Err("the pcapng version is not 1"),
            SECTION => self.interfaces.clear(),
            INTERFACE if self.interfaces.len() == MOST_INTERFACES => {
                return Err("the section has more than 65536 interfaces");
            }
            INTERFACE => self.interfaces.push(self.interface(body)?),
            _ => {}
        }
        Ok(())
    }

    fn interface(&self, body: &[u8]) -> Result<Interface, &'static str> {
        let order = self.order;
        let (link_type, snap_len) = (order.u16(body, 0)?, order.u32(body, 4)?);
        let mut interface = Interface { link_type, snap_len, ticks_per_second: 1e6, offset_s: 0.0 };
        let mut at = 8;
        while at < body.len() && order.u16(body, at)? != END_OF_OPTIONS {
            let len = usize::from(order.u16(body, at + 2)?);
            let value = body.get(at + 4..at + 4 + len).ok_or(TOO_SHORT)?;
            match (order.u16(body, at)?, value) {
                (TS_RESOLUTION, &[resolution]) => {
                    let base: f64 = if resolution & 0x80 == 0 { 10.0 } else { 2.0 };
                    interface.ticks_per_second = base.powi((resolution & 0x7F).into());
                }
                (TS_OFFSET, _) => {
                    interface.offset_s = i64::from_be_bytes(order.big_endian(value, 0)?) as f64;
                }
                _ => {}
            }
            at += 4 + len.next_multiple_of(4);
        }
        Ok(interface)
    }

    fn frame<'a>(&self, kind: u32, body: &'a [u8], number: u64) -> Result<Frame<'a>, &'static str> {
        let word = |at| self.order.u32(body, at);
        let id = match kind {
            SIMPLE_PACKET => 0,
            OBSOLETE_PACKET => self.order.u16(body, 0)?.into(),
            _ => word(0)?,
        };
        let interface = self.interfaces.get(id as usize).ok_or("its interface is not described")?;
        let (time, start, len, original_len) = if kind == SIMPLE_PACKET {
            let snap_len = if interface.snap_len == 0 { u32::MAX } else { interface.snap_len };
            (None, 4, word(0)?.min(snap_len), word(0)?)
        } else {
            let ticks = u64::from(word(4)?) << 32 | u64::from(word(8)?);
            let time = ticks as f64 / interface.ticks_per_second + interface.offset_s;
            (Some(time), 20, word(12)?, word(16)?)
        };
        Ok(Frame {
            stamp: Stamp { frame: number, time },
            interface: id,
            link_type: interface.link_type,
            bytes: body[start..].get(..len as usize).ok_or(TOO_SHORT)?,
            original_len: original_len as usize,
        })
    }
}

fn is_packet(kind: u32) -> bool {
    matches!(kind, OBSOLETE_PACKET | SIMPLE_PACKET | ENHANCED_PACKET)
}

fn body(block: &[u8]) -> &[u8] {
    &block[8..block.len() - 4]
}
