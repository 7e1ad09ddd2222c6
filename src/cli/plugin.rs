//! Loads the files that `--plugin`, `mix` and a study's `plugins` name.

use std::path::Path;

use crate::cli::Result;
use crate::experiment::Plugins;
use crate::protocol::{Config, Error};
use crate::study::internal::Spec;

/// Loads one file, and so runs its code.
#[allow(unsafe_code)]
pub fn load_file(path: &Path) -> Result<Config, Error> {
    // SAFETY: the user has asked for this file to be run, on the command line or in a study.
    unsafe { Config::load_plugin(path) }
}

/// Loads each file that an experiment names.
pub fn loader() -> Plugins {
    Plugins::new(load_file)
}

/// From `path` or `path:key=value:key=value`.
pub fn load(plugin: &str) -> Result<Config> {
    let Spec { name, settings } = Spec::of_file(plugin)?;
    let mut config = load_file(Path::new(&name))?;
    settings.iter().try_for_each(|(key, value)| config.set(key, value))?;
    Ok(config)
}
