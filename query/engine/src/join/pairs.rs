//! The pairs of a join, and the values of their terms.

use std::cell::OnceCell;
use std::ops::Range;

use skyproof_classic::float_key;
use skyproof_core::{Batch, Pair, TablePair};
use skyproof_table::{Error, Number, Result, Words, words};

use super::floats::Exactness;
use super::input::JoinInput;
use super::measures::interleave;
use super::pair_filter::PairCells;
use super::terms::{JoinTerms, Origin};
use crate::control::{Control, Stage};
use crate::exact::Arithmetic;
use crate::points::Preference;
use crate::query::Nulls;
use crate::reading::{Keys, MissingValues};

const PAIRS_A_REPORT: u64 = 1 << 16;

pub(super) struct Pairs<'a> {
    pub input: &'a JoinInput<'a>,
    pub terms: &'a JoinTerms,
    /// The left one, and the right one.
    pub tables: [Batch<'a>; 2],
    /// Of the pair that was worked out last, turned so that smaller is better.
    pub point: Vec<Number>,
    missing: MissingValues,
    /// The right rows that have a key, by key. The skyline alone does not need them.
    partners: OnceCell<Vec<u32>>,
    groups: Keys,
    /// That pair's values, and a buffer for its group.
    joined: Vec<f64>,
    key: Vec<u8>,
}

impl<'a> Pairs<'a> {
    pub(super) fn new(input: &'a JoinInput<'a>, terms: &'a JoinTerms, nulls: Nulls) -> Self {
        Self {
            input,
            terms,
            tables: [&input.tables.left, &input.tables.right]
                .map(|table| table.held().expect("it was loaded")),
            point: Vec::new(),
            missing: MissingValues::new(nulls),
            partners: OnceCell::new(),
            groups: Keys::default(),
            joined: Vec::new(),
            key: Vec::new(),
        }
    }

    fn partners(&self) -> &[u32] {
        self.partners.get_or_init(|| rows_by_key(self.tables[1]))
    }

    /// The places in `partners` of those of a left row.
    fn partners_of(&self, left: u64) -> Range<usize> {
        let key = self.tables[0].keys[left as usize];
        let key_of = |row: u32| self.tables[1].keys[row as usize];
        let start = self.partners().partition_point(|&row| key_of(row) < key);
        start..self.partners().partition_point(|&row| key_of(row) <= key)
    }

    /// All that agree in their keys.
    pub(super) fn count(&self) -> u64 {
        let keys = self.input.tables.left.cardinalities()[0];
        let mut right_rows = vec![0u32; keys as usize];
        for &key in self.tables[1].keys.iter().filter(|&&key| key < keys) {
            right_rows[key as usize] += 1;
        }
        let partners = |&key: &u32| right_rows.get(key as usize).copied().map(u64::from);
        self.tables[0].keys.iter().filter_map(partners).sum()
    }

    pub(super) fn joins(&self, pair: Pair) -> bool {
        self.partners()[self.partners_of(pair.left)]
            .binary_search(&(pair.right as u32))
            .is_ok()
    }

    /// The values of the left row, and then of the right.
    pub(super) fn values_of(&self, pair: Pair) -> Vec<f64> {
        [
            self.tables[0].values_of(pair.left as usize),
            self.tables[1].values_of(pair.right as usize),
        ]
        .concat()
    }

    /// The value of each `min` or `max` term, as the user knows it.
    pub(super) fn numbers(&self, pair: Pair) -> Vec<Number> {
        let rows = [pair.left as usize, pair.right as usize];
        let values = self.values_of(pair);
        let terms = self.terms.compared.iter().zip(&self.input.objectives);
        let numbers =
            terms.map(
                |(compared, (objective, exactness))| match (&compared.origin, exactness) {
                    (&Origin::OneTable { side, at }, _) => compared
                        .preference
                        .restore(self.input.sides[side].own_terms[at].number(rows[side], 0)),
                    (Origin::BothTables(arithmetic), Exactness::ByPair) => {
                        self.exactly(arithmetic, pair)
                    }
                    (_, Exactness::Scaled(scale)) => {
                        scale.number(objective.formula.of_row(&values))
                    }
                    _ => objective.formula.of_row(&values).into(),
                },
            );
        numbers.collect()
    }

    fn exactly(&self, arithmetic: &Arithmetic, pair: Pair) -> Number {
        let widths = self.terms.sides.each_ref().map(|side| side.measures.len());
        let mut operands = vec![Number::from(f64::NAN); 2 * widths[0].max(widths[1])];
        for (side, row) in [pair.left, pair.right].into_iter().enumerate() {
            for (place, column) in self.input.sides[side].measures.iter().enumerate() {
                operands[interleave(side, place)] = column.number(row as usize, 0);
            }
        }
        arithmetic.value(&operands).number()
    }

    /// Sets `point` to a pair's, and tells whether the query keeps the pair.
    #[inline]
    pub(super) fn work_out(&mut self, pair: Pair) -> Result<bool> {
        let JoinTerms {
            pair_filter,
            compared,
            ..
        } = self.terms;
        let JoinInput {
            sides: [left, right],
            objectives,
            ..
        } = self.input;
        if !pair_filter.is_empty()
            && !pair_filter.accepts(&PairCells([left.cells(pair.left), right.cells(pair.right)]))?
        {
            return Ok(false);
        }
        self.joined.clear();
        self.joined
            .extend_from_slice(self.tables[0].values_of(pair.left as usize));
        self.joined
            .extend_from_slice(self.tables[1].values_of(pair.right as usize));
        self.point.clear();
        for (compared, (objective, exactness)) in compared.iter().zip(objectives) {
            let number = match (&compared.origin, exactness) {
                (Origin::BothTables(arithmetic), Exactness::ByPair) => {
                    self.exactly(arithmetic, pair)
                }
                _ => objective.formula.of_row(&self.joined).into(),
            };
            let error = |problem| pair_error(self.input, pair, &compared.term.name, problem);
            if !self.missing.keeps(number.value, error)? {
                return Ok(false);
            }
            self.point.push(Preference::of(objective).orient(number));
        }
        Ok(true)
    }

    /// Of the pair that was worked out last.
    #[inline]
    pub(super) fn group(&mut self) -> Result<u32> {
        if self.input.diffs.is_empty() {
            return Ok(0);
        }
        self.key.clear();
        for diff in &self.input.diffs {
            self.key.extend(diff.of_row(&self.joined).to_ne_bytes());
        }
        self.groups.code(&self.key)
    }

    /// The code of each `diff` column in both directions, so that only equal ones are no worse.
    #[inline]
    pub(super) fn diff_ranks(&self, pair: Pair) -> impl Iterator<Item = i64> {
        let sides = self.input.sides.iter().zip([pair.left, pair.right]);
        let codes = sides.flat_map(|(side, row)| {
            side.groups
                .iter()
                .map(move |(_, codes)| codes[row as usize])
        });
        codes.flat_map(|code| [1, -1].map(|sign| sign * float_key(code.into())))
    }

    /// Visits one in every `stride` pairs, unless the query leaves it out.
    pub(super) fn visit(
        &mut self,
        stride: u64,
        control: &Control,
        mut visit: impl FnMut(Pair) -> Result<()>,
    ) -> Result<()> {
        // A fixed place in each stride would keep meeting the same right rows.
        let nth = |n: u64| n * stride + (n.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 24) % stride;
        let mut passed = 0;
        let mut visited = 0u64;
        for left in 0..self.tables[0].rows as u64 {
            let partners = self.partners_of(left);
            while nth(visited) < passed + partners.len() as u64 {
                let right = self.partners()[partners.start + (nth(visited) - passed) as usize];
                let pair = Pair {
                    left,
                    right: right.into(),
                };
                if self.work_out(pair)? {
                    visit(pair)?;
                }
                visited += 1;
                if visited.is_multiple_of(PAIRS_A_REPORT) {
                    control.report(
                        Stage::Comparing,
                        Some(left as f64 / self.tables[0].rows as f64),
                    );
                }
            }
            passed += partners.len() as u64;
        }
        Ok(())
    }
}

/// Those that have a key.
fn rows_by_key(table: Batch<'_>) -> Vec<u32> {
    let keyed = table.keys.iter().copied().zip(0..);
    let mut keyed = Vec::from_iter(keyed.filter(|&(key, _)| key != TablePair::MISSING_KEY));
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, row)| row).collect()
}

/// `problem` completes a sentence that starts with the term's value.
fn pair_error(input: &JoinInput<'_>, pair: Pair, term: &str, problem: Words) -> Error {
    let number = |side: usize, place: u64| {
        input.sides[side]
            .rows
            .iter()
            .nth(place as usize)
            .map_or(0, |row| row + 1)
    };
    let rows = format!(
        "left row {} with right row {}",
        number(0, pair.left),
        number(1, pair.right)
    );
    Error::data(words![format!("{rows}: `{term}` "), problem])
}
