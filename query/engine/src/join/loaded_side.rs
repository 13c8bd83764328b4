//! The rows of one table of a join that pass its condition.

use skyproof_core::TablePair;
use skyproof_table::{Column, Number, Result, Table};

use super::terms::{JoinTerms, Side};
use crate::points::Points;
use crate::query::Query;
use crate::reading::{Cells, Keys, MissingValues, Operand, Row, Rows, Slot};
use crate::row_numbers::RowNumbers;
use crate::run::Run;

pub(super) struct LoadedSide<'t> {
    pub rows: RowNumbers,
    pub rows_read: u64,
    /// These two move into the relation, unless exact sums need the measures, which lie in a column
    /// each.
    pub keys: Vec<u32>,
    pub measures: Vec<Points>,
    /// A column each.
    pub own_terms: Vec<Points>,
    /// For each `diff` column, its groups and each row's code.
    pub groups: Vec<(Keys, Vec<u32>)>,
    /// Only for a condition on both tables: the batches, and each row's batch and place in it.
    batches: Vec<Rows<'t>>,
    places: Vec<(u32, u32)>,
}

impl<'t> LoadedSide<'t> {
    /// `codes` are those of the keys, which both sides share.
    pub(super) fn load(
        run: &mut Run,
        table: &'t dyn Table,
        terms: &JoinTerms,
        side: usize,
        query: &Query,
        codes: &mut Keys,
    ) -> Result<Self> {
        let keeps_cells = !terms.pair_filter.is_empty();
        let side = &terms.sides[side];
        let mut loaded = Self {
            rows: RowNumbers::default(),
            rows_read: 0,
            keys: Vec::new(),
            measures: vec![Points::new(1); side.measures.len()],
            own_terms: vec![Points::new(1); side.own_terms.len()],
            groups: side.diffs.iter().map(|_| Default::default()).collect(),
            batches: Vec::new(),
            places: Vec::new(),
        };
        let mut missing = MissingValues::new(query.nulls);
        let mut numbers = Vec::new();
        let mut buffer = Vec::new();
        let mut kept = Vec::new();
        let scanned = side.reader.scan(table, &run.engine.control, true, |rows| {
            let plain = plain_columns(&rows, side);
            kept.clear();
            for row in side.reader.passing(&rows) {
                let row = row?;
                if plain.is_none() {
                    if !read_numbers(row, side, &mut missing, &mut numbers, &mut buffer)? {
                        continue;
                    }
                    loaded.push_numbers(&numbers, side);
                }
                loaded.push_keys(row, side, codes)?;
                kept.push(row.at);
            }
            if let Some(columns) = plain {
                loaded.push_columns(&columns, &kept, side);
            }
            if keeps_cells {
                let batch = loaded.batches.len() as u32;
                loaded
                    .places
                    .extend(kept.iter().map(|&at| (batch, at as u32)));
            }
            loaded.batches.extend(keeps_cells.then_some(rows));
            Ok(())
        })?;
        loaded.rows_read = scanned.rows;
        run.count(scanned);

        let name = table.name();
        run.warn(table.warnings());
        run.warn(
            loaded
                .groups
                .iter()
                .filter_map(|(groups, _)| groups.warning(name)),
        );
        run.warn(missing.warning(name));
        let keyless = loaded
            .keys
            .iter()
            .filter(|&&key| key == TablePair::MISSING_KEY)
            .count();
        if keyless > 0 {
            run.warn([format!(
                "{name}: rows with a missing key join nothing: {keyless}"
            )]);
        }
        Ok(loaded)
    }

    /// The measures, and then the own terms.
    #[inline]
    fn push_numbers(&mut self, numbers: &[Number], side: &Side) {
        let (measures, own_terms) = numbers.split_at(side.measures.len());
        for (column, &number) in self.measures.iter_mut().zip(measures) {
            column.push_oriented(number);
        }
        let own_terms = own_terms.iter().zip(&side.preferences);
        for (column, (&number, &preference)) in self.own_terms.iter_mut().zip(own_terms) {
            column.push(number, preference);
        }
    }

    /// As [`Self::push_numbers`], for some rows of [`plain_columns`].
    fn push_columns(&mut self, columns: &[&[f64]], rows: &[usize], side: &Side) {
        let (measures, own_terms) = columns.split_at(side.measures.len());
        for (column, values) in self.measures.iter_mut().zip(measures) {
            column.values.extend(rows.iter().map(|&at| values[at]));
        }
        let own_terms = own_terms.iter().zip(&side.preferences);
        for (column, (values, preference)) in self.own_terms.iter_mut().zip(own_terms) {
            let oriented = |&at: &usize| preference.orient(values[at].into()).value;
            column.values.extend(rows.iter().map(oriented));
        }
    }

    #[inline]
    fn push_keys(&mut self, row: Row<'_>, side: &Side, codes: &mut Keys) -> Result<()> {
        for (&slot, (groups, codes)) in side.diffs.iter().zip(&mut self.groups) {
            codes.push(groups.code_of_row(row, &[slot])?);
        }
        let has_key = side.keys.iter().all(|&slot| row.key(slot).is_some());
        self.keys.push(if has_key {
            codes.code_of_row(row, &side.keys)?
        } else {
            TablePair::MISSING_KEY
        });
        self.rows.push(row.index());
        Ok(())
    }

    /// Only if there is a condition on both tables.
    #[inline]
    pub(super) fn cells(&self, place: u64) -> Row<'_> {
        let (batch, at) = self.places[place as usize];
        self.batches[batch as usize].row(at as usize)
    }

    /// Each row's cell. Only if there is a condition on both tables.
    pub(super) fn column(&self, slot: Slot) -> impl Iterator<Item = (&Column, usize)> {
        let cell = move |&(batch, at): &(u32, u32)| {
            (self.batches[batch as usize].column(slot), at as usize)
        };
        self.places.iter().map(cell)
    }
}

/// The measures and then the own terms, if all are columns of finite floats.
fn plain_columns<'r>(rows: &'r Rows<'_>, side: &Side) -> Option<Vec<&'r [f64]>> {
    let own_terms = side.own_terms.iter().map(|(_, operand)| match operand {
        Operand::Column(slot) => Some(*slot),
        Operand::Computed(..) => None,
    });
    let slots = side.measures.iter().copied().map(Some).chain(own_terms);
    let are_finite = |values: &&[f64]| {
        values
            .iter()
            .fold(true, |all, value| all & value.is_finite())
    };
    slots
        .map(|slot| rows.column(slot?).plain_values().filter(are_finite))
        .collect()
}

/// Fills `numbers` with the row's measures and then its own terms, and tells whether the row stays.
#[inline]
fn read_numbers(
    row: Row<'_>,
    side: &Side,
    missing: &mut MissingValues,
    numbers: &mut Vec<Number>,
    buffer: &mut Vec<Number>,
) -> Result<bool> {
    let mut is_kept = true;
    numbers.clear();
    for &slot in &side.measures {
        let number = row.number(slot)?;
        is_kept &= missing.keeps(number.value, |problem| row.error(slot, problem))?;
        numbers.push(number);
    }
    for (name, operand) in &side.own_terms {
        let number = operand.number(&row, buffer)?;
        // A missing cell counts once.
        if !matches!(operand, Operand::Column(slot) if side.measures.contains(slot)) {
            is_kept &= missing.keeps(number.value, |problem| operand.error(name, row, problem))?;
        }
        numbers.push(number);
    }
    Ok(is_kept)
}
