//! Names this build by a digest of its sources.

use std::path::Path;
use std::{env, fs};

#[path = "src/inputs/fnv.rs"]
mod fnv;

/// Adds the name and content of a file, or of all below a folder.
fn absorb(hash: u128, path: &Path) -> u128 {
    let Ok(entries) = fs::read_dir(path) else {
        let named = fnv::absorb(hash, path.as_os_str().as_encoded_bytes());
        return fnv::absorb(named, &fs::read(path).unwrap_or_default());
    };
    let mut paths = Vec::from_iter(entries.flatten().map(|entry| entry.path()));
    // Editors leave hidden files about.
    paths.retain(|path| {
        !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    });
    paths.sort();
    paths.iter().fold(hash, |hash, path| absorb(hash, path))
}

fn digest(paths: &[&str]) -> String {
    let hash = paths.iter().fold(fnv::START, |hash, path| absorb(hash, Path::new(path)));
    format!("{:016x}", hash >> 64)
}

fn main() {
    let sources = ["src", "Cargo.toml", "Cargo.lock"];
    for path in sources.iter().filter(|path| Path::new(path).exists()) {
        println!("cargo::rerun-if-changed={path}");
    }
    println!("cargo::rustc-env=RELAYKIT_BUILD={}", digest(&sources));
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,librelaykit.so");
    }
}
