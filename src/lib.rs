//! Relay selection and clustering for vehicular and mobile ad hoc networks.

pub mod types;
