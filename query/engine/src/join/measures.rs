//! The columns that the terms on both tables read, and the parts of such a term that read one.

use skyproof_core::expr::{Binary, Unary};
use skyproof_table::{Kind, Number};

use crate::exact::{Arithmetic, Value};
use crate::points::Points;

/// The operands of a pair, and the columns of its formulas, are those of its two rows in turn. This
/// gives the side, and the place there.
pub(super) fn split(place: usize) -> (usize, usize) {
    (place % 2, place / 2)
}

pub(super) fn interleave(side: usize, place: usize) -> usize {
    2 * place + side
}

pub(super) struct Measures<'a> {
    /// For each side, a column for each measure.
    pub columns: [&'a [Points]; 2],
    pub rows: [usize; 2],
}

impl Measures<'_> {
    /// If it is a column of finite floats, or the negative of one: that column, and the sign.
    pub(super) fn plain(&self, arithmetic: &Arithmetic) -> Option<(&[f64], f64)> {
        match arithmetic {
            Arithmetic::Operand(place, kind) if !matches!(kind, Kind::Date | Kind::Time) => {
                let (side, place) = split(*place);
                let column = &self.columns[side][place];
                column.rare.is_empty().then_some((&column.values, 1.0))
            }
            Arithmetic::Unary(Unary::Negate, only) => {
                self.plain(only).map(|(values, sign)| (values, -sign))
            }
            _ => None,
        }
    }

    /// For each row of the only side that it reads.
    pub(super) fn values<'s>(
        &'s self,
        side: usize,
        arithmetic: &'s Arithmetic,
    ) -> impl Iterator<Item = Value> + 's {
        let plain = self.plain(arithmetic);
        let columns = self.columns[side];
        let is_read = |&place: &usize| arithmetic.reads(&|own| own == interleave(side, place));
        let read = Vec::from_iter((0..columns.len()).filter(is_read));
        let mut operands = vec![Number::from(f64::NAN); 2 * columns.len()];
        (0..self.rows[side]).map(move |row| {
            if let Some((values, sign)) = plain {
                return (sign * values[row]).into();
            }
            for &place in &read {
                operands[interleave(side, place)] = columns[place].number(row, 0);
            }
            arithmetic.value(&operands)
        })
    }

    /// The nearest floats of [`Self::values`].
    pub(super) fn floats(&self, side: usize, arithmetic: &Arithmetic) -> Vec<f64> {
        match self.plain(arithmetic) {
            Some((values, sign)) => values.iter().map(|value| sign * value).collect(),
            None => self.values(side, arithmetic).map(Value::float).collect(),
        }
    }
}

/// Whether it reads the left table, and the right one.
pub(super) fn sides(arithmetic: &Arithmetic) -> [bool; 2] {
    [0, 1].map(|side| arithmetic.reads(&|place| split(place).0 == side))
}

/// What a sum takes from the left table and from the right one.
pub(super) fn addends(arithmetic: &Arithmetic) -> Option<[Arithmetic; 2]> {
    let mut sums = [None, None];
    add_addends(arithmetic, Binary::Add, &mut sums)?;
    let [left, right] = sums;
    Some([left?, right?])
}

/// Sorts the addends of a sum by their tables. Constants go to the left one. `None` if an addend
/// reads both. `op` says whether the sum is added or subtracted.
fn add_addends(
    arithmetic: &Arithmetic,
    op: Binary,
    sums: &mut [Option<Arithmetic>; 2],
) -> Option<()> {
    let opposite = if op == Binary::Add {
        Binary::Subtract
    } else {
        Binary::Add
    };
    match (arithmetic, sides(arithmetic)) {
        (Arithmetic::Unary(Unary::Negate, only), [true, true]) => add_addends(only, opposite, sums),
        (Arithmetic::Binary(own @ (Binary::Add | Binary::Subtract), left, right), [true, true]) => {
            add_addends(left, op, sums)?;
            add_addends(right, if *own == Binary::Add { op } else { opposite }, sums)
        }
        (_, [true, true]) => None,
        (_, [_, is_right]) => {
            let sum = &mut sums[usize::from(is_right)];
            let addend = Box::new(arithmetic.clone());
            *sum = Some(match sum.take() {
                Some(earlier) => Arithmetic::Binary(op, earlier.into(), addend),
                None if op == Binary::Add => *addend,
                None => Arithmetic::Unary(Unary::Negate, addend),
            });
            Some(())
        }
    }
}
