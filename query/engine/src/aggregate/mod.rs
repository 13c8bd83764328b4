//! The skyline of groups by their aggregates, on a table or on an index.
//!
//! `facts` reads a table as groups and measures, and `index` stores and reopens them. `totals`
//! works out the exact aggregates of either, of which an index keeps `summaries`, and `groups`
//! chooses the answer from those.

mod block;
mod facts;
mod groups;
mod index;
mod index_filter;
mod index_totals;
mod measure_notes;
mod objectives;
mod summaries;
mod totals;

use skyproof_core::Aggregate;
use skyproof_table::{Error, Result, Table};

pub use index::{IndexRecipe, IndexSize, is_index};

use crate::algorithms::STREAM;
use crate::answer::Answer;
use crate::engine::Engine;
use crate::query::Query;
use crate::run::Loaded;
use facts::{FactReader, FactsBuilder};
use groups::Groups;
use totals::Totals;

impl Engine {
    /// The groups of [`Query::by`] whose aggregates no other group's dominate. The table is read
    /// once, in memory that follows its groups.
    pub fn aggregate(&self, table: &dyn Table, query: &Query) -> Result<Answer> {
        self.run(|run| {
            let query = &query.on_columns(table.columns())?;
            groups::begin(run, query, STREAM)?;
            let (mut reader, objectives) = FactReader::for_query(table, query)?;
            let criteria = objectives.criteria(query, |measure| reader.units(measure))?;
            let mut totals = Totals::new(&objectives);
            // Running totals are what `stream` is. Any other algorithm needs the rows.
            let mut facts =
                (run.algorithm != STREAM).then(|| FactsBuilder::new(reader.measures(), &run.env));
            let mut tuples = 0;
            reader.read(run, &objectives, |groups, measures| {
                tuples += groups.len() as u64;
                totals.add(groups, measures);
                facts
                    .as_mut()
                    .map_or(Ok(()), |facts| facts.push(groups, measures))
            })?;
            let facts = facts
                .map(|facts| facts.finish(reader.groups()))
                .transpose()?;
            run.end_loading();
            if facts.is_none() {
                run.env.meter.add("tuples_read", tuples);
            }
            let aggregates = totals.finish();
            run.warn(aggregates.warning());
            Groups::new(run, query, reader.labels(), &objectives, aggregates, facts)?
                .answer(run, query, &criteria)
        })
    }

    #[doc(hidden)]
    pub fn load_aggregate(&self, table: &dyn Table, query: &Query) -> Result<Loaded<Aggregate>> {
        self.run(|run| {
            let (mut reader, objectives) =
                FactReader::for_query(table, &query.on_columns(table.columns())?)?;
            query.check_for_algorithms()?;
            let in_floats = objectives.in_floats().ok_or_else(|| {
                let problem = "the algorithms take one of sum, avg, count, min and max for a term";
                Error::query(problem).in_setting("of")
            })?;
            let mut facts = FactsBuilder::new(reader.measures(), &run.env);
            reader.read(run, &objectives, |groups, measures| {
                facts.push(groups, measures)
            })?;
            Ok(Loaded {
                data: facts.finish(reader.groups())?,
                query: in_floats,
            })
        })
    }
}
