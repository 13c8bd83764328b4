//! `skyline`: the rows of a table that no other row beats.

use skyproof_engine::{Result, Why};
use skyproof_runner::Registry;

use crate::queries::{
    AnswerFlags, MemoryFlags, OfFlag, ReadFlags, TableFiles, expected_header, run_engine,
};

/// Print the rows of a table that no other row beats
///
/// A row is beaten by one that is at least as good in every `min` and `max` column, better in one,
/// and equal in every `diff` column.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skyproof skyline hotels.csv --of \"price min, rating max, city diff\"
  skyproof skyline hotels.csv --of \"price / area min, room max order(single, double, suite)\" --levels 3
  skyproof skyline hotels.csv --of \"price min, rating max\" --where \"city = 'Oslo'\" --top 5 --plot oslo.png
  skyproof skyline hotels.csv --of \"price min, rating max\" --why 3 --format table")]
pub(crate) struct Args {
    #[command(flatten)]
    table: TableFiles,
    #[command(flatten)]
    of: OfFlag,
    #[command(flatten)]
    flags: AnswerFlags,
    /// Print the plan that runs, and the estimates of all candidates, to standard error
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    memory: MemoryFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

pub(crate) fn run(args: Args, registry: &Registry) -> Result<()> {
    let mut query = args.flags.complete(args.of.query()?, Why::parse_row)?;
    query.explain = args.explain;
    let options = args.reading.options(query.names())?;
    let (engine, mut delivery) = args.flags.prepare(registry, &args.table.paths())?;
    let engine = args.memory.apply(engine)?;
    delivery.resources = engine.resources().clone();
    let (answer, terms, file) = run_engine(engine, |engine| {
        let file = args.table.open(&options, engine)?;
        let named = delivery.named_columns(&expected_header(&query, &[("", file.columns())]))?;
        let answer = engine.skyline(&*file, &query)?;
        let terms = engine.term_columns(&*file, &query, &answer, &named)?;
        Ok((answer, terms, file))
    })?;
    delivery.with_extra(terms).deliver(answer, &query, &[file])
}
