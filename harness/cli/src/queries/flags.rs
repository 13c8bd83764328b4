//! The flags that say what is asked.

use std::num::NonZero;
use std::path::Path;
use std::str::FromStr;

use skyproof_engine::{Condition, Engine, Error, Nulls, Pick, Query, Result, Why};
use skyproof_runner::Registry;

use super::delivery::{Delivery, DeliveryFlags};
use super::running::EngineFlags;

#[derive(clap::Args)]
pub(crate) struct OfFlag {
    /// Columns or expressions, each followed by `min`, `max` or `diff`, with commas between them.
    /// Categories go from the least to the greatest: `size max order(S, M, L)`. In
    /// `a min then b max`, `b` breaks the ties of `a`
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true)]
    of: String,
}

impl OfFlag {
    pub(crate) fn query(&self) -> Result<Query> {
        Query::of(&self.of)
    }
}

#[derive(clap::Args)]
pub(crate) struct WhereFlag {
    /// Use only the rows for which this holds, as in "price < 200 and city = 'Oslo' and day >=
    /// '2024-03-01'"
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    conditions: Vec<String>,
}

impl WhereFlag {
    pub(crate) fn parse(&self) -> Result<Condition> {
        let mut condition = Condition::default();
        for text in &self.conditions {
            condition.add(text)?;
        }
        Ok(condition)
    }
}

/// Those of all five commands that give an answer.
#[derive(clap::Args)]
pub(crate) struct AnswerFlags {
    #[command(flatten)]
    condition: WhereFlag,
    /// What becomes of a missing value in a compared column
    #[arg(long, value_name = "worst|best|drop|error", default_value = "worst")]
    nulls: Nulls,
    /// Keep only the first of those that agree in all that is compared
    #[arg(long, help_heading = "Answer")]
    distinct: bool,
    /// Give the first N fronts, with a last column `level`. Level 2 is the skyline of what level 1
    /// leaves
    #[arg(long, value_name = "N|all", value_parser = parse_levels, help_heading = "Answer")]
    levels: Option<NonZero<u32>>,
    /// Give those that fewer than K others beat, with a last column `dominated_by`
    #[arg(long, value_name = "K", value_parser = parse_count::<NonZero<u32>>, help_heading = "Answer")]
    band: Option<NonZero<u32>>,
    /// Ignore differences within boxes of these sizes, as in "price=10, rating=0.5", and keep one
    /// row of each box that is not beaten
    #[arg(
        long,
        value_name = "SIZES",
        allow_hyphen_values = true,
        help_heading = "Answer"
    )]
    epsilon: Option<String>,
    /// Give exactly K, as --pick says
    #[arg(long, value_name = "K", value_parser = parse_count::<NonZero<usize>>, help_heading = "Answer")]
    top: Option<NonZero<usize>>,
    /// As --top, but K of each `diff` group
    #[arg(long, value_name = "K", value_parser = parse_count::<NonZero<usize>>, help_heading = "Answer")]
    top_each: Option<NonZero<usize>>,
    /// `spread` and `knee` take whole levels from the first, and from the next an even spread or
    /// the best compromises. `dominating` takes those that beat most others [default: spread]
    #[arg(long, value_name = "spread|knee|dominating", help_heading = "Answer")]
    pick: Option<Pick>,
    /// Give every row, with a last column `skyline` that is true for the chosen ones
    #[arg(long, help_heading = "Answer")]
    mark: bool,
    /// Only so that the error can say where it belongs
    #[arg(long, hide = true, allow_hyphen_values = true)]
    having: Option<String>,
    /// Give those that beat this row. Rows count from 1, after the header
    #[arg(
        long,
        value_name = "ROW",
        allow_hyphen_values = true,
        help_heading = "Answer"
    )]
    why: Option<String>,
    #[command(flatten)]
    delivery: DeliveryFlags,
    #[command(flatten)]
    running: EngineFlags,
}

fn parse_levels(text: &str) -> std::result::Result<NonZero<u32>, &'static str> {
    match text {
        "all" => Ok(NonZero::<u32>::MAX),
        _ => text
            .parse()
            .map_err(|_| "expected `all` or a whole number from 1"),
    }
}

fn parse_count<T: FromStr>(text: &str) -> std::result::Result<T, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 1")
}

impl AnswerFlags {
    /// Adds these flags to a command's own query. `why` parses that flag as the command takes it.
    pub(crate) fn complete(&self, mut query: Query, why: fn(&str) -> Result<Why>) -> Result<Query> {
        if self.having.is_some() {
            let error = Error::query("a condition on aggregates is beyond this command");
            return Err(error.with_remedy("`skyproof sql` has all of SQL around the skyline"));
        }
        query.condition = self.condition.parse()?;
        query.nulls = self.nulls;
        query.choice.distinct = self.distinct;
        query.choice.levels = self.levels;
        query.choice.band = self.band;
        query.choice.top = self.top;
        query.choice.top_each = self.top_each;
        query.choice.pick = self.pick.unwrap_or_default();
        query.choice.mark = self.mark;
        if let Some(sizes) = &self.epsilon {
            query = query.epsilon(sizes)?;
        }
        query.choice.why = self.why.as_deref().map(why).transpose()?;
        query.algorithm = self.running.algorithm.clone();
        query.picture = self.delivery.has_plot();
        Ok(query)
    }

    /// Checks the files to write, before any of the `inputs` is read.
    pub(crate) fn prepare(
        &self,
        registry: &Registry,
        inputs: &[&Path],
    ) -> Result<(Engine, Delivery<'_>)> {
        let delivery = self.delivery.check(self.running.stats.as_deref(), inputs)?;
        Ok((self.running.engine(registry)?, delivery))
    }
}

/// For a command that stores and does not answer, so that it can say where these belong.
#[derive(clap::Args)]
pub(crate) struct NoAnswerFlags {
    #[arg(long, hide = true)]
    distinct: bool,
    #[arg(long, hide = true)]
    levels: Option<String>,
    #[arg(long, hide = true)]
    top: Option<String>,
    #[arg(long, hide = true)]
    top_each: Option<String>,
    #[arg(long, hide = true)]
    band: Option<String>,
    #[arg(long, hide = true)]
    epsilon: Option<String>,
    #[arg(long, hide = true)]
    pick: Option<String>,
    #[arg(long, hide = true)]
    mark: bool,
    #[arg(long, hide = true)]
    why: Option<String>,
    #[arg(long, hide = true)]
    plot: Option<String>,
    #[arg(long, hide = true)]
    format: Option<String>,
    #[arg(long, hide = true)]
    output: Option<String>,
    #[arg(long, hide = true)]
    columns: Option<String>,
    #[arg(long, hide = true)]
    sort: Option<String>,
}

impl NoAnswerFlags {
    pub(crate) fn check(&self, answering_command: &str) -> Result<()> {
        let flags = [
            ("levels", self.levels.is_some()),
            ("top", self.top.is_some()),
            ("top-each", self.top_each.is_some()),
            ("band", self.band.is_some()),
            ("epsilon", self.epsilon.is_some()),
            ("pick", self.pick.is_some()),
            ("mark", self.mark),
            ("why", self.why.is_some()),
            ("plot", self.plot.is_some()),
            ("format", self.format.is_some()),
            ("output", self.output.is_some()),
            ("columns", self.columns.is_some()),
            ("sort", self.sort.is_some()),
            ("distinct", self.distinct),
        ];
        let Some((flag, _)) = flags.into_iter().find(|&(_, is_given)| is_given) else {
            return Ok(());
        };
        let error = Error::query(format!(
            "--{flag} shapes an answer, and this command only stores a table"
        ));
        Err(error.with_remedy(format!("give it to `skyproof {answering_command}`")))
    }
}
