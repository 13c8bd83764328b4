//! The pairs of a join that can be in the answer.

use skyproof_classic::float_key;
use skyproof_core::{Env, Pair, Relation};
use skyproof_table::{Error, Number, Result, setting, words};

use super::pairs::Pairs;
use crate::choose::{self, Candidates, Chosen, Criteria};
use crate::points::{Points, check_rows};
use crate::query::Query;
use crate::row_set::RowSet;
use crate::run::Run;

pub(super) struct Shortlist {
    pub pairs: Vec<Pair>,
    groups: Vec<u32>,
    points: Points,
    /// The pair that `why` names.
    pub target: Option<Pair>,
    /// How many of its dominators were dropped for their depth.
    pub dropped: u64,
}

impl Shortlist {
    /// Of these pairs, without those that the query leaves out.
    pub(super) fn of(all: &mut Pairs<'_>, mut pairs: Vec<Pair>) -> Result<Self> {
        pairs.sort_unstable();
        let mut list = Self {
            pairs: Vec::new(),
            groups: Vec::new(),
            points: Points::new(all.input.objectives.len()),
            target: None,
            dropped: 0,
        };
        for pair in pairs {
            if all.work_out(pair)? {
                list.push(pair, all)?;
            }
        }
        Ok(list)
    }

    /// It was the latest that `all` worked out.
    #[inline]
    pub(super) fn push(&mut self, pair: Pair, all: &mut Pairs<'_>) -> Result<()> {
        self.pairs.push(pair);
        self.groups.push(all.group()?);
        for &number in &all.point {
            self.points.push_oriented(number);
        }
        Ok(())
    }

    pub(super) fn relation(&self) -> Relation {
        self.points.clone().into_relation(self.groups.clone())
    }

    pub(super) fn target_place(&self) -> Option<u64> {
        let place = self.pairs.binary_search(&self.target?).ok()?;
        Some(place as u64)
    }

    /// Keeps those at these places, in that order.
    pub(super) fn rearrange(&mut self, places: &[usize]) {
        self.pairs = places.iter().map(|&place| self.pairs[place]).collect();
        self.groups = places.iter().map(|&place| self.groups[place]).collect();
        self.points = self.points.select(places);
    }

    /// Into the order of the left rows, and then of the right.
    pub(super) fn sort(&mut self) {
        let mut places = Vec::from_iter(0..self.pairs.len());
        places.sort_by_key(|&place| self.pairs[place]);
        self.rearrange(&places);
    }

    /// Points for a frontier, end to end, that are nowhere better than the pairs at some places.
    pub(super) fn ranks(&self, places: impl Iterator<Item = usize>, all: &Pairs<'_>) -> Vec<i64> {
        let mut ranks = Vec::new();
        for place in places {
            let columns = 0..self.points.width;
            ranks.extend(columns.map(|column| worst_rank(self.points.number(place, column))));
            ranks.extend(all.diff_ranks(self.pairs[place]));
        }
        ranks
    }

    pub(super) fn choose(
        &self,
        run: &mut Run,
        query: &Query,
        criteria: &Criteria,
    ) -> Result<Chosen> {
        let points = self.relation();
        let find_values = |rows: &RowSet| Ok(self.points.part(rows));
        let find_skyline = |run: &mut Run, _: &RowSet| choose::skyline(run, &points);
        let mut candidates = Candidates::new("pair", &points, criteria);
        candidates.find_values = Some(&find_values);
        if query.choice.mark && query.choice.beyond_skyline().is_none() {
            candidates.find_skyline = Some(&find_skyline);
        }
        candidates.target = self.target_place();
        candidates.pruned_dominators = self.dropped;
        choose::choose(run, query, &candidates)
    }

    /// For a choice that measures differences: `all` has scaled some sums, which kept their order.
    pub(super) fn unscale(&mut self, all: &Pairs<'_>) {
        let numbers = self.pairs.iter().flat_map(|&pair| all.numbers(pair));
        let preferences = Vec::from_iter(all.terms.compared.iter().map(|own| own.preference));
        self.points = Points::of(&preferences, numbers);
    }
}

/// As the join algorithms rank a number that is turned so that smaller is better. One that lies
/// between two floats takes the worse of them.
#[inline]
fn worst_rank(number: Number) -> i64 {
    match (number.value.is_finite(), number.remainder.signum()) {
        (true, 1) => float_key(number.value) + 1,
        (false, 1) => i64::MAX,
        (false, -1) => i64::MIN,
        _ => float_key(number.value),
    }
}

/// Refuses so many pairs, of so many terms, if they do not fit.
pub(super) fn check_room(pairs: u64, terms: usize, env: &Env) -> Result<()> {
    // The next batch may double the list, and ranking it takes a few copies.
    let pair_bytes = 2 * (40 * terms as u64 + 100);
    if env
        .memory
        .is_some_and(|memory| pairs.saturating_mul(pair_bytes) > memory)
    {
        let remedy = words![
            "ask for fewer with ",
            setting("levels").to("N"),
            ", ",
            setting("top"),
            " or ",
            setting("where")
        ];
        let error = Error::query("the answer needs more pairs than this machine's memory holds");
        return Err(error.with_remedy(remedy));
    }
    check_rows(pairs)
}
