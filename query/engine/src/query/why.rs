//! Naming the row, pair or group whose dominators are asked for.

use std::fmt;
use std::num::NonZero;

use skyproof_core::Pair;
use skyproof_table::{Error, Result};

/// The row, pair or group whose dominators are asked for. Messages count rows from 1.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Why {
    /// From 0.
    Row(u64),
    /// A left and a right row, each from 0.
    Pair(Pair),
    /// Its values in the grouping columns, as a row of CSV.
    Group(String),
}

#[doc(hidden)]
impl Why {
    /// A row's number from 1.
    pub fn parse_row(text: &str) -> Result<Self> {
        row_number(text).map(Self::Row)
    }

    /// Two of them, with a comma between.
    pub fn parse_pair(text: &str) -> Result<Self> {
        let Some((left, right)) = text.split_once(',') else {
            return Err(Self::error(format!(
                "`{text}` is not a left and a right row, as in 3,17"
            )));
        };
        Ok(Self::Pair(Pair {
            left: row_number(left)?,
            right: row_number(right)?,
        }))
    }

    pub fn parse_group(text: &str) -> Result<Self> {
        Ok(Self::Group(text.into()))
    }

    pub(crate) fn error(problem: impl Into<skyproof_table::Words>) -> Error {
        Error::query(problem).in_setting("why")
    }

    pub(crate) fn row(&self) -> Result<u64> {
        if let Self::Row(row) = self {
            Ok(*row)
        } else {
            Err(self.is_no("row"))
        }
    }

    /// For a query that compares another kind of thing.
    pub(crate) fn is_no(&self, noun: &str) -> Error {
        Self::error(format!("`{self}` names no {noun}"))
    }
}

fn row_number(text: &str) -> Result<u64> {
    match text.trim().parse::<NonZero<u64>>() {
        Ok(number) => Ok(number.get() - 1),
        Err(_) => Err(Why::error(format!(
            "expected a row's number from 1, not `{text}`"
        ))),
    }
}

impl fmt::Display for Why {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let from_one = |row: u64| u128::from(row) + 1;
        match self {
            Self::Row(row) => write!(out, "{}", from_one(*row)),
            Self::Pair(pair) => write!(out, "{},{}", from_one(pair.left), from_one(pair.right)),
            Self::Group(name) => out.write_str(name.trim()),
        }
    }
}
