use libc::c_char;

use crate::{protocol, select, wire};

/// The outcome of a call. Negative values are failures. The numbers will not change.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum rk_status {
    RK_OK = 0,
    /// There is nothing, or nothing more, to give.
    RK_EMPTY = 1,
    /// A pointer is NULL or misaligned.
    RK_ERROR_POINTER = -1,
    /// A buffer is too short.
    RK_ERROR_BUFFER = -2,
    /// An argument, or the `size` of a struct, is out of range.
    RK_ERROR_ARGUMENT = -3,
    /// A protocol or setting is unknown, or its value is not accepted.
    RK_ERROR_SETTING = -4,
    /// Bytes are not a valid datagram, or values make none.
    RK_ERROR_MALFORMED = -5,
    /// The time went backwards.
    RK_ERROR_TIME = -6,
    /// The protocol cannot do this.
    RK_ERROR_UNSUPPORTED = -7,
    /// A trace cannot be read or generated.
    RK_ERROR_TRACE = -8,
    /// The library has a bug, or a callback called back into its own handle. After a bug the
    /// handle can only be freed.
    RK_ERROR_INTERNAL = -9,
    /// A Python scheme has failed, which is to end the run. The call has done its work.
    RK_ERROR_SCHEME = -10,
}

/// What was wrong with a failed call. This struct will not grow.
#[repr(C)]
pub struct rk_error {
    /// NUL-terminated. It is written only when the call fails.
    pub message: [c_char; 1024],
}

/// Any outcome but `RK_OK`.
pub(super) struct Failure(pub rk_status, pub String);

pub(super) type Outcome<T = ()> = Result<T, Failure>;

pub(super) const EMPTY: Failure = Failure(rk_status::RK_EMPTY, String::new());

pub(super) fn bad_argument(message: impl Into<String>) -> Failure {
    Failure(rk_status::RK_ERROR_ARGUMENT, message.into())
}

impl From<protocol::Error> for Failure {
    fn from(error: protocol::Error) -> Failure {
        let status = match error {
            protocol::Error::Setting(_) => rk_status::RK_ERROR_SETTING,
            protocol::Error::Scheme(_) => rk_status::RK_ERROR_SCHEME,
            protocol::Error::Argument(_) => rk_status::RK_ERROR_ARGUMENT,
            protocol::Error::TimeWentBackwards { .. } => rk_status::RK_ERROR_TIME,
            protocol::Error::Unsupported(_) => rk_status::RK_ERROR_UNSUPPORTED,
        };
        Failure(status, error.to_string())
    }
}

impl From<select::Error> for Failure {
    fn from(error: select::Error) -> Failure {
        bad_argument(error.to_string())
    }
}

impl From<wire::Error> for Failure {
    fn from(error: wire::Error) -> Failure {
        Failure(rk_status::RK_ERROR_MALFORMED, error.to_string())
    }
}
