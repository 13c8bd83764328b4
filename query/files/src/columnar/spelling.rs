//! The cells of any array as text.

use std::fmt::Write;

use arrow_array::cast::AsArray;
use arrow_array::types::IntervalMonthDayNanoType;
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_cast::cast;
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::{DataType, IntervalUnit};
use skyproof_table::{Column, Kind, Needs, Number, Result};

use super::decoder::failed;

const DAY_NANOSECONDS: i128 = 86_400_000_000_000;

/// That of the cells themselves, where equal ones are stored once.
pub(super) fn unpacked_type(data_type: &DataType) -> &DataType {
    match data_type {
        DataType::Dictionary(_, values) => values,
        DataType::RunEndEncoded(_, values) => values.data_type(),
        _ => data_type,
    }
}

pub(super) fn unpacked(array: &ArrayRef) -> Result<ArrayRef> {
    match array.data_type() {
        packed @ (DataType::Dictionary(..) | DataType::RunEndEncoded(..)) => {
            cast(array, unpacked_type(packed)).map_err(failed)
        }
        _ => Ok(array.clone()),
    }
}

/// Whether its cells have values by their type. Those of all others are read from their text.
pub(super) fn is_of_values(data_type: &DataType) -> bool {
    let data_type = unpacked_type(data_type);
    Kind::of_type(data_type).is_some() || matches!(data_type, DataType::Boolean | DataType::Null)
}

pub(super) fn spelled(array: &ArrayRef) -> Result<StringArray> {
    use DataType::*;
    let array = &unpacked(array)?;
    let cast_to = |data_type| cast(array, &data_type).map_err(failed);
    Ok(match array.data_type() {
        Utf8 | LargeUtf8 | Utf8View => cast_to(Utf8)?.as_string().clone(),
        FixedSizeBinary(16) => {
            let cells = array.as_fixed_size_binary().iter();
            cells.map(|cell| cell.map(of_uuid)).collect()
        }
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => {
            let bytes = cast_to(LargeBinary)?;
            let cells = bytes.as_binary::<i64>().iter();
            cells.map(|cell| cell.map(of_bytes)).collect()
        }
        Interval(_) => of_intervals(&cast_to(Interval(IntervalUnit::MonthDayNano))?),
        data_type if is_of_values(data_type) => {
            let cells = Column::read(array, Needs::TEXT)?;
            (0..array.len()).map(|row| cells.text(row)).collect()
        }
        _ => of_nested(array),
    })
}

fn in_hex(bytes: &[u8]) -> String {
    let mut digits = String::new();
    for byte in bytes {
        let _ = write!(digits, "{byte:02x}");
    }
    digits
}

fn of_uuid(bytes: &[u8]) -> String {
    let groups = [0..4, 4..6, 6..8, 8..10, 10..16];
    groups.map(|group| in_hex(&bytes[group])).join("-")
}

/// Some writers store text as mere bytes.
fn of_bytes(bytes: &[u8]) -> String {
    let is_binary = |letter: char| letter.is_control() && !letter.is_whitespace();
    match str::from_utf8(bytes) {
        Ok(text) if !text.contains(is_binary) => text.into(),
        _ => format!("0x{}", in_hex(bytes)),
    }
}

/// One without months is a duration.
fn of_intervals(array: &ArrayRef) -> StringArray {
    let spell = |interval| {
        let (months, days, nanoseconds) = IntervalMonthDayNanoType::to_parts(interval);
        let rest = i128::from(days) * DAY_NANOSECONDS + i128::from(nanoseconds);
        let rest = Kind::Time.text(Number::of_nanoseconds(rest));
        match months {
            0 => rest,
            _ => format!("{months} months {rest}"),
        }
    };
    let cells = array.as_primitive::<IntervalMonthDayNanoType>().iter();
    cells.map(|cell| cell.map(spell)).collect()
}

/// As in `[1, 2]` and `{a: 1}`.
fn of_nested(array: &ArrayRef) -> StringArray {
    let options = FormatOptions::new().with_null("null");
    // It knows no zone by its name.
    let formatter = ArrayFormatter::try_new(array, &options);
    let spell = |row| match &formatter {
        Ok(formatter) => formatter.value(row).to_string(),
        Err(_) => "[...]".into(),
    };
    let rows = 0..array.len();
    rows.map(|row| array.is_valid(row).then(|| spell(row)))
        .collect()
}
