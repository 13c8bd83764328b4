//! A row's level is one more than the greatest of its dominators'. Cells that cannot dominate each
//! other form a wave, which the threads share.

use super::cells::{Cells, Ranks};
use super::lanes::{self, CELL_ROWS, Lanes};
use super::tree::Tree;
use crate::job::Job;
use crate::masks::places;
use crate::simd::Simd;

/// A smaller wave is not worth a second thread.
const SHARED_CELLS: usize = 4;
const TASKS_PER_THREAD: usize = 8;

pub(crate) fn levels(job: Job<'_, impl Simd, f64>) -> Vec<u32> {
    let cells = Cells::of(job, &Ranks::of(job), 0..job.points.len() as u32);
    let mut tree = Tree::of(&cells);
    let mut levels = vec![[0; CELL_ROWS]; cells.count()];
    for wave in waves(&mut tree, cells.count()) {
        let tasks = match wave.len() < SHARED_CELLS {
            true => 1,
            false => TASKS_PER_THREAD * job.threads.count(),
        };
        let settled = job
            .threads
            .map(wave.chunks(wave.len().div_ceil(tasks)), |task| {
                let settle = |&cell: &usize| settle(job, &cells, &tree, &levels, cell);
                Vec::from_iter(task.iter().map(settle))
            });
        for (&cell, own) in wave.iter().zip(settled.iter().flatten()) {
            levels[cell] = *own;
            let greatest = lanes::greatest(own);
            tree.update(cell, |level| level.max(greatest));
        }
    }
    cells.by_row(&levels, job.points.len())
}

/// The cells, each in the first wave after all that may dominate it. These are the levels of the
/// cells themselves.
fn waves(tree: &mut Tree, cells: usize) -> Vec<Vec<usize>> {
    let mut waves = Vec::<Vec<usize>>::new();
    for cell in 0..cells {
        let mut nodes = tree.walk_to(cell);
        let mut wave = 1;
        while let Some(node) = nodes.next_with(wave) {
            match node.cell {
                Some(_) => wave = node.tally + 1,
                None => nodes.open(&node),
            }
        }
        tree.update(cell, |latest| latest.max(wave));
        waves.resize(waves.len().max(wave as usize), Vec::new());
        waves[wave as usize - 1].push(cell);
    }
    tree.clear();
    waves
}

/// The levels of one cell. The tallies of `tree` are the greatest of the `known` levels, among
/// which are all that count.
fn settle(
    job: Job<'_, impl Simd, f64>,
    cells: &Cells,
    tree: &Tree,
    known: &[Lanes],
    cell: usize,
) -> Lanes {
    let ranks = cells.ranks(cell);
    let mut levels = [1; CELL_ROWS];
    let mut least = 1;
    let mut sources = 0;
    let mut nodes = tree.walk_to(cell);
    let mut columns = Vec::new();
    job.simd.enable(
        #[inline(always)]
        || {
            while let Some(node) = nodes.next_with(least) {
                nodes.find_open_columns(&node, &mut columns);
                match node.cell {
                    _ if columns.is_empty() => raise(&mut levels, node.tally + 1, [0; CELL_ROWS]),
                    Some(other) => {
                        let others = cells.ranks(other);
                        let too_low = known[other].map(|level| level - least);
                        for row in places(lanes::at_most(too_low, others, &columns, nodes.high)) {
                            let tests = columns.iter().map(|&at| (&ranks[at], others[at][row]));
                            raise(&mut levels, known[other][row] + 1, lanes::failures(tests));
                            sources += 1;
                        }
                    }
                    None => {
                        nodes.open(&node);
                        continue;
                    }
                }
                least = lanes::least(&levels);
            }
            for row in 0..cells.used_lanes(cell) {
                let level = levels[row] + 1;
                raise(&mut levels, level, cells.undominated_by_own(cell, row));
                sources += 1;
            }
        },
    );
    job.work.add(sources * CELL_ROWS, 0);
    levels
}

/// Raises the lanes to `level` that have not `failed`.
#[inline(always)]
fn raise(levels: &mut Lanes, level: i32, failed: Lanes) {
    for (own, failed) in levels.iter_mut().zip(failed) {
        *own = (level | failed & i32::MIN).max(*own);
    }
}
