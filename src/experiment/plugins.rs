//! How an experiment comes by the plug-ins that its settings name.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::inputs::Inputs;
use crate::protocol::{Config, Error};

type Load = dyn Fn(&Path) -> Result<Config, Error> + Send + Sync;

/// Loads the files that the settings `plugin` and `mix` name, each once. Loading one runs its code, so
/// those settings are refused unless the caller has given this.
#[derive(Clone)]
pub struct Plugins {
    load: Arc<Load>,
    loaded: Arc<Mutex<BTreeMap<PathBuf, Config>>>,
    /// What relative paths start from.
    folder: PathBuf,
    /// The files of the schemes, and what those use.
    pub(crate) inputs: Inputs,
}

impl Plugins {
    /// `load` is usually a call of [`Config::load_plugin`].
    pub fn new(load: impl Fn(&Path) -> Result<Config, Error> + Send + Sync + 'static) -> Plugins {
        let (loaded, folder, inputs) = Default::default();
        Plugins { load: Arc::new(load), loaded, folder, inputs }
    }

    /// One that has loaded nothing yet, and takes its files from `inputs`.
    pub(crate) fn reading(&self, inputs: &Inputs) -> Plugins {
        Plugins { loaded: Arc::default(), inputs: inputs.clone(), ..self.clone() }
    }

    /// The files that the schemes have used so far, their own among them.
    #[doc(hidden)]
    pub fn files(&self) -> std::io::Result<Vec<PathBuf>> {
        self.inputs.paths()
    }

    #[cfg(feature = "study")]
    pub(crate) fn within(&self, folder: PathBuf) -> Plugins {
        Plugins { folder, ..self.clone() }
    }

    pub(crate) fn load(plugins: Option<&Plugins>, path: &str) -> Result<Config, Error> {
        let Some(Plugins { load, loaded, folder, inputs }) = plugins else {
            return Err(Error::Setting(format!(
                "{path} is a plug-in, and this program loads none"
            )));
        };
        let (path, mut loaded) =
            (folder.join(path), loaded.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(config) = loaded.get(&path) {
            return Ok(config.clone());
        }
        let config = inputs.lend(|| load(&path))?;
        Ok(loaded.entry(path).or_insert(config).clone())
    }
}

impl fmt::Debug for Plugins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plugins").finish_non_exhaustive()
    }
}
