//! Tells the rows of data from the other lines below a header.
//!
//! Nearly all rows pass on a glance at the first and last letters of a few cells. Only the rest are
//! looked at in full.

use skyproof_table::value::Value;

use super::layout::Layout;
use super::lines;
use super::records::Record;
use crate::labels::{self, Label, ORNAMENTS};

/// Six bits for each of three bytes.
const SLOTS: usize = 1 << 18;
const BYTE_ORDER_MARK: &str = "\u{feff}";
/// The flags of a slot.
const STARTS: u8 = 1;
const ENDS: u8 = 2;

#[derive(Debug, Clone, Copy)]
pub(super) enum Role {
    Data,
    /// It is data unless it sums up other rows.
    Labelled(Label),
    /// It has no name. It is data unless it is the last row and sums up the others.
    Unnamed,
    Skipped(Skipped),
    /// It has more or fewer cells than the header.
    Ragged,
    /// It starts with `#`, and may be data or commented out.
    Hashed,
    /// It has the header's names in another order.
    Reordered,
}

/// The kinds of lines that are not data.
#[derive(Debug, Clone, Copy)]
pub(super) enum Skipped {
    Empty,
    Comment,
    Header,
    Total,
    /// A rule, a count of rows, or the prose around a grid.
    Frame,
}

pub(super) struct Screen {
    /// By three letters: whether a cell that starts or ends so needs a full look.
    suspects: Box<[u8; SLOTS]>,
    /// The width of the rows that may pass on a glance.
    usual_width: usize,
}

/// Of up to three bytes, in any letter case. Letters never share a slot with digits, as they would
/// under a hash, so that no number needs a full look.
#[inline(always)]
fn slot(bytes: &[u8]) -> usize {
    let word = match *bytes {
        [first, second, third, ..] => [first, second, third, 0],
        [first, second] => [first, second, 0, 0],
        [first] => [first, 0, 0, 0],
        [] => [0; 4],
    };
    let word = u32::from_le_bytes(word) as usize;
    // Each byte keeps its place in the alphabet, and the bit that tells letters from digits.
    let folded = (word & 0x1f_1f1f) | (word >> 1 & 0x20_2020);
    (folded & 0x3f) | (folded >> 2 & 0xfc0) | (folded >> 4 & 0x3_f000)
}

#[inline(always)]
fn end_slot(cell: &[u8]) -> usize {
    slot(&cell[cell.len().saturating_sub(3)..])
}

impl Screen {
    pub(super) fn new(layout: &Layout) -> Self {
        let mut suspects: Box<[u8; SLOTS]> = vec![0; SLOTS].try_into().expect("it has that length");
        let names = layout.header_rows.iter().flatten().map(String::as_str);
        for start in names
            .chain(lines::NOTES)
            .chain(["---", "===", ":--", BYTE_ORDER_MARK])
        {
            suspects[slot(start.as_bytes())] |= STARTS;
        }
        for ending in ["ws)", "ow)"] {
            suspects[slot(ending.as_bytes())] |= ENDS;
        }
        // Between blanks, pandas' `[2 rows x 3 columns]` may have as many cells as a row.
        for count in (0..100).filter(|_| layout.syntax.separator == b' ') {
            suspects[slot(format!("[{count}").as_bytes())] |= STARTS;
        }
        for (word, kind) in labels::spellings() {
            suspects[slot(word.as_bytes())] |= STARTS;
            if !kind.is_statistic() {
                suspects[end_slot(word.as_bytes())] |= ENDS;
            }
            for ornament in ORNAMENTS {
                for ending in [
                    format!("{word}{ornament}"),
                    format!("{word}{ornament}{ornament}"),
                ] {
                    suspects[end_slot(ending.as_bytes())] |= ENDS;
                }
            }
        }
        Self {
            suspects,
            usual_width: if layout.syntax.has_rules() {
                0
            } else {
                layout.columns.len()
            },
        }
    }

    #[inline(always)]
    pub(super) fn role(&self, record: &Record<'_>, layout: &Layout) -> Role {
        let is_suspect = |cell: &[u8]| {
            (self.suspects[slot(cell)] & STARTS) | (self.suspects[end_slot(cell)] & ENDS) != 0
        };
        let is_usual = record.width() == self.usual_width && {
            let first = record.cell(0);
            let mut others = layout.label_columns[1..].iter();
            first.first().is_some_and(|&byte| byte != b'#')
                && !is_suspect(first)
                && !others.any(|&column| is_suspect(record.cell(column)))
        };
        if is_usual {
            Role::Data
        } else {
            self.role_in_full(record, layout)
        }
    }

    #[inline(never)]
    fn role_in_full(&self, record: &Record<'_>, layout: &Layout) -> Role {
        let syntax = layout.syntax;
        let width = record.width();
        let columns = layout.columns.len();
        let fits = width == columns
            || ((columns..=layout.widest).contains(&width)
                && (layout.has_unnamed_end || record.used() <= columns));
        let first = record.cell(0);
        let is_hashed = record.typed.starts_with(b"#") && !is_error_value(first);
        // In a single column of text, any line may be a cell.
        let may_be_frame = columns > 1 || layout.has_values;
        let may_be_footer = !fits || syntax.separator == b' ' || (columns == 1 && may_be_frame);
        if width > 1 && record.used() == 0 {
            return Role::Skipped(Skipped::Empty);
        } else if (may_be_frame && record.is_frame(syntax))
            || (may_be_footer && lines::is_footer(record.typed))
        {
            return Role::Skipped(Skipped::Frame);
        } else if columns > 1
            && lines::is_note(first)
            && (record.used() == 1 || (!fits && is_prose(record)))
        {
            return Role::Skipped(Skipped::Comment);
        } else if let Some(role) = self.role_as_header(record, layout) {
            return role;
        } else if syntax.is_sheet {
            let is_remark = record.used() == 1 || (record.used() < columns && is_prose(record));
            if !layout.has_hashed_rows && is_remark && lines::is_comment(first, b',') {
                return Role::Skipped(Skipped::Comment);
            }
        } else if is_hashed && !layout.has_hashed_rows {
            return if fits {
                Role::Hashed
            } else {
                Role::Skipped(Skipped::Comment)
            };
        }
        if !fits {
            return Role::Ragged;
        }
        let label = Label::of(record, &layout.label_columns).filter(|label| label.column < columns);
        let is_empty = |&column: &usize| record.cell(column).is_empty();
        match label {
            Some(label) => Role::Labelled(label),
            None if layout.label_columns.iter().all(is_empty) => Role::Unnamed,
            None => Role::Data,
        }
    }

    /// Where files were put together, the header comes again.
    fn role_as_header(&self, record: &Record<'_>, layout: &Layout) -> Option<Role> {
        let filled = (0..record.width()).map(|column| record.cell(column));
        let filled = filled.filter(|cell| !cell.is_empty());
        if self.suspects[slot(filled.clone().next()?)] & STARTS == 0 {
            return None;
        }
        let name = |cell| {
            let name = String::from_utf8_lossy(cell).to_lowercase();
            name.trim_start_matches(BYTE_ORDER_MARK)
                .trim_matches('"')
                .to_owned()
        };
        let mut cells = Vec::from_iter(filled.map(name));
        if layout.header_rows.contains(&cells) {
            return Some(Role::Skipped(Skipped::Header));
        }
        let mut names = layout.header_rows.first()?.clone();
        names.sort();
        cells.sort();
        let is_text = |name: &String| matches!(Value::of(name.as_bytes()), Value::Text);
        (layout.has_values && names == cells && names.iter().any(is_text))
            .then_some(Role::Reordered)
    }
}

fn is_prose(record: &Record<'_>) -> bool {
    (0..record.used()).all(|column| matches!(Value::of(record.cell(column)), Value::Text))
}

/// A spreadsheet's, such as `#N/A` or `#DIV/0!`.
fn is_error_value(cell: &[u8]) -> bool {
    let is_in_capitals = !cell.iter().any(u8::is_ascii_lowercase);
    cell == b"#N/A" || (is_in_capitals && matches!(cell, [.., b'!' | b'?']))
}
