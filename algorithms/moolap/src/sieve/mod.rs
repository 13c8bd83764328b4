//! Ours: sift the groups by ever finer summaries, and read only those that are left.
//!
//! The paper bounds a page by its least values. Here a summary also has the means, which bound a
//! convex expression far more tightly ([`floor`]), and there are two levels of them: one for each
//! group, and one for each cell of at most 64 near rows ([`build`]). A group's summary holds exact
//! sums, so aggregates of bare measures read no row at all. When the summaries leave many groups,
//! the search turns into a scan ([`search`]).
//!
//! For a caller that works out aggregates on decimals, [`contenders`] sifts in the same way, with a
//! [`margin`] for rounding, and the caller then reads them by a [`scan`].

mod build;
mod cells;
mod contender;
mod contenders;
mod curvature;
mod floor;
mod index;
mod labels;
mod margin;
mod reading;
mod scan;
mod search;
mod summary;

pub use index::Index;
pub use labels::Labels;
pub use scan::{key_runs, parts};
use skyproof_core::{Aggregate, Algorithm, Env, Facts, Prepared, Result};

use crate::made::decline_unstored;

pub struct Sieve;

impl Algorithm<Aggregate> for Sieve {
    fn prepare<'a>(
        &'a self,
        data: &'a Facts,
        env: &mut Env,
    ) -> Result<Box<dyn Prepared<Aggregate> + 'a>> {
        decline_unstored(data)?;
        Ok(Box::new(Index::temporary(data, env)?))
    }
}
