//! Decoding on several threads, ahead of the one that visits the batches in order.
//!
//! A lane gives the batches of some columns of one chunk. Any thread may take the lane that is
//! furthest behind, and decode one batch of it. A helper that finds none within reach ends rather
//! than waits, so the visitor can use the pool too. The visitor helps when it has nothing to visit.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use arrow_array::ArrayRef;
use skyproof_table::Result;

use super::decoder::BATCH_ROWS;

pub(super) type Decoding<'a> = Box<dyn Iterator<Item = Result<Vec<ArrayRef>>> + Send + 'a>;
/// It gets a batch's first row, its number of rows and its arrays.
pub(super) type Take<'a> = &'a mut dyn FnMut(u64, usize, Vec<ArrayRef>) -> Result<()>;

pub(super) struct Plan<'a> {
    /// The first row of each chunk, and then the number of rows.
    pub starts: &'a [u64],
    /// Those of a chunk. It is quick, since they read nothing until they are asked.
    pub lanes: &'a (dyn Fn(usize) -> Vec<Decoding<'a>> + Sync),
    /// No batch is decoded that starts so many rows after the one that is due.
    pub reach: u64,
    pub threads: usize,
}

struct Lane<'a> {
    /// `None` while a thread works on it, and at its end.
    decoding: Option<Decoding<'a>>,
    next_row: u64,
    ready: VecDeque<thread::Result<Result<Vec<ArrayRef>>>>,
}

#[derive(Default)]
struct State<'a> {
    /// The lanes of each chunk from `first_chunk` on, as far as they are within reach.
    chunks: VecDeque<Vec<Lane<'a>>>,
    first_chunk: usize,
    /// No batch from this row on is begun.
    horizon: u64,
    helpers: usize,
    is_awaited: bool,
}

struct Pipeline<'a> {
    plan: Plan<'a>,
    state: Mutex<State<'a>>,
    decoded: Condvar,
}

type Guard<'g, 'a> = MutexGuard<'g, State<'a>>;

pub(super) fn read(plan: Plan<'_>, take: Take<'_>) -> Result<()> {
    let is_small = plan.starts.last() <= Some(&(BATCH_ROWS as u64)) && plan.starts.len() <= 2;
    let is_alone = plan.threads <= 1 || is_small;
    let pipeline = &Pipeline {
        plan,
        state: Mutex::default(),
        decoded: Condvar::new(),
    };
    if is_alone {
        return pipeline.visit(&|| {}, take);
    }
    rayon::in_place_scope(|scope| {
        let call_helpers = || {
            let mut state = pipeline.lock();
            while state.helpers + 1 < pipeline.plan.threads && state.furthest_behind().is_some() {
                state.helpers += 1;
                scope.spawn(|_| pipeline.help());
            }
        };
        let visited = pipeline.visit(&call_helpers, take);
        pipeline.lock().horizon = 0;
        visited
    })
}

impl State<'_> {
    /// The chunk and the place of a lane that is free and within reach.
    fn furthest_behind(&self) -> Option<(usize, usize)> {
        let is_due = |lane: &Lane<'_>| lane.decoding.is_some() && lane.next_row < self.horizon;
        (self.first_chunk..)
            .zip(&self.chunks)
            .find_map(|(chunk, lanes)| {
                let due = (0..lanes.len()).filter(|&place| is_due(&lanes[place]));
                Some((chunk, due.min_by_key(|&place| lanes[place].next_row)?))
            })
    }
}

impl<'a> Pipeline<'a> {
    fn lock(&self) -> Guard<'_, 'a> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn visit(&self, call_helpers: &dyn Fn(), take: Take<'_>) -> Result<()> {
        for chunk in self.plan.starts.windows(2) {
            for first_row in (chunk[0]..chunk[1]).step_by(BATCH_ROWS) {
                self.reach_from(first_row);
                call_helpers();
                let rows = BATCH_ROWS.min((chunk[1] - first_row) as usize);
                take(first_row, rows, self.next_batch()?)?;
            }
            let mut state = self.lock();
            state.chunks.pop_front();
            state.first_chunk += 1;
        }
        Ok(())
    }

    fn reach_from(&self, row: u64) {
        let mut state = self.lock();
        state.horizon = row.saturating_add(self.plan.reach);
        let next_chunk = state.first_chunk + state.chunks.len();
        for (chunk, rows) in (next_chunk..).zip(self.plan.starts[next_chunk..].windows(2)) {
            if rows[0] >= state.horizon {
                break;
            }
            let lanes = (self.plan.lanes)(chunk).into_iter().map(|decoding| Lane {
                decoding: Some(decoding).filter(|_| rows[0] < rows[1]),
                next_row: rows[0],
                ready: VecDeque::new(),
            });
            state.chunks.push_back(lanes.collect());
        }
    }

    fn next_batch(&self) -> Result<Vec<ArrayRef>> {
        let mut state = self.lock();
        while state.chunks[0].iter().any(|lane| lane.ready.is_empty()) {
            state = match state.furthest_behind() {
                Some(lane) => self.decode(state, lane),
                None => {
                    state.is_awaited = true;
                    (self.decoded.wait(state)).unwrap_or_else(PoisonError::into_inner)
                }
            };
        }
        let mut arrays = Vec::new();
        for decoded in state.chunks[0]
            .iter_mut()
            .flat_map(|it| it.ready.pop_front())
        {
            arrays.extend(decoded.unwrap_or_else(|panic| resume_unwind(panic))?);
        }
        Ok(arrays)
    }

    fn help(&self) {
        let mut state = self.lock();
        while let Some(lane) = state.furthest_behind() {
            state = self.decode(state, lane);
        }
        state.helpers -= 1;
    }

    /// Decodes a lane's next batch, and holds no lock meanwhile.
    fn decode<'g>(&'g self, mut state: Guard<'g, 'a>, lane: (usize, usize)) -> Guard<'g, 'a> {
        let (chunk, place) = lane;
        let at = chunk - state.first_chunk;
        let lane = &mut state.chunks[at][place];
        let mut decoding = lane.decoding.take().expect("the lane is free");
        lane.next_row += BATCH_ROWS as u64;
        let has_more = lane.next_row < self.plan.starts[chunk + 1];
        drop(state);

        // The visitor must not wait for a batch that never comes.
        let next = || decoding.next().expect("a lane has all its batches");
        let decoded = catch_unwind(AssertUnwindSafe(next));
        let rest = (has_more && matches!(decoded, Ok(Ok(_)))).then_some(decoding);

        let mut state = self.lock();
        let at = chunk - state.first_chunk;
        let lane = &mut state.chunks[at][place];
        lane.decoding = rest;
        lane.ready.push_back(decoded);
        if std::mem::take(&mut state.is_awaited) {
            self.decoded.notify_one();
        }
        state
    }
}
