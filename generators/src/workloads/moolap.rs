//! The fact tables and objectives of Antony, Wu, Agrawal and El Abbadi, "Efficient Skyline Computation over Ad-hoc
//! Aggregations", Section 5.

use std::f64::consts::SQRT_2;

use rand_distr::{Distribution as _, StandardNormal};
use skyproof_core::expr::{Binary, Formula};
use skyproof_core::{
    Aggregate, AggregateQuery, Aggregation, Batch, DataInfo, Direction, Env, Error, Facts, Objective, Param, Relation,
    Result, RowSource, Stage, Workload,
};

use super::distribution;
use crate::{Distribution, Stream, generate};

const GROUPS: Param = Param::count("groups", Stage::Data, 10_000, [1, 100_000_000], "The number of groups.");
const GROUP_SIZE: Param = Param::count("group_size", Stage::Data, 5000, [1, 100_000_000], "The mean tuples a group.");
const DEVIATION: Param = Param::number(
    "size_deviation",
    Stage::Data,
    0.2,
    [0.0, 10.0],
    "The deviation of group sizes, as a share of the mean.",
);
const SIZES: Param = Param::choice(
    "sizes",
    Stage::Data,
    &["quantiles", "random"],
    "Group sizes are the normal's quantiles, shuffled, or are drawn from it.",
);
const DRAW: Param = Param::count("draw", Stage::Data, 1, [1, u64::MAX], "Another number gives other group sizes.");
const TUPLE_BYTES: Param =
    Param::count("tuple_bytes", Stage::Data, 100, [0, 1 << 20], "The size to which tuples are padded.");
const MEASURES: Param = Param::count("measures", Stage::Data, 4, [1, 100], "The number of measures.");
const DISTRIBUTION: Param = Param::choice(
    "distribution",
    Stage::Data,
    &["anti-correlated", "independent", "correlated"],
    "How the measures depend on each other.",
);
const OBJECTIVES: Param = Param::count("objectives", Stage::Query, 4, [1, 100], "The number of objectives.");
const FEATURES: Param = Param::choice(
    "features",
    Stage::Query,
    &["simple", "composite"],
    "Objective j aggregates measure j to the `power`, or the sum of all measures to the power j.",
);
const POWER: Param = Param::number("power", Stage::Query, 5.0, [0.0, 1000.0], "The power of simple features.");
const AGGREGATION: Param = Param::choice(
    "aggregation",
    Stage::Query,
    &["sum", "avg", "count", "min", "max"],
    "The aggregate of every objective.",
);
const DIRECTION: Param =
    Param::choice("direction", Stage::Query, &["min", "max"], "Which way every objective is better.");
const TOTALS: Param = Param::count("objectives", Stage::Data, 4, [1, 100], "The number of objectives.");

/// Measures that are drawn for each tuple on its own, under polynomial objectives.
pub struct Moolap;

impl Workload<Aggregate> for Moolap {
    fn params(&self) -> &[Param] {
        &[
            GROUPS,
            GROUP_SIZE,
            DEVIATION,
            SIZES,
            DRAW,
            TUPLE_BYTES,
            MEASURES,
            DISTRIBUTION,
            OBJECTIVES,
            FEATURES,
            POWER,
            AGGREGATION,
            DIRECTION,
        ]
    }

    fn describe(&self, env: &Env) -> Result<DataInfo> {
        Ok(disk_needed(env.params.count(&MEASURES), env))
    }

    fn data(&self, env: &mut Env) -> Result<Facts> {
        let (distribution, measures) = (distribution(env, &DISTRIBUTION)?, env.params.count(&MEASURES) as usize);
        let (sizes, seed) = (group_sizes(env), env.seed);
        let mut ends = sizes.clone();
        (1..ends.len()).for_each(|group| ends[group] += ends[group - 1]);
        let rows = generate(vec![sizes.len() as u32], measures, sizes.iter().sum(), move |block| {
            let mut group = ends.partition_point(|&end| end <= block.rows.start);
            for (row, key) in block.rows.zip(block.keys) {
                group += usize::from(row == ends[group]);
                *key = group as u32;
            }
            distribution.fill_points(&mut Stream::new(seed, "moolap measures", block.index), measures, block.values);
        });
        Ok(clustered(rows, env))
    }

    fn queries(&self, data: &Facts, env: &Env) -> Result<Vec<AggregateQuery>> {
        let (measures, objectives) = (data.rows.value_columns(), env.params.count(&OBJECTIVES) as usize);
        let simple = env.params.choice(&FEATURES) == "simple";
        if simple && objectives > measures {
            return Err(Error::Input(format!("{objectives} simple objectives need as many measures, not {measures}")));
        }
        let raised =
            |measure, power| Formula::binary(Binary::Power, Formula::Column(measure), Formula::Constant(power));
        let feature = |objective: usize| match simple {
            true => raised(objective, env.params.number(&POWER)),
            false => {
                let term = |measure| raised(measure, objective as f64 + 1.0);
                (1..measures).fold(term(0), |sum, measure| Formula::binary(Binary::Add, sum, term(measure)))
            }
        };
        let named = |aggregation: &&Aggregation| aggregation.name() == env.params.choice(&AGGREGATION);
        let aggregation = Aggregation::ALL.iter().find(named).copied().unwrap_or(Aggregation::Sum);
        let direction = if env.params.choice(&DIRECTION) == "max" { Direction::Max } else { Direction::Min };
        Ok(vec![AggregateQuery::new((0..objectives).map(|at| (aggregation, Objective::new(feature(at), direction))))])
    }
}

/// Groups that are anti-correlated in objective space (Section 5.2.4): the totals are drawn first, and split at random.
///
/// The paper says only that its objectives are linear and composite. Here objective j is the sum of measure j and of a
/// last measure that all share, which takes up to half of a group's least total. So the drawn totals are the aggregates.
pub struct MoolapTotals;

impl Workload<Aggregate> for MoolapTotals {
    fn params(&self) -> &[Param] {
        &[GROUPS, GROUP_SIZE, DEVIATION, SIZES, DRAW, TUPLE_BYTES, TOTALS]
    }

    fn describe(&self, env: &Env) -> Result<DataInfo> {
        Ok(disk_needed(env.params.count(&TOTALS) + 1, env))
    }

    fn data(&self, env: &mut Env) -> Result<Facts> {
        let (sizes, measures) = (group_sizes(env), env.params.count(&TOTALS) as usize + 1);
        let (groups, rows) = (sizes.len() as u32, sizes.iter().sum());
        let source = SplitTotals { sizes, measures, scale: env.params.number(&GROUP_SIZE), seed: env.seed };
        Ok(clustered(Relation::streamed(vec![groups], measures, rows, source), env))
    }

    fn queries(&self, data: &Facts, _: &Env) -> Result<Vec<AggregateQuery>> {
        let shared = data.rows.value_columns() - 1;
        let feature = |own| Formula::binary(Binary::Add, Formula::Column(own), Formula::Column(shared));
        Ok(vec![AggregateQuery::new(
            (0..shared).map(|own| (Aggregation::Sum, Objective::new(feature(own), Direction::Min))),
        )])
    }
}

struct SplitTotals {
    sizes: Vec<u64>,
    measures: usize,
    /// Totals are points of the unit cube times this.
    scale: f64,
    seed: u64,
}

impl RowSource for SplitTotals {
    fn scan(&self, visit: &mut dyn FnMut(Batch<'_>) -> Result<()>) -> Result<()> {
        let mut first = 0;
        for (group, &size) in self.sizes.iter().enumerate() {
            let mut stream = Stream::new(self.seed, "moolap totals", group as u64);
            let mut totals = vec![0.0; self.measures - 1];
            Distribution::AntiCorrelated.fill(&mut stream, &mut totals);
            let shared = totals.iter().copied().fold(f64::INFINITY, f64::min) * stream.uniform() / 2.0;
            let mut values = Vec::from_iter((0..size as usize * self.measures).map(|_| 1.0 - stream.uniform()));
            for (measure, total) in totals.iter().map(|total| total - shared).chain([shared]).enumerate() {
                let factor = self.scale * total / values[measure..].iter().step_by(self.measures).sum::<f64>();
                values[measure..].iter_mut().step_by(self.measures).for_each(|value| *value *= factor);
            }
            visit(Batch::new(first, size as usize, &vec![group as u32; size as usize], &values))?;
            first += size;
        }
        Ok(())
    }
}

fn clustered(rows: Relation, env: &Env) -> Facts {
    let mut facts = Facts::new(rows);
    (facts.clustered, facts.tuple_bytes) = (true, env.params.count(&TUPLE_BYTES) as usize);
    facts
}

/// The tuples, half an empty page for each group and for each of up to 100 buckets in it, and a tenth more for the index.
fn disk_needed(measures: u64, env: &Env) -> DataInfo {
    let tuple_bytes = env.params.count(&TUPLE_BYTES).max(8 * measures) as f64;
    let tuples = env.params.number(&GROUP_SIZE) * tuple_bytes;
    let group_bytes = tuples + 2048.0 * (1.0 + (tuples / 4096.0).min(100.0));
    DataInfo::generated((1.1 * env.params.number(&GROUPS) * group_bytes) as u64)
}

/// The smallest group decides how much can be pruned. With drawn sizes the seed would so decide every verdict, which is
/// why the default takes the quantiles at (i - 1/2) / groups.
fn group_sizes(env: &Env) -> Vec<u64> {
    let (groups, mut stream) =
        (env.params.count(&GROUPS), Stream::new(env.seed, "moolap sizes", env.params.count(&DRAW) - 1));
    let mut deviates = match env.params.choice(&SIZES).as_str() {
        "random" => Vec::from_iter((0..groups).map(|_| StandardNormal.sample(&mut stream))),
        _ => Vec::from_iter((0..groups).map(|group| normal_quantile((group as f64 + 0.5) / groups as f64))),
    };
    stream.shuffle(&mut deviates);
    let (mean, deviation) = (env.params.number(&GROUP_SIZE), env.params.number(&DEVIATION));
    deviates.into_iter().map(|deviate: f64| (mean * (1.0 + deviation * deviate)).round().max(1.0) as u64).collect()
}

/// By bisection, to about 1e-11.
fn normal_quantile(share: f64) -> f64 {
    let below = |deviate: f64| libm::erfc(-deviate / SQRT_2) / 2.0 < share;
    (0..40).fold((0.0, 4.0), |(guess, step), _| (if below(guess) { guess + step } else { guess - step }, step / 2.0)).0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn env(params: &[(&str, skyproof_core::Value)]) -> Env {
        let mut env = Env::in_dir(".".as_ref());
        env.params = params.iter().cloned().collect();
        env
    }

    #[test]
    fn the_default_sizes_are_the_normal_quantiles() {
        let sizes = group_sizes(&env(&[]));
        // The quantile at 1/20,000 is -3.8906.
        assert_eq!((sizes.iter().min(), sizes.iter().max()), (Some(&1109), Some(&8891)));
        assert_eq!(sizes.iter().sum::<u64>(), 50_000_000);
        assert!(!sizes.is_sorted());
    }

    #[test]
    fn drawn_sizes_never_change() {
        assert_eq!(group_sizes(&env(&[("sizes", "random".into()), ("groups", 4.into())])), [2998, 5469, 3758, 4194]);
    }

    #[test]
    fn rows_come_in_groups_of_their_sizes() {
        let mut env = env(&[("groups", 30.into()), ("group_size", 400.into())]);
        for workload in [&Moolap as &dyn Workload<Aggregate>, &MoolapTotals] {
            let rows = workload.data(&mut env).unwrap().rows.load().unwrap();
            let sizes = Vec::from_iter(rows.held().unwrap().keys.chunk_by(u32::eq).map(|group| group.len() as u64));
            assert_eq!(sizes, group_sizes(&env));
        }
    }

    #[test]
    fn split_totals_add_up_to_the_drawn_point() {
        let mut env = env(&[("groups", 1.into()), ("group_size", 50.into()), ("objectives", 3.into())]);
        let data = MoolapTotals.data(&mut env).unwrap();
        let rows = data.rows.load().unwrap();
        let mut point = [0.0; 3];
        Distribution::AntiCorrelated.fill(&mut Stream::new(1, "moolap totals", 0), &mut point);
        for ((_, objective), drawn) in MoolapTotals.queries(&data, &env).unwrap()[0].objectives.iter().zip(point) {
            let total: f64 = rows.held().unwrap().values.chunks(4).map(|row| objective.formula.of_row(row)).sum();
            assert!((total - 50.0 * drawn).abs() < 1e-9);
        }
    }
}
