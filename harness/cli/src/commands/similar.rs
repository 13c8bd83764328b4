//! `similar`: the rows of a table that are most like given values.

use std::path::{Path, PathBuf};

use skyproof_engine::{Error, Query, Result, Table, Why};
use skyproof_runner::Registry;

use crate::queries::{AnswerFlags, ReadFlags, TableFiles, expected_header, run_engine};

/// Print the rows of a table that are most like given values
///
/// A row is beaten by one that is at least as near to the query in every attribute, and nearer in
/// one.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skyproof similar servers.csv --to \"os=linux, db=postgres\" --distances distances.csv
  skyproof similar hotels.csv --to \"price=120, area=30\" --where \"rating >= 7\" --top 5")]
pub(crate) struct Args {
    #[command(flatten)]
    table: TableFiles,
    /// The query: COLUMN=VALUE for each attribute, with commas between them
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    to: String,
    /// A table with the columns attribute,from,to,distance, where `from` is the query's value. A
    /// numeric column with no entries uses the absolute difference
    #[arg(long, value_name = "FILE")]
    distances: Option<PathBuf>,
    #[command(flatten)]
    flags: AnswerFlags,
    #[command(flatten)]
    reading: ReadFlags<2>,
}

pub(crate) fn run(args: Args, registry: &Registry) -> Result<()> {
    let query = args.flags.complete(Query::to(&args.to)?, Why::parse_row)?;
    let mut inputs = args.table.paths();
    let is_piped = inputs.contains(&Path::new("-"));
    inputs.extend(args.distances.as_deref());
    if is_piped && args.distances.as_deref() == Some(Path::new("-")) {
        return Err(Error::query(
            "the table and --distances cannot both be standard input",
        ));
    }
    let options = args.reading.for_each_file([query.names(), Vec::new()])?;
    let (engine, delivery) = args.flags.prepare(registry, &inputs)?;
    let (answer, file) = run_engine(engine, |engine| {
        let open = |path, options| skyproof_files::open(path, options, engine.resources());
        let file = args.table.open(&options[0], engine)?;
        delivery.named_columns(&expected_header(&query, &[("", file.columns())]))?;
        let distances = args
            .distances
            .as_deref()
            .map(|path| open(path, &options[1]))
            .transpose()?;
        let distances = distances.as_deref().map(|file| file as &dyn Table);
        Ok((engine.similar(&*file, distances, &query)?, file))
    })?;
    delivery.deliver(answer, &query, &[file])
}
