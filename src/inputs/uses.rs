//! What a scheme takes from its user's folders and environment, beside its own file.

use std::collections::BTreeSet;
use std::io::{self, Read, Write};
use std::path::{self, Component, Path, PathBuf};
use std::{env, fmt, fs};

use serde::{Deserialize, Serialize};

use super::record::Record;
use super::{Entry, Inputs, Stamp, digest};
use crate::trace::Files;

/// The most files that a declared folder may hold.
const MAX_DECLARED_FILES: usize = 10_000;
/// Of a variable's digest. It may hold a password, which a longer digest in published results would betray.
const VARIABLE_DIGITS: usize = 8;

/// Something that a scheme uses, named so that the name still holds when the scheme's folder moves.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Name {
    /// A file, by its path from the scheme's folder.
    Beside(PathBuf),
    /// A file, by its path from the working folder.
    Relative(PathBuf),
    /// A variable of the environment.
    Variable(String),
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Name::Beside(path) | Name::Relative(path) => path.display().fmt(f),
            Name::Variable(name) => write!(f, "the variable {name}"),
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Use {
    /// The scheme is given the kept bytes.
    Given(Name),
    /// The scheme reads it for itself, so a change must be watched for.
    Watched(Name),
    /// It was not what had been kept when the scheme came to read it.
    Changed(Name),
    Written(Name),
}

/// One scheme's part of the [`Inputs`].
#[derive(Clone, Debug)]
pub struct Uses {
    inputs: Inputs,
    scheme: PathBuf,
    real: PathBuf,
}

/// `base` has no link in it, so the steps up from it can be taken without the file system.
fn join(base: &Path, relative: &Path) -> PathBuf {
    let steps = || relative.components().filter(|step| *step != Component::CurDir);
    let ups = steps().take_while(|step| *step == Component::ParentDir).count();
    let top = base.ancestors().take(ups + 1).last().unwrap_or(base);
    top.components().chain(steps().skip(ups)).collect()
}

impl Uses {
    /// Reads the scheme's own file, unless that has been done.
    pub fn new(inputs: &Inputs, scheme: &Path) -> io::Result<Uses> {
        let real = inputs.record(scheme, Record::read)?.0.real.clone().into();
        Ok(Uses { inputs: inputs.clone(), scheme: path::absolute(scheme)?, real })
    }

    /// The absolute path by which the scheme was named.
    pub(crate) fn path(&self) -> &Path {
        &self.scheme
    }

    /// The scheme's file, with no link in the path.
    pub fn real(&self) -> &Path {
        &self.real
    }

    /// The bytes of the scheme's own file.
    pub fn source(&self) -> io::Result<Vec<u8>> {
        self.bytes(&self.scheme)
    }

    /// The bytes of a module that the scheme imports.
    pub fn import(&self, path: &Path) -> io::Result<Vec<u8>> {
        let name = self.name(path);
        let bytes = self.bytes(&self.path_of(&name)?.unwrap_or_default())?;
        self.note(Use::Given(name)).map(|()| bytes)
    }

    /// Notes a file that the scheme is about to read for itself, or looks for in vain.
    pub fn watch(&self, path: &Path) -> io::Result<()> {
        let name = self.name(path);
        self.digest(&name)?;
        if self.has_changed(&name) {
            self.note(Use::Changed(name.clone()))?;
        }
        self.note(Use::Watched(name))
    }

    /// Watches a file that the scheme declares, or all the files below a folder but the hidden ones.
    pub fn declare(&self, path: &Path) -> io::Result<()> {
        let refusal = |cause: &dyn fmt::Display| {
            io::Error::other(format!("its data_files name {}: {cause}", path.display()))
        };
        let (mut waiting, mut count) = (vec![path.to_owned()], 0);
        while let Some(next) = waiting.pop() {
            count += 1;
            match fs::metadata(&next).map_err(|error| refusal(&error))? {
                _ if count > MAX_DECLARED_FILES => {
                    return Err(refusal(&format!("it has more than {MAX_DECLARED_FILES} files")));
                }
                found if found.is_file() => self.watch(&next).map_err(|error| refusal(&error))?,
                found if found.is_dir() => {
                    for entry in fs::read_dir(&next).map_err(|error| refusal(&error))? {
                        let name = entry?.file_name();
                        if !name.as_encoded_bytes().starts_with(b".") && name != "__pycache__" {
                            waiting.push(next.join(name));
                        }
                    }
                }
                _ => return Err(refusal(&"only a regular file can be read in every run")),
            }
        }
        Ok(())
    }

    /// Notes a file that the scheme is about to write, which is then no input.
    pub fn wrote(&self, path: &Path) -> io::Result<()> {
        self.note(Use::Written(self.name(path)))
    }

    /// Notes a variable of the environment that the scheme reads.
    pub fn variable(&self, name: &str) -> io::Result<()> {
        self.note(Use::Given(Name::Variable(name.to_owned())))
    }

    fn bytes(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.inputs.open(path)?.read_to_end(&mut bytes).map(|_| bytes)
    }

    fn folder(&self) -> &Path {
        self.real.parent().unwrap_or(&self.real)
    }

    fn name(&self, path: &Path) -> Name {
        if path.is_relative() {
            return Name::Relative(path.to_owned());
        }
        let mut above = self.folder().ancestors().enumerate();
        let below = above.find_map(|(ups, top)| Some((ups, path.strip_prefix(top).ok()?)));
        let (ups, rest) = below.unwrap_or((0, path));
        Name::Beside(
            std::iter::repeat_n(Component::ParentDir, ups).chain(rest.components()).collect(),
        )
    }

    fn path_of(&self, name: &Name) -> io::Result<Option<PathBuf>> {
        Ok(match name {
            Name::Beside(path) => Some(join(self.folder(), path)),
            Name::Relative(path) => Some(join(&env::current_dir()?, path)),
            Name::Variable(_) => None,
        })
    }

    fn note(&self, what: Use) -> io::Result<()> {
        let entry = Entry::Use { scheme: self.scheme.clone().into(), what: what.clone() };
        let is_known = |index: &super::Index| {
            index.uses.get(&self.scheme).is_some_and(|it| it.contains(&what))
        };
        self.inputs.add(is_known, |_, _| Ok(entry)).map(drop)
    }

    /// Of what the scheme finds under a name in this command, or `None` if it finds nothing.
    pub(crate) fn digest(&self, name: &Name) -> io::Result<Option<String>> {
        if let Name::Variable(variable) = name {
            let whole = env::var_os(variable).map(|value| digest(value.as_encoded_bytes()));
            return Ok(whole.map(|whole| whole[whole.len() - VARIABLE_DIGITS..].to_owned()));
        }
        let read = |path: &Path, copy: &mut dyn Write, room| match path.is_file() {
            true => Record::read(path, copy, room),
            false => Ok(Record::absent(path)),
        };
        let kept = self.inputs.record(&self.path_of(name)?.unwrap_or_default(), read)?;
        Ok(kept.0.digest().map(str::to_owned))
    }

    fn has_changed(&self, name: &Name) -> bool {
        let Ok(Some(path)) = self.path_of(name) else { return false };
        let kept = self.inputs.index().inputs.get(&path).cloned();
        kept.is_some_and(|kept| Stamp::at(&path) != kept.0.stamp)
    }

    /// Whether the scheme's own file is no longer what was read.
    pub(crate) fn is_outdated(&self) -> bool {
        self.inputs.has_changed(&self.scheme)
    }
}

/// What a scheme has used so far, in all the processes of a command.
#[derive(Default)]
#[cfg_attr(not(feature = "study"), allow(dead_code))]
pub(crate) struct Used {
    /// What its results depend on.
    pub names: BTreeSet<Name>,
    /// Those of them that were not the same for every run.
    pub changed: BTreeSet<Name>,
    /// The files that it both reads and writes, which are not among `names`.
    pub rewritten: BTreeSet<Name>,
}

#[cfg_attr(not(feature = "study"), allow(dead_code))]
impl Uses {
    /// `None` if no file of that name has been loaded, as for a function of this process.
    pub(crate) fn find(inputs: &Inputs, scheme: &Path) -> Option<Uses> {
        inputs.has(scheme).then(|| Uses::new(inputs, scheme).ok()).flatten()
    }

    pub(crate) fn used(&self) -> io::Result<Used> {
        let all = self.inputs.latest()?.uses.get(&self.scheme).cloned().unwrap_or_default();
        let mut written = BTreeSet::new();
        for what in &all {
            if let Use::Written(name) = what {
                written.extend(self.path_of(name)?);
            }
        }
        let mut used = Used::default();
        for what in &all {
            let (name, has_changed) = match what {
                Use::Given(name) => (name, false),
                Use::Watched(name) => (name, self.has_changed(name)),
                Use::Changed(name) => (name, true),
                Use::Written(_) => continue,
            };
            // A file may be opened for writing and only read, as numpy.memmap does by default.
            if has_changed && self.path_of(name)?.is_some_and(|path| written.contains(&path)) {
                used.rewritten.insert(name.clone());
            } else {
                used.names.insert(name.clone());
                used.changed.extend(has_changed.then(|| name.clone()));
            }
        }
        Ok(used)
    }
}
