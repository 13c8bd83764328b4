//! The corner join: our own SkyMapJoin, which needs no partitioning in advance.
//!
//! It takes one key at a time, as a block of left rows and right rows. A block is dropped if a
//! result dominates its best corner. Otherwise each row goes whose own corner with the other side
//! is dominated, push-through thins the rest for as long as that pays, and what is left is halved
//! until it is small enough to join. Corners come from interval arithmetic, so it also prunes where
//! the mapping is not monotone. A block whose pairs all tie counts as one pair until the end. Each
//! thread keeps its results in a [`RunningSkyline`], and the vector skyline of these is the answer.
//!
//! The same `search` serves any other [`Goal`], such as the first few levels, in `beyond`.

mod beyond;
mod goal;
mod search;
mod split;

use skyproof_core::{Env, Pair, Result, Sink};
use skyproof_vector::{Solver, Threads};

use crate::JOIN_RESULTS;
use crate::keyed::Keyed;
use crate::mapping::Mapping;
pub use beyond::PairSearch;
pub use goal::Goal;
use goal::Skyline;
use search::{BlockSearch, TiedBlock, TiedBlocks};
pub(crate) use search::{FEW_PAIRS, MOST_PARTNERS_SAVED, SMALL_BLOCK, TESTS_A_PAIR};

const ROWS_A_THREAD: usize = 1000;

/// How many threads share the keys.
pub(crate) fn threads(keyed: &Keyed, env: &Env) -> usize {
    env.threads
        .min(keyed.keys())
        .min(keyed.rows() / ROWS_A_THREAD)
        .max(1)
}

pub(crate) fn corner_join(
    keyed: &Keyed,
    mapping: &Mapping,
    env: &Env,
    out: &mut Sink<Pair>,
) -> Result<()> {
    let count = threads(keyed, env);
    let shares = Threads::run(count, |threads| {
        threads.map(0..count, |share| {
            let goal = &mut Skyline;
            let mut search = BlockSearch::new(mapping, goal, env);
            for key in keyed.keys() * share / count..keyed.keys() * (share + 1) / count {
                search.key(keyed, key);
            }
            (search.frontier, search.ties)
        })
    });
    let mut points = Vec::new();
    let mut pairs = Vec::new();
    let mut ties = TiedBlocks::new();
    for (skyline, more_ties) in shares {
        for (point, pair) in skyline.entries() {
            points.extend_from_slice(point);
            pairs.push(pair);
        }
        ties.extend(more_ties);
    }
    let solver = Solver::of(env)?;
    let winners = solver.skyline(&points, mapping.dims());
    solver.report(&env.meter);
    for pair in winners.into_iter().map(|at| pairs[at as usize]) {
        let Some(TiedBlock { rows, .. }) = ties.get(&pair) else {
            out.emit(pair);
            continue;
        };
        let [lefts, rights] = rows;
        env.meter
            .add(JOIN_RESULTS, lefts.len() as u64 * rights.len() as u64 - 1);
        for &left in lefts {
            // The search is cancelled through its counters, but this loop counts nothing.
            env.disk.cancellation().check();
            for &right in rights {
                out.emit(Pair {
                    left: left.into(),
                    right: right.into(),
                });
            }
        }
    }
    Ok(())
}
