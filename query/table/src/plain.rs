//! The quick way from an array to its values, where `f64` holds each of them with no remainder.

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_array::types::{self, ArrowPrimitiveType};
use arrow_schema::{DataType, TimeUnit};

use crate::shortest::{self, POWERS_OF_TEN, rounded};
use crate::value::Kind;

/// Every integer below this is exact in `f64`.
const EXACT_INTEGERS: u64 = 1 << 53;
const DAY_MICROSECONDS: f64 = 86_400e6;

/// With the kind of all cells but the missing ones, which are NaN.
pub(crate) fn values(array: &dyn Array) -> Option<(Vec<f64>, Kind)> {
    use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
    let mut values = match *array.data_type() {
        DataType::Int8 => mapped::<types::Int8Type>(array, f64::from),
        DataType::Int16 => mapped::<types::Int16Type>(array, f64::from),
        DataType::Int32 => mapped::<types::Int32Type>(array, f64::from),
        DataType::UInt8 => mapped::<types::UInt8Type>(array, f64::from),
        DataType::UInt16 => mapped::<types::UInt16Type>(array, f64::from),
        DataType::UInt32 => mapped::<types::UInt32Type>(array, f64::from),
        DataType::Int64 => scaled::<types::Int64Type>(array, 0)?,
        DataType::UInt64 => scaled::<types::UInt64Type>(array, 0)?,
        DataType::Float32 => mapped::<types::Float32Type>(array, shortest::of_single),
        DataType::Float64 => mapped::<types::Float64Type>(array, f64::from),
        DataType::Decimal32(_, places) => scaled::<types::Decimal32Type>(array, places)?,
        DataType::Decimal64(_, places) => scaled::<types::Decimal64Type>(array, places)?,
        DataType::Decimal128(_, places) => scaled::<types::Decimal128Type>(array, places)?,
        DataType::Date32 => days::<types::Date32Type, 86_400_000_000, 1>(array)?,
        DataType::Timestamp(Second, _) => days::<types::TimestampSecondType, 1_000_000, 1>(array)?,
        DataType::Timestamp(Millisecond, _) => {
            days::<types::TimestampMillisecondType, 1000, 1>(array)?
        }
        DataType::Timestamp(Microsecond, _) => {
            days::<types::TimestampMicrosecondType, 1, 1>(array)?
        }
        DataType::Timestamp(Nanosecond, _) => {
            days::<types::TimestampNanosecondType, 1, 1000>(array)?
        }
        _ => return None,
    };
    if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
        for row in (!nulls.inner()).set_indices() {
            values[row] = f64::NAN;
        }
    }
    let is_numeric = array.data_type().is_numeric();
    Some((values, if is_numeric { Kind::Number } else { Kind::Date }))
}

#[inline(always)]
fn mapped<T: ArrowPrimitiveType>(
    array: &dyn Array,
    mut value: impl FnMut(T::Native) -> f64,
) -> Vec<f64> {
    let cells = array.as_primitive::<T>().values();
    cells.iter().map(|&cell| value(cell)).collect()
}

/// Integers over a power of ten. Both are exact, so their quotient is rounded once.
fn scaled<T: ArrowPrimitiveType<Native: Into<i128>>>(
    array: &dyn Array,
    places: i8,
) -> Option<Vec<f64>> {
    let power = *POWERS_OF_TEN.get(usize::try_from(places).ok()?)?;
    let mut bits = 0;
    let mut values = mapped::<T>(array, |cell| {
        let digits: i128 = cell.into();
        bits |= digits.unsigned_abs();
        digits as i64 as f64
    });
    if places > 0 {
        for value in &mut values {
            *value /= power;
        }
    }
    (bits < EXACT_INTEGERS.into()).then_some(values)
}

/// A cell counts `TIMES / OVER` microseconds.
fn days<T: ArrowPrimitiveType<Native: Into<i64>>, const TIMES: i64, const OVER: i64>(
    array: &dyn Array,
) -> Option<Vec<f64>> {
    let mut is_exact = true;
    let values = mapped::<T>(array, |cell| {
        let count: i64 = cell.into();
        let microseconds = (count / OVER).saturating_mul(TIMES);
        let days = microseconds as f64 / DAY_MICROSECONDS;
        is_exact &= count % OVER == 0;
        is_exact &= microseconds.unsigned_abs() < EXACT_INTEGERS / 4;
        is_exact &= rounded(days * DAY_MICROSECONDS) == microseconds as f64;
        days
    });
    is_exact.then_some(values)
}
