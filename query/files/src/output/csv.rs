//! An answer as CSV or TSV, with the cells of its files as they were typed. A whole row is copied
//! without being split.

use std::io::{self, Write};
use std::sync::Arc;

use arrow_array::builder::LargeBinaryBuilder;
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, LargeBinaryArray};
use skyproof_table::{Result, write_cells};

use super::cells::spelled;
use super::lines::{Lines, Origin};
use crate::formulas::{guard_row, may_need_guard, typed_cells};

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub has_tabs: bool,
    pub guards_formulas: bool,
}

/// Some cells of each line of a page.
enum Piece<'a> {
    /// Valid CSV.
    Typed(&'a LargeBinaryArray),
    Text(ArrayRef),
}

pub(super) fn write(lines: Lines<'_>, dialect: Dialect, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = LineWriter {
        dialect,
        line: header(&lines),
        spare: Vec::new(),
        out,
    };
    writer.end_line()?;
    let fetch = |file, rows: &[u64]| typed(&lines, file, rows);
    lines.for_each_page(fetch, |page, fetched| {
        let mut files = Vec::from_iter(fetched.iter().map(|arrays| arrays.iter()));
        let mut pieces = Vec::new();
        for column in &lines.printed {
            match &column.origin {
                // A whole row is the piece of its first column.
                Origin::File { file, .. } => {
                    pieces.extend(files[*file].next().map(|it| Piece::Typed(it.as_binary())))
                }
                Origin::Computed(array) => {
                    let text = lines.computed(array, &page).and_then(|it| spelled(&it));
                    pieces.push(Piece::Text(text.map_err(io::Error::other)?));
                }
            }
        }
        for at in 0..page.len() {
            let line = &mut writer.line;
            for piece in &pieces {
                match piece {
                    Piece::Typed(cells) => line.extend_from_slice(cells.value(at)),
                    Piece::Text(text) => write_cells(line, [text.as_string::<i32>().value(at)]),
                }
                line.push(b',');
            }
            line.pop();
            writer.end_line()?;
        }
        Ok(())
    })
}

fn header(lines: &Lines<'_>) -> Vec<u8> {
    let names = lines.names();
    let mut line = Vec::new();
    match &lines.files[..] {
        [(only, _)] if lines.is_whole => {
            line = only.typed_header();
            for computed in &names[only.columns().len()..] {
                line.push(b',');
                write_cells(&mut line, [computed]);
            }
        }
        _ => write_cells(&mut line, &names),
    }
    line
}

/// One array of whole rows, or else one for each printed column of the file.
fn typed(lines: &Lines<'_>, file: usize, rows: &[u64]) -> Result<Vec<ArrayRef>> {
    let source = lines.files[file].0;
    let builder = || LargeBinaryBuilder::with_capacity(rows.len(), 0);
    if lines.is_whole {
        let mut whole = builder();
        source.visit_typed_rows(rows, &mut |row| whole.append_value(row))?;
        return Ok(vec![Arc::new(whole.finish())]);
    }
    let mut columns = Vec::from_iter(lines.columns_of(file).map(|(_, it)| (it, builder())));
    source.visit_typed_rows(rows, &mut |row| {
        let cells = Vec::from_iter(typed_cells(row));
        for (column, builder) in &mut columns {
            builder.append_value(cells[*column]);
        }
    })?;
    let finish = |(_, mut builder): (_, LargeBinaryBuilder)| Arc::new(builder.finish()) as _;
    Ok(columns.into_iter().map(finish).collect())
}

struct LineWriter<'a> {
    dialect: Dialect,
    /// As CSV with commas.
    line: Vec<u8>,
    spare: Vec<u8>,
    out: &'a mut dyn Write,
}

impl LineWriter<'_> {
    fn end_line(&mut self) -> io::Result<()> {
        // A blank line would be no row.
        if self.line.trim_ascii().is_empty() {
            self.line = b"\"\"".into();
        }
        if self.dialect.guards_formulas && may_need_guard(&self.line) {
            self.rewrite(guard_row);
        }
        if self.dialect.has_tabs {
            self.rewrite(with_tabs);
        }
        self.line.push(b'\n');
        self.out.write_all(&self.line)?;
        self.line.clear();
        Ok(())
    }

    fn rewrite(&mut self, change: fn(&[u8], &mut Vec<u8>)) {
        self.spare.clear();
        change(&self.line, &mut self.spare);
        std::mem::swap(&mut self.line, &mut self.spare);
    }
}

/// A cell is in quotes if it holds a tab, a quote or a line break, as spreadsheets have it.
fn with_tabs(row: &[u8], line: &mut Vec<u8>) {
    let needs_quotes = |cell: &[u8]| cell.iter().any(|byte| b"\t\"\r\n".contains(byte));
    for cell in typed_cells(row) {
        let text = match cell {
            [b'"', text @ .., b'"'] => text,
            _ => cell,
        };
        // A blank line would be no row.
        let is_blank_line = cell.len() == row.len() && text.trim_ascii().is_empty();
        let quote: &[u8] = if needs_quotes(text) || is_blank_line {
            b"\""
        } else {
            b""
        };
        for piece in [quote, text, quote, b"\t"] {
            line.extend_from_slice(piece);
        }
    }
    line.pop();
}
