//! What a run has besides its trace: buildings, road-side units and a table of traffic.

use std::sync::Arc;

use super::Error;
use super::parts::{Parts, Source};
use super::settings::{BROADCASTS, FLOWS, FLOWS_TO, FlowsTo, RSUS, START, STOP, TRAFFIC, WARMUP};
use crate::channel::Obstacles;
use crate::channel::settings::{BUILDINGS, NO_BUILDINGS};
use crate::trace::{Buildings, Files, Trace, TrafficRow};
use crate::types::Point;

/// The trace with the road-side units. It also settles where flows go.
pub(super) fn add_roadside_units(
    files: &dyn Files,
    parts: &mut Parts,
    mut trace: Trace,
    warnings: &mut Vec<String>,
) -> Result<Trace, Error> {
    if let Some(path) = parts.run.text(RSUS).filter(|&path| path != "none") {
        let (road, warned) = (trace.bounds(), trace.warnings().len());
        trace = trace.open_roadside_units_from(files, path.as_ref(), &parts.options_for_units())?;
        warnings.extend_from_slice(&trace.warnings()[warned..]);
        let range = parts.run.get(super::settings::RANGE);
        let is_near =
            |at: Point| road.is_some_and(|(low, high)| at.max(low).min(high).distance(at) <= range);
        let mut places = trace.tracks()[trace.roadside_units()]
            .iter()
            .filter_map(|unit| unit.motion_at(trace.start()));
        if !places.any(|unit| is_near(unit.position)) {
            warnings.push(format!("no road-side unit of {path} is within range of the trace's area; do both have the same origin?"));
        }
    }
    let has_units = !trace.roadside_units().is_empty();
    parts.run.suggest(
        FLOWS_TO,
        f64::from(if has_units { FlowsTo::Roadside } else { FlowsTo::Node } as u8),
    );
    if !has_units && matches!(parts.run.get(FLOWS_TO), FlowsTo::Roadside | FlowsTo::Vehicle) {
        return Err(Error::Setting(
            "flows_to=rsu needs road-side units, as does flows_to=vehicle: set rsus".into(),
        ));
    }
    Ok(trace)
}

pub(super) fn buildings(
    files: &dyn Files,
    parts: &Parts,
    trace: &Trace,
    warnings: &mut Vec<String>,
) -> Result<Option<Arc<Obstacles>>, Error> {
    let buildings = match (parts.run.text(BUILDINGS), &parts.source) {
        (Some(NO_BUILDINGS), _) | (None, Source::File(..)) => None,
        (Some(path), _) => Some(Buildings::open_from(files, path.as_ref(), trace.origin())?),
        (None, Source::Scenario(scenario)) => scenario.buildings()?,
    };
    let Some(obstacles) = buildings.map(Obstacles::new) else { return Ok(None) };
    warnings.extend_from_slice(obstacles.buildings.warnings());
    if trace.bounds().is_some_and(|(low, high)| !obstacles.overlap(low, high)) {
        warnings.push("no building stands within the trace's area, so none is in the way; do both have the same origin?".into());
    }
    Ok(Some(Arc::new(obstacles)))
}

/// The rows of the user's table of traffic, which takes the place of the generated traffic. Measuring
/// begins with its first row at the latest, unless the user has said when.
pub(super) fn traffic(
    files: &dyn Files,
    parts: &mut Parts,
    trace: &Trace,
    is_warmup_given: bool,
    warnings: &mut Vec<String>,
) -> Result<Arc<[TrafficRow]>, Error> {
    let Some(path) = parts.run.text(TRAFFIC).filter(|&path| path != "none") else {
        parts.run.suggest(FLOWS, 10.0);
        parts.run.suggest(BROADCASTS, 1.0);
        return Ok(Arc::default());
    };
    let window = parts.run.get(if is_warmup_given { WARMUP } else { START })..parts.run.get(STOP);
    let (rows, doubts) =
        trace.open_traffic(files, path.as_ref(), &parts.options_for_units(), window)?;
    warnings.extend(doubts);
    if let Some(first) =
        rows.iter().map(|row| row.start).min().filter(|&it| it < parts.run.get(WARMUP))
    {
        parts.run.overrule(WARMUP, first.as_secs_f64());
    }
    parts.run.suggest(FLOWS, 0.0);
    parts.run.suggest(BROADCASTS, 0.0);
    Ok(rows.into())
}
