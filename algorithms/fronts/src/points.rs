//! The rows of a table, with their groups.

use skyproof_core::{Env, Error, Result};
use skyproof_vector::Solver;

/// A table of fewer rows gets one thread.
const SHARED_ROWS: usize = 1 << 12;

/// Rows that lie end to end, fewer than 2^32.
#[derive(Clone, Copy)]
pub struct Points<'a> {
    pub values: &'a [f64],
    /// At least one.
    pub columns: usize,
    /// Each row's group, or nothing if all are in one. Only rows of one group are compared.
    pub groups: &'a [u32],
}

impl<'a> Points<'a> {
    pub(crate) fn ungrouped(values: &'a [f64], columns: usize) -> Self {
        Self {
            values,
            columns,
            groups: &[],
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: u32) -> &'a [f64] {
        &self.values[row as usize * self.columns..][..self.columns]
    }

    pub fn group(&self, row: u32) -> u32 {
        self.groups.get(row as usize).copied().unwrap_or(0)
    }

    /// All rows by group, rising within each.
    pub fn by_group(&self) -> Vec<u32> {
        let mut rows = Vec::from_iter(0..u32::try_from(self.rows()).expect("fewer than 2^32 rows"));
        rows.sort_by_key(|&row| self.group(row));
        rows
    }

    /// Splits rows that are in the order of [`Self::by_group`] into their groups.
    pub fn runs(self, rows: &[u32]) -> impl Iterator<Item = &[u32]> {
        rows.chunk_by(move |&a, &b| self.group(a) == self.group(b))
    }

    pub(crate) fn solver(&self, env: &Env) -> Result<Solver> {
        let most = Solver::MOST_RANKED_ROWS;
        if self.rows() > most {
            return Err(Error::Input(format!("at most {most} rows can be ranked")));
        }
        Solver::of(env)
    }

    pub(crate) fn threads(&self, env: &Env) -> usize {
        if self.rows() < SHARED_ROWS {
            1
        } else {
            env.threads
        }
    }
}

/// The values of some rows, end to end.
pub(crate) fn gathered(points: Points<'_>, rows: &[u32]) -> Vec<f64> {
    let mut values = Vec::with_capacity(rows.len() * points.columns);
    for &row in rows {
        values.extend_from_slice(points.row(row));
    }
    values
}
