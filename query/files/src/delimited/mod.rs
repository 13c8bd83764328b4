//! Tables of text with a separator between their cells: CSV and its kin, and a workbook's sheet.
//!
//! `records` splits the text, and `layout` finds the separator and the header. `screen` and
//! `totals`, with its `ledger`, tell which rows are data. `cells` reads a cell by what `survey` has
//! found out about its column. `blocks` makes batches of them on several threads.

mod blocks;
mod cells;
mod contents;
mod conventions;
mod dates;
mod entry;
mod groups;
mod head;
mod header;
mod layout;
mod ledger;
mod lines;
mod literal;
mod marks;
mod messages;
mod records;
mod row_index;
mod rule;
mod sample;
mod screen;
mod separator;
mod signs;
mod spelled;
mod sums;
mod survey;
mod totals;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arrow_array::RecordBatch;

use skyproof_table::{
    Error, Kind, Mixing, Notation, Number, Part, Place, Quantity, Resources, Result, Scan, Table,
    Visit, Wanted, Words, find_name,
};

pub(crate) use spelled::Spelled;

use crate::file::File;
use crate::options::ReadOptions;
use crate::source::{SheetNotes, Text};
use blocks::{Pace, Tally};
use contents::Contents;
use layout::Layout;
use lines::Style;
use records::{Record, Syntax};
use row_index::{RowIndex, STRIDE};
use survey::Survey;

pub(crate) struct Delimited {
    contents: Contents,
    pace: Pace,
    /// Empty, unless it is a sheet.
    notes: SheetNotes,
    rows: Mutex<RowIndex>,
    /// Of the latest scan.
    tally: Mutex<Tally>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Delimited {
    pub(crate) fn of_text(
        text: Text,
        options: &ReadOptions,
        resources: &Resources,
    ) -> Result<Self> {
        Self::new(text, false, options, resources)
    }

    pub(crate) fn of_sheet(
        text: Text,
        notes: &SheetNotes,
        options: &ReadOptions,
        resources: &Resources,
    ) -> Result<Self> {
        let mut table = Self::new(text, true, options, resources)?;
        table.contents.totals.hidden = notes.hidden.clone();
        for &column in notes
            .with_points
            .iter()
            .filter(|&&column| column < table.columns().len())
        {
            table.survey(column).assume_points();
        }
        for warning in &notes.warnings {
            let name = format!("{}: ", table.name());
            table.contents.warn(Words::from(name).and(warning.clone()));
        }
        Ok(Self {
            notes: notes.clone(),
            ..table
        })
    }

    fn new(
        text: Text,
        is_sheet: bool,
        options: &ReadOptions,
        resources: &Resources,
    ) -> Result<Self> {
        let text = Arc::new(text);
        let syntax = Syntax {
            separator: b',',
            style: Style::Separated,
            has_comments: false,
            is_sheet,
            last_line: options.last_line.unwrap_or(u64::MAX),
        };
        let layout = Layout::find(&text, syntax, options)?;
        let contents = Contents::new(text, layout, options.clone());
        Ok(Self {
            contents,
            pace: Pace::of(resources),
            notes: SheetNotes::default(),
            rows: RowIndex::new(resources).into(),
            tally: Mutex::default(),
        })
    }

    fn survey(&self, column: usize) -> Survey<'_> {
        Survey {
            contents: &self.contents,
            column,
        }
    }

    /// Only a file of text has apostrophes before its formulas.
    fn unguarded(&self, row: Vec<u8>) -> Vec<u8> {
        match self.contents.layout.syntax.is_sheet {
            true => row,
            false => crate::formulas::unguard_row(row),
        }
    }

    /// Reads the given rows again.
    fn revisit(&self, rows: &[u64], mut visit: impl FnMut(&Record<'_>)) -> Result<()> {
        let Contents { text, layout, .. } = &self.contents;
        let changed = || Error::failed(format!("{} changed while it was being read", text.name));
        let mut records = self.contents.records_from(layout.first_row);
        // The row that `records` gives next.
        let mut next_row = None;
        text.check_unchanged()?;
        for &row in rows {
            let first = match next_row.filter(|&next| (next..next + STRIDE).contains(&row)) {
                Some(next) => next,
                None => {
                    let (first, position) = lock(&self.rows).find(row)?.ok_or_else(changed)?;
                    records.seek(position);
                    first
                }
            };
            for _ in first..=row {
                let has_row = self.contents.next_row(&mut records);
                if !has_row.or_else(|error| text.check_unchanged().and(Err(error)))? {
                    return Err(changed());
                }
            }
            next_row = Some(row + 1);
            visit(&records.current());
        }
        text.check_unchanged()
    }

    /// What `describe` makes of a row.
    fn describe<T>(&self, row: u64, mut describe: impl FnMut(&Record<'_>) -> T) -> Result<T> {
        let mut description = None;
        self.revisit(&[row], |record| description = Some(describe(record)))?;
        Ok(description.expect("each row is visited"))
    }
}

impl Table for Delimited {
    fn name(&self) -> &str {
        &self.contents.text.name
    }

    fn columns(&self) -> &[String] {
        &self.contents.layout.columns
    }

    fn column(&self, name: &str) -> Result<usize> {
        find_name("column", name, self.columns())
            .map_err(|unknown| messages::header_error(&self.contents, unknown, name))
    }

    fn has_header(&self) -> bool {
        self.contents.layout.header_line.is_some()
    }

    fn kind(&self, column: usize) -> Result<Kind> {
        self.survey(column).kind()
    }

    fn quantity(&self, column: usize) -> Result<Option<Quantity>> {
        self.survey(column).quantity()
    }

    fn notation(&self, column: usize) -> Result<Notation> {
        self.survey(column).notation()
    }

    fn mixing(&self) -> Mixing {
        self.contents.options.mixing()
    }

    fn literal(&self, text: &str, beside: Option<usize>) -> Result<Option<(Number, Kind)>> {
        literal::read(&self.contents, text, beside)
    }

    fn check_summand(&self, column: usize) -> Result<()> {
        self.notes.check_merged(self.name(), self.columns(), column)
    }

    fn scan(&self, scan: &Scan<'_>, visit: Visit<'_>) -> Result<()> {
        let text = &self.contents.text;
        let named = &self.contents.options.wanted;
        self.notes
            .check_formulas(self.name(), self.columns(), scan.wanted, named)?;
        if scan.comes_back {
            text.keep_all();
        }
        text.check_unchanged()?;
        let mut tally = Tally::default();
        let mut rows_read = 0;
        let forgets = !scan.comes_back && text.bytes().is_none();
        let read = blocks::read(&self.contents, scan.wanted, self.pace, &mut |block| {
            let first_row = rows_read;
            rows_read += block.positions.len() as u64;
            tally.add(block.tally);
            if forgets {
                let Contents { totals, layout, .. } = &self.contents;
                totals.remember(&block.batch, scan.wanted, block.end, text, layout)?;
            }
            if block.positions.is_empty() {
                return Ok(());
            }
            lock(&self.rows).enter(first_row, block.positions, scan.comes_back)?;
            let share = text
                .bytes()
                .map(|bytes| block.end.offset as f64 / bytes as f64);
            visit(Part {
                first_row,
                batch: block.batch,
                share,
            })
        });
        // A change is also the likely cause of any fault in the rows.
        text.check_unchanged()?;
        read?;
        *lock(&self.tally) = tally;
        Ok(())
    }

    fn place(&self, row: u64) -> Place {
        match self.describe(row, |record| record.position.line) {
            Ok(line) => Place::line(self.name(), line),
            Err(_) => Place::row(self.name(), row),
        }
    }

    fn cell_error(&self, row: u64, column: usize, problem: Words) -> Error {
        let describe = |record: &Record<'_>| {
            messages::cell_error(&self.contents, record, column, problem.clone(), None)
        };
        self.describe(row, describe).unwrap_or_else(|error| error)
    }

    fn unreadable(&self, row: u64, column: usize) -> Error {
        self.describe(row, |record| {
            messages::unreadable(&self.contents, record, column)
        })
        .unwrap_or_else(|error| error)
    }

    fn warnings(&self) -> Vec<Words> {
        messages::warnings(&self.contents, *lock(&self.tally))
    }
}

impl File for Delimited {
    fn fetch(&self, rows: &[u64], wanted: &[Wanted]) -> Result<RecordBatch> {
        let mut builders = blocks::builders(wanted, rows.len());
        self.revisit(rows, |record| {
            cells::push_row(&self.contents, record, &mut builders)
        })?;
        blocks::finish(&self.contents, builders, rows.len())
    }

    fn typed_header(&self) -> Vec<u8> {
        self.unguarded(self.contents.layout.typed_header.clone())
    }

    fn typed_rows(&self, rows: &[u64]) -> Result<Vec<Vec<u8>>> {
        let mut typed = Vec::with_capacity(rows.len());
        self.visit_typed_rows(rows, &mut |row| typed.push(row.to_vec()))?;
        Ok(typed)
    }

    fn visit_typed_rows(&self, rows: &[u64], visit: &mut dyn FnMut(&[u8])) -> Result<()> {
        let Layout {
            columns, syntax, ..
        } = &self.contents.layout;
        self.revisit(rows, |record| {
            let may_be_guarded = memchr::memchr(b'\'', record.typed).is_some();
            if record.is_csv(columns.len(), *syntax) && !may_be_guarded {
                visit(record.typed);
            } else {
                visit(&self.unguarded(record.as_csv(columns.len(), *syntax)));
            }
        })
    }
}
