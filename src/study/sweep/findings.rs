//! What a whole study found, and the files that show it.

use std::fmt;

use serde_json::Value as Json;

use super::agreement::{self, Agreement, agreements};
use super::differences::Differences;
use super::page::study_page;
use super::part_findings::{PartFindings, gather};
use super::plan::Plan;
use super::status::Status;
use crate::study::error::{Error, Result};
use crate::study::files::{make_folder, write_file, write_text};
use crate::study::rows::{self, Row};
use crate::study::table::Table;
use crate::study::text::distinct;

/// What is written in the output folder.
pub const FILES: [&str; 4] = ["runs.csv", "summary.csv", "differences.csv", "report.html"];

/// The finished runs of a [`Sweep`](super::Sweep), grouped by part and by case. A case is the runs
/// that differ only in their seed.
pub struct Findings<'a> {
    plan: &'a Plan,
    status: Status,
    parts: Vec<PartFindings<'a>>,
    /// How many runs of the whole study have no result, whatever the sweep's share.
    missing: usize,
}

impl fmt::Debug for Findings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Findings").field("status", &self.status).finish_non_exhaustive()
    }
}

impl<'a> Findings<'a> {
    /// `results` go with the plan's runs.
    pub(super) fn new(plan: &'a Plan, results: &[Option<Json>], status: Status) -> Findings<'a> {
        let missing = results.iter().filter(|results| results.is_none()).count();
        Findings { plan, status, parts: gather(plan, results), missing }
    }

    /// Whether no run has finished.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// The document that `relaykit sweep --json` prints: the status, and each case's means.
    pub fn to_json(&self) -> String {
        let mut document = self.status.to_document();
        document["results"] = self.parts.iter().flat_map(PartFindings::documents).collect();
        document["agreement"] = agreements(&self.parts).iter().map(Agreement::to_json).collect();
        document["differences"] = self.difference_rows().into_iter().map(Json::from_iter).collect();
        document["warnings"] = self.warnings().into();
        format!("{document:#}")
    }

    /// What the runs have warned of, and what else casts doubt on them.
    pub fn warnings(&self) -> Vec<String> {
        distinct(self.parts.iter().flat_map(PartFindings::warnings))
    }

    fn difference_rows(&self) -> Vec<Row> {
        self.parts.iter().flat_map(|part| Differences::of(part).rows()).collect()
    }

    /// Writes `runs.csv`, `summary.csv`, `differences.csv` and `report.html` in the output folder.
    pub fn write_files(&self) -> Result<(), Error> {
        let Findings { plan, status: Status { output, .. }, parts, missing } = self;
        let write_csv = |name: &str, rows: Vec<Row>| {
            write_file(&output.join(name), |out| rows::write_csv(&rows, out))
        };
        let [runs, summary, differences, report] = FILES;
        plan.check_outputs(FILES.map(|name| output.join(name)))?;
        make_folder(output)?;
        write_csv(runs, parts.iter().flat_map(PartFindings::run_rows).collect())?;
        write_csv(summary, parts.iter().flat_map(PartFindings::summary_rows).collect())?;
        write_csv(differences, self.difference_rows())?;
        write_text(&output.join(report), &study_page(plan, parts, *missing))
    }

    /// The chosen metrics of each part that has a finished run.
    #[doc(hidden)]
    pub fn tables(&self) -> Vec<Table> {
        let of_part = |part: &PartFindings| {
            let means = part.to_table(&Vec::from_iter(
                part.keys().into_iter().map(|key| (key.to_owned(), key)),
            ));
            let means = Table {
                name: part.grid.part.name.text.clone(),
                caption: Some(part.caption()),
                ..means
            };
            [means].into_iter().chain(Differences::of(part).to_table())
        };
        self.parts
            .iter()
            .flat_map(of_part)
            .chain(agreement::to_table(&agreements(&self.parts)))
            .collect()
    }
}
