//! Running the engine on other threads, while the caller's waits without the GIL and heeds Ctrl-C.

use std::num::NonZero;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{mem, process, thread};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use skyproof_engine::{Control, Engine, Error, Result};

use crate::errors::raised;

/// More only take memory for their stacks.
const MOST_THREADS: usize = 256;
/// That of a main thread, since deep expressions are worked out by recursion.
const STACK_BYTES: usize = 8 << 20;
const MOST_IDLE_POOLS: usize = 4;
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Each call has a pool to itself, so that none waits for another. These are kept for the next.
struct Idle {
    process: u32,
    cores: usize,
    pools: Vec<ThreadPool>,
}

impl Idle {
    /// It is locked only under the GIL, and so never while Python forks.
    fn lock(_: Python<'_>) -> MutexGuard<'static, Self> {
        static IDLE: Mutex<Idle> = Mutex::new(Idle {
            process: 0,
            cores: 1,
            pools: Vec::new(),
        });
        let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        if idle.process != process::id() {
            // A child has none of its parent's threads, so it cannot even tell them to end.
            mem::forget(mem::take(&mut idle.pools));
            idle.process = process::id();
            idle.cores = thread::available_parallelism().map_or(1, usize::from);
        }
        idle
    }

    /// `None` if the system refuses to start threads.
    fn take(&mut self, threads: Option<NonZero<usize>>) -> Option<ThreadPool> {
        let threads = threads.map_or(self.cores, usize::from).min(MOST_THREADS);
        let fits = |pool: &ThreadPool| pool.current_num_threads() == threads;
        if let Some(at) = self.pools.iter().rposition(fits) {
            return Some(self.pools.remove(at));
        }
        let builder = ThreadPoolBuilder::new().num_threads(threads);
        builder.stack_size(STACK_BYTES).build().ok()
    }

    fn keep(&mut self, pool: ThreadPool) {
        if self.pools.len() == MOST_IDLE_POOLS {
            self.pools.remove(0);
        }
        self.pools.push(pool);
    }
}

/// For work that ends before a Ctrl-C would be missed.
pub(crate) fn run_here<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Engine) -> Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| work(&Engine::new())).map_err(raised)
}

/// By default there is a thread for each core.
pub(crate) fn run<T: Send>(
    py: Python<'_>,
    threads: Option<NonZero<usize>>,
    work: impl FnOnce(&Engine) -> Result<T> + Send,
) -> PyResult<T> {
    let pool = Idle::lock(py).take(threads);
    let Some(pool) = pool else {
        return run_here(py, work);
    };
    let outcome = py.detach(|| run_in(&pool, work));
    Idle::lock(py).keep(pool);
    outcome
}

fn run_in<T: Send>(
    pool: &ThreadPool,
    work: impl FnOnce(&Engine) -> Result<T> + Send,
) -> PyResult<T> {
    let control = Control::default();
    let engine = Engine::new()
        .with_threads(pool.current_num_threads())
        .with_control(control.clone());
    let (sender, outcome) = mpsc::channel();
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(work(&engine))));
        loop {
            match outcome.recv_timeout(SIGNAL_INTERVAL) {
                Ok(outcome) => return outcome.map_err(raised),
                Err(RecvTimeoutError::Timeout) => {
                    let signals = Python::attach(|py| py.check_signals());
                    signals.inspect_err(|_| control.cancel())?;
                }
                // The scope goes on with the panic.
                Err(_) => return Err(raised(Error::failed("the query has panicked"))),
            }
        }
    })
}
