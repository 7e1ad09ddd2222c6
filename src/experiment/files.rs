//! The settings that name files.

use super::mix;

/// The path of the file that a setting names, which its value starts with.
pub(crate) fn file_in<'a>(key: &str, value: &'a str) -> Option<&'a str> {
    match key {
        "trace" | "plugin" => Some(value),
        "activity" | "buildings" | "rsus" | "traffic" => Some(value).filter(|path| *path != "none"),
        "mix" => mix::file_of(value),
        _ => None,
    }
    .filter(|path| !path.is_empty())
}
