use std::path::{Path, PathBuf};

/// Why a trace could not be read or generated. The message names the file, the line and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{cause}", self.place())]
pub struct Error {
    file: Option<PathBuf>,
    line: Option<u64>,
    cause: String,
}

impl Error {
    pub(super) fn new(cause: impl Into<String>) -> Error {
        Error { file: None, line: None, cause: cause.into() }
    }

    pub(super) fn unknown<'a>(
        kind: &str,
        name: &str,
        valid: impl IntoIterator<Item = &'a str>,
    ) -> Error {
        let valid = Vec::from_iter(valid).join(", ");
        Error::new(format!("unknown {kind} {}; choose from {valid}", quoted(name)))
    }

    /// Names the line, unless a more exact one is known already.
    pub(super) fn at_line(mut self, line: u64) -> Error {
        self.line.get_or_insert(line);
        self
    }

    /// Names the file, unless the error arose in another one.
    pub(super) fn in_file(mut self, path: &Path) -> Error {
        self.file.get_or_insert_with(|| path.to_owned());
        self
    }

    /// Adds a remark to the cause.
    pub(super) fn followed_by(mut self, remark: &str) -> Error {
        self.cause.extend(["; ", remark]);
        self
    }

    fn place(&self) -> String {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => format!("{}, line {line}: ", file.display()),
            (Some(file), None) => format!("{}: ", file.display()),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        }
    }
}

/// Text from a file, made short and safe for a terminal.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}
