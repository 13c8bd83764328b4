//! Rows that are dropped while a table is read, or in chunks on disk, change no answer.

use std::num::NonZero;
use std::sync::Arc;

use arrow_array::{Float64Array, Int64Array, RecordBatch};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use skyproof_engine::{Batches, Engine, Nulls, Query, Skyline};

use crate::batch;

const ROWS: usize = 30_000;

/// `x`, `y` and `z` have missing and infinite values after their first rows. `w` trades off against
/// them by `tension`, and `n` has integers that floats cannot tell apart.
fn table(seed: u64, steps: f64, tension: f64) -> RecordBatch {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let mut draw = || Vec::from_iter((0..ROWS).map(|_| (random.random::<f64>() * steps).floor()));
    let [x, y, z, w] = [draw(), draw(), draw(), draw()];
    let w = (0..ROWS).map(|row| w[row] - tension * (x[row] - y[row] + z[row]));
    let n = (0..ROWS).map(|row| z[row] as i64 + if row % 3 == 0 { 0 } else { -(1 << 60) });
    let with_gaps = |values: &[f64], period: usize| {
        let cell = |(row, &value): (usize, &f64)| match (row + 1) % period {
            _ if row < ROWS / 3 => value,
            0 => f64::NAN,
            1 => f64::INFINITY,
            _ => value,
        };
        Arc::new(Float64Array::from_iter_values(
            values.iter().enumerate().map(cell),
        ))
    };
    batch([
        ("x", with_gaps(&x, 4001)),
        ("y", with_gaps(&y, 5003)),
        ("z", with_gaps(&z, 7001)),
        ("w", Arc::new(Float64Array::from_iter_values(w))),
        ("n", Arc::new(Int64Array::from_iter_values(n))),
    ])
}

#[test]
fn screening_changes_no_choice() {
    type Change = fn(&mut Query);
    let changes: [Change; 8] = [
        |_| {},
        |query| query.nulls = Nulls::Best,
        |query| query.choice.mark = true,
        |query| (query.choice.mark, query.nulls) = (true, Nulls::Drop),
        |query| query.choice.levels = NonZero::new(2),
        |query| (query.choice.band, query.choice.distinct) = (NonZero::new(3), true),
        |query| query.choice.top = NonZero::new(7),
        |query| {
            *query = query
                .clone()
                .filter("w > 2")
                .unwrap()
                .epsilon("x=3")
                .unwrap()
        },
    ];
    let tables = [(1e6, 0.0), (12.0, 0.0), (1e6, 1.5)];
    let all_terms = [
        "x min, y max, z min, w min",
        "x min then w max, y max, n min",
    ];
    for (seed, (steps, tension)) in (0..).zip(tables) {
        let rows = table(seed, steps, tension);
        let table = Batches::from(rows.clone());
        for (terms, change) in all_terms
            .iter()
            .flat_map(|terms| changes.map(|it| (terms, it)))
        {
            let mut query = Query::of(terms).unwrap();
            change(&mut query);
            let screened = Engine::new().skyline(&table, &query).unwrap();
            let mut state = Skyline::new(&Engine::new(), &rows.schema(), &query).unwrap();
            for first in (0..ROWS).step_by(5000).rev() {
                state.push(&rows.slice(first, 5000), first as u64).unwrap();
            }
            let backwards = state.finish().unwrap();
            // The estimates of a plan are of all rows, so none is dropped early.
            query.explain = true;
            let whole = Engine::new().skyline(&table, &query).unwrap();
            for answer in [screened, backwards] {
                assert!(answer.rows().eq(whole.rows()), "{seed}: {query:?}");
                assert_eq!(answer.computed(), whole.computed());
                assert_eq!(crate::warnings(&answer), crate::warnings(&whole));
            }
        }
    }
}

#[test]
fn a_large_front_in_little_memory_is_the_same_and_takes_few_tests() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    for (columns, steps) in [(1, 3), (2, 1 << 30), (3, 60), (6, 1 << 30)] {
        let mut values = Vec::new();
        let mut last = vec![0; 12_000];
        for _ in 1..columns {
            let own = Vec::from_iter(last.iter().map(|_| random.random_range(0..steps)));
            last = last
                .iter()
                .zip(&own)
                .map(|(sum, value)| sum - value)
                .collect();
            values.push(own);
        }
        // One row in three lies behind the front.
        values.push(
            last.iter()
                .map(|sum| sum + random.random_range(0..3) / 2 * steps)
                .collect(),
        );
        values.push(last.iter().map(|_| random.random_range(0..7) / 5).collect());
        let arrays = values
            .into_iter()
            .map(|own: Vec<i64>| Arc::new(Int64Array::from(own)) as _);
        let names = (0..=columns).map(|column| format!("x{column}"));
        let table = Batches::from(RecordBatch::try_from_iter(names.zip(arrays)).unwrap());
        let terms = String::from_iter((0..columns).map(|column| format!("x{column} min, ")));
        let mut query = Query::of(&format!("{terms}x{columns} diff")).unwrap();
        let whole = Engine::new().skyline(&table, &query).unwrap();
        query.algorithm = Some("vector".into());
        let bounded = Engine::new()
            .with_memory(1)
            .skyline(&table, &query)
            .unwrap();
        assert!(bounded.rows().eq(whole.rows()), "{columns}");
        assert!(bounded.stats().counters["pages_written"] > 0.0);
        // Nested loops would take thousands for each row.
        assert!(columns > 3 || bounded.stats().counters["dominance_tests"] < 1000.0 * 12_000.0);
    }
}
