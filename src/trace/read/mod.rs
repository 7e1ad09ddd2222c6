//! Mobility files. Each is read once from start to end, and only its samples are kept.

mod degrees;
mod fcd;
mod options;
mod sampled;
mod source;
mod text;
mod value;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::builder::Builder;
use super::{Error, Trace};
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
    let mut text = Text::new(input, options.encoding)?;
    let mut builder = Builder::new(options.sample_limit());
    fcd::read(&mut text, &mut builder, options)?;
    let trace = builder.finish("sumo-fcd-xml");
    if trace.tracks().is_empty() {
        return Err(Error::new("the trace is empty: no node ever appears").at_line(text.line()));
    }
    Ok(trace)
}
