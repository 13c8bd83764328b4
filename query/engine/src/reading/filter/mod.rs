//! What a condition means.
//!
//! Its arithmetic is that of any expression. Beyond that, it compares cells as text, dates,
//! categories and exact integers, in the three-valued logic of SQL.

mod bounds;
mod comparison;
mod measures;

use skyproof_core::expr::{Binary, Expr, Unary};
use skyproof_table::value::is_missing;
use skyproof_table::{Error, Kind, Needs, Result, shown};

use super::operand::Operand;
use super::rows::{Cells, Slot};
use super::scope::Scope;
use super::units::{check_bare_number, check_units};
use crate::query::Condition;
use comparison::{Comparison, Constant, order_of_cells};

/// A condition whose names are bound to slots.
#[derive(Default)]
pub(crate) struct Filter(Vec<Test>);

enum Test {
    Not(Box<Test>),
    /// With the outcome that either side settles alone: false for `and`, and true for `or`.
    Either(bool, Box<[Test; 2]>),
    IsMissing(Slot),
    Constant(Slot, Comparison, Constant),
    Columns(Slot, Comparison, Slot),
    /// It holds unless it is 0.
    Computed(Operand),
}

impl Filter {
    pub(crate) fn new(parts: &[Expr], scope: &mut dyn Scope) -> Result<Self> {
        let tests = parts.iter().map(|part| {
            let part = &measures::converted(part, scope).map_err(Condition::error)?;
            let test = Test::new(part, scope).map_err(Condition::error)?;
            check_units(part, &mut |name| scope.notation_of(name)).map_err(Condition::error)?;
            Ok(test)
        });
        tests.collect::<Result<_>>().map(Self)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The parts are tried in turn, so an earlier one can guard a later one from cells that it
    /// would refuse.
    #[inline]
    pub(crate) fn accepts(&self, cells: &impl Cells) -> Result<bool> {
        for test in &self.0 {
            if test.outcome(cells)? != Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Test {
    fn new(expr: &Expr, scope: &mut dyn Scope) -> Result<Self> {
        let test = match expr {
            Expr::Unary(Unary::Not, operand) => Some(Self::Not(Self::new(operand, scope)?.into())),
            Expr::Binary(op @ (Binary::And | Binary::Or), left, right) => {
                let sides = [Self::new(left, scope)?, Self::new(right, scope)?];
                Some(Self::Either(*op == Binary::Or, sides.into()))
            }
            Expr::Binary(op, left, right) => Self::of_comparison(*op, left, right, scope)?,
            _ => None,
        };
        test.map_or_else(|| Operand::bind(expr, scope).map(Self::Computed), Ok)
    }

    /// If it compares a column with another or with a constant.
    fn of_comparison(
        op: Binary,
        left: &Expr,
        right: &Expr,
        scope: &mut dyn Scope,
    ) -> Result<Option<Self>> {
        let Some(comparison) = Comparison::of(op) else {
            return Ok(None);
        };
        let (name, comparison, other) = match (left, right) {
            (Expr::Binary(op, ..), _) if Comparison::of(*op).is_some() => {
                return Err(Error::query(
                    "comparisons do not chain, so write `a < x and x < b`",
                ));
            }
            (Expr::Name(name), other) => (name, comparison, other),
            (other, Expr::Name(name)) => (name, comparison.mirrored(), other),
            _ => return Ok(None),
        };
        let slot = scope.slot(name, Needs::default())?;
        let test = match other {
            // Categories compare by their positions, as in arithmetic.
            Expr::Name(_) if scope.order(slot).is_some() && comparison.needs_order() => {
                return Ok(None);
            }
            Expr::Name(other) => Self::Columns(slot, comparison, scope.slot(other, Needs::ALL)?),
            Expr::Text(text) if is_missing(text.as_bytes()) && !comparison.needs_order() => {
                match op {
                    Binary::Equal => Self::IsMissing(slot),
                    _ => Self::Not(Self::IsMissing(slot).into()),
                }
            }
            Expr::Text(text) => {
                Self::Constant(slot, comparison, quoted(text, slot, comparison, scope)?)
            }
            _ if !other.names().is_empty() => return Ok(None),
            _ => {
                let Operand::Computed(arithmetic, _) = Operand::bind(other, scope)? else {
                    return Ok(None);
                };
                // With a date or a time in it, it is worked out as any arithmetic.
                let value = arithmetic.value(&[]);
                if value.is_moment() {
                    return Ok(None);
                }
                let number = value.number();
                check_bare_number(number.value, name, &scope.notation(slot)?)?;
                Self::Constant(slot, comparison, Constant::Number(number, Kind::Number))
            }
        };
        let needs = match &test {
            Self::Constant(_, _, constant) => constant.needs(comparison),
            Self::Columns(..) => Needs::ALL,
            _ => Needs::TEXT | Needs::KINDS,
        };
        scope.slot(name, needs)?;
        Ok(Some(test))
    }

    /// `None` is unknown.
    fn outcome(&self, cells: &impl Cells) -> Result<Option<bool>> {
        Ok(match self {
            Self::Not(test) => test.outcome(cells)?.map(|holds| !holds),
            Self::Either(settles, sides) => match sides[0].outcome(cells)? {
                Some(first) if first == *settles => Some(first),
                first => sides[1]
                    .outcome(cells)?
                    .filter(|second| second == settles || first.is_some()),
            },
            Self::IsMissing(slot) => Some(cells.is_missing(*slot)),
            Self::Constant(slot, comparison, constant) => {
                comparison.holds(constant.order_of(cells, *slot, *comparison)?)
            }
            Self::Columns(left, comparison, right) => {
                comparison.holds(order_of_cells(cells, *left, *right, *comparison)?)
            }
            Self::Computed(operand) => {
                let value = operand.number(cells, &mut Vec::new())?.value;
                (!value.is_nan()).then_some(value != 0.0)
            }
        })
    }
}

/// What a text in quotes stands for, beside a column.
fn quoted(text: &str, slot: Slot, comparison: Comparison, scope: &dyn Scope) -> Result<Constant> {
    let needs_order = comparison.needs_order();
    if let Some(order) = scope.order(slot) {
        if !needs_order {
            return Ok(Constant::Text(text.into()));
        }
        let missing = (is_missing(text.as_bytes()) || text == "NA").then_some(f64::NAN);
        let position = order.position(text).or(missing).map(Constant::Position);
        return position
            .ok_or_else(|| Error::query(format!("`{}` {}", shown(text), order.lacks())));
    }
    if !scope.keeps_text(slot) && text != "NA" {
        let fact = format!(
            "an index keeps only numbers, so `{}` needs the table",
            shown(text)
        );
        let (number, kind) = scope.literal(text, Some(slot))?.ok_or(Error::query(fact))?;
        return Ok(Constant::Number(number, kind));
    }
    Ok(match scope.literal(text, Some(slot)) {
        Ok(None) => Constant::Text(text.into()),
        Ok(Some((number, kind)))
            if needs_order || kind != Kind::Number || number.remainder != 0 =>
        {
            Constant::Number(number, kind)
        }
        Ok(Some((number, _))) => Constant::TextOrValue(text.into(), Ok(number)),
        Err(unclear) if needs_order => return Err(unclear),
        Err(unclear) => Constant::TextOrValue(text.into(), Err(unclear.in_setting("where"))),
    })
}
