//! A data frame as a table. Python is asked for a column only when the engine needs it.

use std::sync::Arc;

use arrow_array::{Array, ArrayRef};
use pyo3::prelude::*;
use skyproof_engine::{Error, Result};

use crate::cells::imported;

/// `_frames.Table`.
#[derive(FromPyObject)]
pub(crate) struct Description {
    argument: String,
    names: Vec<String>,
    rows: u64,
    /// NumPy's letter for each column's kind, such as `f` or `i`.
    kinds: String,
    cells: Py<PyAny>,
    order: Py<PyAny>,
}

#[derive(Clone)]
pub(crate) struct Frame(Arc<Description>);

impl From<Description> for Frame {
    fn from(description: Description) -> Self {
        Self(Arc::new(description))
    }
}

impl Frame {
    pub(crate) fn has_integers(&self, column: usize) -> bool {
        matches!(self.0.kinds.as_bytes()[column], b'i' | b'u' | b'b')
    }

    /// The categories of a column whose type orders them, from the least to the greatest.
    pub(crate) fn order(&self, column: usize) -> Result<Option<Vec<String>>> {
        attached(|py| self.0.order.call1(py, (column,))?.extract(py))
    }
}

impl skyproof_files::Frame for Frame {
    fn name(&self) -> &str {
        &self.0.argument
    }

    fn columns(&self) -> &[String] {
        &self.0.names
    }

    fn rows(&self) -> u64 {
        self.0.rows
    }

    fn has_floats(&self) -> bool {
        self.0.kinds.contains('f')
    }

    fn load(&self, column: usize) -> Result<ArrayRef> {
        let array = attached(|py| imported(self.0.cells.call1(py, (column,))?.bind(py)))?;
        if array.len() as u64 != self.0.rows {
            return Err(Error::data("its length changed while the query ran"));
        }
        Ok(array)
    }
}

fn attached<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T> {
    Python::attach(|py| work(py).map_err(|error| Error::data(error.value(py).to_string())))
}
