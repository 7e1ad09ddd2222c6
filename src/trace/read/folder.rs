//! A folder with a table for each node, as the taxi data sets come.

use std::path::PathBuf;

use super::files::{Files, with_file};
use super::format::{self, Format, note_text};
use super::options::ReadOptions;
use super::sampled::{Absence, Sampled};
use super::table;
use super::text::Text;
use crate::trace::Error;
use crate::trace::builder::Builder;

pub fn read(
    files: &dyn Files,
    members: &[PathBuf],
    builder: &mut Builder,
    options: &ReadOptions,
) -> Result<(), Error> {
    let mut rows = Sampled::new(builder, Absence::MissedBeat, options);
    let mut first = None;
    for path in members {
        with_file(files, path, |file| {
            let mut text = Text::new(file, options.encoding())?;
            let format = format::detect(&mut text, options, true)?;
            match &format {
                Format::Empty => return Ok(()),
                Format::Table(header)
                    if !header.is_still() && !header.is_sumo && header.then.is_none() =>
                {
                    table::add_rows(&mut text, header, Some(path), &mut rows, options)?;
                }
                _ => {
                    return Err(Error::new(
                        "a folder is read as plain tables with times, one for each node, and this is none",
                    ));
                }
            }
            note_text(&text, &format, rows.builder)?;
            rows.place(|note| note.in_file(path));
            if let Format::Table(header) = format {
                let in_degrees = header.nodes[0].in_degrees;
                if first.get_or_insert(header).nodes[0].in_degrees != in_degrees {
                    return Err(Error::new(
                        "some files of the folder have degrees, and some metres",
                    ));
                }
            }
            Ok(())
        })?;
    }
    rows.finish()?;
    let header = first.ok_or_else(|| Error::new("the folder holds no table"))?;
    table::check(&header, builder, options).map(drop)
}
