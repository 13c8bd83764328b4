//! Which parts of a query are names of columns. Only the table tells: `top-1` may be a column or a
//! difference, and `2024` a column or a number.

use skyproof_core::expr::{Binary, Expr, Unary};
use skyproof_table::{Error, Result, find_name};

use super::condition::Condition;
use super::expression::lone_name;
use super::terms::Term;

type IsColumn<'a> = &'a dyn Fn(&str) -> bool;

/// Whether a name fits any of them, though perhaps several.
pub(crate) fn is_among(name: &str, columns: &[String]) -> bool {
    columns
        .iter()
        .any(|column| find_name("column", name, std::slice::from_ref(column)).is_ok())
}

/// A term that is exactly a column's name means that column.
pub(super) fn settle_term(
    term: &mut Term,
    is_grouped: bool,
    is_column: IsColumn<'_>,
) -> Result<()> {
    // The answer of an aggregate has columns such as `sum(a)`.
    if !is_grouped {
        if term.column().is_none_or(|name| name != term.whole) && is_column(&term.whole) {
            term.name.clone_from(&term.whole);
            term.expr = Expr::Name(term.whole.clone());
            term.calls.clear();
            term.unless_column = None;
        }
        term.calls.retain(|call| !is_column(&call.text));
    }
    if term.calls.is_empty() {
        settle(
            &mut term.expr,
            &term.typed,
            term.unless_column.take(),
            is_column,
        )?;
    }
    for call in term.calls.iter_mut().filter(|call| !call.counts_rows()) {
        settle(
            &mut call.argument,
            &call.typed,
            call.unless_column.take(),
            is_column,
        )?;
    }
    if term.order.is_some() && term.only_column().is_none() {
        return Err(Term::misplaced_order(&term.name).in_setting("of"));
    }
    Ok(())
}

/// `typed` is the text of `expr`, and `unless_column` the error if that is no column's name.
fn settle(
    expr: &mut Expr,
    typed: &str,
    unless_column: Option<Error>,
    is_column: IsColumn<'_>,
) -> Result<()> {
    if is_column(typed) && !matches!(expr, Expr::Name(_)) {
        *expr = Expr::Name(typed.into());
    }
    if let Some(error) = unless_column.filter(|_| !is_column(typed)) {
        return Err(error.in_setting("of"));
    }
    numbers_as_columns(expr, is_column);
    Ok(())
}

pub(super) fn settle_condition(condition: &mut Condition, is_column: IsColumn<'_>) -> Result<()> {
    if let Some((_, error)) = condition
        .unless_columns
        .iter()
        .find(|(name, _)| !is_column(name))
    {
        return Err(error.clone());
    }
    let is_typed_column = |name: &str| condition.typed.contains(name) && is_column(name);
    for part in &mut condition.parts {
        sides_as_columns(part, &is_typed_column);
        numbers_as_columns(part, is_column);
        words_as_flags(part, is_column);
        if part.names().is_empty() {
            let error = Error::query("a condition uses no column").in_setting("where");
            return Err(
                error.with_remedy("a column's name goes in double quotes, and text in single ones")
            );
        }
    }
    Ok(())
}

/// A number is a constant, unless the expression would then use no column.
fn numbers_as_columns(expr: &mut Expr, is_column: IsColumn<'_>) {
    fn replace(expr: &mut Expr, is_column: IsColumn<'_>) {
        match expr {
            Expr::Unary(_, only) => replace(only, is_column),
            Expr::Binary(op, left, right) => {
                replace(left, is_column);
                // In `2 > 1`, one column is enough.
                if !is_comparison(*op) || left.names().is_empty() {
                    replace(right, is_column);
                }
            }
            _ => {
                if let Some(name) = lone_name(expr).filter(|name| is_column(name)) {
                    *expr = Expr::Name(name);
                }
            }
        }
    }
    if expr.names().is_empty() {
        replace(expr, is_column);
    }
}

/// `true` and `false` are 1 and 0, as in a cell, unless they are columns.
fn words_as_flags(expr: &mut Expr, is_column: IsColumn<'_>) {
    match expr {
        Expr::Unary(_, only) => words_as_flags(only, is_column),
        Expr::Binary(_, left, right) => {
            words_as_flags(left, is_column);
            words_as_flags(right, is_column);
        }
        Expr::Name(name) => {
            if let Ok(flag) = name.to_ascii_lowercase().parse::<bool>()
                && !is_column(name)
            {
                *expr = Expr::Number(u8::from(flag).into());
            }
        }
        _ => {}
    }
}

fn is_comparison(op: Binary) -> bool {
    use Binary::{AtLeast, AtMost, Equal, Greater, Less, NotEqual};
    matches!(op, Equal | NotEqual | Less | AtMost | Greater | AtLeast)
}

/// A side of a comparison that is exactly a column's name means that column.
fn sides_as_columns(expr: &mut Expr, is_column: IsColumn<'_>) {
    match expr {
        Expr::Unary(Unary::Not, only) => sides_as_columns(only, is_column),
        Expr::Binary(op, left, right)
            if is_comparison(*op) || matches!(op, Binary::And | Binary::Or) =>
        {
            sides_as_columns(left, is_column);
            sides_as_columns(right, is_column);
        }
        Expr::Binary(..) => {
            if let Some(name) = without_blanks(expr).filter(|name| is_column(name)) {
                *expr = Expr::Name(name);
            }
        }
        _ => {}
    }
}

/// The text of names and numbers with signs between them.
fn without_blanks(expr: &Expr) -> Option<String> {
    let signs = [
        (Binary::Add, '+'),
        (Binary::Subtract, '-'),
        (Binary::Multiply, '*'),
        (Binary::Divide, '/'),
        (Binary::Power, '^'),
    ];
    match expr {
        Expr::Name(name) => Some(name.clone()),
        Expr::Number(number) => Some(number.to_string()),
        Expr::Binary(op, left, right) => {
            let (_, sign) = signs.into_iter().find(|(known, _)| known == op)?;
            Some(format!(
                "{}{sign}{}",
                without_blanks(left)?,
                without_blanks(right)?
            ))
        }
        _ => None,
    }
}
