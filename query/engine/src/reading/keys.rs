//! Codes for the values of grouping and join columns.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use skyproof_table::{Error, Number, Result, Words, shown, words};
use unicode_normalization::UnicodeNormalization;

use super::rows::{Row, Rows, Slot};

/// Only so many groups are searched for look-alikes. More are identifiers, which nobody typed.
const MOST_GROUPS_COMPARED: u32 = 50_000;
/// With more groups, a second table of them would not stay in the processor's cache.
const MOST_SHORT_CELLS: u32 = 1 << 15;

/// Keys compare as text, except for what programs do to floats that they export: a whole number
/// may end in `.0`, and 0.00001 may be `1e-05`.
#[inline]
pub(crate) fn key_text(cell: &[u8]) -> Cow<'_, [u8]> {
    let is_whole = |number: &[u8]| {
        let digits = number.strip_prefix(b"-").unwrap_or(number);
        !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
    };
    match cell {
        [number @ .., b'.', b'0'] if is_whole(number) => number.into(),
        [.., b'e' | b'E', b'-', _] | [.., b'e' | b'E', b'-', _, _] => without_exponent(cell),
        _ => cell.into(),
    }
}

#[cold]
fn without_exponent(cell: &[u8]) -> Cow<'_, [u8]> {
    // An exported float has one digit before its point, unlike a part's number such as `12E-3`.
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    let is_float = matches!(digits, [b'1'..=b'9', b'.' | b'e' | b'E', ..]);
    match Number::usual(cell).filter(|_| is_float) {
        Some(value) => value.to_string().into_bytes().into(),
        None => cell.into(),
    }
}

/// Keys that lie end to end. Each cell of a key is its length in four bytes, and then its text. A
/// missing cell is empty, however it was spelled.
#[derive(Clone, Default)]
pub(crate) struct KeyList {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl KeyList {
    /// In the form in which keys are compared.
    #[inline]
    pub(crate) fn push_row(&mut self, row: Row<'_>, slots: &[Slot]) {
        self.push_cells(
            slots
                .iter()
                .map(|&slot| key_text(row.key(slot).unwrap_or_default().as_bytes())),
        );
    }

    pub(crate) fn push_as_spelled(&mut self, row: Row<'_>, slots: &[Slot]) {
        self.push_cells(
            slots
                .iter()
                .map(|&slot| row.key(slot).unwrap_or_default().as_bytes()),
        );
    }

    #[inline]
    fn push_cells(&mut self, cells: impl Iterator<Item = impl AsRef<[u8]>>) {
        for cell in cells {
            let cell = cell.as_ref();
            self.bytes.extend((cell.len() as u32).to_le_bytes());
            self.bytes.extend_from_slice(cell);
        }
        self.ends.push(self.bytes.len());
    }

    fn push(&mut self, key: &[u8]) {
        self.bytes.extend_from_slice(key);
        self.ends.push(self.bytes.len());
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    #[inline]
    pub(crate) fn get(&self, at: usize) -> &[u8] {
        let start = if at == 0 { 0 } else { self.ends[at - 1] };
        &self.bytes[start..self.ends[at]]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.ends.len()).map(|at| self.get(at))
    }

    pub(crate) fn cells(&self, at: usize) -> impl Iterator<Item = &str> {
        let mut rest = self.get(at);
        std::iter::from_fn(move || {
            let (length, tail) = rest.split_first_chunk()?;
            let (cell, later) = tail.split_at(u32::from_le_bytes(*length) as usize);
            rest = later;
            Some(str::from_utf8(cell).expect("it was text"))
        })
    }
}

/// Gives each key a code, from 0 in the order of appearance and below `u32::MAX`. Cells are
/// compared as text. Two tables that share a `Keys` share the coding, as a join needs.
#[derive(Default)]
pub(crate) struct Keys {
    /// By code.
    known: KeyList,
    codes: HashTable<u32>,
    hasher: RandomState,
    /// The key that is being looked up.
    latest: KeyList,
    /// The codes of keys of one short cell, which are found here without being copied.
    by_short_cell: HashMap<ShortCell, u32>,
}

/// A cell of up to 16 bytes: its length, and its first and last bytes, which may overlap.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ShortCell(u64, u64, u8);

impl ShortCell {
    #[inline]
    fn of(cell: &[u8]) -> Option<Self> {
        let length = cell.len();
        let [first, last] = match length {
            0 => [0; 2],
            1..4 => [[cell[0], cell[length / 2]], [cell[length - 1], 0]]
                .map(|end| u16::from_le_bytes(end).into()),
            4..8 => {
                [cell.first_chunk()?, cell.last_chunk()?].map(|&end| u32::from_le_bytes(end).into())
            }
            8..=16 => [cell.first_chunk()?, cell.last_chunk()?].map(|&end| u64::from_le_bytes(end)),
            _ => return None,
        };
        Some(Self(first, last, length as u8))
    }
}

pub(crate) fn too_many_groups() -> Error {
    Error::data(format!("there are more than {} groups", u32::MAX))
}

impl Keys {
    #[inline]
    pub(crate) fn code_of_row(&mut self, row: Row<'_>, slots: &[Slot]) -> Result<u32> {
        self.latest.clear();
        self.latest.push_row(row, slots);
        match self.find(self.latest.get(0)) {
            Some(code) => Ok(code),
            None => {
                let latest = std::mem::take(&mut self.latest);
                let code = self.add(latest.get(0));
                self.latest = latest;
                code
            }
        }
    }

    /// Sets `codes` to those of the rows at `places`.
    pub(crate) fn code_rows(
        &mut self,
        rows: &Rows<'_>,
        places: &[usize],
        slots: &[Slot],
        codes: &mut Vec<u32>,
    ) -> Result<()> {
        let only_column = match *slots {
            [slot] if self.count() < MOST_SHORT_CELLS => Some(rows.column(slot)),
            _ => None,
        };
        let short_cell =
            |place| ShortCell::of(only_column?.text(place).unwrap_or_default().as_bytes());
        // The other keys are all written first, since hashing bytes that were just written stalls
        // the processor.
        let mut keys = KeyList::default();
        let mut unknown = Vec::new();
        codes.resize(places.len(), 0);
        for (code, &place) in codes.iter_mut().zip(places) {
            match short_cell(place).and_then(|cell| self.by_short_cell.get(&cell)) {
                Some(&known) => *code = known,
                None => {
                    keys.push_row(rows.row(place), slots);
                    unknown.push((code, place));
                }
            }
        }
        for (key, (code, place)) in keys.iter().zip(unknown) {
            *code = self.code(key)?;
            if let Some(cell) = short_cell(place) {
                self.by_short_cell.insert(cell, *code);
            }
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn code(&mut self, key: &[u8]) -> Result<u32> {
        self.find(key).map_or_else(|| self.add(key), Ok)
    }

    #[inline]
    pub(crate) fn find(&self, key: &[u8]) -> Option<u32> {
        let is_key = |&code: &u32| self.known.get(code as usize) == key;
        self.codes.find(self.hasher.hash_one(key), is_key).copied()
    }

    fn add(&mut self, key: &[u8]) -> Result<u32> {
        let code = self.count();
        if code == u32::MAX {
            return Err(too_many_groups());
        }
        self.known.push(key);
        let hash = |&code: &u32| self.hasher.hash_one(self.known.get(code as usize));
        self.codes.insert_unique(hash(&code), code, hash);
        Ok(code)
    }

    pub(crate) fn count(&self) -> u32 {
        self.codes.len() as u32
    }

    /// By code.
    pub(crate) fn list(&self) -> &KeyList {
        &self.known
    }

    /// The cells that a code stands for.
    pub(crate) fn cells(&self, code: u32) -> impl Iterator<Item = &str> {
        self.known.cells(code as usize)
    }

    /// Names two groups that the user may take for one, such as `Oslo` and `OSLO`, or `1` and
    /// `1.00`.
    pub(crate) fn warning(&self, place: impl Into<Words>) -> Option<Words> {
        let mut first_with = HashMap::default();
        let (first, second) = (0..self.count().min(MOST_GROUPS_COMPARED)).find_map(|code| {
            let spelling = Vec::from_iter(self.cells(code).map(plain_spelling));
            Some((first_with.insert(spelling, code)?, code))
        })?;
        let name = |code| Vec::from_iter(self.cells(code).map(shown)).join(", ");
        let names = format!(": `{}` and `{}`", name(first), name(second));
        Some(words![
            place,
            names,
            " look alike, but are spelled differently and count as two groups"
        ])
    }
}

/// In one letter case and Unicode form, without a final full stop or a fraction of zeros.
fn plain_spelling(cell: &str) -> String {
    let text = String::from_iter(cell.nfkc().flat_map(char::to_lowercase));
    text.trim_end_matches('0')
        .strip_suffix('.')
        .unwrap_or(&text)
        .into()
}
