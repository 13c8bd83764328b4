//! Making Arrow arrays and batches of cells.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, Decimal128Array, Float64Array, RecordBatch, RecordBatchOptions,
    StringArray, StructArray, UInt8Array,
};
use arrow_buffer::{NullBufferBuilder, OffsetBuffer};
use arrow_schema::{Field, Fields, Schema};

use crate::error::{Error, Result};
use crate::parts::{self, Needs};
use crate::value::{Kind, Number};

/// For each row, push each of the parts that are needed.
pub struct ColumnBuilder {
    needs: Needs,
    values: Vec<f64>,
    /// Each with its row. Few cells have one.
    remainders: Vec<(usize, i128)>,
    unreadable: Vec<usize>,
    text: Vec<u8>,
    text_ends: Vec<usize>,
    has_text: NullBufferBuilder,
    kinds: Vec<u8>,
}

impl ColumnBuilder {
    /// With room for about so many rows.
    pub fn new(needs: Needs, rows: usize) -> Self {
        let room = |is_needed: bool| if is_needed { rows } else { 0 };
        Self {
            needs,
            values: Vec::with_capacity(room(needs.values)),
            remainders: Vec::new(),
            unreadable: Vec::new(),
            text: Vec::new(),
            text_ends: Vec::with_capacity(room(needs.text)),
            has_text: NullBufferBuilder::new(0),
            kinds: Vec::with_capacity(room(needs.kinds)),
        }
    }

    /// With cells of one kind, of which NaN is missing. It `needs` no text.
    pub(crate) fn of_values(needs: Needs, values: Vec<f64>, kind: Kind) -> Self {
        let kind_of = |value: &f64| if value.is_nan() { Kind::Missing } else { kind } as u8;
        Self {
            kinds: values.iter().map(kind_of).collect(),
            values,
            ..Self::new(needs, 0)
        }
    }

    #[inline(always)]
    pub fn needs(&self) -> Needs {
        self.needs
    }

    #[inline(always)]
    pub fn push_value(&mut self, value: f64) {
        self.values.push(value);
    }

    /// `None` is a cell that cannot be read.
    #[inline]
    pub fn push_number(&mut self, number: Option<Number>) {
        let row = self.values.len();
        match number {
            None => self.unreadable.push(row),
            Some(number) if number.remainder != 0 => self.remainders.push((row, number.remainder)),
            Some(_) => {}
        }
        self.values
            .push(number.map_or(f64::NAN, |number| number.value));
    }

    /// `text` is UTF-8.
    #[inline]
    pub fn push_text(&mut self, text: &[u8], is_missing: bool) {
        self.text.extend_from_slice(text);
        self.text_ends.push(self.text.len());
        self.has_text.append(!is_missing);
    }

    #[inline]
    pub fn push_kind(&mut self, kind: Kind) {
        self.kinds.push(kind as u8);
    }

    /// Pushes each of the parts that are needed.
    pub fn push_missing(&mut self) {
        if self.needs.values {
            self.push_value(f64::NAN);
        }
        if self.needs.text {
            self.push_text(b"", true);
        }
        if self.needs.kinds {
            self.push_kind(Kind::Missing);
        }
    }

    pub fn finish(mut self) -> Result<ArrayRef> {
        let rows = self.values.len();
        let mut children = Vec::<(&str, ArrayRef)>::new();
        if self.needs.values {
            children.push((parts::VALUE, Arc::new(Float64Array::from(self.values))));
        }
        if !self.remainders.is_empty() {
            let mut remainders = vec![0; rows];
            for (row, remainder) in self.remainders {
                remainders[row] = remainder;
            }
            children.push((
                parts::REMAINDER,
                Arc::new(Decimal128Array::from(remainders)),
            ));
        }
        if !self.unreadable.is_empty() {
            let mut is_unreadable = vec![false; rows];
            for row in self.unreadable {
                is_unreadable[row] = true;
            }
            children.push((
                parts::UNREADABLE,
                Arc::new(BooleanArray::from(is_unreadable)),
            ));
        }
        if self.needs.text {
            if i32::try_from(self.text.len()).is_err() {
                return Err(Error::data("a batch has over 2 GiB of text in one column"));
            }
            let offsets = Vec::from_iter(
                [0].into_iter()
                    .chain(self.text_ends.iter().map(|&end| end as i32)),
            );
            let text = StringArray::try_new(
                OffsetBuffer::new(offsets.into()),
                self.text.into(),
                self.has_text.finish(),
            );
            children.push((
                parts::TEXT,
                Arc::new(text.map_err(|error| Error::data(error.to_string()))?),
            ));
        }
        if self.needs.kinds {
            children.push((parts::KIND, Arc::new(UInt8Array::from(self.kinds))));
        }

        if let [(parts::VALUE | parts::TEXT, only)] = &children[..] {
            return Ok(only.clone());
        }
        let fields = Fields::from_iter(
            children
                .iter()
                .map(|(name, array)| parts::child(name, array.data_type())),
        );
        let arrays = children.into_iter().map(|(_, array)| array).collect();
        Ok(Arc::new(StructArray::new(fields, arrays, None)))
    }
}

/// A batch of named arrays, of which there may be none.
///
/// # Panics
/// If an array does not have `rows` rows.
pub fn batch_of(rows: usize, columns: Vec<(String, ArrayRef)>) -> RecordBatch {
    let field =
        |(name, array): &(String, ArrayRef)| Field::new(name, array.data_type().clone(), true);
    let schema = Schema::new(Fields::from_iter(columns.iter().map(field)));
    let arrays = columns.into_iter().map(|(_, array)| array).collect();
    let options = RecordBatchOptions::new().with_row_count(Some(rows));
    RecordBatch::try_new_with_options(schema.into(), arrays, &options)
        .expect("each array has a cell for each row")
}
