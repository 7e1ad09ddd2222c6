//! The `sweep` command.

mod cluster;
mod digest;
mod findings;
mod grid;
mod page;
mod plan;
mod progress;
mod store;
mod study;

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde_json::{Value as Json, json};

use crate::jobs::Runner;
use crate::{Result, output, table};
use cluster::{Launcher, Share};
use findings::{Findings, case_heading, case_names, case_to_json, part_line};
use plan::{Overrides, Plan};
use progress::Progress;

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
    #[command(flatten)]
    overrides: Overrides,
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
    #[arg(long, value_name = "I/N", value_parser = Share::parse)]
    share: Option<Share>,
    /// Run nothing: make the tables from the results in the output folder and in these
    #[arg(long, value_name = "DIR", num_args = 0..)]
    merge: Option<Vec<PathBuf>>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

impl Sweep {
    pub fn execute(self) -> Result<()> {
        let plan = Plan::load(&self.study, &self.overrides)?;
        let folder = self.output.clone().unwrap_or_else(|| self.study.with_extension("results"));
        let mut progress = Progress::load(plan, folder, self.share)?;
        if let Some(folders) = &self.merge {
            progress.merge(folders)?;
            return self.conclude(&progress, "are missing");
        }
        let runner = Runner::new(self.quiet);
        // The study was rehearsed when it was shared out, and each share need not pay for it again.
        if self.share.is_none() {
            progress.plan.rehearse(&progress.missing_runs(), &runner, self.jobs)?;
        }
        if self.dry_run {
            self.list(&progress)
        } else if self.slurm || self.job_list {
            self.share_out(&progress)
        } else {
            progress.run_missing(&runner, self.jobs)?;
            self.conclude(&progress, "failed")
        }
    }

    fn print(&self, document: &Json, text: &str) -> Result<()> {
        if self.json { output::print_json(document) } else { output::print(text) }
    }

    fn conclude(&self, progress: &Progress, what: &str) -> Result<()> {
        let (mut document, mut text) = progress.status();
        if self.share.is_none() {
            let parts = findings::gather(&progress.plan, &progress.results);
            if self.json {
                document["results"] = parts.iter().flat_map(Findings::documents).collect();
            }
            if !parts.is_empty() {
                progress.write_tables(&parts)?;
                text = format!(
                    "{}\n\n{}{text}Wrote runs.csv, summary.csv and report.html in {}.\n",
                    output::printable(&progress.plan.title),
                    String::from_iter(parts.iter().map(Findings::to_text)),
                    output::printable(&progress.folder.to_string_lossy())
                );
            }
        }
        // A reader that has gone must not hide a failed run from the exit status.
        let printed = self.print(&document, &text);
        progress.require_all(what).and(printed)
    }

    fn list(&self, progress: &Progress) -> Result<()> {
        let Progress { plan, results, .. } = progress;
        let (mut document, status) = progress.status();
        let (mut text, mut cases) = (output::printable(&plan.title) + "\n\n", Vec::new());
        for (grid, runs_of) in plan.grids.iter().zip(&plan.runs_of) {
            let mut rows = vec![[case_heading(grid), vec!["stored".to_owned()]].concat()];
            for (case, runs) in grid.cases.iter().zip(runs_of) {
                let stored = runs.iter().filter(|&&run| results[run].is_some()).count();
                rows.push(
                    [case_names(grid, case), vec![format!("{stored} of {}", runs.len())]].concat(),
                );
                let mut entry = case_to_json(grid, case);
                entry["simulator"] = json!(case.job.simulator.name());
                entry["settings"] = Json::from_iter(case.job.settings.clone());
                entry["runs"] = json!(runs.len());
                entry["stored"] = json!(stored);
                cases.push(entry);
            }
            text += &format!("{}{}\n", part_line(grid), table::align(&rows, 2));
        }
        document["cases"] = cases.into();
        self.print(&document, &(text + &status))
    }

    fn share_out(&self, progress: &Progress) -> Result<()> {
        let launcher = Launcher::new(&self.study, &progress.folder, &self.overrides)?;
        let shares =
            self.shares.map_or(DEFAULT_SHARES, |it| it as usize).min(progress.wanted.len());
        let start = match self.slurm {
            true => launcher.write_slurm(shares)?,
            false => launcher.write_job_list(shares)?,
        };
        let ((mut document, status), merge) = (progress.status(), launcher.merge_command());
        let text =
            format!("{status}Run the {shares} shares, then merge them:\n  {start}\n  {merge}\n");
        document["shares"] = json!(shares);
        document["start"] = json!(start);
        document["merge"] = json!(merge);
        self.print(&document, &text)
    }
}
