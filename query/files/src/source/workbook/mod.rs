//! A workbook's sheet as CSV.
//!
//! `excel` and `ods` fill a `grid`, `choice` finds the sheet that is meant, and `table` makes of
//! its grid what a person sees in it.

mod binary;
mod book;
mod choice;
mod excel;
mod grid;
mod header;
mod marks;
mod notes;
mod ods;
mod spelling;
mod table;
mod xml;

use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};

use skyproof_table::{Error, Result, setting, shown, words};

pub(crate) use notes::{HiddenRows, SheetNotes, UNCOMPUTED, compute_formulas};

use crate::options::ReadOptions;
use book::{Book, damaged};
use excel::Excel;
use grid::Grid;
use ods::Ods;
use table::SheetText;
use xml::Archive;

/// A record for each row from the first, so that messages give the row's number.
pub(super) fn sheet_as_csv(
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<(impl Read + Send + use<>, SheetNotes)> {
    // calamine trusts some of the lengths and indexes in a file.
    let read = catch_unwind(AssertUnwindSafe(|| read_sheet(bytes, options)));
    read.unwrap_or_else(|_| Err(damaged("its parts do not fit together")))
}

fn read_sheet(bytes: &[u8], options: &ReadOptions) -> Result<(SheetText, SheetNotes)> {
    let blank = Grid::for_workbook(bytes.len(), options);
    let mut book: Box<dyn Book> = match Archive::open(bytes) {
        Some(archive) if archive.has(ods::CONTENT) => Box::new(Ods::open(archive)?),
        archive => Box::new(Excel::open(bytes, archive, blank.room())?),
    };
    let mut notes = SheetNotes::default();
    let sheet = choice::choose(&mut *book, &blank, options, &mut notes.warnings)?;
    let mut grid = blank.clone();
    book.read(&[sheet], &blank, &mut |_, read| grid = read)?;
    if grid.rows.is_empty() {
        let name = shown(&book.sheets()[sheet].name);
        let empty = Error::data(format!("the sheet `{name}` is empty"));
        return Err(match book.sheets().len() {
            1 => empty,
            _ => empty.with_remedy(words!["choose another with ", setting("sheet")]),
        });
    }
    let text = table::of_grid(grid, options, &mut notes)?;
    Ok((text, notes))
}
