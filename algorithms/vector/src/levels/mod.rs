//! The level of every row, for three columns or more.
//!
//! A row's level is one more than the greatest of its dominators'. The rows are dealt into `cells`
//! of neighbours, in an order in which none is dominated from a later cell. Each row that may raise
//! a cell's levels is then tested against all of the cell at once, and a `tree` finds those rows.
//! Cells that cannot dominate each other form a wave, which the threads share.

mod cells;
mod tree;

use crate::job::Job;
use crate::masks::places;
use crate::simd::Simd;
use cells::{CELL_ROWS, Cells, Lanes};
use tree::Tree;

/// A smaller wave is not worth a second thread.
const SHARED_CELLS: usize = 4;

pub(crate) fn of_all(job: Job<'_, impl Simd, f64>) -> Vec<u32> {
    let cells = Cells::of(job);
    let mut tree = Tree::of(&cells);
    let mut levels = vec![[0; CELL_ROWS]; cells.count()];
    for wave in tree.waves() {
        let tasks = match wave.len() < SHARED_CELLS {
            true => 1,
            false => 4 * job.threads.count(),
        };
        let settle_all = |task: &[usize]| {
            let settle = |&cell: &usize| settle(job, &cells, &tree, &levels, cell);
            Vec::from_iter(task.iter().map(settle))
        };
        let settled = job
            .threads
            .map(wave.chunks(wave.len().div_ceil(tasks)), settle_all);
        for (&cell, own) in wave.iter().zip(settled.iter().flatten()) {
            levels[cell] = *own;
            tree.raise(cell, own.iter().copied().fold(0, i32::max));
        }
    }
    let mut of_rows = vec![0; job.points.len()];
    for (cell, own) in levels.iter().enumerate() {
        for (lane, &row) in cells.rows(cell).iter().enumerate() {
            of_rows[row as usize] = own[lane.min(CELL_ROWS - 1)] as u32;
        }
    }
    of_rows
}

/// The levels of one cell, given those of all that may dominate it.
fn settle(
    job: Job<'_, impl Simd, f64>,
    cells: &Cells,
    tree: &Tree,
    levels: &[Lanes],
    cell: usize,
) -> Lanes {
    let mut target = Target {
        ranks: cells.ranks(cell),
        levels: [1; CELL_ROWS],
        least_level: 1,
        open_columns: Vec::new(),
        tests: 0,
    };
    let [low, high] = tree.corners_of_cell(cell);
    let mut nodes = tree.walk();
    job.simd.enable(
        #[inline(always)]
        || {
            while let Some(node) = nodes.next_reaching(high, target.least_level) {
                let tops = node.high.iter().zip(low).enumerate();
                target.open_columns.clear();
                target.open_columns.extend(
                    tops.filter(|(_, (top, low))| top > low)
                        .map(|(column, _)| column),
                );
                match node.cell {
                    _ if target.open_columns.is_empty() => target.raise_all(node.level + 1),
                    Some(source) => target.raise_by(cells.ranks(source), &levels[source], high),
                    None => nodes.open(&node),
                }
            }
            target.raise_by_own_rows(cells.places(cell), cells.rows(cell).len().min(CELL_ROWS));
        },
    );
    job.work.add(target.tests, 0);
    target.levels
}

/// The cell that is being settled. Its loops run over all lanes, which makes them vector code.
struct Target<'a> {
    /// By column.
    ranks: &'a [Lanes],
    /// As far as they are known.
    levels: Lanes,
    least_level: i32,
    /// The columns in which the rows at hand are not all at least as good as all of the cell.
    open_columns: Vec<usize>,
    tests: usize,
}

impl Target<'_> {
    #[inline(always)]
    fn raise_all(&mut self, least: i32) {
        for level in &mut self.levels {
            *level = least.max(*level);
        }
        self.least_level = least;
    }

    /// By the rows of another cell, none of which equals one of its own.
    #[inline(always)]
    fn raise_by(&mut self, ranks: &[Lanes], levels: &Lanes, high: &[i32]) {
        let mut useful = [0; CELL_ROWS];
        for (useful, &level) in useful.iter_mut().zip(levels) {
            *useful = -i32::from(level >= self.least_level);
        }
        for &column in &self.open_columns {
            for (useful, &rank) in useful.iter_mut().zip(&ranks[column]) {
                *useful &= -i32::from(rank <= high[column]);
            }
        }
        for source in places(bits(&useful)) {
            let mut raised = [levels[source] + 1; CELL_ROWS];
            for &column in &self.open_columns {
                keep_where_at_least(&mut raised, &self.ranks[column], ranks[column][source]);
            }
            self.raise_to(&raised);
        }
        self.least_level = self.levels.iter().copied().fold(i32::MAX, i32::min);
    }

    /// `places` rise with the lanes, and a row's is above that of each row that dominates it.
    #[inline(always)]
    fn raise_by_own_rows(&mut self, places: &Lanes, rows: usize) {
        for source in 0..rows {
            let mut raised = [self.levels[source] + 1; CELL_ROWS];
            keep_where_at_least(&mut raised, places, places[source] + 1);
            for ranks in self.ranks {
                keep_where_at_least(&mut raised, ranks, ranks[source]);
            }
            self.raise_to(&raised);
        }
    }

    #[inline(always)]
    fn raise_to(&mut self, raised: &Lanes) {
        self.tests += CELL_ROWS;
        for (level, &raised) in self.levels.iter_mut().zip(raised) {
            *level = raised.max(*level);
        }
    }
}

#[inline(always)]
fn keep_where_at_least(raised: &mut Lanes, ranks: &Lanes, least: i32) {
    for (raised, &rank) in raised.iter_mut().zip(ranks) {
        *raised &= -i32::from(rank >= least);
    }
}

/// A bit for each lane that has all its bits set. The others have none.
#[inline(always)]
fn bits(lanes: &Lanes) -> u64 {
    let mut word = 0;
    for (half, lanes) in lanes.as_chunks::<32>().0.iter().enumerate() {
        let own = (0..32).fold(0, |own, lane| own | lanes[lane] & 1 << lane);
        word |= u64::from(own as u32) << (32 * half);
    }
    word
}
