//! Reading only those rows of a batch that pass a screen.

use skyproof_table::Result;
use skyproof_vector::{Screen, Solver};

use super::terms::{Block, RowTerms};
use crate::query::Nulls;
use crate::reading::{MissingValues, Rows};
use crate::row_numbers::RowNumbers;
use crate::row_set::RowSet;

/// For a query without groups.
pub(super) struct Screening<'a> {
    pub solver: &'a Solver,
    pub screen: &'a Screen,
    pub terms: &'a RowTerms,
    /// Takes the numbers of all rows that are compared, whether they pass or not.
    pub compared: Option<&'a mut RowNumbers>,
}

impl Screening<'_> {
    /// Appends to `block`.
    pub(super) fn read(
        self,
        rows: &Rows<'_>,
        missing: &mut MissingValues,
        block: &mut Block,
    ) -> Result<()> {
        let must_find_dropped_rows = self.compared.is_some() && missing.nulls == Nulls::Drop;
        let Some(columns) = self
            .terms
            .float_columns(rows)
            .filter(|_| !must_find_dropped_rows)
        else {
            return self.read_worked_out(rows, missing, block);
        };
        if let Some(compared) = self.compared {
            compared.push_all(rows.first..rows.first + rows.count as u64);
        }
        let places = self.solver.screen_columns(self.screen, &columns);
        self.terms
            .read_some(rows, &columns, &places, missing, block)
    }

    /// Where there is a condition, an expression or an unusual cell, all rows are worked out first.
    fn read_worked_out(
        self,
        rows: &Rows<'_>,
        missing: &mut MissingValues,
        block: &mut Block,
    ) -> Result<()> {
        let width = block.points.width;
        let mut all = Block::new(width);
        self.terms.read(rows, missing, &mut all)?;
        if let Some(compared) = self.compared {
            compared.append(&all.rows);
        }
        let passing = self
            .solver
            .screen_rows(self.screen, &all.points.values, width);
        let mut places = RowSet::from_iter(passing.into_iter().map(u64::from));
        // The screen sees only the floats nearest to them.
        places.extend(all.points.inexact_rows());
        block.points.append(&all.points.part(&places));
        block.rows.append(&all.rows.select(&places));
        Ok(())
    }
}
