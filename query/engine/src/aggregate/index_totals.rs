//! The exact aggregates of an index's groups, from its summaries or else from their rows.

use skyproof_core::{Batch, Facts};
use skyproof_moolap::{Extent, Index, Labels, parts};
use skyproof_table::Result;
use skyproof_vector::Threads;

use super::facts::FactsBuilder;
use super::index_filter::IndexFilter;
use super::measure_notes::MeasureNotes;
use super::objectives::Objectives;
use super::summaries::Summaries;
use super::totals::{Aggregates, Totals};
use crate::algorithms::{SIEVE, STREAM};
use crate::exact::Operands;
use crate::query::Query;
use crate::run::Run;

/// A query that is bound to an open index.
pub(super) struct IndexQuery<'a> {
    pub index: &'a Index,
    pub labels: &'a Labels,
    pub notes: &'a MeasureNotes,
    pub query: &'a Query,
    pub objectives: &'a Objectives,
}

impl IndexQuery<'_> {
    /// The groups that the choice can reach, and their rows if the algorithm needs those.
    pub(super) fn aggregate(&self, run: &mut Run) -> Result<(Aggregates, Option<Facts>)> {
        run.end_loading();
        let Self { index, query, .. } = self;
        let filter = IndexFilter::new(&query.condition, self.labels, self.notes)?;
        let has_exact_summaries = query.condition.is_empty() && !self.reads_rounded();
        let needs_all_groups = query.choice.shows_dominated().is_some() || query.picture;
        let is_sieve = run.algorithm == SIEVE && has_exact_summaries;
        let sifts = is_sieve && !needs_all_groups;
        let mut unread = match self.objectives.in_floats().filter(|_| sifts) {
            Some(in_floats) => index.contenders(&in_floats, &run.env)?,
            None => index.extents(&run.env)?,
        };
        let needs_rows = !sifts && query.algorithm.is_some() && run.algorithm != STREAM;
        let facts = needs_rows.then(|| self.facts(&unread, &filter, run));
        let facts = facts.transpose()?;

        let mut summarised = Vec::new();
        if is_sieve && Summaries::may_hold(self.objectives) {
            let annex = index.annex(&run.env.disk)?;
            let summaries = Summaries::new(&annex);
            unread.retain(|&Extent { group, .. }| {
                let numbers = summaries.of(group, self.objectives);
                numbers.map(|it| summarised.push((group, it))).is_none()
            });
        }
        let aggregates = self.read(&unread, &filter, run)?;
        run.warn(aggregates.warning());
        Ok((aggregates.and(summarised), facts))
    }

    fn reads_rounded(&self) -> bool {
        let is_rounded = |measure| self.notes.is_rounded(measure);
        let mut aggregates = self.objectives.aggregates.iter();
        aggregates.any(|each| each.arithmetic.reads(&is_rounded))
    }

    /// Each thread takes whole groups, so their number changes no sum.
    fn read(&self, groups: &[Extent], filter: &IndexFilter<'_>, run: &Run) -> Result<Aggregates> {
        let env = &run.env;
        let read_part = |groups: &[Extent]| -> Result<Aggregates> {
            let mut totals = Totals::new(self.objectives);
            filter.scan(self.index, groups, env, |batch| {
                totals.add(batch.keys, measures_of(batch));
                Ok(())
            })?;
            let group_at = |place: u32| groups[place as usize].group;
            if self.reads_rounded() {
                totals.restore_sums(|measure, place| self.notes.lost(measure, group_at(place)));
            }
            let mut aggregates = totals.finish();
            for group in &mut aggregates.groups {
                *group = group_at(*group);
            }
            Ok(aggregates)
        };
        let rows = |group: &Extent| group.tuples.end - group.tuples.start;
        let parts = Threads::run(env.threads, |threads| {
            threads.map(parts(groups, rows, threads), read_part)
        });
        let mut all = Aggregates::default();
        for part in parts {
            all.append(part?);
        }
        Ok(all)
    }

    /// `all` are all groups, so the place of each is its number.
    fn facts(&self, all: &[Extent], filter: &IndexFilter<'_>, run: &Run) -> Result<Facts> {
        let mut facts = FactsBuilder::new(self.labels.measures.len(), &run.env);
        filter.scan(self.index, all, &run.env.fresh(), |batch| {
            facts.push(batch.keys, measures_of(batch))
        })?;
        facts.finish(all.len() as u32)
    }
}

fn measures_of(batch: Batch<'_>) -> Operands<'_> {
    Operands {
        rows: batch.rows,
        width: batch.value_columns,
        values: batch.values,
        remainders: &[],
    }
}
