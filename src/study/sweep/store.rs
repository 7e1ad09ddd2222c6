//! Finished runs on disk, one file each, so that any number of writers can share a folder.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::manifest::Manifest;
use crate::inputs::digest;
use crate::study::error::{Error, Result};
use crate::study::files::{self, cannot_read, make_folder};
use crate::study::observer::Notice;
use crate::study::runner::Runner;

/// The layout of a stored run.
const FORMAT: u64 = 1;
/// The most that is read of a file. A stored run has a few kilobytes.
const MAX_BYTES: u64 = 1 << 20;

/// The extension of a manifest, which lies among the runs so that it is copied with them.
const MANIFEST: &str = "uses";
/// The most that is read of one, which names every file that a scheme has used.
const MAX_MANIFEST_BYTES: u64 = 16 << 20;

/// One finished run.
#[derive(Clone)]
pub struct Stored {
    pub results: Json,
    /// What [`Makers`](super::maker::Makers) gave then. The first release's runs have null.
    pub made_by: Json,
    pub manifest: Manifest,
}

pub struct Store {
    folder: PathBuf,
}

impl Store {
    /// The store in a study's output folder, which need not exist yet.
    pub fn of(output: &Path) -> Store {
        Store { folder: output.join("runs") }
    }

    pub fn exists(&self) -> bool {
        self.folder.is_dir()
    }

    /// Fails now if saving would, before a run's time is spent.
    pub fn prepare(&self) -> Result<()> {
        make_folder(&self.folder)?;
        files::check_writable(&self.path(&Json::Null))
    }

    fn path(&self, identity: &Json) -> PathBuf {
        self.folder.join(digest(identity.to_string()) + ".json")
    }

    pub fn save(&self, identity: &Json, stored: &Stored) -> Result<()> {
        let Stored { results, made_by, manifest } = stored;
        let identity = &with_manifest(identity, manifest);
        if let Some(name) = identity["uses"].as_str() {
            let path = self.folder.join(name).with_extension(MANIFEST);
            if read_manifest(&path).as_ref() != Some(manifest) {
                files::write_text(&path, &format!("{}\n", json!(manifest)))?;
            }
        }
        let checksum = digest(results.to_string());
        let stored = json!({"format": FORMAT, "run": identity, "made_by": made_by, "checksum": checksum, "results": results});
        files::write_file(&self.path(identity), |out| writeln!(out, "{stored}"))
    }

    /// Those that are stored and can be read, and then the empty one.
    pub fn manifests(&self) -> Vec<Manifest> {
        let paths = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|it| it.path());
        let mut paths =
            Vec::from_iter(paths.filter(|it| it.extension().is_some_and(|end| end == MANIFEST)));
        paths.sort();
        paths.iter().filter_map(|path| read_manifest(path)).chain([Manifest::new()]).collect()
    }

    /// Where runs are kept that a new one replaces: an output folder for each thing that has made some.
    pub fn superseded(&self, made_by: &Json) -> PathBuf {
        self.folder.with_file_name("superseded").join(&digest(made_by.to_string())[..12])
    }

    /// A damaged file counts as none, with a warning. One of a newer format is an error, so that
    /// it is not overwritten.
    pub fn load(
        &self,
        identity: &Json,
        manifest: &Manifest,
        runner: &Runner,
    ) -> Result<Option<Stored>> {
        let identity = &with_manifest(identity, manifest);
        let (path, mut bytes) = (self.path(identity), Vec::new());
        match File::open(&path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(cannot_read(&path, error)),
            Ok(_) => {}
        }
        let mut stored: Json = serde_json::from_slice(&bytes).unwrap_or_default();
        if let Some(format) = stored["format"].as_u64().filter(|format| *format > FORMAT) {
            return Err(Error::Store(format!(
                "{} is of format {format} and this relaykit reads up to {FORMAT}; use a newer relaykit or another --output",
                path.display()
            )));
        }
        let results = &stored["results"];
        if stored["run"] == *identity
            && stored["checksum"] == digest(results.to_string())
            && is_results(results)
        {
            return Ok(Some(Stored {
                results: stored["results"].take(),
                made_by: stored["made_by"].take(),
                manifest: manifest.clone(),
            }));
        }
        runner.notify(Notice::warning(format!(
            "{} is damaged and counts as not run",
            path.display()
        )));
        Ok(None)
    }
}

/// A run whose schemes use nothing has the identity that it had in the first release.
fn with_manifest(identity: &Json, manifest: &Manifest) -> Json {
    let mut identity = identity.clone();
    if !manifest.is_empty() {
        identity["uses"] = json!(digest(json!(manifest).to_string()));
    }
    identity
}

fn read_manifest(path: &Path) -> Option<Manifest> {
    serde_json::from_reader(io::BufReader::new(File::open(path).ok()?.take(MAX_MANIFEST_BYTES)))
        .ok()
}

/// Whether a document has the layout that the tables rely on.
pub fn is_results(document: &Json) -> bool {
    document["config"].is_object() && document["metrics"].is_object()
}
