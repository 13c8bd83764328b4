//! `aggregate`: the groups of a table or an index whose aggregates no other group beats.

use skyproof_engine::{Error, Query, Result, Why};
use skyproof_runner::Registry;

use crate::queries::{AnswerFlags, ReadFlags, TableFiles, expected_header, run_engine};

/// Print the groups of a table whose aggregates no other group beats
///
/// A table is read once, in memory that follows its groups. An index from `skyproof index` is read
/// only in part, unless --where, --levels, --top, --why or --plot needs all groups.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skyproof aggregate sales.csv --by dealer --of \"avg(price - cost) as margin max, sum(quantity) as volume max\"
  skyproof aggregate sales.index --of \"sum(price * quantity) max, count(*) min\"
  skyproof aggregate sales.csv --by dealer --of \"sum(quantity) max, avg(cost) min\" --where \"price > 1\" --why north")]
#[command(mut_arg("why", |flag| flag.value_name("GROUP").help(WHY)), mut_arg("nulls", |flag| flag.help(NULLS)))]
#[command(mut_arg("files", |flag| flag.help(FILES)))]
pub(crate) struct Args {
    #[command(flatten)]
    table: TableFiles,
    /// The grouping columns, with commas between them. An index knows its own
    #[arg(long, value_name = "COLUMNS")]
    by: Option<String>,
    /// sum, avg, count, min, max or median of expressions, or expressions over those. Each is
    /// followed by `min` or `max`, with commas between them
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true)]
    of: String,
    /// Check every page of an index, and not just those that the query uses
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    flags: AnswerFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

const FILES: &str = "A table with a header, `-` for standard input, or an index. Several tables, or a \
    folder, are read as one";
const WHY: &str =
    "Give the groups that beat this one: its values in the grouping columns, as a row of CSV";
const NULLS: &str =
    "Where the aggregate of no values ranks; or leave out, or refuse, the rows that miss a measure";

pub(crate) fn run(args: Args, registry: &Registry) -> Result<()> {
    let mut query = args
        .flags
        .complete(Query::of(&args.of)?, Why::parse_group)?;
    if let Some(columns) = &args.by {
        query = query.by(columns)?;
    }
    let (engine, delivery) = args.flags.prepare(registry, &args.table.paths())?;
    let answer = run_engine(engine, |engine| {
        if let Some(index) = args.table.index()? {
            args.reading
                .refuse(format_args!("{} is an index", index.display()))?;
            return engine.aggregate_index(index, &query, args.verify);
        }
        let options = args.reading.options(query.names())?;
        let file = args.table.open(&options, engine)?;
        if args.verify {
            return Err(Error::query(format!(
                "{} is no index, so --verify has nothing to check",
                file.name()
            )));
        }
        delivery.named_columns(&expected_header(&query, &[("", &query.by)]))?;
        engine.aggregate(&*file, &query)
    })?;
    delivery.deliver(answer, &query, &[])
}
