//! From a user's numbers to what dominance kernels take: finite values, smaller being better.
//!
//! Ordinary floats go in as they are. A column with a missing value, an infinity or an integer that
//! `f64` cannot hold is replaced by ranks. Ranks hold only among the rows that were ranked
//! together, so [`Points`] keeps the exact values, and ranks them anew for each comparison.

use std::borrow::Cow;

use skyproof_classic::{dense_ranks, float_key};
use skyproof_core::{Direction, Missing, Objective, Relation};
use skyproof_table::{Error, Number, Result};

use crate::row_set::RowSet;

/// Which way a term is better, and where its missing values rank.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Preference {
    pub direction: Direction,
    pub missing: Missing,
}

impl Preference {
    pub(crate) fn of(objective: &Objective) -> Self {
        Self {
            direction: objective.direction,
            missing: objective.missing,
        }
    }

    #[inline]
    pub(crate) fn sign(self) -> i8 {
        if self.direction == Direction::Min {
            1
        } else {
            -1
        }
    }

    /// Turns a number so that smaller is better. A missing one is an infinity with a remainder.
    #[inline]
    pub(crate) fn orient(self, number: Number) -> Number {
        if number.value.is_nan() {
            let end: i8 = if self.missing == Missing::Worst {
                1
            } else {
                -1
            };
            return Number {
                value: f64::from(end) * f64::INFINITY,
                remainder: end.into(),
            };
        }
        Number {
            // Adding zero turns -0.0 into 0.0.
            value: number.value * f64::from(self.sign()) + 0.0,
            remainder: number.remainder * i128::from(self.sign()),
        }
    }

    /// Undoes [`Self::orient`].
    pub(crate) fn restore(self, oriented: Number) -> Number {
        let is_missing = oriented.value.is_infinite() && oriented.remainder != 0;
        if is_missing {
            f64::NAN.into()
        } else {
            self.orient(oriented)
        }
    }
}

/// Rows of exact values, turned so that smaller is better.
#[derive(Debug, Clone)]
pub(crate) struct Points {
    pub width: usize,
    /// Row after row.
    pub values: Vec<f64>,
    /// The rising places in `values` of what is infinite or not exact, each with its remainder.
    pub rare: Vec<(usize, i128)>,
}

impl Points {
    pub(crate) fn new(width: usize) -> Self {
        Self {
            width,
            values: Vec::new(),
            rare: Vec::new(),
        }
    }

    /// Of whole rows that lie end to end.
    pub(crate) fn of(
        preferences: &[Preference],
        numbers: impl IntoIterator<Item = Number>,
    ) -> Self {
        let mut points = Self::new(preferences.len());
        for (number, &preference) in numbers.into_iter().zip(preferences.iter().cycle()) {
            points.push(number, preference);
        }
        points
    }

    pub(crate) fn rows(&self) -> usize {
        self.values.len() / self.width
    }

    /// Appends one cell.
    #[inline]
    pub(crate) fn push(&mut self, number: Number, preference: Preference) {
        self.push_oriented(preference.orient(number));
    }

    #[inline]
    pub(crate) fn push_oriented(&mut self, number: Number) {
        if !number.value.is_finite() || number.remainder != 0 {
            self.rare.push((self.values.len(), number.remainder));
        }
        self.values.push(number.value);
    }

    pub(crate) fn append(&mut self, other: &Self) {
        let shift = self.values.len();
        self.rare.extend(
            other
                .rare
                .iter()
                .map(|&(place, remainder)| (place + shift, remainder)),
        );
        self.values.extend_from_slice(&other.values);
    }

    pub(crate) fn clear(&mut self) {
        self.values.clear();
        self.rare.clear();
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.width..][..self.width]
    }

    /// Whether all its values are finite floats.
    #[inline]
    pub(crate) fn is_ordinary(&self, row: usize) -> bool {
        let next = self
            .rare
            .partition_point(|&(place, _)| place < row * self.width);
        self.rare
            .get(next)
            .is_none_or(|&(place, _)| place / self.width > row)
    }

    /// Those with a value that lies between two floats.
    pub(crate) fn inexact_rows(&self) -> impl Iterator<Item = u64> + '_ {
        let inexact = self
            .rare
            .iter()
            .filter(|&&(place, _)| self.values[place].is_finite());
        inexact.map(|&(place, _)| (place / self.width) as u64)
    }

    pub(crate) fn number(&self, row: usize, column: usize) -> Number {
        let place = row * self.width + column;
        let rare = self.rare.binary_search_by_key(&place, |&(place, _)| place);
        Number {
            value: self.values[place],
            remainder: rare.map_or(0, |at| self.rare[at].1),
        }
    }

    /// A row's numbers as the user knows them.
    pub(crate) fn restored<'a>(
        &'a self,
        row: usize,
        preferences: &'a [Preference],
    ) -> impl Iterator<Item = Number> + 'a {
        preferences
            .iter()
            .enumerate()
            .map(move |(column, preference)| preference.restore(self.number(row, column)))
    }

    /// The given rows, in that order.
    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        let mut selected = Self::new(self.width);
        selected.values.reserve_exact(rows.len() * self.width);
        for &row in rows {
            if self.is_ordinary(row) {
                selected.values.extend_from_slice(self.row(row));
                continue;
            }
            for column in 0..self.width {
                selected.push_oriented(self.number(row, column));
            }
        }
        selected
    }

    /// The rows at some places.
    pub(crate) fn part(&self, places: &RowSet) -> Self {
        self.select(&Vec::from_iter(places.iter().map(|place| place as usize)))
    }

    /// Finite values that order each column as the exact ones do.
    pub(crate) fn comparable(&self) -> Cow<'_, [f64]> {
        if self.rare.is_empty() {
            Cow::Borrowed(&self.values)
        } else {
            Cow::Owned(self.clone().into_comparable())
        }
    }

    pub(crate) fn into_comparable(mut self) -> Vec<f64> {
        for column in 0..self.width {
            let Some(ranks) = self.ranks(column) else {
                continue;
            };
            for (row, rank) in self.values.chunks_exact_mut(self.width).zip(ranks) {
                row[column] = rank.into();
            }
        }
        self.values
    }

    /// With a key column for `groups`, unless that is empty.
    pub(crate) fn into_relation(self, groups: Vec<u32>) -> Relation {
        let cardinalities = Vec::from_iter(groups.iter().max().map(|last| last + 1));
        let width = self.width;
        Relation::new(cardinalities, groups, width, self.into_comparable())
    }

    /// `None` if the column needs none.
    fn ranks(&self, column: usize) -> Option<Vec<u32>> {
        let rare = self
            .rare
            .iter()
            .filter(|(place, _)| place % self.width == column);
        rare.clone().next()?;
        let has_long_integers = rare
            .clone()
            .any(|&(place, _)| self.values[place].is_finite());
        let mut rare = rare.peekable();
        let keys = (column..self.values.len())
            .step_by(self.width)
            .map(|place| {
                let remainder = rare
                    .next_if(|(own, _)| *own == place)
                    .map_or(0, |&(_, remainder)| remainder);
                (float_key(self.values[place]), remainder)
            });
        if has_long_integers {
            return Some(dense_ranks(keys));
        }
        // Only missing values have a remainder then, and short keys sort faster.
        Some(dense_ranks(
            keys.map(|(key, remainder)| key + remainder as i64),
        ))
    }
}

/// The rows of a relation of points as `fronts` takes them.
///
/// # Panics
/// If the relation is not in memory.
pub(crate) fn held(points: &Relation) -> skyproof_fronts::Points<'_> {
    let rows = points.held().expect("it was loaded");
    skyproof_fronts::Points {
        values: rows.values,
        columns: rows.value_columns,
        groups: rows.keys,
    }
}

/// The kernels number rows in 32 bits.
pub(crate) fn check_rows(rows: u64) -> Result<()> {
    if rows > u32::MAX.into() {
        return Err(Error::data(format!(
            "{rows} rows are more than the {} allowed",
            u32::MAX
        )));
    }
    Ok(())
}
