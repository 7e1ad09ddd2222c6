//! Schemes in shared libraries.

use std::path::Path;

use libc::c_char;

use super::guard::{call, out, text};
use super::scheme::{configure, rk_scheme};
use super::status::{Failure, Outcome, rk_error, rk_status};
use crate::protocol::{Config, Error};

/// The library is never closed, since nodes may call it for as long as they live.
#[cfg(unix)]
unsafe fn find_scheme(path: &Path) -> Result<*const rk_scheme, String> {
    use std::ffi::{CStr, CString};
    use std::os::unix::ffi::OsStrExt;

    if path.extension().is_some_and(|end| ["c", "cc", "cpp"].iter().any(|source| end == *source)) {
        return Err("it is source code; compile it with `cc -shared -fPIC` first".into());
    }
    // A bare name would be looked for among the system's libraries.
    let whole = std::fs::canonicalize(path).map_err(|error| error.to_string())?;
    let name = CString::new(whole.as_os_str().as_bytes()).map_err(|error| error.to_string())?;
    unsafe {
        let library = libc::dlopen(name.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL);
        if library.is_null() {
            let cause = libc::dlerror();
            return Err(if cause.is_null() {
                "dlopen failed".into()
            } else {
                CStr::from_ptr(cause).to_string_lossy().into()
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

unsafe fn open(path: &Path) -> Outcome<*const rk_scheme> {
    let checked =
        |scheme| unsafe { configure(scheme) }.map(|_| scheme).map_err(|Failure(_, cause)| cause);
    let refusal = |cause| {
        Failure(
            rk_status::RK_ERROR_SETTING,
            format!("cannot load the plug-in {}: {cause}", path.display()),
        )
    };
    unsafe { find_scheme(path) }.and_then(checked).map_err(refusal)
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

impl Config {
    /// OLSR with the scheme that a shared library exports as `const rk_scheme rk_plugin`.
    ///
    /// # Safety
    /// This runs the library's code, which must keep the contract of `rk_scheme` in `relaykit.h`.
    pub unsafe fn load_plugin(path: &Path) -> Result<Config, Error> {
        unsafe { open(path).and_then(|scheme| configure(scheme)) }
            .map_err(|Failure(_, message)| Error::Setting(message))
    }
}
