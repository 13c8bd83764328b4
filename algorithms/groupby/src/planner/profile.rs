//! What the planner learns of a query from the sample, where the paper's formulas are weak: they
//! take all groups to be of one size, and count the tests as if the values were independent and
//! came in no order.

use skyproof_classic::{Operator, OspOperator};
use skyproof_core::{Env, GroupedQuery, Relation, Result};

use super::prices::DiskPrices;
use crate::Skyline;
use crate::grouping::Budget;
use crate::grouping::index::is_clustered_for;
use crate::growth::Growth;
use crate::layout::Layout;
use crate::model::{Model, distinct_groups};
use crate::statistics::{Sample, Trial};

/// A group with fewer rows than this in the sample tells too little of its size.
const LEAST_SAMPLED_GROUP_ROWS: usize = 4;

/// Groups of about one size. The figures are those of one group.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct GroupClass {
    pub groups: f64,
    pub rows: f64,
    pub skyline: f64,
    pub bnl_tests: f64,
    pub sfs_tests: f64,
    pub osp_tests: f64,
}

/// All that a candidate's estimate may rest on.
#[non_exhaustive]
pub struct Profile {
    pub rows: f64,
    pub dims: usize,
    pub key_columns: usize,
    pub classes: Vec<GroupClass>,
    pub memory: Option<u64>,
    pub threads: usize,
    /// Whether the table is in memory.
    pub is_held: bool,
    pub(super) table_columns: usize,
    pub(super) is_stored: bool,
    /// The entries of the index's directory, if the index does not keep the groups together.
    pub(super) scattered_cells: Option<f64>,
    pub(super) layout: Layout,
    pub(super) model: Model,
    pub(super) disk: DiskPrices,
    pub(super) sample_tests: u64,
}

impl Profile {
    pub(super) fn new(
        data: &Relation,
        sample: &Sample,
        is_stored: bool,
        query: &GroupedQuery,
        env: &Env,
    ) -> Result<Self> {
        let layout = Layout::whole(data, query);
        let trials = sample.of(query, env)?;
        let rows = layout.rows as f64;
        let sizes = size_classes(
            &trials.group_sizes(),
            rows,
            rows.min(layout.possible_groups() as f64),
        );
        // The size of the group that the mean row is in, since large groups do most of the tests.
        let typical = sizes
            .iter()
            .map(|(groups, size)| groups * size * size)
            .sum::<f64>()
            / rows.max(1.0);
        let (growth, bnl) = trials.fit(typical)?;
        let ranges = trials.ranges();
        let sfs = trials.run(bnl.rows, |shape, env| {
            Skyline::Sfs.operator(&ranges, shape, usize::MAX, env)
        })?;
        let osp = |shape, env: &Env| {
            Box::new(OspOperator::new(shape, usize::MAX, env)) as Box<dyn Operator>
        };
        let classes = GroupClass::all(&sizes, growth, [bnl, sfs, trials.run(bnl.rows, osp)?]);
        Ok(Self {
            rows,
            dims: layout.dims,
            key_columns: query.group_by.len(),
            memory: env.memory,
            threads: env.threads,
            is_held: data.held().is_some(),
            table_columns: data.key_columns() + data.value_columns(),
            is_stored,
            scattered_cells: (!is_clustered_for(query))
                .then(|| distinct_groups(data.cardinalities(), rows)),
            model: Model::new(
                &layout,
                Budget::of(&layout, env),
                classes.iter().fold(0.0, |sum, class| sum + class.groups),
                growth,
            ),
            classes,
            layout,
            disk: DiskPrices::of(env.disk.mode()),
            sample_tests: trials.tests() as u64,
        })
    }

    pub fn groups(&self) -> f64 {
        self.model.groups
    }

    pub fn results(&self) -> f64 {
        self.sum(|class| class.skyline)
    }

    /// Adds up a figure of one group over all groups.
    pub fn sum(&self, figure: impl Fn(&GroupClass) -> f64) -> f64 {
        self.classes
            .iter()
            .fold(0.0, |sum, class| sum + class.groups * figure(class))
    }
}

impl GroupClass {
    /// Each algorithm's tests are those of its trial, grown as its formula grows from there.
    pub(super) fn all(
        sizes: &[(f64, f64)],
        growth: Growth,
        [bnl, sfs, osp]: [Trial; 3],
    ) -> Vec<Self> {
        let grown = |trial: Trial, formula: &dyn Fn(f64) -> f64, rows: f64| {
            formula(rows) * trial.tests.max(1.0) / formula(trial.rows).max(1.0)
        };
        let osp_formula = |rows: f64| osp_tests(rows, growth.skyline(rows));
        let class = |&(groups, rows): &(f64, f64)| Self {
            groups,
            rows,
            skyline: growth.skyline(rows),
            bnl_tests: grown(bnl, &|rows| growth.bnl_tests(rows), rows),
            sfs_tests: grown(sfs, &|rows| growth.sfs_tests(rows), rows),
            osp_tests: grown(osp, &osp_formula, rows),
        };
        sizes.iter().map(class).collect()
    }
}

/// A row of the skyline meets about the root of it in OSP's tree, and another row about the
/// logarithm.
pub(super) fn osp_tests(rows: f64, skyline: f64) -> f64 {
    skyline * skyline.sqrt() + rows * libm::log2(1.0 + skyline)
}

/// Pairs of a number of groups and their size, from the sizes of the groups in the sample.
///
/// Groups that were seen often are classed by powers of two. The other rows are spread evenly over
/// as many groups as Chao's estimator expects, and no more than `most_groups` allows.
fn size_classes(seen: &[usize], rows: f64, most_groups: f64) -> Vec<(f64, f64)> {
    let scale = rows / seen.iter().sum::<usize>().max(1) as f64;
    let mut classes = [(0.0, 0.0); usize::BITS as usize];
    for &size in seen {
        let class = &mut classes[if size < LEAST_SAMPLED_GROUP_ROWS {
            0
        } else {
            size.ilog2() as usize
        }];
        *class = (class.0 + 1.0, class.1 + size as f64 * scale);
    }
    let seen_times = |times: usize| seen.iter().filter(|&&size| size == times).count() as f64;
    let once = seen_times(1);
    let twice = seen_times(2);
    let unseen = match twice {
        0.0 if once > 1.0 => rows,
        _ => once * (once - 1.0) / (2.0 * (twice + 1.0)),
    };
    classes[0].0 =
        (classes[0].0 + unseen.min(most_groups - seen.len() as f64).max(0.0)).min(classes[0].1);
    classes
        .into_iter()
        .filter(|&(groups, _)| groups > 0.0)
        .map(|(groups, rows)| (groups, rows / groups))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_group_stands_apart_from_many_small_ones() {
        let seen = [[500].as_slice(), &[1; 500]].concat();
        assert_eq!(
            size_classes(&seen, 1e6, 1e6),
            [(500_000.0, 1.0), (1.0, 500_000.0)]
        );
        assert_eq!(
            size_classes(&seen, 1e6, 1001.0),
            [(1000.0, 500.0), (1.0, 500_000.0)]
        );
        assert_eq!(
            size_classes(&[1, 1, 2], 4.0, 4.0)
                .iter()
                .map(|(groups, rows)| groups * rows)
                .sum::<f64>(),
            4.0
        );
        assert_eq!(size_classes(&[], 0.0, 0.0), []);
    }
}
