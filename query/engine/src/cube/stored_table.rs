//! The rows that a cube keeps, as a table.

use std::ops::Range;

use arrow_array::RecordBatch;
use skyproof_core::Env;
use skyproof_escube::{Cube, RowBytes};
use skyproof_table::value::{Scale, Value, is_missing, narrowed};
use skyproof_table::{
    ColumnBuilder, Command, Error, Kind, Notation, Number, Part, Quantity, Result, Scan, Table,
    Visit, Wanted, Words, batch_of, words,
};
use skyproof_vector::Threads;

use super::stored_row::StoredRow;

const PART_ROWS: usize = 8192;
/// So many parts are parsed side by side.
const ROUND_PARTS: usize = 32;

pub(super) struct StoredTable {
    name: String,
    columns: Vec<String>,
    rows: RowBytes,
    threads: usize,
}

impl StoredTable {
    pub(super) fn empty(cube: &Cube) -> Self {
        Self {
            name: cube.name().into(),
            columns: cube.schema().columns.clone(),
            rows: RowBytes::default(),
            threads: 1,
        }
    }

    /// These rows of the cube, which rise. The table numbers them anew.
    pub(super) fn of(cube: &Cube, rows: impl IntoIterator<Item = u64>, env: &Env) -> Result<Self> {
        Ok(Self {
            rows: cube.row_bytes(rows, env)?,
            threads: env.threads,
            ..Self::empty(cube)
        })
    }

    fn row(&self, row: usize) -> StoredRow<'_> {
        let mut cells = StoredRow::new(self.columns.len());
        cells.split(self.rows.row(row));
        cells
    }

    /// The first thing that `of` finds among the cells of a column that are not missing.
    fn find<T>(&self, column: usize, mut of: impl FnMut(Value<'_>) -> Option<T>) -> Option<T> {
        let rows = (0..self.rows.rows()).map(|row| self.row(row));
        rows.filter(|row| row.kind(column) != Kind::Missing)
            .find_map(|row| of(Value::among_values(&narrowed(&row.text(column)))))
    }

    pub(super) fn batch(&self, rows: Range<usize>, wanted: &[Wanted]) -> Result<RecordBatch> {
        let mut builders = Vec::from_iter(
            wanted
                .iter()
                .map(|wanted| ColumnBuilder::new(wanted.needs, rows.len())),
        );
        let mut cells = StoredRow::new(self.columns.len());
        for row in rows.clone() {
            cells.split(self.rows.row(row));
            for (&Wanted { column, needs }, builder) in wanted.iter().zip(&mut builders) {
                if needs.values {
                    builder.push_number(cells.number(column));
                }
                if needs.text {
                    let text = cells.text(column);
                    builder.push_text(&text, is_missing(&text) || cells.is_noted_missing(column));
                }
                if needs.kinds {
                    builder.push_kind(cells.kind(column));
                }
            }
        }
        let named = wanted
            .iter()
            .zip(builders)
            .map(|(wanted, builder)| Ok((self.columns[wanted.column].clone(), builder.finish()?)));
        Ok(batch_of(rows.len(), named.collect::<Result<_>>()?))
    }
}

impl Table for StoredTable {
    fn name(&self) -> &str {
        &self.name
    }

    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn kind(&self, column: usize) -> Result<Kind> {
        let rows = (0..self.rows.rows()).map(|row| self.row(row));
        let kind = rows
            .filter(|row| row.number(column).is_none_or(|it| it.value.is_finite()))
            .map(|row| row.kind(column))
            .next();
        Ok(kind.unwrap_or(Kind::Missing))
    }

    fn quantity(&self, column: usize) -> Result<Option<Quantity>> {
        let mut quantity = None;
        self.find(column, |value| {
            Quantity::refine(&mut quantity, &value).then_some(())
        });
        Ok(quantity)
    }

    fn notation(&self, column: usize) -> Result<Notation> {
        let first = self.find(column, |value| {
            Some((Notation::of(&value)?, value.has_named_unit()))
        });
        let (mut notation, has_unit) = first.unwrap_or_default();
        if self.kind(column)? == Kind::Time {
            notation.scale = Some(Scale::Durations);
            notation.has_minutes =
                (0..self.rows.rows()).any(|row| self.row(row).is_in_minutes(column));
        } else if has_unit {
            notation.scale = self.quantity(column)?.and_then(|quantity| quantity.scale());
        }
        Ok(notation)
    }

    fn literal(&self, text: &str, beside: Option<usize>) -> Result<Option<(Number, Kind)>> {
        let notation = beside.map(|column| self.notation(column)).transpose()?;
        notation.unwrap_or_default().literal(text)
    }

    fn scan(&self, scan: &Scan<'_>, visit: Visit<'_>) -> Result<()> {
        let all = self.rows.rows();
        let parts = Vec::from_iter(
            (0..all)
                .step_by(PART_ROWS)
                .map(|first| first..all.min(first + PART_ROWS)),
        );
        let wanted = scan.wanted;
        for round in parts.chunks(ROUND_PARTS) {
            let threads = if round.len() > 1 { self.threads } else { 1 };
            let batches = Threads::run(threads, |threads| {
                threads.map(round.iter(), |rows| self.batch(rows.clone(), wanted))
            });
            for (rows, batch) in round.iter().zip(batches) {
                visit(Part {
                    first_row: rows.start as u64,
                    batch: batch?,
                    share: Some(rows.end as f64 / all as f64),
                })?;
            }
        }
        Ok(())
    }

    fn cell_error(&self, row: u64, column: usize, problem: Words) -> Error {
        let cell = self.row(row as usize).text(column);
        Error::of_cell(
            self.place(row),
            &self.columns[column],
            &String::from_utf8_lossy(&cell),
            problem,
        )
    }

    fn unreadable(&self, row: u64, column: usize) -> Error {
        if self.row(row as usize).kind(column) == Kind::Text {
            return self.cell_error(row, column, "is not a number".into());
        }
        let error = self.cell_error(row, column, "had no clear reading in its file".into());
        error.with_remedy(words![Command("skyline"), " on that file tells why"])
    }
}
