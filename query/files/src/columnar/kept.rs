//! The cells that a scan has decoded of the rows which the query expects to want again. Fetching a
//! thousand scattered rows from the file would unpack nearly all its pages a second time.

use arrow_array::{Array, ArrayRef};
use skyproof_table::Result;

use super::decoder::{failed, pick};
use super::spelling::unpacked;

/// With more, the answer is large, and none is kept.
const MOST_BYTES: usize = 16 << 20;

#[derive(Default)]
pub(super) struct Kept {
    /// The first row of the batch that is being visited, and its columns as they are stored.
    visited: (u64, Vec<(usize, ArrayRef)>),
    /// They rise.
    rows: Vec<u64>,
    /// Each with its cells of those rows, in pieces.
    columns: Vec<(usize, Vec<ArrayRef>)>,
    bytes: usize,
}

impl Kept {
    pub(super) fn visit(&mut self, first_row: u64, arrays: Vec<(usize, ArrayRef)>) {
        self.visited = (first_row, arrays);
    }

    /// `rows` rise, and lie in the batch that is being visited.
    pub(super) fn keep(&mut self, rows: &[u64]) -> Result<()> {
        let (first_row, arrays) = &self.visited;
        if self.rows.is_empty() {
            self.columns = arrays
                .iter()
                .map(|&(column, _)| (column, Vec::new()))
                .collect();
        }
        let visited_columns = arrays.iter().map(|(column, _)| column);
        let is_same_scan = visited_columns.eq(self.columns.iter().map(|(column, _)| column))
            && self.rows.last() < rows.first();
        if self.bytes > MOST_BYTES || !is_same_scan {
            return Ok(());
        }
        for ((_, pieces), (_, array)) in self.columns.iter_mut().zip(arrays) {
            let places = rows.iter().map(|row| (row - first_row) as usize);
            let piece = unpacked(&pick(array, places)?)?;
            self.bytes += piece.get_array_memory_size();
            pieces.push(piece);
        }
        self.rows.extend_from_slice(rows);
        if self.bytes > MOST_BYTES {
            self.rows = Vec::new();
            self.columns = Vec::new();
        }
        Ok(())
    }

    /// An array for each of the `columns` that it has in all of `rows`.
    pub(super) fn fetch(
        &mut self,
        rows: &[u64],
        columns: &[usize],
    ) -> Result<Vec<Option<ArrayRef>>> {
        let places: Option<Vec<_>> = rows
            .iter()
            .map(|row| self.rows.binary_search(row).ok())
            .collect();
        let mut cells_of = |column: &usize| {
            let own = self.columns.iter_mut().find(|(own, _)| own == column);
            let Some(((_, pieces), places)) = own.zip(places.as_ref()).filter(|_| !rows.is_empty())
            else {
                return Ok(None);
            };
            if pieces.len() > 1 {
                let arrays: Vec<&dyn Array> = pieces.iter().map(AsRef::as_ref).collect();
                *pieces = vec![arrow_select::concat::concat(&arrays).map_err(failed)?];
            }
            pick(&pieces[0], places.iter().copied()).map(Some)
        };
        columns.iter().map(&mut cells_of).collect()
    }
}
