//! The rows of several files, fetched again.

use arrow_array::{Array, ArrayRef, RecordBatch, new_empty_array, new_null_array};
use arrow_schema::ArrowError;
use skyproof_table::{Column, ColumnBuilder, Error, Result, Wanted, write_cells};

use super::Several;
use crate::file::File;
use crate::formulas::typed_cells;

impl Several {
    /// Visits each run of `rows` that lie in one file, with the file's number and its own rows.
    fn by_file(
        &self,
        rows: &[u64],
        mut visit: impl FnMut(usize, &dyn File, &[u64]) -> Result<()>,
    ) -> Result<()> {
        let located = Vec::from_iter(rows.iter().map(|&row| self.locate(row)));
        for run in located.chunk_by(|one, next| one.0 == next.0) {
            let (file, _) = run[0];
            let rows = Vec::from_iter(run.iter().map(|&(_, row)| row));
            visit(file, self.open(file)?.with_rows()?, &rows)?;
        }
        Ok(())
    }
}

impl File for Several {
    fn fetch(&self, rows: &[u64], wanted: &[Wanted]) -> Result<RecordBatch> {
        let builder = |wanted: &Wanted| ColumnBuilder::new(wanted.needs, rows.len());
        let mut builders = Vec::from_iter(wanted.iter().map(builder));
        self.by_file(rows, |file, table, rows| {
            let own = table.fetch(rows, &self.asked_of(file, wanted))?;
            let arrays = self.completed(file, wanted, &own)?;
            for (array, builder) in arrays.iter().zip(&mut builders) {
                let cells = Column::read(array, builder.needs())?;
                for row in 0..rows.len() {
                    cells.copy(row, builder);
                }
            }
            Ok(())
        })?;
        let arrays = builders.into_iter().map(ColumnBuilder::finish);
        Ok(self.batch(rows.len(), wanted, arrays.collect::<Result<_>>()?))
    }

    fn fetch_native(&self, rows: &[u64], columns: &[usize]) -> Result<Vec<Option<ArrayRef>>> {
        let type_of = |column: usize| self.types.get(column)?.as_ref();
        let first_piece = |&column: &usize| Vec::from_iter(type_of(column).map(new_empty_array));
        let mut pieces = Vec::from_iter(columns.iter().map(first_piece));
        let has_types = pieces.iter().any(|pieces| !pieces.is_empty());
        self.by_file(if has_types { rows } else { &[] }, |file, table, rows| {
            let place = |column: usize| type_of(column).and(self.place_in(file, column));
            let asked = Vec::from_iter(columns.iter().filter_map(|&column| place(column)));
            let mut own = table.fetch_native(rows, &asked)?.into_iter();
            for (&column, pieces) in columns.iter().zip(&mut pieces) {
                pieces.extend(match place(column) {
                    Some(_) => own.next().flatten(),
                    None => type_of(column).map(|it| new_null_array(it, rows.len())),
                });
            }
            Ok(())
        })?;
        let joined = |pieces: &Vec<ArrayRef>| {
            let joined = (!pieces.is_empty()).then(|| in_first_type(pieces));
            joined.transpose().map_err(|it| Error::data(it.to_string()))
        };
        pieces.iter().map(joined).collect()
    }

    fn typed_header(&self) -> Vec<u8> {
        let mut header = Vec::new();
        write_cells(&mut header, &self.columns);
        header
    }

    fn typed_rows(&self, rows: &[u64]) -> Result<Vec<Vec<u8>>> {
        let mut lines = Vec::with_capacity(rows.len());
        self.by_file(rows, |file, table, rows| {
            for own in table.typed_rows(rows)? {
                let cells = Vec::from_iter(typed_cells(&own));
                let mut line = Vec::new();
                for column in 0..self.columns.len() {
                    match self.place_in(file, column) {
                        Some(place) => line.extend_from_slice(cells[place]),
                        None => write_cells(&mut line, [self.label_of(file, column)]),
                    }
                    line.push(b',');
                }
                line.pop();
                lines.push(line);
            }
            Ok(())
        })?;
        Ok(lines)
    }
}

fn in_first_type(pieces: &[ArrayRef]) -> std::result::Result<ArrayRef, ArrowError> {
    let cast = |piece: &ArrayRef| arrow_cast::cast(piece, pieces[0].data_type());
    let pieces: Vec<_> = pieces
        .iter()
        .map(cast)
        .collect::<std::result::Result<_, _>>()?;
    let pieces: Vec<&dyn Array> = pieces.iter().map(AsRef::as_ref).collect();
    arrow_select::concat::concat(&pieces)
}
