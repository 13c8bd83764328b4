//! Quoted values with a unit in arithmetic, as in `end - start > '36h'`. Each is converted to what
//! the columns that it meets count.

use skyproof_core::expr::{Binary, Expr, Unary};
use skyproof_table::value::{Literal, Value};
use skyproof_table::{Kind, Needs, Result};

use super::comparison::Comparison;
use crate::reading::rows::Slot;
use crate::reading::scope::Scope;

/// What the numbers of an expression count.
#[derive(Clone, Copy, PartialEq)]
enum Counted {
    Days,
    /// The unit of this column, if it has one.
    Like(Slot),
}

/// With such values as plain numbers and times. Those that do not convert stay as they are.
pub(super) fn converted(expr: &Expr, scope: &mut dyn Scope) -> Result<Expr> {
    convert(expr, None, scope)
}

/// `beside` is what the expression is added to or compared with.
fn convert(expr: &Expr, beside: Option<Counted>, scope: &mut dyn Scope) -> Result<Expr> {
    Ok(match expr {
        _ if !has_measure(expr) => expr.clone(),
        Expr::Text(text) => constant(text, beside, scope)?.unwrap_or_else(|| expr.clone()),
        Expr::Unary(op, only) => {
            let beside = beside.filter(|_| keeps_unit(*op));
            Expr::Unary(*op, convert(only, beside, scope)?.into())
        }
        Expr::Binary(op, left, right) => {
            let compares = Comparison::of(*op).is_some();
            let beside = match (&**left, &**right) {
                // The comparison reads it itself, and may take it for text.
                (Expr::Name(_), Expr::Text(_)) | (Expr::Text(_), Expr::Name(_)) if compares => None,
                _ if compares => counted(left, scope)?.or(counted(right, scope)?),
                _ if adds(*op) => counted(expr, scope)?.or(beside),
                (_, Expr::Text(_)) if *op == Binary::Divide => counted(left, scope)?,
                _ if *op == Binary::Multiply => beside,
                _ => None,
            };
            let left = convert(left, beside, scope)?;
            Expr::Binary(*op, left.into(), convert(right, beside, scope)?.into())
        }
        _ => expr.clone(),
    })
}

fn constant(text: &str, beside: Option<Counted>, scope: &dyn Scope) -> Result<Option<Expr>> {
    Ok(match beside {
        Some(Counted::Days) => Literal::duration(text).map(|it| Expr::Text(Kind::Time.text(it))),
        Some(Counted::Like(slot)) => match scope.literal(text, Some(slot))? {
            Some((number, Kind::Number)) => Some(Expr::Number(number.value)),
            _ => None,
        },
        None => None,
    })
}

fn counted(expr: &Expr, scope: &mut dyn Scope) -> Result<Option<Counted>> {
    let in_days = |kind| matches!(kind, Kind::Date | Kind::Time).then_some(Counted::Days);
    Ok(match expr {
        Expr::Name(name) => {
            let slot = scope.slot(name, Needs::default())?;
            in_days(scope.kind(slot)?).or(Some(Counted::Like(slot)))
        }
        Expr::Text(text) => in_days(Value::of(text.as_bytes()).kind()),
        Expr::Unary(op, only) if keeps_unit(*op) => counted(only, scope)?,
        Expr::Binary(op, left, right) => {
            let sides = [counted(left, scope)?, counted(right, scope)?];
            match (op, sides.map(|side| side == Some(Counted::Days))) {
                (_, [false, false]) if adds(*op) => sides[0].or(sides[1]),
                _ if adds(*op) => Some(Counted::Days),
                (Binary::Multiply | Binary::Divide, [true, false]) if !has_measure(right) => {
                    sides[0]
                }
                (Binary::Multiply, [false, true]) => sides[1],
                _ => None,
            }
        }
        _ => None,
    })
}

/// Whether it has a text that is a value only among others.
fn has_measure(expr: &Expr) -> bool {
    match expr {
        Expr::Text(text) => {
            let cell = text.as_bytes();
            matches!(Value::of(cell), Value::Text)
                && matches!(Value::of_word(cell), Value::Amount(_) | Value::Moment(_))
        }
        Expr::Unary(_, only) => has_measure(only),
        Expr::Binary(_, left, right) => has_measure(left) || has_measure(right),
        _ => false,
    }
}

fn adds(op: Binary) -> bool {
    use Binary::{Add, Greatest, Least, Subtract};
    matches!(op, Add | Subtract | Least | Greatest)
}

fn keeps_unit(op: Unary) -> bool {
    matches!(op, Unary::Negate | Unary::Abs)
}
