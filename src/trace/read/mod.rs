//! Mobility files. Each is read once from start to end, and only its samples are kept.

mod bonnmotion;
mod columns;
mod decimal;
mod degrees;
mod fcd;
mod format;
mod graph;
mod ns2;
mod options;
mod placing;
mod polygons;
mod roadside;
mod sampled;
mod source;
mod table;
mod text;
mod value;
mod xml;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::builder::Builder;
use super::{Error, Trace};
use format::Format;
pub use graph::Graph;
use options::Coordinates;
pub use options::{ReadOptions, ReadSetting};
use text::Text;

impl Trace {
    /// Reads a mobility file, telling its format from its content.
    ///
    /// # Errors
    /// If the file cannot be read, is not a trace, is damaged or empty, or is beyond a limit.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Trace, Error> {
        with_file(path.as_ref(), |file| read(file, options))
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

fn read(input: &mut dyn Read, options: &ReadOptions) -> Result<Trace, Error> {
    let mut text = Text::new(input, options.encoding())?;
    let mut builder = Builder::new(options.sample_limit());
    let format = format::detect(&mut text)?;
    let name = format.name();
    if options.activity().is_some() && !matches!(format, Format::Ns2(_)) {
        return Err(Error::new(format!("activity applies to ns-2 files, and this one is {name}")));
    }
    let has_end_tag = matches!(format, Format::Xml);
    match format {
        Format::Xml => fcd::read(&mut text, &mut builder, options)?,
        Format::Table(header) => table::read(&mut text, &header, &mut builder, options)?,
        Format::Ns2(line) => ns2::read(&mut text, line, &mut builder, options)?,
        Format::BonnMotion { line, has_z } => {
            bonnmotion::read(&mut text, line, has_z, &mut builder)?;
            degrees::resolve(
                &mut builder,
                options.coordinates().or(Some(Coordinates::Metres)),
                false,
            )?;
        }
    }
    if text.ended_mid_line() && !has_end_tag {
        let line = text.last_line();
        builder.warn("end", || format!("line {line} has no line break; is the file cut off?"));
    }
    if text.guessed_encoding() && builder.tracks.iter().any(|track| !track.id().is_ascii()) {
        let warning = "the file is not UTF-8 and was read as Windows-1252; set encoding if ids \
                       look wrong";
        builder.warn("encoding", || warning.into());
    }
    let trace = builder.finish(name);
    if trace.tracks().is_empty() {
        return Err(
            Error::new("the trace is empty: no node ever appears").at_line(text.last_line())
        );
    }
    Ok(trace)
}
