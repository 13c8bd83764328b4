//! The columns that come from the files' paths: that of `--source`, and those of folders which are
//! named `key=value`, as Hive, Spark and Hydra name them.

use std::collections::BTreeMap;
use std::path::Path;

use arrow_array::{ArrayRef, StringArray};
use skyproof_table::{Column, ColumnBuilder, Needs, Result};

use super::member::Opener;
use crate::delimited::Spelled;

/// What Hive writes for a missing value.
const MISSING: &str = "__HIVE_DEFAULT_PARTITION__";

/// A column with one cell for all rows of a file.
pub(super) struct Label {
    /// By file.
    pub cells: Vec<Option<String>>,
    pub reader: Spelled,
}

impl Label {
    pub(super) fn new(
        table: &str,
        name: &str,
        cells: Vec<Option<String>>,
        opener: &Opener,
    ) -> Self {
        let texts = cells.iter().map(|cell| cell.as_deref().unwrap_or_default());
        Self {
            reader: Spelled::of_cells(table, name, texts, &opener.options, &opener.resources),
            cells,
        }
    }

    pub(super) fn cell(&self, file: usize) -> &str {
        self.cells[file].as_deref().unwrap_or_default()
    }

    /// A file's cell, for so many rows.
    pub(super) fn repeated(&self, file: usize, rows: usize, needs: Needs) -> Result<ArrayRef> {
        let text = StringArray::from(vec![self.cell(file)]);
        let cell = Column::read(&self.reader.read(&text, needs)?, needs)?;
        let mut column = ColumnBuilder::new(needs, rows);
        for _ in 0..rows {
            cell.copy(0, &mut column);
        }
        column.finish()
    }
}

/// The keys in the folders of `files`, each with its value for each file. Only the folders count
/// that lie below what all the `given` paths share.
pub(super) fn of_folders(given: &[&Path], files: &[&Path]) -> Vec<(String, Vec<Option<String>>)> {
    let shared_with_first = |path: &&Path| {
        let parts = path.iter().zip(given[0]);
        parts.take_while(|(own, first)| own == first).count()
    };
    let shared = given.iter().map(shared_with_first).min().unwrap_or(0);
    let mut columns = Vec::<(String, Vec<Option<String>>)>::new();
    let mut places = BTreeMap::new();
    for (file, path) in files.iter().enumerate() {
        let folders = path.parent().into_iter().flatten().skip(shared);
        for (key, value) in folders.flat_map(|folder| pairs(&folder.to_string_lossy())) {
            let place = *places.entry(key.clone()).or_insert_with(|| {
                columns.push((key, vec![None; files.len()]));
                columns.len() - 1
            });
            columns[place].1[file] = Some(value);
        }
    }
    columns
}

/// Of `year=2024`, or of `lr=0.1,seed=2`.
fn pairs(folder: &str) -> Vec<(String, String)> {
    let pair = |part: &str| {
        let (key, value) = part.split_once('=').filter(|(key, _)| !key.is_empty())?;
        let value = if value == MISSING { "" } else { value };
        Some((unescaped(key), unescaped(value)))
    };
    let several: Option<Vec<_>> = folder.split(',').map(pair).collect();
    several.unwrap_or_else(|| Vec::from_iter(pair(folder)))
}

/// `%2F` is `/`.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let byte = piece
            .get(..2)
            .and_then(|it| u8::from_str_radix(it, 16).ok());
        bytes.push(byte.unwrap_or(b'%'));
        bytes.extend(piece.bytes().skip(if byte.is_some() { 2 } else { 0 }));
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.into())
}
