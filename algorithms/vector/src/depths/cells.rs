//! The rows as ranks, in the leaves of a k-d partition.
//!
//! A split puts all rows with one rank on one side. So no row is dominated from a later cell, and
//! equal rows share a cell.

use std::cmp::Ordering;

use super::lanes::{self, CELL_ROWS, Lanes};
use crate::job::Job;
use crate::simd::Simd;
use crate::sorting;

/// Smaller parts are not worth handing to another thread.
const SHARED_ROWS: usize = 4096;

/// A rank in the upper half, and a row in the lower.
type Keyed = u64;

/// For each column and row: how many rows are lower.
pub(super) struct Ranks(Vec<Vec<u32>>);

impl Ranks {
    pub(super) fn of(job: Job<'_, impl Simd, f64>) -> Self {
        Self(
            job.threads
                .map(0..job.points.columns, |column| ranks(job, column)),
        )
    }
}

pub(super) struct Cells {
    pub columns: usize,
    /// Cell after cell. Only a cell of equal rows has more than [`CELL_ROWS`].
    rows: Vec<u32>,
    /// Where each cell starts in `rows`, and where the last ends.
    starts: Vec<usize>,
    /// For each cell, the ranks of each column. Then come its rows' places in the order of the sums
    /// of their ranks, which are alike where the sums are. They rise with the lanes.
    lanes: Vec<Lanes>,
}

impl Cells {
    pub(super) fn of(
        job: Job<'_, impl Simd, f64>,
        Ranks(ranks): &Ranks,
        rows: impl Iterator<Item = u32>,
    ) -> Self {
        let columns = ranks.len();
        let mut keyed = Vec::from_iter(rows.map(Keyed::from));
        let mut leaves = Vec::new();
        divide(job, ranks, &mut keyed, 0, &mut leaves);

        let mut starts = vec![0];
        for leaf in &leaves {
            starts.push(starts[starts.len() - 1] + leaf.len());
        }
        let mut lanes = vec![[0; CELL_ROWS]; leaves.len() * (columns + 1)];
        const TASK_CELLS: usize = SHARED_ROWS / CELL_ROWS;
        let tasks = leaves
            .chunks_mut(TASK_CELLS)
            .zip(lanes.chunks_mut(TASK_CELLS * (columns + 1)));
        job.threads.map(tasks, |(leaves, lanes)| {
            for (leaf, lanes) in leaves.iter_mut().zip(lanes.chunks_mut(columns + 1)) {
                fill(ranks, leaf, lanes);
            }
        });
        Self {
            columns,
            rows: keyed.into_iter().map(|keyed| keyed as u32).collect(),
            starts,
            lanes,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn rows(&self, cell: usize) -> &[u32] {
        &self.rows[self.starts[cell]..self.starts[cell + 1]]
    }

    /// By column.
    #[inline(always)]
    pub(super) fn ranks(&self, cell: usize) -> &[Lanes] {
        &self.lanes[cell * (self.columns + 1)..][..self.columns]
    }

    #[inline(always)]
    fn places(&self, cell: usize) -> &Lanes {
        &self.lanes[cell * (self.columns + 1) + self.columns]
    }

    #[inline(always)]
    pub(super) fn used_lanes(&self, cell: usize) -> usize {
        self.rows(cell).len().min(CELL_ROWS)
    }

    /// Negative in the lanes that a row of the same cell does not dominate, such as all before it.
    #[inline(always)]
    pub(super) fn undominated_by_own(&self, cell: usize, row: usize) -> Lanes {
        let places = self.places(cell);
        let tests = self.ranks(cell).iter().map(|ranks| (ranks, ranks[row]));
        lanes::failures(tests.chain([(places, places[row] + 1)]))
    }

    /// For each row, how many are equal to it, itself included. The cells must hold all rows.
    pub(super) fn copies(&self) -> Vec<i32> {
        let mut copies = vec![1; self.rows.len()];
        for cell in 0..self.count() {
            let rows = self.rows(cell);
            let lanes = 0..self.used_lanes(cell);
            let places = &self.places(cell)[lanes.clone()];
            if places[places.len() - 1] as usize == rows.len() - 1 {
                continue;
            }
            let are_equal =
                |a: usize, b: usize| self.ranks(cell).iter().all(|ranks| ranks[a] == ranks[b]);
            for (at, &row) in rows.iter().enumerate() {
                copies[row as usize] = match rows.len() > CELL_ROWS {
                    true => rows.len() as i32,
                    false => lanes.clone().filter(|&other| are_equal(at, other)).count() as i32,
                };
            }
        }
        copies
    }

    /// From a number for each lane of each cell, for a table of so many rows.
    pub(super) fn by_row(&self, numbers: &[Lanes], rows: usize) -> Vec<u32> {
        let mut by_row = vec![0; rows];
        for (cell, numbers) in numbers.iter().enumerate() {
            for (lane, &row) in self.rows(cell).iter().enumerate() {
                by_row[row as usize] = numbers[lane.min(CELL_ROWS - 1)] as u32;
            }
        }
        by_row
    }
}

fn ranks(job: Job<'_, impl Simd, f64>, column: usize) -> Vec<u32> {
    job.work.cancellation.check();
    let points = job.points;
    let rows = 0..points.len() as u32;
    let sorted = sorting::sorted(job.threads, points, rows, column, |_, _| Ordering::Equal);
    let values = Vec::from_iter(sorted.iter().map(|&row| points.row(row)[column]));
    let mut ranks = vec![0; sorted.len()];
    let mut rank = 0;
    for (place, &row) in sorted.iter().enumerate() {
        if place > 0 && values[place] != values[place - 1] {
            rank = place as u32;
        }
        ranks[row as usize] = rank;
    }
    ranks
}

fn divide<'a>(
    job: Job<'_, impl Simd, f64>,
    ranks: &[Vec<u32>],
    keyed: &'a mut [Keyed],
    first_column: usize,
    leaves: &mut Vec<&'a mut [Keyed]>,
) {
    if keyed.len() <= CELL_ROWS {
        return leaves.push(keyed);
    }
    let mut in_turn = (first_column..first_column + ranks.len()).map(|column| column % ranks.len());
    let found = in_turn.find_map(|column| Some((column, split(keyed, &ranks[column])?)));
    let Some((column, cut)) = found else {
        return leaves.push(keyed);
    };
    let is_shared = keyed.len() >= SHARED_ROWS;
    let (low, high) = keyed.split_at_mut(cut);
    if !is_shared {
        divide(job, ranks, low, column + 1, leaves);
        return divide(job, ranks, high, column + 1, leaves);
    }
    job.work.cancellation.check();
    let mut later = Vec::new();
    job.threads.join(
        || divide(job, ranks, low, column + 1, leaves),
        || divide(job, ranks, high, column + 1, &mut later),
    );
    leaves.append(&mut later);
}

/// Puts the rows with the lower ranks first, and counts them: if ties allow, those of half the
/// cells. `None` if all ranks are alike.
fn split(keyed: &mut [Keyed], ranks: &[u32]) -> Option<usize> {
    for keyed in keyed.iter_mut() {
        let row = *keyed as u32;
        *keyed = Keyed::from(ranks[row as usize]) << 32 | Keyed::from(row);
    }
    let len = keyed.len();
    let middle = len.div_ceil(CELL_ROWS).div_ceil(2) * CELL_ROWS;
    let median = *keyed.select_nth_unstable(middle).1 >> 32;
    let below = keyed[..middle]
        .iter()
        .filter(|&&own| own >> 32 < median)
        .count();
    if below == middle {
        return Some(middle);
    }
    let up_to = middle
        + keyed[middle..]
            .iter()
            .filter(|&&own| own >> 32 == median)
            .count();
    let cuts = [below, up_to]
        .into_iter()
        .filter(|cut| (1..len).contains(cut));
    let cut = cuts.min_by_key(|cut| cut.abs_diff(middle))?;
    keyed.select_nth_unstable(cut);
    Some(cut)
}

/// Sorts a leaf's rows by the sums of their ranks, and gives it its lanes.
fn fill(ranks: &[Vec<u32>], leaf: &mut [Keyed], lanes: &mut [Lanes]) {
    let rows = leaf.len().min(CELL_ROWS);
    let mut sums = [(0u64, 0u32); CELL_ROWS];
    for (sum, &keyed) in sums.iter_mut().zip(&*leaf) {
        let row = keyed as u32;
        *sum = (
            ranks
                .iter()
                .map(|ranks| u64::from(ranks[row as usize]))
                .sum(),
            row,
        );
    }
    sums[..rows].sort_unstable_by_key(|&(sum, _)| sum);
    let last = sums[rows - 1];
    sums[rows..].fill(last);
    for (keyed, &(_, row)) in leaf.iter_mut().zip(&sums) {
        *keyed = row.into();
    }
    let (places, lanes) = lanes.split_last_mut().expect("it has the places");
    for (lanes, ranks) in lanes.iter_mut().zip(ranks) {
        *lanes = sums.map(|(_, row)| ranks[row as usize] as i32);
    }
    for lane in 1..CELL_ROWS {
        places[lane] = places[lane - 1] + i32::from(sums[lane].0 > sums[lane - 1].0);
    }
}
