//! The groups that may be in the skyline however their aggregates are rounded.
//!
//! Each group is a [`Contender`], with a box that holds its aggregates. A group is dropped once the
//! worst corner of another's box dominates the best corner of its own. The boxes shrink in the
//! steps of [`search`](super::search): by the groups' records, by a few seeds, by the cells, and by
//! the rows. A group is not read if that would hardly shrink its box.

use skyproof_classic::{CornerTree, Window, float_key};
use skyproof_core::expr::Scratch;
use skyproof_core::{AggregateQuery, Counter, DOMINANCE_TESTS, Env, Error, Result};
use skyproof_vector::{Solver, Threads};

use super::Index;
use super::cells::bound_by_cells;
use super::contender::{Contender, opposite_of};
use super::floor::Floor;
use super::reading::{SEEDS, TRIAL_DIVISOR, read_cost, seek_bytes};
use super::scan::{key_runs, parts};
use super::summary::Group;
use crate::bound::Goal;
use crate::queue::ranking_score;
use crate::section::CACHED_PAGES;
use crate::totals::Total;
use crate::tuples::Extent;
use crate::{DATA_PAGES_READ, TUPLES_READ};

const FAN_OUT: usize = 8;
/// A thread bounds or tests so many groups at a time.
const BLOCK_GROUPS: usize = 256;
/// The cells of so many groups are tried first.
const SAMPLED_GROUPS: usize = 16;

impl Index {
    /// The groups that may be in the skyline however their aggregates are rounded, rising.
    pub fn contenders(&self, query: &AggregateQuery, env: &Env) -> Result<Vec<Extent>> {
        let records = self.group_records(env)?;
        let groups = self.groups_in(&records)?;
        // The meter tells of these even if no row is read.
        env.meter.add(TUPLES_READ, 0);
        env.meter.add(DATA_PAGES_READ, 0);
        let opposite = opposite_of(query);
        let floors_of = |query| Vec::from_iter(Goal::all(query).into_iter().map(Floor::new));
        let floors = floors_of(query);
        let ceilings = floors_of(&opposite);
        Threads::run(env.threads, |threads| {
            let blocks = threads.map(groups.chunks(BLOCK_GROUPS), |groups| {
                env.disk.cancellation().check();
                Contender::all(groups, &floors, &ceilings)
            });
            let mut contenders = Vec::with_capacity(groups.len());
            contenders.extend(blocks.into_iter().flatten());
            let contest = Contest {
                index: self,
                env,
                threads,
                floors: &floors,
                contenders,
                found: Window::new(floors.len()),
                tests: env.meter.counter(DOMINANCE_TESTS),
                spent: 0,
            };
            contest.run()
        })
    }
}

struct Contest<'a> {
    index: &'a Index,
    env: &'a Env,
    threads: Threads,
    floors: &'a [Floor<'a>],
    /// In stored order.
    contenders: Vec<Contender<'a>>,
    /// The skyline of the worst corners of the groups that were read one by one. Each took a seek,
    /// so they are few.
    found: Window<i64>,
    tests: Counter,
    /// What reading groups one by one has cost, in bytes.
    spent: u64,
}

impl Contest<'_> {
    fn run(mut self) -> Result<Vec<Extent>> {
        self.prune()?;
        for step in [
            Self::read_seeds,
            Self::tighten_by_cells,
            Self::read_best_first,
        ] {
            step(&mut self)?;
            // Only the groups that were read have new worst corners.
            self.contenders
                .retain(|each| !self.found.dominates(each.best(), &mut self.tests));
        }
        let rest = self.open();
        if !rest.is_empty() {
            self.sweep(&rest)?;
            self.prune()?;
        }
        let groups = self.contenders.iter().map(|each| each.group.extent());
        Ok(groups.collect())
    }

    /// Drops the groups that another surely dominates.
    fn prune(&mut self) -> Result<()> {
        let dims = self.floors.len();
        let mut worst = Vec::with_capacity(self.contenders.len() * dims);
        for each in &self.contenders {
            worst.extend_from_slice(each.worst());
        }
        let solver = Solver::of(self.env)?;
        let winners = solver.skyline(&worst, dims);
        solver.report(&self.env.meter);

        // A group's best corner is not dominated unless its worst is.
        let mut stays = vec![false; self.contenders.len()];
        for &winner in &winners {
            stays[winner as usize] = true;
        }
        if winners.len() == stays.len() {
            return Ok(());
        }
        let corner = |at: u32| &worst[at as usize * dims..][..dims];
        let mut corners = Vec::from_iter(winners.into_iter().map(corner));
        let mut tree = CornerTree::default();
        push_by_halves(&mut tree, &mut corners, 0);

        let blocks = stays
            .chunks_mut(BLOCK_GROUPS)
            .zip(self.contenders.chunks(BLOCK_GROUPS));
        let tests = self.threads.map(blocks, |(stays, contenders)| {
            self.env.disk.cancellation().check();
            let mut tests = 0;
            for (stays, each) in stays.iter_mut().zip(contenders) {
                *stays = *stays || !tree.dominates(each.best(), &mut tests);
            }
            tests
        });
        self.tests.add(tests.into_iter().sum());
        let mut stays = stays.into_iter();
        self.contenders.retain(|_| stays.next() == Some(true));
        Ok(())
    }

    /// The places of the groups that are worth reading, in stored order.
    fn open(&self) -> Vec<usize> {
        let places = 0..self.contenders.len();
        places.filter(|&at| self.contenders[at].is_open()).collect()
    }

    fn open_best_first(&self) -> Vec<usize> {
        let mut places = self.open();
        places.sort_by_cached_key(|&at| {
            let best = self.contenders[at].best();
            (float_key(ranking_score(best.iter().copied())), best)
        });
        places
    }

    fn is_dominated(&mut self, at: usize) -> bool {
        self.found
            .dominates(self.contenders[at].best(), &mut self.tests)
    }

    fn cost(&self, at: usize) -> u64 {
        let rows = &self.contenders[at].group.rows;
        read_cost(&self.index.tuples, rows, seek_bytes(self.env))
    }

    fn scan_cost(&self) -> u64 {
        read_cost(
            &self.index.tuples,
            &(0..self.index.rows()),
            seek_bytes(self.env),
        )
    }

    fn is_trial_over(&self) -> bool {
        self.spent > self.scan_cost() / TRIAL_DIVISOR
    }

    fn seek_and_read(&mut self, at: usize) -> Result<()> {
        self.spent += self.cost(at);
        let ranks = self.ranks(&[at])?;
        let contender = &mut self.contenders[at];
        contender.settle(&ranks);
        if self
            .found
            .admits(contender.worst(), &mut self.tests, |_| ())
        {
            self.found.push(contender.worst(), ());
        }
        Ok(())
    }

    fn read_seeds(&mut self) -> Result<()> {
        for at in self.open_best_first().into_iter().take(SEEDS) {
            if !self.is_trial_over() && !self.is_dominated(at) {
                self.seek_and_read(at)?;
            }
        }
        Ok(())
    }

    /// Gives up if the cells of a sample rule out under a quarter of it.
    fn tighten_by_cells(&mut self) -> Result<()> {
        let open = self.open();
        if open.len() > 4 * SAMPLED_GROUPS {
            let step = open.len().div_ceil(SAMPLED_GROUPS);
            let sample = Vec::from_iter(open.iter().step_by(step).copied());
            let mut dropped = 0;
            for &at in &sample {
                self.tighten(&[at])?;
                dropped += usize::from(self.is_dominated(at));
            }
            if 4 * dropped < sample.len() {
                return Ok(());
            }
        }
        self.tighten(&open)
    }

    fn tighten(&mut self, places: &[usize]) -> Result<()> {
        let dims = self.floors.len();
        let bounds = self.in_parts(places, |places| {
            let groups = Vec::from_iter(places.iter().map(|&at| self.contenders[at].group));
            let mut all = vec![i64::MIN; groups.len() * dims];
            let keep = |at: usize, own: &[i64]| all[at * dims..][..dims].copy_from_slice(own);
            bound_by_cells(
                self.index,
                self.floors,
                &groups,
                CACHED_PAGES,
                self.env,
                keep,
            )?;
            Ok(all)
        })?;
        for (&at, bounds) in places.iter().zip(bounds.chunks_exact(dims)) {
            self.contenders[at].tighten(bounds);
        }
        Ok(())
    }

    /// Stops after its trial if the rest is better read by a sweep.
    fn read_best_first(&mut self) -> Result<()> {
        let order = self.open_best_first();
        let mut on_trial = true;
        for (done, &at) in order.iter().enumerate() {
            if self.is_dominated(at) {
                continue;
            }
            if on_trial && self.is_trial_over() {
                let mut rest = order[done..].to_vec();
                rest.retain(|&at| !self.is_dominated(at));
                if rest.iter().map(|&at| self.cost(at)).sum::<u64>() > self.scan_cost() {
                    break;
                }
                on_trial = false;
            }
            self.seek_and_read(at)?;
        }
        Ok(())
    }

    fn sweep(&mut self, places: &[usize]) -> Result<()> {
        let ranks = self.in_parts(places, |places| self.ranks(places))?;
        for (&at, ranks) in places.iter().zip(ranks.chunks_exact(self.floors.len())) {
            self.contenders[at].settle(ranks);
        }
        Ok(())
    }

    /// Shares the groups at `places` among the threads, and joins what `work` gives for each part.
    fn in_parts(
        &self,
        places: &[usize],
        work: impl Fn(&[usize]) -> Result<Vec<i64>> + Send + Sync,
    ) -> Result<Vec<i64>> {
        let rows = |&at: &usize| self.contenders[at].group.size();
        let parts = self.threads.map(parts(places, rows, self.threads), work);
        Ok(parts.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    /// Reads the groups at `places`, and gives the ranks of each one's aggregates in floats.
    fn ranks(&self, places: &[usize]) -> Result<Vec<i64>> {
        let groups = places.iter().map(|&at| self.contenders[at].group);
        let extents = Vec::from_iter(groups.map(Group::extent));
        let dims = self.floors.len();
        let mut totals = vec![Total::default(); places.len() * dims];
        let mut scratch = Scratch::default();
        let mut runs = Vec::new();
        self.index.scan::<Error>(&extents, self.env, |batch| {
            runs.clear();
            runs.extend(key_runs(batch.keys));
            for (at, Floor { goal, .. }) in self.floors.iter().enumerate() {
                let formula = &goal.objective.formula;
                let values = formula.of_rows(batch.values, batch.rows, &mut scratch);
                for (place, rows) in runs.iter().cloned() {
                    totals[place * dims + at].add_roughly(goal.aggregation, &values[rows]);
                }
            }
            Ok(())
        })?;
        let goals = self.floors.iter().map(|floor| floor.goal).cycle();
        let rank =
            |(total, goal): (&Total, Goal)| goal.objective.rank(total.value(goal.aggregation));
        Ok(totals.iter().zip(goals).map(rank).collect())
    }
}

/// Pushes the points in the order of a k-d tree, so that each node of `tree` holds neighbours.
fn push_by_halves(tree: &mut CornerTree<i64, FAN_OUT>, points: &mut [&[i64]], depth: usize) {
    if points.len() <= FAN_OUT {
        points.iter().for_each(|point| tree.push(point));
        return;
    }
    // A split at a power of two falls between two nodes.
    let middle = points.len().next_power_of_two() / 2;
    points.select_nth_unstable_by_key(middle, |point| point[depth % point.len()]);
    let (low, high) = points.split_at_mut(middle);
    push_by_halves(tree, low, depth + 1);
    push_by_halves(tree, high, depth + 1);
}
