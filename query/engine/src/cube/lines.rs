//! The columns of a cube's answer: `row`, and then the query's terms, with their cells as typed.

use arrow_array::ArrayRef;
use skyproof_escube::Cube;
use skyproof_table::{ColumnBuilder, Kind, Needs, Number, Result, Wanted};

use super::stored_table::StoredTable;
use crate::answer::{Answer, Source};
use crate::choose::Lines;
use crate::query::{Goal, Query};
use crate::reading::{Cells, Operand, Reader, Row, Slot};
use crate::row_numbers::RowNumbers;
use crate::run::Run;
use crate::skyline::RowTerms;
use crate::spelling::Spelling;

pub(super) fn lines(run: &Run, cube: &Cube, query: &Query, rows: RowNumbers) -> Result<Lines> {
    let table = StoredTable::of(cube, rows.iter(), &run.env)?;
    let terms = RowTerms::bind(&table, query)?;
    let spellings = terms.spellings(&table)?;
    let RowTerms {
        mut reader,
        operands,
        diffs,
        ..
    } = terms;
    let mut compared = operands.into_iter().zip(spellings);
    let mut diffs = diffs.into_iter();
    let columns = query.terms.iter().map(|term| match term.goal {
        Goal::Diff => diffs
            .next()
            .map(|slot| TermColumn::Typed(slot, Kind::Text, ColumnBuilder::new(Needs::TEXT, 0))),
        Goal::Best(_) => compared
            .next()
            .map(|(operand, spelling)| TermColumn::new(operand, spelling, &mut reader)),
    });
    let mut columns = Vec::from_iter(columns.flatten());

    reader.scan(&table, &run.engine.control, true, |rows| {
        for column in &mut columns {
            for at in 0..rows.count {
                column.push(rows.row(at))?;
            }
        }
        Ok(())
    })?;
    let from_one = rows.iter().map(|row| Number::from((row + 1) as f64));
    let mut computed = vec![("row".to_owned(), Spelling::Number.column(from_one)?)];
    for (term, column) in query.terms.iter().zip(columns) {
        computed.push((term.name.clone(), column.finish()?));
    }
    Ok(Lines {
        sources: vec![Source::new(rows)],
        computed,
        ..Lines::default()
    })
}

/// The cells of the answer's rows in the `picked` columns, each under its name.
pub(super) fn stored_columns(
    run: &Run,
    cube: &Cube,
    answer: &Answer,
    picked: Vec<(String, usize)>,
) -> Result<Vec<(String, ArrayRef)>> {
    if picked.is_empty() {
        return Ok(Vec::new());
    }
    let table = StoredTable::of(cube, answer.rows(), &run.env)?;
    let needs = Needs::ALL;
    let wanted = Vec::from_iter(picked.iter().map(|&(_, column)| Wanted { column, needs }));
    let batch = table.batch(0..answer.computed().num_rows(), &wanted)?;
    let names = picked.into_iter().map(|(name, _)| name);
    Ok(names.zip(batch.columns().iter().cloned()).collect())
}

enum TermColumn {
    /// It keeps its text, beside its value, its kind or both.
    Typed(Slot, Kind, ColumnBuilder),
    Computed(Operand, Spelling, Vec<Number>),
}

impl TermColumn {
    fn new(operand: Operand, spelling: Spelling, reader: &mut Reader) -> Self {
        let Operand::Column(slot) = operand else {
            return Self::Computed(operand, spelling, Vec::new());
        };
        reader.slot(reader.column(slot), Needs::TEXT);
        let (beside, kind) = match spelling {
            Spelling::Number => (Needs::VALUES, Kind::Number),
            Spelling::Moment(kind) => (Needs::VALUES | Needs::KINDS, kind),
            Spelling::Category(_) => (Needs::KINDS, Kind::Text),
        };
        Self::Typed(slot, kind, ColumnBuilder::new(Needs::TEXT | beside, 0))
    }

    fn push(&mut self, row: Row<'_>) -> Result<()> {
        match self {
            Self::Computed(operand, _, numbers) => {
                numbers.push(operand.number(&row, &mut Vec::new())?)
            }
            Self::Typed(slot, kind, column) => {
                let needs = column.needs();
                let number = (needs != Needs::TEXT)
                    .then(|| row.number(*slot))
                    .transpose()?;
                let is_missing = number.is_some_and(|number| number.value.is_nan());
                column.push_text(row.spelling(*slot).as_bytes(), is_missing);
                if needs.values {
                    column.push_number(number);
                }
                if needs.kinds {
                    column.push_kind(if is_missing { Kind::Missing } else { *kind });
                }
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<ArrayRef> {
        match self {
            Self::Typed(.., column) => column.finish(),
            Self::Computed(_, spelling, numbers) => spelling.column(numbers.into_iter()),
        }
    }
}
