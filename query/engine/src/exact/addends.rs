//! A column of floats, split into the parts that a [`Sum`] keeps.

use std::ops::Range;

use super::short::{Scale, find_maybe_short, integer, largest_short};
use super::sum::Sum;

/// Each row is a decimal with the common places, a long float, or else left to the caller. It is 0
/// in the lists that it does not belong to.
#[derive(Default)]
pub(crate) struct Addends {
    places: u8,
    digits: Vec<i64>,
    floats: Vec<f64>,
    has_floats: bool,
    others: Vec<u32>,
}

impl Addends {
    /// The digits of so many fit in `i64` together.
    pub(crate) const MOST_ROWS: usize = 1024;

    pub(crate) fn split(&mut self, values: &[f64]) {
        assert!(values.len() <= Self::MOST_ROWS);
        let scale = Scale::for_size(largest_short(values));
        self.places = scale.places as u8;
        self.digits.resize(values.len(), 0);
        self.floats.resize(values.len(), 0.0);
        self.has_floats = false;
        let mut all_fit = true;
        let parts = self.digits.iter_mut().zip(&mut self.floats);
        for ((own_digits, float), &value) in parts.zip(values) {
            let (digits, fits) = scale.digits(value);
            *own_digits = if fits { integer(digits) } else { 0 };
            *float = if fits { 0.0 } else { value };
            all_fit &= fits;
        }
        self.others.clear();
        if !all_fit {
            self.set_others_aside();
        }
    }

    fn set_others_aside(&mut self) {
        find_maybe_short(&self.floats, &mut self.others);
        for &row in &self.others {
            self.floats[row as usize] = 0.0;
        }
        self.has_floats = self.floats.iter().any(|&float| float != 0.0);
    }

    /// The rows that count as 0 here, and that the caller must add itself.
    pub(crate) fn others(&self) -> impl Iterator<Item = usize> {
        self.others.iter().map(|&row| row as usize)
    }

    #[inline]
    pub(crate) fn add_row(&self, row: usize, sum: &mut Sum) {
        sum.add_digits(self.digits[row], self.places);
        if self.has_floats {
            sum.add_long(self.floats[row]);
        }
    }

    pub(crate) fn add_rows(&self, rows: Range<usize>, sum: &mut Sum) {
        sum.add_digits(self.digits[rows.clone()].iter().sum(), self.places);
        if self.has_floats {
            sum.add_all_long(&self.floats[rows]);
        }
    }
}
