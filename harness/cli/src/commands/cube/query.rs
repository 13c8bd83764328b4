//! `cube query`.

use std::path::PathBuf;

use skyproof_core::expr::Formula;
use skyproof_core::{Grouped, Result};
use skyproof_escube::{Cube, Method, Route};
use skyproof_table::{Measures, Nulls, NumberText, RowSet, SkylineInput, Table, Term, parse_terms, write_cells};

use crate::commands::skyline::DEFAULT_ALGORITHM;
use crate::query::{QueryFlags, warn};
use crate::{Registry, output};

/// Print the numbers of the rows that no other row beats, with the query's columns
///
/// The answer is that of `skyproof skyline` on all the cube's rows. It comes from the smallest cuboid that covers the
/// query. Any other query, and one that names another --algorithm than the cube's, runs on the stored base rows.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  skyproof cube query nba.cube --of \"pts max, reb max, year diff\"")]
pub(super) struct Args {
    /// A file from `skyproof cube build`
    cube: PathBuf,
    /// Columns or expressions, each followed by `min`, `max` or `diff`, with commas between them
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true)]
    of: String,
    /// Keep only the first of the rows that agree in the query's columns
    #[arg(long)]
    distinct: bool,
    /// What becomes of a missing value in a `min` or `max` column
    #[arg(long, value_name = "worst|best|drop|error", default_value = "worst")]
    nulls: Nulls,
    #[command(flatten)]
    flags: QueryFlags,
}

pub(super) fn run(args: Args, registry: &Registry) -> Result<()> {
    let terms = parse_terms(&args.of).map_err(|error| error.at("--of"))?;
    let mut run = args.flags.start::<Grouped>(registry, Method::Cube.name(), &[&args.cube])?;
    let cube = Cube::open(&args.cube, &run.env)?;
    let (own, named) = (cube.method().name(), args.flags.algorithm());
    let mut winners = match cube.route(&terms, args.nulls)? {
        Route::Items(query) if named.is_none_or(|name| name == own) => {
            warn(cube.warning(query).as_slice());
            run.switch_to(registry, own)?;
            run.end_loading();
            cube.answer(query, &run.env)?
        }
        _ => {
            run.switch_to(registry, named.filter(|&name| name != own).unwrap_or(DEFAULT_ALGORITHM))?;
            let input = SkylineInput::load(&mut cube.base_rows(&run.env)?, &terms, args.nulls)?;
            warn(&input.warnings);
            let winners = run.answer(&input.relation, &input.query)?;
            run.env.meter.add("served_by_base", 1);
            winners.into_iter().map(|row| input.rows.source_row(row)).collect::<Result<_>>()?
        }
    };
    winners.sort_unstable();
    // Fetching the cells is printing, which the stats leave out.
    let printing = run.env.fresh();
    if args.distinct {
        let input = SkylineInput::load(&mut cube.some_rows(&winners, &printing)?, &terms, args.nulls)?;
        let firsts = RowSet::none_of(winners.len() as u64);
        (0..winners.len() as u64).for_each(|at| firsts.insert(at));
        input.keep_distinct(&firsts, &printing)?;
        winners = firsts.iter().map(|at| winners[at as usize]).collect();
    }
    run.finish(cube.rows(), winners.len())?;

    let text = answer_text(&mut cube.some_rows(&winners, &printing)?, &winners, &terms)?;
    output::print(|out| out.write_all(&text))
}

enum Shown {
    AsTyped(usize),
    Computed(Formula),
}

/// `table` holds the rows with the given `numbers`.
fn answer_text(table: &mut Table, numbers: &[u64], terms: &[Term]) -> Result<Vec<u8>> {
    let mut measures = Measures::default();
    let shown = terms.iter().map(|term| match term.column() {
        Some(name) => table.column(name).map(Shown::AsTyped),
        None => measures.bind(table, &term.expr).map(Shown::Computed),
    });
    let shown = shown.collect::<Result<Vec<_>>>()?;
    let mut text = Vec::new();
    let mut write = |cell: &[u8], end: u8| {
        write_cells(&mut text, [cell]).expect("memory takes any write");
        text.push(end);
    };
    let ends = || (1..=terms.len()).map(|count| if count == terms.len() { b'\n' } else { b',' });
    write(b"row", b',');
    terms.iter().zip(ends()).for_each(|(term, end)| write(term.name.as_bytes(), end));
    for number in numbers {
        let Some(row) = table.next_row()? else { break };
        write((number + 1).to_string().as_bytes(), b',');
        for (shown, end) in shown.iter().zip(ends()) {
            match shown {
                Shown::AsTyped(column) => write(row.cell(*column), end),
                Shown::Computed(formula) => {
                    write(NumberText(formula.of_row(measures.read(&row)?)).to_string().as_bytes(), end)
                }
            }
        }
    }
    Ok(text)
}
