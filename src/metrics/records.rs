//! Writes a run's raw records as CSV files, row by row as they are settled.

use std::fmt::{Display, Write as _};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::floods::Flood;
use super::flows::{Flow, Unicast};
use super::replay::Totals;
use super::structure::Sample;
use crate::experiment::{Error, Packet, Plan, node_of};
use crate::protocol::{Role, Scope};
use crate::trace::CLASSES;
use crate::types::Time;

/// Each file's name and header.
const TABLES: [(&str, &str); 5] = [
    (
        "packets.csv",
        "packet,flow,source,destination,class,size,sent_s,distance_m,had_path,fate,ended_at,delay_s,hops,attempts,path",
    ),
    (
        "flows.csv",
        "flow,source,destination,first_sent_s,last_sent_s,sent,delivered,delivered_in_time,delivered_bytes,delay_s,jitter_s",
    ),
    (
        "receptions.csv",
        "packet,flow,source,sent_s,radius_m,node,counts,distance_m,delay_s,hops,transmissions",
    ),
    ("roles.csv", "time_s,node,role,head"),
    ("series.csv", "time_s,nodes,relays,heads,control_bytes,data_sent,data_delivered,airtime_s"),
];

/// The places in [`TABLES`].
#[derive(Clone, Copy)]
enum Table {
    Packets,
    Flows,
    Receptions,
    Roles,
    Series,
}

/// The files that the records of a run become.
pub(crate) fn record_files(folder: &Path) -> [PathBuf; 5] {
    TABLES.map(|(name, _)| folder.join(name))
}

/// Until the run is over, the rows go to files whose names end in this.
fn unfinished(path: &Path) -> PathBuf {
    path.with_extension(format!("csv.{}.part", std::process::id()))
}

#[derive(Debug)]
pub(super) struct Records {
    folder: PathBuf,
    files: Vec<BufWriter<File>>,
    /// Each node's id, as a field.
    names: Vec<String>,
    /// Each node's role and head at the last sample that had it.
    roles: Vec<Option<(Role, Option<usize>)>>,
    row: String,
    failure: Option<io::Error>,
}

/// A value, or an empty field.
struct Maybe<T>(Option<T>);

impl<T: Display> Display for Maybe<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.as_ref().map_or(Ok(()), |value| value.fmt(f))
    }
}

/// Text as a field that neither ends early nor is taken for a formula by a spreadsheet.
fn field(text: &str) -> String {
    let is_formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    let text = if is_formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

fn failure(folder: &Path, cause: io::Error) -> Error {
    Error::Setting(format!("cannot write the records in {}: {cause}", folder.display()))
}

macro_rules! row {
    ($records:expr, $table:ident, $($fields:tt)*) => {{
        $records.row.clear();
        let _ = writeln!($records.row, $($fields)*);
        if let Err(error) = $records.files[Table::$table as usize].write_all($records.row.as_bytes()) {
            $records.failure.get_or_insert(error);
        }
    }};
}

impl Records {
    pub fn create(folder: &Path, plan: &Plan) -> Result<Records, Error> {
        let tracks = plan.trace.tracks();
        let mut records = Records {
            folder: folder.to_owned(),
            files: Vec::new(),
            names: tracks.iter().map(|track| field(track.id())).collect(),
            roles: vec![None; tracks.len()],
            row: String::new(),
            failure: None,
        };
        let mut open = |(path, (_, header)): (PathBuf, (&str, &str))| {
            let mut file = BufWriter::new(File::create(unfinished(&path))?);
            writeln!(file, "{header}").map(|()| records.files.push(file))
        };
        fs::create_dir_all(folder)
            .and_then(|()| record_files(folder).into_iter().zip(TABLES).try_for_each(&mut open))
            .map_err(|cause| failure(folder, cause))?;
        Ok(records)
    }

    pub fn packet(&mut self, sent: Time, packet: &Packet, unicast: &Unicast) {
        let (Some(trail), Some(destination)) = (&unicast.trail, packet.destination) else { return };
        let (fate, nodes) = (unicast.fate(), unicast.path(packet));
        let hops = unicast.arrival.map_or(nodes.clone().count() - 1, |(_, hops)| hops as usize);
        let end = nodes.clone().last().unwrap_or(packet.source);
        // Nodes go by their places in the trace here, since an id may hold any separator.
        let path = nodes.fold(String::new(), |mut path, node| {
            let _ = write!(path, " {node}");
            path
        });
        let path = path.trim_start();
        let name = |node: usize| Maybe(self.names.get(node));
        let class = CLASSES.iter().find(|(_, dscp)| *dscp == packet.class).map(|(name, _)| name);
        row!(
            self,
            Packets,
            "{},{},{},{},{},{},{},{},{},{fate},{},{},{hops},{},{path}",
            packet.id,
            packet.flow,
            name(packet.source),
            name(destination),
            Maybe(class),
            packet.bytes,
            sent.as_secs_f64(),
            Maybe(trail.distance.map(|metres| (metres * 10.0).round() / 10.0)),
            unicast.had_path,
            name(end),
            Maybe(unicast.arrival.map(|(delay, _)| delay.as_secs_f64())),
            trail.attempts,
        );
    }

    pub fn flood(&mut self, sent: Time, packet: &Packet, flood: &Flood) {
        let radius = match packet.scope {
            Scope::Around { radius } | Scope::Behind { radius } => Some(radius),
            _ => None,
        };
        let (id, flow, source) = (packet.id, packet.flow, &self.names[packet.source]);
        let shared = format!("{id},{flow},{source},{},{}", sent.as_secs_f64(), Maybe(radius));
        for party in &flood.0 {
            row!(
                self,
                Receptions,
                "{shared},{},{},{},{},{},{}",
                self.names[party.node as usize],
                party.distance.is_some(),
                Maybe(party.distance.map(|metres| metres.round() as u32)),
                Maybe(party.arrival.map(|(delay, _)| delay.as_secs_f64())),
                Maybe(party.arrival.map(|(_, hops)| hops)),
                party.transmissions,
            );
        }
    }

    pub fn sample(&mut self, now: Time, sample: &Sample, totals: &Totals) {
        let time = now.as_secs_f64();
        for seen in &sample.0 {
            let state @ (role, head) = (seen.view.role, seen.view.head.map(node_of));
            if self.roles[seen.node].replace(state) != Some(state) {
                let (role, head) =
                    (format!("{role:?}").to_lowercase(), head.and_then(|it| self.names.get(it)));
                row!(self, Roles, "{time},{},{role},{}", self.names[seen.node], Maybe(head));
            }
        }
        let (relays, heads) = (sample.count(Role::relays), sample.count(|role| role == Role::Head));
        let Totals { control_bytes, sent, delivered, airtime } = totals;
        row!(
            self,
            Series,
            "{time},{},{relays},{heads},{control_bytes},{sent},{delivered},{}",
            sample.0.len(),
            Maybe(*airtime)
        );
    }

    /// Writes the flows, and gives the files their names.
    pub fn finish(mut self, flows: &[Flow]) -> Result<(), Error> {
        for (number, flow) in flows.iter().enumerate().filter(|(_, flow)| flow.sent > 0) {
            row!(
                self,
                Flows,
                "{number},{},{},{},{},{},{},{},{},{},{}",
                self.names[flow.ends.0],
                self.names[flow.ends.1],
                flow.first_sent.as_secs_f64(),
                flow.last_sent.as_secs_f64(),
                flow.sent,
                flow.delay.count,
                flow.in_time,
                flow.delivered_bytes,
                Maybe(flow.delay.get()),
                Maybe(flow.jitter.get()),
            );
        }
        let written = self.failure.take().map_or(Ok(()), Err);
        let rename = |path: PathBuf| fs::rename(unfinished(&path), path);
        written
            .and_then(|()| self.files.iter_mut().try_for_each(Write::flush))
            .and_then(|()| record_files(&self.folder).into_iter().try_for_each(rename))
            .map_err(|cause| failure(&self.folder, cause))
    }
}

/// A run that fails leaves no part of its records, and the records of an earlier run as they were.
impl Drop for Records {
    fn drop(&mut self) {
        for path in record_files(&self.folder) {
            let _ = fs::remove_file(unfinished(&path));
        }
    }
}
