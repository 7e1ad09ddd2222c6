//! Tells the two file formats apart, and reads the frames of the older one.

use std::io::Read;

use pcap_file::pcap::{PcapParseError, PcapParser, PcapTsResolution};

use super::input::Input;
use super::link::{self, Link};
use super::pcapng::{self, Section};
use super::{Fault, Stamp};

const FILE_HEADER: usize = 24;
const RECORD_HEADER: usize = 16;

pub struct Frame<'a> {
    pub stamp: Stamp,
    pub interface: u32,
    pub link_type: u16,
    pub bytes: &'a [u8],
    /// Its length before the snap length cut it.
    pub original_len: usize,
}

enum Format {
    /// The parser is there once the file header has been read.
    Pcap(Option<PcapParser>),
    Pcapng(Section),
}

pub struct Container<R> {
    input: Input<R>,
    format: Format,
}

impl<R: Read> Container<R> {
    pub fn open(reader: R) -> Result<Self, Fault> {
        let mut input = Input::new(reader);
        input.fill(4)?;
        let refuse = |cause: &str| Err(Fault(cause.to_owned()));
        let format = match input.record() {
            [0xA1, 0xB2, 0xC3, 0xD4] | [0xD4, 0xC3, 0xB2, 0xA1] => Format::Pcap(None),
            [0xA1, 0xB2, 0x3C, 0x4D] | [0x4D, 0x3C, 0xB2, 0xA1] => Format::Pcap(None),
            start if start == pcapng::SECTION.to_be_bytes() => Format::Pcapng(Section::default()),
            [] => return refuse("the file is empty: it ends at byte 0"),
            [0x1F, 0x8B, ..] => return refuse("byte 0 starts a gzip file: unpack it first"),
            _ => return refuse("not a capture: byte 0 starts neither a pcap nor a pcapng header"),
        };
        Ok(Container { input, format })
    }

    /// The next frame, which is to have this number.
    pub fn next_frame(&mut self, number: u64) -> Result<Option<Frame<'_>>, Fault> {
        let parser = match &mut self.format {
            Format::Pcapng(section) => return section.next_frame(&mut self.input, number),
            Format::Pcap(Some(parser)) => parser,
            Format::Pcap(unread) => unread.insert(read_header(&mut self.input)?),
        };
        match self.input.advance()? {
            true => read_record(&mut self.input, parser, number).map(Some),
            false => Ok(None),
        }
    }
}

/// The field's upper half describes the FCS.
fn link_type(parser: &PcapParser) -> u16 {
    u32::from(parser.header().datalink) as u16
}

fn read_header(input: &mut Input<impl Read>) -> Result<PcapParser, Fault> {
    let header = input.require(FILE_HEADER, || "the file header".to_owned())?;
    let parsed = PcapParser::new(header).map(|(_, parser)| parser);
    let parser = parsed.map_err(|error| input.damaged(&error.to_string()))?;
    match Link::of(link_type(&parser)) {
        Some(_) => Ok(parser),
        None => Err(link::unsupported(link_type(&parser), "byte 20")),
    }
}

fn read_record<'a>(
    input: &'a mut Input<impl Read>,
    parser: &PcapParser,
    number: u64,
) -> Result<Frame<'a>, Fault> {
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
