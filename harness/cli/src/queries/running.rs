//! The flags that say how a query runs, and the threads that it runs on.

use std::num::NonZero;
use std::path::PathBuf;

use bytesize::ByteSize;
use rayon::ThreadPoolBuilder;
use skyproof_core::storage::IoMode;
use skyproof_core::{Aggregate, Algorithm, Grouped, Join, NonMetric};
use skyproof_engine::{Algorithms, Engine, Error, Result};
use skyproof_runner::Registry;
use skyproof_vector::Isa;

use super::terminal;
use crate::output;

/// More only take memory for their stacks.
const MOST_THREADS: usize = 256;
/// That of a main thread, since deep expressions are worked out by recursion.
const STACK_BYTES: usize = 8 << 20;

#[derive(clap::Args)]
#[command(next_help_heading = "Running")]
pub(crate) struct EngineFlags {
    /// An algorithm from `skyproof list algorithms` [default: the best for the query]
    #[arg(long, value_name = "NAME")]
    pub algorithm: Option<String>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// The vector instructions to use; the answer is the same with all
    #[arg(long, value_name = "NAME", default_value = "best", value_parser = Isa::NAMES)]
    isa: String,
    /// Write the times and counters to FILE, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
}

impl EngineFlags {
    pub(crate) fn engine(&self, registry: &Registry) -> Result<Engine> {
        let isa = self
            .isa
            .parse()
            .map_err(|error| Error::from(error).in_setting("isa"))?;
        Ok(engine(registry, self.threads).with_isa(isa))
    }
}

/// By default it has a thread for each core.
pub(crate) fn engine(registry: &Registry, threads: Option<NonZero<usize>>) -> Engine {
    let threads = threads
        .or_else(|| std::thread::available_parallelism().ok())
        .map_or(1, usize::from);
    Engine::new()
        .with_threads(threads.min(MOST_THREADS))
        .with_algorithms(Registered(registry.clone()))
}

/// Lends the engine its threads, and shows its notes and its progress meanwhile.
pub(crate) fn run_engine<T: Send>(
    engine: Engine,
    work: impl FnOnce(&Engine) -> Result<T> + Send,
) -> Result<T> {
    terminal::watch(engine, |engine| {
        let threads = engine.resources().threads;
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_BYTES);
        match (threads > 1).then(|| pool.build()) {
            Some(Ok(pool)) => pool.install(|| work(&engine)),
            // The system may refuse to start threads.
            _ => work(&engine.with_threads(1)),
        }
    })
}

struct Registered(Registry);

impl Algorithms for Registered {
    fn grouped(&self, name: &str) -> skyproof_core::Result<&dyn Algorithm<Grouped>> {
        self.0.find(name)
    }

    fn aggregate(&self, name: &str) -> skyproof_core::Result<&dyn Algorithm<Aggregate>> {
        self.0.find(name)
    }

    fn join(&self, name: &str) -> skyproof_core::Result<&dyn Algorithm<Join>> {
        self.0.find(name)
    }

    fn non_metric(&self, name: &str) -> skyproof_core::Result<&dyn Algorithm<NonMetric>> {
        self.0.find(name)
    }
}

#[derive(clap::Args)]
pub(crate) struct MemoryFlags {
    /// Keep to this much memory, such as 500MB or 2GiB, by using scratch files [default: no limit]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, allow_hyphen_values = true)]
    memory: Option<u64>,
    /// The folder for scratch files [default: the system's temporary folder]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
}

fn parse_size(text: &str) -> std::result::Result<u64, &'static str> {
    let size = text
        .trim()
        .parse::<ByteSize>()
        .ok()
        .map(|size| size.as_u64());
    size.filter(|&bytes| bytes > 0)
        .ok_or("expected a size above zero, such as 500MB or 2GiB")
}

impl MemoryFlags {
    /// Checks the scratch folder before any input is read. Call it before any thread is started.
    pub(crate) fn apply(&self, engine: Engine) -> Result<Engine> {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        tune_allocator(self.memory.is_some());
        if self.memory.is_none() && self.scratch.is_none() {
            return Ok(engine);
        }
        let folder = self.scratch.clone().unwrap_or_else(std::env::temp_dir);
        let unusable =
            |error| Error::query(format!("{error}")).with_remedy("choose a folder with --scratch");
        let mode = IoMode::Buffered.achieved_in(&folder).map_err(unusable)?;
        let Some(bytes) = self.memory else {
            return Ok(engine.with_scratch(folder));
        };
        if mode == IoMode::Memory {
            let remedy = "choose a folder on a disk with --scratch";
            output::warn(format_args!(
                "{} is itself in memory; {remedy}",
                folder.display()
            ));
        }
        Ok(engine.with_scratch(folder).with_memory(bytes))
    }
}

/// By default glibc keeps ever larger freed buffers for later, which can lift the peak by half
/// under a limit. Without one it keeps too few, and each batch's memory must be touched anew.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
fn tune_allocator(has_limit: bool) {
    let (largest_reused, most_kept) = match has_limit {
        true => (128 << 10, 128 << 10),
        false => (4 << 20, 32 << 20),
    };
    // SAFETY: each call takes two integers, and no other thread has been started that could be
    // allocating.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, largest_reused);
        libc::mallopt(libc::M_TRIM_THRESHOLD, most_kept);
    }
}
