//! A header, and rows of its width.

use std::collections::HashSet;
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use skyproof_core::{Error, Result};

use crate::cell::shown;
use crate::records::{Record, Records, other_separator};
use crate::source::Source;
use crate::{KeptRows, Number, ReadOptions};

const TOTALS: [&[u8]; 4] = [b"total", b"totals", b"grand total", b"sum"];

/// A user's table, read once from start to end.
pub struct Table {
    name: String,
    columns: Vec<String>,
    typed_header: Vec<u8>,
    header_line: u64,
    records: Records,
    origin: Option<(File, u64)>,
    rows: u64,
    /// The line of the latest row, if it starts like a spreadsheet's row of totals.
    totals_line: Option<u64>,
}

impl Table {
    /// Reads the header. `-` is standard input.
    pub fn open(path: &Path, _: &ReadOptions) -> Result<Self> {
        Self::new(Source::open(path)?)
    }

    /// `name` is what messages call it.
    pub fn from_reader(name: &str, bytes: impl Read + Send + 'static) -> Result<Self> {
        Self::new(Source::new(name, bytes, None)?)
    }

    fn new(Source { name, text, origin }: Source) -> Result<Self> {
        let mut records = Records::new(&name, text);
        if !records.advance()? {
            return Err(Error::Input(format!("{name} is empty; it needs a header that names the columns")));
        }
        let header = records.current();
        let columns = (0..header.width()).map(|column| String::from_utf8_lossy(header.cell(column)).into()).collect();
        let (typed_header, header_line) = (header.typed.into(), header.line);
        let table = Self { name, columns, typed_header, header_line, records, origin, rows: 0, totals_line: None };
        let mut seen = HashSet::new();
        match table.columns.iter().find(|column| !column.is_empty() && !seen.insert(*column)) {
            Some(twice) => Err(table.header_error(format_args!("two columns are named `{}`", shown(twice.as_bytes())))),
            None => Ok(table),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The column of that name, or else the only one that differs from it just in letter case.
    pub fn column(&self, name: &str) -> Result<usize> {
        find_name("column", name, &self.columns).map_err(|unknown| self.header_error(unknown))
    }

    /// The next row, or `None` at the end. Blank lines are skipped.
    #[inline]
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        if !self.records.advance()? {
            return Ok(None);
        }
        self.rows += 1;
        let record = self.records.current();
        let is_totals = TOTALS.iter().any(|word| record.cell(0).eq_ignore_ascii_case(word));
        self.totals_line = is_totals.then_some(record.line);
        if record.width() == self.columns.len() {
            Ok(Some(Row { table: self, record }))
        } else {
            Err(self.ragged(record))
        }
    }

    /// How many rows have been read.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// A place to keep this table's rows for the answer.
    pub fn kept_rows(&mut self) -> KeptRows {
        KeptRows::new(&self.name, &self.typed_header, self.origin.take())
    }

    /// What the user should know of the reading so far.
    pub fn warnings(&self) -> Vec<String> {
        let (name, skipped) = (&self.name, self.records.empty_rows);
        let skipped = (skipped > 0).then(|| format!("{name}: rows of empty cells skipped: {skipped}"));
        let totals = self.totals_line.map(|line| format!("{name}, line {line}: a row of totals? It counts as data"));
        skipped.into_iter().chain(totals).collect()
    }

    #[cold]
    fn ragged(&self, record: Record<'_>) -> Error {
        let (cells, columns) = (record.width(), self.columns.len());
        let hint = if cells > columns { "; a cell that holds a comma goes in double quotes" } else { "" };
        let (name, line, row) = (&self.name, record.line, shown(record.typed));
        Error::Input(format!("{name}, line {line}: the header has {columns} cells, but `{row}` has {cells}{hint}"))
    }

    /// A header that is not as expected usually means a file of another form, so this says what was read.
    fn header_error(&self, problem: impl Display) -> Error {
        let (name, line, header) = (&self.name, self.header_line, shown(&self.typed_header));
        Error::Input(match other_separator(&self.typed_header, self.columns.len()) {
            Some(cause) => format!("{name}, line {line}: {cause}"),
            None if str::from_utf8(&self.typed_header).is_err() => {
                format!("{name}: {problem}. The header is not UTF-8 text; save the file as UTF-8")
            }
            None => format!("{name}: {problem}. The header is taken from line {line}: `{header}`"),
        })
    }
}

/// The place of `name` in `names`, or else of the only one that differs from it just in letter case.
pub fn find_name(kind: &str, name: &str, names: &[String]) -> Result<usize> {
    let lowercase = name.to_lowercase();
    let alike = Vec::from_iter((0..names.len()).filter(|&at| names[at].to_lowercase() == lowercase));
    let unknown = || {
        Error::unknown(kind, name, names.iter().filter(|known| !known.is_empty()).map(|known| shown(known.as_bytes())))
    };
    match alike[..] {
        [only] => Ok(only),
        _ => alike.into_iter().find(|&at| names[at] == name).ok_or_else(unknown),
    }
}

/// A row with a cell for each column.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    table: &'a Table,
    pub(crate) record: Record<'a>,
}

impl<'a> Row<'a> {
    /// Without its quotes and the blanks around it.
    #[inline]
    pub fn cell(&self, column: usize) -> &'a [u8] {
        self.record.cell(column)
    }

    #[inline]
    pub fn number(&self, column: usize) -> Result<Number> {
        Number::parse(self.cell(column)).map_err(|problem| self.cell_error(column, problem))
    }

    /// An error that names the file, line, column and cell. `problem` completes "`CELL` ...".
    #[cold]
    pub fn cell_error(&self, column: usize, problem: impl Display) -> Error {
        let (file, line) = (&self.table.name, self.record.line_of(column));
        let cell = match self.cell(column) {
            b"" => "the empty cell".into(),
            cell => format!("`{}`", shown(cell)),
        };
        let column = shown(self.table.columns[column].as_bytes());
        Error::Input(format!("{file}, line {line}, column `{column}`: {cell} {problem}"))
    }

    /// An error that names the file and line.
    #[cold]
    pub fn error(&self, problem: impl Display) -> Error {
        Error::Input(format!("{}, line {}: {problem}", self.table.name, self.record.line))
    }
}
