//! From a grid to the table that a person sees: merged cells filled in, and hidden rows and stray
//! cells left out.

use std::collections::{BTreeMap, btree_map};
use std::io::{self, BufRead, Cursor, Read};
use std::iter::Peekable;
use std::ops::RangeInclusive;

use calamine::Dimensions;
use skyproof_table::value::Value;
use skyproof_table::{Error, Result, find_name, setting, words, write_cells};

use super::grid::{Grid, Row, address};
use super::header::{self, row_of};
use super::notes::{HiddenRows, Merged, SheetNotes, UNCOMPUTED, Uncomputed};
use crate::labels::is_total;
use crate::options::ReadOptions;

pub(super) fn of_grid(
    mut grid: Grid,
    options: &ReadOptions,
    notes: &mut SheetNotes,
) -> Result<SheetText> {
    let header = header::find(&grid, options);
    let below_header = header.map_or(0, |header| header.saturating_add(1));
    let first = options.first_line.map_or(below_header, row_of);
    let data = first..=options.last_line.map_or(u32::MAX, row_of);

    let columns = columns_of(&grid, header, options);
    drop_strays(&mut grid, *columns.end(), notes);
    let merged = std::mem::take(&mut grid.merged);
    for &range in &merged {
        fill(&mut grid, range, header, *columns.end())?;
    }
    if options.hidden_rows != Some(true) {
        notes.hidden = hidden_summands(&mut grid, &data, &columns)?;
        drop_hidden(&mut grid, header, &data, options, notes)?;
    }
    // The commas of empty cells.
    grid.take(grid.rows.len().saturating_mul(columns.clone().count()))?;

    let place = |column: u32| (column - columns.start()) as usize;
    let with_points = grid.with_points.iter().filter(|at| columns.contains(at));
    notes.with_points = with_points.map(|&column| place(column)).collect();
    for range in merged {
        let rows = range.start.0.max(*data.start())..=range.end.0.min(*data.end());
        for column in range.start.1.max(*columns.start())..=range.end.1.min(*columns.end()) {
            if let btree_map::Entry::Vacant(entry) = notes.merged.entry(place(column))
                && let Some(value) = merged_value(&mut grid, rows.clone(), column)?
            {
                entry.insert(value);
            }
        }
    }
    let with_formulas = grid.rows.iter();
    for (&at, row) in with_formulas.filter(|(at, _)| grid.has_uncomputed && data.contains(at)) {
        let is_among_text = !row.cells().any(|(_, cell)| is_value(cell));
        let cells = row.cells().filter(|&(_, cell)| cell == UNCOMPUTED);
        notes.uncomputed.extend(cells.map(|(column, _)| Uncomputed {
            line: u64::from(at) + 1,
            column: place(column),
            is_among_text,
        }));
    }
    Ok(SheetText {
        rows: grid.rows.into_iter().peekable(),
        columns,
        next: 0,
        record: Cursor::default(),
    })
}

fn is_value(cell: &str) -> bool {
    !matches!(Value::of(cell.as_bytes()), Value::Text | Value::Missing)
}

/// From the first column that is used to the last of the table. That ends before an empty column,
/// unless the header goes on beyond it.
fn columns_of(grid: &Grid, header: Option<u32>, options: &ReadOptions) -> RangeInclusive<u32> {
    let mut counts = BTreeMap::<u32, u32>::new();
    for (column, _) in grid.rows.values().flat_map(Row::cells) {
        *counts.entry(column).or_default() += 1;
    }
    let left = counts.keys().next().copied().unwrap_or(0);
    let is_wanted = |name: &str| find_name("column", name.trim(), &options.wanted).is_ok();
    let models = [
        header.and_then(|at| grid.rows.get(&at)),
        header::fullest(grid),
    ];
    let named = models.into_iter().flatten().flat_map(Row::cells);
    let named = named.filter(|&(column, name)| counts[&column] > 1 || is_wanted(name));
    let last_named = named.map(|(column, _)| column).max();
    let last_used = counts.keys().next_back().copied();
    // Without a header, any column may be asked for by its number.
    let last = last_named.filter(|_| header.is_some()).or(last_used);
    let mut right = last.unwrap_or(left);
    while counts.contains_key(&(right + 1)) {
        right += 1;
    }
    left..=right
}

fn drop_strays(grid: &mut Grid, right: u32, notes: &mut SheetNotes) {
    let first = grid.rows.iter().find_map(|(&at, row)| {
        let (column, _) = row.cells().find(|&(column, _)| column > right)?;
        Some(address(at, column))
    });
    let Some(first) = first else { return };
    let warning = format!("cells apart from the table and under no name are left out, as {first}");
    notes.warnings.push(warning.into());
    grid.rows.retain(|_, row| {
        row.keep_columns(|column| column <= right);
        row.cells().len() > 0
    });
}

/// Gives a merged cell's value to the cells that it covers, in the rows that have any of their own.
fn fill(grid: &mut Grid, range: Dimensions, header: Option<u32>, right: u32) -> Result<()> {
    let ((top, left), (bottom, end)) = (range.start, range.end);
    let Some(row) = grid.rows.get_mut(&top).filter(|_| top <= bottom) else {
        return Ok(());
    };
    let Some(text) = row.get(left).map(str::to_owned) else {
        return Ok(());
    };
    if let Some(header) = header.filter(|&header| top <= header) {
        // A title stays one phrase, and a column has its name once.
        if top < header && header <= bottom {
            row.keep_columns(|column| column != left);
            grid.put_text(header, left, &text)?;
        }
        return grid.take(text.len());
    }
    let is_label = row.cells().len() == 1 || is_total(&text);
    let right = if is_label { left } else { end.min(right) };
    let rows = Vec::from_iter(grid.rows.range(top..=bottom).map(|(&at, _)| at));
    grid.take(text.len() + rows.len())?;
    for at in rows {
        for column in left..=right {
            grid.put_text(at, column, &text)?;
        }
    }
    Ok(())
}

/// The value that was filled into these rows of a column, if there are several.
fn merged_value(grid: &mut Grid, rows: RangeInclusive<u32>, column: u32) -> Result<Option<Merged>> {
    // Ranges may overlap, so the work on each counts against the limit.
    grid.take(1)?;
    if rows.is_empty() {
        return Ok(None);
    }
    let mut cells = grid
        .rows
        .range(rows)
        .map(|(&at, row)| (at, row.get(column)));
    let Some((at, Some(text))) = cells.next() else {
        return Ok(None);
    };
    let rows = 1 + cells.take_while(|(_, cell)| cell.is_some()).count();
    let value = Value::among_values(text.as_bytes());
    let is_shared = rows > 1 && !matches!(value, Value::Text | Value::Missing);
    let merged = is_shared.then(|| Merged {
        line: u64::from(at) + 1,
        rows,
        text: text.into(),
    });
    grid.take(rows + text.len())?;
    Ok(merged)
}

/// The hidden rows of data, if a visible row may be their total.
fn hidden_summands(
    grid: &mut Grid,
    data: &RangeInclusive<u32>,
    columns: &RangeInclusive<u32>,
) -> Result<HiddenRows> {
    let is_labelled = |row: &Row| row.cells().any(|(_, cell)| is_total(cell));
    let is_summand =
        |(at, row): &(&u32, &Row)| row.is_hidden && data.contains(at) && !is_labelled(row);
    let count = grid.rows.iter().filter(is_summand).count();
    if count == 0 || !grid.rows.values().any(is_labelled) {
        return Ok(HiddenRows::default());
    }
    grid.take(count.saturating_mul(columns.clone().count() * size_of::<String>()))?;
    let cells = |row: &Row| {
        let cell = |column| row.get(column).unwrap_or("").to_owned();
        columns.clone().map(cell).collect()
    };
    let rows = grid.rows.iter().filter(is_summand);
    Ok(rows
        .map(|(&at, row)| (u64::from(at) + 1, cells(row)))
        .collect())
}

fn drop_hidden(
    grid: &mut Grid,
    header: Option<u32>,
    data: &RangeInclusive<u32>,
    options: &ReadOptions,
    notes: &mut SheetNotes,
) -> Result<()> {
    let rows = || grid.rows.iter().filter(|(at, _)| data.contains(at));
    let mut hidden = rows().filter(|(_, row)| row.is_hidden);
    if let Some((first, _)) = hidden.next().filter(|_| options.hidden_rows.is_none()) {
        let hidden = match hidden.count() {
            0 => format!("line {} is hidden or filtered out", first + 1),
            more => format!(
                "line {} and {more} more are hidden or filtered out",
                first + 1
            ),
        };
        let read = || setting("hidden_rows").to("read");
        // A total of all rows would not be told from data once some of them are gone.
        let is_total = |row: &Row| !row.is_hidden && row.cells().any(|(_, cell)| is_total(cell));
        if let Some((total, _)) = rows().find(|(_, row)| is_total(row)) {
            let doubt = format!(
                "{hidden}, and line {} may be a total of all rows",
                total + 1
            );
            let skip = setting("hidden_rows").to("skip");
            let remedy = words!["give ", read(), ", or ", skip, " to leave them out"];
            return Err(Error::data(doubt).with_remedy(remedy));
        }
        notes
            .warnings
            .push(words![hidden, ", and not read (see ", read(), ")"]);
    }
    grid.rows
        .retain(|&at, row| !row.is_hidden || Some(at) == header);
    Ok(())
}

/// The rows as CSV, with a blank line for each that has no cell.
pub(super) struct SheetText {
    rows: Peekable<btree_map::IntoIter<u32, Row>>,
    columns: RangeInclusive<u32>,
    /// The row after `record`, which is being read.
    next: u32,
    record: Cursor<Vec<u8>>,
}

impl Read for SheetText {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.record.fill_buf()?.is_empty() && self.rows.peek().is_some() {
            let record = self.record.get_mut();
            record.clear();
            if let Some((_, row)) = self.rows.next_if(|&(at, _)| at == self.next) {
                let columns = self.columns.clone();
                write_cells(record, columns.map(|column| row.get(column).unwrap_or("")));
            }
            record.push(b'\n');
            self.record.set_position(0);
            self.next += 1;
        }
        self.record.read(into)
    }
}
