//! The box that holds a group's aggregates: its bounds in floats, widened by the
//! [`margin`](super::margin).

use skyproof_classic::float_key;
use skyproof_core::expr::Interval;
use skyproof_core::{AggregateQuery, Direction, Missing};

use super::floor::{BoundPlan, Floor};
use super::margin::{group_margin, row_margin};
use super::summary::{GROUP_TOLERANCE, Group, Summary};
use crate::queue::ranking_score;

/// Bounds that are at most this many margins apart differ by little more than their own rounding.
const NARROW_MARGINS: f64 = 1024.0;
/// A margin that is a greater share of the bounds may be due to another group's outliers.
const LARGEST_SHARED_MARGIN: f64 = 1e-9;

/// The query that ranks everything the other way round, so that its floors are ceilings.
pub(super) fn opposite_of(query: &AggregateQuery) -> AggregateQuery {
    let mut opposite = query.clone();
    for (_, objective) in &mut opposite.objectives {
        objective.direction = match objective.direction {
            Direction::Min => Direction::Max,
            Direction::Max => Direction::Min,
        };
        objective.missing = match objective.missing {
            Missing::Worst => Missing::Best,
            Missing::Best => Missing::Worst,
        };
    }
    opposite
}

/// The rank of the same value in the opposite query.
fn opposite_rank(rank: i64) -> i64 {
    match rank {
        i64::MIN => i64::MAX,
        i64::MAX => i64::MIN,
        _ => -rank,
    }
}

/// A rank that is better by at least `margin`. A missing value stays missing.
fn lowered(rank: i64, margin: f64) -> i64 {
    if margin == 0.0 || rank == i64::MIN || rank == i64::MAX {
        return rank;
    }
    float_key((ranking_score([rank]) - margin).next_down())
}

fn raised(rank: i64, margin: f64) -> i64 {
    opposite_rank(lowered(opposite_rank(rank), margin))
}

/// The ranks between which an aggregate in floats lies, and its margin.
struct Span {
    low: i64,
    high: i64,
    margin: f64,
}

/// Bounds one objective in each of some groups. Analysing its formula takes far longer than
/// bounding a group, so that is done once for them all where it loses nothing.
struct Bounder<'a> {
    floor: &'a Floor<'a>,
    ceiling: &'a Floor<'a>,
    /// The plans of the floor and of the ceiling, and the margin of a row.
    shared: Option<([BoundPlan; 2], f64)>,
}

impl<'a> Bounder<'a> {
    /// `ranges` hold all of the groups.
    fn new(floor: &'a Floor, ceiling: &'a Floor, ranges: &[Interval]) -> Self {
        let plan = |side: &Floor| side.common_plan(ranges, GROUP_TOLERANCE);
        let plans = plan(floor).zip(plan(ceiling)).map(Into::into);
        Self {
            floor,
            ceiling,
            shared: plans.zip(row_margin(&floor.goal, ranges)),
        }
    }

    /// `None` if the aggregate may be anything. `summary` is set to the group.
    fn span(&self, group: &Group, summary: &Summary) -> Option<Span> {
        self.shared_span(group, summary).or_else(|| {
            let goal = &self.floor.goal;
            Some(Span {
                margin: group_margin(goal, row_margin(goal, &summary.ranges)?, summary.rows),
                low: self.floor.of_group(group, summary),
                high: opposite_rank(self.ceiling.of_group(group, summary)),
            })
        })
    }

    fn shared_span(&self, group: &Group, summary: &Summary) -> Option<Span> {
        let ([of_floor, of_ceiling], row_margin) = self.shared.as_ref()?;
        let margin = group_margin(&self.floor.goal, *row_margin, summary.rows);
        let low = self.floor.of_group_by(of_floor, group, summary);
        let high = opposite_rank(self.ceiling.of_group_by(of_ceiling, group, summary));
        let size = ranking_score([low]).abs().max(ranking_score([high]).abs());
        (margin <= LARGEST_SHARED_MARGIN * size).then_some(Span { low, high, margin })
    }
}

/// A group, and the corners of its box as ranks.
pub(super) struct Contender<'a> {
    pub(super) group: &'a Group<'a>,
    /// The best corner, and then the worst.
    corners: Box<[i64]>,
    /// One for each objective while the group is worth reading, and otherwise none.
    margins: Box<[f64]>,
}

impl<'a> Contender<'a> {
    /// One for each of `groups`, from their records.
    pub(super) fn all(groups: &'a [Group], floors: &[Floor], ceilings: &[Floor]) -> Vec<Self> {
        let ranges = Group::ranges_of(groups.iter());
        let sides = floors.iter().zip(ceilings);
        let bounders = sides.map(|(floor, ceiling)| Bounder::new(floor, ceiling, &ranges));
        let bounders = Vec::from_iter(bounders);
        let mut summary = Summary::default();
        let mut margins = Vec::new();
        let contender = |group| {
            summary.set_to_group(group);
            Self::new(group, &summary, &bounders, &mut margins)
        };
        groups.iter().map(contender).collect()
    }

    fn new(
        group: &'a Group,
        summary: &Summary,
        bounders: &[Bounder],
        margins: &mut Vec<f64>,
    ) -> Self {
        let dims = bounders.len();
        let mut corners = vec![i64::MAX; 2 * dims];
        corners[..dims].fill(i64::MIN);
        let mut is_wide = false;
        margins.clear();
        for (at, bounder) in bounders.iter().enumerate() {
            let Some(Span { low, high, margin }) = bounder.span(group, summary) else {
                continue;
            };
            let width = ranking_score([high]) - ranking_score([low]);
            is_wide |= width > NARROW_MARGINS * margin;
            corners[at] = lowered(low, margin);
            corners[dims + at] = raised(high, margin);
            margins.push(margin);
        }
        // An aggregate that may be anything keeps its group, whatever the others turn out to be.
        if !is_wide || margins.len() < dims {
            margins.clear();
        }
        Self {
            group,
            corners: corners.into(),
            margins: margins[..].into(),
        }
    }

    pub(super) fn best(&self) -> &[i64] {
        &self.corners[..self.corners.len() / 2]
    }

    pub(super) fn worst(&self) -> &[i64] {
        &self.corners[self.corners.len() / 2..]
    }

    /// Whether the group is worth reading.
    pub(super) fn is_open(&self) -> bool {
        !self.margins.is_empty()
    }

    /// Takes in ranks that its aggregates in floats cannot beat.
    pub(super) fn tighten(&mut self, bounds: &[i64]) {
        for ((best, &bound), &margin) in self.corners.iter_mut().zip(bounds).zip(&self.margins) {
            *best = lowered(bound, margin).max(*best);
        }
    }

    /// Takes in the ranks of its aggregates in floats.
    pub(super) fn settle(&mut self, ranks: &[i64]) {
        let margins = std::mem::take(&mut self.margins);
        for (at, (&rank, margin)) in ranks.iter().zip(margins).enumerate() {
            self.corners[at] = lowered(rank, margin);
            self.corners[ranks.len() + at] = raised(rank, margin);
        }
    }
}
