//! The frames of a pcap file.

use std::io::Read;

use pcap_file::pcap::{PcapParseError, PcapParser, PcapTsResolution};

use super::error::Error;
use super::frame::{Frame, Stamp};
use super::input::Input;
use super::link::{self, Link};

const FILE_HEADER: usize = 24;
const RECORD_HEADER: usize = 16;

/// The lower half of its field. The upper half describes the frame check sequence (FCS).
fn link_type(parser: &PcapParser) -> u16 {
    u32::from(parser.header().datalink) as u16
}

pub fn read_header(input: &mut Input<impl Read>) -> Result<PcapParser, Error> {
    let header = input.require(FILE_HEADER, || "the file header".to_owned())?;
    let parsed = PcapParser::new(header).map(|(_, parser)| parser);
    let parser = parsed.map_err(|error| input.damaged(&error.to_string()))?;
    match Link::of(link_type(&parser)) {
        Some(_) => Ok(parser),
        None => Err(link::unsupported(link_type(&parser), "byte 20")),
    }
}

pub fn read_record<'a>(
    input: &'a mut Input<impl Read>,
    parser: &PcapParser,
    number: u64,
) -> Result<Frame<'a>, Error> {
    let what = || format!("frame {number}");
    // The raw form, because the checked one refuses frames that exceed the stated snap length,
    // which Wireshark reads.
    let len = match parser.next_raw_packet(input.require(RECORD_HEADER, what)?) {
        Err(PcapParseError::IncompleteBuffer(len, _)) => len,
        _ => 0,
    };
    input.require(RECORD_HEADER.saturating_add(len), what)?;
    let (_, record) = parser
        .next_raw_packet(input.record())
        .map_err(|error| input.damaged(&error.to_string()))?;
    let per_second = match parser.header().ts_resolution {
        PcapTsResolution::MicroSecond => 1_000_000,
        PcapTsResolution::NanoSecond => 1_000_000_000,
    };
    let ticks = u64::from(record.ts_sec) * per_second + u64::from(record.ts_frac);
    Ok(Frame {
        stamp: Stamp { frame: number, time: Some(ticks as f64 / per_second as f64) },
        interface: 0,
        link_type: link_type(parser),
        bytes: &input.record()[RECORD_HEADER..],
        original_len: record.orig_len as usize,
    })
}
