//! What a planner may know of a table beside its size and cardinalities: a small sample of its
//! rows.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use skyproof_classic::{BnlOperator, Operator, Shape, scan_records};
use skyproof_core::expr::Interval;
use skyproof_core::{DOMINANCE_TESTS, Env, Error, GroupedQuery, Relation, Result};

use crate::group_ids::GroupIds;
use crate::growth::Growth;
use crate::layout::Layout;

/// One row from each of many equal stretches of a table, in the table's order.
pub(crate) struct Sample(Relation);

impl Sample {
    pub(crate) const MOST_ROWS: u64 = 2048;

    pub(crate) fn draw(data: &Relation, rows: u64, seed: u64) -> Result<Self> {
        Self::draw_from_start(data, data.rows(), rows, seed)
    }

    /// Reads only the first `all` rows.
    pub(crate) fn draw_from_start(data: &Relation, all: u64, rows: u64, seed: u64) -> Result<Self> {
        let rows = rows.min(all);
        let mut rng = Pcg64Mcg::seed_from_u64(seed);
        let pick = |stretch: u64| {
            let start = stretch * all / rows;
            let end = (stretch + 1) * all / rows;
            start + rng.next_u64() % (end - start)
        };
        let mut picks = (0..rows).map(pick).peekable();
        let mut keys = Vec::new();
        let mut values = Vec::new();
        let mut has_stopped = false;
        let scanned = data.scan(|batch| {
            while let Some(row) = picks.next_if(|&row| row < batch.first + batch.rows as u64) {
                keys.extend_from_slice(batch.keys_of((row - batch.first) as usize));
                values.extend_from_slice(batch.values_of((row - batch.first) as usize));
            }
            has_stopped = picks.peek().is_none();
            match has_stopped {
                true => Err(Error::Declined("the sample is complete".into())),
                false => Ok(()),
            }
        });
        if !has_stopped {
            scanned?;
        }
        Ok(Self(Relation::new(
            data.cardinalities().into(),
            keys,
            data.value_columns(),
            values,
        )))
    }

    pub(crate) fn of(&self, query: &GroupedQuery, env: &Env) -> Result<Trials> {
        let mut records = Vec::new();
        scan_records(&self.0, query, |record| {
            records.extend_from_slice(record);
            Ok(())
        })?;
        Ok(Trials {
            layout: Layout::projected(&self.0, query),
            records,
            env: env.fresh(),
        })
    }
}

/// The mean outcome of running an operator on parts of the sample.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Trial {
    pub(crate) rows: f64,
    pub(crate) skyline: f64,
    pub(crate) tests: f64,
}

/// A sample as the records of one query. Its trials take the compared values to be independent of
/// the group.
pub(crate) struct Trials {
    layout: Layout,
    records: Vec<f64>,
    /// With a meter of its own.
    env: Env,
}

impl Trials {
    fn records(&self) -> std::slice::ChunksExact<'_, f64> {
        self.records.chunks_exact(self.layout.sources.len())
    }

    pub(crate) fn ranges(&self) -> Vec<Interval> {
        (0..self.layout.dims)
            .map(|column| Interval::around(self.records().map(|record| record[column])))
            .collect()
    }

    /// How many of the sample's rows each of its groups has.
    pub(crate) fn group_sizes(&self) -> Vec<usize> {
        let mut ids = GroupIds::new(&self.layout.cardinalities, 16 * self.layout.rows);
        let mut sizes = Vec::new();
        for record in self.records() {
            let id = ids.enter(&record[self.layout.keys()]);
            sizes.resize(ids.len(), 0);
            sizes[id] += 1;
        }
        sizes
    }

    /// Fits the skyline's growth at sizes as near to `group_rows` as the sample allows. Also gives
    /// BNL's larger trial.
    pub(crate) fn fit(&self, group_rows: f64) -> Result<(Growth, Trial)> {
        let bnl = |shape, env: &Env| {
            Box::new(BnlOperator::new(shape, usize::MAX, env)) as Box<dyn Operator>
        };
        let large = self.run(group_rows.max(16.0), bnl)?;
        let small = self.run(large.rows / 8.0, bnl)?;
        Ok((
            Growth::through((small.rows, small.skyline), (large.rows, large.skyline)),
            large,
        ))
    }

    /// Runs an operator on disjoint parts of `rows` rows, or on the whole sample if that is
    /// smaller.
    pub(crate) fn run(
        &self,
        rows: f64,
        operator: impl Fn(Shape, &Env) -> Box<dyn Operator>,
    ) -> Result<Trial> {
        let len = self.records().len();
        let rows = (rows as usize).min(len).max(1);
        let parts = (len / rows).max(1);
        let before = self.tests();
        let mut skyline = 0;
        let mut operator = operator(self.layout.shape(), &self.env);
        for part in 0..parts {
            for record in self.records().skip(part).step_by(parts).take(rows) {
                operator.push(record)?;
            }
            operator.finish(&mut |_| skyline += 1)?;
        }
        let parts = parts as f64;
        Ok(Trial {
            rows: rows as f64,
            skyline: f64::from(skyline) / parts,
            tests: (self.tests() - before) / parts,
        })
    }

    /// Of all trials so far.
    pub(crate) fn tests(&self) -> f64 {
        self.env
            .meter
            .snapshot()
            .get(DOMINANCE_TESTS)
            .copied()
            .unwrap_or(0.0)
    }
}
