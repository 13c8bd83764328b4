//! How many rows dominate each of some, counted until all of its cell have enough.

use super::cells::{Cells, Ranks};
use super::lanes::{self, CELL_ROWS, Lanes};
use super::tree::Tree;
use crate::job::Job;
use crate::masks::places;
use crate::simd::Simd;

/// For each of `rows`, which differ. A count of `limit` or more may be too low.
pub(crate) fn dominators(job: Job<'_, impl Simd, f64>, rows: &[u32], limit: u32) -> Vec<u32> {
    let ranks = Ranks::of(job);
    let all = Cells::of(job, &ranks, 0..job.points.len() as u32);
    let some =
        (rows.len() < job.points.len()).then(|| Cells::of(job, &ranks, rows.iter().copied()));
    let targets = some.as_ref().unwrap_or(&all);
    let mut tree = Tree::of(&all);
    for cell in 0..all.count() {
        tree.update(cell, |rows| rows + all.rows(cell).len() as i32);
    }
    let copies = all.copies();
    let limit = i32::try_from(limit).unwrap_or(i32::MAX);
    let counts = job.threads.map(0..targets.count(), |cell| {
        // The rows that are at least as good as one include it and its copies.
        let own = targets.rows(cell);
        let counts = std::array::from_fn(|lane| -copies[own[lane.min(own.len() - 1)] as usize]);
        count(job, &all, &tree, targets.ranks(cell), counts, limit)
    });
    let counts = targets.by_row(&counts, job.points.len());
    rows.iter().map(|&row| counts[row as usize]).collect()
}

/// Adds to `counts` the rows of `all` that are at least as good as each lane of `ranks`. The
/// tallies of `tree` are the rows under its nodes.
fn count(
    job: Job<'_, impl Simd, f64>,
    all: &Cells,
    tree: &Tree,
    ranks: &[Lanes],
    mut counts: Lanes,
    limit: i32,
) -> Lanes {
    let low = Vec::from_iter(ranks.iter().map(lanes::least));
    let high = Vec::from_iter(ranks.iter().map(lanes::greatest));
    let mut nodes = tree.walk([&low, &high]);
    let mut sources = 0;
    let mut columns = Vec::new();
    job.simd.enable(
        #[inline(always)]
        || {
            while let Some(node) = nodes.next_with(1) {
                nodes.find_open_columns(&node, &mut columns);
                match node.cell {
                    _ if columns.is_empty() => add(&mut counts, node.tally, [0; CELL_ROWS]),
                    Some(cell) => {
                        let others = all.ranks(cell);
                        let used = u64::MAX >> (CELL_ROWS - all.used_lanes(cell));
                        let near = lanes::at_most([0; CELL_ROWS], others, &columns, &high);
                        let tests = |row: usize| {
                            columns.iter().map(move |&at| (&ranks[at], others[at][row]))
                        };
                        // A cell with more rows than lanes has only copies of its first.
                        if node.tally as usize > CELL_ROWS {
                            add(&mut counts, node.tally, lanes::failures(tests(0)));
                            continue;
                        }
                        for row in places(used & near) {
                            add(&mut counts, 1, lanes::failures(tests(row)));
                            sources += 1;
                        }
                    }
                    None => {
                        nodes.open(&node);
                        continue;
                    }
                }
                if lanes::least(&counts) >= limit {
                    break;
                }
            }
        },
    );
    job.work.add(sources * CELL_ROWS, 0);
    counts
}

/// Adds to the lanes that have not `failed`.
#[inline(always)]
fn add(counts: &mut Lanes, rows: i32, failed: Lanes) {
    for (count, failed) in counts.iter_mut().zip(failed) {
        *count += rows * (1 + (failed >> 31));
    }
}
