//! The rows of a skyline that have survived so far, in memory and with their exact values.

use skyproof_core::{Batch, Env, GroupedQuery, Relation};
use skyproof_table::Result;
use skyproof_vector::Solver;

use super::terms::{Block, RowTerms};
use super::values::Values;
use crate::points::check_rows;
use crate::reading::{Keys, MissingValues, Rows};
use crate::row_numbers::RowNumbers;

/// Below this, one skyline at the end is faster than several on the way.
const LEAST_STEP_BYTES: usize = 128 << 20;
/// The next step waits until the rows are so many times the survivors. So a large front is compared
/// only a few times over, and the cost does not grow quadratically.
const GROWTH: usize = 8;

pub(super) struct Held {
    /// Its keys move into `groups` at once.
    block: Block,
    pub keys: Keys,
    /// Each row's code, or nothing if there is no `diff` term.
    groups: Vec<u32>,
    /// Of the latest step.
    survivors: usize,
}

/// The query that a relation of points stands for.
pub(super) fn on_all_columns(points: &Relation) -> GroupedQuery {
    GroupedQuery::new(0..points.key_columns(), 0..points.value_columns())
}

impl Held {
    pub(super) fn new(width: usize) -> Self {
        Self {
            block: Block::new(width),
            keys: Keys::default(),
            groups: Vec::new(),
            survivors: 0,
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.block.points.rows()
    }

    pub(super) fn read(
        &mut self,
        terms: &RowTerms,
        rows: &Rows<'_>,
        missing: &mut MissingValues,
    ) -> Result<()> {
        terms.read(rows, missing, &mut self.block)?;
        for key in self.block.keys.iter() {
            self.groups.push(self.keys.code(key)?);
        }
        self.block.keys.clear();
        Ok(())
    }

    pub(super) fn append(&mut self, other: &Self) -> Result<()> {
        let codes = other.keys.list().iter().map(|key| self.keys.code(key));
        let codes = codes.collect::<Result<Vec<_>>>()?;
        self.groups
            .extend(other.groups.iter().map(|&group| codes[group as usize]));
        self.block.points.append(&other.block.points);
        self.block.rows.append(&other.block.rows);
        Ok(())
    }

    /// Whether it is time for [`Self::drop_dominated`].
    pub(super) fn is_due(&self) -> bool {
        size_of_val(&self.block.points.values[..]) >= LEAST_STEP_BYTES
            && self.rows() >= GROWTH * self.survivors
    }

    pub(super) fn drop_dominated(&mut self, env: &Env) -> Result<()> {
        if self.rows() == 0 {
            return Ok(());
        }
        check_rows(self.rows() as u64)?;
        let values = self.block.points.comparable();
        let rows = Batch::new(0, self.rows(), &self.groups, &values);
        let query = GroupedQuery::new(0..rows.key_columns, 0..rows.value_columns);
        let solver = Solver::of(env)?;
        let mut winners = solver.within_groups(rows, &[self.keys.count()], &query);
        solver.report(&env.meter);
        drop(values);

        winners.sort_unstable();
        self.block.rows = self
            .block
            .rows
            .select(&winners.iter().map(|&row| u64::from(row)).collect());
        self.rearrange(&Vec::from_iter(winners.into_iter().map(|row| row as usize)));
        self.survivors = self.rows();
        Ok(())
    }

    /// The points, and their rows in the order of the table.
    pub(super) fn finish(mut self, needs_values: bool) -> (Relation, RowNumbers, Option<Values>) {
        if !self.block.rows.is_rising() {
            let mut placed = Vec::from_iter(self.block.rows.iter().zip(0..));
            placed.sort_unstable();
            let (rows, places): (Vec<u64>, Vec<usize>) = placed.into_iter().unzip();
            self.block.rows = rows.into_iter().collect();
            self.rearrange(&places);
        }
        let Block { points, rows, .. } = self.block;
        let has_ranks = !points.rare.is_empty();
        let values = (needs_values && has_ranks).then(|| Values::Held(points.clone()));
        (points.into_relation(self.groups), rows, values)
    }

    /// Keeps the points and groups at these places, in that order.
    fn rearrange(&mut self, places: &[usize]) {
        // The buffer stays, since touching new memory is slow.
        let kept = self.block.points.select(places);
        self.block.points.clear();
        self.block.points.append(&kept);
        self.groups = places
            .iter()
            .filter_map(|&place| self.groups.get(place).copied())
            .collect();
    }
}
