//! The terms and outputs of a query, and the Map operator on pairs of boxes.
//!
//! A *term* is a largest part of an objective that reads one table only: `2*l.days + r.days` has
//! the terms `2*l.days` and `r.days`. Terms are worked out once for a row, and only the rest for
//! each pair. Nothing is reordered, so the results are those of the formulas as written.

use skyproof_core::expr::{Binary, Formula, Interval, Unary};
use skyproof_core::{Direction, JoinQuery, Objective};

use crate::keyed::Keyed;
use crate::rows::Rows;
use crate::{LEFT, RIGHT, SIDES};

/// Adding it changes no value, not even a zero's sign.
const NOTHING: Formula = Formula::Constant(-0.0);

pub(crate) struct Mapping {
    /// For each side at least one, over that side's own columns.
    pub terms: [Vec<Formula>; 2],
    /// The objectives, over the left terms followed by the right ones. Each term occurs once.
    pub outputs: Vec<Objective>,
    /// Output `i` is left term `i` plus right term `i`.
    pub additive: bool,
    /// No objective reads both tables.
    pub one_sided: bool,
    /// For each term.
    pub roles: [Vec<Role>; 2],
    /// How many of the last terms of each side are [`Role::Watched`].
    watched: [usize; 2],
    /// For each output, whether its terms only come near their true values. Empty if none does.
    pub is_rounded: Vec<bool>,
}

/// What a term is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Output(u32),
    /// Its output is compared in both directions, so only equal ones can dominate each other.
    Group,
    /// It is in no output, but a goal asks for its bounds.
    Watched,
}

impl Mapping {
    pub(crate) fn new(query: &JoinQuery, keyed: &Keyed) -> Self {
        Self::for_goal(query, keyed, [&[], &[]], &[])
    }

    /// See [`PairSearch::new`](crate::PairSearch::new).
    pub(crate) fn for_goal(
        query: &JoinQuery,
        keyed: &Keyed,
        watched: [&[usize]; 2],
        is_rounded: &[bool],
    ) -> Self {
        let has_rounding = is_rounded.contains(&true);
        let is_plain = !has_rounding && watched.iter().all(|columns| columns.is_empty());
        let left_columns = keyed.tables[LEFT].columns();
        let side_of = |formula: &Formula| match &formula.columns()[..] {
            [first, ..] if *first >= left_columns => Some(RIGHT),
            [.., last] if *last >= left_columns => None,
            _ => Some(LEFT),
        };
        let formulas = || query.objectives.iter().map(|objective| &objective.formula);
        let sums: Option<Vec<_>> = formulas()
            .map(|formula| addends(formula, &side_of).filter(|_| is_plain))
            .collect();

        // Until all are known, term `i` of a side is column `2 * i + side`.
        let mut terms = [Vec::new(), Vec::new()];
        let mut term = |side: usize, formula: &Formula| {
            terms[side].push(renumbered(formula, &|column| column - side * left_columns));
            Formula::Column(2 * (terms[side].len() - 1) + side)
        };
        let outputs: Vec<_> = match &sums {
            Some(sums) => sums
                .iter()
                .map(|[l, r]| Formula::binary(Binary::Add, term(LEFT, l), term(RIGHT, r)))
                .collect(),
            None => formulas()
                .map(|formula| over_terms(formula, &side_of, &mut term))
                .collect(),
        };
        for terms in terms.iter_mut().filter(|terms| terms.is_empty()) {
            terms.push(NOTHING);
        }
        for (terms, columns) in terms.iter_mut().zip(watched) {
            terms.extend(columns.iter().copied().map(Formula::Column));
        }

        let mut objectives = query.objectives.clone();
        for (objective, output) in objectives.iter_mut().zip(&outputs) {
            objective.formula = renumbered(output, &|column| {
                column / 2 + column % 2 * terms[LEFT].len()
            });
        }
        let one_sided = formulas().all(|formula| side_of(formula).is_some());
        Self {
            roles: roles(query, &outputs, &terms),
            watched: watched.map(<[usize]>::len),
            is_rounded: match has_rounding {
                true => is_rounded.into(),
                false => Vec::new(),
            },
            terms,
            outputs: objectives,
            additive: sums.is_some(),
            one_sided,
        }
    }

    pub(crate) fn dims(&self) -> usize {
        self.outputs.len()
    }

    /// Where a side's terms stand among those of both.
    pub(crate) fn terms_of(&self, side: usize) -> std::ops::Range<usize> {
        let start = side * self.terms[LEFT].len();
        start..start + self.terms[side].len()
    }

    /// The part of a box that a goal asks for.
    #[inline]
    pub(crate) fn watched<'b>(&self, bounds: &'b [Interval]) -> [&'b [Interval]; 2] {
        SIDES.map(|side| {
            let end = self.terms_of(side).end;
            &bounds[end - self.watched[side]..end]
        })
    }

    /// Room for a box over the terms of both sides.
    pub(crate) fn empty_bounds(&self) -> Vec<Interval> {
        vec![Interval::EMPTY; self.terms_of(RIGHT).end]
    }

    pub(crate) fn empty_rows(&self) -> [Rows; 2] {
        SIDES.map(|side| Rows::new(self.terms[side].len()))
    }

    pub(crate) fn load_key(&self, keyed: &Keyed, key: usize, rows: &mut [Rows; 2]) {
        for side in SIDES {
            keyed.tables[side].prefetch(key);
            rows[side].load(
                &keyed.tables[side],
                &self.terms[side],
                keyed.tables[side].rows_of(key),
            );
        }
    }

    /// The box over the terms of both sides that holds `rows`.
    pub(crate) fn bound(&self, rows: &[Rows; 2], bounds: &mut [Interval]) {
        for side in SIDES {
            rows[side].bound(rows[side].all(), &mut bounds[self.terms_of(side)]);
        }
    }

    /// A point that is at least as good as every pair from a box over the terms of both sides.
    #[inline]
    pub(crate) fn best_corner(&self, bounds: &[Interval], corner: &mut [i64]) {
        for (dim, rank) in corner.iter_mut().enumerate() {
            *rank = self.ranks(dim, bounds).0;
        }
    }

    /// A point that no pair from the box is worse than.
    #[inline]
    pub(crate) fn worst_corner(&self, bounds: &[Interval], corner: &mut [i64]) {
        for (dim, rank) in corner.iter_mut().enumerate() {
            *rank = self.ranks(dim, bounds).1;
        }
    }

    /// If the outputs are sums and the box of `side` is finite, the terms of a row that no row in
    /// that box beats.
    pub(crate) fn ideal_row(&self, side: usize, bounds: &[Interval], terms: &mut Vec<f64>) -> bool {
        let bounds = &bounds[self.terms_of(side)];
        let best = |(bound, output): (&Interval, &Objective)| match output.direction {
            Direction::Min => bound.low,
            Direction::Max => bound.high,
        };
        terms.clear();
        terms.extend(bounds.iter().zip(&self.outputs).map(best));
        self.additive && bounds.iter().all(|bound| bound.is_finite())
    }

    /// The best and the worst rank of one output in a box.
    #[inline(always)]
    pub(crate) fn ranks(&self, dim: usize, bounds: &[Interval]) -> (i64, i64) {
        let output = &self.outputs[dim];
        let values = match self.additive {
            true if bounds[dim].is_finite() && bounds[self.dims() + dim].is_finite() => {
                let left = bounds[dim];
                let right = bounds[self.dims() + dim];
                Interval::new(left.low + right.low, left.high + right.high)
            }
            true => bounds[dim].binary(Binary::Add, bounds[self.dims() + dim]),
            false if self.is_rounded.get(dim) == Some(&true) => {
                widened(of_rounded(&output.formula, bounds))
            }
            false => output.formula.of_intervals(bounds),
        };
        let low = output.rank(values.low);
        let high = output.rank(values.high);
        let missing = output.rank(f64::NAN);
        let (best, worst) = if output.direction == Direction::Min {
            (low, high)
        } else {
            (high, low)
        };
        match (values.has_values(), values.maybe_missing) {
            (true, false) => (best, worst),
            (true, true) => (best.min(missing), worst.max(missing)),
            (false, _) => (missing, missing),
        }
    }
}

/// In `outputs`, term `i` of a side is column `2 * i + side`.
fn roles(query: &JoinQuery, outputs: &[Formula], terms: &[Vec<Formula>; 2]) -> [Vec<Role>; 2] {
    let mut roles = SIDES.map(|side| vec![Role::Watched; terms[side].len()]);
    for ((own, output), dim) in query.objectives.iter().zip(outputs).zip(0..) {
        let is_opposite =
            |other: &Objective| other.direction != own.direction && other.formula == own.formula;
        let role = match query.objectives.iter().any(is_opposite) {
            true => Role::Group,
            false => Role::Output(dim),
        };
        for column in output.columns() {
            roles[column % 2][column / 2] = role;
        }
    }
    roles
}

/// Holds the results of the true values, of which the columns have the nearest floats.
fn of_rounded(formula: &Formula, bounds: &[Interval]) -> Interval {
    match formula {
        Formula::Column(column) => widened(bounds[*column]),
        Formula::Unary(op, operand) => of_rounded(operand, bounds).unary(*op),
        Formula::Binary(op, first, second) => {
            of_rounded(first, bounds).binary(*op, of_rounded(second, bounds))
        }
        _ => formula.of_intervals(bounds),
    }
}

fn widened(mut range: Interval) -> Interval {
    if range.has_values() {
        range.low = range.low.next_down();
        range.high = range.high.next_up();
    }
    range
}

/// A left and a right term whose sum is exactly `formula`.
fn addends(formula: &Formula, side_of: &dyn Fn(&Formula) -> Option<usize>) -> Option<[Formula; 2]> {
    let mut terms = [NOTHING, NOTHING];
    match (side_of(formula), formula) {
        (Some(side), _) => terms[side] = formula.clone(),
        (None, Formula::Binary(op @ (Binary::Add | Binary::Subtract), first, second)) => {
            let second = (**second).clone();
            let side = side_of(&second)?;
            terms[side_of(first)?] = (**first).clone();
            terms[side] = if *op == Binary::Add {
                second
            } else {
                Formula::unary(Unary::Negate, second)
            };
        }
        _ => return None,
    }
    Some(terms)
}

fn over_terms(
    formula: &Formula,
    side_of: &dyn Fn(&Formula) -> Option<usize>,
    term: &mut dyn FnMut(usize, &Formula) -> Formula,
) -> Formula {
    match (side_of(formula), formula) {
        (_, Formula::Constant(_)) => formula.clone(),
        (Some(side), _) => term(side, formula),
        // As a power, a square keeps its sign in bounds.
        (None, Formula::Binary(Binary::Multiply, first, second)) if first == second => {
            Formula::binary(
                Binary::Power,
                over_terms(first, side_of, term),
                Formula::Constant(2.0),
            )
        }
        _ => with_operands(formula, &mut |operand| over_terms(operand, side_of, term)),
    }
}

fn renumbered(formula: &Formula, number: &dyn Fn(usize) -> usize) -> Formula {
    match formula {
        Formula::Column(column) => Formula::Column(number(*column)),
        _ => with_operands(formula, &mut |operand| renumbered(operand, number)),
    }
}

fn with_operands(formula: &Formula, change: &mut dyn FnMut(&Formula) -> Formula) -> Formula {
    match formula {
        Formula::Unary(op, operand) => Formula::unary(*op, change(operand)),
        Formula::Binary(op, first, second) => Formula::binary(*op, change(first), change(second)),
        leaf => leaf.clone(),
    }
}
