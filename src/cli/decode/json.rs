//! One JSON document, written as a stream with a message on each line.

use std::io::{self, Read, Seek, Write};

use serde_json::json;
use tempfile::SpooledTempFile;

use super::report::Report;
use crate::capture::{Malformed, Message, Summary};

/// Beyond this many bytes the list of malformed datagrams waits on disk.
const SPOOL_IN_MEMORY: usize = 1 << 20;

pub struct Document<W> {
    out: W,
    has_messages: bool,
    /// The entries of `malformed`, which follows the messages.
    spool: SpooledTempFile,
    /// How much of the spool is whole entries: a write may have failed halfway.
    spooled: u64,
}

impl<W: Write> Document<W> {
    pub fn start(mut out: W) -> io::Result<Self> {
        out.write_all(b"{\n  \"schema\": 1,\n  \"messages\": [")?;
        let spool = SpooledTempFile::new(SPOOL_IN_MEMORY);
        Ok(Document { out, has_messages: false, spool, spooled: 0 })
    }
}

fn separator(follows_another: bool) -> &'static str {
    if follows_another { ",\n    " } else { "\n    " }
}

impl<W: Write> Report for Document<W> {
    fn message(&mut self, message: Message) -> io::Result<()> {
        self.out.write_all(separator(self.has_messages).as_bytes())?;
        self.has_messages = true;
        self.out.write_all(message.into_json().as_bytes())
    }

    fn malformed(&mut self, malformed: &Malformed) -> io::Result<()> {
        let Malformed { stamp, source, cause, .. } = malformed;
        let entry =
            json!({"frame": stamp.frame, "time_s": stamp.time, "source": source, "cause": cause});
        let text = format!("{}{entry}", separator(self.spooled > 0));
        self.spool.write_all(text.as_bytes()).map_err(|error| {
            let frame = stamp.frame;
            io::Error::other(format!("frame {frame}: cannot write a temporary file: {error}"))
        })?;
        self.spooled += text.len() as u64;
        Ok(())
    }

    fn finish(&mut self, summary: &Summary, error: Option<&str>) -> io::Result<()> {
        self.out.write_all(b"\n  ],\n  \"malformed\": [")?;
        self.spool.rewind()?;
        io::copy(&mut (&mut self.spool).take(self.spooled), &mut self.out)?;
        self.out.write_all(b"\n  ]")?;
        let tally = summary.tally;
        let mut skipped = json!({
            "protected": tally.protected,
            "bad_fcs": tally.bad_fcs,
            "unsupported_link": tally.unsupported_link,
        });
        if tally.ipv6 > 0 {
            skipped["ipv6"] = json!(tally.ipv6);
        }
        let totals = [
            ("counts", json!(summary.counts)),
            ("frames", json!(tally.frames)),
            ("skipped", skipped),
            ("dialect_guesses", json!(summary.guesses)),
        ];
        let error = error.map(|error| ("error", json!(error)));
        for (key, value) in totals.into_iter().chain(error) {
            write!(self.out, ",\n  \"{key}\": {value}")?;
        }
        self.out.write_all(b"\n}\n")?;
        self.out.flush()
    }
}
