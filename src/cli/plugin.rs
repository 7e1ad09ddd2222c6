//! Loads the files that `--plugin`, `mix` and a study's `plugins` name.

use std::path::Path;

use crate::cli::{Result, output};
use crate::experiment::Plugins;
use crate::protocol::{Config, Error};
use crate::study::internal::Spec;

/// Loads one file, and so runs its code.
#[allow(unsafe_code)]
pub fn load_file(path: &Path) -> Result<Config, Error> {
    crate::ffi::report_crashes();
    // SAFETY: the user has asked for this file to be run, on the command line or in a study.
    unsafe { Config::load_plugin(path) }
}

/// The same for a command, whose results nothing that the file prints may spoil.
fn load_for_command(path: &Path) -> Result<Config, Error> {
    output::reserve().map_err(|error| Error::Setting(error.to_string()))?;
    load_file(path)
}

/// Loads each file that an experiment names.
pub fn loader() -> Plugins {
    Plugins::new(load_for_command)
}

/// From `path` or `path:key=value:key=value`.
pub fn load(plugin: &str) -> Result<Config> {
    let Spec { name, settings } = Spec::of_file(plugin)?;
    let mut config = load_for_command(Path::new(&name))?;
    settings.iter().try_for_each(|(key, value)| config.set(key, value))?;
    Ok(config)
}
