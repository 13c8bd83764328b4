//! Some cells of a column, whichever parts their array has.

use std::borrow::Cow;
use std::io::Cursor;
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, StringArray};
use arrow_schema::DataType;
use skyproof_table::value::is_missing;
use skyproof_table::{
    Column, ColumnBuilder, Kind, Needs, Number, Resources, Result, Scan, Table, Wanted,
};

use super::failure::failure;
use crate::delimited::Delimited;
use crate::file::File;
use crate::options::ReadOptions;
use crate::source::Source;

pub(super) struct Cells {
    column: Column,
    pub count: usize,
}

impl Cells {
    /// With the parts that the array has.
    pub(super) fn of(array: &ArrayRef) -> Result<Self> {
        let needs = match array.data_type() {
            DataType::Boolean => Needs::ALL,
            numeric if numeric.is_numeric() => Needs::VALUES,
            _ => Needs::TEXT,
        };
        Self::with(array, needs)
    }

    pub(super) fn with(array: &ArrayRef, needs: Needs) -> Result<Self> {
        Ok(Self {
            column: Column::read(array, needs)?,
            count: array.len(),
        })
    }

    pub(super) fn has(&self) -> Needs {
        self.column.has()
    }

    /// As typed, also where that is a word for a missing value.
    pub(super) fn spelling(&self, row: usize) -> Cow<'_, str> {
        match self.has().text {
            true => self.column.spelling(row).into(),
            false => (self.number(row)).map_or("".into(), |it| Kind::Number.text(it).into()),
        }
    }

    /// Whether it is missing even in a column of text, as `NA` is not.
    pub(super) fn is_null(&self, row: usize) -> bool {
        match self.has().text {
            true => self.column.text(row).is_none(),
            false => self.kind(row) == Kind::Missing,
        }
    }

    /// `None` if it has no clear one. NaN is missing.
    pub(super) fn number(&self, row: usize) -> Option<Number> {
        self.has().values.then(|| self.column.number(row)).flatten()
    }

    pub(super) fn kind(&self, row: usize) -> Kind {
        match self.number(row) {
            Some(number) if number.value.is_nan() => Kind::Missing,
            _ if self.has().kinds => self.column.kind(row),
            Some(_) => Kind::Number,
            None => Kind::Text,
        }
    }
}

/// A computed or fetched array as `Utf8`.
pub(super) fn spelled(array: &ArrayRef) -> Result<ArrayRef> {
    if array.data_type().is_integer() || *array.data_type() == DataType::Boolean {
        let text = arrow_cast::cast(array, &DataType::Utf8).map_err(failure)?;
        if text.null_count() == 0 {
            return Ok(text);
        }
    }
    let cells = Cells::with(array, Needs::TEXT)?;
    let text = (0..cells.count).map(|row| cells.spelling(row));
    Ok(Arc::new(StringArray::from_iter_values(text)))
}

/// Text, such as the names of groups, with the values that it would have as a column of a file.
pub(super) fn interpreted(array: &ArrayRef) -> Result<ArrayRef> {
    let text = Cells::with(array, Needs::TEXT)?;
    // What the reader refuses, or does not take for rows, is just text.
    let values = read_as_file(&text).ok().filter(|it| it.count == text.count);
    let values = values.as_ref().unwrap_or(&text);
    let mut column = ColumnBuilder::new(Needs::ALL, text.count);
    for row in 0..text.count {
        let spelling = text.spelling(row);
        let is_null = text.is_null(row) || is_missing(spelling.as_bytes());
        column.push_text(spelling.as_bytes(), is_null);
        column.push_number(values.number(row));
        column.push_kind(values.kind(row));
    }
    column.finish()
}

fn read_as_file(text: &Cells) -> Result<Cells> {
    // Semicolons leave the decimal mark open, and the first cell keeps a row from being blank.
    let mut csv = String::from("first;second\n");
    for row in 0..text.count {
        csv.extend(["x;\"", &text.spelling(row).replace('"', "\"\""), "\"\n"]);
    }
    let mut options = ReadOptions::default();
    options.set("separator", "semicolon")?;
    options.set("header_line", "1")?;
    let resources = Resources::default();
    let bytes = Box::new(Cursor::new(csv));
    let Source::Text(csv) = Source::new("the answer", bytes, None, &options, &resources)? else {
        unreachable!("it starts as text");
    };
    let file = Delimited::of_text(csv, &options, &resources)?;
    let wanted = |needs| [Wanted { column: 1, needs }];
    let scan = Scan {
        wanted: &wanted(Needs::TEXT),
        comes_back: true,
    };
    let mut rows = 0;
    file.scan(&scan, &mut |part| {
        rows += part.batch.num_rows() as u64;
        Ok(())
    })?;
    let batch = file.fetch(&Vec::from_iter(0..rows), &wanted(Needs::ALL))?;
    Cells::with(batch.column(0), Needs::ALL)
}
