//! Rows of one table, reduced to their terms of a [`Mapping`](crate::mapping::Mapping).

use std::ops::Range;

use skyproof_classic::with_columns;
use skyproof_core::expr::{Formula, Interval};

use crate::keyed::Table;

/// Calls `body` with `width` as a constant if it is small, so that loops over a row unroll.
#[inline(always)]
pub(crate) fn unrolled<T>(width: usize, body: impl FnOnce(usize) -> T) -> T {
    with_columns!(width, [2, 3, 4, 5], |width| body(width))
}

pub(crate) struct Rows {
    width: usize,
    numbers: Vec<u32>,
    terms: Vec<f64>,
}

/// Consecutive [`Rows`].
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub numbers: &'a [u32],
    pub terms: &'a [f64],
}

impl Rows {
    pub(crate) fn new(width: usize) -> Self {
        Self {
            width,
            numbers: Vec::new(),
            terms: Vec::new(),
        }
    }

    /// Replaces the rows by those of `table` with the given numbers.
    pub(crate) fn load(&mut self, table: &Table, formulas: &[Formula], numbers: &[u32]) {
        self.numbers.clear();
        self.numbers.extend_from_slice(numbers);
        self.terms.resize(numbers.len() * self.width, 0.0);
        let values = table.values();
        unrolled(
            self.width,
            #[inline(always)]
            |width| {
                for (terms, &number) in self.terms.chunks_exact_mut(width).zip(numbers) {
                    fill(terms, &formulas[..width], values(number));
                }
            },
        );
    }

    pub(crate) fn push(&mut self, number: u32, formulas: &[Formula], values: &[f64]) {
        let start = self.terms.len();
        self.numbers.push(number);
        self.terms.resize(start + self.width, 0.0);
        fill(&mut self.terms[start..], formulas, values);
    }

    pub(crate) fn all(&self) -> Range<usize> {
        0..self.numbers.len()
    }

    #[inline]
    pub(crate) fn row(&self, at: usize) -> &[f64] {
        &self.terms[at * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn run(&self, range: Range<usize>) -> Run<'_> {
        Run {
            terms: &self.terms[range.start * self.width..range.end * self.width],
            numbers: &self.numbers[range],
        }
    }

    /// The least box that holds the rows in `range`.
    pub(crate) fn bound(&self, range: Range<usize>, bounds: &mut [Interval]) {
        let terms = self.run(range).terms;
        // A few terms at a time stay in registers.
        const AT_ONCE: usize = 5;
        unrolled(
            self.width,
            #[inline(always)]
            |width| {
                for first in (0..width).step_by(AT_ONCE) {
                    let mut found = [Interval::EMPTY; AT_ONCE];
                    let count = AT_ONCE.min(width - first);
                    for row in terms.chunks_exact(width) {
                        for term in 0..count {
                            found[term] = found[term].including(row[first + term]);
                        }
                    }
                    bounds[first..first + count].copy_from_slice(&found[..count]);
                }
            },
        );
    }

    pub(crate) fn swap(&mut self, a: usize, b: usize) {
        self.numbers.swap(a, b);
        for term in 0..self.width {
            self.terms
                .swap(a * self.width + term, b * self.width + term);
        }
    }

    /// Removes the row at `at`, and gives the number of the last row, which takes its place.
    pub(crate) fn replace_by_last(&mut self, at: usize) -> u32 {
        let last = self.numbers.len() - 1;
        let moved = self.numbers[last];
        self.swap(at, last);
        self.numbers.truncate(last);
        self.terms.truncate(last * self.width);
        moved
    }

    /// Moves the rows of `range` that `keep` accepts to its front, and gives their end. The others
    /// stay behind them.
    #[inline(always)]
    pub(crate) fn partition(
        &mut self,
        range: Range<usize>,
        mut keep: impl FnMut(&[f64]) -> bool,
    ) -> usize {
        let numbers = &mut self.numbers[..];
        let terms = &mut self.terms[..];
        unrolled(
            self.width,
            #[inline(always)]
            |width| {
                let mut end = range.start;
                for at in range {
                    if keep(&terms[at * width..][..width]) {
                        numbers.swap(end, at);
                        for term in 0..width {
                            terms.swap(end * width + term, at * width + term);
                        }
                        end += 1;
                    }
                }
                end
            },
        )
    }
}

#[inline(always)]
fn fill(terms: &mut [f64], formulas: &[Formula], values: &[f64]) {
    for (term, formula) in terms.iter_mut().zip(formulas) {
        *term = if let Formula::Column(column) = formula {
            values[*column]
        } else {
            formula.of_row(values)
        };
    }
}
