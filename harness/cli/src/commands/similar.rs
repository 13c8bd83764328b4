use std::path::{Path, PathBuf};

use skyproof_core::{Error, NonMetric, Result};
use skyproof_table::{Nulls, SimilarInput, Table, parse_targets};

use crate::Registry;
use crate::query::{QueryFlags, print_rows, warn};
use crate::reading::ReadFlags;

/// An index takes longer to build than one query takes without it.
const DEFAULT_ALGORITHM: &str = "plain";

/// Print the rows of a table that are most like given values
///
/// A row is beaten by one that is at least as near to the query in every attribute, and nearer in one.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  skyproof similar servers.csv --to \"os=linux, db=postgres\" --distances distances.csv"
)]
pub(crate) struct Args {
    /// A CSV file with a header, or `-` for standard input
    file: PathBuf,
    /// The query: COLUMN=VALUE for each attribute, with commas between them
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    to: String,
    /// A CSV file with the columns attribute,from,to,distance, where `from` is the query's value. A numeric column with
    /// no entries uses the absolute difference
    #[arg(long, value_name = "FILE")]
    distances: Option<PathBuf>,
    /// What becomes of a missing value in a column of the query
    #[arg(long, value_name = "worst|best|drop|error", default_value = "worst")]
    nulls: Nulls,
    #[command(flatten)]
    flags: QueryFlags,
    #[command(flatten)]
    reading: ReadFlags<2>,
}

pub(crate) fn run(args: Args, registry: &Registry) -> Result<()> {
    let targets = parse_targets(&args.to).map_err(|error| error.at("--to"))?;
    let inputs = Vec::from_iter([&args.file].into_iter().chain(&args.distances).map(PathBuf::as_path));
    if inputs == [Path::new("-"); 2] {
        return Err(Error::Input("the table and --distances cannot both be standard input".into()));
    }
    let mut run = args.flags.start::<NonMetric>(registry, DEFAULT_ALGORITHM, &inputs)?;
    let options = args.reading.for_each_file()?;
    let mut table = Table::open(&args.file, &options[0])?;
    let mut distances = args.distances.as_deref().map(|path| Table::open(path, &options[1])).transpose()?;
    let input = SimilarInput::load(&mut table, &targets, distances.as_mut(), args.nulls)?;
    warn(&input.warnings);

    let mut winners = run.answer(&input.objects, &input.query)?;
    winners.sort_unstable();
    run.finish(table.rows(), winners.len())?;
    print_rows(&input.rows, winners)
}
