//! Helpers that the test programs share.

use std::env;
use std::path::{Path, PathBuf};

/// The path of a public sample file, which the project does not hold because others made it.
///
/// The folder is `RELAYKIT_SAMPLES`, or else `../shared/samples`.
pub fn sample(relative: &str) -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/samples");
    let folder = env::var_os("RELAYKIT_SAMPLES").map_or_else(beside, PathBuf::from);
    assert!(folder.is_dir(), "there is no folder {}; set RELAYKIT_SAMPLES", folder.display());
    folder.join(relative)
}
