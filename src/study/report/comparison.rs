//! The page of `run` and `compare`.

use serde_json::{Value as Json, json};

use super::page::{Cell, Page};
use super::tables::{Column, Shown, settings_table, shown_metrics};
use super::{over_time, routing};
use crate::metrics::Metric;
use crate::study::display::{self, HEADLINE, caption, cells, radio};
use crate::study::group::Group;
use crate::study::ranking::Ranking;

/// With more protocols, a column of meanings would be pushed off the page.
const MAX_BESIDE_MEANING: usize = 5;

pub fn comparison_page(ranking: &Ranking) -> String {
    let groups = ranking.groups();
    let config = groups[0].config();
    let is_shared = groups.iter().all(|group| group.source() == groups[0].source());
    let source = if is_shared { groups[0].source() } else { "different movements" };
    let mut page = Page::new(&match groups {
        [only] => format!("{} on {source}", only.label),
        [one, other] => format!("{} and {} on {source}", one.label, other.label),
        _ => format!("{} protocols on {source}", groups.len()),
    });
    page.caption(&caption(groups));
    page.warnings(&ranking.warnings());

    let applies = |key: &str| display::applies(groups, key);
    let all: Vec<_> = Metric::all().iter().map(|metric| metric.key).collect();
    if groups.len() == 1 {
        metrics_table(&mut page, groups, &shown_metrics(&HEADLINE, applies));
    }
    for table in ranking.tables(&[]).into_iter().filter(|_| groups.len() > 1) {
        if !table.name.is_empty() {
            page.heading(&table.name);
        }
        page.text_table(table);
    }

    let panels: Vec<_> = groups.iter().filter_map(panel).collect();
    if !panels.is_empty() {
        page.heading(&format!("Replay of seed {}", config["seed"]));
        page.replay(panels);
        page.heading(&format!("Seed {} over time", config["seed"]));
        let context = format!("{source}, seed {}. {}", config["seed"], radio(config));
        page.plots(&over_time::plots(groups, &context));
        let plots = routing::plots(groups, &context);
        if !plots.is_empty() {
            page.heading(&format!("The packets of seed {}", config["seed"]));
            page.plots(&plots);
        }
    }

    let styles = Vec::from_iter(groups.iter().map(Group::label));
    let plots = super::trade_off_plots(groups, &styles, &caption(groups).replace('\n', " "));
    if groups.len() > 1 && !plots.is_empty() {
        page.heading("What arrives, and what it costs");
        page.plots(&plots);
    }

    let curves = groups.iter().map(|group| (group.label.clone(), group));
    if let Some(plot) = super::reception_plot(curves, &format!("{source}. {}", radio(config))) {
        page.heading("Reception");
        page.plots(&[plot]);
    }

    page.heading("All metrics");
    page.paragraph("A dash marks a metric that does not apply to a protocol.");
    metrics_table(&mut page, groups, &shown_metrics(&all, applies));
    page.heading("Settings");
    let columns = groups
        .iter()
        .map(|group| Column { label: &group.label, runs: group.runs.iter().collect() });
    settings_table(&mut page, &columns.collect::<Vec<_>>());
    page.into_html()
}

/// The replay of a group's first run, if one was kept.
fn panel(group: &Group) -> Option<Json> {
    let replay = &group.runs[0]["replay"];
    let frames = replay["frames"].as_array().filter(|frames| !frames.is_empty())?;
    Some(
        json!({"label": group.label, "ids": replay["ids"], "frames": frames, "buildings": replay["buildings"],
            "units": replay["units"], "journeys": replay["journeys"]}),
    )
}

fn metrics_table(page: &mut Page, groups: &[Group], metrics: &[Shown]) {
    let has_meanings = groups.len() <= MAX_BESIDE_MEANING;
    let mut heading = vec![Cell::Name("metric".to_owned())];
    heading.extend(groups.iter().map(|group| Cell::Value(group.shown_label())));
    heading.extend(has_meanings.then(|| Cell::Note("meaning".to_owned())));
    let row = |metric: &Shown| {
        let (name, help) = (metric.name(), metric.help.clone());
        let mut row =
            vec![if has_meanings { Cell::Name(name) } else { Cell::Explained(name, help) }];
        row.extend(cells(groups, metric.key).iter().map(|text| metric.cell(text)));
        row.extend(has_meanings.then(|| Cell::Note(metric.help.clone())));
        row
    };
    page.table(heading, metrics.iter().map(row));
    page.notes(&display::notes(
        &Vec::from_iter(groups),
        &Vec::from_iter(metrics.iter().map(|it| it.key)),
    ));
}
