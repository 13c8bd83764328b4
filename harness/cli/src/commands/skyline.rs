use std::path::PathBuf;

use skyproof_core::{Grouped, Result};
use skyproof_table::{Nulls, RowSet, SkylineInput, Table, parse_terms};

use crate::memory::MemoryFlags;
use crate::query::{QueryFlags, print_rows, warn};
use crate::reading::ReadFlags;
use crate::{Registry, explain};

pub(super) const DEFAULT_ALGORITHM: &str = "auto";

/// Print the rows of a table that no other row beats
///
/// A row is beaten by one that is at least as good in every `min` and `max` column, better in one, and equal in every
/// `diff` column.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  skyproof skyline hotels.csv --of \"price min, rating max, city diff\"")]
pub(crate) struct Args {
    /// A CSV file with a header, or `-` for standard input
    file: PathBuf,
    /// Columns or expressions, each followed by `min`, `max` or `diff`, with commas between them
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true)]
    of: String,
    /// Keep only the first of the rows that agree in the query's columns
    #[arg(long)]
    distinct: bool,
    /// What becomes of a missing value in a `min` or `max` column
    #[arg(long, value_name = "worst|best|drop|error", default_value = "worst")]
    nulls: Nulls,
    /// Print each candidate plan with its estimate, and the one chosen, to standard error
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    memory: MemoryFlags,
    #[command(flatten)]
    flags: QueryFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

pub(crate) fn run(args: Args, registry: &Registry) -> Result<()> {
    let terms = parse_terms(&args.of).map_err(|error| error.at("--of"))?;
    let mut run = args.flags.start::<Grouped>(registry, DEFAULT_ALGORITHM, &[&args.file])?;
    args.memory.apply(&mut run.env)?;
    let mut table = Table::open(&args.file, &args.reading.options()?)?;
    let input = SkylineInput::load_within(&mut table, &terms, args.nulls, &run.env)?;
    warn(&input.warnings);
    // The input keeps the rest.
    run.env.memory = run.env.memory.map(|bytes| bytes / 8 * 5);
    if args.explain {
        explain::grouped(&input.relation, &input.query, &run.env, run.algorithm_name())?;
    }

    let winners = RowSet::none_of(input.relation.rows());
    let shared = winners.clone();
    run.answer_to(&input.relation, &input.query, move |row| shared.insert(row))?;
    if args.distinct {
        input.keep_distinct(&winners, &run.env)?;
    }
    run.finish(table.rows(), winners.iter().count())?;
    print_rows(&input.rows, winners.iter())
}
