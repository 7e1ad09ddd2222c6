//! What a run's schemes have used beside their own files: modules, data and variables.
//!
//! A hook may import a module at any time, so that is known only after the run. It is stored as a
//! manifest, whose digest is part of the run's identity. A later sweep looks for runs under those
//! manifests that still hold.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::inputs::{Inputs, Name, Uses};

/// One part for each setting that names a scheme. A scheme that uses nothing has none.
pub type Manifest = BTreeMap<String, Part>;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Part {
    /// A Python scheme takes its own name from its file's.
    file: Option<String>,
    /// The path by which the study named it.
    place: String,
    /// What the scheme used while it was loaded.
    at_first: BTreeSet<Name>,
    /// All that it used, each with its digest unless it was absent.
    digests: Vec<(Name, Option<String>)>,
}

/// How well a manifest describes the schemes as they are now. The best comes first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Exact,
    /// It differs only in this, as the environment of a cluster's job does from that of the merge.
    ButFor(Name),
    /// The release that made the run recorded no manifest.
    Unknown,
}

struct Scheme {
    uses: Uses,
    place: String,
    at_first: BTreeSet<Name>,
}

impl Scheme {
    fn file(&self) -> Option<String> {
        let real = self.uses.real();
        let is_python = self.uses.path().extension().is_some_and(|end| end == "py");
        real.file_name().filter(|_| is_python).map(|name| name.to_string_lossy().into_owned())
    }

    fn fit(&self, part: Option<&Part>) -> Option<Fit> {
        let Some(part) = part else {
            let uses_nothing = self.file().is_none() && self.at_first.is_empty();
            return Some(if uses_nothing { Fit::Exact } else { Fit::Unknown });
        };
        if part.file != self.file() || part.at_first != self.at_first {
            return None;
        }
        let mut fit = Fit::Exact;
        for (name, digest) in &part.digests {
            match name {
                _ if self.uses.digest(name).ok()? == *digest => {}
                Name::Variable(_) => fit = Fit::ButFor(name.clone()),
                _ => return None,
            }
        }
        Some(fit)
    }
}

/// The schemes of a run, by the setting that names each.
pub struct Schemes(BTreeMap<String, Scheme>);

impl Schemes {
    /// The schemes have been loaded from `inputs`, and have not run yet. `folder` is the study's.
    pub fn new<'a>(
        inputs: &Inputs,
        folder: &Path,
        files: impl Iterator<Item = (&'a str, &'a Path)>,
    ) -> io::Result<Schemes> {
        let scheme = |(key, path): (&str, &Path)| {
            let uses = Uses::new(inputs, path)?;
            let place = path.strip_prefix(folder).unwrap_or(path).to_string_lossy().into_owned();
            Ok((key.to_owned(), Scheme { place, at_first: uses.used()?.names, uses }))
        };
        files.map(scheme).collect::<io::Result<_>>().map(Schemes)
    }

    /// Where they are. Files with the same bytes in different folders may use different modules.
    pub fn places(&self) -> Vec<(&str, &Path)> {
        self.0.iter().map(|(key, scheme)| (&**key, scheme.uses.path())).collect()
    }

    /// `None` if a run with this manifest was made of other files.
    pub fn fit(&self, manifest: &Manifest) -> Option<Fit> {
        let mut each = self.0.iter().map(|(key, scheme)| scheme.fit(manifest.get(key)));
        let worst = each.try_fold(Fit::Exact, |worst, fit| Some(worst.max(fit?)));
        worst.filter(|_| manifest.keys().all(|key| self.0.contains_key(key)))
    }

    /// Whether a run with this manifest was made of these very schemes, and not of copies elsewhere.
    pub fn are_named_in(&self, manifest: &Manifest) -> bool {
        manifest.iter().all(|(key, part)| self.0.get(key).is_some_and(|it| it.place == part.place))
    }

    /// For a run that has just been made. It fails if that run may have read other bytes than it names.
    pub fn manifest(&self) -> io::Result<Manifest> {
        let mut manifest = Manifest::new();
        for (key, scheme @ Scheme { uses, place, at_first }) in &self.0 {
            let used = uses.used()?;
            if let Some(name) = used.changed.first() {
                return Err(io::Error::other(format!("{name} changed while the study ran")));
            }
            let digests =
                used.names.into_iter().map(|name| Ok((name.clone(), uses.digest(&name)?)));
            let digests: Vec<_> = digests.collect::<io::Result<_>>()?;
            if scheme.file().is_some() || !digests.is_empty() {
                let part = Part {
                    file: scheme.file(),
                    place: place.clone(),
                    at_first: at_first.clone(),
                    digests,
                };
                manifest.insert(key.clone(), part);
            }
        }
        Ok(manifest)
    }
}
