//! Reads a mobility file or a folder of them, whatever the format. Only the samples are kept.

use std::io::Read;
use std::path::Path;

use super::degrees::{self, Clues};
use super::files::{Disk, Files, with_file};
use super::format::{self, Format, note_text};
use super::headings::{self, Scope};
use super::numbers::Bare;
use super::options::{Coordinates, ReadOptions};
use super::sampled::{Absence, Sampled};
use super::source::unreadable;
use super::text::Text;
use super::{bonnmotion, checks, fcd, folder, gpx, ns2, ns3_log, tabular, the_one};
use crate::trace::builder::Builder;
use crate::trace::warnings::Warnings;
use crate::trace::{Error, Trace};

impl Trace {
    /// Reads a mobility file, telling its format from its content, or a folder with a table or a GPX file for each node.
    ///
    /// # Errors
    /// If the file cannot be read, is not a trace, is damaged or empty, or is beyond a limit.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Trace, Error> {
        Trace::open_from(&Disk, path.as_ref(), options)
    }

    /// Like [`Trace::open`], with every file taken from `files`.
    pub(crate) fn open_from(
        files: &dyn Files,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<Trace, Error> {
        let Some(members) = files.list(path).map_err(|error| unreadable(error).in_file(path))?
        else {
            return with_file(files, path, |file| read(file, files, options));
        };
        let mut builder = builder_for(options);
        let read = refuse_unused(options, None)
            .and_then(|()| folder::read(files, &members, &mut builder, options));
        read.and_then(|format| finish(builder, format)).map_err(|error| error.in_file(path))
    }

    /// Like [`Trace::open`], from a stream, which needs no buffer of its own.
    ///
    /// # Errors
    /// As for [`Trace::open`].
    pub fn read(mut input: impl Read, options: &ReadOptions) -> Result<Trace, Error> {
        read(&mut input, &Disk, options)
    }
}

fn builder_for(options: &ReadOptions) -> Builder {
    let mut builder = Builder::new(options.sample_limit());
    builder.warnings = Warnings::new(options.is_strict());
    builder
}

fn read(input: &mut dyn Read, files: &dyn Files, options: &ReadOptions) -> Result<Trace, Error> {
    let mut text = Text::new(input, options.encoding())?;
    let mut builder = builder_for(options);
    let format = format::detect(&mut text, options, false)?;
    refuse_unused(options, Some(&format))?;
    let (name, has_end_mark) = (format.name(), format.has_end_mark());
    let clues = |speaks_of_degrees| Clues { trusts_speeds: true, speaks_of_degrees };
    match format {
        Format::Empty => return Err(Error::new("the file is empty").at_line(text.last_line())),
        Format::Fcd => {
            let hinted = fcd::read(&mut text, &mut builder, options)?;
            degrees::resolve(&mut builder, options, None, clues(hinted))?;
            headings::check(&mut builder, Scope::File)?;
        }
        Format::Gpx => {
            let mut rows = Sampled::new(&mut builder, Absence::MissedBeat, options);
            let claims = gpx::read(&mut text, None, &mut rows)?;
            rows.finish()?;
            checks::run(&mut builder, &claims, options)?;
        }
        Format::Table(header) => tabular::read(&mut text, *header, &mut builder, options)?,
        Format::Ns2 { is_from_setdest } => {
            ns2::read(&mut text, is_from_setdest, files, &mut builder, options)?
        }
        Format::Ns3Log => {
            ns3_log::read(&mut text, &mut builder)?;
            options.cut().apply(&mut builder, false)?;
        }
        Format::Bare(Bare::BonnMotion { has_z }) => {
            bonnmotion::read(&mut text, has_z, &mut builder)?;
            let in_degrees = degrees::resolve_waypoints(&mut builder, options)?;
            options.cut().apply(&mut builder, in_degrees)?;
        }
        Format::Bare(Bare::TheOne) => {
            the_one::read(&mut text, &mut builder, options)?;
            degrees::resolve(&mut builder, options, None, clues(false))?;
        }
    }
    note_text(&text, has_end_mark, &mut builder)?;
    finish(builder, name).map_err(|error| error.at_line(text.last_line()))
}

/// An option that would do nothing shows that the file is not what the user takes it for. A folder has
/// no one format.
fn refuse_unused(options: &ReadOptions, format: Option<&Format>) -> Result<(), Error> {
    let is_table = matches!(format, None | Some(Format::Table(_) | Format::Empty));
    let in_degrees = options.coordinates() == Some(Coordinates::Degrees);
    let unused = [
        (
            "activity",
            "ns-2 files",
            options.activity().is_some() && !matches!(format, Some(Format::Ns2 { .. })),
        ),
        ("columns", "tables", options.columns().is_some() && !is_table),
        ("frame_rate", "tables", options.frame_rate().is_some() && !is_table),
        (
            "format",
            "files of bare numbers",
            options.reading().is_some() && !matches!(format, Some(Format::Bare(_))),
        ),
        (
            "coordinates=degrees",
            "other formats",
            in_degrees && matches!(format, Some(Format::Ns3Log)),
        ),
    ];
    let Some((key, kind, _)) = unused.into_iter().find(|&(.., is_unused)| is_unused) else {
        return Ok(());
    };
    let name = format.map_or("a folder", Format::name);
    Err(Error::new(format!("{key} applies to {kind}, and this one is {name}")))
}

fn finish(mut builder: Builder, format: &'static str) -> Result<Trace, Error> {
    if builder.heights.differ() {
        builder.heights.report("heights", &mut builder.warnings);
    }
    let trace = builder.finish(format);
    match trace.tracks().is_empty() {
        true => Err(Error::new("the trace is empty: no node ever appears")),
        false => Ok(trace),
    }
}
