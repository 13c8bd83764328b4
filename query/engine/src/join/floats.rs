//! Exact arithmetic on pairs, as formulas in floats for the join algorithms.
//!
//! What reads one table is worked out exactly for each of its rows, and becomes a column. A sum
//! over both tables becomes that of two columns, which are scaled to integers so that floats add
//! them exactly. Where some values have too many digits for that, only adding pair by pair is
//! exact.

use skyproof_core::expr::{Binary, Formula};

use super::measures::{Measures, addends, interleave, sides, split};
use super::scale::{Scale, scaled_sum};
use crate::exact::{Arithmetic, Value};

/// How a term's formula gives its exact value.
#[derive(Clone, Copy)]
pub(super) enum Exactness {
    /// It is as exact as the term can be.
    AsIs,
    Scaled(Scale),
    /// It only comes near, since floats cannot hold one of its sums.
    ByPair,
}

/// The float columns of both tables, as they are made.
pub(super) struct Floats<'a> {
    measures: Measures<'a>,
    pub columns: [Vec<Vec<f64>>; 2],
    /// Of the term that is being made.
    exactness: Exactness,
}

impl<'a> Floats<'a> {
    pub(super) fn new(measures: Measures<'a>) -> Self {
        Self {
            measures,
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
        let addends = addends(arithmetic)?;
        let is_exact = |side: usize| {
            let mut decimals = 0;
            let is_typed = |value: Value| {
                let digits = value.decimal().map(|decimal| decimal.shortest().digits);
                decimals += usize::from(digits.is_some());
                let is_short = digits.is_some_and(|digits| digits.unsigned_abs() < TYPED_LIMIT);
                is_short || value.is_moment() || value.number().remainder != 0
            };
            let has_typed = self.measures.values(side, &addends[side]).any(is_typed);
            has_typed || 2 * decimals > self.measures.rows[side]
        };
        (is_exact(0) && is_exact(1))
            .then(|| [0, 1].map(|side| self.measures.floats(side, &addends[side])))
    }

    fn part(&mut self, arithmetic: &Arithmetic) -> Formula {
        match sides(arithmetic) {
            [false, false] => Formula::Constant(arithmetic.value(&[]).float()),
            [true, true] => match self.scaled_sum(arithmetic) {
                Some((sum, scale)) => {
                    let sum = Formula::binary(
                        Binary::Add,
                        self.sum_of(sum),
                        Formula::Constant(scale.offset()),
                    );
                    Formula::binary(Binary::Divide, sum, Formula::Constant(scale.unit()))
                }
                None => self.unscaled(arithmetic),
            },
            [_, is_right] => {
                let side = usize::from(is_right);
                self.column(side, self.measures.floats(side, arithmetic))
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

    /// If it is a sum of parts that each read one table, and floats can hold it exactly.
    fn scaled_sum(&self, arithmetic: &Arithmetic) -> Option<([Vec<f64>; 2], Scale)> {
        scaled_sum(&self.measures, &addends(arithmetic)?)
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
