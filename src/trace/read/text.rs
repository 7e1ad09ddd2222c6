//! The one place where bytes become text: UTF-8 with `\n` line ends, whatever was saved.

use std::io::{self, BufRead, Read};
use std::str::Utf8Error;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::source::{Source, unreadable};
use super::value;
use crate::trace::warnings::Warnings;
use crate::trace::{Error, limits};

const CHUNK: u64 = 64 << 10;

pub struct Text<'a> {
    source: Source<'a>,
    raw: Vec<u8>,
    source_ended: bool,
    decoder: Decoder,
    /// Whether the text may yet turn out to be in a code page: nothing named its encoding, and it
    /// has been ASCII so far.
    undecided: bool,
    code_page: Option<&'static Encoding>,
    guessed: bool,
    after_return: bool,
    ready: Vec<u8>,
    taken: usize,
    /// Line breaks in the chunks before `ready`.
    breaks: u64,
    ends_line: bool,
    finished: bool,
    offset: u64,
    token_start: u64,
    most_bytes: u64,
    /// Waits until the good text before it has been taken, so that it gets the right line.
    pending: Option<Error>,
    failure: Option<Error>,
}

impl<'a> Text<'a> {
    pub fn new(input: &'a mut dyn Read, named: Option<&'static Encoding>) -> Result<Self, Error> {
        let mut source = Source::new(input)?;
        let mut raw = Vec::new();
        let filled = source.fill(&mut raw, CHUNK);
        let marked = Encoding::for_bom(&raw).map(|(encoding, _)| encoding);
        let encoding = marked.or(named).or_else(|| evident_encoding(&raw));
        Ok(Text {
            source,
            raw,
            source_ended: matches!(filled, Ok(true)),
            decoder: encoding.unwrap_or(UTF_8).new_decoder_with_bom_removal(),
            undecided: encoding.is_none(),
            code_page: None,
            guessed: false,
            after_return: false,
            ready: Vec::new(),
            taken: 0,
            breaks: 0,
            ends_line: true,
            finished: false,
            offset: 0,
            token_start: 0,
            most_bytes: u64::MAX,
            pending: filled.err(),
            failure: None,
        })
    }

    /// The line of the next byte. This scans a chunk, so it is for messages only.
    pub fn line(&self) -> u64 {
        self.breaks + count_breaks(&self.ready[..self.taken]) + 1
    }

    /// The line of the byte that was taken last.
    pub fn last_line(&self) -> u64 {
        let last = self.ready[..self.taken].last();
        let after_break = last.map_or(self.ends_line, |&byte| byte == b'\n');
        (self.line() - u64::from(after_break)).max(1)
    }

    /// Refuses a text that is longer than this.
    pub fn limit_to(&mut self, bytes: u64) {
        self.most_bytes = bytes;
    }

    /// Names the code page to take, in place of Windows-1252, if the text turns out not to be UTF-8.
    pub fn fall_back_on(&mut self, code_page: Option<&'static Encoding>) {
        self.code_page = code_page.filter(|page| page.is_ascii_compatible() && *page != UTF_8);
    }

    /// Says that a line, row or tag begins. Each may only be so long.
    pub fn start_token(&mut self) {
        self.token_start = self.offset;
    }

    /// Whether the text was taken to be Windows-1252 because it is not UTF-8.
    pub fn guessed_encoding(&self) -> bool {
        self.guessed
    }

    /// Reports that guess, if it was made.
    pub fn note_encoding(&self, warnings: &mut Warnings) {
        if self.guessed {
            let warning = "the file is not UTF-8 and was read as Windows-1252; set encoding if ids look wrong";
            warnings.add("encoding", || warning.into());
        }
    }

    /// Whether all text has been taken and its last line had no line break.
    pub fn ended_mid_line(&self) -> bool {
        self.finished && self.taken == self.ready.len() && !self.ends_line
    }

    /// The cause of an `io::Error` from this reader, which parsers cannot hand through.
    pub fn failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    /// Replaces `line` with the next line. Returns false at the end.
    pub fn next_line(&mut self, line: &mut String) -> Result<bool, Error> {
        self.start_token();
        self.next_line_of_token(line)
    }

    /// Like [`Text::next_line`], for a line that goes on with the row before it.
    pub fn next_line_of_token(&mut self, line: &mut String) -> Result<bool, Error> {
        line.clear();
        let read = self.read_line(line);
        Ok(read.map_err(|error| self.failure().unwrap_or_else(|| unreadable(error)))? > 0)
    }

    /// Visits all remaining lines, trimmed. An error gets its line.
    pub fn each_line(
        &mut self,
        mut visit: impl FnMut(&str) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut line = String::new();
        while self.next_line(&mut line)? {
            visit(line.trim()).map_err(|error| error.at_line(self.last_line()))?;
        }
        Ok(())
    }

    /// Makes `line`, which was taken last, the next again.
    pub fn put_back(&mut self, line: &str) {
        self.breaks = self.line() - 1 - count_breaks(line.as_bytes());
        self.ready.splice(..self.taken, line.bytes());
        self.taken = 0;
        self.offset -= line.len() as u64;
        self.start_token();
    }

    /// About a chunk of what comes next, without taking it. It is whole lines, unless the first is
    /// longer than that.
    pub fn look_ahead(&mut self) -> &str {
        while self.ready.len() - self.taken < CHUNK as usize
            && !self.finished
            && (self.pending.is_none() || !self.raw.is_empty())
        {
            let (mut earlier, taken) = (std::mem::take(&mut self.ready), self.taken);
            self.next_chunk();
            earlier.append(&mut self.ready);
            (self.ready, self.taken) = (earlier, taken);
        }
        let ahead = self.ready[self.taken..].utf8_chunks().next().map_or("", |text| text.valid());
        match ahead.rfind('\n') {
            Some(end) if !self.finished => &ahead[..=end],
            _ => ahead,
        }
    }

    /// Whether [`Text::look_ahead`] has shown all that is left.
    pub fn is_all_ahead(&self) -> bool {
        self.finished
    }

    /// Skips spaces and line breaks, and returns the byte after them. A tab may delimit a column.
    pub fn peek(&mut self) -> Result<Option<u8>, Error> {
        loop {
            self.prepare()?;
            match self.ready.get(self.taken) {
                Some(byte) if byte.is_ascii_whitespace() && *byte != b'\t' => self.consume(1),
                next => return Ok(next.copied()),
            }
        }
    }

    fn prepare(&mut self) -> Result<(), Error> {
        if self.offset - self.token_start > limits::TOKEN_BYTES {
            return Err(value::too_long().at_line(self.line()));
        }
        if self.offset > self.most_bytes {
            let cause =
                format!("the file is longer than the limit of {} MiB", self.most_bytes >> 20);
            return Err(Error::new(cause).at_line(self.line()));
        }
        while self.taken == self.ready.len() && !self.finished {
            if let Some(error) = self.pending.clone().filter(|_| self.raw.is_empty()) {
                return Err(error.at_line(self.line()));
            }
            self.breaks += count_breaks(&self.ready);
            self.next_chunk();
        }
        Ok(())
    }

    /// Replaces `ready`.
    fn next_chunk(&mut self) {
        if self.raw.is_empty() {
            match self.source.fill(&mut self.raw, CHUNK) {
                Ok(ended) => self.source_ended = ended,
                Err(error) => self.pending = Some(error),
            }
        }
        self.decode();
        self.unify_line_ends();
        self.ends_line = self.ready.last().map_or(self.ends_line, |&last| last == b'\n');
        self.finished = self.source_ended && self.pending.is_none();
    }

    /// Turns all of `raw` into `ready`.
    fn decode(&mut self) {
        if self.undecided && !self.raw.is_ascii() {
            self.decide();
        }
        // No encoding needs more than three bytes for each of its own, and a few held over.
        self.ready.resize(3 * self.raw.len() + 16, 0);
        let (result, _, written) = self.decoder.decode_to_utf8_without_replacement(
            &self.raw,
            &mut self.ready,
            self.source_ended,
        );
        self.ready.truncate(written);
        self.raw.clear();
        self.taken = 0;
        if self.ready.contains(&0) {
            self.ready.truncate(self.ready.iter().take_while(|&&byte| byte != 0).count());
            self.pending = Some(Error::new(
                "the file has zero bytes: it is damaged, or is not text in UTF-8, UTF-16 or a \
                 code page",
            ));
        } else if result != DecoderResult::InputEmpty {
            self.pending = Some(Error::new(format!(
                "the text is not valid {}: it is cut off or damaged, or encoding must be set",
                self.decoder.encoding().name()
            )));
        }
    }

    /// Chooses between UTF-8 and a code page at the first bytes that are not ASCII.
    fn decide(&mut self) {
        self.undecided = false;
        // A chunk's last byte alone would look like the start of a UTF-8 character.
        if !self.source_ended && self.pending.is_none() {
            match self.source.fill(&mut self.raw, 4) {
                Ok(ended) => self.source_ended = ended,
                Err(error) => self.pending = Some(error),
            }
        }
        // A bad byte after good UTF-8 is damage, and is reported as such.
        let fails_at_once = |error: Utf8Error| {
            error.error_len().is_some() && self.raw[..error.valid_up_to()].is_ascii()
        };
        if str::from_utf8(&self.raw).is_err_and(fails_at_once) {
            self.decoder =
                self.code_page.unwrap_or(WINDOWS_1252).new_decoder_without_bom_handling();
            self.guessed = self.code_page.is_none();
        }
    }

    fn unify_line_ends(&mut self) {
        if self.after_return || self.ready.contains(&b'\r') {
            self.ready.retain_mut(|byte| {
                let keep = !(self.after_return && *byte == b'\n');
                self.after_return = *byte == b'\r';
                if self.after_return {
                    *byte = b'\n';
                }
                keep
            });
        }
    }
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Err(error) = self.prepare() {
            self.failure = Some(error);
            return Err(io::ErrorKind::Other.into());
        }
        Ok(&self.ready[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
        self.offset += count as u64;
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

fn count_breaks(text: &[u8]) -> u64 {
    text.iter().filter(|&&byte| byte == b'\n').count() as u64
}

/// UTF-16 by its zero bytes, or the code page that an XML declaration names. A declaration of
/// UTF-8 proves nothing: editors leave it in place whatever they save.
fn evident_encoding(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=255, 0, 1..=255, 0, ..] => return Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => return Some(UTF_16BE),
        _ => {}
    }
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
    (encoding != UTF_8 && encoding.is_ascii_compatible()).then_some(encoding)
}
