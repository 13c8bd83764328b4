//! The syntax of terms, of lists of columns and of join keys.
//!
//! ```text
//! terms   = term {("," | "then") term}
//! term    = EXPR ["as" NAME] (("min" | "max") [order] | "diff")
//! order   = "order" "(" VALUE {"," VALUE} ")"
//! columns = NAME {"," NAME}
//! keys    = NAME ["=" NAME] {("," | "and") NAME ["=" NAME]}
//! ```
//!
//! A term's expression may have aggregates: `FUNCTION "(" EXPR ")"` and `count(*)`.

use skyproof_core::Direction;
use skyproof_core::expr::{Binary, Expr};
use skyproof_table::{Command, Error, Result, Words, words};

use super::calls::{self, Call, Function, use_sql};
use super::condition::Condition;
use super::expression::{self, keyword, lone_name};
use super::order::Order;

const QUOTING: &str = "a name with spaces or signs goes in double quotes";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Best(Direction),
    /// Only rows that agree here are compared.
    Diff,
}

const GOALS: [(&str, Goal); 3] = [
    ("min", Goal::Best(Direction::Min)),
    ("max", Goal::Best(Direction::Max)),
    ("diff", Goal::Diff),
];

/// No column's name is longer, and searching further would take quadratic time.
const MOST_NAME_BYTES: usize = 1000;

/// One thing that a query compares, or groups by.
#[derive(Debug, Clone)]
pub struct Term {
    /// What follows `as`, or else the column's name, or else the text as typed.
    pub name: String,
    /// Each of `calls` is a name in it.
    pub expr: Expr,
    pub calls: Vec<Call>,
    pub goal: Goal,
    /// Its expression is then just a column, or an aggregate of one.
    pub order: Option<Order>,
    /// It follows `then`, and so counts only where the term before it ties.
    pub breaks_tie: bool,
    /// The text of `expr`, which may turn out to be a column's name.
    pub(super) typed: String,
    /// All that stands before its goal, which may be one too.
    pub(super) whole: String,
    /// Why it is no expression, and so can only be such a name.
    pub(super) unless_column: Option<Error>,
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.calls == other.calls
            && self.breaks_tie == other.breaks_tie
            && self.expr == other.expr
            && self.goal == other.goal
            && self.order == other.order
    }
}

impl Term {
    /// The column, if the term is nothing more.
    pub fn column(&self) -> Option<&str> {
        match (&self.expr, &self.calls[..]) {
            (Expr::Name(name), []) => Some(name),
            _ => None,
        }
    }

    /// The aggregate, if the term is nothing more.
    pub fn call(&self) -> Option<&Call> {
        self.calls
            .first()
            .filter(|_| matches!(self.expr, Expr::Name(_)))
    }

    /// The column, if the term is nothing more than that or an aggregate of it.
    pub fn only_column(&self) -> Option<&str> {
        match self.call().map_or(&self.expr, |call| &call.argument) {
            Expr::Name(name) => Some(name),
            _ => None,
        }
    }

    /// Its expression with each aggregate's argument in that one's place, and 1 for a count. It has
    /// the same units.
    pub(crate) fn without_aggregates(&self) -> Expr {
        calls::replaced(&self.expr, &self.calls)
    }

    /// The names that stand alone, as the whole term or in an aggregate.
    pub(super) fn sure_columns(&self) -> Vec<String> {
        if self.calls.is_empty() {
            return Vec::from_iter(lone_name(&self.expr));
        }
        let calls = self.calls.iter().filter(|call| !call.counts_rows());
        calls.filter_map(|call| lone_name(&call.argument)).collect()
    }

    pub(super) fn misplaced_order(name: &str) -> Error {
        Error::query(format!(
            "`{name}`: an order is for a column with `min` or `max`"
        ))
    }

    /// `problem` completes a sentence that starts with its name.
    pub(crate) fn error(&self, problem: impl Into<Words>) -> Error {
        Error::query(words![format!("`{}` ", self.name), problem]).in_setting("of")
    }

    /// Refuses the terms unless they can be worked out for single rows, and compare something.
    pub(crate) fn check_for_rows(terms: &[Self]) -> Result<()> {
        for term in terms {
            if !term.calls.is_empty() {
                return Err(
                    term.error(words!["is an aggregate; those need ", Command("aggregate")])
                );
            }
            if term.goal == Goal::Diff && term.column().is_none() {
                return Err(term.error("is not a column, which `diff` needs"));
            }
            if term.expr.names().is_empty() {
                let quoting =
                    "in an expression, a column whose name is a number goes in double quotes";
                return Err(term.error("uses no column").with_remedy(quoting));
            }
        }
        if terms.iter().all(|term| term.goal == Goal::Diff) {
            return Err(Error::query("the query needs a `min` or `max` column").in_setting("of"));
        }
        Ok(())
    }
}

/// At least one.
pub fn parse_terms(text: &str) -> Result<Vec<Term>> {
    Ok(list(text, terms_by_priority)?.concat())
}

/// At least one.
pub fn parse_columns(text: &str) -> Result<Vec<String>> {
    list(text, column)
}

/// At least one, each with its name in the first table and in the second.
pub(super) fn parse_join_keys(text: &str) -> Result<Vec<[String; 2]>> {
    let items = list(text, |text| match parsed_keys(text) {
        Ok((keys, rest)) if ends_item(rest) => Ok((keys, rest)),
        parsed => unquoted_key(text).map_or(parsed, |(key, rest)| Ok((vec![key], rest))),
    });
    Ok(items?.concat())
}

fn parsed_keys(text: &str) -> Result<(Vec<[String; 2]>, &str)> {
    let (expr, rest) = Expr::parse_prefix(text).map_err(Error::of_expression)?;
    let refusal = || expected("a column, or `a = b`,", text).with_remedy(QUOTING);
    Ok((join_keys(&expr).ok_or_else(refusal)?, rest))
}

/// Names with blanks or signs in them, but no comparison other than `=`.
fn unquoted_key(text: &str) -> Option<([String; 2], &str)> {
    let (item, rest) = unquoted(text).filter(|(item, _)| !item.contains(['<', '>', '!']))?;
    let (first, second) = item.split_once('=').unwrap_or((item, item));
    let names = [first, second].map(|name| name.trim().to_owned());
    names
        .iter()
        .all(|name| !name.is_empty())
        .then_some((names, rest))
}

fn join_keys(expr: &Expr) -> Option<Vec<[String; 2]>> {
    match expr {
        Expr::Binary(Binary::And, first, second) => {
            Some([join_keys(first)?, join_keys(second)?].concat())
        }
        Expr::Binary(Binary::Equal, first, second) => {
            Some(vec![[lone_name(first)?, lone_name(second)?]])
        }
        _ => lone_name(expr).map(|name| vec![[name.clone(), name]]),
    }
}

/// `item` gives what it parsed and the text after it.
fn list<T>(mut text: &str, item: fn(&str) -> Result<(T, &str)>) -> Result<Vec<T>> {
    let mut items = Vec::new();
    loop {
        if text.trim().is_empty() {
            let wanted = if items.is_empty() {
                "a column"
            } else {
                "a column after the comma"
            };
            return Err(expected(wanted, ""));
        }
        let (parsed, rest) = item(text.trim_start())?;
        items.push(parsed);
        match rest.strip_prefix(',') {
            Some(rest) => text = rest,
            None if rest.is_empty() => return Ok(items),
            None => return Err(no_comma(rest)),
        }
    }
}

fn ends_item(rest: &str) -> bool {
    rest.is_empty() || rest.starts_with(',')
}

fn no_comma(rest: &str) -> Error {
    expected("a comma", rest).with_remedy(QUOTING)
}

/// Where only a name can stand, it needs no quotes unless it holds a comma.
fn column(text: &str) -> Result<(String, &str)> {
    match name(text) {
        Ok((name, rest)) if ends_item(rest) => Ok((name, rest)),
        parsed => unquoted(text).map_or(parsed, |(name, rest)| Ok((name.into(), rest))),
    }
}

/// All up to the next comma, if it has no quotes.
fn unquoted(text: &str) -> Option<(&str, &str)> {
    let (item, rest) = text.split_at(text.find(',').unwrap_or(text.len()));
    let is_name = (1..=MOST_NAME_BYTES).contains(&item.len()) && !item.contains('"');
    is_name.then(|| (item.trim_end(), rest))
}

/// Terms with `then` between them.
fn terms_by_priority(text: &str) -> Result<(Vec<Term>, &str)> {
    let (first, mut rest) = term(text)?;
    let mut terms = vec![first];
    while let Some(text) = keyword(rest, "then") {
        if ends_item(text) {
            return Err(expected("a term after `then`", text));
        }
        let next;
        (next, rest) = term(text)?;
        terms.push(Term {
            breaks_tie: true,
            ..next
        });
    }
    match terms.iter().find(|term| term.goal == Goal::Diff) {
        Some(term) if terms.len() > 1 => Err(Error::query(format!(
            "`{}` is `diff`, but `then` stands between terms with `min` or `max`",
            term.name
        ))),
        _ => Ok((terms, rest)),
    }
}

fn ends_term(rest: &str) -> bool {
    ends_item(rest) || keyword(rest, "then").is_some()
}

fn term(text: &str) -> Result<(Term, &str)> {
    let error = match value(text).and_then(|(expr, rest)| finish_term(text, expr, rest)) {
        Ok((_, rest)) if keyword(rest, "having").is_some() => no_comma_but_sql(rest),
        Ok((_, rest)) if !ends_term(rest) => no_comma(rest),
        Ok(parsed) => return Ok(parsed),
        Err(error) => error,
    };
    let as_name = any_name(text).and_then(|(expr, rest)| finish_term(text, expr, rest).ok());
    let (mut term, rest) = as_name.ok_or_else(|| error.clone())?;
    match &mut term.calls[..] {
        [call] => call.unless_column = Some(error),
        _ => term.unless_column = Some(error),
    }
    Ok((term, rest))
}

fn no_comma_but_sql(rest: &str) -> Error {
    expected("a comma", rest).with_remedy(use_sql())
}

/// `text` starts with `expr`, which `rest` follows.
fn finish_term<'a>(text: &'a str, expr: Expr, rest: &'a str) -> Result<(Term, &'a str)> {
    let typed = before(text, rest);
    // In double quotes, `sum(a)` is a column's name.
    let calls = match expr {
        Expr::Name(_) if typed.starts_with('"') => Vec::new(),
        _ => Call::all_in(&expr),
    };
    let (name, rest) = match (keyword(rest, "as"), &expr) {
        (Some(rest), _) => name(rest)?,
        (None, Expr::Name(column)) if calls.is_empty() => (column.clone(), rest),
        (None, _) => (typed.into(), rest),
    };
    let whole = before(text, rest).into();
    let (goal, rest) = goal(rest).ok_or_else(|| no_goal(&name, rest))?;
    let mut term = Term {
        name,
        expr,
        calls,
        goal,
        order: None,
        breaks_tie: false,
        typed: typed.into(),
        whole,
        unless_column: None,
    };

    let Some(rest) = keyword(rest, "order") else {
        return Ok((term, rest));
    };
    if goal == Goal::Diff {
        return Err(Term::misplaced_order(&term.name));
    }
    let values = rest
        .strip_prefix('(')
        .ok_or_else(|| expected("`(` after `order`", rest))?;
    let (order, rest) = Order::parse(values)?;
    term.order = Some(order);
    Ok((term, rest))
}

fn goal(text: &str) -> Option<(Goal, &str)> {
    GOALS
        .into_iter()
        .find_map(|(word, goal)| Some((goal, keyword(text, word)?)))
}

/// The part of `text` that `rest` follows.
fn before<'a>(text: &'a str, rest: &str) -> &'a str {
    text[..text.len() - rest.len()].trim_end()
}

/// The expression that a term starts with, and what follows it.
fn value(text: &str) -> Result<(Expr, &str)> {
    let (expr, rest) = expression::parse_prefix(text, &Function::NAMES)?;
    Ok((lone_name(&expr).map_or(expr, Expr::Name), rest))
}

/// Takes all up to the term's `as` or its goal for a name, such as `unit price` or `acc (%)`.
fn any_name(text: &str) -> Option<(Expr, &str)> {
    let is_goal = |rest: &str| {
        goal(rest).is_some_and(|(_, rest)| ends_term(rest) || keyword(rest, "order").is_some())
    };
    let is_alias = |rest: &str| {
        keyword(rest, "as")
            .and_then(|rest| name(rest).ok())
            .is_some_and(|(_, rest)| is_goal(rest))
    };
    let blanks = text
        .match_indices(char::is_whitespace)
        .take_while(|(at, _)| *at < MOST_NAME_BYTES);
    let rest = blanks
        .map(|(at, _)| text[at..].trim_start())
        .find(|rest| is_goal(rest) || is_alias(rest))?;
    Some((Expr::Name(before(text, rest).into()), rest))
}

fn no_goal(name: &str, rest: &str) -> Error {
    let problem = format!("expected `min`, `max` or `diff` after `{name}`");
    let before_comma = rest.split(',').next().unwrap_or(rest);
    match Vec::from_iter(before_comma.split_whitespace())[..] {
        [] => Error::query(problem),
        _ if keyword(rest, "order").is_some() => {
            Error::query(format!("{problem}, as in `size max order(S, M, L)`"))
        }
        [word] => {
            let unknown = Error::unknown("word", word, GOALS.map(|(word, _)| word));
            Error::query(format!("{problem}: {unknown}"))
        }
        _ => Error::query(format!("{problem}, not `{rest}`")).with_remedy(QUOTING),
    }
}

fn name(text: &str) -> Result<(String, &str)> {
    let (expr, rest) = Expr::parse_prefix(text).map_err(Error::of_expression)?;
    let name = lone_name(&expr).ok_or_else(|| expected("a name", text).with_remedy(QUOTING))?;
    Ok((name, rest))
}

fn expected(what: &str, rest: &str) -> Error {
    match rest {
        "" => Error::query(format!("expected {what}")),
        _ => Error::query(format!("expected {what} at `{rest}`")),
    }
}

/// Each column that a term or the condition orders, as `column` finds it by name.
pub(crate) fn orders<C: PartialEq>(
    terms: &[Term],
    condition: &Condition,
    column: impl Fn(&str) -> Result<C>,
) -> Result<Vec<(C, Order)>> {
    let mut orders = Vec::new();
    for term in terms {
        let (Some(order), Some(name)) = (&term.order, term.only_column()) else {
            continue;
        };
        let column = column(name)?;
        if orders
            .iter()
            .any(|(known, other)| *known == column && other != order)
        {
            return Err(Error::query(format!("`{name}` has two different orders")).in_setting("of"));
        }
        orders.push((column, order.clone()));
    }
    for (name, order) in &condition.orders {
        let column = column(name)?;
        if orders.iter().all(|(known, _)| *known != column) {
            orders.push((column, order.clone()));
        }
    }
    Ok(orders)
}
