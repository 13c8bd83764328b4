//! Each way of choosing as the manual defines it, by comparing every pair. Values are in tenths.

use std::cmp::Reverse;

use skyproof_engine::{Choice, Pick};

/// Where a missing value ranks, beyond all others.
const FAR: i64 = 1 << 40;

#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub group: Option<usize>,
    pub values: [Option<i64>; 3],
}

/// What is asked of the candidates.
#[derive(Debug, Clone)]
pub(super) struct Rules {
    pub is_max: [bool; 3],
    /// Whether a column follows `then`.
    pub breaks_tie: [bool; 3],
    pub sizes: [Option<i64>; 3],
    pub is_missing_best: bool,
    pub choice: Choice,
    /// The candidate that `why` names.
    pub target: Option<usize>,
}

/// A candidate's place, and its value in each column that the choice adds.
pub(super) type Line = (usize, Vec<u32>);

struct Judge<'a> {
    rules: &'a Rules,
    groups: Vec<Option<usize>>,
    /// Smaller is better.
    values: Vec<[i64; 3]>,
    /// For each term, the boxes or values of its columns.
    terms: Vec<Vec<Vec<i64>>>,
}

pub(super) fn answer(candidates: &[Candidate], rules: &Rules) -> Vec<Line> {
    let judge = Judge::new(candidates, rules);
    let choice = &rules.choice;
    let all = Vec::from_iter(0..candidates.len());
    let mut rivals = all.clone();
    if choice.distinct || rules.sizes.iter().any(Option::is_some) {
        rivals.retain(|&row| judge.stands_for_its_box(row));
    }
    let mut chosen = rivals.clone();
    if let Some(target) = rules.target {
        let has_boxes = rules.sizes.iter().any(Option::is_some);
        let takes_its_box = |row| has_boxes && row != target && judge.ties(row, target);
        chosen.retain(|&row| judge.dominates(row, target) || takes_its_box(row));
    }
    let count = |test: &dyn Fn(usize) -> bool| rivals.iter().filter(|&&row| test(row)).count();
    let dominated_by = |row: usize| count(&|other| judge.dominates(other, row)) as u32;
    let dominates = |row: usize| count(&|other| judge.dominates(row, other)) as u32;
    let levels = judge.levels(&rivals);
    let top = choice.top.or(choice.top_each).map(usize::from);

    if let Some(band) = choice.band {
        chosen.retain(|&row| dominated_by(row) < band.get());
    }
    if let Some(most) = choice.levels {
        chosen.retain(|&row| levels[row] <= most.get());
    }
    if let Some(top) = top {
        let pools = match choice.top_each {
            Some(_) => judge.by_group(&chosen),
            None => vec![chosen],
        };
        let pick = |mut pool: Vec<usize>| match choice.pick {
            Pick::Dominating => {
                pool.sort_by_cached_key(|&row| Reverse(dominates(row)));
                pool.into_iter().take(top)
            }
            _ => judge.by_levels(&pool, &levels, top).into_iter().take(top),
        };
        chosen = pools.into_iter().flat_map(pick).collect();
        chosen.sort_unstable();
    } else if choice.band.is_none() && choice.levels.is_none() && rules.target.is_none() {
        chosen.retain(|&row| levels[row] == 1);
    }

    let columns = |row: usize| {
        let columns = [
            choice.levels.map(|_| levels[row]),
            choice.band.map(|_| dominated_by(row)),
            (choice.pick == Pick::Dominating).then(|| dominates(row)),
            choice.mark.then(|| chosen.contains(&row).into()),
        ];
        (row, columns.into_iter().flatten().collect())
    };
    let shown = if choice.mark { &all } else { &chosen };
    shown.iter().copied().map(columns).collect()
}

impl<'a> Judge<'a> {
    fn new(candidates: &[Candidate], rules: &'a Rules) -> Self {
        let missing = if rules.is_missing_best { -FAR } else { FAR };
        let oriented = |candidate: &Candidate| {
            let sign = |column: usize| if rules.is_max[column] { -1 } else { 1 };
            [0, 1, 2].map(|at| candidate.values[at].map_or(missing, |value| sign(at) * value))
        };
        let values = Vec::from_iter(candidates.iter().map(oriented));
        let terms_of = |values: &[i64; 3]| {
            let mut terms = Vec::<Vec<i64>>::new();
            for (column, value) in values.iter().enumerate() {
                if !rules.breaks_tie[column] {
                    terms.push(Vec::new());
                }
                let own = value.div_euclid(rules.sizes[column].unwrap_or(1));
                terms.last_mut().unwrap().push(own);
            }
            terms
        };
        Self {
            rules,
            groups: candidates.iter().map(|candidate| candidate.group).collect(),
            terms: values.iter().map(terms_of).collect(),
            values,
        }
    }

    fn ties(&self, row: usize, other: usize) -> bool {
        self.groups[row] == self.groups[other] && self.terms[row] == self.terms[other]
    }

    fn dominates(&self, row: usize, other: usize) -> bool {
        let mut terms = self.terms[row].iter().zip(&self.terms[other]);
        self.groups[row] == self.groups[other]
            && terms.all(|(a, b)| a <= b)
            && !self.ties(row, other)
    }

    fn stands_for_its_box(&self, row: usize) -> bool {
        let distance = |&row: &usize| -> i64 {
            let cells = self.values[row].iter().zip(self.rules.sizes);
            let offsets = cells.filter(|(value, _)| value.abs() < FAR);
            offsets
                .map(|(value, size)| value.rem_euclid(size.unwrap_or(1)).pow(2))
                .sum()
        };
        let sharing = (0..self.values.len()).filter(|&other| self.ties(row, other));
        sharing.min_by_key(distance) == Some(row)
    }

    /// By place.
    fn levels(&self, rows: &[usize]) -> Vec<u32> {
        let mut sorted = rows.to_vec();
        sorted.sort_by_key(|&row| &self.terms[row]);
        let mut levels = vec![0; self.values.len()];
        for (done, &row) in sorted.iter().enumerate() {
            let above = sorted[..done]
                .iter()
                .filter(|&&other| self.dominates(other, row));
            levels[row] = 1 + above.map(|&other| levels[other]).max().unwrap_or(0);
        }
        levels
    }

    /// In the order of their first rows.
    fn by_group(&self, rows: &[usize]) -> Vec<Vec<usize>> {
        let mut groups = Vec::<Vec<usize>>::new();
        for &row in rows {
            match groups
                .iter_mut()
                .find(|own| self.groups[own[0]] == self.groups[row])
            {
                Some(group) => group.push(row),
                None => groups.push(vec![row]),
            }
        }
        groups
    }

    /// In the order in which they are taken, until there are `top` or more.
    fn by_levels(&self, rows: &[usize], levels: &[u32], top: usize) -> Vec<usize> {
        let mut taken = Vec::new();
        for level in 1..=top as u32 {
            let front = Vec::from_iter(rows.iter().copied().filter(|&row| levels[row] == level));
            let mut turns = Vec::new();
            for (group, rows) in self.by_group(&front).into_iter().enumerate() {
                let order = match self.rules.choice.pick {
                    Pick::Knee => self.by_knee(rows),
                    _ => self.by_spread(&rows, top),
                };
                turns.extend(
                    order
                        .into_iter()
                        .enumerate()
                        .map(|(round, row)| (round, group, row)),
                );
            }
            turns.sort_unstable();
            taken.extend(turns.into_iter().map(|(_, _, row)| row));
        }
        taken
    }

    fn by_knee(&self, mut rows: Vec<usize>) -> Vec<usize> {
        let front = rows.clone();
        // As a fraction.
        let share = |row: usize, column: usize| {
            let all = || front.iter().map(|&row| self.values[row][column]);
            let finite = || all().filter(|value| value.abs() < FAR);
            let best = finite().min().unwrap_or(0);
            let range = finite().max().unwrap_or(0) - best;
            let above = match self.values[row][column] {
                FAR => range.max(1),
                value if value == -FAR => 0,
                _ if range == 0 => all().any(|value| value == -FAR).into(),
                value => value - best,
            };
            (above, range.max(1))
        };
        rows.sort_by_cached_key(|&row| {
            let leading = (0..3).filter(|&column| !self.rules.breaks_tie[column]);
            let shares = leading.map(|column| share(row, column));
            shares
                .fold((0, 1), |(a, b), (c, d)| (a * d + c * b, b * d))
                .0
        });
        rows
    }

    fn by_spread(&self, rows: &[usize], top: usize) -> Vec<usize> {
        let terms = 0..self.terms[rows[0]].len();
        let spaced = |row: usize, term: usize| {
            let mut distinct = Vec::from_iter(rows.iter().map(|&row| &self.terms[row][term]));
            distinct.sort();
            distinct.dedup();
            let rank = distinct.partition_point(|&own| *own < self.terms[row][term]);
            rank as f64 / (distinct.len() - 1).max(1) as f64
        };
        let point = |&row: &usize| Vec::from_iter(terms.clone().map(|term| spaced(row, term)));
        let points = Vec::from_iter(rows.iter().map(point));
        let mut taken = Vec::new();
        for term in terms.clone() {
            let best = points.iter().position(|point| point[term] == 0.0);
            taken.extend(best.filter(|best| !taken.contains(best)));
        }
        while taken.len() < rows.len().min(top) {
            let apart = |a: usize, b: usize| -> f64 {
                let differences = points[a].iter().zip(&points[b]).map(|(a, b)| a - b);
                differences.map(|difference| difference * difference).sum()
            };
            let gap = |at: usize| {
                taken
                    .iter()
                    .map(|&other| apart(at, other))
                    .fold(9.0, f64::min)
            };
            let others = (0..rows.len()).rev().filter(|at| !taken.contains(at));
            taken.extend(others.max_by(|&a, &b| gap(a).total_cmp(&gap(b))));
        }
        taken.into_iter().map(|at| rows[at]).collect()
    }
}
