//! Joins beyond the plain skyline, as ratios from one run. One thread, on Arrow batches.
//!
//! An argument picks the lines whose names hold it.

use std::num::NonZero;
use std::sync::Arc;
use std::time::Instant;

use skyproof_engine::arrow_array::{ArrayRef, Float64Array, RecordBatch, StringArray};
use skyproof_engine::{Batches, Engine, Query, Result};
use skyproof_generators::Distribution::{self, AntiCorrelated, Independent};
use skyproof_generators::Stream;

const ROWS: u64 = 100_000;
const SUMS: &str = "l.a + r.a min, l.b + r.b min, l.c + r.c min";
const NOT_MONOTONE: [&str; 4] = [
    "abs(l.a - r.a) min, l.b + r.b min",
    "abs(l.a - r.a) min, l.b + r.b min, l.c + r.c min",
    "abs(l.a - r.a) min, abs(l.b - r.b) min",
    "(l.a - r.a)^2 + (l.b - r.b)^2 min, l.c + r.c min",
];

/// Values from 0 to 1 with six decimals.
fn table(distribution: Distribution, rows: u64, keys: u64, seed: u64) -> Result<Batches> {
    let points = distribution.relation(rows, 3, seed).load()?;
    let values = points.held().expect("it was loaded").values;
    let column = |column: usize| -> ArrayRef {
        let values = values.iter().skip(column).step_by(3);
        let rounded = values.map(|value| (value * 1e6).round() / 1e6);
        Arc::new(Float64Array::from_iter_values(rounded))
    };
    let mut stream = Stream::new(seed, "keys", 0);
    let keys = (0..rows).map(|_| stream.below(keys).to_string());
    let keys: ArrayRef = Arc::new(StringArray::from_iter_values(keys));
    let columns = [
        ("key", keys),
        ("a", column(0)),
        ("b", column(1)),
        ("c", column(2)),
    ];
    let batch = RecordBatch::try_from_iter(columns).expect("the columns are of one length");
    Ok(batch.into())
}

struct Tables {
    sides: [Batches; 2],
    /// With one key, every row meets every row.
    on: &'static str,
}

/// The least seconds of a few runs.
struct Timing {
    query: f64,
    wall: f64,
    results: u64,
}

impl Tables {
    fn new(distribution: Distribution, rows: u64, keys: u64) -> Result<Self> {
        Ok(Self {
            sides: [
                table(distribution, rows, keys, 1)?,
                table(distribution, rows, keys, 2)?,
            ],
            on: if keys == 1 { "all" } else { "key" },
        })
    }

    fn query(&self, terms: &str) -> Result<Query> {
        Query::of(terms)?.on(self.on)
    }

    fn time(&self, query: &Query) -> Result<Timing> {
        let began = Instant::now();
        let mut least = Timing {
            query: f64::INFINITY,
            wall: f64::INFINITY,
            results: 0,
        };
        for _ in (0..5).take_while(|_| began.elapsed().as_secs_f64() < 0.3) {
            let started = Instant::now();
            let answer = Engine::new().join(&self.sides[0], &self.sides[1], query)?;
            least.wall = least.wall.min(started.elapsed().as_secs_f64());
            least.query = least.query.min(answer.stats().query_time.as_secs_f64());
            least.results = answer.stats().results;
        }
        Ok(least)
    }
}

fn choices(name: &str, tables: &Tables) -> Result<()> {
    let plain = tables.query(SUMS)?;
    let mut queries = [(); 3].map(|()| plain.clone());
    queries[0].choice.top = NonZero::new(10);
    queries[1].choice.levels = NonZero::new(3);
    queries[2].choice.band = NonZero::new(10);
    let [top, levels, band] = queries;
    let others = [
        ("top 10", top, " (goal 10)"),
        ("levels 3", levels, " (goal 10)"),
        ("band 10", band, ""),
        ("where below", plain.clone().filter("l.a + r.b < 0.1")?, ""),
        ("where above", plain.clone().filter("l.a + r.b > 1.5")?, ""),
        ("where order", plain.clone().filter("l.a < r.a")?, ""),
    ];
    let plain = tables.time(&plain)?;
    println!(
        "{name}: query {:.1} ms, wall {:.1} ms, {} results",
        plain.query * 1e3,
        plain.wall * 1e3,
        plain.results
    );
    for (choice, query, goal) in others {
        let own = tables.time(&query)?;
        println!(
            "  {choice:<12} query {:5.1} times, wall {:5.1} times, {:>7} results{goal}",
            own.query / plain.query,
            own.wall / plain.wall,
            own.results
        );
    }
    Ok(())
}

fn growth(name: &str, distribution: Distribution, keys: u64) -> Result<()> {
    let small = Tables::new(distribution, ROWS / 10, keys)?;
    let large = Tables::new(distribution, ROWS, keys)?;
    println!("{name}, with ten times the rows:");
    for terms in NOT_MONOTONE {
        let query = small.query(terms)?;
        let before = small.time(&query)?;
        let after = large.time(&query)?;
        println!(
            "  {terms:<49} {:5.1} times (goal 20): {:.0} ms, {} results against {}",
            after.query / before.query,
            after.query * 1e3,
            after.results,
            before.results
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let filter = arguments.find(|argument| !argument.starts_with('-'));
    let is_picked = |name: &str| filter.as_ref().is_none_or(|filter| name.contains(filter));
    for (kind, distribution) in [
        ("independent", Independent),
        ("anti-correlated", AntiCorrelated),
    ] {
        for keys in [10_000, 100, 1] {
            let name = format!("choices, {kind}, {keys} keys");
            if is_picked(&name) {
                choices(&name, &Tables::new(distribution, ROWS, keys)?)?;
            }
        }
        for keys in [100, 1] {
            let name = format!("growth, {kind}, {keys} keys");
            if is_picked(&name) {
                growth(&name, distribution, keys)?;
            }
        }
    }
    Ok(())
}
