//! The data and queries of the experiments: one module for each paper, two for the classic algorithms, and one for
//! users' files.

mod escube;
mod groupby;
mod moolap;
mod nonmetric;
mod own_files;
mod real;
mod skydb;
mod synthetic;

pub use escube::Escube;
pub use groupby::{GroupBy, GroupByNba};
pub use moolap::{Moolap, MoolapTotals};
pub use nonmetric::Dissimilar;
pub use own_files::OwnFiles;
pub use real::Real;
pub use skydb::{RealJoin, SyntheticJoin};
pub use synthetic::Synthetic;

use skyproof_core::{Env, Param, Result, Stage};

use crate::Distribution;

const DISTRIBUTION: Param =
    Param::choice("distribution", Stage::Data, &Distribution::NAMES, "How the columns depend on each other.");

/// The value of a choice among [`Distribution::NAMES`].
fn distribution(env: &Env, param: &Param) -> Result<Distribution> {
    env.params.choice(param).parse()
}

/// Room for a table, a sorted copy and the runs between them, each row with its number and a sort key.
fn spill_bytes(rows: u64, columns: usize) -> u64 {
    rows.saturating_mul(3 * 8 * (columns as u64 + 2))
}
