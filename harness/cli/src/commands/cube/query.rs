//! `cube query`.

use std::path::PathBuf;

use skyproof_engine::{Query, Result, Why};
use skyproof_files::Header;
use skyproof_runner::Registry;
use skyproof_table::{find_name, free_name};

use crate::queries::{AnswerFlags, OfFlag, choice_columns, is_bare_column, run_engine};

/// Print the numbers of the rows that no other row beats, with the query's columns or any --columns
///
/// The answer is that of `skyproof skyline` on all the cube's rows. It comes from the smallest
/// cuboid that covers the query. Any other query runs on the stored base rows, as does one with
/// --where, --levels, --top, --why, --plot or another --algorithm than the cube's.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skyproof cube query nba.cube --of \"pts max, reb max, year diff\"
  skyproof cube query nba.cube --of \"pts max, reb max\" --where \"year >= 2000\" --levels 2")]
pub(super) struct Args {
    /// A file from `skyproof cube build`
    cube: PathBuf,
    #[command(flatten)]
    of: OfFlag,
    #[command(flatten)]
    flags: AnswerFlags,
}

pub(super) fn run(args: Args, registry: &Registry) -> Result<()> {
    let query = args.flags.complete(args.of.query()?, Why::parse_row)?;
    let (engine, delivery) = args.flags.prepare(registry, &[&args.cube])?;
    let pick = |stored: &[String]| {
        let (header, mut further) = columns(&query, stored);
        let named = delivery.named_columns(&header)?;
        further.retain(|(name, _)| named.contains(name));
        Ok(further)
    };
    let (answer, further) = run_engine(engine, |engine| {
        engine.query_cube_with(&args.cube, &query, pick)
    })?;
    delivery.with_extra(further).deliver(answer, &query, &[])
}

/// All that can be printed, and of those the `stored` columns that are no terms, with their places.
/// One that is named like a column of the answer, such as `row`, gets a number.
fn columns(query: &Query, stored: &[String]) -> (Header, Vec<(String, usize)>) {
    let mut own = vec!["row".to_owned()];
    own.extend(query.terms.iter().map(|term| term.name.clone()));
    own.extend(choice_columns(query, &own));
    let mut header = Header::default();
    header.add("", &own);
    let terms = query.terms.iter().filter(|term| is_bare_column(term));
    let terms = terms.filter_map(|term| find_name("column", &term.name, stored).ok());
    let terms = Vec::from_iter(terms);
    let mut further = Vec::new();
    for place in (0..stored.len()).filter(|place| !terms.contains(place)) {
        let name = free_name(&stored[place], |name| {
            header.names().iter().any(|taken| taken == name)
        });
        header.add("", std::slice::from_ref(&name));
        further.push((name, place));
    }
    (header, further)
}
