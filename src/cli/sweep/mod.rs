//! The `sweep` command.

mod cluster;

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde_json::{Value as Json, json};

use crate::cli::markup::MarkupOptions;
use crate::cli::terminal::Terminal;
use crate::cli::{Result, output, plugin};
use crate::metrics::Simulator;
use crate::study::internal::{Program, key_value, printable, simulator};
use crate::study::{self, Runner, Share, Status, SweepOptions};
use cluster::Launcher;

/// The most runs that a message lists.
const MAX_NAMED: usize = 20;
/// Few enough for the queue limits of most clusters.
const DEFAULT_SHARES: usize = 100;

#[derive(Args)]
#[command(
    group(ArgGroup::new("mode").args(["dry_run", "slurm", "job_list", "share", "merge"])),
    group(ArgGroup::new("launcher").args(["slurm", "job_list"])),
    after_help = r#"A study:
  protocols = ["olsr", "olsr-cbl"]
  scenarios = ["S2", "S5"]
  seeds = 5
  [sweep]
  flows = [5, 15, 25]

Examples:
  relaykit sweep study.toml
  relaykit sweep study.toml --set stop=60 --output trial
  relaykit sweep study.toml --simulator ns3 --slurm
  relaykit sweep study.toml --simulator ns3 --merge"#
)]
pub struct Sweep {
    /// The study
    #[arg(value_name = "STUDY.toml")]
    study: PathBuf,
    /// ideal, csma or ns3, in place of the study's
    #[arg(long, value_name = "NAME", value_parser = simulator)]
    simulator: Option<Simulator>,
    /// Fix a setting, in place of the study's value or sweep of it
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_value)]
    set: Vec<(String, String)>,
    /// The folder for results [default: STUDY.results, beside the study]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Runs at a time [default: one for each core]
    #[arg(long, short, value_name = "N", visible_alias = "threads")]
    jobs: Option<usize>,
    /// Check the study and list what it would run
    #[arg(long)]
    dry_run: bool,
    /// Write DIR/slurm.sh, a job array that runs the study in shares
    #[arg(long)]
    slurm: bool,
    /// Write DIR/jobs.txt, a share on each line, for GNU parallel
    #[arg(long)]
    job_list: bool,
    /// How many shares to make [default: one for each run, up to 100]
    #[arg(long, value_name = "N", requires = "launcher", value_parser = clap::value_parser!(u32).range(1..))]
    shares: Option<u32>,
    /// Run and store only the Ith of N shares
    #[arg(long, value_name = "I/N")]
    share: Option<Share>,
    /// Run nothing: make the tables from the results in the output folder and in these
    #[arg(long, value_name = "DIR", num_args = 0..)]
    merge: Option<Vec<PathBuf>>,
    /// Use stored runs that another build or another ns-3 has made, and do not run them again
    #[arg(long)]
    keep_stale: bool,
    /// Keep each run's raw records, in the folder that runs.csv names for it
    #[arg(long, conflicts_with = "merge")]
    records: bool,
    #[command(flatten)]
    markup: MarkupOptions,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

impl Sweep {
    fn options(&self) -> SweepOptions {
        SweepOptions {
            simulator: self.simulator,
            settings: self.set.clone(),
            output: self.output.clone(),
            share: self.share,
            keep_stale: self.keep_stale || self.merge.is_some(),
            records: self.records,
            plugins: Some(plugin::loader()),
            text: None,
        }
    }

    /// `launch` says how this command is started, unless it is a program of its own.
    pub fn execute(self, launch: Option<Program>) -> Result<()> {
        let terminal = Terminal::new(self.quiet);
        let runner = Runner::new(&terminal)
            .with_threads(self.jobs.unwrap_or(0))
            .with_workers(launch.clone().map_or_else(own_program, Ok)?);
        let mut sweep = study::Sweep::open(&self.study, &self.options(), &runner)?;
        if let Some(folders) = &self.merge {
            folders.iter().try_for_each(|folder| sweep.merge(folder, &runner))?;
            self.conclude(&sweep, &terminal, "are missing")
        } else if self.dry_run {
            sweep.check(&runner)?;
            self.list(&sweep)
        } else if self.slurm || self.job_list {
            sweep.check(&runner)?;
            self.share_out(&sweep.status(), launch)
        } else {
            sweep.run(&runner)?;
            self.conclude(&sweep, &terminal, "failed")
        }
    }

    fn print(&self, document: &Json, text: &str) -> Result<()> {
        if self.json { output::print_json(document) } else { output::print(text) }
    }

    /// Writes and prints the results. `fate` says what befell the runs that have none.
    fn conclude(&self, sweep: &study::Sweep, terminal: &Terminal, fate: &str) -> Result<()> {
        let status = sweep.status();
        let mut text = status_line(&status);
        let printed = if self.share.is_some() {
            self.print(&status.to_document(), &text)
        } else {
            let findings = sweep.findings();
            if !findings.is_empty() {
                findings.write_files()?;
                text = format!(
                    "{text}Wrote runs.csv, summary.csv, differences.csv and report.html in {}.\n",
                    printable(&status.output.to_string_lossy())
                );
                let (warnings, tables) = (findings.warnings(), findings.tables());
                terminal.warn(&warnings);
                if !self.markup.is_plain() {
                    output::tell(&std::mem::take(&mut text));
                }
                text = self.markup.lay_out(&status.title, &tables, &warnings) + "\n" + &text;
            }
            if self.json { output::print_line(&findings.to_json()) } else { output::print(&text) }
        };
        // A reader that has gone must not hide a failed run from the exit status.
        require_all(&status, fate).and(printed)
    }

    fn list(&self, sweep: &study::Sweep) -> Result<()> {
        let status = sweep.status();
        let mut document = status.to_document();
        document["cases"] = sweep.case_documents();
        self.print(
            &document,
            &(self.markup.lay_out(&status.title, &sweep.case_tables(), &[])
                + "\n"
                + &status_line(&status)),
        )
    }

    fn share_out(&self, status: &Status, launch: Option<Program>) -> Result<()> {
        let launcher = Launcher::new(launch, &self.study, &status.output, &self.options())?;
        let shares = self.shares.map_or(DEFAULT_SHARES, |shares| shares as usize).min(status.runs);
        let start = match self.slurm {
            true => launcher.write_slurm(shares)?,
            false => launcher.write_job_list(shares)?,
        };
        let (line, merge) = (status_line(status), launcher.merge_command());
        let text =
            format!("{line}Run the {shares} shares, then merge them:\n  {start}\n  {merge}\n");
        let mut document = status.to_document();
        document["shares"] = json!(shares);
        document["start"] = json!(start);
        document["merge"] = json!(merge);
        self.print(&document, &text)
    }
}

/// This very build, even if its file is replaced while a sweep runs.
fn own_program() -> Result<Program> {
    let running = PathBuf::from("/proc/self/exe");
    let path = if running.exists() { running } else { std::env::current_exe()? };
    Ok(Program { path, arguments: Vec::new() })
}

fn status_line(Status { runs, reused, ran, missing, .. }: &Status) -> String {
    format!("Runs: {runs} in all, {reused} reused, {ran} run now, {} missing.\n", missing.len())
}

fn require_all(Status { runs, missing, .. }: &Status, fate: &str) -> Result<()> {
    if missing.is_empty() {
        return Ok(());
    }
    let named = String::from_iter(missing.iter().take(MAX_NAMED).map(|run| format!("\n  {run}")));
    let more = if missing.len() > MAX_NAMED { "\n  and more; --json lists all" } else { "" };
    Err(format!("{} of {runs} runs {fate}:{named}{more}", missing.len()).into())
}
