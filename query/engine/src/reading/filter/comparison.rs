//! How a cell stands to a constant, or to another cell. With a missing value that is unknown.

use std::cmp::Ordering;

use skyproof_core::expr::Binary;
use skyproof_table::value::{Unit, Value};
use skyproof_table::{Error, Kind, Needs, Number, Result, setting, words};

use crate::reading::keys::key_text;
use crate::reading::rows::{Cells, Slot};

/// The orders for which it holds.
#[derive(Clone, Copy)]
pub(super) struct Comparison {
    less: bool,
    equal: bool,
    greater: bool,
}

impl Comparison {
    pub(super) fn of(op: Binary) -> Option<Self> {
        use Binary::{AtLeast, AtMost, Equal, Greater, Less, NotEqual};
        let holds_for = |difference| op.apply(difference, 0.0) != 0.0;
        let comparison = || Self {
            less: holds_for(-1.0),
            equal: holds_for(0.0),
            greater: holds_for(1.0),
        };
        matches!(op, Equal | NotEqual | Less | AtMost | Greater | AtLeast).then(comparison)
    }

    pub(super) fn mirrored(self) -> Self {
        Self {
            less: self.greater,
            greater: self.less,
            ..self
        }
    }

    /// Whether it asks more than if the two are equal.
    pub(super) fn needs_order(self) -> bool {
        self.less != self.greater
    }

    #[inline]
    pub(super) fn holds(self, order: Option<Ordering>) -> Option<bool> {
        order.map(|order| match order {
            Ordering::Less => self.less,
            Ordering::Equal => self.equal,
            Ordering::Greater => self.greater,
        })
    }
}

pub(super) enum Constant {
    Text(String),
    Number(Number, Kind),
    /// It is tested for equality: as text, or by its value where [`are_values`]. The error says why
    /// it has no value.
    TextOrValue(String, Result<Number>),
    /// In the column's order.
    Position(f64),
}

impl Constant {
    /// What [`Self::order_of`] reads of the cell.
    pub(super) fn needs(&self, comparison: Comparison) -> Needs {
        match self {
            Self::Text(_) if comparison.needs_order() => Needs::TEXT | Needs::KINDS,
            Self::Text(_) => Needs::TEXT,
            Self::Number(..) => Needs::VALUES | Needs::KINDS,
            Self::TextOrValue(..) => Needs::TEXT | Needs::VALUES,
            Self::Position(_) => Needs::VALUES,
        }
    }

    /// How the cell stands to it.
    #[inline]
    pub(super) fn order_of(
        &self,
        cells: &impl Cells,
        slot: Slot,
        comparison: Comparison,
    ) -> Result<Option<Ordering>> {
        let by_text = |text: &str| cells.text(slot).map(|own| (*own).cmp(text));
        match self {
            Self::Position(position) => Ok(cells.number(slot)?.value.partial_cmp(position)),
            Self::Number(number, kind) => {
                let own = cells.number(slot)?;
                if own.value.is_finite() && cells.kind(slot) != *kind {
                    return Err(mismatch(cells, slot, *kind));
                }
                Ok(own.partial_cmp(number))
            }
            Self::Text(text) => {
                if comparison.needs_order()
                    && !matches!(cells.kind(slot), Kind::Text | Kind::Missing)
                {
                    return Err(mismatch(cells, slot, Kind::Text));
                }
                Ok(by_text(text))
            }
            Self::TextOrValue(text, value) => {
                let Some(own) = cells.text(slot) else {
                    return Ok(None);
                };
                if !are_values(&own, text) {
                    return Ok(Some(
                        key_text(own.as_bytes()).cmp(&key_text(text.as_bytes())),
                    ));
                }
                Ok(cells.number(slot)?.partial_cmp(&value.clone()?))
            }
        }
    }
}

/// Whether two texts may be spellings of one value: dates, or numbers with a unit. Bare digits are
/// text, so that the postal code '01234' is not 1234, nor the version '1.10' 1.1.
fn are_values(cell: &str, literal: &str) -> bool {
    if cell == literal {
        return false;
    }
    match (Value::of(cell.as_bytes()), Value::of(literal.as_bytes())) {
        (Value::Amount(cell), Value::Amount(literal)) => match (cell.unit, literal.unit) {
            (Unit::None, Unit::None) => false,
            (Unit::Currency(own), Unit::Currency(other)) => own == other,
            _ => true,
        },
        (Value::Moment(cell), Value::Moment(_)) => cell.has_date(),
        _ => false,
    }
}

pub(super) fn order_of_cells(
    cells: &impl Cells,
    left: Slot,
    right: Slot,
    comparison: Comparison,
) -> Result<Option<Ordering>> {
    let by_text = || Some(cells.text(left)?.cmp(&cells.text(right)?));
    match (cells.kind(left), cells.kind(right)) {
        // `NA` is missing only beside a number.
        (Kind::Text, Kind::Text | Kind::Missing) | (Kind::Missing, Kind::Text) => Ok(by_text()),
        (Kind::Missing, Kind::Missing) if !comparison.needs_order() => Ok(by_text()),
        (Kind::Missing, _) | (_, Kind::Missing) => Ok(None),
        (own, other) if own == other => Ok(cells.number(left)?.partial_cmp(&cells.number(right)?)),
        (_, other) if comparison.needs_order() => Err(mismatch(cells, left, other)),
        _ => Ok(by_text()),
    }
}

#[cold]
fn mismatch(cells: &impl Cells, slot: Slot, other: Kind) -> Error {
    let own = cells.kind(slot);
    let problem = words![
        "is ",
        own.name(),
        ", but ",
        setting("where"),
        " compares it with ",
        other.name()
    ];
    let error = cells.error(slot, problem);
    match own {
        Kind::Date => error.with_remedy("write a date as '2024-03-01'"),
        Kind::Time => error.with_remedy("write a time as '14:30'"),
        _ => error,
    }
}
