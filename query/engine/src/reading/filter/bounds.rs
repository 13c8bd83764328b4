//! What a condition can give for any cells within bounds, so that a join can pass over whole blocks
//! of pairs.

use std::cmp::Ordering::{Equal, Greater, Less};

use skyproof_core::expr::{Binary, Interval};
use skyproof_table::Kind;

use super::comparison::{Comparison, Constant};
use super::{Filter, Test};
use crate::exact::Arithmetic;
use crate::reading::operand::Operand;
use crate::reading::rows::Slot;

/// Several nanoseconds in days, to which a sum with a date or a time is rounded.
const TIME_ROUNDING: f64 = 1e-13;

/// The nearest floats of a slot's cells, which are all of one kind. `None` if nothing is known.
pub(crate) type CellBounds = Option<(Interval, Kind)>;

/// Which outcomes are possible, beside the unknown one.
#[derive(Clone, Copy)]
struct Outcomes {
    may_hold: bool,
    may_fail: bool,
}

impl Filter {
    /// Those whose bounds can rule cells out.
    pub(crate) fn bounded_slots(&self) -> Vec<Slot> {
        let mut slots = Vec::from_iter(self.0.iter().flat_map(Test::bounded_slots));
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// `false` only if it accepts no cells within `bounds`.
    pub(crate) fn may_accept(&self, bounds: &impl Fn(Slot) -> CellBounds) -> bool {
        self.0.iter().all(|test| test.outcomes(bounds).may_hold)
    }
}

impl Test {
    fn bounded_slots(&self) -> Vec<Slot> {
        match self {
            Self::Not(test) => test.bounded_slots(),
            Self::Either(_, sides) => sides.iter().flat_map(Self::bounded_slots).collect(),
            Self::Constant(slot, _, Constant::Number(..)) => vec![*slot],
            // Nearly any two cells differ.
            Self::Columns(_, comparison, _) if comparison.is_inequality() => Vec::new(),
            Self::Columns(left, _, right) => vec![*left, *right],
            Self::Computed(Operand::Computed(_, slots)) => slots.clone(),
            _ => Vec::new(),
        }
    }

    fn outcomes(&self, bounds: &impl Fn(Slot) -> CellBounds) -> Outcomes {
        let of_one_kind = |comparison, left: CellBounds, right: CellBounds| match (left, right) {
            (Some((left, own)), Some((right, other))) if own == other => {
                Outcomes::of_comparison(comparison, left, right)
            }
            _ => Outcomes::ANY,
        };
        match self {
            Self::Not(test) => test.outcomes(bounds).not(),
            Self::Either(is_or, sides) => {
                let [first, second] = sides.each_ref().map(|side| side.outcomes(bounds));
                match is_or {
                    true => first.not().and(second.not()).not(),
                    false => first.and(second),
                }
            }
            Self::Constant(slot, comparison, Constant::Number(number, kind)) => {
                let constant = Interval::around([number.value]);
                of_one_kind(*comparison, bounds(*slot), Some((constant, *kind)))
            }
            Self::Columns(left, comparison, right) => {
                of_one_kind(*comparison, bounds(*left), bounds(*right))
            }
            Self::Computed(Operand::Computed(Arithmetic::Binary(op, left, right), slots)) => {
                let operand = |place: usize| {
                    bounds(slots[place]).map_or(Interval::ANYTHING, |(range, _)| range)
                };
                Comparison::of(*op).map_or(Outcomes::ANY, |comparison| {
                    Outcomes::of_comparison(
                        comparison,
                        range(left, &operand),
                        range(right, &operand),
                    )
                })
            }
            _ => Outcomes::ANY,
        }
    }
}

impl Comparison {
    fn is_inequality(self) -> bool {
        !self.needs_order() && self.holds(Some(Less)) == Some(true)
    }
}

impl Outcomes {
    const ANY: Self = Self {
        may_hold: true,
        may_fail: true,
    };

    /// Where two floats are equal, the exact values may stand in any order.
    fn of_comparison(comparison: Comparison, left: Interval, right: Interval) -> Self {
        let orders: &[_] = if !left.has_values() || !right.has_values() {
            &[]
        } else if left.high < right.low {
            &[Less]
        } else if left.low > right.high {
            &[Greater]
        } else {
            &[Less, Equal, Greater]
        };
        let may_be = |holds| {
            orders
                .iter()
                .any(|&order| comparison.holds(Some(order)) == Some(holds))
        };
        Self {
            may_hold: may_be(true),
            may_fail: may_be(false),
        }
    }

    fn not(self) -> Self {
        Self {
            may_hold: self.may_fail,
            may_fail: self.may_hold,
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            may_hold: self.may_hold && other.may_hold,
            may_fail: self.may_fail || other.may_fail,
        }
    }
}

/// Holds the nearest float of each value that it can have.
fn range(arithmetic: &Arithmetic, operand: &impl Fn(usize) -> Interval) -> Interval {
    match arithmetic {
        Arithmetic::Constant(value, _) => Interval::around([value.float()]),
        Arithmetic::Operand(place, _) => operand(*place),
        Arithmetic::Unary(op, only) => range(only, operand).unary(*op),
        Arithmetic::Binary(op, left, right) => {
            let left = range(left, operand);
            let right = range(right, operand);
            match op {
                Binary::Add | Binary::Subtract => {
                    outward(outward(left).binary(*op, outward(right)))
                }
                _ => left.binary(*op, right),
            }
        }
    }
}

/// A sum is exact on values that lie between floats.
fn outward(mut range: Interval) -> Interval {
    if range.has_values() {
        range.low = (range.low - TIME_ROUNDING).next_down();
        range.high = (range.high + TIME_ROUNDING).next_up();
    }
    range
}
