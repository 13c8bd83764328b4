//! What the engine asks of a table.

use std::path::PathBuf;

use arrow_array::RecordBatch;

use crate::error::{Error, Place, Result};
use crate::names::find_name;
use crate::notation::Notation;
use crate::parts::Needs;
use crate::quantity::{Mixing, Quantity};
use crate::value::{Kind, Literal, Number};
use crate::words::Words;

/// What a query, and the reading of its tables, may use.
#[derive(Debug, Clone)]
pub struct Resources {
    /// The most threads that work at once. With more than one, they are those of the caller's
    /// current [rayon](https://docs.rs/rayon) pool.
    pub threads: usize,
    /// In bytes. Beyond it, data moves to scratch files.
    pub memory: Option<u64>,
    /// The folder for those files. They have no name, so they are gone however the program ends.
    pub scratch: PathBuf,
}

impl Default for Resources {
    /// One thread, no limit on memory, and the system's temporary folder.
    fn default() -> Self {
        Self {
            threads: 1,
            memory: None,
            scratch: std::env::temp_dir(),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Wanted {
    pub column: usize,
    pub needs: Needs,
}

pub struct Scan<'a> {
    /// Each batch has an array for each of these.
    pub wanted: &'a [Wanted],
    /// The rows will be asked for again, so a table that comes from a pipe must keep them.
    pub comes_back: bool,
}

/// Consecutive rows of a table.
pub struct Part {
    /// Counts from 0.
    pub first_row: u64,
    pub batch: RecordBatch,
    /// How much of the table has been read with it, if that is known.
    pub share: Option<f64>,
}

pub type Visit<'a> = &'a mut dyn FnMut(Part) -> Result<()>;

/// Named columns whose rows come in Arrow batches. Rows and columns count from 0.
///
/// A cell that is no number is marked in its batch, and is an error only if the query comes to use
/// it. The methods that take a row are then asked for the message. The row is one of the part that
/// is being visited, or any earlier one if the scan comes back.
pub trait Table: Sync {
    /// What messages call it.
    fn name(&self) -> &str;

    fn columns(&self) -> &[String];

    /// The column of that name, or else the only one that differs from it just in letter case.
    fn column(&self, name: &str) -> Result<usize> {
        find_name("column", name, self.columns())
            .map_err(|error| error.at(Place::table(self.name())))
    }

    /// `false` if the columns are only numbered.
    #[doc(hidden)]
    fn has_header(&self) -> bool {
        true
    }

    /// That of the column's first cell that is neither missing nor infinite.
    #[doc(hidden)]
    fn kind(&self, column: usize) -> Result<Kind>;

    /// What a column's values measure, if any of them tells.
    #[doc(hidden)]
    fn quantity(&self, column: usize) -> Result<Option<Quantity>> {
        Ok(Quantity::of_kind(self.kind(column)?))
    }

    #[doc(hidden)]
    fn notation(&self, _column: usize) -> Result<Notation> {
        Ok(Notation::default())
    }

    /// What its reader was told to let pass.
    #[doc(hidden)]
    fn mixing(&self) -> Mixing {
        Mixing::default()
    }

    /// A number, date or time that a query spells out, perhaps `beside` a column that spells its
    /// own alike. `None` for text and for a missing value.
    #[doc(hidden)]
    fn literal(&self, text: &str, _beside: Option<usize>) -> Result<Option<(Number, Kind)>> {
        Literal::plain(text)
    }

    /// Refuses a column in which one number stands for several rows, since a sum may count it once
    /// or for each.
    #[doc(hidden)]
    fn check_summand(&self, _column: usize) -> Result<()> {
        Ok(())
    }

    /// Visits all rows in order.
    #[doc(hidden)]
    fn scan(&self, scan: &Scan<'_>, visit: Visit<'_>) -> Result<()>;

    /// A hint that of the part which is being visited, only these rows may be wanted again. They
    /// rise.
    #[doc(hidden)]
    fn expect(&self, _rows: &[u64]) -> Result<()> {
        Ok(())
    }

    #[doc(hidden)]
    fn place(&self, row: u64) -> Place {
        Place::row(self.name(), row)
    }

    /// `problem` completes a sentence that starts with the cell.
    #[doc(hidden)]
    fn cell_error(&self, row: u64, column: usize, problem: Words) -> Error;

    /// Why a cell that its batch marks has no number.
    #[doc(hidden)]
    fn unreadable(&self, row: u64, column: usize) -> Error {
        self.cell_error(row, column, "is not a number".into())
    }

    /// What the user should know of the reading so far.
    #[doc(hidden)]
    fn warnings(&self) -> Vec<Words> {
        Vec::new()
    }
}
