//! From text to records and cells: the place for separators, quotes and line ends.
//!
//! The `csv` crate would not do: it takes a quote that is never closed for one long cell, and does
//! not know the line that an editor shows.

use std::ops::Range;
use std::sync::Arc;

use encoding_rs::Encoding;
use memchr::{memchr, memchr2, memchr2_iter, memchr3};
use skyproof_table::{Error, Place, Result, setting, words, write_cells};

use super::lines::{self, Cells, Frame, Style};
use super::signs::{WINDOW, signs_in};
use crate::source::{Position, Text};

const MAX_RECORD_BYTES: usize = 64 << 20;
const MAX_COLUMNS: usize = 100_000;
/// Reads double from the first size to the second, so that a single row is cheap to fetch and a
/// scan stays in the cache.
const READ_BYTES: [usize; 2] = [2 << 10, 128 << 10];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Syntax {
    pub separator: u8,
    pub style: Style,
    /// Lines that start with `#` and a blank are passed over.
    pub has_comments: bool,
    /// A record is one line, as a row of a sheet is, whatever line breaks its cells hold.
    pub is_sheet: bool,
    /// No record starts below it.
    pub last_line: u64,
}

impl Syntax {
    pub(crate) fn is_grid(self) -> bool {
        matches!(self.style, Style::Grid(_))
    }

    pub(crate) fn has_rules(&self) -> bool {
        matches!(self.style, Style::Grid(_) | Style::Ruled(_))
    }

    pub(crate) fn without_comments(self) -> Self {
        Self {
            has_comments: false,
            ..self
        }
    }

    #[inline]
    fn is_padding(&self, byte: u8) -> bool {
        matches!(byte, b' ' | b'\t') && byte != self.separator
    }

    /// LF, CRLF and a lone CR count one each.
    pub(crate) fn line_breaks(&self, text: &[u8]) -> u64 {
        let breaks =
            memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n"));
        if self.is_sheet {
            0
        } else {
            breaks.count() as u64
        }
    }
}

/// A line of text, or several where quotes hold line breaks. It is UTF-8.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    /// Without its line end.
    pub typed: &'a [u8],
    pub position: Position,
    /// Its quotes are as RFC 4180 has them.
    is_strict: bool,
    /// The cells without quotes, each but the last followed by one byte.
    cells: &'a [u8],
    ends: &'a [usize],
}

impl<'a> Record<'a> {
    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.ends.len()
    }

    /// Its width without the empty cells at its end.
    pub(crate) fn used(&self) -> usize {
        (0..self.width())
            .rfind(|&column| !self.cell(column).is_empty())
            .map_or(0, |last| last + 1)
    }

    #[inline]
    pub(crate) fn cell(&self, column: usize) -> &'a [u8] {
        self.padded_cell(column).trim_ascii()
    }

    #[inline]
    pub(crate) fn padded_cell(&self, column: usize) -> &'a [u8] {
        &self.cells[self.start_of(column)..self.ends[column]]
    }

    /// Whether it is a rule, or prose outside the frame of a grid.
    pub(crate) fn is_frame(&self, syntax: Syntax) -> bool {
        let is_framed = matches!(syntax.style, Style::Grid(Frame::Drawn | Frame::Markdown));
        lines::is_rule(self.typed, syntax.separator, syntax.has_rules())
            || (is_framed && !lines::in_ascii(self.typed).contains(&b'|'))
    }

    /// The line on which a cell starts.
    pub(crate) fn line_of(&self, column: usize, syntax: Syntax) -> u64 {
        self.position.line + syntax.line_breaks(&self.cells[..self.start_of(column)])
    }

    /// Whether it was typed as valid CSV with commas and so many cells.
    pub(crate) fn is_csv(&self, columns: usize, syntax: Syntax) -> bool {
        syntax.separator == b',' && self.is_strict && self.width() == columns
    }

    /// The first `columns` cells as CSV with commas, and as they were typed as far as that is
    /// valid.
    pub(crate) fn as_csv(&self, columns: usize, syntax: Syntax) -> Vec<u8> {
        if self.is_csv(columns, syntax) {
            return self.typed.into();
        }
        let mut text = Vec::with_capacity(self.typed.len());
        let cells = (0..columns).map(|column| self.padded_cell(column));
        write_cells(&mut text, cells);
        // A blank line would be no row.
        if text.trim_ascii().is_empty() {
            b"\"\"".into()
        } else {
            text
        }
    }

    #[inline]
    fn start_of(&self, column: usize) -> usize {
        column
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous] + 1)
    }
}

/// A cursor in a text.
pub(crate) struct Records {
    text: Arc<Text>,
    syntax: Syntax,
    /// No record starts at or after this offset.
    stop: u64,
    pub max_record_bytes: usize,
    /// The lines of nothing but separators that it has passed over.
    pub empty_rows: u64,
    /// The other lines that it, or its user, has passed over.
    pub comments: u64,
    pub headers: u64,
    pub totals: u64,
    /// Only `..filled` is text.
    buffer: Vec<u8>,
    filled: usize,
    /// Of the buffer in the text.
    offset: u64,
    holds_end: bool,
    read_bytes: usize,
    /// From `next` up to here the buffer is known to be UTF-8.
    clean: usize,
    /// Where in the buffer the next record starts, and on which line.
    next: usize,
    next_line: u64,
    /// The current record.
    typed: Range<usize>,
    line: u64,
    is_strict: bool,
    ends: Vec<usize>,
    /// Empty if the record has no quotes, so that its cells are its text.
    unquoted: Vec<u8>,
}

impl Records {
    pub(crate) fn new(text: &Arc<Text>, syntax: Syntax, from: Position) -> Self {
        Self {
            text: text.clone(),
            syntax,
            stop: u64::MAX,
            max_record_bytes: MAX_RECORD_BYTES,
            empty_rows: 0,
            comments: 0,
            headers: 0,
            totals: 0,
            buffer: Vec::new(),
            filled: 0,
            offset: from.offset,
            holds_end: false,
            read_bytes: READ_BYTES[0],
            clean: 0,
            next: 0,
            next_line: from.line,
            typed: 0..0,
            line: 0,
            is_strict: true,
            ends: Vec::new(),
            unquoted: Vec::new(),
        }
    }

    /// For a scan of the records that start before the offset `stop`.
    pub(crate) fn up_to(self, stop: u64) -> Self {
        Self {
            stop,
            read_bytes: READ_BYTES[1],
            ..self
        }
    }

    pub(crate) fn seek(&mut self, to: Position) {
        match to.offset.checked_sub(self.position().offset) {
            Some(ahead) if ahead <= (self.filled - self.next) as u64 => self.next += ahead as usize,
            _ => {
                self.offset = to.offset;
                self.filled = 0;
                self.next = 0;
                self.clean = 0;
                self.holds_end = false;
                self.read_bytes = READ_BYTES[0];
            }
        }
        self.next_line = to.line;
    }

    /// Of what follows the current record.
    #[inline]
    pub(crate) fn position(&self) -> Position {
        Position {
            offset: self.offset + self.next as u64,
            line: self.next_line,
        }
    }

    /// Whether no record is left, wherever `stop` is.
    #[inline]
    pub(crate) fn is_at_end(&self) -> bool {
        (self.holds_end && self.next == self.filled) || self.next_line > self.syntax.last_line
    }

    /// Whether only blank lines follow the current record.
    pub(crate) fn is_at_last(&self) -> bool {
        let is_filled = |&byte: &u8| byte != self.syntax.separator && !byte.is_ascii_whitespace();
        let is_followed = self.buffer[self.next..self.filled].iter().any(is_filled);
        let mut rest = Self::new(&self.text, self.syntax, self.position());
        self.is_at_end() || (!is_followed && matches!(rest.advance(), Ok(false)))
    }

    /// Moves to the next record that is not blank, if there is one.
    #[inline(always)]
    pub(crate) fn advance(&mut self) -> Result<bool> {
        while !self.is_at_end() && self.position().offset < self.stop {
            let is_whole = self.split()?;
            if self.ends.len() > MAX_COLUMNS {
                let line = if is_whole { self.line } else { self.next_line };
                return Err(self.error(
                    line,
                    format_args!("the row has more than {MAX_COLUMNS} cells"),
                ));
            } else if !is_whole {
                self.read_more()?;
            } else if self.is_blank() {
                self.empty_rows += u64::from(self.ends.len() > 1);
                self.comments += u64::from(self.ends.is_empty());
            } else {
                if self.typed.end > self.clean {
                    self.validate()?;
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves past the next line end, whatever quotes stand before it.
    pub(crate) fn skip_line(&mut self) -> Result<()> {
        while !self.is_at_end() {
            let rest = &self.buffer[self.next..self.filled];
            let length = memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            let is_whole = if self.syntax.is_sheet {
                self.split()?
            } else {
                self.take(length, 1)
            };
            if is_whole {
                break;
            }
            self.read_more()?;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn current(&self) -> Record<'_> {
        let typed = &self.buffer[self.typed.clone()];
        let cells = if self.unquoted.is_empty() {
            typed
        } else {
            &self.unquoted
        };
        let position = Position {
            offset: self.offset + self.typed.start as u64,
            line: self.line,
        };
        Record {
            typed,
            position,
            is_strict: self.is_strict,
            cells,
            ends: &self.ends,
        }
    }

    #[inline]
    fn is_blank(&self) -> bool {
        self.buffer[self.typed.clone()]
            .iter()
            .all(|&byte| byte == self.syntax.separator || matches!(byte, b' ' | b'\t'))
    }

    /// Takes the next record, unless the buffer may end before it does.
    #[inline(always)]
    fn split(&mut self) -> Result<bool> {
        self.ends.clear();
        self.unquoted.clear();
        self.is_strict = true;
        let is_hashed = self.buffer[self.next..self.filled].starts_with(b"#");
        if (is_hashed || !matches!(self.syntax.style, Style::Separated))
            && let Some(is_whole) = self.split_line()
        {
            return Ok(is_whole);
        }
        let rest = &self.buffer[self.next..self.filled];
        let length = split_unquoted(rest, self.syntax.separator, &mut self.ends);
        if rest.get(length) != Some(&b'"') {
            return Ok(self.take(length, 1));
        }
        self.ends.clear();
        match split_quoted(rest, &self.syntax, &mut self.unquoted, &mut self.ends) {
            Ok((length, is_strict)) => {
                self.is_strict = is_strict;
                Ok(self.take(length, 1 + self.syntax.line_breaks(&rest[..length])))
            }
            Err(BadQuote {
                closed_at: None, ..
            }) if !self.holds_end => Ok(false),
            Err(bad) => Err(self.quote_error(bad)),
        }
    }

    /// As [`Self::split`], for a record that ends with its line whatever quotes it has. A comment
    /// is left with no text and no cells. `None` is for any other record.
    #[inline(never)]
    fn split_line(&mut self) -> Option<bool> {
        let rest = &self.buffer[self.next..self.filled];
        let length = memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let line = &rest[..length];
        let Syntax {
            separator,
            ref style,
            has_comments,
            ..
        } = self.syntax;
        if has_comments && lines::is_comment(line.trim_ascii_start(), separator) {
            let is_whole = self.take(length, 1);
            self.typed = 0..0;
            return Some(is_whole);
        }
        let mut cells = Cells {
            text: &mut self.unquoted,
            ends: &mut self.ends,
        };
        match *style {
            Style::Separated => return None,
            Style::Blanks { gap } => cells.split_at_blanks(line, gap),
            Style::Ruled(ref rule) => cells.split_by_rule(line, rule),
            Style::Grid(frame) => cells.split_at_pipes(line, frame),
        }
        Some(self.take(length, 1))
    }

    /// Moves past so many bytes and the line end after them, unless the buffer may end before that
    /// does.
    #[inline]
    fn take(&mut self, length: usize, lines: u64) -> bool {
        let line_end = match self.buffer[self.next + length..self.filled] {
            [] | [b'\r'] if !self.holds_end => return false,
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        self.typed = self.next..self.next + length;
        self.line = self.next_line;
        self.next += length + line_end;
        self.next_line += lines;
        true
    }

    /// Refuses the current record unless it is UTF-8, and finds out how far those after it are.
    fn validate(&mut self) -> Result<()> {
        let rest = &self.buffer[self.typed.start..self.filled];
        let valid = Encoding::utf8_valid_up_to(rest);
        self.clean = self.typed.start + valid;
        if self.clean >= self.typed.end {
            return Ok(());
        }
        let line = self.line + self.syntax.line_breaks(&rest[..valid]);
        let remedy = words![
            "name its encoding, as in ",
            setting("encoding").to("windows-1252")
        ];
        Err(self
            .error(line, "the text is not UTF-8")
            .with_remedy(remedy))
    }

    fn read_more(&mut self) -> Result<()> {
        self.buffer.copy_within(self.next..self.filled, 0);
        self.offset += self.next as u64;
        self.filled -= self.next;
        self.next = 0;
        self.clean = 0;
        // Two more for the line end.
        let room = (self.max_record_bytes + 2).saturating_sub(self.filled);
        if room == 0 {
            let mib = MAX_RECORD_BYTES >> 20;
            return Err(self.error(
                self.next_line,
                format_args!("the row is longer than {mib} MiB; is a quote never closed?"),
            ));
        }
        let from = self.offset + self.filled as u64;
        let to_stop = self
            .stop
            .saturating_sub(from)
            .saturating_add(READ_BYTES[0] as u64);
        // A long record is split again after each read, so the reads double.
        let wanted = (to_stop.min(self.read_bytes as u64) as usize)
            .max(self.filled)
            .min(room);
        self.read_bytes = (self.read_bytes * 2).min(READ_BYTES[1]);
        self.buffer
            .resize(self.buffer.len().max(self.filled + wanted), 0);
        let read = self
            .text
            .read_at(from, &mut self.buffer[self.filled..][..wanted])?;
        self.filled += read;
        self.holds_end = read < wanted;
        Ok(())
    }

    fn quote_error(
        &self,
        BadQuote {
            opened_at,
            closed_at,
        }: BadQuote,
    ) -> Error {
        let line_at =
            |at| self.next_line + self.syntax.line_breaks(&self.buffer[self.next..][..at]);
        let cause = closed_at.map_or("a quote is never closed".into(), |at| {
            format!(
                "a quoted cell ends on line {} with text after it; double any quote in it",
                line_at(at)
            )
        });
        self.error(line_at(opened_at), cause)
    }

    #[cold]
    fn error(&self, line: u64, cause: impl std::fmt::Display) -> Error {
        Error::data(cause.to_string()).at(Place::line(&self.text.name, line))
    }
}

/// Notes where cells end, up to the first line end or quote, and gives the place of that.
#[inline]
fn split_unquoted(text: &[u8], separator: u8, ends: &mut Vec<usize>) -> usize {
    let mut start = 0;
    loop {
        let (mut separators, stops) = match text[start..].first_chunk() {
            Some(window) => signs_in(window, separator),
            None => {
                let mut last = [b'\n'; WINDOW];
                last[..text.len() - start].copy_from_slice(&text[start..]);
                signs_in(&last, separator)
            }
        };
        separators &= stops.wrapping_sub(1) & !stops;
        while separators != 0 {
            ends.push(start + separators.trailing_zeros() as usize);
            separators &= separators - 1;
        }
        if stops != 0 {
            ends.push(start + stops.trailing_zeros() as usize);
            return start + stops.trailing_zeros() as usize;
        }
        start += WINDOW;
    }
}

struct BadQuote {
    opened_at: usize,
    closed_at: Option<usize>,
}

/// Splits the record at the start of `text`, and gives its length and whether it is strict. A quote
/// is special only at the start of a cell.
fn split_quoted(
    text: &[u8],
    syntax: &Syntax,
    cells: &mut Vec<u8>,
    ends: &mut Vec<usize>,
) -> std::result::Result<(usize, bool), BadQuote> {
    let separator = syntax.separator;
    let past_padding = |at: usize| {
        at + text[at..]
            .iter()
            .take_while(|&&byte| syntax.is_padding(byte))
            .count()
    };
    let cell_end = |at: usize| {
        memchr3(separator, b'\n', b'\r', &text[at..]).map_or(text.len(), |length| at + length)
    };
    let mut start = 0;
    let mut is_strict = true;
    loop {
        let opened_at = past_padding(start);
        let cells_before = cells.len();
        let mut quoted_end = None;
        if text.get(opened_at) == Some(&b'"') {
            let closed_at = unquote(text, opened_at, cells).ok_or(BadQuote {
                opened_at,
                closed_at: None,
            })?;
            let end = past_padding(closed_at + 1);
            if text
                .get(end)
                .is_none_or(|&next| next == separator || next == b'\n' || next == b'\r')
            {
                is_strict &= opened_at == start && end == closed_at + 1;
                quoted_end = Some(end);
            } else if closed_at < cell_end(start) {
                // As in `"Big" Apple`: the cell ends in the same place whatever the quotes mean.
                cells.truncate(cells_before);
            } else {
                return Err(BadQuote {
                    opened_at,
                    closed_at: Some(closed_at),
                });
            }
        }
        let end = quoted_end.unwrap_or_else(|| {
            let cell = &text[start..cell_end(start)];
            is_strict &= !cell.contains(&b'"');
            cells.extend_from_slice(cell);
            start + cell.len()
        });
        ends.push(cells.len());
        cells.push(separator);
        if text.get(end) != Some(&separator) {
            return Ok((end, is_strict));
        }
        start = end + 1;
    }
}

/// Appends what stands between the quotes, and gives the place of the closing one.
fn unquote(text: &[u8], opened_at: usize, cell: &mut Vec<u8>) -> Option<usize> {
    let mut start = opened_at + 1;
    loop {
        let quote = start + memchr(b'"', &text[start..])?;
        cell.extend_from_slice(&text[start..quote]);
        if text.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        cell.push(b'"');
        start = quote + 2;
    }
}
