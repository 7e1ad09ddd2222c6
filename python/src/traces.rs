//! Mobility files, built-in scenarios and graph files.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use relaykit::cli::read_options;
use relaykit::inputs::Inputs;
use relaykit::trace::{self, Graph, Scenario};
use relaykit::types::Time;

use crate::refusal;
use crate::runs::Settings;
use crate::supervise::{Place, supervise};

fn time(seconds: f64) -> PyResult<Time> {
    Time::from_secs_f64(seconds).ok_or_else(|| refusal(format!("a time cannot be {seconds}")))
}

#[pyclass(frozen)]
pub struct Trace(trace::Trace);

#[pymethods]
impl Trace {
    /// Gives the trace and the bytes that it was made of, from which `kept` makes the same one again.
    #[staticmethod]
    fn open(
        py: Python,
        path: PathBuf,
        options: Settings,
        kept: Option<PyBackedBytes>,
    ) -> PyResult<(Trace, Vec<u8>)> {
        let read = supervise(py, Place::Aside, move |_| {
            let inputs = kept.as_deref().map(Inputs::from_image).transpose()?.unwrap_or_default();
            Ok((Trace(inputs.open_trace(&path, &read_options(&options)?)?), inputs.to_image()?))
        });
        Ok(read?.0)
    }

    #[staticmethod]
    fn generate(
        py: Python,
        name: String,
        seed: u64,
        stop: Option<f64>,
        settings: Settings,
    ) -> PyResult<Trace> {
        let stop = stop.map(time).transpose()?;
        let made = supervise(py, Place::Aside, move |_| {
            let mut scenario = Scenario::new(&name)?;
            settings.iter().try_for_each(|(key, value)| scenario.set(key, value))?;
            Ok(scenario.generate(seed, stop.unwrap_or(scenario.default_stop()))?)
        });
        Ok(Trace(made?.0))
    }

    fn ids(&self) -> Vec<&str> {
        self.0.tracks().iter().map(|track| track.id()).collect()
    }

    fn span(&self) -> (f64, f64) {
        (self.0.start().as_secs_f64(), self.0.end().as_secs_f64())
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// The id, x, y, speed and heading of each node that is present.
    fn at(&self, seconds: f64) -> PyResult<Vec<(&str, [f64; 4])>> {
        let now = time(seconds)?;
        let present = self.0.tracks().iter().filter_map(|it| Some((it.id(), it.motion_at(now)?)));
        Ok(present
            .map(|(id, it)| (id, [it.position.x, it.position.y, it.speed, it.heading]))
            .collect())
    }

    fn csv(&self, py: Python) -> PyResult<Vec<u8>> {
        let mut bytes = Vec::new();
        py.detach(|| self.0.write_csv(&mut bytes))?;
        Ok(bytes)
    }
}

/// The names, each node's neighbours as places among them, and the warnings.
type Read = (Vec<String>, Vec<Vec<usize>>, Vec<String>);

#[pyfunction]
pub fn read_graph(py: Python, path: PathBuf, options: Settings) -> PyResult<Read> {
    let (graph, _) =
        supervise(py, Place::Aside, move |_| Ok(Graph::open(path, &read_options(&options)?)?))?;
    let rows = (0..graph.names().len()).map(|node| graph.neighbours(node).collect()).collect();
    Ok((graph.names().to_vec(), rows, graph.warnings().to_vec()))
}
