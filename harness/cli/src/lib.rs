//! The `skyproof` command line as a library, so that a program of your own can enter its algorithms in the race.
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     let registry = skyproof::registry();
//!     // With `mut`: registry.algorithm("mine", skyproof::Kind::Ours, "What it does.", Mine);
//!     skyproof::run(&registry)
//! }
//! ```

mod catalog;
mod commands;
mod dry_run;
mod explain;
mod memory;
mod output;
mod query;
mod reading;
mod registry;

use std::process::ExitCode;

use clap::Parser;
use skyproof_core::Error;

pub use registry::registry;
/// The problems and traits that an algorithm is written against.
pub use skyproof_core as core;
#[doc(inline)]
pub use skyproof_runner::{AlgorithmInfo, Kind, Registry};

/// Skyline (Pareto) queries: reproduce the papers' experiments, or run their algorithms on your own tables.
#[derive(Parser)]
#[command(name = "skyproof", version)]
struct CommandLine {
    #[command(subcommand)]
    command: commands::Command,
}

/// Runs the command in the process's arguments. The status is 0 for success, 1 for a wrong answer or a failure, and 2
/// for bad usage or bad input.
///
/// Measurements start this program again as a child, so call it from `main`, always with the same registry.
pub fn run(registry: &Registry) -> ExitCode {
    let Err(error) = CommandLine::parse().command.run(registry) else { return ExitCode::SUCCESS };
    output::tell(format_args!("error: {error}"));
    ExitCode::from(if matches!(error, Error::Input(_) | Error::Declined(_)) { 2 } else { 1 })
}
