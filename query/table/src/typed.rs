//! What the cells of Arrow's own types mean.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{self, ArrowPrimitiveType, DecimalType};
use arrow_array::{Array, ArrayAccessor, ArrayRef, Float64Array};
use arrow_buffer::NullBuffer;
use arrow_schema::{DataType, TimeUnit};

use crate::builder::ColumnBuilder;
use crate::error::{Error, Result};
use crate::parts::Needs;
use crate::value::{Kind, Number};
use crate::{plain, shortest};

const MILLISECOND: i128 = 1_000_000;
const SECOND: i128 = 1000 * MILLISECOND;
const DAY: i128 = 86_400 * SECOND;

enum Cell<'a> {
    Missing,
    Value(Number, Kind),
    /// A moment that belongs to a zone. It is written in UTC, and says so.
    Zoned(Number),
    /// It means what the same digits mean in a file.
    Decimal(String),
    /// It counts as 1 or 0.
    Flag(bool),
    /// It is no number, whatever it spells.
    Text(&'a str),
}

/// The same cells in a form that [`Column::read`](crate::Column::read) takes with no more work.
pub fn convert(array: &dyn Array, needs: Needs) -> Result<ArrayRef> {
    if let Some(floats) = array.as_primitive_opt::<types::Float64Type>()
        && needs == Needs::VALUES
        && floats.null_count() == 0
    {
        return Ok(Arc::new(floats.clone()));
    }
    match (!needs.text).then(|| plain::values(array)).flatten() {
        Some((values, _)) if needs == Needs::VALUES => Ok(Arc::new(Float64Array::from(values))),
        Some((values, kind)) => ColumnBuilder::of_values(needs, values, kind).finish(),
        None => Conversion::new(array, needs).of(array),
    }
}

struct Conversion {
    needs: Needs,
    rows: usize,
    nulls: Option<NullBuffer>,
    /// Of a dictionary: where each row's cell is.
    keys: Option<Vec<usize>>,
}

impl Conversion {
    fn new(array: &dyn Array, needs: Needs) -> Self {
        Self {
            needs,
            rows: array.len(),
            nulls: array.logical_nulls(),
            keys: None,
        }
    }

    fn of(self, array: &dyn Array) -> Result<ArrayRef> {
        use DataType::{Duration, Time32, Time64, Timestamp};
        use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
        use types::*;
        match array.data_type() {
            DataType::Null => self.fill(|_| Cell::Missing),
            DataType::Boolean => {
                let flags = array.as_boolean();
                self.fill(|row| Cell::Flag(flags.value(row)))
            }
            DataType::Int8 => self.integers::<Int8Type>(array),
            DataType::Int16 => self.integers::<Int16Type>(array),
            DataType::Int32 => self.integers::<Int32Type>(array),
            DataType::Int64 => self.integers::<Int64Type>(array),
            DataType::UInt8 => self.integers::<UInt8Type>(array),
            DataType::UInt16 => self.integers::<UInt16Type>(array),
            DataType::UInt32 => self.integers::<UInt32Type>(array),
            DataType::UInt64 => self.integers::<UInt64Type>(array),
            DataType::Float16 => self.floats::<Float16Type>(array, shortest::of_half),
            DataType::Float32 => self.floats::<Float32Type>(array, shortest::of_single),
            DataType::Float64 => self.floats::<Float64Type>(array, f64::from),
            DataType::Decimal32(..) => self.decimals::<Decimal32Type>(array),
            DataType::Decimal64(..) => self.decimals::<Decimal64Type>(array),
            DataType::Decimal128(..) => self.decimals::<Decimal128Type>(array),
            DataType::Decimal256(..) => self.decimals::<Decimal256Type>(array),
            DataType::Date32 => self.moments::<Date32Type>(array, DAY),
            DataType::Date64 => self.moments::<Date64Type>(array, MILLISECOND),
            Timestamp(Second, _) => self.moments::<TimestampSecondType>(array, SECOND),
            Timestamp(Millisecond, _) => {
                self.moments::<TimestampMillisecondType>(array, MILLISECOND)
            }
            Timestamp(Microsecond, _) => self.moments::<TimestampMicrosecondType>(array, 1000),
            Timestamp(Nanosecond, _) => self.moments::<TimestampNanosecondType>(array, 1),
            Time32(Second) => self.moments::<Time32SecondType>(array, SECOND),
            Time32(Millisecond) => self.moments::<Time32MillisecondType>(array, MILLISECOND),
            Time64(Microsecond) => self.moments::<Time64MicrosecondType>(array, 1000),
            Time64(Nanosecond) => self.moments::<Time64NanosecondType>(array, 1),
            Duration(Second) => self.moments::<DurationSecondType>(array, SECOND),
            Duration(Millisecond) => self.moments::<DurationMillisecondType>(array, MILLISECOND),
            Duration(Microsecond) => self.moments::<DurationMicrosecondType>(array, 1000),
            Duration(Nanosecond) => self.moments::<DurationNanosecondType>(array, 1),
            DataType::Utf8 => self.texts(array.as_string::<i32>()),
            DataType::LargeUtf8 => self.texts(array.as_string::<i64>()),
            DataType::Utf8View => self.texts(array.as_string_view()),
            DataType::Dictionary(..) if self.keys.is_none() => self.looked_up(array),
            other => Err(Error::query(format!(
                "a query cannot use values of the type {other}"
            ))),
        }
    }

    /// `cell_at` gives a cell that is not null.
    fn fill<'a>(self, cell_at: impl Fn(usize) -> Cell<'a>) -> Result<ArrayRef> {
        let mut column = ColumnBuilder::new(self.needs, self.rows);
        for row in 0..self.rows {
            let cell = match &self.keys {
                _ if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) => Cell::Missing,
                Some(keys) => cell_at(keys[row]),
                None => cell_at(row),
            };
            cell.push_to(&mut column);
        }
        column.finish()
    }

    fn integers<T: ArrowPrimitiveType<Native: Into<i128>>>(
        self,
        array: &dyn Array,
    ) -> Result<ArrayRef> {
        let array = array.as_primitive::<T>();
        self.fill(|row| Cell::Value(Number::of_integer(array.value(row).into()), Kind::Number))
    }

    fn floats<T: ArrowPrimitiveType>(
        self,
        array: &dyn Array,
        widened: impl Fn(T::Native) -> f64,
    ) -> Result<ArrayRef> {
        let array = array.as_primitive::<T>();
        self.fill(|row| match widened(array.value(row)) {
            value if value.is_nan() => Cell::Missing,
            value => Cell::Value(value.into(), Kind::Number),
        })
    }

    fn decimals<T: DecimalType>(self, array: &dyn Array) -> Result<ArrayRef> {
        let array = array.as_primitive::<T>();
        self.fill(|row| Cell::Decimal(array.value_as_string(row)))
    }

    /// `unit` is in nanoseconds.
    fn moments<T: ArrowPrimitiveType<Native: Into<i128>>>(
        self,
        array: &dyn Array,
        unit: i128,
    ) -> Result<ArrayRef> {
        let has_zone = matches!(array.data_type(), DataType::Timestamp(_, Some(_)));
        let kind = Kind::of_type(array.data_type()).unwrap_or(Kind::Time);
        let array = array.as_primitive::<T>();
        self.fill(|row| {
            let number = Number::of_nanoseconds(array.value(row).into() * unit);
            match has_zone {
                true => Cell::Zoned(number),
                false => Cell::Value(number, kind),
            }
        })
    }

    fn texts<'a>(self, array: impl ArrayAccessor<Item = &'a str>) -> Result<ArrayRef> {
        self.fill(|row| Cell::Text(array.value(row)))
    }

    fn looked_up(self, array: &dyn Array) -> Result<ArrayRef> {
        let dictionary = array.as_any_dictionary();
        if dictionary.values().is_empty() {
            return self.fill(|_| Cell::Missing);
        }
        let keys = Some(dictionary.normalized_keys());
        Self { keys, ..self }.of(dictionary.values())
    }
}

impl Cell<'_> {
    #[inline(always)]
    fn meaning(&self) -> (Option<Number>, Kind) {
        match self {
            Self::Missing => (Some(f64::NAN.into()), Kind::Missing),
            Self::Value(number, kind) => (Some(*number), *kind),
            Self::Zoned(number) => (Some(*number), Kind::Date),
            Self::Decimal(digits) => (Number::of_text(digits).map(|it| it.0), Kind::Number),
            Self::Flag(flag) => (Some(f64::from(*flag).into()), Kind::Number),
            Self::Text(_) => (None, Kind::Text),
        }
    }

    #[inline(always)]
    fn push_to(self, column: &mut ColumnBuilder) {
        let needs = column.needs();
        if needs.values || needs.kinds {
            let (number, kind) = self.meaning();
            if needs.values {
                column.push_number(number);
            }
            if needs.kinds {
                column.push_kind(kind);
            }
        }
        match self {
            _ if !needs.text => {}
            Self::Missing => column.push_text(b"", true),
            Self::Value(number, kind) => column.push_text(kind.text(number).as_bytes(), false),
            Self::Zoned(number) => column.push_text(in_utc(number).as_bytes(), false),
            Self::Decimal(digits) => column.push_text(digits.as_bytes(), false),
            Self::Flag(flag) => column.push_text(if flag { b"true" } else { b"false" }, false),
            Self::Text(text) => column.push_text(text.as_bytes(), false),
        }
    }
}

fn in_utc(moment: Number) -> String {
    let text = Kind::Date.text(moment);
    let midnight = if text.contains(':') { "" } else { " 00:00:00" };
    format!("{text}{midnight}+00:00")
}

#[doc(hidden)]
impl Kind {
    /// That of an array's cells, if its type is one of numbers, dates or times.
    pub fn of_type(data_type: &DataType) -> Option<Self> {
        match data_type {
            DataType::Date32 | DataType::Date64 | DataType::Timestamp(..) => Some(Self::Date),
            DataType::Time32(_) | DataType::Time64(_) | DataType::Duration(_) => Some(Self::Time),
            _ => data_type.is_numeric().then_some(Self::Number),
        }
    }
}
