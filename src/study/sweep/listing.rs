//! A study's cases and how many of their runs are stored, as a dry run lists them.

use serde_json::{Value as Json, json};

use super::grid::Grid;
use super::part_findings::{case_heading, case_names, case_to_json};
use super::plan::Plan;
use crate::study::table::Table;

fn count_stored(runs: &[usize], results: &[Option<Json>]) -> usize {
    runs.iter().filter(|&&run| results[run].is_some()).count()
}

pub fn tables(plan: &Plan, results: &[Option<Json>]) -> Vec<Table> {
    let table = |(grid, runs_of): (&Grid, &Vec<Vec<usize>>)| {
        let mut rows = vec![[case_heading(grid), vec!["stored".to_owned()]].concat()];
        for (case, runs) in grid.cases.iter().zip(runs_of) {
            let stored = format!("{} of {}", count_stored(runs, results), runs.len());
            rows.push([case_names(grid, case), vec![stored]].concat());
        }
        Table { name: grid.part.name.text.clone(), rows, names: 2, ..Table::default() }
    };
    plan.grids.iter().zip(&plan.runs_of).map(table).collect()
}

pub fn documents(plan: &Plan, results: &[Option<Json>]) -> Json {
    let mut documents = Vec::new();
    for (grid, runs_of) in plan.grids.iter().zip(&plan.runs_of) {
        for (case, runs) in grid.cases.iter().zip(runs_of) {
            let mut document = case_to_json(grid, case);
            document["simulator"] = json!(case.job.simulator.name());
            document["settings"] = Json::from_iter(case.job.settings.clone());
            document["runs"] = json!(runs.len());
            document["stored"] = json!(count_stored(runs, results));
            documents.push(document);
        }
    }
    documents.into()
}
