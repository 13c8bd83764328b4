//! One column's cells, between Python's forms and Arrow.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type, UInt64Type};
use arrow_array::{Array, ArrayRef, LargeStringArray, make_array, new_empty_array};
use arrow_cast::cast;
use arrow_schema::{ArrowError, DataType, TimeUnit};
use arrow_select::concat::concat;
use arrow_select::nullif::nullif;
use arrow_select::take::take;
use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyList;
use pyo3_arrow::{PyArray, PyChunkedArray};

/// `_cells.Flat`, whose arrays come as buffers.
#[derive(FromPyObject)]
struct Flat<'py> {
    values: PyArray,
    missing: Option<PyArray>,
    arrow_type: Option<String>,
    categories: Option<Bound<'py, PyAny>>,
}

fn failed(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Of `_cells.Cells`. Numbers that lie in one piece are not copied.
pub(crate) fn imported(cells: &Bound<'_, PyAny>) -> PyResult<ArrayRef> {
    if cells.is_instance_of::<PyList>() {
        let texts: Vec<Option<PyBackedStr>> = cells.extract()?;
        let texts = texts.iter().map(Option::as_deref);
        return Ok(Arc::new(LargeStringArray::from_iter(texts)));
    }
    if cells.hasattr("__arrow_c_stream__")? {
        let (chunks, field) = cells.extract::<PyChunkedArray>()?.into_inner();
        if chunks.is_empty() {
            return Ok(new_empty_array(field.data_type()));
        }
        return concat(&Vec::from_iter(chunks.iter().map(AsRef::as_ref))).map_err(failed);
    }
    let flat: Flat = cells.extract()?;
    let categories = flat.categories.as_ref().map(imported).transpose()?;
    flat.array(categories).map_err(failed)
}

impl Flat<'_> {
    fn array(&self, categories: Option<ArrayRef>) -> Result<ArrayRef, ArrowError> {
        let mut array = self.values.array().clone();
        match self.arrow_type.as_deref().map(str::parse).transpose()? {
            Some(DataType::Boolean) => array = cast(&array, &DataType::Boolean)?,
            Some(data_type) => array = retyped(&array, data_type)?,
            None => {}
        }
        if let Some(missing) = &self.missing {
            let missing = cast(missing.array(), &DataType::Boolean)?;
            array = nullif(&array, missing.as_boolean())?;
        }
        match categories {
            Some(categories) => take(&categories, &array, None),
            None => Ok(array),
        }
    }
}

/// The same bits as another type.
fn retyped(array: &dyn Array, data_type: DataType) -> Result<ArrayRef, ArrowError> {
    let data = array.to_data().into_builder().data_type(data_type);
    data.build().map(make_array)
}

/// The values as an array or a list, and their kind, as `_cells.computed_values` takes them. A null
/// has any value.
pub(crate) fn exported(py: Python<'_>, array: &ArrayRef) -> PyResult<(Py<PyAny>, String)> {
    let unit_name = |unit: &TimeUnit| match unit {
        TimeUnit::Second => "s",
        TimeUnit::Millisecond => "ms",
        TimeUnit::Microsecond => "us",
        TimeUnit::Nanosecond => "ns",
    };
    let kind = match array.data_type() {
        DataType::Boolean => "bool".into(),
        DataType::Date32 => "datetime64[D]".into(),
        DataType::Timestamp(unit, _) => format!("datetime64[{}]", unit_name(unit)),
        DataType::Duration(unit) | DataType::Time64(unit) => {
            format!("timedelta64[{}]", unit_name(unit))
        }
        DataType::Float64 => {
            let values = array.as_primitive::<Float64Type>().values();
            let values = PyArray1::from_slice(py, values).into_py_any(py)?;
            return Ok((values, "float64".into()));
        }
        DataType::UInt64 => {
            let values = array.as_primitive::<UInt64Type>().values();
            let values = PyArray1::from_slice(py, values).into_py_any(py)?;
            return Ok((values, "uint64".into()));
        }
        integer if integer.is_integer() => "int64".into(),
        other => {
            let texts = cast(array, &DataType::Utf8).map_err(failed)?;
            let texts = Vec::from_iter(texts.as_string::<i32>()).into_py_any(py)?;
            let kind = if other.is_numeric() {
                "decimal"
            } else {
                "text"
            };
            return Ok((texts, kind.into()));
        }
    };
    let integers = cast(array, &DataType::Int64).map_err(failed)?;
    let integers = integers.as_primitive::<Int64Type>().values();
    Ok((PyArray1::from_slice(py, integers).into_py_any(py)?, kind))
}
