//! The value of one expression, with the metrics that are derived for it.

use std::collections::HashMap;

use skyproof_core::Value;
use skyproof_core::expr::{Expr, Interval};

pub(crate) fn exactly(value: f64) -> Interval {
    Interval::new(value, value)
}

pub(crate) fn is_exact(range: Interval) -> bool {
    range.low == range.high
}

/// Why there is no value.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Gap {
    /// A word or two, for plots.
    pub(crate) kind: String,
    pub(crate) reason: String,
}

impl Gap {
    pub(crate) fn new(kind: &str, reason: impl Into<String>) -> Self {
        Self {
            kind: kind.into(),
            reason: reason.into(),
        }
    }
}

pub(crate) type Evaluated = Result<Interval, Gap>;

pub(super) enum Term {
    Param(Value),
    Metric(Interval),
}

/// What a name stands for.
pub(super) enum Meaning<'a> {
    Known(Term),
    Derived(Derivation<'a>),
}

#[derive(Clone, Copy)]
pub(super) struct Derivation<'a> {
    pub(super) metric: &'a str,
    pub(super) expr: &'a Expr,
    /// The one that the names of `expr` inherit.
    pub(super) prefix: &'a str,
}

/// An expression that waits for the values of its names.
struct Pending<'a> {
    derivation: Derivation<'a>,
    names: Vec<&'a str>,
    terms: Vec<Term>,
}

impl<'a> Pending<'a> {
    fn new(derivation: Derivation<'a>) -> Self {
        Self {
            derivation,
            names: derivation.expr.names(),
            terms: Vec::new(),
        }
    }
}

/// `meaning` is given a name and the prefix that it inherits. Each derived metric is worked out
/// once, and without recursion, since a chain of them may be of any length.
pub(super) fn evaluate<'a>(
    expr: &'a Expr,
    prefix: &'a str,
    meaning: impl Fn(&'a str, &'a str) -> Result<Meaning<'a>, Gap>,
) -> Evaluated {
    // `None` for those that are still pending.
    let mut derived = HashMap::<_, Option<Interval>>::new();
    let mut waiting = Vec::new();
    let mut current = Pending::new(Derivation {
        metric: "",
        expr,
        prefix,
    });
    loop {
        let Derivation {
            metric,
            expr,
            prefix,
        } = current.derivation;
        let Some(name) = current.names.get(current.terms.len()) else {
            let range = of_terms(expr, &current.names, &current.terms)?;
            let Some(user) = waiting.pop() else {
                return Ok(range);
            };
            derived.insert((prefix, metric), Some(range));
            current = user;
            continue;
        };
        match meaning(name, prefix)? {
            Meaning::Known(term) => current.terms.push(term),
            Meaning::Derived(used) => match derived.get(&(used.prefix, used.metric)) {
                Some(&Some(range)) => current.terms.push(Term::Metric(range)),
                Some(None) => return Err(Gap::new("absent", format!("`{name}` is not set here"))),
                None => {
                    derived.insert((used.prefix, used.metric), None);
                    waiting.push(std::mem::replace(&mut current, Pending::new(used)));
                }
            },
        }
    }
}

/// There is a term for each of its names.
fn of_terms(expr: &Expr, names: &[&str], terms: &[Term]) -> Evaluated {
    let column = |name: &str| {
        names
            .iter()
            .position(|own| *own == name)
            .expect("the names are the expression's")
    };
    let result = if terms
        .iter()
        .any(|term| matches!(term, Term::Metric(range) if !is_exact(*range)))
    {
        let ranges = terms.iter().map(|term| match term {
            Term::Metric(range) => *range,
            Term::Param(value) => exactly(number(value).unwrap_or(f64::NAN)),
        });
        expr.bind(&mut |name| Ok(column(name)))
            .map(|formula| formula.of_intervals(&Vec::from_iter(ranges)))
    } else {
        let mut value = |name: &str| match &terms[column(name)] {
            Term::Param(value) => Ok(value.clone()),
            Term::Metric(range) => Ok(range.low.into()),
        };
        expr.evaluate(&mut value).map(exactly)
    };
    match result {
        Ok(range) if range.has_values() => Ok(range),
        Ok(_) => Err(Gap::new("undefined", "the value is undefined, as 0/0 is")),
        Err(error) => Err(Gap::new("undefined", error.to_string())),
    }
}

fn number(value: &Value) -> Option<f64> {
    match *value {
        Value::Number(number) => Some(number),
        Value::Flag(flag) => Some(flag.into()),
        _ => None,
    }
}
