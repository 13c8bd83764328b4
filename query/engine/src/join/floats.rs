//! Exact arithmetic on pairs, as formulas in floats for the join algorithms.
//!
//! What reads one table is worked out exactly for each of its rows, and becomes a column. A sum
//! over both tables becomes that of two columns, which are scaled to integers so that floats add
//! them exactly. Where some values have too many digits for that, only adding pair by pair is
//! exact.

use skyproof_core::expr::{Binary, Formula, Unary};
use skyproof_table::Number;

use crate::exact::{Arithmetic, Decimal, Value};

/// Every integer up to this is exact in `f64`.
const EXACT_INTEGERS: u128 = 1 << 53;
const DAY_NANOSECONDS: f64 = 86_400e9;

/// The operands of a pair, and the columns of its formulas, are those of its two rows in turn. This
/// gives the side, and the place there.
pub(super) fn split(place: usize) -> (usize, usize) {
    (place % 2, place / 2)
}

pub(super) fn interleave(side: usize, place: usize) -> usize {
    2 * place + side
}

/// How a term's formula gives its exact value.
#[derive(Clone, Copy)]
pub(super) enum Exactness {
    /// It is as exact as the term can be.
    AsIs,
    Scaled(Scale),
    /// It only comes near, since floats cannot hold one of its sums.
    ByPair,
}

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

    /// What the scaled sum, with its offset, is divided by.
    fn unit(self) -> f64 {
        self.places
            .map_or(DAY_NANOSECONDS / self.step as f64, |places| {
                10i128.pow(places) as f64
            })
    }
}

/// The float columns of both tables, as they are made.
pub(super) struct Floats<'a> {
    /// For each side, the measures row after row.
    measures: [&'a [Number]; 2],
    rows: [usize; 2],
    pub columns: [Vec<Vec<f64>>; 2],
    /// Of the term that is being made.
    exactness: Exactness,
}

impl<'a> Floats<'a> {
    pub(super) fn new(measures: [&'a [Number]; 2], rows: [usize; 2]) -> Self {
        Self {
            measures,
            rows,
            columns: Default::default(),
            exactness: Exactness::AsIs,
        }
    }

    pub(super) fn column(&mut self, side: usize, values: Vec<f64>) -> Formula {
        self.columns[side].push(values);
        Formula::Column(interleave(side, self.columns[side].len() - 1))
    }

    /// A whole term. A sum needs only to keep its order, so it stays scaled.
    pub(super) fn term(&mut self, arithmetic: &Arithmetic) -> (Formula, Exactness) {
        if let Some((sum, scale)) = self.scaled_sum(arithmetic) {
            return (self.sum_of(sum), Exactness::Scaled(scale));
        }
        self.exactness = Exactness::AsIs;
        (self.unscaled(arithmetic), self.exactness)
    }

    /// For what reads both tables, and is no sum that can be scaled.
    fn unscaled(&mut self, arithmetic: &Arithmetic) -> Formula {
        let Some(sum) = self.sum_of_exact_values(arithmetic) else {
            return self.operation(arithmetic);
        };
        self.exactness = Exactness::ByPair;
        self.sum_of(sum)
    }

    /// If it is a sum of parts that each read one table, and both have values that add exactly.
    fn sum_of_exact_values(&self, arithmetic: &Arithmetic) -> Option<[Vec<f64>; 2]> {
        // Among computed floats, some have 15 digits by chance, but next to none so few.
        const TYPED_LIMIT: u128 = 1_000_000_000;
        let is_typed = |value: Value| {
            let digits = value.decimal().map(|decimal| decimal.shortest().digits);
            let is_short = digits.is_some_and(|digits| digits.unsigned_abs() < TYPED_LIMIT);
            is_short || value.is_moment() || value.number().remainder != 0
        };
        let addends = addends(arithmetic)?;
        let values = |side: usize| self.values(side, &addends[side]);
        let is_exact = |side: usize| {
            let decimals = || values(side).filter_map(Value::decimal).count();
            values(side).any(is_typed) || 2 * decimals() > self.rows[side]
        };
        (is_exact(0) && is_exact(1))
            .then(|| [0, 1].map(|side| values(side).map(Value::float).collect()))
    }

    fn part(&mut self, arithmetic: &Arithmetic) -> Formula {
        match sides(arithmetic) {
            [false, false] => Formula::Constant(arithmetic.value(&[]).float()),
            [true, true] => match self.scaled_sum(arithmetic) {
                Some((sum, scale)) => {
                    let sum = Formula::binary(
                        Binary::Add,
                        self.sum_of(sum),
                        Formula::Constant(scale.offset as f64),
                    );
                    Formula::binary(Binary::Divide, sum, Formula::Constant(scale.unit()))
                }
                None => self.unscaled(arithmetic),
            },
            [_, is_right] => {
                let side = usize::from(is_right);
                self.column(
                    side,
                    self.values(side, arithmetic).map(Value::float).collect(),
                )
            }
        }
    }

    fn operation(&mut self, arithmetic: &Arithmetic) -> Formula {
        match arithmetic {
            Arithmetic::Unary(op, only) => Formula::unary(*op, self.part(only)),
            Arithmetic::Binary(Binary::Divide, left, right) => {
                let dividend = self.part(left);
                let divisor = self.part(right);
                self.quotient(dividend, divisor)
            }
            Arithmetic::Binary(op, left, right) => {
                Formula::binary(*op, self.part(left), self.part(right))
            }
            _ => self.part(arithmetic),
        }
    }

    /// A division by zero has no value.
    fn quotient(&mut self, dividend: Formula, divisor: Formula) -> Formula {
        let quotient = Formula::binary(Binary::Divide, dividend, divisor.clone());
        match divisor {
            Formula::Constant(constant) if constant != 0.0 => quotient,
            Formula::Column(place) => {
                let (side, place) = split(place);
                for zero in self.columns[side][place]
                    .iter_mut()
                    .filter(|value| **value == 0.0)
                {
                    *zero = f64::NAN;
                }
                quotient
            }
            // 0 / 0 is missing, and 0 over anything else adds nothing.
            _ => Formula::binary(
                Binary::Add,
                quotient,
                Formula::binary(Binary::Divide, Formula::Constant(0.0), divisor),
            ),
        }
    }

    fn sum_of(&mut self, [left, right]: [Vec<f64>; 2]) -> Formula {
        Formula::binary(Binary::Add, self.column(0, left), self.column(1, right))
    }

    /// For each row of the only side that it reads.
    fn values<'s>(
        &'s self,
        side: usize,
        arithmetic: &'s Arithmetic,
    ) -> impl Iterator<Item = Value> + 's {
        let width = self.measures[side]
            .len()
            .checked_div(self.rows[side])
            .unwrap_or(0);
        let mut operands = vec![Number::from(f64::NAN); 2 * width];
        (0..self.rows[side]).map(move |row| {
            for (place, &number) in self.measures[side][row * width..][..width]
                .iter()
                .enumerate()
            {
                operands[interleave(side, place)] = number;
            }
            arithmetic.value(&operands)
        })
    }

    /// If it is a sum of parts that each read one table, and floats can hold it exactly.
    fn scaled_sum(&self, arithmetic: &Arithmetic) -> Option<([Vec<f64>; 2], Scale)> {
        let addends = addends(arithmetic)?;
        let addends = addends.each_ref();
        let finite = |side: usize| {
            self.values(side, addends[side])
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
            for value in self.values(side, addends[side]) {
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
}

/// Whether it reads the left table, and the right one.
pub(super) fn sides(arithmetic: &Arithmetic) -> [bool; 2] {
    [0, 1].map(|side| arithmetic.reads(&|place| split(place).0 == side))
}

/// What a sum takes from the left table and from the right one.
fn addends(arithmetic: &Arithmetic) -> Option<[Arithmetic; 2]> {
    let mut sums = [None, None];
    add_addends(arithmetic, Binary::Add, &mut sums)?;
    let [left, right] = sums;
    Some([left?, right?])
}

/// Sorts the addends of a sum by their tables. Constants go to the left one. `None` if an addend
/// reads both. `op` says whether the sum is added or subtracted.
fn add_addends(
    arithmetic: &Arithmetic,
    op: Binary,
    sums: &mut [Option<Arithmetic>; 2],
) -> Option<()> {
    let opposite = if op == Binary::Add {
        Binary::Subtract
    } else {
        Binary::Add
    };
    match (arithmetic, sides(arithmetic)) {
        (Arithmetic::Unary(Unary::Negate, only), [true, true]) => add_addends(only, opposite, sums),
        (Arithmetic::Binary(own @ (Binary::Add | Binary::Subtract), left, right), [true, true]) => {
            add_addends(left, op, sums)?;
            add_addends(right, if *own == Binary::Add { op } else { opposite }, sums)
        }
        (_, [true, true]) => None,
        (_, [_, is_right]) => {
            let sum = &mut sums[usize::from(is_right)];
            let addend = Box::new(arithmetic.clone());
            *sum = Some(match sum.take() {
                Some(earlier) => Arithmetic::Binary(op, earlier.into(), addend),
                None if op == Binary::Add => *addend,
                None => Arithmetic::Unary(Unary::Negate, addend),
            });
            Some(())
        }
    }
}

/// Numbers a formula's columns as the algorithms do: the right ones after the `left_width` left
/// ones.
pub(super) fn side_by_side(formula: &Formula, left_width: usize) -> Formula {
    match formula {
        Formula::Column(place) => {
            let (side, place) = split(*place);
            Formula::Column(side * left_width + place)
        }
        Formula::Unary(op, only) => Formula::unary(*op, side_by_side(only, left_width)),
        Formula::Binary(op, left, right) => Formula::binary(
            *op,
            side_by_side(left, left_width),
            side_by_side(right, left_width),
        ),
        constant => constant.clone(),
    }
}
