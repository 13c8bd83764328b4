//! `auto` against the best of its candidates, planning included: on tables as the `skyline` command
//! holds them with and without `--memory`, and on stored pages as in the paper.
//!
//! With the argument `detail`, each candidate's time is shown beside its estimate. Any other
//! argument picks the settings whose names hold it.

use std::time::Instant;

use skyproof_classic::{Less, Osp};
use skyproof_core::{
    Algorithm, Env, Grouped, GroupedQuery, Relation, RelationBuilder, Result, Sink,
};
use skyproof_generators::{Distribution, Stream};
use skyproof_groupby::{Auto, Candidate, Plan, Windows};
use skyproof_vector::Vector;

/// A candidate whose estimate is so many times the least is not worth the wait.
const HOPELESS: f64 = 10.0;
const ROWS: u64 = 100_000;
/// Columns and groups.
const SHAPES: [(usize, u64); 6] = [(2, 1), (4, 1), (7, 1), (4, 100), (7, 1000), (3, 50_000)];

struct Setting {
    name: &'static str,
    memory: Option<u64>,
    /// The table is on pages and indexed before the clock starts.
    is_stored: bool,
}

const SETTINGS: [Setting; 4] = [
    Setting::new("in memory", None, false),
    Setting::new("within 8 MiB", Some(8 << 20), false),
    Setting::new("within 512 KiB", Some(512 << 10), false),
    Setting::new("stored", Some(512 << 10), true),
];

impl Setting {
    const fn new(name: &'static str, memory: Option<u64>, is_stored: bool) -> Self {
        Self {
            name,
            memory,
            is_stored,
        }
    }
}

fn auto() -> Auto {
    let others = [
        Candidate::windows(),
        Candidate::new("osp", Osp, |profile| Ok(profile.osp())),
        Candidate::new("less", Less, |profile| Ok(profile.less())),
        Candidate::vector(),
    ];
    Auto::new(Plan::ALL.map(Candidate::plan).into_iter().chain(others))
}

/// The least of a few runs, and what `auto` chose.
fn time(
    mut run: impl FnMut(&mut Env, &mut Sink<u64>) -> Result<()>,
    env: &Env,
) -> Result<(f64, String)> {
    let began = Instant::now();
    let mut least = f64::INFINITY;
    let mut chosen = None;
    for _ in (0..20).take_while(|_| began.elapsed().as_secs_f64() < 0.05) {
        let mut env = env.fresh();
        let started = Instant::now();
        let mut sink = Sink::new(&env.meter);
        run(&mut env, &mut sink)?;
        least = least.min(started.elapsed().as_secs_f64());
        chosen = env
            .meter
            .snapshot()
            .keys()
            .find_map(|name| Some(name.strip_prefix("chosen.")?.to_owned()));
    }
    Ok((least, chosen.unwrap_or_default()))
}

fn summarise(setting: &Setting, ratios: &[f64]) {
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    println!(
        "{}: auto takes {mean:.2} times the best in the geometric mean, and {worst:.2} at worst \
         (goal 1.5)\n",
        setting.name
    );
}

fn table(distribution: Distribution, rows: u64, dims: usize, groups: u64) -> Result<Relation> {
    let points = distribution.relation(rows, dims, 1).load()?;
    let mut stream = Stream::new(1, "groups", 0);
    let keys =
        Vec::from_iter((0..if groups > 1 { rows } else { 0 }).map(|_| stream.below(groups) as u32));
    let values = points.held().map_or(Vec::new(), |all| all.values.into());
    Ok(Relation::new(
        Vec::from_iter((groups > 1).then_some(groups as u32)),
        keys,
        dims,
        values,
    ))
}

/// In a scratch file if it takes over a quarter of the memory, as the command has it.
fn within_memory(data: &Relation, env: &Env) -> Result<Relation> {
    let quarter = env.memory.map(|memory| memory / 4);
    let mut builder =
        RelationBuilder::new(data.key_columns(), data.value_columns(), &env.disk, quarter);
    data.scan(|batch| {
        (0..batch.rows).try_for_each(|at| builder.push(batch.keys_of(at), batch.values_of(at)))
    })?;
    builder.finish(data.cardinalities().into())
}

/// The time of `auto` per that of its best candidate.
fn compare(setting: &Setting, data: &Relation, shows_details: bool) -> Result<f64> {
    let mut env = Env::in_dir(&std::env::temp_dir());
    env.memory = setting.memory;
    env.params.set("stored", setting.is_stored);
    let data = &within_memory(data, &env)?;
    let query = GroupedQuery::new(0..data.key_columns(), 0..data.value_columns());
    let measure = |algorithm: &dyn Algorithm<Grouped>| {
        if setting.is_stored {
            let prepared = algorithm.prepare(data, &mut env.fresh())?;
            return time(|env, out| prepared.answer(&query, env, out), &env);
        }
        time(
            |env, out| algorithm.prepare(data, env)?.answer(&query, env, out),
            &env,
        )
    };

    let auto = auto();
    let plans = Plan::ALL.iter().map(|plan| plan as &dyn Algorithm<Grouped>);
    let candidates = plans.chain([&Windows as _, &Osp as _, &Less as _, &Vector as _]);
    let estimates = auto.explain(data, &query, &env)?.candidates;
    let able = candidates
        .zip(estimates)
        .filter_map(|(algorithm, (name, estimate))| {
            Some((algorithm, name, estimate.ok()?.seconds))
        });
    let mut able = Vec::from_iter(able);
    able.sort_by(|a, b| a.2.total_cmp(&b.2));
    let worth_it = HOPELESS * able[0].2;
    let mut best = (f64::INFINITY, "", &auto as &dyn Algorithm<Grouped>);
    let mut details = Vec::new();
    for (algorithm, name, estimate) in able {
        if estimate > worth_it && !["windows", "vector"].contains(&name) {
            continue;
        }
        let (seconds, _) = measure(algorithm)?;
        best = std::cmp::min_by(best, (seconds, name, algorithm), |a, b| a.0.total_cmp(&b.0));
        let [measured, estimated] = [seconds * 1e3, estimate * 1e3];
        details.push(format!("{name} {measured:.1} (estimated {estimated:.1})"));
    }
    // The two alternate, since the machine's speed drifts.
    let (mut seconds, chosen) = measure(&auto)?;
    best.0 = best.0.min(measure(best.2)?.0);
    seconds = seconds.min(measure(&auto)?.0);
    let ratio = seconds / best.0;
    let milliseconds = seconds * 1e3;
    println!(
        "{milliseconds:6.1} ms by {chosen}, {ratio:.2} times {}",
        best.1
    );
    if shows_details {
        println!("    {}", details.join(", "));
    }
    Ok(ratio)
}

fn main() -> Result<()> {
    let arguments = std::env::args().skip(1);
    let (details, filters): (Vec<_>, Vec<_>) = arguments
        .filter(|argument| !argument.starts_with('-'))
        .partition(|argument| argument == "detail");
    let is_picked = |setting: &&Setting| filters.iter().all(|part| setting.name.contains(part));
    for setting in SETTINGS.iter().filter(is_picked) {
        let mut ratios = Vec::new();
        for name in Distribution::NAMES {
            for (dims, groups) in SHAPES {
                print!("{name:<16} {dims} columns {groups:>6} groups: ");
                let data = table(name.parse()?, ROWS, dims, groups)?;
                ratios.push(compare(setting, &data, !details.is_empty())?);
            }
        }
        summarise(setting, &ratios);
    }
    Ok(())
}
