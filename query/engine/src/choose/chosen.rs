//! The chosen candidates, and the answer that is made of them.

use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, UInt32Array};
use skyproof_table::{Result, batch_of, free_name};

use crate::answer::{Answer, Source};
use crate::picture::{Picture, PictureBuilder};
use crate::query::Query;
use crate::row_set::RowSet;
use crate::run::Run;

pub(crate) struct Chosen {
    /// Places among the candidates.
    pub rows: RowSet,
    /// Those of `rows`, in order, if they were worked out.
    levels: Vec<u32>,
    /// Columns of the answer, each with a count for each of `rows`.
    pub(super) counts: Vec<(&'static str, Vec<u32>)>,
    /// If `rows` are all the candidates, the ones that were chosen.
    marked: Option<RowSet>,
}

/// What a command shows of its chosen candidates.
#[derive(Default)]
pub(crate) struct Lines {
    pub sources: Vec<Source>,
    /// The names of the sources' columns, which a computed column must not take.
    pub source_names: Vec<String>,
    pub computed: Vec<(String, ArrayRef)>,
    pub picture: Option<Picture>,
}

impl Chosen {
    /// For candidates that are the answer as they stand.
    pub(crate) fn all_of(candidates: u64) -> Self {
        Self::without_levels(RowSet::all_of(candidates))
    }

    pub(super) fn without_levels(rows: RowSet) -> Self {
        Self {
            rows,
            levels: Vec::new(),
            counts: Vec::new(),
            marked: None,
        }
    }

    /// Each row with its level. The rows rise.
    pub(super) fn with_levels(ranked: impl Iterator<Item = (u64, u32)>) -> Self {
        let mut chosen = Self::without_levels(RowSet::default());
        for (row, level) in ranked {
            chosen.rows.insert(row);
            chosen.levels.push(level);
        }
        chosen
    }

    /// Each row with its level, or else with 1. One that `mark` only lists has 0.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u64, u32)> + '_ {
        let levels = self.levels.iter().copied().chain(std::iter::repeat(1));
        let ranked = self.rows.iter().zip(levels);
        ranked.map(|(row, level)| match &self.marked {
            Some(marked) => (row, marked.contains(row).into()),
            None => (row, level),
        })
    }

    /// For one whose candidates were a part of others: `part` has their places among those.
    pub(crate) fn within(mut self, part: &RowSet) -> Self {
        self.rows = part.select(&self.rows);
        self
    }

    /// Lists all of so many candidates.
    pub(crate) fn marked_among(self, candidates: u64) -> Self {
        Self {
            marked: Some(self.rows),
            ..Self::all_of(candidates)
        }
    }

    pub(crate) fn count(&self) -> u64 {
        self.rows.count()
    }

    /// `kept` holds only rows that are chosen.
    pub(super) fn retain(&mut self, kept: &RowSet) {
        let ranked = self.rows.iter().zip(&self.levels);
        self.levels = ranked
            .filter(|&(row, _)| kept.contains(row))
            .map(|(_, &level)| level)
            .collect();
        self.rows = kept.clone();
    }

    /// Draws candidates of one group. `values_of` appends those of a candidate to an empty list.
    pub(crate) fn draw(
        &self,
        mut picture: PictureBuilder<'_>,
        candidates: u64,
        target: Option<u64>,
        values_of: impl Fn(usize, &mut Vec<f64>),
    ) -> Result<Picture> {
        let mut chosen = self.iter().peekable();
        let mut values = Vec::new();
        for place in 0..candidates {
            values.clear();
            values_of(place as usize, &mut values);
            picture.add(place, &values, Vec::new)?;
            if let Some((_, level)) = chosen.next_if(|&(row, _)| row == place) {
                picture.mark(place, &values, level, Vec::new());
            }
            if target == Some(place) {
                picture.ring(place, &values);
            }
        }
        picture.finish()
    }

    /// Ends the query's clock, has the command make its `lines`, and adds the choice's own columns.
    pub(crate) fn into_answer(
        self,
        run: &mut Run,
        query: &Query,
        lines: impl FnOnce(&Self, &Run) -> Result<Lines>,
    ) -> Result<Answer> {
        let stats = run.stats(self.count());
        let Lines {
            sources,
            source_names,
            mut computed,
            picture,
        } = lines(&self, run)?;
        for (wanted, column) in self.columns(query) {
            let names = || {
                source_names
                    .iter()
                    .chain(computed.iter().map(|(name, _)| name))
            };
            let name = free_name(wanted, |name| names().any(|taken| taken == name));
            if name != wanted {
                let own = if wanted == "level" {
                    "levels are in"
                } else {
                    "new one is"
                };
                run.warn([format!(
                    "a column is named `{wanted}`, so the {own} `{name}`"
                )]);
            }
            computed.push((name, column));
        }
        let computed = batch_of(stats.results as usize, computed);
        Ok(Answer {
            sources,
            computed,
            notes: std::mem::take(&mut run.notes),
            stats,
            picture,
        })
    }

    fn columns(self, query: &Query) -> Vec<(&'static str, ArrayRef)> {
        let levels = query.choice.levels.map(|_| ("level", self.levels));
        let mut columns = Vec::<(_, ArrayRef)>::new();
        for (name, counts) in levels.into_iter().chain(self.counts) {
            columns.push((name, Arc::new(UInt32Array::from(counts))));
        }
        if let Some(marked) = self.marked {
            let mut flags = vec![false; self.rows.count() as usize];
            for row in marked.iter() {
                flags[row as usize] = true;
            }
            columns.push(("skyline", Arc::new(BooleanArray::from(flags))));
        }
        columns
    }
}
