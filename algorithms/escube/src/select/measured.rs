//! OPT's cost model: every cuboid is computed, and every query is run on every cuboid that covers it.
//!
//! Departures: the cuboids are computed in memory, and only their sizes are kept. The measurement does not depend on the
//! budget, so the builds of one run share it. Each is charged the time that it took, as `borrowed_seconds`.

use std::path::PathBuf;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use skyproof_core::storage::replace_file;
use skyproof_core::{Env, Error, Result};
use xxhash_rust::xxh3::Xxh3;

use super::lattice::Lattice;
use super::{Costs, Prices};
use crate::cuboid::{Cuboid, Parents};
use crate::layout::Loaded;
use crate::pages::ITEMS_PER_PAGE;
use crate::query;
use crate::rows::Rows;

#[derive(Serialize, Deserialize)]
struct Measurement {
    seconds: f64,
    base: Served,
    /// `None` for a cuboid that is larger than the base rows.
    candidates: Vec<Option<Served>>,
}

/// A cuboid's pages, and the tests of each query that it covers.
#[derive(Serialize, Deserialize)]
struct Served {
    pages: u64,
    tests: Vec<u64>,
}

pub(crate) struct Measured {
    measurement: Measurement,
    prices: Prices,
}

impl Measured {
    pub(crate) fn new(table: &Rows, lattice: &Lattice, prices: Prices, env: &Env) -> Result<Self> {
        if !lattice.is_complete() {
            return Err(Error::Declined("OPT measures every cuboid, and this table has too many columns".into()));
        }
        let path = shared_file(table, env);
        let shared = path.as_ref().and_then(|path| serde_json::from_slice(&std::fs::read(path).ok()?).ok());
        let shared = shared.inspect(|earlier: &Measurement| env.meter.set("borrowed_seconds", earlier.seconds));
        if let Some(measurement) = shared {
            return Ok(Self { measurement, prices });
        }
        let measurement = measure(table, lattice);
        if let Some(path) = path {
            replace_file(&path, &serde_json::to_vec(&measurement).expect("numbers and lists are valid JSON"))?;
        }
        Ok(Self { measurement, prices })
    }

    fn seconds(&self, served: &Served, nth: usize) -> f64 {
        self.prices.page * served.pages as f64 + self.prices.test * served.tests[nth] as f64
    }
}

fn shared_file(table: &Rows, env: &Env) -> Option<PathBuf> {
    let mut hash = Xxh3::new();
    table.columns(table.dims()).for_each(|column| hash.update(bytemuck::cast_slice(column)));
    let name = format!("opt-{}-{}-{:x}.json", table.keys.len(), table.values.len(), hash.digest128());
    Some(env.shared_dir.as_ref()?.join(name))
}

fn measure(table: &Rows, lattice: &Lattice) -> Measurement {
    let started = Instant::now();
    let all = Vec::from_iter(lattice.candidates());
    let serve = |cuboid: &Cuboid, number: usize| {
        let tests = |(query, _)| query::answer(&Loaded::of(cuboid, table, all[query]), Parents::All, None, None).tests;
        Served { pages: cuboid.pages(), tests: lattice.covered(number).map(tests).collect() }
    };
    let base_rows = Cuboid::base(table);
    let base = serve(&base_rows, 0);
    let most_items = base.pages * ITEMS_PER_PAGE;
    let (mut candidates, mut computed) = (Vec::new(), Vec::<Cuboid>::new());
    for (number, &dims) in all.iter().enumerate() {
        let ancestors = computed.iter().filter(|ancestor| ancestor.dims.covers(dims));
        let source = ancestors.min_by_key(|ancestor| ancestor.rows.len()).unwrap_or(&base_rows);
        let cuboid = Cuboid::extended(table, &source.rows, dims, Parents::All, most_items);
        candidates.push(cuboid.as_ref().map(|cuboid| serve(cuboid, number)));
        computed.extend(cuboid.map(|cuboid| Cuboid { parents: Vec::new(), ..cuboid }));
    }
    Measurement { seconds: started.elapsed().as_secs_f64(), base, candidates }
}

impl Costs for Measured {
    fn pages(&self, candidate: usize) -> u64 {
        self.measurement.candidates[candidate].as_ref().map_or(u64::MAX, |served| served.pages)
    }

    fn on_base(&self, query: usize) -> f64 {
        self.seconds(&self.measurement.base, query)
    }

    fn on(&self, candidate: usize, nth: usize, _: usize) -> f64 {
        self.measurement.candidates[candidate].as_ref().map_or(f64::INFINITY, |served| self.seconds(served, nth))
    }
}
