//! Why a file cannot be read.

/// Why a file cannot be read, or read to its end. The message gives the byte or the frame.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(super) String);
