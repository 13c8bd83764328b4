//! The values that terms have in the rows of an answer, which holds none unless they are asked for.

use arrow_array::ArrayRef;
use skyproof_table::{Result, Table};

use crate::answer::Answer;
use crate::engine::Engine;
use crate::query::{Goal, Query};
use crate::reading::Reader;
use crate::spelling::Spelling;

#[doc(hidden)]
impl Engine {
    /// A column for each term that has one of the `names`, unless the table has such a column. It
    /// scans the table again, of which `answer` is the skyline.
    pub fn term_columns(
        &self,
        table: &dyn Table,
        query: &Query,
        answer: &Answer,
        names: &[String],
    ) -> Result<Vec<(String, ArrayRef)>> {
        let query = &query.on_columns(table.columns())?;
        let mut reader = Reader::of(table, query)?;
        let mut terms = Vec::new();
        for name in names.iter().filter(|name| !table.columns().contains(name)) {
            let mut compared = query.terms.iter().filter(|term| term.goal != Goal::Diff);
            if let Some(term) = compared.find(|term| term.name == *name) {
                let operand = reader.operand(table, &term.expr, &|name| table.column(name))?;
                terms.push((term, operand, Vec::new()));
            }
        }
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let mut chosen = answer.rows().peekable();
        let mut buffer = Vec::new();
        reader.scan(table, &self.control, true, |rows| {
            while let Some(row) = chosen.next_if(|&row| row < rows.first + rows.count as u64) {
                let row = rows.row((row - rows.first) as usize);
                for (_, operand, numbers) in &mut terms {
                    numbers.push(operand.number(&row, &mut buffer)?);
                }
            }
            Ok(())
        })?;
        let mut columns = Vec::new();
        for (term, operand, numbers) in terms {
            let kind = operand.kind(|slot| reader.kind(table, reader.column(slot)))?;
            let column = Spelling::of(term, kind).column(numbers.into_iter())?;
            columns.push((term.name.clone(), column));
        }
        Ok(columns)
    }
}
