//! The numbers of the rows that an answer has of one file, and how many are fetched at once.

use std::cell::RefCell;
use std::ops::Range;

use skyproof_table::{Resources, Result, Spool};

const ROW_BYTES: usize = size_of::<u64>();

/// One for each line. Under a limit on memory they move to a scratch file.
pub(super) struct RowList {
    rows: RefCell<Spool>,
    count: usize,
    /// A row may still stand in several lines.
    pub is_rising: bool,
}

impl RowList {
    pub(super) fn new(rows: impl Iterator<Item = u64>, resources: &Resources) -> Result<Self> {
        let room = resources.memory.map_or(usize::MAX, |it| it as usize / 32);
        let mut spool = Spool::within(room, &resources.scratch);
        let mut is_rising = true;
        let mut last = 0;
        for row in rows {
            spool.append(&row.to_ne_bytes())?;
            is_rising &= last <= row;
            last = row;
        }
        Ok(Self {
            count: spool.bytes() as usize / ROW_BYTES,
            rows: spool.into(),
            is_rising,
        })
    }

    pub(super) fn read(&self, lines: Range<usize>) -> Result<Vec<u64>> {
        let mut words = vec![[0; ROW_BYTES]; lines.len()];
        let offset = (lines.start * ROW_BYTES) as u64;
        let mut rows = self.rows.borrow_mut();
        rows.read_at(offset, words.as_flattened_mut())?;
        Ok(words.into_iter().map(u64::from_ne_bytes).collect())
    }

    /// Visits the rows in rising order, a few at a time. `visit` tells how many bytes they took.
    pub(super) fn for_each_rising(
        &self,
        resources: &Resources,
        mut visit: impl FnMut(&[u64]) -> Result<usize>,
    ) -> Result<()> {
        let sorted = match self.is_rising {
            true => None,
            false => Some(distinct(self.read(0..self.count)?)),
        };
        let mut pace = Pace::new(sorted.as_ref().map_or(self.count, Vec::len), resources);
        while let Some(lines) = pace.next_lines() {
            let bytes = match &sorted {
                Some(sorted) => visit(&sorted[lines])?,
                None => visit(&distinct(self.read(lines)?))?,
            };
            pace.took(bytes);
        }
        Ok(())
    }
}

/// Rising, and each once.
pub(super) fn distinct(mut rows: Vec<u64>) -> Vec<u64> {
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// Cuts lines into runs that grow until they take a few megabytes.
pub(super) struct Pace {
    left: Range<usize>,
    at_once: usize,
    most_bytes: usize,
}

impl Pace {
    const FIRST_LINES: usize = 256;
    const MOST_LINES: usize = 1 << 14;
    const MOST_BYTES: usize = 4 << 20;

    pub(super) fn new(lines: usize, resources: &Resources) -> Self {
        let share = resources.memory.map_or(usize::MAX, |it| it as usize / 64);
        Self {
            left: 0..lines,
            at_once: Self::FIRST_LINES,
            most_bytes: share.min(Self::MOST_BYTES),
        }
    }

    pub(super) fn next_lines(&mut self) -> Option<Range<usize>> {
        let start = self.left.start;
        self.left.start = self.left.end.min(start + self.at_once);
        (start < self.left.end).then_some(start..self.left.start)
    }

    /// Tells it the size of the latest run.
    pub(super) fn took(&mut self, bytes: usize) {
        let fitting = self.at_once * self.most_bytes / bytes.max(1);
        self.at_once = fitting.clamp(16, Self::MOST_LINES.min(self.at_once * 4));
    }
}
