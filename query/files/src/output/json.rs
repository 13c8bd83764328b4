//! An answer as a JSON array or as JSON Lines, with an object on each line.

use std::collections::HashSet;
use std::io::{self, Write};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, StringArray};
use skyproof_table::{Kind, Needs, Result, free_name};

use super::cells::Cells;
use super::lines::{Compared, LineColumn, Lines, Origin};
use super::native::{self, string};
use super::pages::Rendering;

pub(super) fn write(lines: Lines<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut is_empty = true;
    for_each_object(&lines, |object| {
        out.write_all(if is_empty { b"[\n  " } else { b",\n  " })?;
        is_empty = false;
        out.write_all(object.as_bytes())
    })?;
    out.write_all(if is_empty { b"[]\n" } else { b"\n]\n" })
}

pub(super) fn write_lines(lines: Lines<'_>, out: &mut dyn Write) -> io::Result<()> {
    for_each_object(&lines, |object| writeln!(out, "{object}"))
}

fn for_each_object(
    lines: &Lines<'_>,
    mut write: impl FnMut(&str) -> io::Result<()>,
) -> io::Result<()> {
    let keys = Vec::from_iter(distinct_names(&lines.names()).iter().map(|it| string(it)));
    let mut object = String::new();
    lines.for_each_rendered(&Values, |arrays| {
        let columns = Vec::from_iter(arrays.iter().map(|array| array.as_string::<i32>()));
        for line in 0..arrays[0].len() {
            object.clear();
            for (key, values) in keys.iter().zip(&columns) {
                let before = if object.is_empty() { "{" } else { ", " };
                object.extend([before, key, ": ", values.value(line)]);
            }
            object.push('}');
            write(&object)?;
        }
        Ok(())
    })
}

/// A repeated name gets a number.
pub(super) fn distinct_names(names: &[String]) -> Vec<String> {
    let mut taken = HashSet::<String>::from_iter(names.iter().cloned());
    let mut seen = HashSet::new();
    let mut distinct = Vec::new();
    for name in names {
        let free = if seen.insert(name) {
            name.clone()
        } else {
            free_name(name, |name| taken.contains(name))
        };
        distinct.push(free.clone());
        taken.insert(free);
    }
    distinct
}

/// Each cell as a value of JSON.
struct Values;

impl Rendering for Values {
    fn needs(&self, _: usize, column: &LineColumn) -> Option<Needs> {
        column.native.is_none().then(|| match column.compared {
            Compared::No => Needs::TEXT,
            Compared::AsNumbers => Needs::TEXT | Needs::VALUES,
            Compared::Otherwise => Needs::TEXT | Needs::KINDS,
        })
    }

    fn render(&self, at: usize, column: &LineColumn, array: &ArrayRef) -> Result<ArrayRef> {
        let values = match self.needs(at, column) {
            None => native::json(array)?,
            Some(needs) => {
                let cells = Cells::with(array, needs)?;
                Vec::from_iter((0..cells.count).map(|row| value(column, &cells, row)))
            }
        };
        Ok(Arc::new(StringArray::from(values)))
    }
}

fn value(column: &LineColumn, cells: &Cells, row: usize) -> String {
    let is_null = match column.compared {
        Compared::No => matches!(column.origin, Origin::Computed(_)) && cells.is_null(row),
        _ => cells.kind(row) == Kind::Missing,
    };
    match cells.number(row).filter(|_| column.is_numeric()) {
        _ if is_null => "null".into(),
        Some(number) if number.value.is_infinite() => format!("\"{}\"", number.value),
        Some(number) => Kind::Number.text(number),
        None => string(&cells.spelling(row)),
    }
}
