//! Mobility files. Each is read once from start to end, and only its samples are kept.

mod bonnmotion;
mod calendar;
mod clock;
mod columns;
mod cut;
mod decimal;
mod degrees;
mod fcd;
mod folder;
mod format;
mod graph;
mod ids;
mod names;
mod naming;
mod ns2;
mod ns3_log;
mod numbers;
mod options;
mod outliers;
mod placing;
mod polygons;
mod roadside;
mod sampled;
mod source;
mod speeds;
mod table;
mod text;
mod the_one;
mod value;
mod xml;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::builder::Builder;
use super::{Error, Trace};
#[allow(unused_imports, reason = "only layers behind other features name it")]
pub(crate) use folder::files_of;
use format::Format;
pub use graph::Graph;
use numbers::Bare;
pub use options::{ReadOptions, ReadSetting};
use text::Text;

/// Heights that differ by less than this many metres change no distance that matters.
const LEVEL: f64 = 1.0;

impl Trace {
    /// Reads a mobility file, telling its format from its content, or a folder with a table for each node.
    ///
    /// # Errors
    /// If the file cannot be read, is not a trace, is damaged or empty, or is beyond a limit.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Trace, Error> {
        let path = path.as_ref();
        if !path.is_dir() {
            return with_file(path, |file| read(file, options));
        }
        let mut builder = builder_for(options);
        let read =
            refuse_unused(options, None).and_then(|()| folder::read(path, &mut builder, options));
        read.and_then(|()| finish(builder, "csv")).map_err(|error| error.in_file(path))
    }

    /// Like [`Trace::open`], from a stream, which needs no buffer of its own.
    ///
    /// # Errors
    /// As for [`Trace::open`].
    pub fn read(mut input: impl Read, options: &ReadOptions) -> Result<Trace, Error> {
        read(&mut input, options)
    }
}

fn with_file<T>(path: &Path, read: impl FnOnce(&mut File) -> Result<T, Error>) -> Result<T, Error> {
    let file = File::open(path).map_err(source::unreadable);
    file.and_then(|mut file| read(&mut file)).map_err(|error| error.in_file(path))
}

fn builder_for(options: &ReadOptions) -> Builder {
    let mut builder = Builder::new(options.sample_limit());
    builder.warnings.strict = options.is_strict();
    builder
}

fn read(input: &mut dyn Read, options: &ReadOptions) -> Result<Trace, Error> {
    let mut text = Text::new(input, options.encoding())?;
    let mut builder = builder_for(options);
    let format = format::detect(&mut text, options, false)?;
    refuse_unused(options, Some(&format))?;
    match &format {
        Format::Empty => return Err(Error::new("the file is empty").at_line(text.last_line())),
        Format::Xml => {
            let hinted = fcd::read(&mut text, &mut builder, options)?;
            degrees::resolve(&mut builder, options, options.coordinates(), hinted)?;
        }
        Format::Table(header) => table::read(&mut text, header, &mut builder, options)?,
        &Format::Ns2 { is_from_setdest } => {
            ns2::read(&mut text, is_from_setdest, &mut builder, options)?
        }
        Format::Ns3Log => {
            ns3_log::read(&mut text, &mut builder)?;
            options.cut().apply(&mut builder, false)?;
        }
        &Format::Bare(Bare::BonnMotion { has_z }) => {
            bonnmotion::read(&mut text, has_z, &mut builder)?;
            let in_degrees = degrees::resolve_waypoints(&mut builder, options)?;
            options.cut().apply(&mut builder, in_degrees)?;
        }
        Format::Bare(Bare::TheOne) => {
            the_one::read(&mut text, &mut builder, options)?;
            degrees::resolve(&mut builder, options, options.coordinates(), false)?;
        }
    }
    note_text(&text, &format, &mut builder)?;
    finish(builder, format.name()).map_err(|error| error.at_line(text.last_line()))
}

/// An option that would do nothing shows that the file is not what the user takes it for. A folder has
/// no one format.
fn refuse_unused(options: &ReadOptions, format: Option<&Format>) -> Result<(), Error> {
    let is_table = matches!(format, None | Some(Format::Table(_) | Format::Empty));
    let in_degrees = options.coordinates() == Some(options::Coordinates::Degrees);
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

/// Reports what the text itself leaves in doubt, once it has all been read.
fn note_text(text: &Text, format: &Format, builder: &mut Builder) -> Result<(), Error> {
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

fn finish(mut builder: Builder, format: &'static str) -> Result<Trace, Error> {
    if let Some((low, high)) = builder.heights.filter(|(low, high)| high - low > LEVEL) {
        builder.warn("heights", || {
            format!(
                "heights from {low} to {high} were dropped: distances are measured on the ground"
            )
        });
    }
    let trace = builder.finish(format);
    match trace.tracks().is_empty() {
        true => Err(Error::new("the trace is empty: no node ever appears")),
        false => Ok(trace),
    }
}
