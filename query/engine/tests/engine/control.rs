//! What the caller lends: threads, and a handle for cancelling and for progress.

use std::sync::{Arc, Mutex};

use arrow_array::{Float64Array, Int32Array};
use skyproof_engine::{Batches, Control, Engine, ErrorKind, Query, Stage};

use crate::{batch, rows, table};

const ROWS: u32 = 100_000;

/// All rows are on the skyline of `x min, y min`, and one of them misses `z`.
fn front() -> Batches {
    let x = || (0..ROWS).map(f64::from);
    Batches::from(batch([
        ("key", Arc::new(Int32Array::from(vec![0; ROWS as usize]))),
        ("x", Arc::new(Float64Array::from_iter_values(x()))),
        ("y", Arc::new(Float64Array::from_iter_values(x().rev()))),
        (
            "z",
            Arc::new(Float64Array::from_iter(x().map(|x| (x > 0.0).then_some(x)))),
        ),
    ]))
}

#[test]
fn a_query_that_is_cancelled_after_loading_ends_and_leaves_no_scratch_file() {
    let scratch = tempfile::tempdir().unwrap();
    let control = Control::default();
    let handle = control.clone();
    // The warning of the missing value comes between reading and comparing.
    let engine = Engine::new()
        .with_control(control)
        .on_note(move |_| handle.cancel());
    let engine = engine.with_memory(1).with_scratch(scratch.path());
    let error = engine
        .skyline(&front(), &Query::of("x min, y min, z min").unwrap())
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert_eq!(scratch.path().read_dir().unwrap().count(), 0);
}

/// Its ten billion pairs would take many minutes.
#[test]
fn another_thread_follows_a_long_query_and_cancels_it() {
    let control = Control::default();
    let engine = Engine::new().with_control(control.clone());
    let mut query = Query::of("l.x + r.x min").unwrap().on("key").unwrap();
    // No pair passes, and no bounds show that.
    query = query.filter("l.key != r.key").unwrap();
    let running = std::thread::spawn(move || engine.join(&front(), &front(), &query));
    while !running.is_finished()
        && control
            .progress()
            .share
            .is_none_or(|_| control.progress().stage != Stage::Comparing)
    {
        std::thread::yield_now();
    }
    assert_eq!(control.progress().rows, u64::from(ROWS));
    control.cancel();
    assert_eq!(
        running.join().unwrap().unwrap_err().kind(),
        ErrorKind::Cancelled
    );
}

#[test]
fn notes_come_as_they_arise_and_again_in_the_answer() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let listener = heard.clone();
    let engine = Engine::new().on_note(move |note| listener.lock().unwrap().push(note.clone()));
    let mut query = Query::of("x min").unwrap();
    query.explain = true;
    let answer = engine.skyline(&*table("x\n1\nNA\n"), &query).unwrap();
    assert_eq!(answer.notes().len(), 2);
    assert_eq!(*heard.lock().unwrap(), answer.notes());
}

#[test]
fn a_lent_pool_gives_the_same_answer() {
    let query = Query::of("x min, y min").unwrap();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    let answer = pool.install(|| Engine::new().with_threads(3).skyline(&front(), &query));
    assert!(rows(answer).into_iter().eq(0..ROWS.into()));
}
