//! The skyline and the levels of a NumPy array, which is read where it lies.

use std::num::NonZero;
use std::ops::Range;

use numpy::ndarray::{ArrayView2, Axis};
use numpy::{Element, PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use skyproof_core::Direction;
use skyproof_engine::{Engine, Error, Matrix, Result};
use skyproof_table::Number;

use crate::errors::raised;
use crate::threads::{run, run_here};

/// So many values take some milliseconds at most, and often less than waking another thread.
const FEW_FOR_SKYLINE: usize = 1 << 18;
const FEW_FOR_LEVELS: usize = 1 << 14;

/// `maxima` tells for each column whether larger is better.
#[pyfunction]
pub(crate) fn is_skyline<'py>(
    points: &Bound<'py, PyAny>,
    maxima: Vec<bool>,
    distinct: bool,
    threads: Option<NonZero<usize>>,
) -> PyResult<Bound<'py, PyArray1<bool>>> {
    let call = Call::new(maxima, threads, FEW_FOR_SKYLINE);
    let (rows, winners) = call.run(points, &|engine, matrix| {
        engine.matrix_skyline(matrix, &call.directions, distinct)
    })?;
    let mut mask = vec![false; rows];
    for winner in winners {
        mask[winner as usize] = true;
    }
    Ok(PyArray1::from_vec(points.py(), mask))
}

#[pyfunction]
pub(crate) fn levels<'py>(
    points: &Bound<'py, PyAny>,
    maxima: Vec<bool>,
    threads: Option<NonZero<usize>>,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let call = Call::new(maxima, threads, FEW_FOR_LEVELS);
    let (_, levels) = call.run(points, &|engine, matrix| {
        engine.matrix_levels(matrix, &call.directions)
    })?;
    let levels = levels.into_iter().map(i64::from);
    Ok(PyArray1::from_iter(points.py(), levels))
}

type Work<'a> = &'a (dyn Fn(&Engine, &dyn Matrix) -> Result<Vec<u32>> + Sync);

struct Call {
    directions: Vec<Direction>,
    threads: Option<NonZero<usize>>,
    /// Up to so many values, the caller's thread does the work.
    few_values: usize,
}

impl Call {
    fn new(maxima: Vec<bool>, threads: Option<NonZero<usize>>, few_values: usize) -> Self {
        let direction = |is_max| match is_max {
            true => Direction::Max,
            false => Direction::Min,
        };
        Self {
            directions: maxima.into_iter().map(direction).collect(),
            threads,
            few_values,
        }
    }

    /// Gives the number of rows too.
    fn run(&self, points: &Bound<'_, PyAny>, work: Work<'_>) -> PyResult<(usize, Vec<u32>)> {
        macro_rules! with_types {
            ($($type:ty),+) => {$(
                if let Ok(array) = points.cast::<PyArray2<$type>>() {
                    return self.run_on(points.py(), &array.try_readonly()?.as_array(), work);
                }
            )+};
        }
        with_types!(f64, f32, i64, i32, i16, i8, u64, u32, u16, u8);
        let error = Error::data("expected rows of numbers");
        Err(raised(error.in_setting("points")))
    }

    fn run_on<T: Cell>(
        &self,
        py: Python<'_>,
        array: &ArrayView2<'_, T>,
        work: Work<'_>,
    ) -> PyResult<(usize, Vec<u32>)> {
        let matrix = Array(array.view());
        let matrix: &dyn Matrix = &matrix;
        Ok((array.nrows(), self.dispatch(py, matrix, work)?))
    }

    fn dispatch(&self, py: Python<'_>, matrix: &dyn Matrix, work: Work<'_>) -> PyResult<Vec<u32>> {
        let work = |engine: &Engine| work(engine, matrix);
        match matrix.rows() * self.directions.len() <= self.few_values {
            true => run_here(py, work),
            false => run(py, self.threads, work),
        }
    }
}

trait Cell: Element + Copy + Sync {
    const IS_LONG_INTEGER: bool = false;

    fn nearest(self) -> f64;

    fn number(self) -> Number {
        self.nearest().into()
    }

    fn as_floats(_: &[Self]) -> Option<&[f64]> {
        None
    }
}

impl Cell for f64 {
    fn nearest(self) -> f64 {
        self
    }

    fn as_floats(values: &[f64]) -> Option<&[f64]> {
        Some(values)
    }
}

macro_rules! exact_cells {
    ($($type:ty),+) => {$(
        impl Cell for $type {
            fn nearest(self) -> f64 {
                self.into()
            }
        }
    )+};
}
exact_cells!(f32, i32, i16, i8, u32, u16, u8);

macro_rules! long_cells {
    ($($type:ty),+) => {$(
        impl Cell for $type {
            const IS_LONG_INTEGER: bool = true;

            fn nearest(self) -> f64 {
                self as f64
            }

            fn number(self) -> Number {
                Number::of_integer(self.into())
            }
        }
    )+};
}
long_cells!(i64, u64);

struct Array<'a, T>(ArrayView2<'a, T>);

impl<T: Cell> Matrix for Array<'_, T> {
    fn rows(&self) -> usize {
        self.0.nrows()
    }

    fn is_by_row(&self) -> bool {
        self.0.is_standard_layout()
    }

    fn floats(&self) -> Option<&[f64]> {
        let by_column = || self.0.reversed_axes().to_slice();
        T::as_floats(self.0.as_slice().or_else(by_column)?)
    }

    fn append(&self, rows: Range<usize>, floats: &mut Vec<f64>) {
        if let Some(values) = self.0.as_slice() {
            let width = self.0.ncols();
            let values = &values[rows.start * width..rows.end * width];
            return floats.extend(values.iter().map(|value| value.nearest()));
        }
        for column in self.0.slice_axis(Axis(0), rows.into()).columns() {
            match column.as_slice() {
                Some(values) => floats.extend(values.iter().map(|value| value.nearest())),
                None => floats.extend((0..column.len()).map(|row| column[row].nearest())),
            }
        }
    }

    fn has_long_integers(&self) -> bool {
        T::IS_LONG_INTEGER
    }

    fn number(&self, row: usize, column: usize) -> Number {
        self.0[[row, column]].number()
    }
}
