//! A folder with a table for each node, as the taxi data sets come.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::format::{self, Format};
use super::sampled::{Absence, Sampled};
use super::source::unreadable;
use super::text::Text;
use super::{ReadOptions, note_text, table, with_file};
use crate::trace::builder::Builder;
use crate::trace::{Error, limits};

/// The files that hold the data, in the order of their names, with shorter names first so that 2 comes
/// before 10. Data sets keep their notes in files such as `README` and `_cabs.txt`.
pub fn files_of(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let is_note = ["_", ".", "readme", "licen"].iter().any(|start| name.starts_with(start));
        if !is_note && entry.path().is_file() {
            files.push(entry.path());
        }
        if files.len() > limits::NODES {
            return Err(io::Error::other(format!(
                "it has more than the limit of {} files",
                limits::NODES
            )));
        }
    }
    files.sort_by(|a, b| (a.as_os_str().len(), a).cmp(&(b.as_os_str().len(), b)));
    Ok(files)
}

pub fn read(folder: &Path, builder: &mut Builder, options: &ReadOptions) -> Result<(), Error> {
    let mut rows = Sampled::new(builder, Absence::MissedBeat, options);
    let mut first = None;
    for path in files_of(folder).map_err(unreadable)? {
        with_file(&path, |file| {
            let mut text = Text::new(file, options.encoding())?;
            let format = format::detect(&mut text, options, true)?;
            match &format {
                Format::Empty => return Ok(()),
                Format::Table(header)
                    if !header.is_still() && !header.is_sumo && header.then.is_none() =>
                {
                    table::add_rows(&mut text, header, Some(&path), &mut rows, options)?;
                }
                _ => {
                    return Err(Error::new(
                        "a folder is read as plain tables with times, one for each node, and this is none",
                    ));
                }
            }
            note_text(&text, &format, rows.builder)?;
            rows.place(|note| note.in_file(&path));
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
