//! The aggregates of many rows, from a table and from its index.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, StringArray};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use skyproof_engine::{Batches, Engine, IndexRecipe, Query};

use crate::batch;

#[test]
fn an_index_agrees_with_its_table_on_any_threads() {
    const ROWS: usize = 120_000;
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    // The groups have from a few rows to thousands, in no order.
    let groups = (0..ROWS).map(|_| (600.0 * rng.random::<f64>().powi(3)) as i64);
    let groups = Int64Array::from_iter_values(groups);
    let mut column = |value: fn(f64) -> f64| -> ArrayRef {
        let values = (0..ROWS).map(|_| value(rng.random()));
        Arc::new(Float64Array::from_iter_values(values))
    };
    let table = Batches::from(batch([
        ("g", Arc::new(groups)),
        ("long", column(|x| x)),
        ("cents", column(|x| (x * 1e4).round() / 100.0)),
        ("gaps", column(|x| if x < 0.01 { f64::NAN } else { x })),
    ]));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    let recipe = IndexRecipe {
        by: vec!["g".into()],
        measures: ["long", "cents", "gaps"].map(String::from).into(),
        condition: Default::default(),
        nulls: Default::default(),
    };
    Engine::new().build_index(&table, recipe, &path).unwrap();

    for terms in [
        "sum(long^5) min, sum(cents^2) min",
        "sum(long^5) max, avg(sqrt(cents)) max",
        "avg(long) min, avg(cents) max, sum(gaps) min",
        "avg(long * cents) min, avg(cents - gaps) max, max(long^2) min",
        "avg(long - cents) min, avg(cents - long) min, median(gaps) min",
    ] {
        let query = Query::of(terms).unwrap().by("g").unwrap();
        let expected = Engine::new().aggregate(&table, &query).unwrap();
        for threads in [1, 3] {
            let engine = Engine::new().with_threads(threads);
            let found = engine.aggregate_index(&path, &query, false).unwrap();
            assert_eq!(found.computed(), expected.computed(), "{terms}");
        }
    }
}

#[test]
fn keys_that_differ_in_any_byte_are_different_groups_in_later_batches_too() {
    let mut keys = Vec::new();
    for length in 1..20 {
        keys.push("a".repeat(length));
        keys.extend((0..length).map(|at| "a".repeat(at) + "b" + &"a".repeat(length - at - 1)));
    }
    let rows = batch([("g", Arc::new(StringArray::from(keys.clone())))]);
    let table = Batches::new("t", &rows.schema(), vec![rows; 3]).unwrap();
    let query = Query::of("count(*) max").unwrap().by("g").unwrap();
    let answer = Engine::new().aggregate(&table, &query).unwrap();
    assert_eq!(answer.computed().num_rows(), keys.len());
}
