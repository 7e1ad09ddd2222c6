//! Which of a study's runs have a result, and getting the others: by running or by merging.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::cluster::Share;
use super::findings::Findings;
use super::page;
use super::plan::{Plan, Run};
use super::store::{self, Store};
use crate::jobs::Runner;
use crate::{Result, output};

/// The most runs that a message lists.
const MAX_NAMED: usize = 20;

/// A study and how far it has come.
pub struct Progress {
    pub plan: Plan,
    pub folder: PathBuf,
    store: Store,
    /// The places in the plan of the runs to see to: all, or a share.
    pub wanted: Vec<usize>,
    /// For each run of the plan.
    pub results: Vec<Option<Json>>,
    /// How many were made just now.
    ran: usize,
}

impl Progress {
    pub fn load(plan: Plan, folder: PathBuf, share: Option<Share>) -> Result<Progress> {
        let (store, mut results) = (Store::of(&folder), vec![None; plan.runs.len()]);
        let wanted = (0..results.len()).filter(|&run| share.is_none_or(|share| share.has(run)));
        let wanted: Vec<_> = wanted.collect();
        for &run in &wanted {
            results[run] = store.load(&plan.runs[run].identity)?;
        }
        Ok(Progress { plan, folder, store, wanted, results, ran: 0 })
    }

    fn missing(&self) -> Vec<usize> {
        self.wanted.iter().copied().filter(|&run| self.results[run].is_none()).collect()
    }

    pub fn missing_runs(&self) -> Vec<&Run> {
        self.missing().into_iter().map(|run| &self.plan.runs[run]).collect()
    }

    pub fn run_missing(&mut self, runner: &Runner, threads: Option<usize>) -> Result<()> {
        self.store.prepare()?;
        let runs = self.missing_runs();
        let jobs: Vec<_> = runs.iter().map(|run| run.job.clone()).collect();
        let keep = |run: &Run, results: Json| -> Result<Json> {
            if !store::is_results(&results) {
                return Err("the simulator's output has no config and metrics".into());
            }
            self.plan.check_inputs(run)?;
            self.store.save(&run.identity, &results).map(|()| results)
        };
        let outcomes = runner.run_all(&jobs, threads, |index, outcome| {
            let run = runs[index];
            let kept = outcome.and_then(|results| keep(run, results));
            kept.inspect_err(|error| runner.tell(&format!("failed: {}: {error}", run.label))).ok()
        })?;
        self.ran = outcomes.iter().flatten().count();
        for (run, outcome) in self.missing().into_iter().zip(outcomes) {
            self.results[run] = outcome;
        }
        Ok(())
    }

    /// Copies what is missing here from other output folders.
    pub fn merge(&mut self, folders: &[PathBuf]) -> Result<()> {
        for folder in folders {
            let other = Store::of(folder);
            if !other.exists() {
                let folder = folder.display();
                return Err(
                    format!("{folder} is no output of a study: it has no runs folder").into()
                );
            }
            self.store.prepare()?;
            for run in self.missing() {
                let identity = &self.plan.runs[run].identity;
                if let Some(results) = other.load(identity)? {
                    self.store.save(identity, &results)?;
                    self.results[run] = Some(results);
                }
            }
        }
        Ok(())
    }

    pub fn write_tables(&self, parts: &[Findings]) -> Result<()> {
        let write = |name: &str, rows: Vec<_>| {
            let text = output::csv(&rows)?;
            output::write_file(&self.folder.join(name), |out| out.write_all(text.as_bytes()))
        };
        write("runs.csv", parts.iter().flat_map(Findings::run_rows).collect())?;
        write("summary.csv", parts.iter().flat_map(Findings::summary_rows).collect())?;
        page::write(&self.folder.join("report.html"), &self.plan, parts, self.missing().len())
    }

    /// What every mode reports, as a document and as a line.
    pub fn status(&self) -> (Json, String) {
        let missing: Vec<_> = self.missing_runs().iter().map(|run| run.label.as_str()).collect();
        let (total, ran, left) = (self.wanted.len(), self.ran, missing.len());
        let reused = total - ran - left;
        let document = json!({
            "schema": 1,
            "title": self.plan.title,
            "output": self.folder.to_string_lossy(),
            "runs": total,
            "reused": reused,
            "ran": ran,
            "missing": missing,
        });
        let line =
            format!("Runs: {total} in all, {reused} reused, {ran} run now, {left} missing.\n");
        (document, line)
    }

    /// `what` is what befell the runs that have no result.
    pub fn require_all(&self, what: &str) -> Result<()> {
        let missing = self.missing_runs();
        let named = missing.iter().take(MAX_NAMED).map(|run| format!("\n  {}", run.label));
        let more = if missing.len() > MAX_NAMED { "\n  and more; --json lists all" } else { "" };
        let (total, named) = (self.wanted.len(), String::from_iter(named));
        match missing.len() {
            0 => Ok(()),
            count => Err(format!("{count} of {total} runs {what}:{named}{more}").into()),
        }
    }
}
