//! Columns that a rule of dashes marks out, as SQLite's column mode prints them. A cell is known by
//! its place, so it may be empty or hold blanks.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

const MOST_COLUMNS: usize = 48;

/// Where each run of dashes starts and ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rule {
    runs: [[u16; 2]; MOST_COLUMNS],
    columns: u8,
}

impl Rule {
    /// If the line has nothing but several runs of dashes, with blanks between them.
    pub(super) fn of(line: &[u8]) -> Option<Self> {
        let mut runs = [[0; 2]; MOST_COLUMNS];
        let mut columns = 0;
        let mut start = 0u16;
        for run in line.trim_ascii_end().chunk_by(u8::eq) {
            let end = start.checked_add(run.len().try_into().ok()?)?;
            if run[0] == b'-' {
                *runs.get_mut(usize::from(columns))? = [start, end];
                columns += 1;
            } else if run[0] != b' ' {
                return None;
            }
            start = end;
        }
        (columns > 1).then_some(Self { runs, columns })
    }

    /// So many blanks end a cell in a line that does not keep to the rule.
    pub(super) fn gap(&self) -> usize {
        let mut pairs = self.runs().zip(self.runs().skip(1));
        match pairs.any(|(run, next)| next.start - run.end == 1) {
            true => 1,
            false => 2,
        }
    }

    /// `None` if the line is blank or does not keep to the rule.
    pub(super) fn cells<'a>(&self, line: &'a [u8]) -> Option<Vec<&'a str>> {
        let line = str::from_utf8(line.trim_ascii_end()).ok()?;
        if line.is_empty() || line.contains('\t') {
            return None;
        } else if line.is_ascii() {
            return self.cut(line, |_| 1);
        }
        // Programs pad to a count of characters or to their width on a screen. The wrong measure
        // cuts through cells, joins them or leaves them indented.
        let cuts = [
            self.cut(line, |_| 1),
            self.cut(line, |sign| sign.width().unwrap_or(1)),
        ];
        cuts.into_iter().flatten().max_by_key(|cells| {
            let filled = cells.iter().filter(|cell| !cell.trim_ascii().is_empty());
            let flush = filled.clone().filter(|cell| !cell.starts_with(' '));
            (filled.count(), flush.count())
        })
    }

    fn cut<'a>(&self, line: &'a str, width: impl Fn(char) -> usize) -> Option<Vec<&'a str>> {
        let mut rest = line;
        let mut place = 0;
        let mut take_up_to = |end: usize| {
            let is_beyond = |sign: char| {
                let is_beyond = place + width(sign) > end;
                place += if is_beyond { 0 } else { width(sign) };
                is_beyond
            };
            let taken;
            (taken, rest) = rest.split_at(rest.find(is_beyond).unwrap_or(rest.len()));
            taken
        };
        let cell = |run: Range<usize>| {
            let gap = take_up_to(run.start);
            gap.trim_ascii().is_empty().then(|| take_up_to(run.end))
        };
        let cells = self.runs().map(cell).collect::<Option<_>>()?;
        rest.is_empty().then_some(cells)
    }

    fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        let runs = self.runs[..self.columns.into()].iter();
        runs.map(|&[start, end]| start.into()..end.into())
    }
}
