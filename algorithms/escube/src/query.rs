//! Answering a query from a cuboid: the paper's Algorithm 1, and our one-parent query.
//!
//! Departures from Algorithm 1:
//! - Line 11 tests the parents against `T_first`, which always holds them. They are tested against `R_first`, as the
//!   paper's prose says.
//! - Line 13 is skipped for a group whose `T_second` is empty, since `R_first` is a skyline already. So on rows with no
//!   children, those of REL and PROJ, the algorithm is just grouping and OSP.
//! - Each step is taken for all groups before the next, so that the steps can be timed.
//!
//! The one-parent query: a parent is no worse than its child in any column. So the child is in a subspace's skyline
//! exactly when it equals the parent there and the parent is in it, whichever parent that is.

use skyproof_classic::Place;
use skyproof_core::{Batch, DOMINANCE_TESTS, GroupedQuery, Meter};
use skyproof_vector::Solver;

use crate::cuboid::Parents;
use crate::front::Front;
use crate::groups::{GroupNumbers, Groups};
use crate::layout::Loaded;
use crate::rows::pick;

/// The numbers of the base rows in the answer. Without a meter nothing is timed. A solver takes the place of OSP.
pub(crate) fn answer(cuboid: &Loaded, kept: Parents, meter: Option<&Meter>, solver: Option<&Solver>) -> Answer {
    let mut query = Query { cuboid, kept, meter, solver, tests: 0 };
    let places = match kept {
        Parents::All => query.with_all_parents(),
        Parents::One { .. } => query.with_one_parent(),
    };
    meter.inspect(|meter| meter.add(DOMINANCE_TESTS, query.tests));
    Answer { rows: pick(&cuboid.ids, &places), tests: query.tests }
}

pub(crate) struct Answer {
    pub(crate) rows: Vec<u32>,
    pub(crate) tests: u64,
}

/// Its steps give places in the cuboid.
struct Query<'a> {
    cuboid: &'a Loaded,
    kept: Parents,
    meter: Option<&'a Meter>,
    solver: Option<&'a Solver>,
    tests: u64,
}

impl Query<'_> {
    fn with_all_parents(&mut self) -> Vec<u32> {
        let Loaded { table, skyline, parents, .. } = self.cuboid;
        let numbers = GroupNumbers::new(&table.keys, table.len());
        let mut first = self.skylines(&numbers, 0..*skyline);
        if parents.is_empty() {
            return first;
        }
        let in_first = self.marks(&first);
        let (mut second, mut reopened, mut lists) = (Vec::new(), vec![false; numbers.bound], &parents[..]);
        for child in *skyline..table.len() {
            let list;
            (list, lists) = lists[1..].split_at(lists[0] as usize);
            if list.iter().all(|&parent| in_first[parent as usize]) {
                reopened[numbers.of[child] as usize] = true;
                second.push(child as u32);
            }
        }
        second.extend(first.extract_if(.., |place| reopened[numbers.of[*place as usize] as usize]));
        first.extend(self.skylines(&numbers, second.iter().map(|&place| place as usize)));
        first
    }

    fn with_one_parent(&mut self) -> Vec<u32> {
        let Loaded { table, skyline, parents, .. } = self.cuboid;
        let numbers = GroupNumbers::new(&table.keys, *skyline);
        let mut places = match self.solver {
            Some(solver) => self.vector_skylines(solver, &numbers),
            None => self.skylines(&numbers, 0..*skyline),
        };
        if parents.is_empty() {
            return places;
        }
        let in_first = self.marks(&places);
        for (child, &parent) in (*skyline..table.len()).zip(parents) {
            if in_first.get(parent as usize) == Some(&true) {
                self.tests += 1;
                if table.values.iter().all(|column| column[child] == column[parent as usize]) {
                    places.push(child as u32);
                }
            }
        }
        places
    }

    /// The skyline of each group of the rows that `numbers` covers.
    fn vector_skylines(&self, solver: &Solver, numbers: &GroupNumbers) -> Vec<u32> {
        let _phase = self.meter.map(|meter| meter.phase("skyline"));
        let (columns, rows) = (&self.cuboid.table.values, numbers.of.len());
        let mut values = vec![0.0; rows * columns.len()];
        for (row, point) in values.chunks_exact_mut(columns.len()).enumerate() {
            point.iter_mut().zip(columns).for_each(|(value, column)| *value = column[row].into());
        }
        let query = GroupedQuery::new((numbers.bound > 1).then_some(0), 0..columns.len());
        let table = Batch::new(0, rows, &numbers.of, &values);
        let places = if rows > 0 { solver.within_groups(table, &[numbers.bound as u32], &query) } else { Vec::new() };
        self.meter.inspect(|meter| solver.report(meter));
        places
    }

    fn marks(&self, places: &[u32]) -> Vec<bool> {
        let mut marks = vec![false; self.cuboid.skyline];
        places.iter().for_each(|&place| marks[place as usize] = true);
        marks
    }

    /// The skyline of each group of the `members`.
    fn skylines(&mut self, numbers: &GroupNumbers, members: impl Iterator<Item = usize> + Clone) -> Vec<u32> {
        let groups = Groups::new(&self.cuboid.table, numbers, members);
        let _phase = self.meter.map(|meter| meter.phase("skyline"));
        let (mut front, mut places) = (Front::new(self.kept, self.cuboid.table.values.len()), Vec::new());
        groups.try_each_sorted(front.by_values(), |group| {
            front.clear();
            places.extend(group.filter(|(_, point)| front.offer(point) != Place::Dominated).map(|(place, _)| place));
            Some(())
        });
        self.tests += front.take_tests();
        places
    }
}
