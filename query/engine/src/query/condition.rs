//! A condition on rows. It is parsed as any expression, and `reading::filter` gives it its meaning.

use skyproof_core::expr::{Binary, Expr};
use skyproof_table::{Error, Result};

use super::calls::{beyond_us, is_aggregated};
use super::expression;
use super::order::Order;
use super::sides::quote_names;

/// Parts that must all hold. With none, every row passes.
#[derive(Debug, Clone, Default)]
pub struct Condition {
    pub(crate) parts: Vec<Expr>,
    /// All that they were parsed from.
    pub(super) typed: String,
    /// Sides that can only be names of columns, each with the error if it is none.
    pub(super) unless_columns: Vec<(String, Error)>,
    /// Columns that it compares in an order of their own, unless a term gives them one.
    #[doc(hidden)]
    pub orders: Vec<(String, Order)>,
}

impl Condition {
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    #[doc(hidden)]
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().flat_map(Expr::names)
    }

    pub fn add(&mut self, text: &str) -> Result<()> {
        let expr = expression::parse(text).or_else(|error| {
            let error = match is_aggregated(text) {
                true => beyond_us("a condition on aggregates, as in HAVING,").in_setting("where"),
                false => Self::error(error),
            };
            let (quoted, names) = quote_names(text);
            let expr = expression::parse(&quoted).map_err(|_| error.clone())?;
            let unless_columns = names.into_iter().map(|name| (name.into(), error.clone()));
            self.unless_columns.extend(unless_columns);
            Ok::<_, Error>(expr)
        })?;
        self.add_parts(expr);
        self.typed += text;
        Ok(())
    }

    fn add_parts(&mut self, expr: Expr) {
        match expr {
            Expr::Binary(Binary::And, first, second) => {
                self.add_parts(*first);
                self.add_parts(*second);
            }
            part => self.parts.push(part),
        }
    }

    /// Places an error in the condition, and recalls the syntax.
    pub(crate) fn error(error: Error) -> Error {
        const SYNTAX: &str = "a condition has comparisons, `and`, `or` and `not`. \
                              Text goes in single quotes, and `x = ''` finds missing values";
        error.in_setting("where").with_remedy(SYNTAX)
    }
}
