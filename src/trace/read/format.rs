//! Tells a file's format from its first lines.

use super::columns::{self, Expected, Header, Maker};
use super::numbers::{self, Bare};
use super::options::ReadOptions;
use super::table::{self, Line, Verdict};
use super::text::Text;
use super::{ns2, ns3_log, xml};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;

pub enum Format {
    Fcd,
    Gpx,
    Table(Box<Header>),
    Ns2 { is_from_setdest: bool },
    Ns3Log,
    Bare(Bare),
    Empty,
}

impl Format {
    pub fn name(&self) -> &'static str {
        match self {
            Format::Fcd => "sumo-fcd-xml",
            Format::Gpx => "gpx",
            Format::Table(header) if header.maker == Maker::Sumo => "sumo-fcd-csv",
            Format::Table(header) if header.maker == Maker::GeoLife => "geolife",
            Format::Table(_) | Format::Empty => "csv",
            Format::Ns2 { .. } => "ns2",
            Format::Ns3Log => "ns3-log",
            Format::Bare(Bare::BonnMotion { .. }) => "bonnmotion",
            Format::Bare(Bare::TheOne) => "the-one",
        }
    }

    /// Whether a file that is cut off is always noticed.
    pub fn has_end_mark(&self) -> bool {
        matches!(self, Format::Fcd | Format::Gpx)
    }
}

/// Takes the comments, titles and header from `text`, and leaves the data.
pub fn detect(text: &mut Text, options: &ReadOptions, is_in_folder: bool) -> Result<Format, Error> {
    if text.peek()? == Some(b'<') {
        return Ok(if xml::has_root(text.look_ahead(), "gpx") { Format::Gpx } else { Format::Fcd });
    }
    let expected = Expected { naming: options.columns(), is_in_folder };
    let table = |verdict: Verdict<Header>| verdict.map(|header| Format::Table(Box::new(header)));
    let (mut has_z, mut is_from_setdest, mut is_geolife) = (false, false, false);
    let examine = |line: Line, text: &mut Text| {
        let trimmed = line.text.trim();
        if line.is_comment {
            has_z |= trimmed.eq_ignore_ascii_case("3D");
            is_from_setdest |= trimmed.starts_with("nodes:") && trimmed.contains("max x");
            if options.reading().is_some() {
                return Ok(Verdict::Other);
            }
        } else if ns2::recognises(trimmed) {
            return Ok(Verdict::FirstRow(Format::Ns2 { is_from_setdest }));
        } else if ns3_log::recognises(trimmed) {
            return Ok(Verdict::FirstRow(Format::Ns3Log));
        } else if line.is_first && expected.naming.is_none() && numbers::recognises(trimmed) {
            let bare = numbers::tell(text.look_ahead(), has_z, options.reading())?;
            return Ok(Verdict::FirstRow(Format::Bare(bare)));
        }
        is_geolife |=
            line.is_first && trimmed.to_ascii_lowercase().starts_with("geolife trajectory");
        match is_geolife && expected.naming.is_none() {
            true => columns::of_geolife(line.text).map(table),
            false => columns::examine(line.text, &expected).map(table),
        }
    };
    Ok(table::find_start(text, examine, unknown)?.unwrap_or(Format::Empty))
}

fn unknown(line: &str) -> Error {
    Error::new(format!(
        "{} does not begin a trace: expected SUMO FCD, GPX, GeoLife, ns-2, ns-3 or BonnMotion movement, or a \
         table with the header time,id,x,y; for a table without one, name its columns in order, as \
         in columns=id,time,lon,lat",
        quoted(line)
    ))
}

/// Reports what the text itself leaves in doubt, once it has all been read.
pub fn note_text(text: &Text, has_end_mark: bool, builder: &mut Builder) -> Result<(), Error> {
    if text.ended_mid_line() && !has_end_mark {
        let fault = Error::new(format!("line {} has no line break", text.last_line()));
        builder.warnings.doubt("end", fault, "is the file cut off?")?;
    }
    if text.guessed_encoding() && builder.tracks.iter().any(|track| !track.id().is_ascii()) {
        text.note_encoding(&mut builder.warnings);
    }
    Ok(())
}
