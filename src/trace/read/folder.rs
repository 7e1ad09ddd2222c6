//! A folder with a table or a GPX file for each node, as the taxi data sets and GeoLife come.

use std::path::{Path, PathBuf};

use super::checks::{self, Claims};
use super::files::{Files, with_file};
use super::format::{self, Format, note_text};
use super::options::ReadOptions;
use super::sampled::{Absence, Sampled};
use super::tabular::Movement;
use super::text::Text;
use super::{gpx, value};
use crate::trace::Error;
use crate::trace::builder::Builder;

/// Returns the name of the first file's format.
pub fn read(
    files: &dyn Files,
    members: &[PathBuf],
    builder: &mut Builder,
    options: &ReadOptions,
) -> Result<&'static str, Error> {
    let mut rows = Sampled::new(builder, Absence::MissedBeat, options);
    let mut first: Option<(&str, Claims)> = None;
    for path in members {
        with_file(files, path, |file| {
            let mut text = Text::new(file, options.encoding())?;
            let format = format::detect(&mut text, options, true)?;
            let (name, has_end_mark) = (format.name(), format.has_end_mark());
            let Some(claims) = add(&mut text, format, path, &mut rows, options)? else {
                return Ok(());
            };
            note_text(&text, has_end_mark, rows.builder)?;
            rows.place(|note| note.in_file(path));
            match &mut first {
                Some((_, known)) => known.join(claims)?,
                None => first = Some((name, claims)),
            }
            Ok(())
        })?;
    }
    rows.finish()?;
    let empty = || {
        Error::new("the folder holds no table and no GPX file; folders inside it are not searched")
    };
    let (name, claims) = first.ok_or_else(empty)?;
    checks::run(builder, &claims, options)?;
    claims.drop_suggested_speeds(builder);
    Ok(name)
}

/// Adds one file's samples, unless it is empty.
fn add(
    text: &mut Text,
    format: Format,
    path: &Path,
    rows: &mut Sampled,
    options: &ReadOptions,
) -> Result<Option<Claims>, Error> {
    let unfit = || {
        Error::new(
            "a folder is read as plain tables with times or as GPX files, one for each node, and this is neither",
        )
    };
    match format {
        Format::Empty => Ok(None),
        Format::Gpx => {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            gpx::read(text, Some(&value::name(&stem)), rows).map(Some)
        }
        Format::Table(header) if !header.is_sumo() && header.then.is_none() => {
            let movement = Movement::new(text, *header, true, &mut rows.builder.warnings, options)?;
            if movement.header.is_still() {
                return Err(unfit());
            }
            let claims = movement.claims();
            movement.add_rows(Some(path), rows, options).map(|()| Some(claims))
        }
        _ => Err(unfit()),
    }
}
