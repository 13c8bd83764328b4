//! Reading an Arrow array as values, text or kinds.

use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal128Type, Float64Type, UInt8Type};
use arrow_array::{Array, StringArray, StructArray};
use arrow_buffer::{BooleanBuffer, ScalarBuffer};
use arrow_schema::DataType;

use crate::builder::ColumnBuilder;
use crate::error::Result;
use crate::parts::{self, Needs};
use crate::typed;
use crate::value::{Kind, Number};

/// Some rows of a column. It shares the array's memory where it can.
///
/// Its methods panic on a part that it does not [have](Self::has).
#[derive(Clone, Default)]
pub struct Column {
    values: Option<ScalarBuffer<f64>>,
    remainders: Option<ScalarBuffer<i128>>,
    unreadable: Option<BooleanBuffer>,
    text: Option<StringArray>,
    kinds: Option<ScalarBuffer<u8>>,
}

impl Column {
    /// `array` is of any of Arrow's types for numbers, dates, times, flags and text, or comes from
    /// a [`ColumnBuilder`], whose parts it then has.
    pub fn read(array: &dyn Array, needs: Needs) -> Result<Self> {
        Ok(match array.data_type() {
            DataType::Float64 if needs == Needs::VALUES && array.null_count() == 0 => Self {
                values: Some(array.as_primitive::<Float64Type>().values().clone()),
                ..Self::default()
            },
            DataType::Utf8 if needs == Needs::TEXT => Self {
                text: Some(array.as_string().clone()),
                ..Self::default()
            },
            DataType::Struct(fields) if fields.iter().any(|field| parts::is_child(field)) => {
                Self::of_parts(array.as_struct())
            }
            _ => Self::read(&typed::convert(array, needs)?, needs)?,
        })
    }

    fn of_parts(array: &StructArray) -> Self {
        let child = |name| array.column_by_name(name);
        Self {
            values: child(parts::VALUE)
                .map(|values| values.as_primitive::<Float64Type>().values().clone()),
            remainders: child(parts::REMAINDER)
                .map(|rest| rest.as_primitive::<Decimal128Type>().values().clone()),
            unreadable: child(parts::UNREADABLE).map(|marks| marks.as_boolean().values().clone()),
            text: child(parts::TEXT).map(|text| text.as_string().clone()),
            kinds: child(parts::KIND)
                .map(|kinds| kinds.as_primitive::<UInt8Type>().values().clone()),
        }
    }

    pub fn has(&self) -> Needs {
        Needs {
            values: self.values.is_some(),
            text: self.text.is_some(),
            kinds: self.kinds.is_some(),
        }
    }

    /// With the values of `other` in place of its own.
    pub fn with_values_of(self, other: Self) -> Self {
        Self {
            text: self.text,
            kinds: self.kinds,
            ..other
        }
    }

    /// Appends the parts of a cell that `builder` needs.
    #[inline]
    pub fn copy(&self, row: usize, builder: &mut ColumnBuilder) {
        let needs = builder.needs();
        if needs.values {
            builder.push_number(self.number(row));
        }
        if needs.text {
            builder.push_text(self.spelling(row).as_bytes(), self.text(row).is_none());
        }
        if needs.kinds {
            builder.push_kind(self.kind(row));
        }
    }

    /// All values, if `f64` holds each cell exactly. NaN is missing.
    pub fn plain_values(&self) -> Option<&[f64]> {
        self.values
            .as_deref()
            .filter(|_| self.remainders.is_none() && self.unreadable.is_none())
    }

    /// `None` if the cell cannot be read. NaN is missing.
    #[inline]
    pub fn number(&self, row: usize) -> Option<Number> {
        if self
            .unreadable
            .as_ref()
            .is_some_and(|marks| marks.value(row))
        {
            return None;
        }
        let value = self.values.as_ref().expect("values were asked for")[row];
        let remainder = self
            .remainders
            .as_ref()
            .map_or(0, |remainders| remainders[row]);
        Some(Number { value, remainder })
    }

    /// `None` if the cell is missing.
    #[inline]
    pub fn text(&self, row: usize) -> Option<&str> {
        let text = self.text.as_ref().expect("text was asked for");
        text.is_valid(row).then(|| text.value(row))
    }

    /// As the table has it, also where that is a word for a missing value.
    #[inline]
    pub fn spelling(&self, row: usize) -> &str {
        self.text.as_ref().expect("text was asked for").value(row)
    }

    #[inline]
    pub fn kind(&self, row: usize) -> Kind {
        Kind::ALL[usize::from(self.kinds.as_ref().expect("kinds were asked for")[row])]
    }
}
