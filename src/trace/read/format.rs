//! Tells a file's format from its first lines.

use super::columns::{self, Candidate, Expected, Header};
use super::numbers::{self, Bare};
use super::options::ReadOptions;
use super::text::Text;
use super::{ns2, ns3_log};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;

/// How many lines of title may come before the data. Comments do not count.
const TITLE_LINES: usize = 20;
/// How many comments are tried as a header, which is too slow to do without end.
const HEADER_COMMENTS: usize = 100;

pub enum Format {
    Xml,
    Table(Box<Header>),
    Ns2 { is_from_setdest: bool },
    Ns3Log,
    Bare(Bare),
    Empty,
}

impl Format {
    pub fn name(&self) -> &'static str {
        match self {
            Format::Xml => "sumo-fcd-xml",
            Format::Table(header) if header.is_sumo => "sumo-fcd-csv",
            Format::Table(_) | Format::Empty => "csv",
            Format::Ns2 { .. } => "ns2",
            Format::Ns3Log => "ns3-log",
            Format::Bare(Bare::BonnMotion { .. }) => "bonnmotion",
            Format::Bare(Bare::TheOne) => "the-one",
        }
    }
}

/// Takes the comments, titles and header from `text`, and leaves the data.
pub fn detect(text: &mut Text, options: &ReadOptions, is_in_folder: bool) -> Result<Format, Error> {
    if text.peek()? == Some(b'<') {
        return Ok(Format::Xml);
    }
    let expected = Expected { naming: options.columns(), is_in_folder };
    let mut line = String::new();
    let (mut has_z, mut is_from_setdest) = (false, false);
    // NumPy writes a table's header as a comment, but so may any file describe itself.
    let mut commented_header = None;
    let (mut titles, mut comments) = (0, 0);
    let mut complaint = None;
    while titles <= TITLE_LINES {
        if let Some(Candidate::Header(header)) = commented_header.take()
            && text.peek()?.is_some_and(|byte| !matches!(byte, b'#' | b'$'))
        {
            return Ok(Format::Table(header));
        }
        if !text.next_line(&mut line)? {
            break;
        }
        let trimmed = line.trim();
        if let Some(comment) = trimmed.strip_prefix('#').map(str::trim) {
            has_z |= comment.eq_ignore_ascii_case("3D");
            is_from_setdest |= comment.starts_with("nodes:") && comment.contains("max x:");
            comments += 1;
            if comments <= HEADER_COMMENTS && options.reading().is_none() {
                commented_header = columns::examine(comment, &expected).ok();
            }
        } else if ns2::recognises(trimmed) {
            text.put_back(&line);
            return Ok(Format::Ns2 { is_from_setdest });
        } else if ns3_log::recognises(trimmed) {
            text.put_back(&line);
            return Ok(Format::Ns3Log);
        } else if titles == 0 && expected.naming.is_none() && numbers::recognises(trimmed) {
            text.put_back(&line);
            let bare = numbers::tell(text.look_ahead(), has_z, options.reading());
            return bare.map(Format::Bare).map_err(|error| error.at_line(text.line()));
        } else if !trimmed.is_empty() {
            titles += 1;
            let number = text.last_line();
            match columns::examine(&line, &expected).map_err(|error| error.at_line(number))? {
                Candidate::Header(header) => return Ok(Format::Table(header)),
                Candidate::FirstRow(header) => {
                    text.put_back(&line);
                    return Ok(Format::Table(header));
                }
                Candidate::Near(why)
                    if !complaint.as_ref().is_some_and(|&(_, is_near)| is_near) =>
                {
                    complaint = Some((Error::new(why).at_line(number), true));
                }
                _ => {
                    complaint.get_or_insert_with(|| (unknown(trimmed).at_line(number), false));
                }
            }
        }
    }
    complaint.map_or(Ok(Format::Empty), |(error, _)| Err(error))
}

fn unknown(line: &str) -> Error {
    Error::new(format!(
        "{} does not begin a trace: expected SUMO FCD, ns-2, ns-3 or BonnMotion movement, or a \
         table with the header time,id,x,y; for a table without one, name its columns in order, as \
         in columns=id,time,lon,lat",
        quoted(line)
    ))
}

/// Reports what the text itself leaves in doubt, once it has all been read.
pub fn note_text(text: &Text, format: &Format, builder: &mut Builder) -> Result<(), Error> {
    if text.ended_mid_line() && !matches!(format, Format::Xml) {
        let fault = Error::new(format!("line {} has no line break", text.last_line()));
        builder.warnings.doubt("end", fault, "is the file cut off?")?;
    }
    if text.guessed_encoding() && builder.tracks.iter().any(|track| !track.id().is_ascii()) {
        let warning = "the file is not UTF-8 and was read as Windows-1252; set encoding if ids \
                       look wrong";
        builder.warn("encoding", || warning.into());
    }
    Ok(())
}
