//! What a sheet says beside its text.

use std::collections::BTreeMap;
use std::sync::Arc;

use skyproof_table::{Error, Place, Result, Wanted, Words, find_name};

/// The text of a cell whose formula was saved without its value.
pub(crate) const UNCOMPUTED: &str = "uncomputed formula";

/// The problem and the remedy of such a cell.
pub(crate) fn compute_formulas() -> (Words, Words) {
    (
        "stands for a formula that was saved without its value".into(),
        "open the workbook in a spreadsheet, recalculate all of it and save it".into(),
    )
}

/// The lines and cells of the rows that were left out, and that a total may count.
pub(crate) type HiddenRows = Arc<[(u64, Vec<String>)]>;

#[derive(Clone, Default)]
pub(crate) struct SheetNotes {
    /// The columns in which its own numbers have been written with a point.
    pub with_points: Vec<usize>,
    /// Each follows the file's name.
    pub warnings: Vec<Words>,
    pub hidden: HiddenRows,
    pub(super) uncomputed: Vec<Uncomputed>,
    /// By column, the first value that is merged over several rows of data.
    pub(super) merged: BTreeMap<usize, Merged>,
}

#[derive(Clone)]
pub(super) struct Merged {
    pub line: u64,
    pub rows: usize,
    pub text: String,
}

/// An uncomputed formula among the data.
#[derive(Clone, Copy)]
pub(super) struct Uncomputed {
    pub line: u64,
    pub column: usize,
    /// No cell of its row has a value, so that the row might pass for a note.
    pub is_among_text: bool,
}

impl SheetNotes {
    /// Refuses to add up a column that has a merged value.
    pub(crate) fn check_merged(&self, table: &str, names: &[String], column: usize) -> Result<()> {
        let Some(Merged { line, rows, text }) = self.merged.get(&column) else {
            return Ok(());
        };
        let problem = format!(
            "is merged over {rows} rows, so a sum, average or count may take it once or for each"
        );
        let place = Place::line(table, *line);
        let error = Error::of_cell(place, &names[column], text, problem.into());
        Err(error.with_remedy("unmerge it, and fill in the rows that it counts for"))
    }

    /// Refuses the uncomputed formulas that a scan would take for text, as in a group's name. One
    /// that is needed as a number is unreadable, and so an error only if its row is used. `named`
    /// are the query's columns, if they are known, since a scan may also just copy a column.
    pub(crate) fn check_formulas(
        &self,
        table: &str,
        columns: &[String],
        scanned: &[Wanted],
        named: &[String],
    ) -> Result<()> {
        if self.uncomputed.is_empty() {
            return Ok(());
        }
        let find = |name: &String| find_name("column", name, columns).ok();
        let used = Vec::from_iter(named.iter().filter_map(find));
        let is_used = |wanted: &&Wanted| used.is_empty() || used.contains(&wanted.column);
        for wanted in scanned.iter().filter(is_used) {
            let is_text = wanted.needs.text && !wanted.needs.values;
            let mut cells = self.uncomputed.iter();
            let misread =
                cells.find(|cell| cell.column == wanted.column && (is_text || cell.is_among_text));
            if let Some(cell) = misread {
                let (problem, remedy) = compute_formulas();
                let place = Place::line(table, cell.line);
                let error = Error::of_cell(place, &columns[cell.column], UNCOMPUTED, problem);
                return Err(error.with_remedy(remedy));
            }
        }
        Ok(())
    }
}
