//! The protocols that need nothing but positions.

pub(super) mod cbf;
pub(super) mod gpsr;
mod links;
