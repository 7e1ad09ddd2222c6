//! Names this build by a digest of its sources, and writes the C header to `OUT_DIR`. A test compares
//! that with the committed one.

use std::path::{Path, PathBuf};
use std::{env, fs};

#[path = "src/study/sweep/fnv.rs"]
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

fn write_header(out: &Path) {
    let (stamp, sources) = (out.join("header-sources"), digest(&["src/ffi", "cbindgen.toml"]));
    if fs::read_to_string(&stamp).is_ok_and(|last| last == sources) {
        return;
    }
    let config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    // Given a source file and not the crate, cbindgen does not run cargo again.
    match cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate() {
        Ok(header) => {
            header.write_to_file(out.join("relaykit.h"));
            fs::write(stamp, sources).expect("OUT_DIR can be written");
        }
        // The compiler explains a syntax error better.
        Err(error) => println!("cargo::warning=the C header was not generated: {error}"),
    }
}

fn main() {
    let sources = ["src", "Cargo.toml", "Cargo.lock"];
    for path in sources.iter().chain(&["cbindgen.toml"]).filter(|path| Path::new(path).exists()) {
        println!("cargo::rerun-if-changed={path}");
    }
    println!("cargo::rustc-env=RELAYKIT_BUILD={}", digest(&sources));
    write_header(&PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")));
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,librelaykit.so");
    }
}
