//! The raw records of a study's runs. A stored run names the folder that has its own.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};
use tempfile::TempDir;

use super::store::Stored;
use crate::inputs::digest;
use crate::metrics::record_files;
use crate::study::error::{Error, Result};
use crate::study::files::{cannot_read, make_folder, write_file};

/// The folder in a study's output, and the key in a run's results.
pub const RECORDS: &str = "records";
/// How many digits of a digest name a run's folder.
const NAME_LENGTH: usize = 16;

/// Where runs write until they are stored. It is deleted with whatever failed runs have left.
pub fn drafts(output: &Path) -> Result<TempDir> {
    let folder = output.join(RECORDS);
    make_folder(&folder)?;
    let made = tempfile::Builder::new().prefix(".relaykit-").tempdir_in(&folder);
    made.map_err(|cause| Error::MakeFolder { path: folder, cause })
}

/// The folder of a run, from the output folder. Another build or another scheme's data gives another.
fn name_of(identity: &Json, stored: &Stored) -> PathBuf {
    let all = json!([identity, stored.made_by, stored.manifest]);
    Path::new(RECORDS).join(&digest(all.to_string())[..NAME_LENGTH])
}

/// Moves the records that a run has just written to their place, and names that in its results.
pub fn settle(draft: &Path, output: &Path, identity: &Json, stored: &mut Stored) -> Result<()> {
    let name = name_of(identity, stored);
    make_folder(&output.join(&name))?;
    for (from, path) in record_files(draft).into_iter().zip(record_files(&output.join(&name))) {
        fs::rename(from, &path).map_err(|cause| Error::Write { path, cause })?;
    }
    stored.results[RECORDS] = name.to_string_lossy().into();
    Ok(())
}

/// Whether a stored run has all its records. If not, its results cease to name them.
pub fn confirm(output: &Path, identity: &Json, stored: &mut Stored) -> bool {
    let files = record_files(&output.join(name_of(identity, stored)));
    let has_all = stored.results[RECORDS].is_string() && files.iter().all(|file| file.is_file());
    if !has_all {
        stored.results.as_object_mut().map(|results| results.shift_remove(RECORDS));
    }
    has_all
}

/// Copies a stored run's records from one output folder to another, if it has them.
pub fn copy(from: &Path, to: &Path, identity: &Json, stored: &mut Stored) -> Result<()> {
    if !confirm(from, identity, stored) {
        return Ok(());
    }
    let name = name_of(identity, stored);
    make_folder(&to.join(&name))?;
    for (old, new) in record_files(&from.join(&name)).iter().zip(record_files(&to.join(&name))) {
        let mut file = File::open(old).map_err(|cause| cannot_read(old, cause))?;
        write_file(&new, |out| io::copy(&mut file, out).map(drop))?;
    }
    Ok(())
}
