//! Tells the two file formats apart.

use std::io::Read;

use pcap_file::pcap::PcapParser;

use super::error::Error;
use super::frame::Frame;
use super::input::Input;
use super::pcap;
use super::pcapng::{self, Section};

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
    pub fn open(reader: R) -> Result<Self, Error> {
        let mut input = Input::new(reader);
        input.fill(4)?;
        let refuse = |cause: &str| Err(Error(cause.to_owned()));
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
    pub fn next_frame(&mut self, number: u64) -> Result<Option<Frame<'_>>, Error> {
        let parser = match &mut self.format {
            Format::Pcapng(section) => return section.next_frame(&mut self.input, number),
            Format::Pcap(Some(parser)) => parser,
            Format::Pcap(unread) => unread.insert(pcap::read_header(&mut self.input)?),
        };
        match self.input.advance()? {
            true => pcap::read_record(&mut self.input, parser, number).map(Some),
            false => Ok(None),
        }
    }
}
