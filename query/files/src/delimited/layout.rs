//! Where a table stands in its text, and what separates its cells. All is found from the first
//! rows.
//!
//! A wrong choice cannot go unnoticed, since the query's columns are then not in the header.
//! Without a header there is no such check, so no title is skipped and a separator must be beyond
//! doubt.

use std::sync::Arc;

use skyproof_table::value::Value;
use skyproof_table::{Error, Place, Result, write_cells};

pub(crate) use super::head::HEAD_BYTES;
use super::head::{Head, MOST_TITLE_LINES, Shape};
use super::records::{Records, Syntax};
use super::{header, separator};
use crate::formulas::unguarded;
use crate::options::ReadOptions;
use crate::source::{Position, Text};

/// Beside the first column, so many columns of text may label a row as a total.
const MOST_LABEL_COLUMNS: usize = 3;

pub(crate) struct Layout {
    pub syntax: Syntax,
    pub columns: Vec<String>,
    /// As CSV with commas.
    pub typed_header: Vec<u8>,
    pub header_line: Option<u64>,
    /// The filled cells of each row of the header, in lower case.
    pub header_rows: Vec<Vec<String>>,
    /// So many rows below the names were taken for part of the header, unasked.
    pub further_rows: usize,
    /// Lines above the header were skipped unasked.
    pub has_title: bool,
    /// The most cells that a row may have, with those after trailing separators.
    pub widest: usize,
    /// The header and the rows end in columns without a name, which are empty in the first rows.
    pub has_unnamed_end: bool,
    /// All the first rows start with `#`.
    pub has_hashed_rows: bool,
    /// Some column holds numbers, dates or times.
    pub has_values: bool,
    /// Where a word such as `Total` is looked for. The first is column 0.
    pub label_columns: Vec<usize>,
    pub first_row: Position,
}

impl Layout {
    /// `syntax` tells whether the text is a sheet, and where it ends.
    pub(crate) fn find(text: &Arc<Text>, syntax: Syntax, options: &ReadOptions) -> Result<Self> {
        let declared = separator::declared(text)?;
        let first_line = if options.no_header {
            options.first_line
        } else {
            options.header_line
        };
        let top = first_line.unwrap_or(1 + u64::from(declared.is_some()));
        let from = start_of_line(text, syntax, Position::START, top)?;
        let known = syntax
            .is_sheet
            .then_some(b',')
            .or(options.separator)
            .or(declared);
        let in_table = |error: Error| error.at(Place::table(&text.name));
        let head = separator::find(text, syntax, from, known, options).map_err(in_table)?;
        if !options.no_header
            && options.header_line.is_none()
            && lacks_header(&head, options).map_err(in_table)?
        {
            let mut options = options.clone();
            options.no_header = true;
            if head.header > 0 {
                options
                    .first_line
                    .get_or_insert(head.shapes[head.header].position.line);
            }
            return Self::find(text, syntax, &options);
        }

        // The header may be written as a comment.
        let (start, header_syntax) = match head.table().next() {
            Some(header) => (header.position, head.syntax.without_comments()),
            None => (from, head.syntax),
        };
        let mut records = Records::new(text, header_syntax, start);
        if !records.advance()? {
            let place = first_line.map_or(String::new(), |line| format!(" from line {line} on"));
            let need = if options.no_header {
                ""
            } else {
                "; it needs a header that names the columns"
            };
            return Err(Error::data(format!("{} is empty{place}{need}", text.name)));
        }
        let mut layout = Self::below(&records, &head, options);
        if options.no_header {
            layout.columns = (1..=layout.columns.len())
                .map(|number| number.to_string())
                .collect();
            layout.typed_header = layout.columns.join(",").into();
            layout.header_line = None;
            layout.first_row = if head.syntax.is_grid() { start } else { from };
        } else if let Some(line) = options.first_line {
            layout.first_row = start_of_line(text, head.syntax, records.position(), line)?;
            layout.further_rows = 0;
        }
        layout.has_title |= head.syntax.is_grid() && start.line > from.line + 2;
        Ok(layout)
    }

    /// Of the table whose first line is the current record.
    fn below(records: &Records, head: &Head, options: &ReadOptions) -> Self {
        let header = records.current();
        let name = |column| {
            String::from_utf8_lossy(unguarded(header.cell(column)))
                .trim()
                .to_owned()
        };
        let typed_names = Vec::from_iter((0..header.width()).map(name));
        let mut names = typed_names.clone();
        if head.has_row_names {
            let name = head.index_name.as_ref().map_or("", |line| line.cell(0));
            names.insert(0, name.into());
        } else if head.has_spare_hash {
            names.remove(0);
        }
        let bare_name = names[0].trim_start_matches(['#', ' ']).to_owned();
        if options
            .wanted
            .iter()
            .any(|name| name.eq_ignore_ascii_case(&bare_name))
        {
            names[0] = bare_name;
        }
        let header_width = names.len();
        let used = head.table().map(|shape| shape.used).max();
        let width = used.unwrap_or(header_width).clamp(1, header_width);
        names.truncate(width);

        let rows = Vec::from_iter(head.table().skip(usize::from(!options.no_header)));
        let further = if options.no_header {
            0
        } else {
            header::further_rows(&names, &rows)
        };
        let is_above_data = |row: &&&Shape| {
            options
                .first_line
                .is_none_or(|first| row.position.line < first)
        };
        let (further, rows) =
            rows.split_at(rows[..further].iter().take_while(is_above_data).count());
        header::complete(&mut names, further);
        let mut typed_header = Vec::new();
        if typed_names.starts_with(&names) {
            typed_header = header.as_csv(width, head.syntax);
        } else {
            write_cells(&mut typed_header, &names);
        }

        let of_values = header::columns_of_values(rows, width);
        let has_values = of_values.contains(&true);
        let has_measure = |row: &&Shape| (0..width).any(|column| row.has_measure(column));
        let has_numbers = has_values || rows.iter().any(has_measure);
        let of_text = (1..width).filter(|&column| has_numbers && !of_values[column]);
        let is_text = |name: &String| matches!(Value::of(name.as_bytes()), Value::Text);
        // A row of data may equal a header of numbers, or the lone name above a column of text.
        let is_distinct =
            !options.no_header && names.iter().any(is_text) && (has_values || width > 1);
        let mut header_rows = Vec::new();
        if is_distinct {
            header_rows.push(filled(typed_names.iter().map(String::as_str)));
            header_rows.extend(
                further
                    .iter()
                    .map(|row| filled((0..width).map(|column| row.cell(column)))),
            );
        }
        let mut widths = Vec::from_iter(head.table().skip(1).map(|row| row.width));
        widths.sort_unstable();
        let middle = widths.get(widths.len().saturating_sub(1) / 2);
        let usual_width = middle.copied().unwrap_or(header_width);
        let is_plain = |row: &&Shape| !row.is_hashed() && !is_label(row.cell(0), &names[0]);
        Self {
            syntax: head.syntax,
            typed_header,
            header_line: Some(header.position.line),
            header_rows,
            further_rows: further.len(),
            has_title: head.header > 0,
            widest: header_width.max(usual_width),
            has_unnamed_end: header_width > width && usual_width == header_width,
            has_hashed_rows: rows.iter().any(|row| row.is_hashed()) && !rows.iter().any(is_plain),
            has_values,
            label_columns: std::iter::once(0)
                .chain(of_text.take(MOST_LABEL_COLUMNS))
                .collect(),
            first_row: further
                .last()
                .copied()
                .or(head.index_name.as_ref())
                .map_or(records.position(), |row| row.end),
            columns: names,
        }
    }

    /// The first line, among the first ones, that would do for a header with all these names.
    pub(crate) fn line_naming(&self, text: &Arc<Text>, names: &[&str]) -> Option<u64> {
        let mut records = Records::new(text, self.syntax.without_comments(), Position::START);
        for _ in 0..MOST_TITLE_LINES {
            if !records.advance().ok()? {
                break;
            }
            let record = records.current();
            let cells = || (0..record.width()).map(|column| record.cell(column));
            let is_named = |name: &&str| {
                cells()
                    .any(|cell| String::from_utf8_lossy(cell).to_lowercase() == name.to_lowercase())
            };
            let is_value = |cell| !matches!(Value::of(cell), Value::Text | Value::Missing);
            // A row of data may hold one name by chance.
            let may_be_header = names.len() > 1 || !cells().any(is_value);
            if may_be_header && names.iter().all(is_named) {
                return Some(record.position.line);
            }
        }
        None
    }
}

/// Whether a first cell is that of a repeated header or of a row of totals, or empty.
fn is_label(cell: &str, name: &str) -> bool {
    cell.is_empty()
        || cell == name
        || crate::labels::spellings().any(|(word, _)| word.eq_ignore_ascii_case(cell))
}

fn filled<'a>(cells: impl Iterator<Item = &'a str>) -> Vec<String> {
    cells
        .filter(|cell| !cell.is_empty())
        .map(str::to_lowercase)
        .collect()
}

fn lacks_header(head: &Head, options: &ReadOptions) -> Result<bool> {
    let mut table = Vec::from_iter(head.table());
    let is_commented = head.has_spare_hash
        || table
            .first()
            .is_some_and(|first| first.cell(0).starts_with("# "));
    if is_commented && !options.wanted.iter().any(|name| table[0].names(name)) {
        table.remove(0);
    }
    match table.split_first() {
        Some((first, rows)) => header::is_absent(first, rows, &options.wanted),
        None => Ok(false),
    }
}

/// Where `line` starts, or the end of the text. It is not above `from`.
fn start_of_line(text: &Arc<Text>, syntax: Syntax, from: Position, line: u64) -> Result<Position> {
    let mut records = Records::new(text, syntax, from);
    while !records.is_at_end() && records.position().line < line {
        records.skip_line()?;
    }
    Ok(records.position())
}
