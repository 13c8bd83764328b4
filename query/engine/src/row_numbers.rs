//! Where the rows that a query compares stand in their table.

use std::ops::Range;

use skyproof_table::{Result, setting, words};

use crate::query::{Query, Why};
use crate::row_set::RowSet;

/// A list of rows. A row's place in it is its number in the relation that was made of them.
#[derive(Debug, Clone)]
pub(crate) enum RowNumbers {
    /// In any order. Neighbours share a range.
    Ranges(Vec<Range<u64>>),
    /// Rising, in a bit for each row of the table.
    Set(RowSet),
}

impl Default for RowNumbers {
    fn default() -> Self {
        Self::Ranges(Vec::new())
    }
}

impl RowNumbers {
    #[inline]
    pub(crate) fn push(&mut self, row: u64) {
        self.push_all(row..row + 1);
    }

    #[inline]
    pub(crate) fn push_all(&mut self, rows: Range<u64>) {
        match self {
            Self::Ranges(ranges) => match ranges.last_mut() {
                Some(last) if last.end == rows.start => last.end = rows.end,
                _ => ranges.push(rows),
            },
            Self::Set(set) => {
                for row in rows {
                    set.insert(row);
                }
            }
        }
    }

    pub(crate) fn append(&mut self, other: &Self) {
        for rows in other.ranges() {
            self.push_all(rows);
        }
    }

    fn ranges(&self) -> Box<dyn Iterator<Item = Range<u64>> + '_> {
        match self {
            Self::Ranges(ranges) => Box::new(ranges.iter().cloned()),
            Self::Set(set) => Box::new(set.iter().map(|row| row..row + 1)),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = u64> + '_ {
        self.ranges().flatten()
    }

    pub(crate) fn is_rising(&self) -> bool {
        self.ranges()
            .flat_map(|rows| [rows.start, rows.end])
            .is_sorted()
    }

    /// In their order.
    pub(crate) fn last(&self, count: usize) -> Vec<u64> {
        let Self::Ranges(ranges) = self else {
            return self.iter().skip(self.count() as usize - count).collect();
        };
        let mut last = Vec::from_iter(ranges.iter().cloned().flatten().rev().take(count));
        last.reverse();
        last
    }

    pub(crate) fn sorted(mut self) -> Self {
        if let Self::Ranges(ranges) = &mut self {
            ranges.sort_unstable_by_key(|rows| rows.start);
        }
        self
    }

    pub(crate) fn count(&self) -> u64 {
        self.ranges().map(|rows| rows.end - rows.start).sum()
    }

    /// Undoes [`Self::select`], where both rise.
    pub(crate) fn places_of(&self, some: &Self) -> RowSet {
        let mut places = RowSet::default();
        let mut wanted = some.iter().peekable();
        let mut first_place = 0;
        for rows in self.ranges() {
            while let Some(row) = wanted.next_if(|row| rows.contains(row)) {
                places.insert(first_place + (row - rows.start));
            }
            first_place += rows.end - rows.start;
        }
        places
    }

    /// Those at the given places.
    pub(crate) fn select(&self, places: &RowSet) -> Self {
        if let Self::Set(set) = self {
            return Self::Set(set.select(places));
        }
        if places.count() == self.count() {
            return self.clone();
        }
        let mut selected = Self::default();
        let mut places = places.iter().peekable();
        let mut first_place = 0;
        for rows in self.ranges() {
            let end = first_place + (rows.end - rows.start);
            while let Some(place) = places.next_if(|&place| place < end) {
                selected.push(rows.start + (place - first_place));
            }
            first_place = end;
        }
        selected
    }

    /// The place of the row that the query's `why` names.
    pub(crate) fn target(&self, query: &Query, rows_read: u64) -> Result<Option<u64>> {
        query
            .choice
            .why
            .as_ref()
            .map(|why| self.place_of(why.row()?, rows_read))
            .transpose()
    }

    /// Of a row that `why` names, in a table of which `rows_read` were read.
    pub(crate) fn place_of(&self, row: u64, rows_read: u64) -> Result<u64> {
        if let Some(place) = self.iter().position(|known| known == row) {
            return Ok(place as u64);
        }
        let name = Why::Row(row);
        Err(Why::error(match row < rows_read {
            true => words![format!("row {name} "), Self::left_out()],
            false => format!("there is no row {name}; the last is row {rows_read}").into(),
        }))
    }

    /// Completes a sentence that starts with a row or a pair.
    pub(crate) fn left_out() -> skyproof_table::Words {
        words![
            "is not compared, since ",
            setting("where"),
            " or ",
            setting("nulls").to("drop"),
            " leaves it out"
        ]
    }
}

impl FromIterator<u64> for RowNumbers {
    fn from_iter<I: IntoIterator<Item = u64>>(rows: I) -> Self {
        let mut numbers = Self::default();
        for row in rows {
            numbers.push(row);
        }
        numbers
    }
}
