use std::io::{self, Write};
use std::path::{Path, PathBuf};

use skyproof_core::{Error, Join, Pair, Result};
use skyproof_skydb::{Optimizer, Plan};
use skyproof_table::{JoinInput, KeptRows, Nulls, NumberText, Table, parse_join_keys, parse_terms, write_cells};

use crate::query::{QueryFlags, warn};
use crate::reading::ReadFlags;
use crate::{Registry, output};

const DEFAULT_ALGORITHM: &str = "auto";

/// Join two tables, and print the pairs that no other pair beats
///
/// A pair is beaten by one that is at least as good in every `min` and `max` term, and better in one. `l.NAME` is a
/// column of the left table and `r.NAME` one of the right.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  skyproof join suppliers.csv carriers.csv --on country \\\n    \
                        --of \"l.price + r.fee as cost min, 2*l.days + r.days as delay min\"")]
pub(crate) struct Args {
    /// A CSV file with a header, or `-` for standard input
    left: PathBuf,
    /// The same, for the right table
    right: PathBuf,
    /// The key columns, with commas between them; `a = b` where the right table has another name
    #[arg(long, value_name = "KEYS")]
    on: String,
    /// Columns or expressions, each followed by `min`, `max` or `diff`, with commas between them
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true)]
    of: String,
    /// What becomes of a missing value in a `min` or `max` term
    #[arg(long, value_name = "worst|best|drop|error", default_value = "worst")]
    nulls: Nulls,
    /// Print the optimizer's estimates and its choice to standard error
    #[arg(long, conflicts_with = "algorithm")]
    explain: bool,
    #[command(flatten)]
    flags: QueryFlags,
    #[command(flatten)]
    reading: ReadFlags<2>,
}

pub(crate) fn run(args: Args, registry: &Registry) -> Result<()> {
    let on = parse_join_keys(&args.on).map_err(|error| error.at("--on"))?;
    let terms = parse_terms(&args.of).map_err(|error| error.at("--of"))?;
    if [&args.left, &args.right].iter().all(|path| *path == Path::new("-")) {
        return Err(Error::Input("only one of the tables can come from standard input".into()));
    }
    let mut run = args.flags.start::<Join>(registry, DEFAULT_ALGORITHM, &[&args.left, &args.right])?;
    run.env.memory = physical_memory();
    let options = args.reading.for_each_file()?;
    let mut tables = [Table::open(&args.left, &options[0])?, Table::open(&args.right, &options[1])?];
    let input = JoinInput::load(&mut tables, &on, &terms, args.nulls)?;
    warn(&input.warnings);
    if args.explain {
        let explanation = Optimizer::new(Plan::ALL).explain(&input.tables, &input.query, &run.env)?;
        output::tell(explanation.to_string().trim_end());
    }

    let mut winners = run.answer(&input.tables, &input.query)?;
    winners.sort_unstable();
    input.settle_missing(&mut winners)?;
    run.finish(tables.iter().map(Table::rows).sum(), winners.len())?;

    let left = Typed::read(&input.rows[0], winners.iter().map(|pair| pair.left))?;
    let right = Typed::read(&input.rows[1], winners.iter().map(|pair| pair.right))?;
    output::print(|out| {
        write_cells(out, &input.header)?;
        writeln!(out)?;
        winners.iter().try_for_each(|&pair| write_pair(out, [left.row(pair.left), right.row(pair.right)], &input, pair))
    })
}

/// So that the optimizer passes over a plan that cannot fit, and JF-SL declines before the kernel ends it.
fn physical_memory() -> Option<u64> {
    #[cfg(target_os = "linux")]
    return nix::sys::sysinfo::sysinfo().ok().map(|system| system.ram_total());
    #[cfg(not(target_os = "linux"))]
    None
}

fn write_pair(out: &mut dyn Write, rows: [&[u8]; 2], input: &JoinInput, pair: Pair) -> io::Result<()> {
    out.write_all(&rows.join(&b','))?;
    for number in input.objectives(pair) {
        match number.large_integer() {
            Some(integer) => write!(out, ",{integer}")?,
            None => write!(out, ",{}", NumberText(number.value))?,
        }
    }
    writeln!(out)
}

/// The text of some rows of a table. Each is read once, however many pairs it is in.
struct Typed {
    numbers: Vec<u64>,
    texts: Vec<Vec<u8>>,
}

impl Typed {
    fn read(rows: &KeptRows, numbers: impl Iterator<Item = u64>) -> Result<Self> {
        let mut numbers = Vec::from_iter(numbers);
        numbers.sort_unstable();
        numbers.dedup();
        Ok(Self { texts: rows.typed(&numbers)?, numbers })
    }

    fn row(&self, number: u64) -> &[u8] {
        &self.texts[self.numbers.partition_point(|&known| known < number)]
    }
}
