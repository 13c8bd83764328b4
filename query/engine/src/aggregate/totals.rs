//! The exact aggregates of each group, kept up to date batch by batch.

use std::ops::Range;

use skyproof_moolap::key_runs;
use skyproof_table::{Kind, Number};

use super::objectives::{Aggregate, Objectives};
use crate::exact::{Addends, Decimal, Evaluator, Operands, Sum, Value};
use crate::query::Function;

/// Runs of one group's rows are added up at once if they are so long on average.
const LEAST_RUN_ROWS: usize = 12;

/// The values of one aggregate in one group. Missing ones are skipped, as in SQL.
#[derive(Clone)]
pub(super) enum Total {
    Count(u64),
    Sum(u64, Sum),
    Least(Option<Number>),
    Greatest(Option<Number>),
    /// For the median.
    All(Vec<Number>, Kind),
}

impl Total {
    /// `kind` is that of the values.
    pub(super) fn new(function: Function, kind: Kind) -> Self {
        match function {
            Function::COUNT => Self::Count(0),
            Function::MIN => Self::Least(None),
            Function::MAX => Self::Greatest(None),
            Function::Median => Self::All(Vec::new(), kind),
            Function::Running(_) => Self::Sum(0, Sum::default()),
        }
    }

    /// Tells whether there was a value to add.
    #[inline]
    pub(super) fn add(&mut self, value: Value) -> bool {
        if matches!(value, Value::Number(number) if number.value.is_nan()) {
            return false;
        }
        match self {
            Self::Count(count) => *count += 1,
            Self::Sum(count, sum) => {
                *count += 1;
                sum.add(value);
            }
            Self::Least(least) => {
                let number = value.number();
                *least = least.filter(|&known| known <= number).or(Some(number));
            }
            Self::Greatest(greatest) => {
                let number = value.number();
                *greatest = greatest.filter(|&known| known >= number).or(Some(number));
            }
            Self::All(numbers, _) => numbers.push(value.number()),
        }
        true
    }

    /// The count and the sum, where the function has those.
    #[inline]
    fn sum(&mut self) -> (&mut u64, &mut Sum) {
        match self {
            Self::Sum(count, sum) => (count, sum),
            _ => unreachable!("only sums and averages are asked"),
        }
    }

    /// Over no values, a count is 0 and the others are missing.
    pub(super) fn number(&mut self, function: Function) -> Number {
        match self {
            Self::Count(count) => (*count as f64).into(),
            Self::Sum(count, _) if function == Function::COUNT => (*count as f64).into(),
            Self::Sum(0, _) => f64::NAN.into(),
            Self::Sum(count, sum) if function == Function::AVG => sum.divided_by(*count),
            Self::Sum(_, sum) => sum.divided_by(1),
            Self::Least(extreme) | Self::Greatest(extreme) => extreme.unwrap_or(f64::NAN.into()),
            Self::All(numbers, kind) => median(numbers, *kind),
        }
    }
}

/// The middle one, or the average of the middle two.
fn median(numbers: &mut [Number], kind: Kind) -> Number {
    let count = numbers.len();
    if count == 0 {
        return f64::NAN.into();
    }
    let order = |a: &Number, b: &Number| a.partial_cmp(b).expect("none is missing");
    let (lower, &mut middle, _) = numbers.select_nth_unstable_by(count / 2, order);
    match lower.iter().copied().max_by(order) {
        Some(below) if count.is_multiple_of(2) && below != middle => {
            let mut sum = Sum::default();
            sum.add(Value::of(below, kind));
            sum.add(Value::of(middle, kind));
            sum.divided_by(2)
        }
        _ => middle,
    }
}

pub(super) struct Totals<'q> {
    objectives: &'q Objectives,
    /// By group.
    has_rows: Vec<bool>,
    /// For each group, one for each aggregate.
    totals: Vec<Total>,
    /// How often an expression had no value, though none of its measures was missing.
    undefined: u64,
    evaluator: Evaluator,
    /// One aggregate's, in the latest rows.
    values: Vec<f64>,
    addends: Addends,
    /// Of the latest rows, if they are long: each one's group and rows.
    runs: Vec<(usize, Range<usize>)>,
    /// The measures of one row.
    numbers: Vec<Number>,
}

/// Groups with their aggregates.
#[derive(Default)]
pub(super) struct Aggregates {
    /// They rise.
    pub groups: Vec<u32>,
    /// For each group, one for each aggregate.
    pub numbers: Vec<Number>,
    undefined: u64,
}

impl Aggregates {
    pub(super) fn warning(&self) -> Option<String> {
        let fact = "expressions with no value, such as a division by zero, which aggregates skip";
        (self.undefined > 0).then(|| format!("{fact}: {}", self.undefined))
    }

    pub(super) fn append(&mut self, later: Self) {
        self.groups.extend(later.groups);
        self.numbers.extend(later.numbers);
        self.undefined += later.undefined;
    }

    /// With these further groups, each with its numbers.
    pub(super) fn and(self, mut others: Vec<(u32, Vec<Number>)>) -> Self {
        let Some(width) = others.first().map(|(_, numbers)| numbers.len()) else {
            return self;
        };
        let own = self.numbers.chunks_exact(width).map(Vec::from);
        others.extend(self.groups.into_iter().zip(own));
        others.sort_unstable_by_key(|&(group, _)| group);
        Self {
            groups: others.iter().map(|&(group, _)| group).collect(),
            numbers: others
                .into_iter()
                .flat_map(|(_, numbers)| numbers)
                .collect(),
            undefined: self.undefined,
        }
    }
}

impl<'q> Totals<'q> {
    pub(super) fn new(objectives: &'q Objectives) -> Self {
        Self {
            objectives,
            has_rows: Vec::new(),
            totals: Vec::new(),
            undefined: 0,
            evaluator: Evaluator::default(),
            values: Vec::new(),
            addends: Addends::default(),
            runs: Vec::new(),
            numbers: Vec::new(),
        }
    }

    /// Adds rows, each of which has its group in `groups`.
    pub(super) fn add(&mut self, groups: &[u32], measures: Operands<'_>) {
        for first in (0..groups.len()).step_by(Addends::MOST_ROWS) {
            let rows = first..groups.len().min(first + Addends::MOST_ROWS);
            let groups = &groups[rows.clone()];
            let measures = measures.slice(rows);
            self.meet(groups);
            for (at, aggregate) in self.objectives.aggregates.iter().enumerate() {
                self.evaluator
                    .fill(&aggregate.arithmetic, measures, &mut self.values);
                if matches!(aggregate.function, Function::SUM | Function::AVG) {
                    self.add_up(at, groups, measures);
                    continue;
                }
                for (row, &group) in groups.iter().enumerate() {
                    self.add_row(at, group, measures, row);
                }
            }
        }
    }

    /// Makes room for these groups, and finds their runs.
    fn meet(&mut self, groups: &[u32]) {
        let last = groups.iter().copied().fold(0, u32::max) as usize;
        let empty = |own: &Aggregate| Total::new(own.function, own.arithmetic.kind());
        while self.has_rows.len() <= last {
            self.has_rows.push(false);
            self.totals
                .extend(self.objectives.aggregates.iter().map(empty));
        }
        for &group in groups {
            self.has_rows[group as usize] = true;
        }
        let most_runs = groups.len() / LEAST_RUN_ROWS;
        self.runs.clear();
        self.runs.extend(key_runs(groups).take(most_runs + 1));
        if self.runs.len() > most_runs {
            self.runs.clear();
        }
    }

    /// Adds `values` to the sums of the aggregate `at`.
    fn add_up(&mut self, at: usize, groups: &[u32], measures: Operands<'_>) {
        let width = self.objectives.aggregates.len();
        let mut addends = std::mem::take(&mut self.addends);
        addends.split(&self.values);
        if self.runs.is_empty() {
            for (row, &group) in groups.iter().enumerate() {
                let (count, sum) = self.totals[group as usize * width + at].sum();
                *count += 1;
                addends.add_row(row, sum);
            }
        }
        for (group, rows) in &self.runs {
            let (count, sum) = self.totals[group * width + at].sum();
            *count += rows.len() as u64;
            addends.add_rows(rows.clone(), sum);
        }
        for row in addends.others() {
            let (count, _) = self.totals[groups[row] as usize * width + at].sum();
            *count -= 1;
            self.add_row(at, groups[row], measures, row);
        }
        self.addends = addends;
    }

    /// Adds one of `values` to the aggregate `at`. One that is NaN is worked out afresh.
    #[inline]
    fn add_row(&mut self, at: usize, group: u32, measures: Operands<'_>, row: usize) {
        let aggregates = &self.objectives.aggregates;
        let total = &mut self.totals[group as usize * aggregates.len() + at];
        if total.add(self.values[row].into()) {
            return;
        }
        let arithmetic = &aggregates[at].arithmetic;
        self.numbers.clear();
        self.numbers.extend(measures.numbers(row));
        if !total.add(arithmetic.value(&self.numbers)) {
            let is_missing = |measure: usize| self.numbers[measure].value.is_nan();
            self.undefined += u64::from(!arithmetic.reads(&is_missing));
        }
    }

    /// Adds to each sum and average of a bare measure what `lost` gives for that and the group.
    pub(super) fn restore_sums(&mut self, lost: impl Fn(usize, u32) -> i128) {
        let aggregates = &self.objectives.aggregates;
        for (group, totals) in (0..).zip(self.totals.chunks_exact_mut(aggregates.len())) {
            for (total, aggregate) in totals.iter_mut().zip(aggregates) {
                if let (Total::Sum(_, sum), Some(measure)) = (total, aggregate.measure()) {
                    sum.add(Value::Decimal(Decimal::whole(lost(measure, group))));
                }
            }
        }
    }

    /// Of every group that has rows.
    pub(super) fn finish(mut self) -> Aggregates {
        let wanted = &self.objectives.aggregates;
        let mut aggregates = Aggregates {
            undefined: self.undefined,
            ..Aggregates::default()
        };
        for (group, totals) in (0..).zip(self.totals.chunks_exact_mut(wanted.len())) {
            if self.has_rows[group as usize] {
                let totals = totals.iter_mut().zip(wanted);
                aggregates.groups.push(group);
                aggregates
                    .numbers
                    .extend(totals.map(|(total, own)| total.number(own.function)));
            }
        }
        aggregates
    }
}

#[cfg(test)]
mod tests;
