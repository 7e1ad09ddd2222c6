//! Decision functions: on a whole graph, and for a scheme's own neighbourhood.

use std::collections::HashMap;
use std::path::Path;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList};
use relaykit::protocol::custom;
use relaykit::select::{self, Neighbourhood};
use relaykit::study::Scheme;
use relaykit::study::internal::Spec;
use relaykit::trace::Graph;
use relaykit::types::{Addr, Motion, Point};

use crate::refusal;
use crate::runs::Settings;
use crate::schemes::{self, FindHost};
use crate::supervise::supervise;

/// `adjacency` yields pairs of one of `nodes` and its neighbours. If it `is_symmetric`, it lists each
/// link at both ends.
fn graph_of(
    nodes: &Bound<PyList>,
    adjacency: &Bound<PyAny>,
    is_symmetric: bool,
) -> PyResult<Graph> {
    let (places, mut names, mut links) = (PyDict::new(nodes.py()), Vec::new(), Vec::new());
    // Nodes are usually the numbers from 0, which are their own places.
    let mut are_places = true;
    for (place, node) in nodes.iter().enumerate() {
        are_places &=
            node.is_exact_instance_of::<PyInt>() && node.extract::<usize>().ok() == Some(place);
        names.push(if are_places {
            place.to_string()
        } else {
            node.str()?.to_string_lossy().into_owned()
        });
        places.set_item(node, place)?;
    }
    let place_of = |node: Bound<PyAny>| match are_places && node.is_exact_instance_of::<PyInt>() {
        true => node.extract::<i64>().map(|place| place as usize),
        false => places.as_any().get_item(node)?.extract::<usize>(),
    };
    for row in adjacency.try_iter()? {
        let (node, neighbours): (Bound<PyAny>, Bound<PyAny>) = row?.extract()?;
        let own = place_of(node)?;
        for neighbour in neighbours.try_iter()? {
            let other = place_of(neighbour?)?;
            if other < own || !is_symmetric {
                links.push([other, own]);
            }
        }
    }
    Graph::new(names, &links).map_err(refusal)
}

/// Each node's relays. `entry` is a scheme's name or a plug-in's path, with which of the two it is.
#[pyfunction]
pub fn relays<'py>(
    nodes: &Bound<'py, PyList>,
    adjacency: &Bound<'py, PyAny>,
    is_symmetric: bool,
    entry: (String, bool),
    settings: Settings,
    find_host: FindHost,
) -> PyResult<(Bound<'py, PyDict>, Vec<String>)> {
    let (py, graph) = (nodes.py(), graph_of(nodes, adjacency, is_symmetric)?);
    let (relays, notices) = supervise(py, schemes::place_for(&find_host), move |watcher| {
        let Spec { name, settings: own } = Spec::of_file(&entry.0)?;
        let mut scheme = match entry.1 {
            true => Scheme::from_config(schemes::load(&find_host, watcher, Path::new(&name))?),
            false => Scheme::new(&name)?,
        };
        settings.iter().chain(&own).try_for_each(|(key, value)| scheme.set(key, value))?;
        Ok(scheme.relays(&graph, &**watcher)?)
    })?;
    let (nodes, chosen) = (Vec::from_iter(nodes.iter()), PyDict::new(py));
    for (node, relays) in nodes.iter().zip(relays) {
        chosen.set_item(node, PyList::new(py, relays.into_iter().map(|place| &nodes[place]))?)?;
    }
    Ok((chosen, notices))
}

/// Each neighbour is its address, willingness, links and score.
#[pyfunction]
pub fn mpr(
    own: u32,
    neighbours: Vec<(u32, u8, Vec<u32>, f64)>,
    coverage: usize,
) -> PyResult<Vec<u32>> {
    let (mut around, mut scores) = (Neighbourhood::new(Addr(own)), HashMap::new());
    for (addr, willingness, links, score) in neighbours {
        around.insert(Addr(addr), willingness, links.into_iter().map(Addr)).map_err(refusal)?;
        scores.insert(Addr(addr), score);
    }
    Ok(around.mpr_preferring(coverage, |addr| scores[&addr]).iter().map(|addr| addr.0).collect())
}

/// A motion is x, y, speed and heading.
#[pyfunction]
pub fn connection_time(a: [f64; 4], b: [f64; 4], range: f64) -> f64 {
    let motion = |[x, y, speed, heading]: [f64; 4]| Motion::new(Point::new(x, y), speed, heading);
    select::connection_time(&motion(a), &motion(b), range)
}

/// The random numbers of one call of a scheme.
#[pyclass(module = "relaykit._core")]
pub struct Random {
    next: Box<dyn FnMut() -> f64 + Send + Sync>,
    seed: u64,
    drawn: u64,
}

#[pymethods]
impl Random {
    #[new]
    fn new(seed: u64, drawn: u64) -> Random {
        let mut next = Box::new(custom::random(seed));
        (0..drawn).for_each(|_| _ = next());
        Random { next, seed, drawn }
    }

    fn __getnewargs__(&self) -> (u64, u64) {
        (self.seed, self.drawn)
    }

    fn draw(&mut self) -> f64 {
        self.drawn += 1;
        (self.next)()
    }
}
