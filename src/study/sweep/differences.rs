//! Each protocol of a part against its baseline, at the same source, swept values and seeds.

use std::collections::BTreeSet;

use serde_json::json;

use super::grid::Combination;
use super::part_findings::{PartFindings, case_heading};
use crate::study::display::{DIFFERENCE_NOTE, difference_cells};
use crate::study::group::Group;
use crate::study::rows::Row;
use crate::study::table::Table;

pub struct Differences<'a> {
    part: &'a PartFindings<'a>,
    /// What names each pair, as [`case_heading`] lists it, and the group with its baseline.
    pairs: Vec<(Vec<String>, [&'a Group; 2])>,
}

impl<'a> Differences<'a> {
    pub fn of(part: &'a PartFindings) -> Differences<'a> {
        let (grid, mut seen) = (part.grid, BTreeSet::new());
        let pair = |(at, &case): (&Combination, &usize)| {
            let theirs = grid.case_at
                [&Combination { protocol: grid.baseline, choice: at.choice.clone(), ..*at }];
            let groups = [part.group_of(case)?, part.group_of(theirs)?];
            let swept = grid.swept(&grid.cases[case]).zip(grid.swept(&grid.cases[theirs]));
            let values = swept.map(|((_, own), (_, other))| own.or(other).unwrap_or("-"));
            let names =
                [grid.source(&grid.cases[case]), groups[0].label()].into_iter().chain(values);
            (case != theirs && seen.insert((case, theirs)))
                .then(|| (names.map(str::to_owned).collect(), groups))
        };
        Differences { part, pairs: grid.case_at.iter().filter_map(pair).collect() }
    }

    /// `None` with one protocol or one seed.
    pub fn to_table(&self) -> Option<Table> {
        let (_, [_, baseline]) =
            self.pairs.first().filter(|_| self.part.grid.part.seeds.len() > 1)?;
        let mut table = Table {
            caption: Some(format!("Paired differences from {}.", baseline.label())),
            rows: [case_heading(self.part.grid)]
                .into_iter()
                .chain(self.pairs.iter().map(|(names, _)| names.clone()))
                .collect(),
            names: 2,
            notes: vec![DIFFERENCE_NOTE.to_owned()],
            ..Table::default()
        };
        let pairs = Vec::from_iter(self.pairs.iter().map(|(_, groups)| *groups));
        self.part.keys().iter().for_each(|key| table.push(key, difference_cells(&pairs, key)));
        Some(table)
    }

    /// One for each pair and chosen metric.
    pub fn rows(&self) -> Vec<Row> {
        let (grid, keys, mut rows) = (self.part.grid, self.part.keys(), Vec::new());
        for (names, [group, baseline]) in &self.pairs {
            for (key, found) in
                keys.iter().filter_map(|key| Some((key, group.difference(baseline, key)?)))
            {
                let mut row = vec![("part".to_owned(), json!(grid.part.name.text))];
                row.extend(
                    case_heading(grid).into_iter().zip(names.iter().map(|name| json!(name))),
                );
                let values = [
                    ("baseline", json!(baseline.label())),
                    ("metric", json!(key)),
                    ("difference", json!(found.mean)),
                    ("ci95", json!(found.ci95)),
                    ("pairs", json!(found.count)),
                    ("excludes_zero", json!(found.excludes_zero())),
                ];
                row.extend(values.map(|(name, value)| (name.to_owned(), value)));
                rows.push(row);
            }
        }
        rows
    }
}
