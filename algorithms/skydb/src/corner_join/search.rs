//! The search of a key's pairs, block by block.

use std::collections::BTreeMap;

use skyproof_core::expr::Interval;
use skyproof_core::{Direction, Env, Pair};

use super::goal::Goal;
use super::split::{self, Block, Cuts};
use crate::dominance_grid::DominanceGrid;
use crate::keyed::Keyed;
use crate::mapper::Mapper;
use crate::mapping::Mapping;
use crate::push_through::PushThrough;
use crate::rows::{Rows, unrolled};
use crate::running_skyline::RunningSkyline;
use crate::{LEFT, RIGHT, SIDES};

/// Up to this many pairs cost less to join than to bound.
pub(crate) const FEW_PAIRS: usize = 8;
/// Up to this many cost less to join than to thin or to split.
pub(crate) const SMALL_BLOCK: usize = 128;
const SMALL_THINNED_BLOCK: usize = 1024;
/// About how many push-through tests cost as much as one pair.
pub(crate) const TESTS_A_PAIR: usize = 2;
/// A row that push-through drops saves at most about this many pairs, as corners would catch the
/// rest.
pub(crate) const MOST_PARTNERS_SAVED: usize = 64;
/// Rows are tested by their corners at the start, and after this many splits.
const SPLITS_A_ROW_TEST: usize = 8;
/// Testing a row's corner pays from this many partners on.
const MANY_PARTNERS: usize = 8;
/// Bounds the recursion on values that are spread exponentially.
const MOST_SPLITS: usize = 96;
/// For more levels, push-through takes too many rounds and leaves too many rows.
const MOST_THINNED_LEVELS: u32 = 32;

/// A block whose pairs are all equal.
pub(super) struct TiedBlock {
    pub point: Vec<i64>,
    pub rows: [Vec<u32>; 2],
}

/// By their first pairs, which stand for them until the end.
pub(super) type TiedBlocks = BTreeMap<Pair, TiedBlock>;

pub(super) struct BlockSearch<'a, G: ?Sized> {
    pub goal: &'a mut G,
    /// Of a side's rows, push-through keeps so many. 0 turns it off.
    levels: u32,
    mapping: &'a Mapping,
    mapper: Mapper<'a>,
    pruner: PushThrough<'a>,
    /// It rules out all that it dominates.
    pub frontier: RunningSkyline,
    pub ties: TiedBlocks,
    /// Those of the current key. Blocks only reorder them within their own ranges.
    rows: [Rows; 2],
    /// Of the current block.
    bounds: Vec<Interval>,
    corner: Vec<i64>,
    ideal: Vec<f64>,
    /// For each output, the factor that makes smaller better.
    signs: Vec<f64>,
    /// The partners of a row that the dominance grid leaves open.
    open: Vec<usize>,
}

impl<'a, G: Goal + ?Sized> BlockSearch<'a, G> {
    pub(super) fn new(mapping: &'a Mapping, goal: &'a mut G, env: &Env) -> Self {
        Self {
            levels: goal
                .levels()
                .filter(|&levels| levels <= MOST_THINNED_LEVELS)
                .unwrap_or(0),
            goal,
            mapping,
            mapper: Mapper::new(mapping, &env.meter),
            pruner: PushThrough::new(mapping),
            frontier: RunningSkyline::new(mapping.dims(), &env.meter),
            ties: TiedBlocks::new(),
            rows: mapping.empty_rows(),
            bounds: mapping.empty_bounds(),
            corner: vec![0; mapping.dims()],
            ideal: Vec::new(),
            open: Vec::new(),
            signs: mapping
                .outputs
                .iter()
                .map(|output| {
                    if output.direction == Direction::Min {
                        1.0
                    } else {
                        -1.0
                    }
                })
                .collect(),
        }
    }

    pub(super) fn key(&mut self, keyed: &Keyed, key: usize) {
        self.mapping.load_key(keyed, key, &mut self.rows);
        self.search(self.rows.each_ref().map(Rows::all), 0, self.levels > 0);
    }

    /// `thin` is off in the parts of a block that was thinned with every trend known: there is
    /// little more to gain.
    fn search(&mut self, mut block: Block, splits: usize, mut thin: bool) {
        if self.goal.has_failed() {
            return;
        }
        if pairs(&block) <= FEW_PAIRS {
            return self.join(&block);
        }
        for side in SIDES {
            self.bound(side, &block);
        }
        self.mapping.best_corner(&self.bounds, &mut self.corner);
        let is_dominated = match pairs(&block) > SMALL_BLOCK {
            true => self.frontier.dominates(&self.corner),
            false => self.frontier.cheaply_dominates(&self.corner),
        };
        if is_dominated
            || !self
                .goal
                .may_want(&self.corner, self.mapping.watched(&self.bounds))
        {
            return;
        }
        if pairs(&block) > SMALL_BLOCK && self.all_tie() {
            let rows = SIDES.map(|side| self.rows[side].run(block[side].clone()).numbers.to_vec());
            self.ties.insert(
                Pair {
                    left: rows[LEFT][0].into(),
                    right: rows[RIGHT][0].into(),
                },
                TiedBlock {
                    point: self.corner.clone(),
                    rows,
                },
            );
            return self.join(&block.map(|range| range.start..range.start + 1));
        }
        if splits.is_multiple_of(SPLITS_A_ROW_TEST) {
            for side in SIDES {
                self.drop_dominated_rows(side, &mut block);
            }
        }
        if thin && pairs(&block) > SMALL_BLOCK {
            self.push_through(&mut block);
            thin = SIDES
                .iter()
                .flat_map(|&side| self.pruner.trends(side))
                .any(|trend| trend.sign == 0.0);
        }
        let is_thinned = !thin && self.levels > 0;
        let is_large = pairs(&block)
            > if is_thinned {
                SMALL_THINNED_BLOCK
            } else {
                SMALL_BLOCK
            };
        let halves = (is_large && splits < MOST_SPLITS).then(|| self.split(&block, splits));
        match halves.flatten() {
            Some(halves) => {
                for half in halves {
                    self.search(half, splits + 1, thin);
                }
            }
            None => self.join(&block),
        }
    }

    /// Whether the current block's worst corner is its best, and the goal sees no difference.
    fn all_tie(&self) -> bool {
        let mut corner = self.corner.iter().enumerate();
        let mut watched = self.mapping.watched(&self.bounds).into_iter().flatten();
        corner.all(|(dim, &best)| self.mapping.ranks(dim, &self.bounds).1 == best)
            && watched.all(|bound| bound.low >= bound.high)
    }

    fn bound(&mut self, side: usize, block: &Block) {
        self.rows[side].bound(
            block[side].clone(),
            &mut self.bounds[self.mapping.terms_of(side)],
        );
    }

    /// Each level is taken from the rows that the one before it dropped, so a row that the last one
    /// drops lies behind a chain of so many.
    fn push_through(&mut self, block: &mut Block) {
        self.pruner.confine(&self.bounds);
        for side in SIDES {
            let saving = TESTS_A_PAIR * block[1 - side].len().min(MOST_PARTNERS_SAVED);
            let mut rest = block[side].clone();
            for _ in 0..self.levels {
                // In tests: two rounds on trust, and then what the dropped rows have earned.
                let mut credit = 2 * rest.len();
                let pays = |tested: usize, dropped: usize| {
                    credit = (credit + dropped * saving)
                        .saturating_sub(tested)
                        .min(16 * tested);
                    credit >= tested
                };
                let rows = &mut self.rows[side];
                let tests = &mut self.frontier.tests;
                rest.start = self
                    .pruner
                    .prune_while(side, rows, rest.clone(), tests, pays);
            }
            block[side].end = rest.start;
        }
    }

    fn drop_dominated_rows(&mut self, side: usize, block: &mut Block) {
        if block[1 - side].len() < MANY_PARTNERS {
            return;
        }
        let Self {
            mapping,
            frontier,
            rows,
            bounds,
            corner,
            goal,
            ideal,
            signs,
            ..
        } = self;
        let rows = &mut rows[side];
        let mut range = block[side].clone();
        block[side].end = if mapping.ideal_row(1 - side, bounds, ideal) {
            // The knee is tested on the sums as they are, which is several times cheaper than on
            // their ranks.
            if let Some(DominanceGrid { knee, .. }) = &frontier.grid {
                let tested = range.len() as u64;
                range.end = rows.partition(range.clone(), |row| {
                    let ideal = &ideal[..row.len()];
                    let signs = &signs[..row.len()];
                    let knee = &knee[..row.len()];
                    !(0..row.len()).fold(true, |all, dim| {
                        all & ((row[dim] + ideal[dim]) * signs[dim] > knee[dim])
                    })
                });
                frontier.tests.add(tested);
            }
            rows.partition(
                range,
                #[inline(always)]
                |row| {
                    let dims = row.len();
                    let corner = &mut corner[..dims];
                    let outputs = &mapping.outputs[..dims];
                    let ideal = &ideal[..dims];
                    for dim in 0..dims {
                        corner[dim] = outputs[dim].rank(row[dim] + ideal[dim]);
                    }
                    !frontier.cheaply_dominates(corner) && goal.may_want(corner, [&[], &[]])
                },
            )
        } else {
            rows.partition(range, |row| {
                let own = bounds[mapping.terms_of(side)].iter_mut();
                for (bound, &term) in own.zip(row) {
                    *bound = Interval::around([term]);
                }
                mapping.best_corner(bounds, corner);
                !frontier.cheaply_dominates(corner)
                    && goal.may_want(corner, mapping.watched(bounds))
            })
        };
        self.bound(side, block);
    }

    fn split(&mut self, block: &Block, splits: usize) -> Option<[Block; 2]> {
        if self.levels == 0 {
            // The trends also tell which half is the more promising.
            self.pruner.confine(&self.bounds);
        }
        let decisive = match self.mapping.additive {
            true => 0,
            false => split::decisive_outputs(
                self.mapping,
                &self.bounds,
                &mut self.corner,
                &mut self.frontier,
            ),
        };
        let cuts = Cuts {
            mapping: self.mapping,
            bounds: &self.bounds,
            pruner: &self.pruner,
            decisive,
            turn: splits / 2,
        };
        cuts.halves(&mut self.rows, block)
    }

    /// Sums meet the dominance grid before they are ranked, in a loop with no branch.
    fn join(&mut self, block: &Block) {
        let partners = block[RIGHT].clone();
        if !self.mapping.additive || partners.len() < MANY_PARTNERS {
            return self.offer(block);
        }
        self.open.resize(partners.len(), 0);
        for left in block[LEFT].clone() {
            let Some(grid) = &self.frontier.grid else {
                self.offer(&[left..left + 1, partners.clone()]);
                continue;
            };
            let row = self.rows[LEFT].row(left);
            let others = self.rows[RIGHT].run(partners.clone()).terms;
            let signs = &self.signs[..];
            let open = &mut self.open[..];
            let count = unrolled(
                row.len(),
                #[inline(always)]
                |dims| {
                    let row = &row[..dims];
                    let signs = &signs[..dims];
                    let mut count = 0;
                    for (right, other) in partners.clone().zip(others.chunks_exact(dims)) {
                        open[count] = right;
                        count +=
                            usize::from(!grid.dominates_values(dims, |dim| {
                                (row[dim] + other[dim]) * signs[dim]
                            }));
                    }
                    count
                },
            );
            self.mapper.results.add((partners.len() - count) as u64);
            self.frontier.tests.add(partners.len() as u64);
            for at in 0..count {
                self.offer(&[left..left + 1, self.open[at]..self.open[at] + 1]);
            }
        }
    }

    fn offer(&mut self, block: &Block) {
        self.mapper.join(
            SIDES.map(|side| self.rows[side].run(block[side].clone())),
            #[inline(always)]
            |point, pair| {
                if !self.frontier.dominates(point) {
                    self.goal.take(point, pair, &mut self.frontier);
                }
            },
        );
    }
}

fn pairs(block: &Block) -> usize {
    block[LEFT].len() * block[RIGHT].len()
}
