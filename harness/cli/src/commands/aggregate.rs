use std::path::PathBuf;

use skyproof_core::expr::{Expr, Formula};
use skyproof_core::{Aggregate, AggregateQuery, Error, GroupRow, Missing, Objective, Prepared, Result};
use skyproof_moolap::{Index, Labels, RunningTotals};
use skyproof_table::{
    FactReader, Goal, Nulls, NumberText, Table, Term, find_name, parse_columns, parse_terms, write_cells,
};

use super::index::labels_of;
use crate::query::{QueryFlags, QueryRun, warn};
use crate::reading::ReadFlags;
use crate::{Registry, output};

const FOR_A_TABLE: &str = "stream";
const FOR_AN_INDEX: &str = "sieve";

/// Print the groups of a table whose aggregates no other group beats
///
/// A table is read once, in memory that follows its groups. An index from `skyproof index` is read only in part.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    skyproof aggregate sales.csv --by dealer --of \"avg(price - cost) as margin max, sum(quantity) as volume max\"\n  \
    skyproof aggregate sales.index --of \"sum(price * quantity) max, count(*) min\"")]
pub(crate) struct Args {
    /// A CSV file with a header, `-` for standard input, or an index
    file: PathBuf,
    /// The grouping columns, with commas between them. An index knows its own
    #[arg(long, value_name = "COLUMNS")]
    by: Option<String>,
    /// sum, avg, count, min or max of expressions, each followed by `min` or `max`, with commas between them
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true)]
    of: String,
    /// Where the aggregate of no values ranks; or leave out, or refuse, the rows of a table that miss a measure
    #[arg(long, value_name = "worst|best|drop|error", default_value = "worst")]
    nulls: Nulls,
    /// Check every page of an index, and not just those that the query uses
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    flags: QueryFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

struct Answer {
    labels: Labels,
    rows_read: u64,
    winners: Vec<GroupRow>,
}

pub(crate) fn run(args: Args, registry: &Registry) -> Result<()> {
    let terms = parse_terms(&args.of).map_err(|error| error.at("--of"))?;
    let by = args.by.as_deref().map(parse_columns).transpose().map_err(|error| error.at("--by"))?;
    let is_index = Index::is_at(&args.file);
    let mut run = args.flags.start(registry, if is_index { FOR_AN_INDEX } else { FOR_A_TABLE }, &[&args.file])?;
    let answer = if is_index { from_index } else { from_table };
    let Answer { labels, rows_read, mut winners } = answer(&args, by, &terms, &mut run)?;
    winners.sort_unstable_by_key(GroupRow::group);
    run.finish(rows_read, winners.len())?;

    output::print(|out| {
        write_cells(out, labels.by.iter().chain(terms.iter().map(|term| &term.name)))?;
        writeln!(out)?;
        winners.iter().try_for_each(|winner| {
            let numbers = winner.aggregates().into_iter().map(|value| NumberText(value).to_string().into_bytes());
            write_cells(out, labels.key_of(winner.group()).iter().cloned().chain(numbers))?;
            writeln!(out)
        })
    })
}

fn from_table(args: &Args, by: Option<Vec<String>>, terms: &[Term], run: &mut QueryRun<Aggregate>) -> Result<Answer> {
    let mut table = Table::open(&args.file, &args.reading.options()?)?;
    if args.verify {
        return Err(Error::Input(format!("{} is no index, so --verify has nothing to check", table.name())));
    }
    let needed = || Error::Input(format!("{} is no index, so --by must name the grouping columns", table.name()));
    let mut reader = FactReader::new(&table, &by.ok_or_else(needed)?, args.nulls)?;
    let query = query(terms, args.nulls, |expr| reader.measures.bind(&table, expr))?;
    let winners = if run.algorithm_name() == FOR_A_TABLE {
        let mut totals = RunningTotals::new(&query);
        reader.read(&mut table, |group, measures| {
            totals.add(group, measures);
            Ok(())
        })?;
        run.answer_with(|env, sink| totals.finish(env, sink))?
    } else {
        let facts = reader.load(&mut table, &run.env)?;
        run.answer(&facts, &query)?
    };
    warn(&reader.warnings(&table));
    Ok(Answer { labels: labels_of(&table, &reader), rows_read: table.rows(), winners })
}

fn from_index(args: &Args, by: Option<Vec<String>>, terms: &[Term], run: &mut QueryRun<Aggregate>) -> Result<Answer> {
    let name = args.file.display();
    if !matches!(args.nulls, Nulls::Rank(_)) {
        return Err(Error::Input(format!(
            "{name} is an index; give --nulls=drop or --nulls=error to `skyproof index`"
        )));
    }
    args.reading.refuse(format_args!("{name} is an index"))?;
    let index = Index::open(&args.file, &run.env.disk)?;
    if args.verify {
        index.verify(&run.env.disk)?;
    }
    let labels = index.labels(&run.env.disk)?;
    let is_own = |by: Vec<String>| {
        by.iter().map(|column| find_name("column", column, &labels.by).ok()).eq((0..labels.by.len()).map(Some))
    };
    if !by.is_none_or(is_own) {
        return Err(Error::Input(format!(
            "{name} is grouped by {}; another --by needs another index",
            labels.by.join(", ")
        )));
    }
    let mut measure = |measure: &str| find_name("measure", measure, &labels.measures).map_err(|error| error.at(&name));
    let query = query(terms, args.nulls, |expr| expr.bind(&mut measure))?;
    let winners = match run.algorithm_name() {
        FOR_AN_INDEX => run.answer_with(|env, sink| index.answer(&query, env, sink))?,
        _ => run.answer(&index.facts(&run.env), &query)?,
    };
    Ok(Answer { labels, rows_read: index.rows(), winners })
}

fn query(terms: &[Term], nulls: Nulls, mut bind: impl FnMut(&Expr) -> Result<Formula>) -> Result<AggregateQuery> {
    let objective = |Term { name, aggregation, expr, goal }: &Term| {
        let Goal::Best(direction) = *goal else {
            return Err(Error::Input(format!("--of: `{name}` is `diff`, but grouping columns go in --by")));
        };
        let needed = || Error::Input(format!("--of: `{name}` needs one of sum, avg, count, min and max around it"));
        let aggregation = aggregation.ok_or_else(needed)?;
        let mut objective = Objective::new(bind(expr)?, direction);
        objective.missing = if let Nulls::Rank(missing) = nulls { missing } else { Missing::Worst };
        Ok((aggregation, objective))
    };
    Ok(AggregateQuery::new(terms.iter().map(objective).collect::<Result<Vec<_>>>()?))
}
