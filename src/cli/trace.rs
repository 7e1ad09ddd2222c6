//! The `trace` commands.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueEnum};
use serde_json::{Value as Json, json};

use crate::cli::{Result, output, table};
use crate::study::internal::{check_distinct, key_value, make_folder, write_file, write_text};
use crate::trace::{ReadOptions, Scenario, Trace, Track};
use crate::types::Time;

#[derive(Subcommand)]
pub enum Command {
    /// Say what a trace holds
    #[command(
        after_help = "Examples:\n  relaykit trace info S3.fcd.xml\n  relaykit trace info taxis --set columns=id,time,lon,lat --draw taxis.svg\n  relaykit trace info --scenario rpgm --json"
    )]
    Info {
        #[command(flatten)]
        source: Source,
        /// Print one JSON document
        #[arg(long)]
        json: bool,
        /// Also draw the paths, and the nodes present over time
        #[arg(long, value_name = "FILE.svg")]
        draw: Option<PathBuf>,
    },
    /// Write a trace in another format
    #[command(after_help = "Examples:
  relaykit trace convert S3.fcd.xml --to ns2 --output S3.ns_movements
  relaykit trace convert --scenario waypoint --seed 7 --to csv
  relaykit trace convert --scenario S3 --to sumo --output S3")]
    Convert {
        #[command(flatten)]
        source: Source,
        /// The format to write
        #[arg(long, value_name = "FORMAT")]
        to: Format,
        /// The file to write, or for sumo the folder [default: standard output]
        #[arg(long, short, value_name = "PATH")]
        output: Option<PathBuf>,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// time,id,x,y,speed,heading,then
    Csv,
    /// ns-2 movement, which ns-3's Ns2MobilityHelper reads
    Ns2,
    /// The inputs from which SUMO simulates one of the highways S1 to S9
    Sumo,
}

#[derive(Args)]
pub struct Source {
    /// A mobility file: SUMO FCD, ns-2, BonnMotion, GPX, GeoLife or a table, gzipped or not, or a folder of tables
    #[arg(required_unless_present = "scenario", conflicts_with = "scenario")]
    file: Option<PathBuf>,
    /// A built-in scenario in place of a file
    #[arg(long, value_name = "NAME")]
    scenario: Option<String>,
    /// The scenario's seed
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "file")]
    seed: u64,
    /// The scenario's length in seconds
    #[arg(long, value_name = "S", conflicts_with = "file")]
    stop: Option<f64>,
    /// A setting of the scenario, or an option for reading the file
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_value)]
    set: Vec<(String, String)>,
}

/// Options for reading a file, from `--set`.
pub fn read_options(set: &[(String, String)]) -> Result<ReadOptions> {
    let mut options = ReadOptions::default();
    set.iter().try_for_each(|(key, value)| options.set(key, value))?;
    Ok(options)
}

impl Source {
    fn scenario(&self) -> Result<Option<Scenario>> {
        let Some(name) = &self.scenario else { return Ok(None) };
        let mut scenario = Scenario::new(name)?;
        self.set.iter().try_for_each(|(key, value)| scenario.set(key, value))?;
        Ok(Some(scenario))
    }

    fn inputs(&self) -> impl Iterator<Item = &Path> + Clone {
        let activity = self.set.iter().filter(|(key, _)| key == "activity");
        activity.map(|(_, path)| Path::new(path)).chain(self.file.as_deref())
    }

    fn load(&self) -> Result<Trace> {
        let trace = match (self.scenario()?, self.stop) {
            (Some(scenario), None) => scenario.generate(self.seed, scenario.default_stop())?,
            (Some(scenario), Some(stop)) => scenario.generate(
                self.seed,
                Time::from_secs_f64(stop).ok_or_else(|| format!("the stop cannot be {stop}"))?,
            )?,
            (None, _) => Trace::open(
                self.file.as_ref().ok_or("give a file or a scenario")?,
                &read_options(&self.set)?,
            )?,
        };
        output::warn(trace.warnings());
        Ok(trace)
    }
}

impl Command {
    pub fn execute(self) -> Result<()> {
        match self {
            Command::Info { source, json, draw } => {
                check_distinct(&draw, source.inputs())?;
                let trace = source.load()?;
                if let Some(path) = draw {
                    write_file(&path, |out| trace.write_svg(out))?;
                }
                let mut info = describe(&trace);
                if json {
                    info["warnings"] = json!(trace.warnings());
                    return output::print_json(&info);
                }
                let facts =
                    info.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
                let rows = facts.map(|(key, value)| {
                    vec![
                        key.clone(),
                        value.as_str().map_or_else(|| value.to_string(), str::to_owned),
                    ]
                });
                output::print(&table::align(&rows.collect::<Vec<_>>(), 2))
            }
            Command::Convert { source, to: Format::Sumo, output } => {
                write_sumo(&source, output.as_deref())
            }
            Command::Convert { source, to, output } => {
                check_distinct(&output, source.inputs())?;
                let trace = source.load()?;
                let write = |out: &mut dyn Write| {
                    if to == Format::Csv { trace.write_csv(out) } else { trace.write_ns2(out) }
                };
                match output {
                    Some(path) => Ok(write_file(&path, write)?),
                    None => {
                        let mut out = BufWriter::new(io::stdout().lock());
                        Ok(write(&mut out).and_then(|()| out.flush())?)
                    }
                }
            }
        }
    }
}

fn write_sumo(source: &Source, folder: Option<&Path>) -> Result<()> {
    let inputs = source.scenario()?.and_then(|scenario| scenario.sumo_inputs());
    let inputs = inputs.ok_or("only the scenarios S1 to S9 can be written as SUMO inputs")?;
    let folder =
        folder.ok_or("SUMO's inputs are several files: name their folder with --output")?;
    if source.seed != 1 || source.stop.is_some() {
        return Err("SUMO takes the seed and the stop itself, as its --seed and --end".into());
    }
    make_folder(folder)?;
    for (name, text) in inputs {
        write_text(&folder.join(&name), &text)?;
        output::tell(&format!("wrote {}", folder.join(name).display()));
    }
    Ok(())
}

fn describe(trace: &Trace) -> Json {
    let (start, end) = (trace.start(), trace.end());
    let spells = || trace.tracks().iter().flat_map(Track::spells);
    let mut changes: Vec<(Time, i64)> =
        spells().flat_map(|(from, to)| [(from, 1), (to + Time::from_nanos(1), -1)]).collect();
    changes.sort_unstable();
    let counts = changes.iter().scan(0, |present, (_, change)| {
        *present += change;
        Some(*present)
    });
    let node_seconds: f64 = spells().map(|(from, to)| (to.min(end) - from).as_secs_f64()).sum();
    let corners = trace.bounds();
    let origin = trace.origin().map(|origin| origin.place());
    json!({
        "format": trace.format(),
        "nodes": trace.tracks().len(),
        "start_s": start.as_secs_f64(),
        "end_s": end.as_secs_f64(),
        "open_ended": trace.is_open_ended(),
        "samples": trace.tracks().iter().map(Track::samples).sum::<usize>(),
        "max_present": counts.max().unwrap_or(0),
        "mean_present": (end > start).then(|| node_seconds / (end - start).as_secs_f64()),
        "min_x": corners.map(|(low, _)| low.x),
        "max_x": corners.map(|(_, high)| high.x),
        "min_y": corners.map(|(low, _)| low.y),
        "max_y": corners.map(|(_, high)| high.y),
        "origin_latitude": origin.map(|place| place.latitude),
        "origin_longitude": origin.map(|place| place.longitude),
    })
}
