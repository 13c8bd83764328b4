//! The exact aggregates of an index's large groups, so that a query on bare measures reads no row.
//!
//! They are the index's annex. A group's line has its number, its count of rows, and then
//! each of [`STORED`] for each measure, as `VALUE` or `VALUE:REMAINDER`.

use std::fmt::Write;

use foldhash::HashMap;
use skyproof_core::Facts;
use skyproof_table::{Kind, Number, Result};

use super::objectives::{Aggregate, Objectives};
use super::totals::Total;
use crate::exact::{Arithmetic, Value};
use crate::query::Function;

/// A smaller group is quickly read, and its line would add over a twentieth to its size.
const LEAST_ROWS: u64 = 256;
const STORED: [Function; 5] = [
    Function::COUNT,
    Function::SUM,
    Function::AVG,
    Function::MIN,
    Function::MAX,
];

/// `sizes` are the rows of each group.
pub(super) fn text(facts: &Facts, sizes: &[u64], kinds: &[Kind]) -> Result<String> {
    let is_large = |&group: &u32| sizes[group as usize] >= LEAST_ROWS;
    let large = Vec::from_iter((0..sizes.len() as u32).filter(is_large));
    if large.is_empty() {
        return Ok(String::new());
    }
    let empty = vec![MeasureTotals::new(); kinds.len()];
    let mut totals = HashMap::from_iter(large.iter().map(|&group| (group, empty.clone())));
    facts.rows.scan(|batch| {
        for (at, group) in batch.keys.iter().enumerate() {
            let own = totals.get_mut(group).into_iter().flatten();
            for ((total, &value), &kind) in own.zip(batch.values_of(at)).zip(kinds) {
                total.add(Value::of(value.into(), kind));
            }
        }
        Ok(())
    })?;
    let mut text = String::new();
    for group in large {
        let _ = write!(text, "{group} {}", sizes[group as usize]);
        for number in totals
            .remove(&group)
            .into_iter()
            .flatten()
            .flat_map(MeasureTotals::numbers)
        {
            let _ = match number.remainder {
                0 => write!(text, " {:e}", number.value),
                remainder => write!(text, " {:e}:{remainder}", number.value),
            };
        }
        text.push('\n');
    }
    Ok(text)
}

#[derive(Clone)]
struct MeasureTotals {
    sum: Total,
    least: Total,
    greatest: Total,
}

impl MeasureTotals {
    fn new() -> Self {
        Self {
            sum: Total::new(Function::SUM, Kind::Number),
            least: Total::new(Function::MIN, Kind::Number),
            greatest: Total::new(Function::MAX, Kind::Number),
        }
    }

    #[inline]
    fn add(&mut self, value: Value) {
        self.sum.add(value);
        self.least.add(value);
        self.greatest.add(value);
    }

    fn numbers(mut self) -> [Number; STORED.len()] {
        STORED.map(|function| match function {
            Function::MIN => self.least.number(function),
            Function::MAX => self.greatest.number(function),
            _ => self.sum.number(function),
        })
    }
}

/// A line is parsed only if its group is asked for.
pub(super) struct Summaries<'a>(HashMap<u32, &'a str>);

impl<'a> Summaries<'a> {
    pub(super) fn new(annex: &'a [u8]) -> Self {
        let lines = str::from_utf8(annex).unwrap_or_default();
        let by_group = lines.lines().filter_map(|line| {
            let (group, numbers) = line.split_once(' ')?;
            Some((group.parse().ok()?, numbers))
        });
        Self(by_group.collect())
    }

    /// Whether a line has every aggregate.
    pub(super) fn may_hold(objectives: &Objectives) -> bool {
        let mut aggregates = objectives.aggregates.iter();
        aggregates.all(|aggregate| place_of(aggregate).is_some())
    }

    /// One for each aggregate, if the group's line has them all.
    pub(super) fn of(&self, group: u32, objectives: &Objectives) -> Option<Vec<Number>> {
        let line = self.0.get(&group)?;
        let number = |aggregate| {
            let text = line.split(' ').nth(place_of(aggregate)?)?;
            let (value, remainder) = text.split_once(':').unwrap_or((text, "0"));
            Some(Number {
                value: value.parse().ok()?,
                remainder: remainder.parse().ok()?,
            })
        };
        objectives.aggregates.iter().map(number).collect()
    }
}

/// Among the numbers of a line.
fn place_of(aggregate: &Aggregate) -> Option<usize> {
    let stored = STORED.iter().position(|&own| own == aggregate.function)?;
    match aggregate.arithmetic {
        Arithmetic::Operand(measure, _) => Some(1 + measure * STORED.len() + stored),
        Arithmetic::Constant(value, _) if !value.float().is_nan() => {
            (aggregate.function == Function::COUNT).then_some(0)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use skyproof_table::value::Literal;

    use super::*;
    use crate::query::Query;

    /// Version 2 of the index holds this text, so it must stay readable.
    #[test]
    fn what_is_stored_keeps_its_meaning() {
        let summaries = Summaries::new(b"4 300 2.99e2 1.5e3:2 5e0 1e0 9e0\n");
        let query =
            Query::of("count(*) max, count(x) max, sum(x) max, avg(x) max, min(x) max, max(x) max");
        let objectives = Objectives::bind(&query.unwrap(), &mut |expr| {
            Arithmetic::bind(expr, &Literal::plain, &mut |_| Ok((0, Kind::Number)))
        });
        let objectives = objectives.unwrap();
        let mut expected = [300.0, 299.0, 1500.0, 5.0, 1.0, 9.0].map(Number::from);
        expected[2].remainder = 2;
        assert_eq!(summaries.of(4, &objectives).unwrap(), expected);
        assert!(summaries.of(3, &objectives).is_none());
    }
}
