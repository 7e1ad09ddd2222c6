//! One part's finished runs, grouped by case, as rows and documents.

use std::collections::BTreeMap;

use serde_json::{Map, Value as Json, json};

use super::grid::{Case, Grid};
use super::maker::MAKER_KEYS;
use super::plan::Plan;
use super::records::RECORDS;
use crate::experiment::file_in;
use crate::study::conditions;
use crate::study::display::{self, cells, radio};
use crate::study::group::Group;
use crate::study::rows::Row;
use crate::study::table::Table;
use crate::study::text::{distinct, setting_text};

/// What one part found.
pub struct PartFindings<'a> {
    pub grid: &'a Grid,
    /// The grid's place in the plan.
    pub place: usize,
    /// The places in the grid of the cases that have a finished run, in rising order.
    cases: Vec<usize>,
    /// Their runs, in the same order.
    pub groups: Vec<Group>,
}

/// One for each part with a finished run. `results` go with the plan's runs.
pub fn gather<'a>(plan: &'a Plan, results: &[Option<Json>]) -> Vec<PartFindings<'a>> {
    let of_grid = |(place, (grid, runs_of)): (usize, (&'a Grid, &Vec<Vec<usize>>))| {
        let group = |(case, runs): (&Case, &Vec<usize>)| {
            let runs = runs.iter().filter_map(|&run| results[run].clone());
            let runs = runs.map(|run| with_given_paths(run, case)).collect();
            Group { label: grid.protocol(case).to_owned(), runs }
        };
        let groups = grid.cases.iter().zip(runs_of).map(group).enumerate();
        let (cases, groups) = groups.filter(|(_, group)| !group.runs.is_empty()).unzip();
        PartFindings { grid, place, cases, groups }
    };
    let all = plan.grids.iter().zip(&plan.runs_of).enumerate().map(of_grid);
    all.filter(|findings| !findings.groups.is_empty()).collect()
}

/// A run records the path that it opened, which depends on where it ran.
fn with_given_paths(mut run: Json, case: &Case) -> Json {
    for (key, path) in case.job.settings.iter().filter(|(key, value)| file_in(key, value).is_some())
    {
        run["config"][key] = json!(path);
    }
    run
}

impl PartFindings<'_> {
    fn each(&self) -> impl Iterator<Item = (&Case, &Group)> {
        self.cases.iter().map(|&case| &self.grid.cases[case]).zip(&self.groups)
    }

    pub fn group_of(&self, case: usize) -> Option<&Group> {
        self.cases.binary_search(&case).ok().map(|at| &self.groups[at])
    }

    pub fn applies(&self, key: &str) -> bool {
        display::applies(&self.groups, key)
    }

    /// The columns that tell this row from the others come first.
    fn row(&self, case: &Case, group: &Group) -> Row {
        let swept = |name: &str| {
            let key = name.strip_suffix("_setting").filter(|it| group.config().get(it).is_some());
            let is_metric = group.runs[0]["metrics"].get(name).is_some();
            !is_metric && self.grid.swept(case).any(|(swept, _)| swept == key.unwrap_or(name))
        };
        let mut row = vec![
            ("part".to_owned(), json!(self.grid.part.name.text)),
            ("source".to_owned(), json!(self.grid.source(case))),
        ];
        let mut rest = group.to_row();
        rest.sort_by_cached_key(|(name, _)| (name != "label", !swept(name), name != "seed"));
        row.extend(rest);
        row
    }

    pub fn run_rows(&self) -> impl Iterator<Item = Row> {
        self.each().flat_map(move |(case, Group { label, runs })| {
            let alone = |run: &Json| Group { label: label.clone(), runs: vec![run.clone()] };
            runs.iter().map(move |run| {
                let mut row = self.row(case, &alone(run));
                row.extend(run.get(RECORDS).map(|folder| (RECORDS.to_owned(), folder.clone())));
                row
            })
        })
    }

    /// A count of the runs stands in place of the seed.
    pub fn summary_rows(&self) -> impl Iterator<Item = Row> {
        self.each().map(|(case, group)| {
            let mut row = self.row(case, group);
            row.retain(|(name, _)| name != "seeds");
            for entry in row.iter_mut().filter(|(name, _)| name == "seed") {
                *entry = ("runs".to_owned(), json!(group.runs.len()));
            }
            row
        })
    }

    pub fn documents(&self) -> impl Iterator<Item = Json> {
        self.each().map(|(case, group)| {
            let (mut document, all) = (case_to_json(self.grid, case), group.to_document());
            document["runs"] = json!(group.runs.len());
            for key in ["config", "metrics", "ci95", "counts", "censored", "warnings"] {
                document[key] = all[key].clone();
            }
            if let Some(reception) = all.get("reception") {
                document["reception"] = reception.clone();
            }
            document
        })
    }

    /// Says how the numbers were made, and what the radio leaves out.
    pub fn caption(&self) -> String {
        let repeats = match self.grid.part.seeds.as_slice() {
            [seed] => format!("Seed {seed}."),
            seeds => format!("Means of {} seeds ± 95% intervals.", seeds.len()),
        };
        let radios =
            distinct(self.groups.iter().flat_map(|it| &it.runs).map(|run| radio(&run["config"])));
        format!("{repeats} {}{}", radios.join(" "), display::bound_note(&self.groups))
    }

    /// What its runs have warned of, and whether different programs have made them.
    pub fn warnings(&self) -> Vec<String> {
        let mixed = MAKER_KEYS.iter().filter_map(|key| {
            let runs = self.groups.iter().flat_map(|group| &group.runs);
            let values = distinct(runs.map(|run| setting_text(&run["config"][key])));
            (values.len() > 1)
                .then(|| format!("these runs are mixed: their {key} is {}", values.join(" or ")))
        });
        distinct(mixed.chain(self.groups.iter().flat_map(Group::warnings)))
    }

    /// The conditions that differ between protocols at the same source and swept values.
    fn unlike(&self) -> Vec<String> {
        let mut beside: BTreeMap<_, Vec<&Group>> = BTreeMap::new();
        for (combination, &case) in &self.grid.case_at {
            beside
                .entry((combination.source, &combination.choice))
                .or_default()
                .extend(self.group_of(case));
        }
        let is_swept =
            |key: &String| self.grid.part.sweep.iter().any(|(swept, _)| swept.text == *key);
        distinct(
            beside
                .values()
                .flat_map(|groups| conditions::unlike(groups))
                .filter(|key| !is_swept(key)),
        )
    }

    /// The heading, then for each group what names it. A count of runs shows when some are missing.
    pub fn names(&self) -> Vec<Vec<String>> {
        let seeds = self.grid.part.seeds.len();
        let incomplete = self.groups.iter().any(|group| group.runs.len() < seeds);
        let names = self.each().map(|(case, group)| {
            let mut names = case_names(self.grid, case);
            names.extend(incomplete.then(|| format!("{} of {seeds}", group.runs.len())));
            names
        });
        let mut heading = case_heading(self.grid);
        heading.extend(incomplete.then(|| "runs".to_owned()));
        [heading].into_iter().chain(names).collect()
    }

    /// The chosen metrics that apply.
    pub fn keys(&self) -> Vec<&'static str> {
        self.grid.metrics.iter().copied().filter(|key| self.applies(key)).collect()
    }

    /// The means of these metrics, each under a heading.
    pub fn to_table(&self, columns: &[(String, &str)]) -> Table {
        let (groups, keys) =
            (Vec::from_iter(&self.groups), Vec::from_iter(columns.iter().map(|(_, key)| *key)));
        let mut table = Table {
            rows: self.names(),
            names: 2,
            notes: display::notes(&groups, &keys),
            ..Table::default()
        };
        columns.iter().for_each(|(heading, key)| table.push(heading, cells(&self.groups, key)));
        conditions::add_columns(&mut table, &groups, &self.unlike());
        table
    }
}

pub fn case_heading(grid: &Grid) -> Vec<String> {
    let swept = grid.part.sweep.iter().map(|(key, _)| key.text.as_str());
    ["source", "protocol"].into_iter().chain(swept).map(str::to_owned).collect()
}

pub fn case_names(grid: &Grid, case: &Case) -> Vec<String> {
    let swept = grid.swept(case).map(|(_, value)| value.unwrap_or("-"));
    [grid.source(case), grid.protocol(case)].into_iter().chain(swept).map(str::to_owned).collect()
}

pub fn case_to_json(grid: &Grid, case: &Case) -> Json {
    let swept = grid.swept(case).map(|(key, value)| (key.to_owned(), json!(value)));
    json!({
        "part": grid.part.name.text,
        "source": grid.source(case),
        "protocol": grid.protocol(case),
        "sweep": Map::from_iter(swept),
    })
}
