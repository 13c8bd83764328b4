//! The rows of a batch that a query keeps, and their measures.

use skyproof_table::{Number, Result, words};

use super::objectives::Aggregate;
use crate::exact::Operands;
use crate::reading::{Cells, MissingValues, Row, Rows, Slot};

/// A column that the objectives read.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub slot: Slot,
    /// It holds text, so a cell is 1 or missing.
    pub is_only_counted: bool,
}

impl Measure {
    #[inline]
    fn number(self, row: Row<'_>) -> Result<Number> {
        match self.is_only_counted {
            true if row.is_missing(self.slot) => Ok(f64::NAN.into()),
            true => Ok(1.0.into()),
            false => row.number(self.slot),
        }
    }

    /// All its values, if they are nothing but floats.
    pub(super) fn floats<'a>(self, rows: &'a Rows<'_>) -> Option<&'a [f64]> {
        let values = rows.column(self.slot).plain_values();
        values.filter(|_| !self.is_only_counted)
    }
}

#[derive(Default)]
pub(super) struct Block {
    /// In the batch.
    pub places: Vec<usize>,
    /// Those of [`Operands`].
    values: Vec<f64>,
    remainders: Vec<i128>,
    /// The measures of the latest row.
    numbers: Vec<Number>,
}

impl Block {
    pub(super) fn clear(&mut self) {
        self.places.clear();
        self.values.clear();
        self.remainders.clear();
    }

    /// Takes the measures of the rows at `places` from whole columns, and counts the missing ones.
    pub(super) fn gather(&mut self, columns: &[&[f64]], missing: &mut MissingValues) {
        self.values.resize(self.places.len() * columns.len(), 0.0);
        for (measure, column) in columns.iter().enumerate() {
            let rows = self.values.chunks_exact_mut(columns.len());
            for (row, &place) in rows.zip(&self.places) {
                row[measure] = column[place];
            }
        }
        missing.count += self.values.iter().filter(|value| value.is_nan()).count() as u64;
    }

    /// Adds one row, unless it is left out. `checked` are the terms whose own missing values count
    /// too.
    #[inline]
    pub(super) fn push(
        &mut self,
        row: Row<'_>,
        measures: &[Measure],
        checked: &[Aggregate],
        missing: &mut MissingValues,
    ) -> Result<()> {
        self.numbers.clear();
        let mut is_kept = true;
        for measure in measures {
            let number = measure.number(row)?;
            is_kept &= missing.keeps(number.value, |problem| row.error(measure.slot, problem))?;
            self.numbers.push(number);
        }
        for term in checked {
            let error = |problem| {
                row.row_error(words![
                    format!("the expression in `{}` ", term.name),
                    problem
                ])
            };
            is_kept =
                is_kept && missing.keeps(term.arithmetic.value(&self.numbers).float(), error)?;
        }
        if is_kept {
            self.places.push(row.at);
            for number in &self.numbers {
                self.values.push(number.value);
                self.remainders.push(number.remainder);
            }
        }
        Ok(())
    }

    pub(super) fn measures(&self, width: usize) -> Operands<'_> {
        Operands {
            rows: self.places.len(),
            width,
            values: &self.values,
            remainders: &self.remainders,
        }
    }
}
