//! A study's report.

use super::agreement::{self, agreements};
use super::differences::Differences;
use super::grid::{Combination, Grid, choices};
use super::part::Word;
use super::part_findings::PartFindings;
use super::plan::Plan;
use crate::study::report::{
    Column, Page, Plot, Point, Series, Shown, reception_plot, settings_table, shown_metrics,
    trade_off_plots,
};

/// Facets after this many, and tables with more rows than this, start folded.
const OPEN_FACETS: usize = 4;
const OPEN_ROWS: usize = 60;
/// Swept numbers are evenly spaced when, to scale, the nearest two would be less than this share
/// of the axis apart.
const MIN_GAP: f64 = 0.04;

/// One set of plots, with a plot for each metric.
struct Facet {
    name: String,
    /// `None` if nothing is swept, so that the sources are the x axis.
    source: Option<usize>,
    /// The place of the value of each swept key after the first, which is the x axis.
    held: Vec<usize>,
}

impl Facet {
    /// What a protocol's point at this tick of the x axis shows.
    fn combination(&self, tick: usize, protocol: usize) -> Combination {
        match self.source {
            Some(source) => {
                Combination { source, choice: [&[tick], &self.held[..]].concat(), protocol }
            }
            None => Combination { source: tick, choice: Vec::new(), protocol },
        }
    }
}

pub fn study_page(plan: &Plan, parts: &[PartFindings], missing: usize) -> String {
    let mut page = Page::new(&plan.title);
    plan.description.iter().for_each(|text| page.paragraph(text));
    if missing > 0 {
        let total = plan.runs.len();
        page.caption(&format!("Incomplete: {missing} of the {total} runs have no result."));
    }
    // A protocol keeps its colour from part to part.
    let mut styles: Vec<&str> = Vec::new();
    for protocol in plan.grids.iter().flat_map(|grid| &grid.part.protocols) {
        if !styles.contains(&protocol.text.as_str()) {
            styles.push(&protocol.text);
        }
    }
    let agreements = agreements(parts);
    if let Some(table) = agreement::to_table(&agreements) {
        page.heading("Agreement");
        page.plots(&Vec::from_iter(agreements.iter().filter_map(|it| it.plot(&styles))));
        page.text_table(table);
    }
    parts.iter().for_each(|findings| write_part(&mut page, findings, &styles));
    page.into_html()
}

fn write_part(page: &mut Page, findings: &PartFindings, styles: &[&str]) {
    let Grid { part, metrics, .. } = findings.grid;
    if !part.name.text.is_empty() {
        page.heading(&part.name.text);
    }
    part.description.iter().for_each(|text| page.paragraph(text));
    page.caption(&findings.caption());
    page.warnings(&findings.warnings());
    let metrics = shown_metrics(metrics, |key| findings.applies(key));
    for (index, facet) in facets(findings.grid).iter().enumerate() {
        let plots = metrics.iter().filter_map(|metric| plot(findings, facet, metric, styles));
        page.fold(&facet.name, index < OPEN_FACETS, |page| page.plots(&plots.collect::<Vec<_>>()));
    }
    let names = findings.names();
    let curves = names[1..].iter().map(|names| names.join(", ")).zip(&findings.groups);
    if let Some(plot) = reception_plot(curves, &findings.caption()) {
        page.fold("Reception", findings.groups.len() <= OPEN_FACETS, |page| page.plots(&[plot]));
    }
    let plots = trade_off_plots(&findings.groups, styles, &findings.caption());
    if part.protocols.len() > 1 && !plots.is_empty() {
        page.fold("What arrives, and what it costs", false, |page| page.plots(&plots));
    }
    let is_open = findings.groups.len() <= OPEN_ROWS;
    let means = findings
        .to_table(&Vec::from_iter(metrics.iter().map(|metric| (metric.name(), metric.key))));
    page.fold("Table", is_open, |page| page.text_table(means));
    if let Some(table) = Differences::of(findings).to_table() {
        page.fold("Differences", is_open, |page| page.text_table(table));
    }

    let runs_of = |label: &str| {
        let groups = findings.groups.iter().filter(|group| group.label == label);
        groups.flat_map(|group| &group.runs).collect()
    };
    let columns =
        part.protocols.iter().map(|it| Column { label: &it.text, runs: runs_of(&it.text) });
    let columns: Vec<_> = columns.collect();
    page.fold("Settings", false, |page| settings_table(page, &columns));
}

fn facets(grid: &Grid) -> Vec<Facet> {
    let Some((_, others)) = grid.part.sweep.split_first() else {
        return vec![Facet { name: "Plots".to_owned(), source: None, held: Vec::new() }];
    };
    let mut facets = Vec::new();
    for (source, name) in grid.sources.iter().enumerate() {
        for choice in choices(others) {
            let held = others.iter().zip(&choice);
            let held =
                held.map(|((key, values), &at)| format!(", {}={}", key.text, values[at].text));
            let name = name.text.clone() + &String::from_iter(held);
            facets.push(Facet { name, source: Some(source), held: choice });
        }
    }
    facets
}

/// Where each value stands on the x axis, if all are numbers.
fn number_line(values: &[Word]) -> Option<Vec<f64>> {
    let number = |value: &Word| value.text.parse().ok().filter(|it: &f64| it.is_finite());
    let numbers = values.iter().map(number).collect::<Option<Vec<_>>>()?;
    let mut sorted = numbers.clone();
    sorted.sort_by(f64::total_cmp);
    let least = MIN_GAP * (sorted.last()? - sorted[0]);
    let rank = |number: &f64| sorted.partition_point(|other| other < number) as f64;
    let crowded = sorted.windows(2).any(|pair| pair[1] - pair[0] < least);
    Some(if crowded { numbers.iter().map(rank).collect() } else { numbers })
}

fn plot(findings: &PartFindings, facet: &Facet, metric: &Shown, styles: &[&str]) -> Option<Plot> {
    let grid = findings.grid;
    let (x_label, values, line, name) = match grid.part.sweep.first() {
        Some((key, values)) => {
            (key.text.as_str(), values, number_line(values), facet.name.as_str())
        }
        None => ("source", &grid.sources, None, ""),
    };
    let x = |at: usize| line.as_ref().map_or(at as f64, |line| line[at]);
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| x(a).total_cmp(&x(b)));

    let series = |(protocol, label): (usize, &Word)| {
        let point = |&at: &usize| {
            let group = findings.group_of(grid.case_at[&facet.combination(at, protocol)]);
            let estimate = group.and_then(|group| group.at_least(metric.key));
            Point { x: x(at), y: estimate.map(|it| it.mean), ci95: estimate.and_then(|it| it.ci95) }
        };
        let style = styles.iter().position(|known| *known == label.text).unwrap_or(protocol);
        Series { label: label.text.clone(), style, points: order.iter().map(point).collect() }
    };
    let context = [&grid.part.name.text, name, &findings.caption()];
    let plot = Plot {
        title: metric.name(),
        note: metric.help.clone(),
        context: Vec::from_iter(context.into_iter().filter(|it| !it.is_empty())).join(". "),
        x_label: x_label.to_owned(),
        ticks: order.iter().map(|&at| (x(at), values[at].text.clone())).collect(),
        joined: line.is_some(),
        diagonal: false,
        series: grid.part.protocols.iter().enumerate().map(series).collect(),
    };
    plot.pruned()
}
