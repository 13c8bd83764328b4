//! What a condition looks at: a row of a table, or cells that were copied from rows.

use std::borrow::Cow;

use skyproof_core::{Error, Result};

use crate::cell::shown;
use crate::{Kind, Number, NumberText, Row};

pub(crate) trait Cells {
    fn text(&self, column: usize) -> Cow<'_, [u8]>;
    /// `None` for a number that may have been a date.
    fn kind(&self, column: usize) -> Option<Kind>;
    fn number(&self, column: usize) -> Result<Number>;
    /// `problem` completes "`CELL` ...".
    fn error(&self, column: usize, problem: &str) -> Error;
}

impl Cells for Row<'_> {
    fn text(&self, column: usize) -> Cow<'_, [u8]> {
        self.cell(column).into()
    }

    fn kind(&self, column: usize) -> Option<Kind> {
        Some(Row::kind(self, column))
    }

    fn number(&self, column: usize) -> Result<Number> {
        Row::number(self, column)
    }

    fn error(&self, column: usize, problem: &str) -> Error {
        self.cell_error(column, problem)
    }
}

pub(crate) struct Cell {
    /// A stored number has none.
    text: Option<Box<[u8]>>,
    kind: Option<Kind>,
    number: Option<Number>,
}

impl Cell {
    pub(crate) fn of_row(row: &Row<'_>, column: usize) -> Self {
        Self { text: Some(row.cell(column).into()), kind: Some(row.kind(column)), number: row.number(column).ok() }
    }

    pub(crate) fn of_text(text: &[u8]) -> Self {
        let parsed = match text {
            b"" => Some((f64::NAN.into(), Kind::Missing)),
            _ => str::from_utf8(text).ok().and_then(Number::of_text),
        };
        let kind = parsed.map_or(Kind::Text, |(_, kind)| kind);
        Self { text: Some(text.into()), kind: Some(kind), number: parsed.map(|(number, _)| number) }
    }

    pub(crate) fn of_stored(value: f64) -> Self {
        Self { text: None, kind: value.is_nan().then_some(Kind::Missing), number: Some(value.into()) }
    }
}

pub(crate) struct Copied<'a, F> {
    pub(crate) names: &'a [String],
    pub(crate) cell: F,
}

impl<'a, F: Fn(usize) -> &'a Cell> Cells for Copied<'a, F> {
    fn text(&self, column: usize) -> Cow<'_, [u8]> {
        let Cell { text, number, .. } = (self.cell)(column);
        let written = || NumberText(number.map_or(f64::NAN, |number| number.value)).to_string().into_bytes().into();
        text.as_deref().map_or_else(written, Cow::from)
    }

    fn kind(&self, column: usize) -> Option<Kind> {
        (self.cell)(column).kind
    }

    fn number(&self, column: usize) -> Result<Number> {
        (self.cell)(column).number.ok_or_else(|| self.error(column, "is not a number"))
    }

    fn error(&self, column: usize, problem: &str) -> Error {
        let [name, cell] = [self.names[column].as_bytes(), &self.text(column)].map(shown);
        Error::Input(format!("--where: column `{name}`: `{cell}` {problem}"))
    }
}
