//! The exact aggregates of each group, kept up to date row by row.

use skyproof_table::{Kind, Number};

use super::objectives::{Aggregate, Objectives};
use crate::exact::{Decimal, Sum, Value};
use crate::query::Function;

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
}

/// Groups with their aggregates.
pub(super) struct Aggregates {
    /// They rise.
    pub groups: Vec<u32>,
    /// For each group, one for each aggregate.
    pub numbers: Vec<Number>,
}

impl Aggregates {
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
        }
    }

    #[inline]
    pub(super) fn add(&mut self, group: u32, measures: &[Number]) {
        let group = group as usize;
        let aggregates = &self.objectives.aggregates;
        while self.has_rows.len() <= group {
            self.has_rows.push(false);
            let empty = |own: &Aggregate| Total::new(own.function, own.arithmetic.kind());
            self.totals.extend(aggregates.iter().map(empty));
        }
        self.has_rows[group] = true;
        let totals = &mut self.totals[group * aggregates.len()..];
        for (total, Aggregate { arithmetic, .. }) in totals.iter_mut().zip(aggregates) {
            if !total.add(arithmetic.value(measures)) {
                let is_missing = |measure: usize| measures[measure].value.is_nan();
                self.undefined += u64::from(!arithmetic.reads(&is_missing));
            }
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

    pub(super) fn warning(&self) -> Option<String> {
        let fact = "expressions with no value, such as a division by zero, which aggregates skip";
        (self.undefined > 0).then(|| format!("{fact}: {}", self.undefined))
    }

    /// Of every group that has rows.
    pub(super) fn finish(mut self) -> Aggregates {
        let wanted = &self.objectives.aggregates;
        let mut aggregates = Aggregates {
            groups: Vec::new(),
            numbers: Vec::new(),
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
