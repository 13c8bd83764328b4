//! JSON Lines, an array of objects, or a single object. Each object is a row, and its cells are
//! text as it is written, so that numbers keep their digits.

mod outline;
mod parser;
mod types;

use std::ops::Range;
use std::sync::Arc;

use arrow_array::ArrayRef;
use memchr::memchr_iter;
use skyproof_table::{ColumnBuilder, Error, Needs, Place, Result};

use crate::columnar::{Batches, Decoder, Field, in_batches};
use crate::source::Text;
use outline::Outline;
use parser::{Cell, Parser};

pub(crate) struct Json {
    text: Arc<Text>,
    outline: Outline,
    fields: Vec<Field>,
    /// That of each field.
    keys: Vec<usize>,
}

impl Json {
    pub(crate) fn open(text: Text) -> Result<Self> {
        let outline = Outline::of(&text)?;
        let (fields, keys) = outline.fields();
        Ok(Self {
            text: Arc::new(text),
            outline,
            fields,
            keys,
        })
    }

    fn changed(&self) -> Error {
        Error::failed(format!(
            "{} changed while it was being read",
            self.text.name
        ))
    }

    fn bytes(&self, chunk: usize) -> Result<Vec<u8>> {
        let [start, end] = [chunk, chunk + 1].map(|it| self.outline.positions[it].offset);
        let bytes = self.text.exactly(start, end - start)?;
        bytes.ok_or_else(|| self.changed())
    }

    fn line_of(&self, row: u64) -> Option<u64> {
        let chunk = (self as &dyn Decoder).chunk_of(row);
        let bytes = self.bytes(chunk).ok()?;
        let mut parser = Parser::new(&bytes);
        for _ in self.outline.starts[chunk]..row {
            to_next_row(&mut parser)?;
            parser.row(&mut |_, _| {}).ok()?;
        }
        to_next_row(&mut parser)?;
        let breaks = memchr_iter(b'\n', &bytes[..parser.at]).count();
        Some(self.outline.positions[chunk].line + breaks as u64)
    }
}

/// Past the commas and square brackets between rows.
fn to_next_row(parser: &mut Parser<'_>) -> Option<()> {
    while parser.peek().ok()? != b'{' {
        parser.at += 1;
    }
    Some(())
}

impl Decoder for Json {
    fn text(&self) -> &Arc<Text> {
        &self.text
    }

    fn form(&self) -> &'static str {
        "JSON"
    }

    fn fields(&self) -> &[Field] {
        &self.fields
    }

    fn starts(&self) -> &[u64] {
        &self.outline.starts
    }

    fn native(&self, column: usize, stored: ArrayRef) -> Option<ArrayRef> {
        self.outline.kinds[self.keys[column]].typed(stored)
    }

    fn read(&self, chunk: usize, columns: &[usize], rows: &[Range<usize>]) -> Result<Batches> {
        let bytes = self.bytes(chunk)?;
        let mut parser = Parser::new(&bytes);
        let needed_rows = rows.last().map_or(0, |rows| rows.end);
        let builder = |_| ColumnBuilder::new(Needs::TEXT, needed_rows);
        let mut builders = Vec::from_iter(columns.iter().map(builder));
        let mut cells = vec![Cell::Null; self.keys.last().map_or(0, |last| last + 1)];
        let mut spelling = Vec::new();
        for _ in 0..needed_rows {
            to_next_row(&mut parser).ok_or_else(|| self.changed())?;
            let mut likely = 0;
            let parsed = parser.row(&mut |name, cell| {
                let key = self.outline.keys.find(name, likely);
                likely = key.map_or(0, |key| key + 1);
                if let Some(place) = key.and_then(|key| cells.get_mut(key)) {
                    *place = cell;
                }
            });
            parsed.map_err(|_| self.changed())?;
            for (&column, builder) in columns.iter().zip(&mut builders) {
                let cell = cells[self.keys[column]];
                spelling.clear();
                cell.write(&mut spelling);
                builder.push_text(&spelling, matches!(cell, Cell::Null));
            }
            for &column in columns {
                cells[self.keys[column]] = Cell::Null;
            }
        }
        let arrays = builders.into_iter().map(ColumnBuilder::finish);
        in_batches(arrays.collect::<Result<_>>()?, rows)
    }

    fn place(&self, row: u64) -> Place {
        match self.line_of(row) {
            Some(line) => Place::line(&self.text.name, line),
            None => Place::row(&self.text.name, row),
        }
    }

    fn hint(&self) -> Option<&'static str> {
        (self.outline.starts.last() == Some(&1)).then_some(
            "the file is one object, and so one row. If it holds a table, save that as an array \
             of objects, as pandas does with orient=\"records\"",
        )
    }
}
