//! The lines of an answer, fetched a page at a time so that their text is never all in memory.

use std::io;
use std::ops::Range;
use std::slice;

use arrow_array::ArrayRef;
use arrow_schema::DataType;
use skyproof_table::{Needs, Result, Wanted};

use super::failure::failure;
use super::lines::{LineColumn, Lines, Origin};
use super::row_list::Pace;
use super::shuffle::{Shuffled, bytes_of, fetch_any, taken};

/// How a format wants the cells of each printed column.
pub(super) trait Rendering {
    /// `None` asks for the column in its own type.
    fn needs(&self, at: usize, column: &LineColumn) -> Option<Needs>;

    /// Gives an array whose type depends only on the column.
    fn render(&self, at: usize, column: &LineColumn, cells: &ArrayRef) -> Result<ArrayRef>;
}

impl Lines<'_> {
    /// `write` gets some lines, and for each file that is printed what `fetch` gives of their rows.
    /// An error of reading comes wrapped.
    pub(super) fn for_each_page(
        &self,
        fetch: impl Fn(usize, &[u64]) -> Result<Vec<ArrayRef>>,
        mut write: impl FnMut(Range<usize>, Vec<Vec<ArrayRef>>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut shuffled = Vec::from_iter(self.files.iter().map(|_| None));
        let mut pace = Pace::new(self.count, self.resources);
        while let Some(lines) = pace.next_lines() {
            let mut page = Vec::new();
            for (file, shuffled) in shuffled.iter_mut().enumerate() {
                let arrays = self.rows_of_page(file, &lines, shuffled, &|rows| fetch(file, rows));
                page.push(arrays.map_err(io::Error::other)?);
            }
            let fetched: usize = page.iter().map(|arrays| bytes_of(arrays)).sum();
            // Each printed cell takes some room too.
            pace.took(fetched + lines.len() * self.printed.len() * size_of::<u64>());
            write(lines, page)?;
        }
        Ok(())
    }

    fn rows_of_page(
        &self,
        file: usize,
        lines: &Range<usize>,
        shuffled: &mut Option<Shuffled>,
        fetch: &dyn Fn(&[u64]) -> Result<Vec<ArrayRef>>,
    ) -> Result<Vec<ArrayRef>> {
        if self.columns_of(file).next().is_none() {
            return Ok(Vec::new());
        }
        let is_rising = self.order.is_none() && self.files[file].1.is_rising;
        if is_rising || lines.len() == self.count {
            return fetch_any(&self.rows(file, lines.clone())?, fetch);
        }
        let shuffled = match shuffled {
            Some(shuffled) => shuffled,
            none => {
                let rows = self.rows(file, 0..self.count)?;
                none.insert(Shuffled::new(&rows, fetch, self.resources)?)
            }
        };
        shuffled.read(lines.clone())
    }

    /// The cells that these lines have in a computed column.
    pub(super) fn computed(&self, array: &ArrayRef, lines: &Range<usize>) -> Result<ArrayRef> {
        Ok(match &self.order {
            None => array.slice(lines.start, lines.len()),
            Some(order) => {
                taken(slice::from_ref(array), order[lines.clone()].iter().copied())?.remove(0)
            }
        })
    }

    /// `write` gets an array for each printed column.
    pub(super) fn for_each_rendered(
        &self,
        rendering: &dyn Rendering,
        mut write: impl FnMut(&[ArrayRef]) -> io::Result<()>,
    ) -> io::Result<()> {
        let fetch = |file, rows: &[u64]| self.render_rows(rendering, file, rows);
        self.for_each_page(fetch, |lines, page| {
            let mut files = Vec::from_iter(page.into_iter().map(Vec::into_iter));
            let array = |(at, column): (usize, &LineColumn)| match &column.origin {
                Origin::File { file, .. } => Ok(files[*file].next().expect("it was fetched")),
                Origin::Computed(array) => {
                    rendering.render(at, column, &self.computed(array, &lines)?)
                }
            };
            let arrays: Result<Vec<_>> = self.printed.iter().enumerate().map(array).collect();
            write(&arrays.map_err(io::Error::other)?)
        })
    }

    /// The printed columns of a file, each with its place among the printed and in the file.
    pub(super) fn columns_of(&self, own: usize) -> impl Iterator<Item = (usize, usize)> {
        let printed = self.printed.iter().enumerate();
        printed.filter_map(move |(at, column)| match column.origin {
            Origin::File { file, column } if file == own => Some((at, column)),
            _ => None,
        })
    }

    fn render_rows(
        &self,
        rendering: &dyn Rendering,
        file: usize,
        rows: &[u64],
    ) -> Result<Vec<ArrayRef>> {
        let needs = |at: usize| rendering.needs(at, &self.printed[at]);
        let mut wanted = Vec::new();
        let mut native = Vec::new();
        for (at, column) in self.columns_of(file) {
            match needs(at) {
                Some(needs) => wanted.push(Wanted { column, needs }),
                None => native.push(column),
            }
        }
        let source = self.files[file].0;
        let mut read = match wanted.is_empty() {
            true => Vec::new().into_iter(),
            false => source.fetch(rows, &wanted)?.into_parts().1.into_iter(),
        };
        let mut native = match native.is_empty() {
            true => Vec::new().into_iter(),
            false => source.fetch_native(rows, &native)?.into_iter(),
        };
        let render = |(at, _)| {
            let cells = match needs(at) {
                Some(_) => read.next(),
                None => native.next().flatten().map(compact).transpose()?,
            };
            let cells = cells.expect("the file gives each column");
            rendering.render(at, &self.printed[at], &cells)
        };
        self.columns_of(file).map(render).collect()
    }
}

/// The type in which a column of that type is handed on. A few rows of views would keep the text
/// of all.
pub(super) fn compact_type(native: &DataType) -> DataType {
    match native {
        DataType::Utf8View => DataType::Utf8,
        DataType::BinaryView => DataType::Binary,
        other => other.clone(),
    }
}

fn compact(array: ArrayRef) -> Result<ArrayRef> {
    arrow_cast::cast(&array, &compact_type(array.data_type())).map_err(failure)
}
