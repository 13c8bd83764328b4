//! A tree over the cells, which finds those that may raise the levels of another.

use std::ops::Range;

use super::cells::Cells;

/// The root is node 1, and the halves of node `n` are `2n` and `2n + 1`.
pub(super) struct Tree {
    columns: usize,
    /// Each node's least rank in each column, and then its greatest.
    corners: Vec<i32>,
    /// Each node's greatest level so far.
    levels: Vec<i32>,
    /// The cell of each node that is a leaf, and the node of each cell.
    cells: Vec<Option<usize>>,
    leaves: Vec<usize>,
}

pub(super) struct Node<'a> {
    number: usize,
    pub high: &'a [i32],
    pub level: i32,
    pub cell: Option<usize>,
}

impl Tree {
    pub(super) fn of(cells: &Cells) -> Self {
        let nodes = 2 * cells.count().next_power_of_two();
        let mut tree = Self {
            columns: cells.columns,
            corners: vec![0; nodes * 2 * cells.columns],
            levels: vec![0; nodes],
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

    pub(super) fn corners_of_cell(&self, cell: usize) -> [&[i32]; 2] {
        self.corners(self.leaves[cell])
    }

    /// Notes a cell's greatest level.
    pub(super) fn raise(&mut self, cell: usize, level: i32) {
        let mut node = self.leaves[cell];
        while node > 0 && self.levels[node] < level {
            self.levels[node] = level;
            node /= 2;
        }
    }

    /// The cells, each in the first wave after all that may dominate it. These are the levels of
    /// the cells themselves.
    pub(super) fn waves(&mut self) -> Vec<Vec<usize>> {
        let mut waves = Vec::<Vec<usize>>::new();
        for cell in 0..self.leaves.len() {
            let [_, high] = self.corners_of_cell(cell);
            let mut nodes = self.walk();
            let mut wave = 1;
            while let Some(node) = nodes.next_reaching(high, wave) {
                match node.cell {
                    Some(_) => wave = node.level + 1,
                    None => nodes.open(&node),
                }
            }
            self.raise(cell, wave);
            waves.resize(waves.len().max(wave as usize), Vec::new());
            waves[wave as usize - 1].push(cell);
        }
        self.levels.fill(0);
        waves
    }

    pub(super) fn walk(&self) -> Walk<'_> {
        let mut pending = Vec::with_capacity(64);
        pending.push(1);
        Walk {
            tree: self,
            pending,
        }
    }
}

fn span(ranks: &[i32]) -> [i32; 2] {
    let widened = |[low, high]: [i32; 2], &rank: &i32| [low.min(rank), high.max(rank)];
    ranks.iter().fold([i32::MAX, i32::MIN], widened)
}

/// From the root down, with the later half first, since it has the greater levels.
pub(super) struct Walk<'a> {
    tree: &'a Tree,
    pending: Vec<usize>,
}

impl<'a> Walk<'a> {
    /// The next node that has a level of at least `least`, and may have a row at or below `high`.
    #[inline(always)]
    pub(super) fn next_reaching(&mut self, high: &[i32], least: i32) -> Option<Node<'a>> {
        loop {
            let number = self.pending.pop()?;
            let level = self.tree.levels[number];
            let [own_low, own_high] = self.tree.corners(number);
            let ends = own_low.iter().zip(high);
            if ends.fold(level >= least, |all, (low, high)| all & (low <= high)) {
                return Some(Node {
                    number,
                    high: own_high,
                    level,
                    cell: self.tree.cells[number],
                });
            }
        }
    }

    #[inline(always)]
    pub(super) fn open(&mut self, node: &Node<'_>) {
        self.pending.extend([2 * node.number, 2 * node.number + 1]);
    }
}
