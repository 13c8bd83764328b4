//! When to drop the rows that can no longer be chosen, and the screen that then keeps most others
//! out.
//!
//! Each step is on several times the rows of the one before. So a small answer costs little beyond
//! one test of each batch while that is in the cache, and a large one is compared only a few times.

use skyproof_vector::{Screen, Solver};

use crate::choose::Reach;
use crate::points::Points;
use crate::row_set::RowSet;

/// An early step waits for so many new rows, and for so many times the rows of the one before.
const LEAST_NEW_ROWS: usize = 1 << 12;
const EARLY_GROWTH: u64 = 6;
/// Where early steps drop too little, later ones only keep the memory low. They wait for so many
/// bytes, and for so many times the survivors.
const LATE_BYTES: usize = 128 << 20;
const LATE_GROWTH: usize = 8;
const TYPICAL_ROWS: usize = 512;
/// A screen that passes more is not worth its time.
const MOST_PASSING_SHARE: f64 = 0.8;

pub(super) struct Steps {
    pub reach: Reach,
    pub solver: Solver,
    pub screen: Option<Screen>,
    /// How many rows were read, and how many of them by the latest step.
    pub rows_read: u64,
    rows_at_step: u64,
    survivors: usize,
    takes_early_steps: bool,
    takes_late_steps: bool,
    /// A sample from before any row was dropped.
    typical: Vec<f64>,
}

impl Steps {
    /// With `is_detour`, the answer is found faster from all rows than from a large `reach`.
    pub(super) fn new(reach: Reach, is_detour: bool, has_groups: bool, solver: Solver) -> Self {
        Self {
            reach,
            solver,
            screen: None,
            rows_read: 0,
            rows_at_step: 0,
            survivors: 0,
            takes_early_steps: !has_groups,
            takes_late_steps: !is_detour,
            typical: Vec::new(),
        }
    }

    pub(super) fn drops_early(&self) -> bool {
        self.takes_early_steps
    }

    pub(super) fn is_due(&self, held: &Points) -> bool {
        let is_early = held.rows() >= self.survivors + LEAST_NEW_ROWS.max(self.survivors)
            && self.rows_read >= EARLY_GROWTH * self.rows_at_step;
        let is_late = size_of_val(&held.values[..]) >= LATE_BYTES
            && held.rows() >= LATE_GROWTH * self.survivors;
        self.takes_early_steps && is_early || self.takes_late_steps && is_late
    }

    /// Notes a step that leaves `survivors` of `held`. Those of its `edge` rule out all that they
    /// dominate.
    pub(super) fn took(&mut self, held: &Points, survivors: usize, edge: &RowSet) {
        self.rows_at_step = self.rows_read;
        self.survivors = survivors;
        if !self.takes_early_steps && self.screen.is_none() {
            return;
        }
        // Going deeper than the skyline costs more for each row.
        let paying_share = if self.reach == Reach::SKYLINE { 2 } else { 5 };
        self.takes_early_steps &= survivors as u64 * paying_share <= self.rows_read;
        if self.typical.is_empty() {
            let rows = held.values.chunks_exact(held.width);
            let sample = rows.step_by(held.rows().div_ceil(TYPICAL_ROWS));
            self.typical = sample.flatten().copied().collect();
        }
        let mut strong = Vec::new();
        for row in edge.iter().map(|row| row as usize) {
            if held.is_ordinary(row) {
                strong.extend_from_slice(held.row(row));
            }
        }
        let coming = (self.rows_read * EARLY_GROWTH) as usize;
        let screen = self
            .solver
            .screen(&strong, &self.typical, held.width, coming);
        self.screen = (screen.passing_share() <= MOST_PASSING_SHARE).then_some(screen);
    }
}
