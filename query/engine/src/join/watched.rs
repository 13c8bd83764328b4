//! The cells that a condition on both tables compares, as columns whose bounds a search follows.

use skyproof_core::expr::Interval;
use skyproof_table::{Column, Kind};

use super::floats::Floats;
use super::loaded_side::LoadedSide;
use super::measures::split;
use crate::reading::{Filter, Slot};

/// Stands for a cell that does not compare as a number of its column's kind.
const ODD: f64 = f64::INFINITY;

#[derive(Default)]
pub(super) struct Watched {
    /// For each side, among its value columns.
    pub columns: [Vec<usize>; 2],
    /// For each slot of the condition, its place in `columns` and its kind.
    slots: Vec<Option<(usize, Kind)>>,
}

impl Watched {
    /// Adds the columns to `floats`.
    pub(super) fn new(
        filter: &Filter,
        sides: &[LoadedSide<'_>; 2],
        floats: &mut Floats<'_>,
    ) -> Self {
        let mut watched = Self::default();
        for pair_slot in filter.bounded_slots() {
            let (side, slot) = split(pair_slot);
            let loaded = &sides[side];
            let cells = || loaded.column(slot);
            let kind = cells().map(kind_of).find(|&kind| kind != Kind::Missing);
            let Some(kind) = kind.filter(|&kind| kind != Kind::Text) else {
                continue;
            };
            watched.slots.resize(pair_slot, None);
            watched
                .slots
                .push(Some((watched.columns[side].len(), kind)));
            watched.columns[side].push(floats.columns[side].len());
            let values = cells().map(|cell| value_of(cell, kind));
            floats.column(side, values.collect());
        }
        watched
    }

    /// Whether a pair may pass, if the columns of each side lie in `bounds`.
    #[inline]
    pub(super) fn may_pass(&self, filter: &Filter, bounds: [&[Interval]; 2]) -> bool {
        self.slots.is_empty()
            || filter.may_accept(&|slot: Slot| {
                let (place, kind) = (*self.slots.get(slot)?)?;
                let range = bounds[split(slot).0][place];
                (range.high != ODD).then_some((range, kind))
            })
    }
}

/// Kinds are read only for the tests that tell them apart.
fn kind_of((column, at): (&Column, usize)) -> Kind {
    match column.has().kinds {
        true => column.kind(at),
        false => Kind::Number,
    }
}

fn value_of((column, at): (&Column, usize), kind: Kind) -> f64 {
    match kind_of((column, at)) {
        own if own == kind => column.number(at).map_or(ODD, |number| number.value),
        // `NA` may be compared as text.
        Kind::Missing if !column.has().text || column.text(at).is_none() => f64::NAN,
        _ => ODD,
    }
}
