//! What the cells of a typed file's columns mean. They mean what they would in its CSV.

use std::sync::{Arc, OnceLock};

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_schema::DataType;
use skyproof_table::value::{decimal, is_missing};
use skyproof_table::{Column, ColumnBuilder, Kind, Needs, Number, Quantity, Resources, Result};
use skyproof_table::{Words, convert};

use super::decoder::{Decoder, guarded};
use super::spelling::{is_of_values, spelled, unpacked, unpacked_type};
use crate::delimited::Spelled;
use crate::options::ReadOptions;

pub(super) struct Cells {
    decoder: Arc<dyn Decoder>,
    pub options: ReadOptions,
    pub resources: Resources,
    /// By column. Only those of text get one.
    spelled: Vec<OnceLock<Box<Spelled>>>,
}

impl Cells {
    pub(super) fn new(
        decoder: Arc<dyn Decoder>,
        options: &ReadOptions,
        resources: &Resources,
    ) -> Self {
        Self {
            spelled: decoder.fields().iter().map(|_| OnceLock::new()).collect(),
            decoder,
            options: options.clone(),
            resources: resources.clone(),
        }
    }

    fn data_type(&self, column: usize) -> &DataType {
        unpacked_type(self.decoder.data_type(column))
    }

    /// All of a column, on this thread.
    fn arrays(&self, column: usize) -> impl Iterator<Item = Result<ArrayRef>> + Send + use<> {
        let decoder = self.decoder.clone();
        (0..decoder.chunks())
            .flat_map(move |chunk| decoder.clone().whole(chunk, vec![column]))
            .map(|arrays| Ok(arrays?.remove(0)))
    }

    /// The reader of a column whose cells mean what they spell.
    pub(super) fn of_text(&self, column: usize) -> Option<&Spelled> {
        let fields = self.decoder.fields();
        if fields[column].holds_digits || is_of_values(self.data_type(column)) {
            return None;
        }
        Some(self.spelled[column].get_or_init(|| {
            let cells = Box::new(self.arrays(column).map(|array| spelled(&array?)));
            let table = &self.decoder.text().name;
            let name = &fields[column].name;
            let reader = Spelled::new(table, name, cells, &self.options, &self.resources);
            if self.decoder.has_floats() {
                reader.assume_points_elsewhere();
            }
            Box::new(reader)
        }))
    }

    /// Some of a column's cells, in the form of a batch.
    pub(super) fn read(&self, column: usize, array: &ArrayRef, needs: Needs) -> Result<ArrayRef> {
        guarded(self.decoder.text(), self.decoder.form(), || {
            if let Some(reader) = self.of_text(column) {
                return reader.read(&spelled(array)?, needs);
            }
            let read = |needs| match self.decoder.fields()[column].holds_digits {
                true => of_digits(array.as_string(), needs),
                false => convert(&unpacked(array)?, needs),
            };
            let is_local = self.quantity_of_type(column) == Quantity::Dates { have_zone: false };
            let offset = self.options.utc_offset.filter(|_| is_local);
            if offset.is_none() && self.options.missing.is_empty() {
                return read(needs);
            }
            let mut parts = needs | Needs::VALUES | Needs::KINDS;
            parts.text |= self.options.missing.len() > self.options.missing_numbers.len();
            let cells = Column::read(&read(parts)?, parts)?;
            self.by_options(&cells, array.len(), needs, offset)
        })
    }

    /// With the values that the user calls missing, and with dates moved from their zone to UTC.
    fn by_options(
        &self,
        cells: &Column,
        rows: usize,
        needs: Needs,
        offset: Option<i32>,
    ) -> Result<ArrayRef> {
        let in_utc = |number: Number| match offset.zip(number.nanoseconds()) {
            Some((seconds, local)) => {
                Number::of_nanoseconds(local - i128::from(seconds) * 1_000_000_000)
            }
            None => number,
        };
        let options = &self.options;
        let mut column = ColumnBuilder::new(needs, rows);
        for row in 0..rows {
            let number = cells.number(row);
            let is_missing = match cells.kind(row) {
                Kind::Missing => true,
                Kind::Number if number.is_some_and(|it| options.missing_numbers.contains(&it)) => {
                    true
                }
                _ => cells.has().text && options.calls_missing(cells.spelling(row).as_bytes()),
            };
            if needs.values {
                let missing = is_missing.then_some(f64::NAN.into());
                column.push_number(missing.or(number.map(in_utc)));
            }
            if needs.text {
                column.push_text(cells.spelling(row).as_bytes(), is_missing);
            }
            if needs.kinds {
                column.push_kind(if is_missing {
                    Kind::Missing
                } else {
                    cells.kind(row)
                });
            }
        }
        column.finish()
    }

    pub(super) fn kind(&self, column: usize) -> Result<Kind> {
        if let Some(reader) = self.of_text(column) {
            return reader.kind();
        }
        // Writers give a column with no values any type.
        for array in self.arrays(column) {
            let array = array?;
            let cells = Column::read(&self.read(column, &array, Needs::KINDS)?, Needs::KINDS)?;
            let mut kinds = (0..array.len()).map(|row| cells.kind(row));
            if let Some(kind) = kinds.find(|&kind| kind != Kind::Missing) {
                return Ok(kind);
            }
        }
        Ok(Kind::Missing)
    }

    pub(super) fn quantity(&self, column: usize) -> Result<Option<Quantity>> {
        match self.of_text(column) {
            Some(reader) => reader.quantity(),
            None if self.kind(column)? == Kind::Missing => Ok(None),
            None => Ok(Some(self.quantity_of_type(column))),
        }
    }

    /// Of a column that is not of text.
    pub(super) fn quantity_of_type(&self, column: usize) -> Quantity {
        let have_zone = matches!(self.data_type(column), DataType::Timestamp(_, Some(_)));
        match Kind::of_type(self.data_type(column)) {
            Some(Kind::Date) => Quantity::Dates { have_zone },
            Some(Kind::Time) => Quantity::Times { have_zone },
            _ => Quantity::Numbers,
        }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Words> {
        let readers = self.spelled.iter().flat_map(OnceLock::get);
        readers.flat_map(|reader| reader.warnings())
    }
}

/// Numbers as JSON writes them, in which a point is always a decimal one.
fn of_digits(cells: &StringArray, needs: Needs) -> Result<ArrayRef> {
    let mut column = ColumnBuilder::new(needs, cells.len());
    for cell in cells {
        let cell = cell.unwrap_or_default();
        let is_missing = is_missing(cell.as_bytes());
        if needs.values {
            let usual = decimal(cell.as_bytes(), b'.').or_else(|| Number::usual(cell.as_bytes()));
            let other = || Number::of_text(cell).map(|(number, _)| number);
            column.push_number(usual.map(Number::from).or_else(other));
        }
        if needs.text {
            column.push_text(cell.as_bytes(), is_missing);
        }
        if needs.kinds {
            column.push_kind(if is_missing {
                Kind::Missing
            } else {
                Kind::Number
            });
        }
    }
    column.finish()
}
