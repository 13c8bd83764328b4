//! A table of Arrow batches in memory.

use arrow_array::RecordBatch;
use arrow_schema::Schema;

use crate::builder::batch_of;
use crate::column::Column;
use crate::error::{Error, Place, Result};
use crate::parts::Needs;
use crate::table::{Part, Scan, Table, Visit};
use crate::value::Kind;
use crate::words::Words;

/// A larger batch is handed on in slices, which stay in the processor's cache.
const PART_ROWS: usize = 8192;

/// A table of Arrow batches. Only the columns that a query uses are touched.
///
/// Integers, floats, decimals, dates, timestamps, times, durations and booleans can be compared.
/// Text serves for groups, keys, conditions and an `order`. Null and NaN are missing.
pub struct Batches {
    name: String,
    columns: Vec<String>,
    /// By column, as far as its type tells.
    kinds: Vec<Option<Kind>>,
    batches: Vec<RecordBatch>,
    first_row: u64,
}

impl Batches {
    /// `name` is what messages call it.
    ///
    /// # Errors
    /// If a batch has other columns than `schema` names.
    pub fn new(
        name: &str,
        schema: &Schema,
        batches: impl IntoIterator<Item = RecordBatch>,
    ) -> Result<Self> {
        let columns = names(schema);
        let batches = Vec::from_iter(batches);
        if batches
            .iter()
            .any(|batch| names(batch.schema_ref()) != columns)
        {
            return Err(
                Error::data("a batch has other columns than the table").at(Place::table(name))
            );
        }
        Ok(Self {
            name: name.into(),
            columns,
            kinds: kinds(schema),
            batches,
            first_row: 0,
        })
    }

    /// For a piece of a larger table, whose first row has this number there.
    #[doc(hidden)]
    pub fn starting_at(self, first_row: u64) -> Self {
        Self { first_row, ..self }
    }

    /// Slices of the batches, each with the number of its first row.
    fn slices(&self) -> impl Iterator<Item = (u64, RecordBatch)> {
        let slices = self.batches.iter().flat_map(|batch| {
            let slice = |start: usize| batch.slice(start, PART_ROWS.min(batch.num_rows() - start));
            (0..batch.num_rows()).step_by(PART_ROWS).map(slice)
        });
        slices.scan(self.first_row, |next_row, slice| {
            let first_row = *next_row;
            *next_row += slice.num_rows() as u64;
            Some((first_row, slice))
        })
    }

    fn spelling(&self, row: u64, column: usize) -> Option<String> {
        let (first_row, slice) = self
            .slices()
            .take_while(|(first_row, _)| *first_row <= row)
            .last()?;
        let cell = slice.column(column).slice((row - first_row) as usize, 1);
        Some(Column::read(&cell, Needs::TEXT).ok()?.text(0)?.into())
    }
}

fn names(schema: &Schema) -> Vec<String> {
    schema
        .fields()
        .iter()
        .map(|field| field.name().clone())
        .collect()
}

fn kinds(schema: &Schema) -> Vec<Option<Kind>> {
    schema
        .fields()
        .iter()
        .map(|field| Kind::of_type(field.data_type()))
        .collect()
}

impl From<RecordBatch> for Batches {
    fn from(batch: RecordBatch) -> Self {
        Self {
            name: "the table".into(),
            columns: names(batch.schema_ref()),
            kinds: kinds(batch.schema_ref()),
            batches: vec![batch],
            first_row: 0,
        }
    }
}

impl Table for Batches {
    fn name(&self) -> &str {
        &self.name
    }

    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn kind(&self, column: usize) -> Result<Kind> {
        if let Some(kind) = self.kinds[column] {
            return Ok(kind);
        }
        for (_, slice) in self.slices() {
            let cells = Column::read(slice.column(column), Needs::KINDS)?;
            let mut kinds = (0..slice.num_rows()).map(|row| cells.kind(row));
            if let Some(kind) = kinds.find(|&kind| kind != Kind::Missing) {
                return Ok(kind);
            }
        }
        Ok(Kind::Missing)
    }

    fn scan(&self, scan: &Scan<'_>, visit: Visit<'_>) -> Result<()> {
        let all_rows: usize = self.batches.iter().map(RecordBatch::num_rows).sum();
        let mut rows_read = 0;
        for (first_row, slice) in self.slices() {
            let array =
                |column: usize| (self.columns[column].clone(), slice.column(column).clone());
            let batch = batch_of(
                slice.num_rows(),
                scan.wanted
                    .iter()
                    .map(|wanted| array(wanted.column))
                    .collect(),
            );
            rows_read += slice.num_rows();
            visit(Part {
                first_row,
                batch,
                share: Some(rows_read as f64 / all_rows as f64),
            })?;
        }
        Ok(())
    }

    fn cell_error(&self, row: u64, column: usize, problem: Words) -> Error {
        let cell = self.spelling(row, column).unwrap_or_default();
        Error::of_cell(self.place(row), &self.columns[column], &cell, problem)
    }
}
