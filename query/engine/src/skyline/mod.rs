//! The skyline of a table's rows, within each `diff` group.
//!
//! `terms` turns batches into blocks of points. `held` gathers those in memory, and drops what is
//! dominated in `steps`, after which batches are `screened`. `bounded` gathers them within a memory limit. `state` offers the first to
//! callers that have their table in pieces.

mod bounded;
mod bounded_keys;
mod candidates;
mod explain;
mod held;
mod screened;
mod state;
mod steps;
mod term_columns;
mod terms;
mod values;

use skyproof_core::Grouped;
use skyproof_table::{Result, Table};

pub(crate) use candidates::may_prune;
pub(crate) use held::Survivors;
pub use state::Skyline;
pub(crate) use terms::RowTerms;

use crate::answer::{Answer, Source};
use crate::choose::Lines;
use crate::engine::Engine;
use crate::query::Query;
use crate::reading::Operand;
use crate::run::Loaded;

impl Engine {
    /// The rows that no other row dominates, or those that the query's choice asks for.
    pub fn skyline(&self, table: &dyn Table, query: &Query) -> Result<Answer> {
        self.run(|run| {
            let query = &query.on_columns(table.columns())?;
            candidates::begin(run, query)?;
            let terms = RowTerms::bind(table, query)?;
            let mut candidates = Survivors::load(run, table, &terms, query, may_prune(query))?;
            let chosen = candidates.choose(run, query, &terms.criteria)?;
            chosen.into_answer(run, query, |chosen, run| {
                let mut source = Source::new(candidates.rows.select(&chosen.rows));
                for (operand, spelling) in terms.operands.iter().zip(terms.spellings(table)?) {
                    if let Operand::Column(slot) = operand {
                        source.add_compared(terms.reader.column(*slot), &spelling);
                    }
                }
                Ok(Lines {
                    picture: candidates.picture(run, table, &terms, query, chosen)?,
                    sources: vec![source],
                    source_names: table.columns().into(),
                    computed: Vec::new(),
                })
            })
        })
    }

    #[doc(hidden)]
    pub fn load_skyline(&self, table: &dyn Table, query: &Query) -> Result<Loaded<Grouped>> {
        self.run(|run| {
            let query = &query.on_columns(table.columns())?;
            query.check_for_algorithms()?;
            let terms = RowTerms::bind(table, query)?;
            let candidates = Survivors::load(run, table, &terms, query, false)?;
            Ok(Loaded {
                query: held::on_all_columns(&candidates.points),
                data: candidates.points,
            })
        })
    }
}
