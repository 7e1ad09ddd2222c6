//! The options that make the nodes of a run explain themselves.

use clap::Args;

use crate::cli::{Result, output};
use crate::experiment::Log;

#[derive(Args)]
#[command(next_help_heading = "Log")]
pub struct LogOptions {
    /// Let the nodes say why, on standard error: all, or some of links,relays,routes,drops,floods
    #[arg(long, value_name = "TOPICS", num_args = 0..=1, default_missing_value = "all")]
    log: Option<String>,
    /// Log only these nodes, by their ids in the trace or their addresses
    #[arg(long, value_name = "ID,...", visible_alias = "log-node")]
    log_nodes: Vec<String>,
    /// When the log begins, in the trace's own time
    #[arg(long, value_name = "S")]
    log_from: Option<String>,
    /// When the log ends
    #[arg(long, value_name = "S")]
    log_until: Option<String>,
}

impl LogOptions {
    /// Any one of the options asks for a log.
    pub fn log(&self) -> Result<Option<Log>> {
        let nodes = (!self.log_nodes.is_empty()).then(|| self.log_nodes.join(","));
        let options = [
            ("log", &self.log),
            ("log_nodes", &nodes),
            ("log_from", &self.log_from),
            ("log_until", &self.log_until),
        ];
        let mut log = None;
        for (key, value) in options {
            if let Some(value) = value {
                log.get_or_insert_with(|| Log::new(output::tell)).set(key, value)?;
            }
        }
        Ok(log)
    }
}
