//! Loads the shared library that `--plugin` names.

use std::path::Path;

use relaykit::protocol::Config;

use crate::Result;

#[allow(unsafe_code)]
pub fn load(path: &Path) -> Result<Config> {
    // SAFETY: the user has asked on the command line for this library to be run.
    Ok(unsafe { Config::load_plugin(path) }?)
}
