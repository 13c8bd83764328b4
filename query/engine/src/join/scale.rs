//! The two columns of a sum, scaled to integers so that floats add them exactly.

use skyproof_table::Number;

use super::measures::Measures;
use crate::exact::{Arithmetic, Decimal, Value};

/// Every integer up to this is exact in `f64`.
const EXACT_INTEGERS: u128 = 1 << 53;
const DAY_NANOSECONDS: f64 = 86_400e9;

/// How a sum of two scaled columns stands for its exact value.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// What was taken off the two, to keep them small.
    offset: i128,
    /// `None` is for dates and times, which count steps of so many nanoseconds.
    places: Option<u32>,
    step: i128,
}

impl Scale {
    pub(super) fn number(self, scaled: f64) -> Number {
        if !scaled.is_finite() {
            return scaled.into();
        }
        let digits = scaled as i128 + self.offset;
        match self.places {
            Some(places) => Decimal { digits, places }.number(),
            None => Number::of_nanoseconds(digits * self.step),
        }
    }

    pub(super) fn offset(self) -> f64 {
        self.offset as f64
    }

    /// What the scaled sum, with its offset, is divided by.
    pub(super) fn unit(self) -> f64 {
        self.places
            .map_or(DAY_NANOSECONDS / self.step as f64, |places| {
                10i128.pow(places) as f64
            })
    }
}

/// `None` if floats cannot hold the sum exactly.
pub(super) fn scaled_sum(
    measures: &Measures<'_>,
    addends: &[Arithmetic; 2],
) -> Option<([Vec<f64>; 2], Scale)> {
    let short = || of_short_decimals([measures.plain(&addends[0])?, measures.plain(&addends[1])?]);
    short().or_else(|| of_any_values(measures, addends))
}

/// The usual case, in floats alone. Each column has its sign.
fn of_short_decimals(columns: [(&[f64], f64); 2]) -> Option<([Vec<f64>; 2], Scale)> {
    const MOST_PLACES: u32 = 15;
    /// Any two decimals below it are different floats.
    const SHORT_LIMIT: f64 = 1e15;
    /// Adding it rounds a smaller float to an integer.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    /// So many values are tested without a branch.
    const RUN: usize = 256;

    let digits = |value: f64, power: f64| value * power + ROUNDER - ROUNDER;
    let mut places = 0;
    let mut power = 1.0;
    for run in columns.iter().flat_map(|(values, _)| values.chunks(RUN)) {
        while !run.iter().fold(true, |all, &value| {
            all & (digits(value, power) / power == value)
        }) {
            places = Some(places + 1).filter(|&more| more <= MOST_PLACES)?;
            power *= 10.0;
        }
    }
    let scaled = columns.map(|(values, sign)| {
        Vec::from_iter(values.iter().map(|&value| digits(sign * value, power)))
    });
    let are_short = |column: &Vec<f64>| {
        column
            .iter()
            .fold(true, |all, it| all & (it.abs() < SHORT_LIMIT))
    };
    let scale = Scale {
        offset: 0,
        places: Some(places),
        step: 1,
    };
    scaled.iter().all(are_short).then_some((scaled, scale))
}

fn of_any_values(
    measures: &Measures<'_>,
    addends: &[Arithmetic; 2],
) -> Option<([Vec<f64>; 2], Scale)> {
    let finite = |side: usize| {
        measures
            .values(side, &addends[side])
            .filter(|value| value.float().is_finite())
    };

    let places = match finite(0)
        .take(1)
        .chain(finite(1).take(1))
        .any(Value::is_moment)
    {
        true => None,
        false => Some(finite(0).chain(finite(1)).try_fold(0, |most, value| {
            Some(most.max(value.decimal()?.shortest().places))
        })?),
    };
    let divides_all = |step: &i128| {
        let mut nanoseconds = finite(0).chain(finite(1)).map(Value::nanoseconds);
        places.is_none() && nanoseconds.all(|it| it.is_some_and(|it| it % step == 0))
    };
    let step = [1_000_000, 1000].into_iter().find(divides_all).unwrap_or(1);
    let digits = |value: Value| match places {
        Some(places) => value.decimal()?.shortest().digits_with(places),
        None => Some(value.nanoseconds()? / step),
    };
    let mut scale = Scale {
        offset: 0,
        places,
        step,
    };
    let mut columns = [Vec::new(), Vec::new()];
    for (side, column) in columns.iter_mut().enumerate() {
        // Large values that lie close together, such as timestamps, are counted from the first.
        let first = finite(side).next().map_or(Some(0), digits)?;
        let origin = if first.unsigned_abs() < EXACT_INTEGERS / 1024 {
            0
        } else {
            first
        };
        scale.offset = scale
            .offset
            .checked_add(origin)
            .filter(|offset| offset.unsigned_abs() < 10u128.pow(37))?;
        for value in measures.values(side, &addends[side]) {
            column.push(match value.float() {
                float if !float.is_finite() => float,
                _ => digits(value)?
                    .checked_sub(origin)
                    .filter(|it| it.unsigned_abs() <= EXACT_INTEGERS / 2)?
                    as f64,
            });
        }
    }
    Some((columns, scale))
}
