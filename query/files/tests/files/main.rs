//! Files as tables: their layout, their values, and any bytes at all.

mod binary_workbooks;
mod folders;
mod fuzz;
mod json;
mod layout;
mod output;
mod reading;
mod rows;
mod support;
mod typed;
mod values;
mod workbooks;
mod writing;

use std::io::Cursor;

use skyproof_files::{File, ReadOptions};
use skyproof_table::{Column, Needs, Number, Resources, Result, Scan, Wanted};

use support::{Flags, assert_error, config, is_message, strung};

fn table(text: impl AsRef<[u8]>) -> Result<Box<dyn File>> {
    table_with(text, "")
}

/// `options` has `NAME=VALUE` for each, with blanks between them.
fn table_with(text: impl AsRef<[u8]>, options: &str) -> Result<Box<dyn File>> {
    let mut set = ReadOptions::default();
    for (name, value) in options
        .split_whitespace()
        .filter_map(|option| option.split_once('='))
    {
        set.set(name, value)?;
    }
    skyproof_files::from_reader(
        "t.csv",
        Cursor::new(text.as_ref().to_vec()),
        &set,
        &Resources::default(),
    )
}

/// What `cell` makes of each cell of a column. It also gets the cell's row in the table.
fn scan<T>(
    table: &dyn File,
    column: usize,
    needs: Needs,
    cell: impl Fn(&Column, usize, u64) -> Result<T>,
) -> Result<Vec<T>> {
    let mut cells = Vec::new();
    table.scan(
        &Scan {
            wanted: &[Wanted { column, needs }],
            comes_back: true,
        },
        &mut |part| {
            let column = Column::read(part.batch.column(0), needs)?;
            for at in 0..part.batch.num_rows() {
                cells.push(cell(&column, at, part.first_row + at as u64)?);
            }
            Ok(())
        },
    )?;
    Ok(cells)
}

fn numbers_in(table: &dyn File, column: usize) -> Result<Vec<Number>> {
    scan(table, column, Needs::VALUES, |cells, at, row| {
        cells
            .number(at)
            .ok_or_else(|| table.unreadable(row, column))
    })
}

/// The header, and then the rows.
fn cells_in(table: &dyn File) -> Result<Vec<Vec<String>>> {
    let text = |column| {
        scan(table, column, Needs::TEXT, |cells, at, _| {
            Ok(cells.spelling(at).to_owned())
        })
    };
    let columns = (0..table.columns().len())
        .map(text)
        .collect::<Result<Vec<_>>>()?;
    let rows =
        (0..columns[0].len()).map(|row| columns.iter().map(|cells| cells[row].clone()).collect());
    Ok([table.columns().to_vec()].into_iter().chain(rows).collect())
}

fn warnings_of(table: &dyn File) -> Vec<String> {
    table
        .warnings()
        .iter()
        .map(|warning| warning.worded(&Flags))
        .collect()
}
