//! How many rows dominate each, counted until all of its cell have enough.

use super::cells::Cells;
use super::lanes::{self, CELL_ROWS, Lanes};
use super::tree::Tree;
use crate::job::Job;
use crate::masks::places;
use crate::simd::Simd;

/// A count of `limit` or more may be too low.
pub(crate) fn dominators(job: Job<'_, impl Simd, f64>, limit: u32) -> Vec<u32> {
    let cells = Cells::of(job);
    let mut tree = Tree::of(&cells);
    for cell in 0..cells.count() {
        tree.update(cell, |rows| rows + cells.rows(cell).len() as i32);
    }
    let limit = i32::try_from(limit).unwrap_or(i32::MAX);
    let count = |cell| count(job, &cells, &tree, cell, limit);
    cells.by_row(&job.threads.map(0..cells.count(), count))
}

/// The tallies of `tree` are the rows under its nodes.
fn count(
    job: Job<'_, impl Simd, f64>,
    cells: &Cells,
    tree: &Tree,
    cell: usize,
    limit: i32,
) -> Lanes {
    let ranks = cells.ranks(cell);
    let mut nodes = tree.walk_to(cell);
    // A cell of equal rows will be counted whole, among those that are at least as good.
    let copies = if nodes.low == nodes.high {
        cells.rows(cell).len()
    } else {
        0
    };
    let mut counts = [-(copies as i32); CELL_ROWS];
    let mut sources = 0;
    let mut columns = Vec::new();
    job.simd.enable(
        #[inline(always)]
        || {
            while let Some(node) = nodes.next_with(1) {
                nodes.find_open_columns(&node, &mut columns);
                match node.cell {
                    _ if columns.is_empty() => add(&mut counts, node.tally, [0; CELL_ROWS]),
                    Some(own) if own == cell => {
                        for row in 0..cells.used_lanes(cell) {
                            add(&mut counts, 1, cells.undominated_by_own(cell, row));
                            sources += 1;
                        }
                    }
                    Some(other) => {
                        let others = cells.ranks(other);
                        // The rows beyond the lanes of a cell are copies of its first.
                        let used = cells.used_lanes(other);
                        let (rows, weight) = match node.tally as usize > used {
                            true => (1, node.tally),
                            false => (u64::MAX >> (CELL_ROWS - used), 1),
                        };
                        let near = lanes::at_most([0; CELL_ROWS], others, &columns, nodes.high);
                        for row in places(rows & near) {
                            let tests = columns.iter().map(|&at| (&ranks[at], others[at][row]));
                            add(&mut counts, weight, lanes::failures(tests));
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
        *count += rows & !(failed >> 31);
    }
}
