//! `index`: storing a table for `aggregate`.

use std::num::NonZero;
use std::path::PathBuf;

use skyproof_engine::{Error, IndexRecipe, Nulls, Result, parse_columns};
use skyproof_files::{check_ending, spare_inputs};
use skyproof_runner::Registry;

use crate::output;
use crate::queries::{NoAnswerFlags, ReadFlags, TableFiles, WhereFlag, engine, run_engine};

/// Store a table's groups so that `aggregate` answers any objectives on them from a small part
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    skyproof index sales.csv --by dealer --measures \"price, cost, quantity\" --out sales.index")]
pub(crate) struct Args {
    #[command(flatten)]
    table: TableFiles,
    /// The grouping columns, with commas between them
    #[arg(long, value_name = "COLUMNS")]
    by: String,
    /// The numeric columns that objectives may use, with commas between them
    #[arg(long, value_name = "COLUMNS")]
    measures: String,
    /// The index. An earlier one stays whole until the new one is complete
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Leave out, or refuse, the rows that miss a measure [default: keep them]
    #[arg(long, value_name = "drop|error")]
    nulls: Option<Nulls>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    #[command(flatten)]
    condition: WhereFlag,
    #[command(flatten)]
    refused: NoAnswerFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

pub(crate) fn run(args: Args, registry: &Registry) -> Result<()> {
    args.refused.check("aggregate")?;
    let recipe = IndexRecipe {
        condition: args.condition.parse()?,
        by: parse_columns(&args.by).map_err(|error| error.in_setting("by"))?,
        measures: parse_columns(&args.measures).map_err(|error| error.in_setting("measures"))?,
        nulls: args.nulls.unwrap_or_default(),
    };
    if args.nulls.is_some_and(Nulls::ranks) {
        return Err(Error::query(
            "give --nulls worst or --nulls best to `skyproof aggregate`, with each query",
        ));
    }
    spare_inputs("out", &args.out, &args.table.paths())?;
    check_ending("out", &args.out, "index")?;
    let options = args
        .reading
        .options([&recipe.by[..], &recipe.measures].concat())?;
    let size = run_engine(engine(registry, args.threads), |engine| {
        let file = args.table.open(&options, engine)?;
        engine.build_index(&*file, recipe, &args.out)
    })?;
    output::tell(format_args!(
        "{}: {} rows in {} groups",
        args.out.display(),
        size.rows,
        size.groups
    ));
    Ok(())
}
