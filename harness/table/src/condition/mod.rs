//! `--where`. It is parsed as any expression, and its arithmetic is worked out as in any. What is added here are
//! comparisons of cells as text, dates, categories and exact integers, and the three-valued logic of SQL.

mod cells;
mod filter;

use std::sync::Arc;

use skyproof_core::expr::{Binary, Expr};
use skyproof_core::{Error, Result};

pub(crate) use cells::{Cell, Copied};
pub(crate) use filter::{Filter, Scope};

use crate::order::orders;
use crate::{Kind, Number, Table, Term, find_name};

const HINT: &str = "A condition has comparisons, `and`, `or` and `not`. Text goes in single quotes, and `x = ''` finds \
                    missing values";

/// Parts that must all hold.
#[derive(Debug, Clone)]
pub struct Condition(pub(crate) Vec<Expr>);

impl Condition {
    pub fn parse(text: &str) -> Result<Self> {
        fn split(expr: Expr, parts: &mut Vec<Expr>) {
            match expr {
                Expr::Binary(Binary::And, first, second) => {
                    [first, second].into_iter().for_each(|it| split(*it, parts))
                }
                part => parts.push(part),
            }
        }
        let mut parts = Vec::new();
        split(Expr::parse(&with_exact_literals(text)).map_err(hinted)?, &mut parts);
        match parts.iter().all(|part| !part.names().is_empty()) {
            true => Ok(Self(parts)),
            false => Err(Error::Input(
                "--where: a condition uses no column; a column's name goes in double quotes, \
                                       and text in single ones"
                    .into(),
            )),
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self([self.0, other.0].concat())
    }

    /// Makes `table` skip the rows for which it does not hold. `terms` may give columns an order.
    pub fn apply_to(&self, table: &mut Table, terms: &[Term]) -> Result<()> {
        let orders = orders(terms, |name| table.column(name))?;
        let scope =
            Scope { column: &|name| table.column(name), orders: &orders, number: &|text| table.number_of(text) };
        let filter = Filter::new(&self.0, &scope)?;
        table.keep_only(Arc::new(move |row| filter.accepts(row)));
        Ok(())
    }

    /// For rows that are no longer a table: the cells of their group, and their measures.
    pub fn on_groups(&self, by: &[String], measures: &[String]) -> Result<GroupFilter> {
        let names = [by, measures].concat();
        let column = &|name: &str| {
            let own = |names| find_name("column", name, names);
            own(measures).map(|at| by.len() + at).or_else(|_| own(by)).map_err(|_| {
                Error::Input(format!("an index holds only {}, so `{name}` needs the table", names.join(", ")))
            })
        };
        let filter = Filter::new(&self.0, &Scope { column, orders: &[], number: &Number::of_text })?;
        Ok(GroupFilter { filter, names, cells: Vec::new(), group: None })
    }
}

pub struct GroupFilter {
    filter: Filter,
    names: Vec<String>,
    cells: Vec<Cell>,
    /// The one whose key is in `cells`.
    group: Option<u32>,
}

impl GroupFilter {
    pub fn accepts(&mut self, group: u32, key: &[Vec<u8>], measures: &[f64]) -> Result<bool> {
        if self.group.replace(group) != Some(group) {
            self.cells = key.iter().map(|text| Cell::of_text(text)).collect();
        }
        self.cells.truncate(key.len());
        self.cells.extend(measures.iter().map(|&value| Cell::of_stored(value)));
        self.filter.accepts(&Copied { names: &self.names, cell: |column: usize| &self.cells[column] })
    }
}

pub(crate) fn hinted(error: Error) -> Error {
    Error::Input(format!("--where: {error}. {HINT}"))
}

/// Puts in quotes what the parser would misread: a bare date is no subtraction, and a long integer is not rounded.
fn with_exact_literals(text: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.');
    let (mut changed, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
        // No further than a date can reach, or a long run of dashes would take quadratic time.
        let dashed = rest.chars().take(11).take_while(|&c| is_word(c) || c == '-').map(char::len_utf8).sum();
        let literal = |length: usize| Number::of_text(&rest[..length]).filter(|_| first.is_ascii_digit());
        // A sign that follows a comparison belongs to the number.
        let sign =
            || changed.trim_end().strip_suffix('-').filter(|before| before.trim_end().ends_with(['=', '<', '>']));
        let length = match first {
            '"' | '\'' => rest[1..].find(first).map_or(rest.len(), |end| end + 2),
            _ if dashed == 10 && literal(dashed).is_some_and(|(_, kind)| kind == Kind::Date) => {
                changed += &format!("'{}'", &rest[..dashed]);
                rest = &rest[dashed..];
                continue;
            }
            _ if literal(word).is_some_and(|(number, _)| number.remainder != 0) => {
                changed = match sign() {
                    Some(before) => format!("{before}'-{}'", &rest[..word]),
                    None => format!("{changed}'{}'", &rest[..word]),
                };
                rest = &rest[word..];
                continue;
            }
            _ => word.max(first.len_utf8()),
        };
        changed += &rest[..length];
        rest = &rest[length..];
    }
    changed
}
