//! `pick = knee`: the best compromises of a front.

use skyproof_core::expr::Binary;
use skyproof_table::{Kind, Number};

use super::criteria::Criteria;
use crate::exact::Value;
use crate::points::Points;

/// Sums are compared in such steps, so that those which tie on paper do not differ by rounding.
const STEPS: f64 = (1u64 << 40) as f64;

/// The `count` of `rows` with the least sum of terms, each scaled from 0 for the best of `rows` to
/// 1 for the worst. The earlier row wins a tie. A term with `then` has its first column's values.
pub(super) fn nearest(
    values: &Points,
    rows: &[u32],
    count: usize,
    criteria: &Criteria,
) -> Vec<u32> {
    let mut sums = vec![0.0; rows.len()];
    for column in (0..values.width).filter(|&column| !criteria.breaks_tie[column]) {
        let numbers = Vec::from_iter(rows.iter().map(|&row| values.number(row as usize, column)));
        for (sum, share) in sums
            .iter_mut()
            .zip(scaled(&numbers, criteria.kinds[column]))
        {
            *sum += share;
        }
    }
    let steps = sums.into_iter().map(|sum| (sum * STEPS).round() as u64);
    let mut ranked = Vec::from_iter(steps.zip(rows));
    ranked.sort_unstable();
    ranked.iter().take(count).map(|&(_, &row)| row).collect()
}

/// The finite numbers set the scale. Infinite and missing ones count as its ends.
fn scaled(numbers: &[Number], kind: Kind) -> Vec<f64> {
    let finite = || numbers.iter().copied().filter(|own| own.value.is_finite());
    let best = finite().reduce(|best, own| if own < best { own } else { best });
    let worst = finite().reduce(|worst, own| if own > worst { own } else { worst });
    let has_better = numbers.iter().any(|own| own.value == f64::NEG_INFINITY);
    let above_best = |number: Number, best: Number| {
        let difference = Value::of(number, kind).binary(Binary::Subtract, Value::of(best, kind));
        match difference.float() {
            // Half of it cannot overflow.
            f64::INFINITY => number.value / 2.0 - best.value / 2.0,
            difference => difference / 2.0,
        }
    };
    let range = worst
        .zip(best)
        .map_or(0.0, |(worst, best)| above_best(worst, best));
    let share = |&number: &Number| match best {
        Some(best) if number.value.is_finite() && range > 0.0 => above_best(number, best) / range,
        _ if number.value.is_finite() => f64::from(has_better),
        _ => f64::from(number.value > 0.0),
    };
    numbers.iter().map(share).collect()
}
