//! How far a group's aggregate in floats can lie from its aggregate on decimals.
//!
//! On decimals, a float counts as its shortest decimal, any operation may be exact or rounded, and
//! a division by zero has no value. Both ways stay within the error of an [`Analysis`] of the value
//! on paper, so they differ by at most twice that.

use skyproof_core::Aggregation;
use skyproof_core::expr::{Binary, Formula, Interval, Unary};

use super::curvature::{Analysis, NEITHER, binary, magnitude, power, unary};
use crate::bound::Goal;
use crate::totals::ROUGH_ERROR;

/// Up to here a whole float equals its shortest decimal.
const LARGEST_EXACT_WHOLE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// The most by which the two aggregates of a group differ, given its [`row_margin`].
pub(super) fn group_margin(goal: &Goal, row_margin: f64, rows: u64) -> f64 {
    match goal.aggregation {
        Aggregation::Sum => row_margin * rows as f64,
        _ => row_margin,
    }
}

/// The most that a row within `ranges` adds to the difference of the two aggregates. One is missing
/// just if the other is. `None` if the aggregate on decimals may be anything.
pub(super) fn row_margin(goal: &Goal, ranges: &[Interval]) -> Option<f64> {
    let formula = &goal.objective.formula;
    let adds = matches!(goal.aggregation, Aggregation::Sum | Aggregation::Avg);
    if (!adds && is_alike(formula)) || lacks_a_measure(formula, ranges) {
        return Some(0.0);
    }
    let row = analyse_on_decimals(formula, ranges)?;
    // The second term covers the rounding of the sum and of the average, in both ways, and
    // that the rows of a contender are added roughly.
    let per_row = 2.0 * row.error + (4.0 * f64::EPSILON + ROUGH_ERROR) * magnitude(row.range);
    match goal.aggregation {
        Aggregation::Count => Some(0.0),
        _ => Some(per_row),
    }
}

/// Whether the formula only picks and compares, which floats and their decimals do alike.
fn is_alike(formula: &Formula) -> bool {
    match formula {
        Formula::Column(_) => true,
        // An infinite constant may stand for a division by zero.
        Formula::Constant(constant) => constant.is_finite(),
        Formula::Unary(Unary::Negate | Unary::Abs | Unary::Not, operand) => is_alike(operand),
        Formula::Binary(op, left, right) => {
            let picks = matches!(op, Binary::Least | Binary::Greatest);
            (picks || gives_truth(*op)) && is_alike(left) && is_alike(right)
        }
        _ => false,
    }
}

fn gives_truth(op: Binary) -> bool {
    use Binary::{And, AtLeast, AtMost, Equal, Greater, Less, NotEqual, Or};
    matches!(
        op,
        Equal | NotEqual | Less | AtMost | Greater | AtLeast | And | Or
    )
}

/// Whether the formula reads a measure that is missing in every row.
fn lacks_a_measure(formula: &Formula, ranges: &[Interval]) -> bool {
    match formula {
        Formula::Column(measure) => !ranges[*measure].has_values(),
        Formula::Unary(_, operand) => lacks_a_measure(operand, ranges),
        Formula::Binary(_, left, right) => {
            lacks_a_measure(left, ranges) || lacks_a_measure(right, ranges)
        }
        _ => false,
    }
}

/// Holds for the rows that have all of the formula's measures; the others are missing in both ways.
/// `None` where such a row may have no finite value, as when a divisor's range includes zero.
fn analyse_on_decimals(formula: &Formula, ranges: &[Interval]) -> Option<Analysis> {
    let of = |operand: &Formula| analyse_on_decimals(operand, ranges);
    // The least error can turn a comparison round.
    let truth = || Analysis {
        range: Interval::new(0.0, 1.0),
        error: if is_alike(formula) { 0.0 } else { 1.0 },
        shape: NEITHER,
    };
    let result = match formula {
        Formula::Constant(constant) => decimals(*constant, *constant),
        Formula::Column(measure) => decimals(ranges[*measure].low, ranges[*measure].high),
        Formula::Unary(Unary::Not, operand) => of(operand).map(|_| truth())?,
        Formula::Unary(op, operand) => unary(*op, of(operand)?)?,
        Formula::Binary(Binary::Power, base, exponent) => match **exponent {
            Formula::Constant(exponent) => power(of(base)?, exponent),
            _ => return None,
        },
        Formula::Binary(op, left, right) if gives_truth(*op) => {
            of(left).and(of(right)).map(|_| truth())?
        }
        Formula::Binary(op, left, right) => binary(*op, of(left)?, of(right)?)?,
        _ => return None,
    };
    result.if_moderate()
}

/// The floats from `low` to `high`, and their shortest decimals.
fn decimals(low: f64, high: f64) -> Analysis {
    let is_exact = |end: f64| end.fract() == 0.0 && end.abs() <= LARGEST_EXACT_WHOLE;
    let range = Interval::new(
        if is_exact(low) { low } else { low.next_down() },
        if is_exact(high) { high } else { high.next_up() },
    );
    let error = match magnitude(range) {
        0.0 => 0.0,
        size => f64::EPSILON * size + f64::MIN_POSITIVE,
    };
    Analysis {
        range,
        error,
        shape: NEITHER,
    }
}
