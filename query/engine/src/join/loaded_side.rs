//! The rows of one table of a join that pass its condition.

use skyproof_core::TablePair;
use skyproof_table::{Number, Result, Table};

use super::terms::{JoinTerms, Side};
use crate::points::Points;
use crate::query::Query;
use crate::reading::{Cells, Keys, MissingValues, Operand, Row, Rows};
use crate::row_numbers::RowNumbers;
use crate::run::Run;

pub(super) struct LoadedSide<'t> {
    pub rows: RowNumbers,
    pub rows_read: u64,
    /// These two move into the relation, unless exact sums need the measures, which lie row after
    /// row.
    pub keys: Vec<u32>,
    pub measures: Vec<Number>,
    pub own_terms: Points,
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
            measures: Vec::new(),
            own_terms: Points::new(side.own_terms.len()),
            groups: side.diffs.iter().map(|_| Default::default()).collect(),
            batches: Vec::new(),
            places: Vec::new(),
        };
        let mut missing = MissingValues::new(query.nulls);
        let mut numbers = Vec::new();
        let mut buffer = Vec::new();
        let scanned = side.reader.scan(table, &run.engine.control, true, |rows| {
            for row in side.reader.passing(&rows) {
                let row = row?;
                if read_numbers(row, side, &mut missing, &mut numbers, &mut buffer)? {
                    loaded.push(row, &numbers, side, codes)?;
                    loaded.places.extend(
                        keeps_cells.then_some((loaded.batches.len() as u32, row.at as u32)),
                    );
                }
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

    #[inline]
    fn push(
        &mut self,
        row: Row<'_>,
        numbers: &[Number],
        side: &Side,
        codes: &mut Keys,
    ) -> Result<()> {
        let (measures, own_terms) = numbers.split_at(side.measures.len());
        self.measures.extend_from_slice(measures);
        for (&number, &preference) in own_terms.iter().zip(&side.preferences) {
            self.own_terms.push(number, preference);
        }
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
