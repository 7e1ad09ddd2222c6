//! Tells a file's format from its first lines.

use super::columns::{self, Candidate, Header};
use super::text::Text;
use super::{bonnmotion, ns2};
use crate::trace::Error;
use crate::trace::error::quoted;

/// How many lines of title may come before the data. Comments do not count.
const TITLE_LINES: usize = 20;
/// How many comments are tried as a header, which is too slow to do without end.
const HEADER_COMMENTS: usize = 100;

pub enum Format {
    Xml,
    Table(Box<Header>),
    /// With the first line, which has been taken from the text.
    Ns2(String),
    BonnMotion {
        line: String,
        has_z: bool,
    },
}

impl Format {
    pub fn name(&self) -> &'static str {
        match self {
            Format::Xml => "sumo-fcd-xml",
            Format::Table(header) if header.is_sumo => "sumo-fcd-csv",
            Format::Table(_) => "csv",
            Format::Ns2(_) => "ns2",
            Format::BonnMotion { .. } => "bonnmotion",
        }
    }
}

pub fn detect(text: &mut Text) -> Result<Format, Error> {
    if text.peek()? == Some(b'<') {
        return Ok(Format::Xml);
    }
    let mut line = String::new();
    let mut has_z = false;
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
        if let Some(comment) = trimmed.strip_prefix('#') {
            has_z |= comment.trim().eq_ignore_ascii_case("3D");
            comments += 1;
            if comments <= HEADER_COMMENTS {
                commented_header = columns::examine(comment.trim()).ok();
            }
        } else if ns2::recognises(trimmed) {
            return Ok(Format::Ns2(line));
        } else if titles == 0 && bonnmotion::recognises(trimmed) {
            return Ok(Format::BonnMotion { line, has_z });
        } else if !trimmed.is_empty() {
            titles += 1;
            let number = text.last_line();
            match columns::examine(&line).map_err(|error| error.at_line(number))? {
                Candidate::Header(header) => return Ok(Format::Table(header)),
                Candidate::Lacking(names) => complaint = Some(lacking(&names).at_line(number)),
                Candidate::Other => {
                    complaint.get_or_insert_with(|| unknown(trimmed).at_line(number));
                }
            }
        }
    }
    Err(complaint.unwrap_or_else(|| Error::new("the file is empty").at_line(text.last_line())))
}

fn lacking(names: &str) -> Error {
    Error::new(format!("the header lacks {names}; a table needs the columns time, id, x and y"))
}

fn unknown(line: &str) -> Error {
    Error::new(format!(
        "{} does not begin a trace: expected SUMO FCD, ns-2 or BonnMotion movement, or a table \
         with the header time,id,x,y",
        quoted(line)
    ))
}
