//! The type that JSON itself gives a column, which an answer keeps.

use arrow_array::ArrayRef;
use arrow_schema::DataType;

use super::parser::Cell;
use crate::json_text;

/// Whole numbers of up to so many characters are exact as floats.
const EXACT_DIGITS: usize = 15;

/// A bit for each kind of value that a column has, beside null.
#[derive(Clone, Copy, Default)]
pub(super) struct Kinds(u8);

const SHORT_INTEGER: u8 = 1;
const LONG_INTEGER: u8 = 1 << 1;
/// One that takes more than a signed 64 bits.
const HUGE_INTEGER: u8 = 1 << 2;
const FRACTION: u8 = 1 << 3;
const FLAG: u8 = 1 << 4;
const TEXT: u8 = 1 << 5;
const LIST: u8 = 1 << 6;

impl Kinds {
    #[inline]
    pub(super) fn add(&mut self, cell: Cell<'_>) {
        self.0 |= match cell {
            Cell::Null => 0,
            Cell::Number(digits) => number_kind(digits),
            Cell::Flag(_) => FLAG,
            Cell::Text(_) => TEXT,
            Cell::List(_) => LIST,
        };
    }

    /// `text` has the cells as the reader spells them. `None` if no one type fits them all.
    pub(super) fn typed(self, text: ArrayRef) -> Option<ArrayRef> {
        let is_within = |kinds: u8| self.0 & !kinds == 0;
        let data_type = match () {
            () if is_within(TEXT) => DataType::Utf8,
            () if is_within(FLAG) => DataType::Boolean,
            () if is_within(SHORT_INTEGER | LONG_INTEGER) => DataType::Int64,
            () if is_within(SHORT_INTEGER | FRACTION) => DataType::Float64,
            () if is_within(LIST) => return Some(json_text::marked(text)),
            () => return None,
        };
        arrow_cast::cast(&text, &data_type).ok()
    }
}

fn number_kind(digits: &[u8]) -> u8 {
    if !digits.iter().all(|&it| it.is_ascii_digit() || it == b'-') {
        FRACTION
    } else if digits.len() <= EXACT_DIGITS {
        SHORT_INTEGER
    } else if str::from_utf8(digits).is_ok_and(|it| it.parse::<i64>().is_ok()) {
        LONG_INTEGER
    } else {
        HUGE_INTEGER
    }
}
