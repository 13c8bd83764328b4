//! The algorithms that the engine runs, by their names.

use std::sync::LazyLock;

use skyproof_classic::{Less, Osp};
use skyproof_core::{Aggregate, Algorithm, Error, Grouped, Join, NonMetric, Result};
use skyproof_groupby::{Auto, Candidate, Plan};
use skyproof_moolap::{Sieve, Stream};
use skyproof_nonmetric::ViaPlain;
use skyproof_skydb::Optimizer;
use skyproof_vector::Vector;

pub(crate) const VECTOR: &str = "vector";
/// The planner, of skylines and of joins.
pub(crate) const AUTO: &str = "auto";
pub(crate) const STREAM: &str = "stream";
pub(crate) const SIEVE: &str = "sieve";
pub(crate) const PLAIN: &str = "plain";

/// Finds an algorithm for each problem. It must know those that the engine chooses by itself.
pub trait Algorithms: Send + Sync {
    fn grouped(&self, name: &str) -> Result<&dyn Algorithm<Grouped>>;
    fn aggregate(&self, name: &str) -> Result<&dyn Algorithm<Aggregate>>;
    fn join(&self, name: &str) -> Result<&dyn Algorithm<Join>>;
    fn non_metric(&self, name: &str) -> Result<&dyn Algorithm<NonMetric>>;
}

/// Only the engine's own choices.
pub(crate) struct Defaults;

impl Algorithms for Defaults {
    fn grouped(&self, name: &str) -> Result<&dyn Algorithm<Grouped>> {
        static PLANNER: LazyLock<Auto> = LazyLock::new(grouped_planner);
        match name {
            VECTOR => Ok(&Vector),
            AUTO => Ok(&*PLANNER),
            _ => Err(Error::unknown("algorithm", name, [VECTOR, AUTO])),
        }
    }

    fn aggregate(&self, name: &str) -> Result<&dyn Algorithm<Aggregate>> {
        match name {
            STREAM => Ok(&Stream),
            SIEVE => Ok(&Sieve),
            _ => Err(Error::unknown("algorithm", name, [STREAM, SIEVE])),
        }
    }

    fn join(&self, name: &str) -> Result<&dyn Algorithm<Join>> {
        static PLANNER: LazyLock<Optimizer> = LazyLock::new(join_planner);
        match name {
            AUTO => Ok(&*PLANNER),
            _ => Err(Error::unknown("algorithm", name, [AUTO])),
        }
    }

    fn non_metric(&self, name: &str) -> Result<&dyn Algorithm<NonMetric>> {
        match name {
            PLAIN => Ok(&ViaPlain(Vector)),
            _ => Err(Error::unknown("algorithm", name, [PLAIN])),
        }
    }
}

/// The algorithm `auto` of skylines, with its candidates.
pub fn grouped_planner() -> Auto {
    let mut candidates = Vec::from(Plan::ALL.map(Candidate::plan));
    candidates.push(Candidate::windows());
    candidates.push(Candidate::new("osp", Osp, |profile| Ok(profile.osp())));
    candidates.push(Candidate::new("less", Less, |profile| Ok(profile.less())));
    candidates.push(Candidate::vector());
    Auto::new(candidates)
}

pub(crate) fn join_planner() -> Optimizer {
    Optimizer::new(skyproof_skydb::Plan::ALL)
}
