//! The state of one query while it runs: its clock, its meter and its notes.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use skyproof_core::{Algorithm, Env, Metrics, Problem, Sink};
use skyproof_table::{Error, Result, Words};

use crate::answer::Stats;
use crate::control::Stage;
use crate::engine::Engine;
use crate::note::Note;
use crate::reading::Scanned;
use crate::row_set::RowSet;

/// A query first loads its input, then compares, and at last fetches what its answer shows. The
/// stats tell the first two apart, and leave the third out.
pub(crate) struct Run {
    pub engine: Engine,
    pub env: Env,
    /// The name of what answers the query.
    pub algorithm: String,
    pub notes: Vec<Note>,
    /// Of all its tables, with those that were left out.
    pub rows_read: u64,
    started: Instant,
    /// Set when the loading ends.
    comparing_since: Option<Instant>,
    /// Of the work that was done while loading.
    step_time: Duration,
    step_counters: Metrics,
}

/// A query's data as the algorithms take it, for experiments on users' own tables.
pub struct Loaded<P: Problem> {
    pub data: P::Data,
    pub query: P::Query,
}

impl Engine {
    pub(crate) fn run<T>(&self, work: impl FnOnce(&mut Run) -> Result<T>) -> Result<T> {
        self.control.guard(|| work(&mut Run::new(self)))
    }
}

impl Run {
    pub(crate) fn new(engine: &Engine) -> Self {
        Self {
            engine: engine.clone(),
            env: engine.env(),
            algorithm: String::new(),
            notes: Vec::new(),
            rows_read: 0,
            started: Instant::now(),
            comparing_since: None,
            step_time: Duration::ZERO,
            step_counters: Metrics::new(),
        }
    }

    pub(crate) fn note(&mut self, note: Note) {
        if let Some(listener) = &self.engine.listener {
            listener(&note);
        }
        self.notes.push(note);
    }

    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = impl Into<Words>>) {
        for warning in warnings {
            self.note(Note::Warning(warning.into()));
        }
    }

    /// Counts a table's rows, and the time that the engine spent on them while it was read.
    pub(crate) fn count(&mut self, scanned: Scanned) {
        self.rows_read += scanned.rows;
        self.step_time += scanned.engine_time;
    }

    /// Counts the time of `work`, which comes before the loading has ended and outside a scan.
    pub(crate) fn timed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let started = Instant::now();
        let outcome = work(self);
        self.step_time += started.elapsed();
        outcome
    }

    /// Does some of the comparing before the loading has ended, and keeps its counters.
    pub(crate) fn step<T>(&mut self, work: impl FnOnce(&Env) -> T) -> T {
        let env = self.env.fresh();
        let outcome = work(&env);
        add_counters(&mut self.step_counters, &env.meter.snapshot());
        outcome
    }

    /// Takes over what another part of the same query has done.
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.rows_read += other.rows_read;
        self.step_time += other.step_time;
        add_counters(&mut self.step_counters, &other.step_counters);
    }

    /// Starts the query's clock and meter, unless they run.
    pub(crate) fn end_loading(&mut self) {
        if self.comparing_since.is_none() {
            self.engine.control.report(Stage::Comparing, None);
            self.env = self.env.fresh();
            self.comparing_since = Some(Instant::now());
        }
    }

    /// The items of an algorithm's answer, in any order.
    pub(crate) fn answer<P: Problem>(
        &mut self,
        algorithm: &dyn Algorithm<P>,
        data: &P::Data,
        query: &P::Query,
    ) -> Result<Vec<P::Item>> {
        self.collect(|env, sink| algorithm.prepare(data, env)?.answer(query, env, sink))
    }

    /// As [`Self::answer`], for a caller that holds the algorithm's state, such as a stored index.
    pub(crate) fn collect<Item>(
        &mut self,
        answer: impl FnOnce(&mut Env, &mut Sink<Item>) -> skyproof_core::Result<()>,
    ) -> Result<Vec<Item>> {
        self.end_loading();
        let mut sink = Sink::new(&self.env.meter);
        answer(&mut self.env, &mut sink).map_err(|error| Error::from(error.at(&self.algorithm)))?;
        Ok(sink.into_items())
    }

    /// As [`Self::answer`], in a bit for each row, since the answer may not fit in memory
    /// otherwise.
    pub(crate) fn winners<P: Problem<Item = u64>>(
        &mut self,
        algorithm: &dyn Algorithm<P>,
        data: &P::Data,
        query: &P::Query,
    ) -> Result<RowSet> {
        let winners = Arc::new(Mutex::new(RowSet::default()));
        let shared = winners.clone();
        let insert = move |row| {
            shared
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(row)
        };
        self.collect::<u64>(|env, _| {
            let mut sink = Sink::forwarding(&env.meter, insert);
            algorithm.prepare(data, env)?.answer(query, env, &mut sink)
        })?;
        let mut winners = winners.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(std::mem::take(&mut winners))
    }

    /// Does `work` that the stats leave out.
    pub(crate) fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut aside = Self::new(&self.engine);
        aside.engine.listener = None;
        let outcome = work(&mut aside);
        let spent = aside.started.elapsed();
        self.started += spent;
        self.comparing_since = self.comparing_since.map(|since| since + spent);
        outcome
    }

    /// Of all that has been done so far.
    pub(crate) fn stats(&self, results: u64) -> Stats {
        let mut counters = self.env.meter.snapshot();
        add_counters(&mut counters, &self.step_counters);
        counters.remove("seconds");
        let query_time = self.step_time
            + self
                .comparing_since
                .map_or(Duration::ZERO, |since| since.elapsed());
        Stats {
            algorithm: self.algorithm.clone(),
            rows: self.rows_read,
            results,
            load_time: self.started.elapsed().saturating_sub(query_time),
            query_time,
            counters,
        }
    }
}

fn add_counters(sums: &mut Metrics, more: &Metrics) {
    for (name, amount) in more {
        *sums.entry(name.clone()).or_default() += amount;
    }
}
