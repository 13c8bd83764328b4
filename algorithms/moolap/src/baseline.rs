//! The paper's baseline (Section 3): aggregate every group in one sequential pass, then run LESS on the aggregates.
//!
//! Departure: sums are exact, as in every algorithm here.

use skyproof_core::storage::PagedFile;
use skyproof_core::{Aggregate, AggregateQuery, Algorithm, Env, Facts, GroupRow, Prepared, Result, Sink};

use crate::totals::Totals;
use crate::tuples::GroupedTuples;
use crate::winners::Aggregated;

pub struct Baseline;

impl Algorithm<Aggregate> for Baseline {
    fn prepare<'a>(&'a self, data: &'a Facts, env: &mut Env) -> Result<Box<dyn Prepared<Aggregate> + 'a>> {
        Ok(Box::new(FullAggregation::store(data, env)?))
    }
}

pub struct FullAggregation(GroupedTuples);

impl FullAggregation {
    pub fn store(data: &Facts, env: &Env) -> Result<Self> {
        GroupedTuples::store(data, env).map(Self)
    }

    /// For the benchmark that compares the scan with a plain read of this file.
    pub fn tuple_file(&self) -> &PagedFile {
        &self.0.tuples.file
    }
}

impl Prepared<Aggregate> for FullAggregation {
    fn answer(&self, query: &AggregateQuery, env: &mut Env, out: &mut Sink<GroupRow>) -> Result<()> {
        let extents = self.0.extents(&env.disk)?;
        let mut reader = self.0.reader(env);
        let mut aggregated = Aggregated::default();
        for extent in extents {
            let mut totals = Totals::new(query);
            reader.aggregate(extent.tuples, query, &mut totals)?;
            aggregated.push(extent.group, totals.values(query));
        }
        drop(reader);
        aggregated.emit_by_less(query, env, out)
    }
}
