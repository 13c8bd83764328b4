//! A column of text from a table that is no text, read as the same column of a CSV file would be.
//!
//! What a cell means can depend on the others. So the column is also written out as CSV, but only
//! as far as a survey comes to look.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, StringArray};
use skyproof_table::value::{Mark, is_missing, trimmed};
use skyproof_table::{
    ColumnBuilder, Error, Kind, Needs, Notation, Number, Place, Quantity, Resources, Result, Words,
};

use super::cells::{self, Refusal};
use super::contents::Contents;
use super::layout::Layout;
use super::lines::Style;
use super::literal;
use super::records::Syntax;
use super::survey::Survey;
use crate::options::ReadOptions;
use crate::source::{Position, Text};

/// A number stands before each cell, so that no row looks like a comment or a total.
const COLUMN: usize = 1;

/// All cells of a column, a batch at a time.
pub(crate) type Spellings = Box<dyn Iterator<Item = Result<StringArray>> + Send>;

pub(crate) struct Spelled(Contents);

impl Spelled {
    pub(crate) fn new(
        table: &str,
        column: &str,
        cells: Spellings,
        options: &ReadOptions,
        resources: &Resources,
    ) -> Self {
        let layout = Layout {
            syntax: Syntax {
                separator: b',',
                style: Style::Separated,
                has_comments: false,
                is_sheet: false,
                last_line: u64::MAX,
            },
            columns: vec![String::new(), column.into()],
            typed_header: Vec::new(),
            header_line: None,
            header_rows: Vec::new(),
            further_rows: 0,
            has_title: false,
            widest: COLUMN + 1,
            has_unnamed_end: false,
            has_hashed_rows: false,
            has_values: true,
            label_columns: vec![0],
            first_row: Position::START,
        };
        let lines = Lines {
            cells,
            written: Cursor::default(),
        };
        let text = Text::streamed(table, Box::new(lines), resources);
        let mut contents = Contents::new(Arc::new(text), layout, options.clone());
        contents.counts = "in row";
        Self(contents)
    }

    /// Of a column that is at hand.
    pub(crate) fn of_cells<'a>(
        table: &str,
        column: &str,
        cells: impl IntoIterator<Item = &'a str>,
        options: &ReadOptions,
        resources: &Resources,
    ) -> Self {
        let cells = std::iter::once(Ok(StringArray::from_iter_values(cells)));
        Self::new(table, column, Box::new(cells), options, resources)
    }

    /// For a table whose other columns would show decimal points.
    pub(crate) fn assume_points_elsewhere(&self) {
        self.0.common_mark.get_or_init(|| Some(Mark::Point));
    }

    fn survey(&self) -> Survey<'_> {
        Survey {
            contents: &self.0,
            column: COLUMN,
        }
    }

    /// Some of the column's cells, in the form of a batch.
    pub(crate) fn read(&self, texts: &StringArray, needs: Needs) -> Result<ArrayRef> {
        let survey = self.survey();
        let options = &self.0.options;
        let mut column = ColumnBuilder::new(needs, texts.len());
        for text in texts {
            let cell = trimmed(text.unwrap_or_default().as_bytes());
            let plain = survey.convention().plain_value(cell);
            if needs.values {
                let number = plain.map(Number::from);
                column.push_number(number.or_else(|| cells::number(survey, cell).ok()));
            }
            if needs.text {
                column.push_text(cell, is_missing(cell) || options.calls_missing(cell));
            }
            if needs.kinds {
                column.push_kind(plain.map_or_else(|| cells::kind(survey, cell), |_| Kind::Number));
            }
        }
        column.finish()
    }

    /// Why a cell has no number.
    pub(crate) fn unreadable(&self, place: Place, cell: &str) -> Error {
        let (problem, remedy) = match cells::number(self.survey(), cell.as_bytes()) {
            Err(Refusal::Cell { problem, remedy }) => (problem, remedy),
            Err(Refusal::Other(error)) => return error,
            _ => cells::not_a_number(cell.as_bytes()),
        };
        let error = Error::of_cell(place, &self.0.layout.columns[COLUMN], cell, problem);
        remedy.into_iter().fold(error, Error::with_remedy)
    }

    pub(crate) fn kind(&self) -> Result<Kind> {
        self.survey().kind()
    }

    pub(crate) fn quantity(&self) -> Result<Option<Quantity>> {
        self.survey().quantity()
    }

    pub(crate) fn notation(&self) -> Result<Notation> {
        self.survey().notation()
    }

    pub(crate) fn literal(&self, text: &str) -> Result<Option<(Number, Kind)>> {
        literal::read(&self.0, text, Some(COLUMN))
    }

    pub(crate) fn warnings(&self) -> Vec<Words> {
        self.0.warnings()
    }
}

/// The cells as CSV, one on each line.
struct Lines {
    cells: Spellings,
    written: Cursor<Vec<u8>>,
}

impl Read for Lines {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.written.position() == self.written.get_ref().len() as u64 {
            let Some(cells) = self.cells.next() else {
                break;
            };
            let mut lines = Vec::new();
            for cell in &cells.map_err(io::Error::other)? {
                write_line(cell.unwrap_or_default(), &mut lines);
            }
            self.written = Cursor::new(lines);
        }
        self.written.read(into)
    }
}

fn write_line(cell: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(b"0,\"");
    for byte in cell.bytes() {
        match byte {
            b'"' => out.extend_from_slice(b"\"\""),
            b'\r' | b'\n' => out.push(b' '),
            _ => out.push(byte),
        }
    }
    out.extend_from_slice(b"\"\n");
}
