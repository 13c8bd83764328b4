//! `join`: the pairs of two joined tables that no other pair beats.

use std::path::{Path, PathBuf};

use skyproof_engine::{Engine, Error, Result, Why};
use skyproof_runner::{Registry, usable_memory};

use crate::queries::{AnswerFlags, OfFlag, ReadFlags, expected_header, run_engine};

/// Join two tables, and print the pairs that no other pair beats
///
/// A pair is beaten by one that is at least as good in every `min` and `max` term, and better in
/// one. `l.NAME` is a column of the left table and `r.NAME` one of the right.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skyproof join suppliers.csv carriers.csv --on country \\
    --of \"l.price + r.fee as cost min, 2*l.days + r.days as delay min\"
  skyproof join suppliers.csv carriers.csv --on country --of \"price + fee min, l.days + r.days min\" \\
    --where \"price + fee < 500\" --top 3")]
#[command(mut_arg("why", |flag| flag.value_name("LEFT,RIGHT").help(WHY)))]
pub(crate) struct Args {
    /// A table with a header, a folder of them, or `-` for standard input
    left: PathBuf,
    /// The same, for the right table
    right: PathBuf,
    /// The key columns, with commas between them; `a = b` where the right table has another name.
    /// `all` pairs every row with every row
    #[arg(long, value_name = "KEYS|all")]
    on: String,
    #[command(flatten)]
    of: OfFlag,
    #[command(flatten)]
    flags: AnswerFlags,
    /// Print the plan that runs, and the optimizer's estimates, to standard error
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    reading: ReadFlags<2>,
}

const WHY: &str =
    "Give the pairs that beat the pair of these two rows. Rows count from 1, after the header";

pub(crate) fn run(args: Args, registry: &Registry) -> Result<()> {
    let mut query = args
        .flags
        .complete(args.of.query()?.on(&args.on)?, Why::parse_pair)?;
    query.explain = args.explain;
    let inputs = [args.left.as_path(), &args.right];
    if inputs == [Path::new("-"); 2] {
        return Err(Error::query(
            "only one of the tables can come from standard input",
        ));
    }
    let options = args.reading.for_each_file(query.names_by_side())?;
    let (engine, delivery) = args.flags.prepare(registry, &inputs)?;
    let (answer, files) = run_engine(engine, |engine| {
        let left = skyproof_files::open(&args.left, &options[0], engine.resources())?;
        let right = skyproof_files::open(&args.right, &options[1], engine.resources())?;
        let tables = [("l.", left.columns()), ("r.", right.columns())];
        delivery.named_columns(&expected_header(&query, &tables))?;
        let answer = within_the_machine(engine.clone()).join(&*left, &*right, &query)?;
        Ok((answer, [left, right]))
    })?;
    delivery.deliver(answer, &query, &files)
}

/// So that the optimizer passes over a plan that cannot fit, and JF-SL declines before the kernel
/// ends it.
fn within_the_machine(engine: Engine) -> Engine {
    match usable_memory() {
        Some(bytes) => engine.with_memory(bytes),
        None => engine,
    }
}
