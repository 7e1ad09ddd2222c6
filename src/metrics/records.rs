//! Writes a run's raw records as CSV files, row by row as they are settled.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::fields::{Field, escape};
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

/// How much of a file is written at once.
const BUFFER_BYTES: usize = 1 << 16;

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

fn failure(folder: &Path, cause: io::Error) -> Error {
    Error::Setting(format!("cannot write the records in {}: {cause}", folder.display()))
}

macro_rules! row {
    ($records:expr, $table:ident, $($field:expr),+ $(,)?) => {{
        $records.row.clear();
        $(
            $field.append_to(&mut $records.row);
            $records.row.push(',');
        )+
        $records.row.pop();
        $records.row.push('\n');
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
            names: tracks.iter().map(|track| escape(track.id())).collect(),
            roles: vec![None; tracks.len()],
            row: String::new(),
            failure: None,
        };
        let mut open = |(path, (_, header)): (PathBuf, (&str, &str))| {
            let mut file = BufWriter::with_capacity(BUFFER_BYTES, File::create(unfinished(&path))?);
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
            path.push(' ');
            node.append_to(&mut path);
            path
        });
        let path = path.trim_start();
        let name = |node: usize| self.names.get(node);
        let class = CLASSES.iter().find(|(_, dscp)| *dscp == packet.class).map(|(name, _)| name);
        row!(
            self,
            Packets,
            packet.id,
            packet.flow,
            name(packet.source),
            name(destination),
            class,
            packet.bytes,
            sent,
            trail.distance.map(|metres| (metres * 10.0).round() / 10.0),
            unicast.had_path,
            fate,
            name(end),
            unicast.arrival.map(|(delay, _)| delay),
            hops,
            trail.attempts,
            path,
        );
    }

    pub fn flood(&mut self, sent: Time, packet: &Packet, flood: &Flood) {
        let radius = match packet.scope {
            Scope::Around { radius } | Scope::Behind { radius } => Some(radius.to_string()),
            _ => None,
        };
        for party in &flood.0 {
            row!(
                self,
                Receptions,
                packet.id,
                packet.flow,
                self.names[packet.source],
                sent,
                radius,
                self.names[party.node as usize],
                party.distance.is_some(),
                party.distance.map(|metres| metres.round() as u32),
                party.arrival.map(|(delay, _)| delay),
                party.arrival.map(|(_, hops)| hops),
                party.transmissions,
            );
        }
    }

    pub fn sample(&mut self, now: Time, sample: &Sample, totals: &Totals) {
        for seen in &sample.0 {
            let state @ (role, head) = (seen.view.role, seen.view.head.map(node_of));
            if self.roles[seen.node].replace(state) != Some(state) {
                let (role, head) =
                    (format!("{role:?}").to_lowercase(), head.and_then(|it| self.names.get(it)));
                row!(self, Roles, now, self.names[seen.node], role, head);
            }
        }
        let (relays, heads) = (sample.count(Role::relays), sample.count(|role| role == Role::Head));
        let Totals { control_bytes, sent, delivered, airtime } = totals;
        row!(
            self,
            Series,
            now,
            sample.0.len(),
            relays,
            heads,
            control_bytes,
            sent,
            delivered,
            airtime
        );
    }

    /// Writes the flows, and gives the files their names.
    pub fn finish(mut self, flows: &[Flow]) -> Result<(), Error> {
        for (number, flow) in flows.iter().enumerate().filter(|(_, flow)| flow.sent > 0) {
            row!(
                self,
                Flows,
                number,
                self.names[flow.ends.0],
                self.names[flow.ends.1],
                flow.first_sent,
                flow.last_sent,
                flow.sent,
                flow.delay.count,
                flow.in_time,
                flow.delivered_bytes,
                flow.delay.get(),
                flow.jitter.get(),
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
