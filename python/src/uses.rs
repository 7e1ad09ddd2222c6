//! What a scheme's file takes from its user's folders.

use std::io;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use relaykit::inputs::{self, Inputs};
use relaykit::study::internal::check_distinct;

use crate::refusal;

/// As `relaykit::inputs::Uses`. A file may be long in coming, so each call lets go of the GIL.
#[pyclass(frozen)]
pub struct Uses(inputs::Uses);

impl Uses {
    fn call<T: Send>(
        &self,
        py: Python,
        call: impl FnOnce(&inputs::Uses) -> io::Result<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| call(&self.0)).map_err(refusal)
    }
}

#[pymethods]
impl Uses {
    /// Without the address of another process's inputs, they are those of the call that loads the scheme.
    #[new]
    fn new(py: Python, scheme: PathBuf, address: Option<PathBuf>) -> PyResult<Uses> {
        let inputs = address.map(Inputs::at).or_else(Inputs::lent).unwrap_or_default();
        py.detach(|| inputs::Uses::new(&inputs, &scheme)).map(Uses).map_err(refusal)
    }

    fn real(&self) -> &Path {
        self.0.real()
    }

    fn source(&self, py: Python) -> PyResult<Vec<u8>> {
        self.call(py, inputs::Uses::source)
    }

    fn module(&self, py: Python, path: PathBuf) -> PyResult<Vec<u8>> {
        let imported = py.detach(|| self.0.import(&path));
        imported.map_err(|cause| refusal(format!("cannot read {}: {cause}", path.display())))
    }

    fn watch(&self, py: Python, path: PathBuf) -> PyResult<()> {
        // A scheme that opens an unreadable file expects an OSError.
        Ok(py.detach(|| self.0.watch(&path))?)
    }

    fn declare(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.call(py, |uses| uses.declare(&path))
    }

    fn wrote(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.call(py, |uses| uses.wrote(&path))
    }

    fn variable(&self, py: Python, name: &str) -> PyResult<()> {
        self.call(py, |uses| uses.variable(name))
    }
}

/// Refuses an output that would replace one of the inputs.
#[pyfunction]
pub fn check_output(output: PathBuf, inputs: Vec<PathBuf>) -> PyResult<()> {
    check_distinct([output], inputs.iter().map(PathBuf::as_path)).map_err(refusal)
}
