//! Answers a query on an [`Index`].
//!
//! 1. Bound every group from its own record. If that settles every aggregate, no more is read.
//! 2. Read the few best groups, to have something to prune with.
//! 3. Bound the groups that are left again, from their cells, in one sweep over those.
//! 4. Read the rest best first, giving out results as they become certain. That takes a seek for
//!    each group, so if it has cost a twentieth of a scan and finishing this way could cost more
//!    than the scan, sweep the rest in stored order.
//! 5. Where that meets a large skyline, leave the tests to one vector skyline at the end.
//!
//! A sweep seeks only over long gaps, so a query never reads for much longer than a scan would. Its
//! memory follows the groups, and has no budget.

use std::cmp::Ordering;
use std::ops::Range;

use skyproof_classic::Window;
use skyproof_core::{
    Aggregate, AggregateQuery, Counter, DOMINANCE_TESTS, Env, GroupRow, Prepared, Result, Sink,
};
use skyproof_vector::Solver;

use super::Index;
use super::cells::bound_by_cells;
use super::floor::Floor;
use super::reading::{SEEDS, TRIAL_DIVISOR, gap, read_cost, seek_bytes};
use super::summary::{Group, Summary};
use crate::bound::Goal;
use crate::queue::ranking_score;
use crate::totals::{Totals, ranks};
use crate::tuples::TupleReader;
use crate::winners::Aggregated;

/// A sweep tests a group against at most so many others, or one for each of its rows. More tests
/// would cost more than the reading that they may save.
const MOST_TESTS: u64 = 256;

impl Prepared<Aggregate> for Index {
    fn answer(
        &self,
        query: &AggregateQuery,
        env: &mut Env,
        out: &mut Sink<GroupRow>,
    ) -> Result<()> {
        let goals = Goal::all(query);
        let records = self.groups.read_numbers(&env.disk)?;
        let groups = self.groups_in(&records)?;
        let reader = TupleReader::new(&self.tuples, self.measures, env);
        if groups
            .iter()
            .all(|group| goals.iter().all(|goal| group.exact(goal).is_some()))
        {
            let mut aggregated = Aggregated::default();
            for group in &groups {
                aggregated.push(group.id, goals.iter().filter_map(|goal| group.exact(goal)));
            }
            return aggregated.emit_skyline(query, env, out);
        }

        let found = Window::new(goals.len());
        let tests = env.meter.counter(DOMINANCE_TESTS);
        let floors = Vec::from_iter(goals.into_iter().map(Floor::new));
        let mut search = SieveSearch {
            index: self,
            query,
            floors,
            reader,
            found,
            rows: Vec::new(),
            untested: Vec::new(),
            tests,
            seek: seek_bytes(env),
            spent: 0,
        };
        let mut summary = Summary::default();
        let mut candidates = Vec::with_capacity(groups.len());
        for group in &groups {
            env.disk.cancellation().check();
            candidates.push(search.candidate(group, &mut summary));
        }
        search.read_seeds(&mut candidates)?;
        search.tighten_by_cells(&mut candidates, env)?;
        search.read_best_first(&mut candidates, out)?;
        search.sweep(candidates)?;
        search.finish(env, out)
    }
}

/// A point in objective space, in the order that puts it before all that it dominates.
#[derive(PartialEq, PartialOrd)]
struct ScoredPoint {
    score: f64,
    point: Vec<i64>,
}

impl ScoredPoint {
    fn new(point: Vec<i64>) -> Self {
        Self {
            score: ranking_score(point.iter().copied()),
            point,
        }
    }
}

struct Candidate<'g> {
    group: &'g Group<'g>,
    bound: ScoredPoint,
}

fn sort_best_last(candidates: &mut [Candidate]) {
    candidates.sort_by(|a, b| b.bound.partial_cmp(&a.bound).unwrap_or(Ordering::Equal));
}

struct SieveSearch<'a> {
    index: &'a Index,
    query: &'a AggregateQuery,
    floors: Vec<Floor<'a>>,
    reader: TupleReader<'a>,
    /// The skyline of the groups that have been read, tagged with places in `rows`.
    found: Window<i64, usize>,
    /// `None` once given out.
    rows: Vec<Option<(ScoredPoint, GroupRow)>>,
    /// Groups that were read while `found` was too large to test them against.
    untested: Vec<GroupRow>,
    tests: Counter,
    seek: u64,
    /// What reading groups one by one has cost, in bytes.
    spent: u64,
}

impl SieveSearch<'_> {
    fn candidate<'g>(&self, group: &'g Group, summary: &mut Summary) -> Candidate<'g> {
        summary.set_to_group(group);
        let bound = |floor: &Floor| floor.of_group(group, summary);
        Candidate {
            group,
            bound: ScoredPoint::new(self.floors.iter().map(bound).collect()),
        }
    }

    fn is_dominated(&mut self, candidate: &Candidate) -> bool {
        self.found
            .dominates(&candidate.bound.point, &mut self.tests)
    }

    fn cost(&self, rows: &Range<u64>) -> u64 {
        read_cost(&self.index.tuples, rows, self.seek)
    }

    fn scan_cost(&self) -> u64 {
        self.cost(&(0..self.index.rows()))
    }

    /// Aggregates a group that the reader's scan has yet to pass.
    fn aggregates(&mut self, group: &Group) -> Result<Vec<f64>> {
        let mut totals = Totals::new(self.query);
        self.reader
            .aggregate(group.rows.clone(), self.query, &mut totals)?;
        Ok(totals.values(self.query))
    }

    fn read(&mut self, group: &Group) -> Result<()> {
        let aggregates = self.aggregates(group)?;
        let point = ranks(self.query, &aggregates);
        if self.found.admits(&point, &mut self.tests, |_| ()) {
            self.found.push(&point, self.rows.len());
            self.rows.push(Some((
                ScoredPoint::new(point),
                GroupRow::new(group.id, &aggregates),
            )));
        }
        Ok(())
    }

    fn seek_and_read(&mut self, group: &Group) -> Result<()> {
        self.spent += self.cost(&group.rows);
        self.reader.seek(group.rows.clone());
        self.read(group)
    }

    fn read_seeds(&mut self, candidates: &mut Vec<Candidate>) -> Result<()> {
        sort_best_last(candidates);
        for best in candidates
            .split_off(candidates.len().saturating_sub(SEEDS))
            .into_iter()
            .rev()
        {
            if self.spent > self.scan_cost() / TRIAL_DIVISOR {
                candidates.push(best);
            } else if !self.is_dominated(&best) {
                self.seek_and_read(best.group)?;
            }
        }
        Ok(())
    }

    /// Drops the dominated candidates, and puts the others in stored order.
    fn prune_for_sweep(&mut self, candidates: &mut Vec<Candidate>) {
        candidates.retain(|candidate| !self.is_dominated(candidate));
        candidates.sort_by_key(|candidate| candidate.group.rows.start);
    }

    fn tighten_by_cells(&mut self, candidates: &mut Vec<Candidate>, env: &Env) -> Result<()> {
        self.prune_for_sweep(candidates);
        let groups = Vec::from_iter(candidates.iter().map(|candidate| candidate.group));
        bound_by_cells(
            self.index,
            &self.floors,
            &groups,
            usize::MAX,
            env,
            |at, bounds| {
                let old = candidates[at].bound.point.iter();
                let point = old.zip(bounds).map(|(&old, &new)| old.max(new));
                candidates[at].bound = ScoredPoint::new(point.collect());
            },
        )
    }

    /// Leaves in `candidates` those that are better read by a sweep.
    fn read_best_first(
        &mut self,
        candidates: &mut Vec<Candidate>,
        out: &mut Sink<GroupRow>,
    ) -> Result<()> {
        sort_best_last(candidates);
        let mut on_trial = true;
        while let Some(best) = candidates.pop() {
            if self.is_dominated(&best) {
                continue;
            }
            self.emit_better_than(Some(&best.bound), out);
            if on_trial && self.spent > self.scan_cost() / TRIAL_DIVISOR {
                candidates.retain(|candidate| !self.is_dominated(candidate));
                let rest: u64 = candidates
                    .iter()
                    .chain([&best])
                    .map(|candidate| self.cost(&candidate.group.rows))
                    .sum();
                if rest > self.scan_cost() {
                    candidates.push(best);
                    break;
                }
                on_trial = false;
            }
            self.seek_and_read(best.group)?;
        }
        Ok(())
    }

    fn sweep(&mut self, mut candidates: Vec<Candidate>) -> Result<()> {
        self.prune_for_sweep(&mut candidates);
        let tuples = &self.index.tuples;
        let seek = self.seek;
        for run in candidates.chunk_by(|a, b| gap(tuples, &a.group.rows, &b.group.rows) <= seek) {
            self.reader
                .seek(run[0].group.rows.start..run[run.len() - 1].group.rows.end);
            for candidate in run {
                let group = candidate.group;
                if self.found.len() as u64 > group.size().max(MOST_TESTS) {
                    let aggregates = self.aggregates(group)?;
                    self.untested.push(GroupRow::new(group.id, &aggregates));
                } else if !self.is_dominated(candidate) {
                    self.read(group)?;
                }
            }
        }
        Ok(())
    }

    /// Gives out the rest of the skyline.
    fn finish(mut self, env: &Env, out: &mut Sink<GroupRow>) -> Result<()> {
        if self.untested.is_empty() {
            self.emit_better_than(None, out);
            return Ok(());
        }
        let mut points = Vec::new();
        let mut rows = Vec::new();
        for (place, &at) in self.found.tags().iter().enumerate() {
            points.extend_from_slice(self.found.point(place));
            rows.push(self.rows[at].take().map(|(_, row)| row));
        }
        for row in self.untested {
            points.extend(ranks(self.query, &Vec::from_iter(row.aggregates())));
            rows.push(Some(row));
        }
        let solver = Solver::of(env)?;
        let winners = solver.skyline(&points, self.floors.len());
        solver.report(&env.meter);
        for row in winners
            .into_iter()
            .filter_map(|at| rows[at as usize].take())
        {
            out.emit(row);
        }
        Ok(())
    }

    /// Gives out the found groups that come before the best bound that is left, since nothing can
    /// dominate them.
    fn emit_better_than(&mut self, bound: Option<&ScoredPoint>, out: &mut Sink<GroupRow>) {
        for &at in self.found.tags() {
            if let Some((_, row)) =
                self.rows[at].take_if(|(point, _)| bound.is_none_or(|bound| *point <= *bound))
            {
                out.emit(row);
            }
        }
    }
}
