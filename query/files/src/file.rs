//! What each form of file offers beyond a table: any of its rows again, for the answer.

use arrow_array::{ArrayRef, RecordBatch};
use skyproof_table::{Result, Table, Wanted};

/// Rows can be fetched after a scan that comes back. That is quickest if they rise.
pub trait File: Table + Send {
    fn fetch(&self, rows: &[u64], wanted: &[Wanted]) -> Result<RecordBatch>;

    /// Some rows of each of `columns` in the column's own Arrow type, which is the same for any
    /// rows, also for none. It is `None` where the file gives a column no type, as CSV does.
    fn fetch_native(&self, _rows: &[u64], columns: &[usize]) -> Result<Vec<Option<ArrayRef>>> {
        Ok(vec![None; columns.len()])
    }

    /// The header as CSV with commas and no line end, as the file has it as far as that is valid.
    fn typed_header(&self) -> Vec<u8>;

    /// The same of some rows.
    fn typed_rows(&self, rows: &[u64]) -> Result<Vec<Vec<u8>>>;

    /// The same one after another, which a file may do without a copy of each.
    fn visit_typed_rows(&self, rows: &[u64], visit: &mut dyn FnMut(&[u8])) -> Result<()> {
        for row in self.typed_rows(rows)? {
            visit(&row);
        }
        Ok(())
    }
}
