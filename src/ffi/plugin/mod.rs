//! Schemes in shared libraries and Python files.

#[cfg(all(target_os = "linux", feature = "metrics"))]
mod kept;
mod library;

use std::path::Path;

use libc::c_char;

use super::config::rk_config;
use super::guard::{call, create, out, text};
use super::scheme::{configure, rk_scheme};
use super::status::{Failure, Outcome, rk_error, rk_status};
use crate::protocol::{Config, Error};

unsafe fn find_scheme(path: &Path) -> Result<*const rk_scheme, String> {
    if path.extension().is_some_and(|end| ["c", "cc", "cpp"].iter().any(|source| end == *source)) {
        return Err("it is source code; compile it with `cc -shared -fPIC` first".into());
    }
    #[cfg(feature = "metrics")]
    if let Some(inputs) = crate::inputs::Inputs::lent() {
        #[cfg(target_os = "linux")]
        return unsafe { kept::find(&inputs, path) }.map_err(|error| error.to_string());
        #[cfg(not(target_os = "linux"))]
        crate::inputs::Uses::new(&inputs, path)
            .and_then(|uses| uses.watch(uses.real()))
            .map_err(|error| error.to_string())?;
    }
    // A bare name would be looked for among the system's libraries.
    let file = std::fs::canonicalize(path).map_err(|error| error.to_string())?;
    unsafe { library::find_scheme(&file, path) }
}

fn is_python(path: &Path) -> bool {
    path.extension().is_some_and(|end| end == "py")
}

#[cfg(feature = "metrics")]
use crate::script::load as load_python;

#[cfg(not(feature = "metrics"))]
fn load_python(_path: &Path) -> Result<Config, String> {
    Err("a Python scheme needs a library that is built with the feature metrics".into())
}

fn refusal(path: &Path, cause: String) -> String {
    format!("cannot load the plug-in {}: {cause}", path.display())
}

unsafe fn open(path: &Path) -> Outcome<*const rk_scheme> {
    if is_python(path) {
        let cause = "a Python scheme has no rk_scheme; use rk_config_load".into();
        return Err(Failure(rk_status::RK_ERROR_SETTING, refusal(path, cause)));
    }
    let checked = |scheme| {
        unsafe { configure(scheme, None) }.map(|_| scheme).map_err(|Failure(_, cause)| cause)
    };
    let found = unsafe { find_scheme(path) }.and_then(checked);
    found.map_err(|cause| Failure(rk_status::RK_ERROR_SETTING, refusal(path, cause)))
}

/// Loads a shared library for good, runs its initialisers, and gives its checked `rk_plugin`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_scheme_load(
    path: *const c_char,
    scheme: *mut *const rk_scheme,
    error: *mut rk_error,
) -> rk_status {
    unsafe { call(error, || out(scheme, "scheme")?.put(open(Path::new(text(path, "path")?))?)) }
}

/// Makes the configuration of a plug-in: a shared library, or a Python file whose name ends in ".py".
/// That runs in a process of the interpreter that RELAYKIT_PYTHON names, or else of python3.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_load(
    path: *const c_char,
    config: *mut *mut rk_config,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || create(config, || Ok(Config::load_plugin(Path::new(text(path, "path")?))?)))
    }
}

impl Config {
    /// The scheme that a shared library exports as `const rk_scheme rk_plugin`, or that of a Python
    /// file whose name ends in `.py`. That runs in a process of the interpreter that `RELAYKIT_PYTHON`
    /// names, or else of `python3`, which must have the `relaykit` package.
    ///
    /// # Safety
    /// This runs the library's code, which must keep the contract of `rk_scheme` in `relaykit.h`.
    pub unsafe fn load_plugin(path: &Path) -> Result<Config, Error> {
        if is_python(path) {
            return load_python(path).map_err(|cause| Error::Setting(refusal(path, cause)));
        }
        unsafe { open(path).and_then(|scheme| configure(scheme, Some(path))) }
            .map_err(|Failure(_, message)| Error::Setting(message))
    }
}
