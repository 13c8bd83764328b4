//! The first records of a text as one syntax splits them, and which of them is the header.

use std::collections::HashSet;
use std::sync::Arc;

use skyproof_table::value::Value;

use super::lines::{self, Style};
use super::records::{Record, Records, Syntax};
use crate::options::ReadOptions;
use crate::source::{Position, Text};

/// Where two explain the rows equally well the later wins: a comma may be a decimal one, or part of
/// a name.
pub(super) const SEPARATORS: [u8; 4] = *b",|;\t";
/// The first rows are at most so many, and start within so many bytes of the first.
const HEAD_ROWS: usize = 300;
pub(crate) const HEAD_BYTES: u64 = 256 << 10;
pub(super) const MOST_TITLE_LINES: usize = 50;
/// Of a cell, no more is kept.
const KEPT_BYTES: usize = 1 << 10;

/// What matters of one of the first records.
pub(super) struct Shape {
    pub position: Position,
    /// Of what follows it.
    pub end: Position,
    cells: Vec<String>,
    pub follows_blank: bool,
    pub width: usize,
    /// The width without the empty cells at the end.
    pub used: usize,
    filled: usize,
    starts_with_name: bool,
    pub is_all_names: bool,
    starts_with_quote: bool,
    is_indented: bool,
    /// A cell starts or ends in a separator of another kind, as when tabs only pad.
    has_loose_separator: bool,
    /// Every comma in it stands between two digits.
    pub has_only_decimal_commas: bool,
}

impl Shape {
    /// Of the current record.
    fn of(records: &Records, follows_blank: bool, may_be_header: bool) -> Self {
        let record = records.current();
        let cells = || (0..record.width()).map(|column| record.cell(column));
        let filled = || cells().filter(|cell| !cell.is_empty());
        let kept =
            |cell: &[u8]| String::from_utf8_lossy(&cell[..cell.len().min(KEPT_BYTES)]).into();
        let is_name = |cell| may_be_header && matches!(Value::of(cell), Value::Text);
        let is_loose = |cell: &[u8]| {
            [cell[0], cell[cell.len() - 1]]
                .iter()
                .any(|end| SEPARATORS.contains(end))
        };
        let is_digit = |at: usize| record.typed.get(at).is_some_and(u8::is_ascii_digit);
        let mut commas = memchr::memchr_iter(b',', record.typed);
        Self {
            position: record.position,
            end: records.position(),
            cells: cells().map(kept).collect(),
            follows_blank,
            width: record.width(),
            used: record.used(),
            filled: filled().count(),
            starts_with_name: filled().next().is_some_and(is_name),
            is_all_names: filled().all(is_name),
            starts_with_quote: record.typed.starts_with(b"\""),
            is_indented: record.typed.starts_with(b" "),
            has_loose_separator: filled().any(is_loose),
            has_only_decimal_commas: commas
                .all(|at| is_digit(at.wrapping_sub(1)) && is_digit(at + 1)),
        }
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(super) fn has_text(&self, column: usize) -> bool {
        matches!(Value::of(self.cell(column).as_bytes()), Value::Text)
    }

    pub(super) fn has_value(&self, column: usize) -> bool {
        !matches!(
            Value::of(self.cell(column).as_bytes()),
            Value::Text | Value::Missing
        )
    }

    pub(super) fn has_measure(&self, column: usize) -> bool {
        Value::among_values(self.cell(column).as_bytes()).has_named_unit()
    }

    pub(super) fn is_hashed(&self) -> bool {
        self.cell(0).starts_with('#')
    }

    pub(super) fn names(&self, name: &str) -> bool {
        let name = name.to_lowercase();
        let is_named = |cell: &str| cell == name || cell.trim_start_matches(['#', ' ']) == name;
        self.cells.iter().any(|cell| is_named(&cell.to_lowercase()))
    }

    fn count_named(&self, names: &[String]) -> usize {
        names.iter().filter(|name| self.names(name)).count()
    }

    /// Whether the two have the same columns, trailing separators aside.
    fn fits(&self, other: &Self) -> bool {
        self.used <= other.width && other.used <= self.width
    }

    /// Whether this is more like a title, a note or a row of group names above `header` than like a
    /// header itself.
    fn is_title_of(&self, header: &Self) -> bool {
        let is_one_phrase =
            self.used <= 1 && (header.is_all_names || header.filled > 2 || !self.fits(header));
        let is_sparse = self.filled * 2 <= header.filled && self.filled + 1 < header.filled;
        let is_set_apart = header.follows_blank && self.used < header.used;
        let is_note = self.is_hashed() && !header.is_hashed() && !self.is_all_names;
        is_one_phrase
            || (header.is_all_names && (is_sparse || is_set_apart || is_note || !self.fits(header)))
    }
}

/// Whether the first is a row of names, and the others are rows of as many cells with values in
/// them.
fn starts_table(lines: &[Shape]) -> bool {
    let is_row = |row: &Shape| !row.is_all_names && !row.follows_blank && row.used == lines[0].used;
    lines[0].is_all_names && lines[0].filled > 1 && lines[1..].iter().all(is_row)
}

/// The first records as one syntax splits them.
pub(super) struct Head {
    pub syntax: Syntax,
    pub shapes: Vec<Shape>,
    /// The place of the header, or of the first row if there is none.
    pub header: usize,
    /// The rows start with their names, for which the header has no cell, as R writes them.
    pub has_row_names: bool,
    /// The line below the header on which pandas prints the name of that column.
    pub index_name: Option<Shape>,
    /// The header starts with a `#` that is no column's name.
    pub has_spare_hash: bool,
}

impl Head {
    pub(super) fn new(
        text: &Arc<Text>,
        syntax: Syntax,
        from: Position,
        options: &ReadOptions,
    ) -> Self {
        let mut head = Self::split(text, syntax, from);
        if head.shapes.len() < 2 && syntax.has_comments {
            // Where every row starts with `#`, that starts no comment.
            let whole = Self::split(text, syntax.without_comments(), from);
            let rows = whole.shapes.get(1..).unwrap_or_default();
            let is_row =
                |row: &Shape| row.is_hashed() && !row.is_all_names && row.fits(&whole.shapes[0]);
            if rows.len() > 1 && rows[0].width > 1 && rows.iter().all(is_row) {
                head = whole;
            }
        }
        if options.no_header || head.take_commented_header(text, from, options) {
            return head;
        }
        head.index_name = head.take_index_name();
        head.has_row_names = head.index_name.is_some() || head.starts_with_row_names();
        if head.has_row_names {
            let header = &mut head.shapes[0];
            header.cells.insert(0, String::new());
            header.width += 1;
            header.used += 1;
        } else if options.header_line.is_none() && !syntax.is_grid() {
            head.header = head.below_titles();
            head.header = head.naming(&options.wanted).unwrap_or(head.header);
            head.header = head.table_above(&options.wanted).unwrap_or(head.header);
        }
        head
    }

    fn split(text: &Arc<Text>, syntax: Syntax, from: Position) -> Self {
        let mut records = Records::new(text, syntax, from);
        let mut shapes = Vec::<Shape>::new();
        let mut next_line = from.line;
        let is_frame =
            |record: Record<'_>| record.is_frame(syntax) || lines::is_footer(record.typed);
        // An error is met again, and reported, when the rows are read.
        while shapes.len() < HEAD_ROWS && records.advance().unwrap_or(false) {
            let record = records.current();
            if !is_frame(record) {
                let follows_blank = record.position.line > next_line;
                shapes.push(Shape::of(
                    &records,
                    follows_blank,
                    shapes.len() <= MOST_TITLE_LINES,
                ));
            }
            next_line = records.position().line;
            if shapes.len() > 1 && records.position().offset - from.offset > HEAD_BYTES {
                break;
            }
        }
        Self {
            syntax,
            shapes,
            header: 0,
            has_row_names: false,
            index_name: None,
            has_spare_hash: false,
        }
    }

    /// NumPy and gnuplot write the header as a comment. Tells whether one is.
    fn take_commented_header(
        &mut self,
        text: &Arc<Text>,
        from: Position,
        options: &ReadOptions,
    ) -> bool {
        let Some(first) = self.shapes.first() else {
            return false;
        };
        let syntax = self.syntax.without_comments();
        let named_below = first.count_named(&options.wanted);
        let mut above = Records::new(text, syntax, from);
        let mut found = None;
        for _ in 0..HEAD_ROWS {
            let start = above.position();
            if start.offset >= first.position.offset || above.skip_line().is_err() {
                break;
            }
            let mut line = Records::new(text, syntax, start).up_to(start.offset + 1);
            if !line.advance().unwrap_or(false)
                || !line.current().typed.trim_ascii().starts_with(b"#")
            {
                continue;
            }
            let mut comment = Shape::of(&line, false, true);
            let has_spare_hash =
                syntax.separator == b' ' && comment.cell(0) == "#" && comment.width > first.width;
            if has_spare_hash {
                comment.cells.remove(0);
                comment.width -= 1;
                comment.used -= 1;
            }
            let is_header = match options.header_line {
                Some(line) => line == start.line,
                None => {
                    let is_only_names =
                        comment.is_all_names && !first.is_all_names && named_below == 0;
                    let names_more = comment.count_named(&options.wanted) > named_below;
                    comment.fits(first) && (names_more || (is_only_names && found.is_none()))
                }
            };
            if is_header {
                found = Some((comment, has_spare_hash));
            }
        }
        let Some((header, has_spare_hash)) = found else {
            return false;
        };
        self.shapes.insert(0, header);
        self.has_spare_hash = has_spare_hash;
        true
    }

    fn take_index_name(&mut self) -> Option<Shape> {
        let [header, name, rows @ ..] = &self.shapes[..] else {
            return None;
        };
        let is_index_name = self.syntax.separator == b' '
            && header.is_indented
            && !name.is_indented
            && !name.follows_blank
            && name.width == 1
            && name.is_all_names
            && rows.iter().any(|row| !row.is_all_names)
            && rows.iter().all(|row| row.width == header.width + 1);
        is_index_name.then(|| self.shapes.remove(1))
    }

    fn starts_with_row_names(&self) -> bool {
        let [header, rows @ ..] = &self.shapes[..] else {
            return false;
        };
        let rows = Vec::from_iter(rows.iter().filter(|row| row.cells != header.cells));
        let mut names = HashSet::new();
        let is_one_short = header.is_all_names
            && header.filled == header.width
            && rows.iter().all(|row| row.width == header.width + 1)
            && rows.iter().any(|row| row.used == row.width)
            && !rows[0].is_all_names;
        let is_quoted = || header.starts_with_quote && rows.iter().all(|row| row.starts_with_quote);
        // Without quotes, the extra cell may come from a decimal comma or from a blank in a name.
        let is_numbered = || rows.iter().all(|row| row.cell(0).parse::<u64>().is_ok());
        let is_matrix = || {
            rows.iter()
                .all(|row| !(1..row.width).any(|column| row.has_text(column)))
        };
        let mut is_evident = || {
            self.syntax.separator != b','
                && header.width > 1
                && rows.iter().all(|row| names.insert(row.cell(0)))
                && (is_numbered() || is_matrix())
        };
        is_one_short && (is_quoted() || is_evident())
    }

    /// The place of the last line that has only titles above it.
    fn below_titles(&self) -> usize {
        let shapes = &self.shapes;
        let is_header = |&at: &usize| {
            let above = &shapes[..at];
            let header = &shapes[at];
            let below = &shapes[at + 1..];
            let fits_most =
                || below.iter().filter(|row| row.fits(header)).count() * 2 >= below.len();
            let is_first = || above.iter().all(|line| line.is_title_of(header));
            // Several full lines with values in them are a table of their own.
            let is_data = |line: &&Shape| {
                line.filled > 2 && !line.is_all_names && line.filled * 2 > header.filled
            };
            let is_lone_name = header.width == 1
                && header.follows_blank
                && above.iter().all(|line| line.used <= 1);
            let has_names = header.starts_with_name && (header.filled > 1 || is_lone_name);
            let is_below_table =
                || above.iter().filter(is_data).count() > 1 || above.windows(3).any(starts_table);
            has_names && is_first() && !is_below_table() && fits_most()
        };
        (1..shapes.len()).rfind(is_header).unwrap_or(0)
    }

    /// The place of a line of names with all the `wanted` ones, if the header has none of them.
    fn naming(&self, wanted: &[String]) -> Option<usize> {
        if wanted.is_empty() || self.shapes.get(self.header)?.count_named(wanted) > 0 {
            return None;
        }
        let is_header =
            |line: &Shape| line.is_all_names && line.count_named(wanted) == wanted.len();
        let at = self.shapes.iter().position(is_header)?;
        // Among rows of text, any might hold the names by chance.
        let has_values = |row: &Shape| !row.is_all_names && row.fits(&self.shapes[at]);
        self.shapes[at + 1..]
            .iter()
            .take(3)
            .any(has_values)
            .then_some(at)
    }

    /// The place of a table among the titles that has the `wanted` columns too, so that it is no
    /// title.
    fn table_above(&self, wanted: &[String]) -> Option<usize> {
        let has_all = |line: &Shape| !wanted.is_empty() && line.count_named(wanted) == wanted.len();
        let mut pairs = self.shapes[..self.header].windows(2);
        pairs.position(|pair| starts_table(pair) && has_all(&pair[0]))
    }

    /// The header and the rows that fit it.
    pub(super) fn table(&self) -> impl Iterator<Item = &Shape> {
        self.shapes[self.header..]
            .iter()
            .filter(|shape| shape.fits(&self.shapes[self.header]))
    }

    /// How many records it explains. A single column explains none.
    pub(super) fn explained(&self) -> usize {
        let is_split = |header: &Shape| {
            header.width > 1 && (self.syntax.separator == b',' || !header.has_loose_separator)
        };
        let is_row =
            |row: &&Shape| self.syntax.style == Style::Separated || row.width == self.width();
        self.table()
            .next()
            .filter(|header| is_split(header))
            .map_or(0, |_| self.table().filter(is_row).count())
    }

    pub(super) fn width(&self) -> usize {
        self.table().next().map_or(0, |header| header.width)
    }
}
