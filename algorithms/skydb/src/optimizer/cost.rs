//! The price of each plan, in time and memory. The paper only promises a model, so this one is
//! ours.
//!
//! The constants are nanoseconds on a server of today. They are built in, so that a choice is the
//! same everywhere.

use skyproof_core::expr::Unary;

use super::statistics::Statistics;
use crate::corner_join::{FEW_PAIRS, MOST_PARTNERS_SAVED, SMALL_BLOCK, TESTS_A_PAIR};
use crate::join_first::pair_bytes;
use crate::{LEFT, Plan, RIGHT};

/// Fetching a row and working out its terms.
const LOAD: f64 = 12.0;
/// Mapping a pair.
const MAP: f64 = 4.0;
const TEST: f64 = 3.0;
/// Writing a byte of fresh memory.
const HOLD: f64 = 0.3;
/// One level of sorting, for one entry.
const SORT: f64 = 3.0;
/// Putting a row into a grid.
const PARTITION: f64 = 50.0;
/// Working out a corner and testing it.
const CORNER: f64 = 25.0;
/// Finding a pair's rows in two partitions, and its output cell.
const PLACE: f64 = 8.0;
/// One level of the trees of a front, for a result and the pairs that seem one for a while.
const INSERT: f64 = 60.0;
/// Finding the trends of a key.
const TRENDS: f64 = 300.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Cost {
    pub join_results: f64,
    /// With the plan's own index, and without the hash join that all share.
    pub seconds: f64,
    pub bytes: f64,
}

pub(super) fn cost(plan: Plan, statistics: &Statistics) -> Cost {
    let &Statistics {
        rows,
        keys,
        pairs,
        columns,
        dims,
        partitions,
        results,
        tests_a_pair,
        ..
    } = statistics;
    let Statistics {
        key_rows,
        kept_rows,
        open_rows,
        listed_pairs,
        open_regions,
        ..
    } = statistics;
    let log2 = |x: f64| Unary::Ln.apply(x + 2.0) / std::f64::consts::LN_2;
    let kept = [LEFT, RIGHT].map(|side| kept_rows[side] / key_rows[side].max(1.0));
    let kept_pairs = pairs * kept[LEFT] * kept[RIGHT];
    let thinning =
        rows * TEST * (5.0 + (kept[LEFT] * kept_rows[LEFT] + kept[RIGHT] * kept_rows[RIGHT]) / 2.0);
    // A result, and each pair that seems one for a while, meets the whole window.
    let in_window = |pairs: f64| pairs * (MAP + TEST * tests_a_pair) + TEST * results * results;
    let pair_bytes = pair_bytes(dims as usize) as f64;
    let regions = partitions * partitions;
    let grids = |joined: f64| {
        let words = open_regions * regions * keys / 64.0;
        let work =
            rows * (PARTITION + LOAD) + regions * CORNER * (1.0 + 2.0 * open_regions) + words;
        let compared =
            joined * (MAP + PLACE + TEST * tests_a_pair) + TEST * results * results.sqrt();
        (
            joined,
            work + compared,
            rows * pair_bytes + regions * open_regions * 12.0 + partitions * keys / 2.0,
        )
    };

    let (join_results, nanoseconds, bytes) = match plan {
        Plan::JfSl => (
            pairs,
            rows * LOAD + pairs * pair_bytes * HOLD + in_window(pairs),
            pairs * pair_bytes,
        ),
        Plan::JfSlPlus => (pairs, rows * LOAD + in_window(pairs), 0.0),
        Plan::Fagin => {
            // With look-ups each table is read about half as far, but a pair is made once either of
            // its rows is read.
            let joined = pairs
                * if statistics.looks_up_partners {
                    listed_pairs.sqrt()
                } else {
                    *listed_pairs
                };
            let looked_up = if statistics.looks_up_partners {
                rows.min(joined)
            } else {
                0.0
            };
            let entries = rows * columns;
            let reading = rows * listed_pairs.sqrt() * 4.0 * LOAD + looked_up * LOAD;
            (
                joined,
                entries * SORT * log2(rows) + reading + in_window(joined),
                entries * 16.0 + looked_up * pair_bytes,
            )
        }
        Plan::PushThrough => (
            kept_pairs,
            rows * LOAD + keys * TRENDS + thinning + in_window(kept_pairs),
            0.0,
        ),
        Plan::SkyJoin => (
            kept_pairs + rows,
            rows * (2.0 * LOAD + MAP) + thinning + in_window(kept_pairs),
            0.0,
        ),
        Plan::Skin => grids(pairs * open_regions),
        // Push-through by partition is coarser than by row, and keeps much the same pairs as the
        // regions do.
        Plan::Hybrid => {
            let (joined, nanoseconds, bytes) =
                grids(pairs * open_regions * (kept[LEFT] * kept[RIGHT]).sqrt());
            (
                joined,
                nanoseconds + thinning * open_regions + regions * TEST,
                bytes,
            )
        }
        Plan::CornerJoin => {
            // Short keys are joined whole. In the others, each row's corner is tested. Whatever the
            // mapping, splitting a long key leaves about the blocks along its diagonal.
            let diagonal = (SMALL_BLOCK as f64 / (key_rows[LEFT] * key_rows[RIGHT]))
                .sqrt()
                .min(1.0);
            let open = (kept_pairs * open_rows[LEFT] * open_rows[RIGHT]).min(pairs * diagonal);
            let joined = open.max(pairs.min(keys * FEW_PAIRS as f64));
            let open_share = (open_rows[LEFT] + open_rows[RIGHT]) / 2.0;
            let corners =
                (keys * CORNER + rows * (TEST + open_share * (MAP + TEST))).min(pairs * MAP / 2.0);
            // It stops pushing through where that no longer pays: after two rounds for each
            // halving, and what the dropped rows have earned.
            let dropped = 1.0 - (kept[LEFT] + kept[RIGHT]) / 2.0;
            let earned = dropped * (TESTS_A_PAIR * MOST_PARTNERS_SAVED) as f64;
            let most_thinning = rows * TEST * (2.0 * log2(rows / keys.max(1.0)) + earned);
            let thinning = (thinning.min(most_thinning) * open_share / 2.0).min(pairs * MAP / 2.0);
            let in_front = joined * (MAP + TEST) + results * log2(results) * INSERT;
            (
                joined,
                (rows * LOAD + corners + thinning + in_front) / statistics.threads,
                0.0,
            )
        }
    };
    Cost {
        join_results,
        seconds: nanoseconds / 1e9,
        bytes: bytes + (results + statistics.ties) * pair_bytes,
    }
}
