//! A tree over the cells, which finds those that may dominate some rows of another.

use std::ops::Range;

use super::cells::Cells;

/// The root is node 1, and the halves of node `n` are `2n` and `2n + 1`.
pub(super) struct Tree {
    columns: usize,
    /// Each node's least rank in each column, and then its greatest.
    corners: Vec<i32>,
    /// A number that sums up each node's cells. It starts at 0.
    tallies: Vec<i32>,
    /// The cell of each node that is a leaf, and the node of each cell.
    cells: Vec<Option<usize>>,
    leaves: Vec<usize>,
}

pub(super) struct Node<'a> {
    number: usize,
    high: &'a [i32],
    pub tally: i32,
    pub cell: Option<usize>,
}

impl Tree {
    pub(super) fn of(cells: &Cells) -> Self {
        let nodes = 2 * cells.count().next_power_of_two();
        let mut tree = Self {
            columns: cells.columns,
            corners: vec![0; nodes * 2 * cells.columns],
            tallies: vec![0; nodes],
            cells: vec![None; nodes],
            leaves: Vec::new(),
        };
        tree.add(cells, 1, 0..cells.count());
        tree
    }

    fn add(&mut self, cells: &Cells, node: usize, own: Range<usize>) {
        let columns = self.columns;
        if own.len() == 1 {
            self.cells[node] = Some(own.start);
            self.leaves.push(node);
        } else {
            let middle = own.start + own.len().div_ceil(2);
            self.add(cells, 2 * node, own.start..middle);
            self.add(cells, 2 * node + 1, middle..own.end);
        }
        for column in 0..columns {
            let [low, high] = match self.cells[node] {
                Some(cell) => span(&cells.ranks(cell)[column]),
                None => {
                    let halves = [2 * node, 2 * node + 1].map(|half| self.corners(half));
                    span(
                        halves
                            .map(|corners| corners.map(|corner| corner[column]))
                            .as_flattened(),
                    )
                }
            };
            self.corners[node * 2 * columns + column] = low;
            self.corners[(node * 2 + 1) * columns + column] = high;
        }
    }

    #[inline(always)]
    fn corners(&self, node: usize) -> [&[i32]; 2] {
        let both = &self.corners[node * 2 * self.columns..][..2 * self.columns];
        both.split_at(self.columns).into()
    }

    /// Changes the tally of a cell, and of each node above it.
    pub(super) fn update(&mut self, cell: usize, change: impl Fn(i32) -> i32) {
        let mut node = self.leaves[cell];
        while node > 0 {
            self.tallies[node] = change(self.tallies[node]);
            node /= 2;
        }
    }

    pub(super) fn clear(&mut self) {
        self.tallies.fill(0);
    }

    pub(super) fn walk_to(&self, cell: usize) -> Walk<'_> {
        self.walk(self.corners(self.leaves[cell]))
    }

    /// To a cell with these corners, which need not be one of its own.
    pub(super) fn walk<'a>(&'a self, [low, high]: [&'a [i32]; 2]) -> Walk<'a> {
        let mut pending = Vec::with_capacity(64);
        pending.push(1);
        Walk {
            tree: self,
            low,
            high,
            pending,
        }
    }
}

fn span(ranks: &[i32]) -> [i32; 2] {
    let widened = |[low, high]: [i32; 2], &rank: &i32| [low.min(rank), high.max(rank)];
    ranks.iter().fold([i32::MAX, i32::MIN], widened)
}

/// Over the nodes that may dominate some of one cell. It goes from the root down, with the later
/// half first, since that has the greater levels.
pub(super) struct Walk<'a> {
    tree: &'a Tree,
    /// The corners of the cell.
    low: &'a [i32],
    pub high: &'a [i32],
    pending: Vec<usize>,
}

impl<'a> Walk<'a> {
    /// The next with a tally of at least `least`. Its halves follow only if it is opened.
    #[inline(always)]
    pub(super) fn next_with(&mut self, least: i32) -> Option<Node<'a>> {
        loop {
            let number = self.pending.pop()?;
            let tally = self.tree.tallies[number];
            let [low, high] = self.tree.corners(number);
            let ends = low.iter().zip(self.high);
            if ends.fold(tally >= least, |all, (low, high)| all & (low <= high)) {
                let cell = self.tree.cells[number];
                return Some(Node {
                    number,
                    high,
                    tally,
                    cell,
                });
            }
        }
    }

    /// Those in which the node's rows are not all at least as good as all of the cell.
    #[inline(always)]
    pub(super) fn find_open_columns(&self, node: &Node<'_>, columns: &mut Vec<usize>) {
        columns.clear();
        columns.extend((0..self.low.len()).filter(|&column| node.high[column] > self.low[column]));
    }

    #[inline(always)]
    pub(super) fn open(&mut self, node: &Node<'_>) {
        self.pending.extend([2 * node.number, 2 * node.number + 1]);
    }
}
