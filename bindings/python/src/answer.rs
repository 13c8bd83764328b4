//! An answer as Python gets it: which rows to take of which columns, and the computed columns.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef, Int64Array};
use arrow_schema::DataType;
use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use skyproof_answers::lines;
use skyproof_engine::{Engine, Result, Term};
use skyproof_files::{Content, File};
use skyproof_table::{Column, Needs, Wanted, free_name};

use crate::cells::exported;
use crate::errors::{raised, warnings};
use crate::frame::{Description, Frame};
use crate::query::{Outcome, answer};
use crate::request::{Keywords, Request};
use crate::threads::run;

/// The search for a group's row reads so many at once.
const SEARCHED_ROWS: usize = 8192;

/// The answer to the query of `command` on one or two tables.
#[pyfunction]
pub(crate) fn ask(
    py: Python<'_>,
    command: &str,
    tables: Vec<Description>,
    keywords: HashMap<String, Vec<String>>,
) -> PyResult<Answer> {
    let mut request = Keywords(keywords).request(command).map_err(raised)?;
    let frames = Vec::from_iter(tables.into_iter().map(Frame::from));
    let lines = run(py, request.threads, |engine| {
        let outcome = answer(engine, &mut request, &frames, &[])?;
        Lines::of(&outcome, &request, engine)
    })?;
    lines.exported(py)
}

#[pyclass(frozen, get_all, module = "skyproof._native")]
pub(crate) struct Answer {
    /// For each table that it shows, the row of each line.
    rows: Vec<Py<PyArray1<i64>>>,
    /// Each is [`Taken`] or [`Computed`].
    columns: Vec<Py<PyAny>>,
    warnings: Vec<String>,
}

/// A column of a table.
#[pyclass(frozen, get_all, module = "skyproof._native")]
pub(crate) struct Taken {
    name: String,
    table: usize,
    column: usize,
    /// A grouping column has rows of its own.
    rows: Option<Py<PyArray1<i64>>>,
}

#[pyclass(frozen, get_all, module = "skyproof._native")]
pub(crate) struct Computed {
    name: String,
    values: Py<PyAny>,
    kind: String,
    missing: Py<PyArray1<bool>>,
    is_utc: bool,
}

/// What is found without the GIL.
struct Lines {
    rows: Vec<Vec<u64>>,
    columns: Vec<(String, Cells)>,
    warnings: Vec<String>,
}

enum Cells {
    Taken {
        table: usize,
        column: usize,
        rows: Option<Vec<u64>>,
    },
    Computed(ArrayRef),
}

impl Lines {
    fn of(outcome: &Outcome, request: &Request, engine: &Engine) -> Result<Self> {
        let Outcome { answer, inputs, .. } = outcome;
        let arranged = lines(answer, &inputs.files);
        let arranged = arranged.arrange(&request.selection, engine.resources())?;
        let computed = answer.computed().schema_ref().fields();
        let groups = &computed[..request.query.by.len()];
        let terms = inputs.terms(&request.query);
        let mut taken_names = HashSet::new();
        let mut columns = Vec::new();
        for (name, content) in arranged.columns {
            let is_group = groups.iter().any(|field| *field.name() == name);
            let is_whole = |term: &Term| is_named(term, &name) && inputs.is_whole(term);
            let cells = match content {
                Content::File { file, column } => Cells::Taken {
                    table: file,
                    column,
                    rows: None,
                },
                Content::Computed { given, typed } => match inputs.find(&name) {
                    Some((table, column)) if is_group && given.data_type().is_string() => {
                        let all_rows = inputs.rows(table);
                        match rows_like(&*inputs.files[table], all_rows, column, &given)? {
                            None => Cells::Computed(typed),
                            rows => Cells::Taken {
                                table,
                                column,
                                rows,
                            },
                        }
                    }
                    _ if terms.iter().any(is_whole) => Cells::Computed(as_integers(typed)),
                    _ => Cells::Computed(typed),
                },
            };
            let name = free_name(&name, |name| taken_names.contains(name));
            taken_names.insert(name.clone());
            columns.push((name, cells));
        }
        Ok(Self {
            rows: arranged.rows,
            columns,
            warnings: warnings(answer.notes()).collect(),
        })
    }

    fn exported(self, py: Python<'_>) -> PyResult<Answer> {
        let positions = |rows: Vec<u64>| {
            PyArray1::from_iter(py, rows.into_iter().map(|row| row as i64)).unbind()
        };
        let column = |(name, cells)| match cells {
            Cells::Taken {
                table,
                column,
                rows,
            } => {
                let rows = rows.map(positions);
                let taken = Taken {
                    name,
                    table,
                    column,
                    rows,
                };
                taken.into_py_any(py)
            }
            Cells::Computed(array) => Computed::of(py, name, &array)?.into_py_any(py),
        };
        let columns = self.columns.into_iter().map(column);
        Ok(Answer {
            columns: columns.collect::<PyResult<_>>()?,
            rows: self.rows.into_iter().map(positions).collect(),
            warnings: self.warnings,
        })
    }
}

impl Computed {
    fn of(py: Python<'_>, name: String, array: &ArrayRef) -> PyResult<Self> {
        let (values, kind) = exported(py, array)?;
        let floats = array.as_primitive_opt::<Float64Type>();
        let is_missing =
            |row| array.is_null(row) || floats.is_some_and(|it| it.value(row).is_nan());
        Ok(Self {
            name,
            values,
            kind,
            missing: PyArray1::from_iter(py, (0..array.len()).map(is_missing)).unbind(),
            is_utc: matches!(array.data_type(), DataType::Timestamp(_, Some(_))),
        })
    }
}

/// A join adds the direction to a name that is taken.
fn is_named(term: &Term, name: &str) -> bool {
    matches!(name.strip_prefix(&term.name), Some("" | " min" | " max"))
}

/// Unless they are beyond those.
fn as_integers(array: ArrayRef) -> ArrayRef {
    let fits = |value: &f64| value.is_nan() || value.abs() < i64::MAX as f64;
    match array.as_primitive_opt::<Float64Type>() {
        Some(floats) if floats.values().iter().all(fits) => {
            let integer = |&value: &f64| (!value.is_nan()).then_some(value as i64);
            Arc::new(Int64Array::from_iter(floats.values().iter().map(integer)))
        }
        _ => array,
    }
}

/// For each of the groups' names, a row that has it in `column`. From there Python takes it in the
/// column's own type.
fn rows_like(
    file: &dyn File,
    all_rows: u64,
    column: usize,
    names: &ArrayRef,
) -> Result<Option<Vec<u64>>> {
    let needs = Needs::TEXT;
    let lines = 0..names.len();
    let names = Column::read(names, needs)?;
    let mut row_of = HashMap::new();
    let mut sought = HashSet::<&str>::from_iter(lines.clone().map(|line| names.spelling(line)));
    for start in (0..all_rows).step_by(SEARCHED_ROWS) {
        if sought.is_empty() {
            break;
        }
        let rows = Vec::from_iter((start..all_rows).take(SEARCHED_ROWS));
        let batch = file.fetch(&rows, &[Wanted { column, needs }])?;
        let cells = Column::read(batch.column(0), needs)?;
        for (at, row) in rows.into_iter().enumerate() {
            row_of.extend(sought.take(cells.spelling(at)).map(|name| (name, row)));
        }
    }
    let row = |line| row_of.get(names.spelling(line)).copied();
    Ok(lines.map(row).collect())
}
