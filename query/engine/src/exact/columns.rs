//! An expression on many rows at once, in floats.
//!
//! Nearly every [`Value`] is just its float. Where one may be more, such as a date, a large integer
//! or a sum of over 15 digits, the result is NaN, as it is for a missing value. The caller works
//! those rows out one by one.

use std::ops::Range;

use skyproof_core::expr::{Binary, Formula, Scratch, Unary};
use skyproof_table::{Kind, Number};

use super::arithmetic::Arithmetic;
use super::decimal::SHORT_LIMIT;
use super::short::{Scale, find_maybe_short, is_long_or_zero, largest_short};
use super::value::Value;

const SAMPLED_ROWS: usize = 16;

/// The operands of some rows, which lie end to end.
#[derive(Clone, Copy)]
pub(crate) struct Operands<'a> {
    pub rows: usize,
    /// How many a row has.
    pub width: usize,
    pub values: &'a [f64],
    /// One for each value, or none if all are 0.
    pub remainders: &'a [i128],
}

impl<'a> Operands<'a> {
    pub(crate) fn floats(&self, row: usize) -> &'a [f64] {
        &self.values[row * self.width..][..self.width]
    }

    pub(crate) fn slice(self, rows: Range<usize>) -> Self {
        let cells = rows.start * self.width..rows.end * self.width;
        Self {
            rows: rows.len(),
            values: &self.values[cells.clone()],
            remainders: self.remainders.get(cells).unwrap_or_default(),
            ..self
        }
    }

    pub(crate) fn numbers(&self, row: usize) -> impl Iterator<Item = Number> {
        (row * self.width..(row + 1) * self.width).map(|at| Number {
            value: self.values[at],
            remainder: self.remainders.get(at).copied().unwrap_or(0),
        })
    }
}

/// Buffers that are used again from batch to batch.
#[derive(Default)]
pub(crate) struct Evaluator {
    spare: Vec<Vec<f64>>,
    scratch: Scratch,
}

impl Evaluator {
    /// Sets `results` to the value in each row, or to NaN.
    pub(crate) fn fill(&mut self, of: &Arithmetic, operands: Operands<'_>, results: &mut Vec<f64>) {
        results.clear();
        match of {
            Arithmetic::Constant(Value::Number(number), _) if number.remainder == 0 => {
                results.resize(operands.rows, number.value);
            }
            Arithmetic::Constant(..) | Arithmetic::Operand(_, Kind::Date | Kind::Time) => {
                results.resize(operands.rows, f64::NAN);
            }
            &Arithmetic::Operand(place, _) => {
                let rows = operands.values.chunks_exact(operands.width);
                results.extend(rows.map(|row| row[place]));
                let remainders = operands.remainders.chunks_exact(operands.width);
                for (result, row) in results.iter_mut().zip(remainders) {
                    if row[place] != 0 {
                        *result = f64::NAN;
                    }
                }
            }
            Arithmetic::Unary(op, only) => {
                self.fill(only, operands, results);
                for x in results {
                    // A decimal zero has no sign to turn round.
                    let is_unsure = *op == Unary::Negate && *x == 0.0;
                    *x = if is_unsure { f64::NAN } else { op.apply(*x) };
                }
            }
            Arithmetic::Binary(op, left, right) => {
                self.fill(left, operands, results);
                match (op, &**right) {
                    (Binary::Power, Arithmetic::Constant(Value::Number(exponent), _))
                        if exponent.value > 0.0 =>
                    {
                        self.raise(results, exponent.value);
                    }
                    _ => {
                        let mut others = self.spare.pop().unwrap_or_default();
                        self.fill(right, operands, &mut others);
                        combine(*op, results, &others);
                        self.spare.push(others);
                    }
                }
            }
        }
    }

    fn raise(&mut self, bases: &mut [f64], exponent: f64) {
        let power = Formula::binary(
            Binary::Power,
            Formula::Column(0),
            Formula::Constant(exponent),
        );
        bases.copy_from_slice(power.of_rows(bases, bases.len(), &mut self.scratch));
    }
}

fn combine(op: Binary, left: &mut [f64], right: &[f64]) {
    match op {
        Binary::Add => add(left, right, 1.0),
        Binary::Subtract => add(left, right, -1.0),
        Binary::Multiply => apply(left, right, |x, y| x * y),
        Binary::Divide => apply(left, right, |x, y| if y == 0.0 { f64::NAN } else { x / y }),
        _ => apply(left, right, |x, y| {
            Value::from(x).binary(op, y.into()).float()
        }),
    }
}

fn apply(left: &mut [f64], right: &[f64], op: impl Fn(f64, f64) -> f64) {
    for (x, &y) in left.iter_mut().zip(right) {
        *x = op(*x, y);
    }
}

/// Adds `sign` times `right`: on digits where both are decimals, and in floats where one is long.
fn add(left: &mut [f64], right: &[f64], sign: f64) {
    let scale = Scale::for_size(largest_short(left) + largest_short(right));
    let on_digits = |x: f64, y: f64| {
        let (x_digits, x_fits) = scale.digits(x);
        let (y_digits, y_fits) = scale.digits(sign * y);
        let digits = x_digits + y_digits;
        let is_short = x_fits & y_fits & (digits.abs() < SHORT_LIMIT);
        if is_short {
            digits / scale.power
        } else {
            f64::NAN
        }
    };
    // Both ways are right for any rows. The first is faster for decimals, since it has no branch.
    let is_long = |&value: &f64| value != 0.0 && is_long_or_zero(value);
    if !left
        .iter()
        .take(SAMPLED_ROWS)
        .chain(right.iter().take(SAMPLED_ROWS))
        .any(is_long)
    {
        return apply(left, right, on_digits);
    }
    let mut rows = Vec::new();
    find_maybe_short(left, &mut rows);
    rows.retain(|&row| !is_long_or_zero(right[row as usize]));
    let sum_at = |&row: &u32| on_digits(left[row as usize], right[row as usize]);
    let sums = Vec::from_iter(rows.iter().map(sum_at));
    // Adding 0 takes the sign from a zero, as a decimal has none.
    apply(left, right, |x, y| x + sign * y + 0.0);
    for (row, sum) in rows.into_iter().zip(sums) {
        left[row as usize] = sum;
    }
}
