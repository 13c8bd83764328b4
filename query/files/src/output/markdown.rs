//! An answer as a table of GitHub's Markdown, in which a cell shows just its text.

use std::io::{self, Write};

use arrow_array::ArrayRef;
use arrow_array::cast::AsArray;
use skyproof_text::is_command;

use super::lines::Lines;
use super::table::Spellings;
use super::types::Types;

/// Cells are padded to the width that the first lines need, within these bounds.
const LEAST_WIDTH: usize = 3;
const MOST_WIDTH: usize = 40;

pub(super) fn write(mut lines: Lines<'_>, out: &mut dyn Write) -> io::Result<()> {
    let types = Types::of(&mut lines).map_err(io::Error::other)?;
    let columns = lines.printed.iter().zip(&types.evidence);
    let mut table = Table {
        // Our reader would take a lone quote in the header for the start of a cell of CSV.
        header: Vec::from_iter(
            lines
                .names()
                .iter()
                .map(|it| escaped(it).replace('"', "&#34;")),
        ),
        is_right: columns
            .map(|(it, seen)| it.is_numeric() || seen.is_numeric())
            .collect(),
        widths: Vec::new(),
    };
    lines.for_each_rendered(&Spellings, |arrays| {
        let cell = |array: &ArrayRef, line| escaped(array.as_string::<i32>().value(line));
        let row = |line| Vec::from_iter(arrays.iter().map(|array| cell(array, line)));
        let rows = Vec::from_iter((0..arrays[0].len()).map(row));
        table.write_rows(&rows, out)
    })?;
    table.write_rows(&[], out)
}

struct Table {
    header: Vec<String>,
    is_right: Vec<bool>,
    /// Empty until the header is written.
    widths: Vec<usize>,
}

impl Table {
    fn write_rows(&mut self, rows: &[Vec<String>], out: &mut dyn Write) -> io::Result<()> {
        if self.widths.is_empty() {
            self.write_header(rows, out)?;
        }
        for row in rows {
            self.write_row(row, out)?;
        }
        Ok(())
    }

    fn write_header(&mut self, rows: &[Vec<String>], out: &mut dyn Write) -> io::Result<()> {
        let mut rule = String::from("|");
        for (column, &is_right) in self.is_right.iter().enumerate() {
            let cells = rows.iter().chain([&self.header]).map(|row| &row[column]);
            let widest = cells.map(|cell| cell.chars().count()).max().unwrap_or(0);
            let width = widest.clamp(LEAST_WIDTH, MOST_WIDTH);
            self.widths.push(width);
            let end = if is_right { ": |" } else { "- |" };
            rule.extend([" ", &"-".repeat(width - 1), end]);
        }
        self.write_row(&self.header, out)?;
        writeln!(out, "{rule}")
    }

    fn write_row(&self, cells: &[String], out: &mut dyn Write) -> io::Result<()> {
        let mut line = String::from("|");
        for ((cell, &width), &is_right) in cells.iter().zip(&self.widths).zip(&self.is_right) {
            line += &match is_right {
                true => format!(" {cell:>width$} |"),
                false => format!(" {cell:<width$} |"),
            };
        }
        // Such a row would be taken for a rule.
        if line.chars().all(|char| "-=+|: ".contains(char)) {
            line = line.replace('-', "\\-").replace('=', "\\=");
        }
        writeln!(out, "{line}")
    }
}

/// Only signs that could mean something are escaped, so that the source stays readable.
fn escaped(text: &str) -> String {
    let is_paired = ['*', '~', '`', '$'].map(|sign| (sign, text.matches(sign).count() > 1));
    let has_bracket = text.contains(']');
    let has_semicolon = text.contains(';');
    let mut cell = String::with_capacity(text.len());
    for (at, char) in text.char_indices() {
        let before = &text[..at];
        let after = &text[at + char.len_utf8()..];
        let is_markup = match char {
            '\\' | '|' => true,
            '[' => has_bracket,
            '_' => {
                !before.ends_with(char::is_alphanumeric)
                    || !after.starts_with(char::is_alphanumeric)
            }
            // A bare address would become a link.
            ':' => after.starts_with("//"),
            '.' => before.ends_with("www"),
            _ => is_paired.contains(&(char, true)),
        };
        let is_trimmed = char == ' ' && (before.is_empty() || after.is_empty());
        match char {
            '\n' => cell += "<br>",
            '<' => cell += "&lt;",
            '&' if has_semicolon => cell += "&amp;",
            _ if is_command(char) || is_trimmed => cell += &format!("&#{};", char as u32),
            _ if is_markup => cell.extend(['\\', char]),
            _ => cell.push(char),
        }
    }
    cell
}
