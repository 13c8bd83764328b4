//! A query's terms, bound to a table's columns and worked out for its rows.

use skyproof_core::storage::reserve_large;
use skyproof_table::{Needs, Result, Table};
use skyproof_vector::Column;

use crate::choose::{Criteria, Criterion, Units};
use crate::points::{Points, Preference};
use crate::query::{Goal, Query, Term};
use crate::reading::{KeyList, MissingValues, Operand, Reader, Row, Rows, Slot};
use crate::row_numbers::RowNumbers;
use crate::spelling::Spelling;

/// What a query takes from some rows, without those that it leaves out.
pub(super) struct Block {
    pub points: Points,
    /// Empty if there is no `diff` term.
    pub keys: KeyList,
    pub rows: RowNumbers,
}

impl Block {
    pub(super) fn new(width: usize) -> Self {
        Self {
            points: Points::new(width),
            keys: KeyList::default(),
            rows: RowNumbers::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.points.clear();
        self.keys.clear();
        self.rows = RowNumbers::default();
    }
}

pub(crate) struct RowTerms {
    pub reader: Reader,
    /// These three have an entry for each `min` or `max` term.
    pub compared: Vec<Term>,
    pub operands: Vec<Operand>,
    pub preferences: Vec<Preference>,
    pub diffs: Vec<Slot>,
    pub criteria: Criteria,
}

impl RowTerms {
    pub(crate) fn bind(table: &dyn Table, query: &Query) -> Result<Self> {
        Term::check_for_rows(&query.terms)?;
        let mut terms = Self {
            reader: Reader::of(table, query)?,
            compared: Vec::new(),
            operands: Vec::new(),
            preferences: Vec::new(),
            diffs: Vec::new(),
            criteria: Criteria::default(),
        };
        for term in &query.terms {
            match (term.goal, term.column()) {
                (Goal::Best(direction), _) => {
                    terms.compared.push(term.clone());
                    terms.operands.push(
                        terms
                            .reader
                            .operand(table, &term.expr, &|name| table.column(name))?,
                    );
                    terms.preferences.push(Preference {
                        direction,
                        missing: query.nulls.end(),
                    });
                }
                (Goal::Diff, name) => {
                    let column = table.column(name.expect("it was checked"))?;
                    terms.diffs.push(terms.reader.slot(column, Needs::TEXT));
                }
            }
        }
        if query.choice.needs_values() || query.has_priorities() {
            terms.criteria = terms.criteria(table, query)?;
        }
        Ok(terms)
    }

    fn criteria(&self, table: &dyn Table, query: &Query) -> Result<Criteria> {
        let mut criteria = Vec::new();
        for (term, operand) in self.compared.iter().zip(&self.operands) {
            let kind = operand.kind(|slot| self.reader.kind(table, self.reader.column(slot)))?;
            let units = match operand.unit_slot().filter(|_| term.order.is_none()) {
                Some(slot) => Units::Column(table, self.reader.column(slot)),
                None => Units::None,
            };
            criteria.push(Criterion::of(term, kind, units));
        }
        Criteria::bind(&query.choice, &criteria)
    }

    pub(crate) fn spellings(&self, table: &dyn Table) -> Result<Vec<Spelling>> {
        let column_kind = |slot| self.reader.kind(table, self.reader.column(slot));
        let spelling =
            |(term, operand): (&Term, &Operand)| Ok(Spelling::of(term, operand.kind(column_kind)?));
        self.compared
            .iter()
            .zip(&self.operands)
            .map(spelling)
            .collect()
    }

    /// Appends to `block`.
    pub(super) fn read(
        &self,
        rows: &Rows<'_>,
        missing: &mut MissingValues,
        block: &mut Block,
    ) -> Result<()> {
        // It does not stop early, so that it runs on vector instructions.
        let is_finite = |values: &[f64]| {
            values
                .iter()
                .fold(true, |all, value| all & value.is_finite())
        };
        match self.float_columns(rows) {
            Some(columns) if columns.iter().all(|column| is_finite(column.values)) => {
                self.read_finite(rows, &columns, block);
                Ok(())
            }
            _ => self.read_each(self.reader.passing(rows), missing, block),
        }
    }

    /// As [`Self::read`], for the rows at some places of a batch without groups.
    pub(super) fn read_some(
        &self,
        rows: &Rows<'_>,
        columns: &[Column<'_>],
        places: &[u32],
        missing: &mut MissingValues,
        block: &mut Block,
    ) -> Result<()> {
        let values = &mut block.points.values;
        let start = values.len();
        reserve_large(values, places.len() * columns.len());
        values.resize(start + places.len() * columns.len(), 0.0);
        for (at, column) in columns.iter().enumerate() {
            for (point, &place) in values[start..].chunks_exact_mut(columns.len()).zip(places) {
                point[at] = column.values[place as usize] * column.sign + 0.0;
            }
        }
        if !values[start..]
            .iter()
            .fold(true, |all, value| all & value.is_finite())
        {
            values.truncate(start);
            let survivors = places.iter().map(|&place| Ok(rows.row(place as usize)));
            return self.read_each(survivors, missing, block);
        }
        for &place in places {
            block.rows.push(rows.first + u64::from(place));
        }
        Ok(())
    }

    fn read_each<'r>(
        &self,
        rows: impl Iterator<Item = Result<Row<'r>>>,
        missing: &mut MissingValues,
        block: &mut Block,
    ) -> Result<()> {
        let mut numbers = Vec::new();
        let mut buffer = Vec::new();
        for row in rows {
            let row = row?;
            let mut is_kept = true;
            numbers.clear();
            for (term, operand) in self.compared.iter().zip(&self.operands) {
                let number = operand.number(&row, &mut buffer)?;
                is_kept &= missing.keeps(number.value, |problem| {
                    operand.error(&term.name, row, problem)
                })?;
                numbers.push(number);
            }
            if !is_kept {
                continue;
            }
            for (&number, &preference) in numbers.iter().zip(&self.preferences) {
                block.points.push(number, preference);
            }
            if !self.diffs.is_empty() {
                block.keys.push_row(row, &self.diffs);
            }
            block.rows.push(row.index());
        }
        Ok(())
    }

    /// The usual batch: every row passes, and every term is a column of floats.
    pub(super) fn float_columns<'r>(&self, rows: &'r Rows<'_>) -> Option<Vec<Column<'r>>> {
        let column = |(operand, preference): (&Operand, &Preference)| match operand {
            Operand::Column(slot) if !self.reader.has_filter() => Some(Column {
                values: rows.column(*slot).plain_values()?,
                sign: preference.sign().into(),
            }),
            _ => None,
        };
        self.operands
            .iter()
            .zip(&self.preferences)
            .map(column)
            .collect()
    }

    fn read_finite(&self, rows: &Rows<'_>, columns: &[Column<'_>], block: &mut Block) {
        /// The rows that are being filled stay in the nearest cache.
        const ROWS_AT_ONCE: usize = 128;
        let values = &mut block.points.values;
        reserve_large(values, rows.count * columns.len());
        for first in (0..rows.count).step_by(ROWS_AT_ONCE) {
            let start = values.len();
            values.resize(
                start + ROWS_AT_ONCE.min(rows.count - first) * columns.len(),
                0.0,
            );
            for (at, column) in columns.iter().enumerate() {
                let points = values[start..].chunks_exact_mut(columns.len());
                for (point, value) in points.zip(&column.values[first..]) {
                    // Adding zero turns -0.0 into 0.0.
                    point[at] = value * column.sign + 0.0;
                }
            }
        }
        if !self.diffs.is_empty() {
            for at in 0..rows.count {
                block.keys.push_row(rows.row(at), &self.diffs);
            }
        }
        block
            .rows
            .push_all(rows.first..rows.first + rows.count as u64);
    }
}
