//! A floor under the mean cost of some rows, from the range and the mean of each measure.
//!
//! The formula is split into terms that are added. The mean of a convex term is at least its value
//! at the mean (Jensen's inequality). That of a concave term in one measure is at least the chord
//! between the ends of the range. Any other term is bounded by its interval. The floor is then
//! lowered by all that rounding could have done, in the rows, in the stored means and here.

use skyproof_core::expr::{Binary, Formula, Interval, Scratch, Unary};
use skyproof_core::{Aggregation, Direction};

use super::curvature::{Analysis, Tolerance, analyse, magnitude};
use super::summary::{Cells, GROUP_TOLERANCE, Group, Summary};
use crate::bound::{Goal, Unread};
use crate::totals::Total;

struct Term {
    formula: Formula,
    only_measure: Option<usize>,
}

pub(super) struct Floor<'q> {
    pub(super) goal: Goal<'q>,
    cost: Formula,
    terms: Vec<Term>,
}

/// What holds for every summary within one box.
#[derive(Clone)]
pub(super) struct BoundPlan {
    costs: Interval,
    terms: Vec<Analysis>,
    slack: f64,
    /// No term is left to its interval, so a smaller box has no better plan.
    pub(super) is_curved: bool,
}

impl BoundPlan {
    /// Whether a curved plan needs the ends of the ranges.
    pub(super) fn has_chords(&self) -> bool {
        self.terms.iter().any(|term| !term.shape.convex)
    }
}

/// Formulas whose real sum is `formula`.
fn terms(formula: &Formula) -> Vec<Formula> {
    let each = |inner: &Formula, wrap: &dyn Fn(Formula) -> Formula| {
        Vec::from_iter(terms(inner).into_iter().map(wrap))
    };
    let negated = |inner: &Formula| each(inner, &|term| Formula::unary(Unary::Negate, term));
    match formula {
        Formula::Unary(Unary::Negate, operand) => negated(operand),
        Formula::Binary(op, left, right) => match (op, &**left, &**right) {
            (Binary::Add, ..) => [terms(left), terms(right)].concat(),
            (Binary::Subtract, ..) => [terms(left), negated(right)].concat(),
            (Binary::Multiply | Binary::Divide, inner, factor @ Formula::Constant(_))
            | (Binary::Multiply, factor @ Formula::Constant(_), inner) => each(inner, &|term| {
                Formula::Binary(*op, term.into(), factor.clone().into())
            }),
            _ => vec![formula.clone()],
        },
        _ => vec![formula.clone()],
    }
}

impl<'q> Floor<'q> {
    pub(super) fn new(goal: Goal<'q>) -> Self {
        let formula = goal.objective.formula.clone();
        let cost = if goal.objective.direction == Direction::Min {
            formula
        } else {
            Formula::unary(Unary::Negate, formula)
        };
        let term = |formula: Formula| Term {
            only_measure: <[usize; 1]>::try_from(formula.columns())
                .ok()
                .map(|[measure]| measure),
            formula,
        };
        Self {
            goal,
            terms: terms(&cost).into_iter().map(term).collect(),
            cost,
        }
    }

    /// A rank that the group's aggregate cannot beat. `summary` is set to the group.
    pub(super) fn of_group(&self, group: &Group, summary: &Summary) -> i64 {
        if let Some(aggregate) = group.exact(&self.goal) {
            return self.goal.objective.rank(aggregate);
        }
        let plan = self.plan(&summary.ranges, GROUP_TOLERANCE);
        let unread = self.unread(summary, plan.as_ref());
        self.goal.bound(&Total::default(), unread)
    }

    /// As [`Self::of_group`], by a plan for a box that holds the group.
    pub(super) fn of_group_by(&self, plan: &BoundPlan, group: &Group, summary: &Summary) -> i64 {
        match group.exact(&self.goal) {
            Some(aggregate) => self.goal.objective.rank(aggregate),
            None => self
                .goal
                .bound(&Total::default(), self.unread(summary, Some(plan))),
        }
    }

    /// Whether the aggregate follows from the mean cost.
    pub(super) fn adds(&self) -> bool {
        matches!(self.goal.aggregation, Aggregation::Sum | Aggregation::Avg)
    }

    /// `tolerance` covers the error of the means that the plan will be used with.
    pub(super) fn plan(&self, ranges: &[Interval], tolerance: Tolerance) -> Option<BoundPlan> {
        if !self.goal.uses_means() {
            return None;
        }
        let terms: Vec<Analysis> = self
            .terms
            .iter()
            .map(|term| analyse(&term.formula, ranges, tolerance))
            .collect::<Option<_>>()?;
        let whole = if let [only] = terms[..] {
            only
        } else {
            analyse(&self.cost, ranges, tolerance)?
        };
        let own_rounding = (terms.len() + 8) as f64 * f64::EPSILON;
        let slack = terms
            .iter()
            .map(|term| 2.0 * term.error + own_rounding * magnitude(term.range))
            .sum::<f64>();
        let is_curved = (self.terms.iter().zip(&terms)).all(|(term, analysis)| {
            analysis.shape.convex || (analysis.shape.concave && term.only_measure.is_some())
        });
        Some(BoundPlan {
            costs: whole.range,
            slack: slack + whole.error,
            terms,
            is_curved,
        })
    }

    /// A plan for a box around several groups, where that bounds each about as well as its own.
    pub(super) fn common_plan(
        &self,
        ranges: &[Interval],
        tolerance: Tolerance,
    ) -> Option<BoundPlan> {
        let plan = self.plan(ranges, tolerance);
        plan.filter(|plan| plan.is_curved && self.adds())
    }

    /// Whether a common plan's slack is small beside this group's costs, as it is unless another
    /// group has outliers.
    pub(super) fn suits(&self, plan: &BoundPlan, group: &Summary) -> bool {
        plan.slack <= 1e-3 * self.cost.of_row(&group.means).abs()
    }

    /// Bounds the rows of `summary`, which lie in the box of `plan`.
    pub(super) fn unread(&self, summary: &Summary, plan: Option<&BoundPlan>) -> Unread {
        let Some(plan) = plan else {
            return self
                .goal
                .rows_within(summary.rows, self.goal.costs(&summary.ranges));
        };
        let floors = self
            .terms
            .iter()
            .zip(&plan.terms)
            .map(|(term, analysis)| term.least_mean(analysis, summary));
        // `max` also passes over the NaN that a mean beyond the range of its stored form leads to.
        let least_mean = (floors.sum::<f64>() - plan.slack).max(plan.costs.low);
        self.goal
            .rows_with_mean(summary.rows, plan.costs, least_mean)
    }

    /// As [`Self::unread`] for many cells, where it [adds](Self::adds) and `plan` is curved.
    pub(super) fn unread_in_cells(
        &self,
        cells: &Cells,
        plan: &BoundPlan,
        scratch: &mut [Scratch; 2],
    ) -> Unread {
        let rounding = (cells.sizes.len() + 4) as f64 * f64::EPSILON;
        let mut least_mean = -plan.slack;
        for (term, analysis) in self.terms.iter().zip(&plan.terms) {
            least_mean += term.least_sum(analysis, cells, scratch) / cells.rows as f64
                - rounding * magnitude(analysis.range);
        }
        self.goal
            .rows_with_mean(cells.rows, plan.costs, least_mean.max(plan.costs.low))
    }
}

impl Term {
    #[inline]
    fn least_mean(&self, analysis: &Analysis, summary: &Summary) -> f64 {
        match self.only_measure {
            _ if analysis.shape.convex => self.formula.of_row(&summary.means),
            Some(at) if analysis.shape.concave => {
                let ends = [&summary.lows, &summary.highs];
                let values = ends.map(|end| self.formula.of_row(end));
                chord(ends.map(|end| end[at]), values, summary.means[at])
            }
            _ => analysis.range.low,
        }
    }

    /// The sum of [`Self::least_mean`] over the rows of `cells`.
    fn least_sum(&self, analysis: &Analysis, cells: &Cells, scratch: &mut [Scratch; 2]) -> f64 {
        let [first, second] = scratch;
        let count = cells.sizes.len();
        let Some(measure) = self.only_measure.filter(|_| !analysis.shape.convex) else {
            let at_means = self.formula.of_rows(&cells.means, count, first);
            return weighted_sum(at_means, &cells.sizes);
        };
        let at_lows = self.formula.of_rows(&cells.lows, count, first);
        let at_highs = self.formula.of_rows(&cells.highs, count, second);
        let measures = cells.means.len() / count;
        let of_cell = |cell: usize| {
            let at = cell * measures + measure;
            let ends = [cells.lows[at], cells.highs[at]];
            cells.sizes[cell] * chord(ends, [at_lows[cell], at_highs[cell]], cells.means[at])
        };
        (0..count).map(of_cell).sum()
    }
}

/// In four lanes, so that the additions do not wait for one another.
fn weighted_sum(values: &[f64], weights: &[f64]) -> f64 {
    let (values, last_values) = values.as_chunks::<4>();
    let (weights, last_weights) = weights.as_chunks::<4>();
    let mut lanes = [0.0; 4];
    for (values, weights) in values.iter().zip(weights) {
        lanes = std::array::from_fn(|lane| lanes[lane] + values[lane] * weights[lane]);
    }
    let last = last_values.iter().zip(last_weights).map(|(x, y)| x * y);
    lanes.into_iter().chain(last).sum()
}

/// The height at `x` of the line that has these values at the two ends.
#[inline]
fn chord([low, high]: [f64; 2], [at_low, at_high]: [f64; 2], x: f64) -> f64 {
    let share = if high > low {
        (x - low) / (high - low)
    } else {
        0.0
    };
    at_low + share * (at_high - at_low)
}

#[cfg(test)]
mod tests;
