//! The methods of the paper's Section 5, and two of our own. They share all code, and differ only in their [`Design`].
//!
//! Departures:
//! - REL is "a relational engine". Here it reads the base rows, groups them and runs the same OSP, so that only the
//!   cube differs.
//! - Equation 3 takes the machine's times for a page and a test. They are parameters, so that the same cuboids are
//!   chosen on every machine.
//! - The paper assumes that a cuboid fits in memory. Under a budget that does not hold it, the methods decline.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use skyproof_core::storage::{PAGE_SIZE, PageWriter, PagedFile};
use skyproof_core::{Algorithm, Env, Error, Grouped, GroupedQuery, Param, Prepared, Relation, Result, Sink, Stage};
use skyproof_vector::{Solver, Vector};

use crate::construct::{Catalog, Construction};
use crate::cuboid::Parents;
use crate::dims::Dims;
use crate::pages::Fetch;
use crate::query;
use crate::rows::Rows;
use crate::select::Prices;

pub(crate) const BUDGET: Param =
    Param::number("budget", Stage::Build, 10.0, [0.0, 1000.0], "The cuboids' space, in sizes of the data.");
const PAGE_SECONDS: Param =
    Param::number("page_seconds", Stage::Build, 70e-6, [1e-12, 1.0], "What the choice of cuboids charges for a page.");
const TEST_SECONDS: Param =
    Param::number("test_seconds", Stage::Build, 10e-9, [0.0, 1.0], "What it charges for a dominance test.");

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// No cuboids.
    Rel,
    /// Cuboids that hold every row on fewer columns, chosen by pages alone.
    Proj,
    /// The ES-cube.
    Es,
    /// ES with measured instead of estimated costs.
    Opt,
    /// ES with cuboids chosen at random.
    Ran,
    /// Ours: ES with one parent for each child.
    EsOneParent,
    /// Ours, and what a stored cube uses: one parent, benefit per page, reading only a query's columns, and a
    /// staircase in place of OSP for one or two of them.
    Cube,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Design {
    pub(crate) content: Content,
    pub(crate) choice: Choice,
    pub(crate) fetch: Fetch,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Projection,
    Extended(Parents),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Choice {
    Benefit,
    MeasuredBenefit,
    Random,
    BenefitPerPage,
}

impl Method {
    pub const ALL: [Self; 7] = [Self::Rel, Self::Proj, Self::Es, Self::Opt, Self::Ran, Self::EsOneParent, Self::Cube];

    pub fn name(self) -> &'static str {
        ["rel", "proj", "es", "opt", "ran", "es-one-parent", "cube"][self as usize]
    }

    pub(crate) fn construction<'a>(self, table: &'a Rows, budget: f64, env: &'a Env) -> Construction<'a> {
        let prices = Prices { page: env.params.number(&PAGE_SECONDS), test: env.params.number(&TEST_SECONDS) };
        let budget = if self == Self::Rel { 0.0 } else { budget };
        Construction { table, design: self.design(), budget, prices, env }
    }

    pub(crate) fn design(self) -> Design {
        let (content, choice, fetch) = match self {
            Self::Rel | Self::Proj => (Content::Projection, Choice::Benefit, Fetch::All),
            Self::Es => (Content::Extended(Parents::All), Choice::Benefit, Fetch::All),
            Self::Opt => (Content::Extended(Parents::All), Choice::MeasuredBenefit, Fetch::All),
            Self::Ran => (Content::Extended(Parents::All), Choice::Random, Fetch::All),
            Self::EsOneParent => (Content::Extended(Parents::One { staircase: false }), Choice::Benefit, Fetch::All),
            Self::Cube => (Content::Extended(Parents::One { staircase: true }), Choice::BenefitPerPage, Fetch::Needed),
        };
        Design { content, choice, fetch }
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|method| method.name() == name);
        found.ok_or_else(|| Error::unknown("cube algorithm", name, Self::ALL.map(Self::name)))
    }
}

impl Design {
    /// The numbers of the base rows that answer a query.
    pub(crate) fn answer(self, file: &PagedFile, catalog: &Catalog, query: Dims, env: &Env) -> Result<Vec<u32>> {
        let entry = catalog.serving(query, self.fetch);
        env.meter.add("served_by_base", u64::from(*entry == catalog.base));
        fit_in_memory(entry.tuples.into(), query.columns(), entry.parent_bytes(), env)?;
        env.meter.add("tuples_read", entry.tuples.into());
        let reading = env.meter.phase("read");
        let loaded = entry.read(&env.disk, file, query, self.fetch)?;
        drop(reading);
        let kept = if let Content::Extended(kept) = self.content { kept } else { Parents::All };
        let fits = Vector::fits(entry.tuples.into(), query.columns(), false, env.memory);
        let solver = (kept == Parents::One { staircase: true } && fits).then(|| Solver::of(env)).transpose()?;
        Ok(query::answer(&loaded, kept, Some(&env.meter), solver.as_ref()).rows)
    }
}

/// A tuple's items are held twice, as read and by group, beside its group, its sort key and its node.
fn fit_in_memory(tuples: u64, columns: usize, parent_bytes: u64, env: &Env) -> Result<()> {
    let needed = tuples * (8 * (1 + columns as u64) + 64) + parent_bytes;
    match env.memory {
        Some(memory) if needed > memory => {
            Err(Error::Declined(format!("it works in memory, and needs {needed} bytes where {memory} are allowed")))
        }
        _ => Ok(()),
    }
}

impl Algorithm<Grouped> for Method {
    fn params(&self) -> &[Param] {
        match self {
            Self::Rel => &[],
            Self::Proj => &[BUDGET],
            _ => &[BUDGET, PAGE_SECONDS, TEST_SECONDS],
        }
    }

    fn prepare<'a>(&'a self, data: &'a Relation, env: &mut Env) -> Result<Box<dyn Prepared<Grouped> + 'a>> {
        let (columns, budget) = (data.key_columns() + data.value_columns(), env.params.number(&BUDGET));
        // Cuboids are held until they are written, and may be little but parent lists.
        let held = if *self == Self::Rel { 0.0 } else { budget * (data.rows() * 4 * (1 + columns as u64)) as f64 };
        fit_in_memory(data.rows(), columns, held as u64, env)?;
        let (table, design) = (Rows::of(data)?, self.design());
        env.meter.set("borrowed_seconds", 0.0);
        let mut writer = PageWriter::new(&env.disk, &env.disk.temp_file(PAGE_SIZE)?);
        let catalog = self.construction(&table, budget, env).run(Vec::new(), &mut writer)?;
        env.meter.set("index_bytes", (catalog.cuboid_pages() * PAGE_SIZE as u64) as f64);
        Ok(Box::new(Built { design, catalog, file: writer.finish()? }))
    }
}

struct Built {
    design: Design,
    catalog: Catalog,
    file: PagedFile,
}

impl Prepared<Grouped> for Built {
    fn answer(&self, query: &GroupedQuery, env: &mut Env, out: &mut Sink<u64>) -> Result<()> {
        let query = Dims::of(query);
        self.design.answer(&self.file, &self.catalog, query, env)?.into_iter().for_each(|row| out.emit(row.into()));
        Ok(())
    }
}
