//! The aggregates in a term, such as the two of `sum(a) / count(*)`.

use skyproof_core::Aggregation;
use skyproof_core::expr::Expr;
use skyproof_table::{Command, Error, Words, words};

use super::expression::{self, keyword};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Function {
    /// One that the algorithms know, since a running total gives it.
    Running(Aggregation),
    Median,
}

impl Function {
    pub(super) const NAMES: [&str; 7] = ["sum", "avg", "mean", "count", "min", "max", "median"];
    const ALL: [Self; 7] = [
        Self::SUM,
        Self::AVG,
        Self::AVG,
        Self::COUNT,
        Self::MIN,
        Self::MAX,
        Self::Median,
    ];
    pub(crate) const SUM: Self = Self::Running(Aggregation::Sum);
    pub(crate) const AVG: Self = Self::Running(Aggregation::Avg);
    pub(crate) const COUNT: Self = Self::Running(Aggregation::Count);
    pub(crate) const MIN: Self = Self::Running(Aggregation::Min);
    pub(crate) const MAX: Self = Self::Running(Aggregation::Max);
}

#[derive(Debug, Clone)]
pub struct Call {
    /// The name that stands for it in the term's expression.
    pub text: String,
    pub function: Function,
    /// For `count(*)` it is the number 1.
    pub argument: Expr,
    /// The text of `argument`, which may turn out to be a column's name.
    pub(super) typed: String,
    /// Why that is no expression, and so can only be such a name.
    pub(super) unless_column: Option<Error>,
}

impl PartialEq for Call {
    fn eq(&self, other: &Self) -> bool {
        self.function == other.function && self.argument == other.argument
    }
}

impl Call {
    /// Those of an expression in which each is a name.
    pub(super) fn all_in(expr: &Expr) -> Vec<Self> {
        expr.names().into_iter().filter_map(Self::parse).collect()
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut functions = Function::NAMES.into_iter().zip(Function::ALL);
        let (function, rest) =
            functions.find_map(|(name, function)| Some((function, keyword(text, name)?)))?;
        let typed = rest.strip_prefix('(')?.strip_suffix(')')?.trim();
        let parsed = match typed {
            "*" if function == Function::COUNT => Ok(Expr::Number(1.0)),
            _ => expression::parse(typed).map_err(|error| match is_aggregated(typed) {
                true => beyond_us("an aggregate of aggregates"),
                false => error,
            }),
        };
        Some(Self {
            text: text.into(),
            function,
            unless_column: parsed.as_ref().err().cloned(),
            argument: parsed.unwrap_or_else(|_| Expr::Name(typed.into())),
            typed: typed.into(),
        })
    }

    pub(super) fn counts_rows(&self) -> bool {
        self.function == Function::COUNT && self.argument == Expr::Number(1.0)
    }
}

/// `expr` with the argument of each of its `calls` in place of that, and 1 for a count.
pub(super) fn replaced(expr: &Expr, calls: &[Call]) -> Expr {
    let part = |part: &Expr| Box::new(replaced(part, calls));
    match expr {
        Expr::Unary(op, only) => Expr::Unary(*op, part(only)),
        Expr::Binary(op, left, right) => Expr::Binary(*op, part(left), part(right)),
        Expr::Name(name) => match calls.iter().find(|call| call.text == *name) {
            Some(call) if call.function == Function::COUNT => Expr::Number(1.0),
            Some(call) => call.argument.clone(),
            None => expr.clone(),
        },
        _ => expr.clone(),
    }
}

/// Whether it is an expression that has an aggregate.
pub(super) fn is_aggregated(text: &str) -> bool {
    expression::parse_prefix(text, &Function::NAMES)
        .is_ok_and(|(expr, _)| !Call::all_in(&expr).is_empty())
}

/// For a query that takes more of SQL than terms and conditions have.
pub(super) fn beyond_us(what: &str) -> Error {
    Error::query(format!("{what} is beyond this command")).with_remedy(use_sql())
}

pub(super) fn use_sql() -> Words {
    words![Command("sql"), " has all of SQL around the skyline"]
}
