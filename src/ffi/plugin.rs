//! Schemes in shared libraries and Python files.

use std::path::Path;

use libc::c_char;

use super::config::rk_config;
use super::guard::{call, create, out, text};
use super::scheme::{configure, rk_scheme};
use super::status::{Failure, Outcome, rk_error, rk_status};
use crate::protocol::{Config, Error};

/// The library is never closed, since nodes may call it for as long as they live.
#[cfg(unix)]
unsafe fn find_scheme(path: &Path) -> Result<*const rk_scheme, String> {
    use std::ffi::{CStr, CString};
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::MetadataExt;

    if path.extension().is_some_and(|end| ["c", "cc", "cpp"].iter().any(|source| end == *source)) {
        return Err("it is source code; compile it with `cc -shared -fPIC` first".into());
    }
    // A bare name would be looked for among the system's libraries.
    let whole = std::fs::canonicalize(path).map_err(|error| error.to_string())?;
    // The loader knows a library by its name, and would pass over one that has been compiled again.
    // So the path starts with steps that lead nowhere and spell the new file's number.
    let number = std::fs::metadata(&whole).map_err(|error| error.to_string())?.ino();
    let steps = format!("{number:b}").replace('0', "/.").replace('1', "//.");
    let name = [steps.as_bytes(), whole.as_os_str().as_bytes()].concat();
    let name = CString::new(name).map_err(|error| error.to_string())?;
    unsafe {
        let library = libc::dlopen(name.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL);
        if library.is_null() {
            let cause = libc::dlerror();
            return Err(if cause.is_null() {
                "dlopen failed".into()
            } else {
                CStr::from_ptr(cause).to_string_lossy().replace(&steps, "")
            });
        }
        match libc::dlsym(library, c"rk_plugin".as_ptr()) {
            scheme if scheme.is_null() => Err(
                "it does not export `const rk_scheme rk_plugin`; in C++, declare it extern \"C\""
                    .into(),
            ),
            scheme => Ok(scheme.cast()),
        }
    }
}

#[cfg(not(unix))]
unsafe fn find_scheme(_path: &Path) -> Result<*const rk_scheme, String> {
    Err("plug-ins need dlopen, which this system lacks".into())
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
    let checked =
        |scheme| unsafe { configure(scheme) }.map(|_| scheme).map_err(|Failure(_, cause)| cause);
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
        unsafe { open(path).and_then(|scheme| configure(scheme)) }
            .map_err(|Failure(_, message)| Error::Setting(message))
    }
}
