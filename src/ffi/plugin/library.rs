//! Finds the scheme of a shared library.

use std::path::Path;

use crate::ffi::scheme::rk_scheme;

/// `file` is an absolute path to the library that the user calls `named`. It is never closed, since nodes
/// may call it for as long as they live.
#[cfg(unix)]
pub unsafe fn find_scheme(file: &Path, named: &Path) -> Result<*const rk_scheme, String> {
    use std::ffi::{CStr, CString};
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::MetadataExt;

    use crate::ffi::scheme::Culprit;

    // The loader knows a library by its name, and would pass over one that has been compiled again.
    // So the path starts with steps that lead nowhere and spell the new file's number.
    let number = std::fs::metadata(file).map_err(|error| error.to_string())?.ino();
    let steps = format!("{number:b}").replace('0', "/.").replace('1', "//.");
    let name = [steps.as_bytes(), file.as_os_str().as_bytes()].concat();
    let name = CString::new(name).map_err(|error| error.to_string())?;
    let named = named.to_string_lossy();
    let culprit = Culprit { name: &named, place: "its initialisers", lacks_state: false };
    unsafe {
        let library =
            culprit.during(|| libc::dlopen(name.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL));
        if library.is_null() {
            let cause = libc::dlerror();
            return Err(if cause.is_null() {
                "dlopen failed".into()
            } else {
                let cause = CStr::from_ptr(cause).to_string_lossy();
                cause.replace(&*name.to_string_lossy(), &named).replace(&steps, "")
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
pub unsafe fn find_scheme(_file: &Path, _named: &Path) -> Result<*const rk_scheme, String> {
    Err("plug-ins need dlopen, which this system lacks".into())
}
