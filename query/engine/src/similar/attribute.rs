//! The distances from the query's value to the cells of one column.

use skyproof_core::expr::{Binary, Unary};
use skyproof_table::{Error, Kind, Needs, Number, Result, Table, Words, shown, words};

use super::listed::Listed;
use crate::choose::{Criterion, Units};
use crate::exact::Value;
use crate::query::Target;
use crate::reading::{Cells, Keys, Reader, Row, Slot, check_bare_number, key_text};

/// Past so many different numbers in a column, looking a cell up costs more than it saves, and each
/// row gets a code of its own. Equal distances still tie.
const MOST_SHARED_NUMBERS: usize = 1 << 12;

pub(super) struct Attribute<'a> {
    target: &'a Target,
    listed: &'a Listed,
    column: usize,
    pub slot: Slot,
    /// The query's value, where distances are absolute differences.
    origin: Option<(Number, Kind)>,
    values: Keys,
    /// By the value's code. NaN is missing.
    pub distances: Vec<Number>,
}

impl<'a> Attribute<'a> {
    pub(super) fn new(
        target: &'a Target,
        table: &dyn Table,
        column: usize,
        listed: &'a Listed,
        reader: &mut Reader,
    ) -> Result<Self> {
        let origin = match listed.has_entries(column) {
            true => None,
            false => origin(target, table, column).map_err(|error| error.in_setting("to"))?,
        };
        let slot = reader.slot(
            column,
            if origin.is_some() {
                Needs::ALL
            } else {
                Needs::TEXT
            },
        );
        Ok(Self {
            target,
            listed,
            column,
            slot,
            origin,
            values: Keys::default(),
            distances: Vec::new(),
        })
    }

    pub(super) fn criterion<'t>(&self, table: &'t dyn Table) -> Criterion<'t> {
        let (kind, units) = match self.origin {
            Some((_, kind)) => (kind, Units::Column(table, self.column)),
            None => (Kind::Number, Units::None),
        };
        Criterion {
            name: self.target.attribute.clone(),
            aliases: Vec::new(),
            kind,
            breaks_tie: false,
            units,
        }
    }

    /// The place of the row's distance.
    #[inline]
    pub(super) fn code(&mut self, row: Row<'_>) -> Result<u32> {
        let code = match self.distances.len() {
            next if self.origin.is_none() || next < MOST_SHARED_NUMBERS => {
                self.values.code_of_row(row, &[self.slot])?
            }
            next if next < u32::MAX as usize => next as u32,
            _ => return Err(row.row_error(format!("there are more than {} rows", u32::MAX))),
        };
        if code as usize == self.distances.len() {
            self.distances.push(self.distance(row)?);
        }
        Ok(code)
    }

    fn distance(&self, row: Row<'_>) -> Result<Number> {
        let from = &self.target.value;
        let to = row.key(self.slot);
        let lacks = || -> Words {
            self.listed
                .lacks(self.column, self.target, row.spelling(self.slot))
        };
        if let Some((origin, kind)) = self.origin {
            return match row.number(self.slot) {
                Ok(number) => Ok(difference(origin, number, kind)),
                Err(error) if row.kind(self.slot) == Kind::Text => {
                    Err(error.with_remedy(words!["taken as text, ", lacks()]))
                }
                Err(error) => Err(error),
            };
        }
        match (
            self.listed.get(self.column, from, to.unwrap_or_default()),
            to,
        ) {
            (Some(distance), _) => Ok(distance),
            (None, None) => Ok(f64::NAN.into()),
            (None, Some(to)) if key_text(from.as_bytes()) == key_text(to.as_bytes()) => {
                Ok(0.0.into())
            }
            (None, Some(_)) => Err(row.row_error(lacks())),
        }
    }
}

/// The query's value, if it is a number, a date or a time.
fn origin(target: &Target, table: &dyn Table, column: usize) -> Result<Option<(Number, Kind)>> {
    let Some((number, kind)) = table.literal(&target.value, Some(column))? else {
        return Ok(None);
    };
    if Number::usual(target.value.as_bytes()).is_some() {
        check_bare_number(number.value, &target.attribute, &table.notation(column)?)?;
    }
    match table.kind(column)? {
        own if own == kind || matches!(own, Kind::Missing | Kind::Text) => Ok(Some((number, kind))),
        own => {
            let noun = own.name().trim_start_matches("a ");
            let column = shown(&target.attribute);
            Err(Error::query(format!(
                "`{}` is no {noun}, unlike the column `{column}`",
                shown(&target.value)
            )))
        }
    }
}

fn difference(a: Number, b: Number, kind: Kind) -> Number {
    // An infinity is at 0 from itself.
    if a == b {
        return 0.0.into();
    }
    Value::of(a, kind)
        .binary(Binary::Subtract, Value::of(b, kind))
        .unary(Unary::Abs)
        .number()
}
