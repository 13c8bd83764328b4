//! The apostrophe that keeps a spreadsheet from running a cell of text as a formula. The writer
//! puts it on and the reader takes it off, by one rule.

use memchr::{memchr, memchr3};
use skyproof_table::value::{Value, decimal};

/// Apostrophes in front do not count, so that text which starts with one comes back the same.
fn needs_guard(cell: &[u8]) -> bool {
    let is_lead = |byte: &&u8| **byte == b'\'' || byte.is_ascii_whitespace();
    let text = cell[cell.iter().take_while(is_lead).count()..].trim_ascii_end();
    // A dash, or a few, is a usual word for no value.
    matches!(text, [b'=' | b'+' | b'-' | b'@', ..])
        && !text.iter().all(|byte| b"+-".contains(byte))
        && decimal(text, b'.').is_none()
        && matches!(Value::among_values(text), Value::Text)
}

/// A cell without the apostrophe that [`guard_row`] puts on.
#[inline]
pub(crate) fn unguarded(cell: &[u8]) -> &[u8] {
    match cell {
        [b'\'', rest @ ..] if needs_guard(rest) => rest.trim_ascii_start(),
        _ => cell,
    }
}

/// A quick look at a whole row.
pub(crate) fn may_need_guard(row: &[u8]) -> bool {
    memchr(b'-', row).is_some() || memchr3(b'=', b'+', b'@', row).is_some()
}

/// Appends `row`, which is valid CSV with commas.
pub(crate) fn guard_row(row: &[u8], out: &mut Vec<u8>) {
    rewrite(row, out, |cell, out| {
        if needs_guard(cell) {
            out.push(b'\'');
        }
        out.extend_from_slice(cell);
    })
}

/// The reverse of [`guard_row`].
pub(crate) fn unguard_row(row: Vec<u8>) -> Vec<u8> {
    if !row.contains(&b'\'') {
        return row;
    }
    let mut unguarded = Vec::with_capacity(row.len());
    rewrite(&row, &mut unguarded, |cell, out| {
        out.extend_from_slice(match cell {
            [b'\'', rest @ ..] if needs_guard(rest) => rest,
            _ => cell,
        });
    });
    unguarded
}

/// `write` gets each cell without the quotes around it, which stay as they are.
fn rewrite(row: &[u8], out: &mut Vec<u8>, write: impl Fn(&[u8], &mut Vec<u8>)) {
    for cell in typed_cells(row) {
        if let [b'"', inner @ .., b'"'] = cell {
            out.push(b'"');
            write(inner, out);
            out.push(b'"');
        } else {
            write(cell, out);
        }
        out.push(b',');
    }
    out.pop();
}

/// The cells of a row of valid CSV with commas, each with its quotes.
pub(crate) fn typed_cells(row: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut is_quoted = false;
    row.split(move |&byte| {
        is_quoted ^= byte == b'"';
        byte == b',' && !is_quoted
    })
}
