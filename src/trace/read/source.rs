//! A file's bytes, unpacked if they are gzip.

use std::io::{self, Chain, Cursor, Read, Take};

use flate2::read::MultiGzDecoder;

use crate::trace::{Error, limits};

/// The input with the bytes that were looked at put back.
type Input<'a> = Chain<Cursor<Vec<u8>>, &'a mut dyn Read>;

pub enum Source<'a> {
    Plain(Input<'a>),
    /// The `Take` only counts the packed bytes.
    Gzip(Box<MultiGzDecoder<Take<Input<'a>>>>, u64),
}

const UNSUPPORTED: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"),
    (b"\xD0\xCF\x11\xE0", "a workbook; save the sheet as CSV"),
    (b"BZh9", "packed with bzip2; unpack it, or use gzip"),
    (b"\xFD7zX", "packed with xz; unpack it, or use gzip"),
    (b"\x28\xB5\x2F\xFD", "packed with zstd; unpack it, or use gzip"),
    (b"PAR1", "a Parquet table; write XML or CSV instead"),
];

impl<'a> Source<'a> {
    pub fn new(input: &'a mut dyn Read) -> Result<Source<'a>, Error> {
        let mut magic = Vec::new();
        input.take(4).read_to_end(&mut magic).map_err(unreadable)?;
        if let Some((_, what)) = UNSUPPORTED.iter().find(|(start, _)| magic == *start) {
            return Err(Error::new(format!("the file is {what}")));
        }
        let packed = magic.starts_with(b"\x1F\x8B");
        let input = Cursor::new(magic).chain(input);
        Ok(match packed {
            true => Source::Gzip(Box::new(MultiGzDecoder::new(input.take(u64::MAX))), 0),
            false => Source::Plain(input),
        })
    }

    /// Appends `count` bytes, or fewer at the end of the file. Returns whether it has ended.
    pub fn fill(&mut self, buffer: &mut Vec<u8>, count: u64) -> Result<bool, Error> {
        let got = match self {
            Source::Plain(input) => input.take(count).read_to_end(buffer).map_err(unreadable)?,
            Source::Gzip(input, unpacked) => {
                let got = input.take(count).read_to_end(buffer).map_err(damaged)?;
                *unpacked += got as u64;
                check_unpacked(u64::MAX - input.get_ref().limit(), *unpacked)?;
                got
            }
        };
        Ok((got as u64) < count)
    }
}

fn check_unpacked(packed: u64, unpacked: u64) -> Result<(), Error> {
    let limit = if unpacked > limits::UNPACKED_BYTES {
        format!("{} GiB", limits::UNPACKED_BYTES >> 30)
    } else if unpacked > limits::UNPACK_GRACE_BYTES.max(packed * limits::UNPACK_RATIO) {
        format!("{} times its size", limits::UNPACK_RATIO)
    } else {
        return Ok(());
    };
    Err(Error::new(format!("the file unpacks to more than the limit of {limit}")))
}

pub fn unreadable(error: io::Error) -> Error {
    Error::new(format!("cannot read the file: {error}"))
}

fn damaged(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::new("the gzip data is cut off"),
        _ => Error::new(format!("the gzip data is damaged: {error}")),
    }
}
