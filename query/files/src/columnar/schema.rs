//! From an Arrow schema to a table's columns: structs are flattened, and pandas' index comes first.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, Int64Array};
use arrow_schema::{DataType, Fields, Schema};
use arrow_select::nullif::nullif;
use serde_json::Value;
use skyproof_table::{Result, free_name};

use super::decoder::{BATCH_ROWS, Field, failed};

/// Where a column's cells come from.
#[derive(Debug, Clone)]
pub(super) enum Origin {
    Stored {
        /// Its place in the schema, and then in each struct around it.
        path: Vec<usize>,
        /// Its primitive columns among all of the file's, as Parquet counts them.
        leaves: Range<usize>,
    },
    /// pandas stores no more of an index whose steps are equal.
    Counted(Counter),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Counter {
    start: i64,
    step: i64,
}

impl Counter {
    /// `rows` count from `first_row`.
    pub(super) fn cells(self, first_row: u64, rows: impl Iterator<Item = usize>) -> ArrayRef {
        let steps = rows.map(|row| (first_row + row as u64) as i64);
        let cells = steps.map(|steps| self.start.wrapping_add(steps.wrapping_mul(self.step)));
        Arc::new(Int64Array::from_iter_values(cells))
    }

    pub(super) fn batches(
        self,
        first_row: u64,
        rows: Vec<Range<usize>>,
    ) -> impl Iterator<Item = ArrayRef> {
        let mut rows = rows.into_iter().flatten();
        std::iter::repeat_with(move || self.cells(first_row, rows.by_ref().take(BATCH_ROWS)))
    }
}

pub(super) fn columns(schema: &Schema, rows: u64) -> (Vec<Field>, Vec<Origin>) {
    let mut columns = Vec::new();
    flatten(schema.fields(), "", &[], &mut 0, &mut columns);
    let pandas = schema.metadata().get("pandas");
    let pandas: Option<Value> = pandas.and_then(|json| serde_json::from_str(json).ok());
    let levels = pandas
        .as_ref()
        .and_then(|it| it["index_columns"].as_array());
    for level in levels.into_iter().flatten().rev() {
        let index = match level.as_str() {
            Some(name) => take_index(name, &mut columns),
            None => counted_index(level, rows),
        };
        if let Some((mut field, origin)) = index {
            let is_taken = |name: &str| columns.iter().any(|(other, _)| other.name == name);
            field.name = free_name(&field.name, is_taken);
            columns.insert(0, (field, origin));
        }
    }
    columns.into_iter().unzip()
}

fn field(name: String, data_type: DataType) -> Field {
    Field {
        name,
        data_type,
        holds_digits: false,
    }
}

fn flatten(
    fields: &Fields,
    prefix: &str,
    path: &[usize],
    next_leaf: &mut usize,
    columns: &mut Vec<(Field, Origin)>,
) {
    for (place, own) in fields.iter().enumerate() {
        let name = format!("{prefix}{}", own.name());
        let path = [path, &[place]].concat();
        if let DataType::Struct(inner) = own.data_type() {
            flatten(inner, &format!("{name}."), &path, next_leaf, columns);
            continue;
        }
        let leaves = *next_leaf..*next_leaf + leaves_in(own.data_type());
        *next_leaf = leaves.end;
        let origin = Origin::Stored { path, leaves };
        columns.push((field(name, own.data_type().clone()), origin));
    }
}

/// The types of the arrays that one of this type is made of.
pub(super) fn inner_types(data_type: &DataType) -> Vec<&DataType> {
    match data_type {
        DataType::Struct(fields) => fields.iter().map(|it| it.data_type()).collect(),
        DataType::Union(fields, _) => fields.iter().map(|(_, it)| it.data_type()).collect(),
        DataType::RunEndEncoded(ends, values) => vec![ends.data_type(), values.data_type()],
        DataType::List(item)
        | DataType::LargeList(item)
        | DataType::ListView(item)
        | DataType::LargeListView(item)
        | DataType::FixedSizeList(item, _)
        | DataType::Map(item, _) => vec![item.data_type()],
        _ => Vec::new(),
    }
}

fn leaves_in(data_type: &DataType) -> usize {
    let inner = inner_types(data_type).into_iter().map(leaves_in);
    inner.sum::<usize>().max(1)
}

/// One without a name is called `index`, as by pandas' `reset_index`.
fn take_index(name: &str, columns: &mut Vec<(Field, Origin)>) -> Option<(Field, Origin)> {
    let place = columns.iter().position(|(field, _)| field.name == name)?;
    let (mut field, origin) = columns.remove(place);
    if name.starts_with("__index_level_") {
        field.name = "index".into();
    }
    Some((field, origin))
}

/// One without a name only counts the rows, and is left out.
fn counted_index(level: &Value, rows: u64) -> Option<(Field, Origin)> {
    let start = level["start"].as_i64()?;
    let step = level["step"].as_i64().filter(|&step| step != 0)?;
    let span = level["stop"].as_i64()?.abs_diff(start);
    // Another program may have dropped rows, and kept pandas' notes.
    let fits = span.div_ceil(step.unsigned_abs()) == rows;
    let name = level["name"].as_str().filter(|_| fits)?;
    let origin = Origin::Counted(Counter { start, step });
    Some((field(name.into(), DataType::Int64), origin))
}

/// The array at the end of a `path` through structs. A cell is null if a struct around it is.
pub(super) fn descend(array: &ArrayRef, path: impl Iterator<Item = usize>) -> Result<ArrayRef> {
    let mut array = array.clone();
    for place in path {
        let inner = array.as_struct().column(place);
        array = match array.nulls() {
            Some(nulls) if *inner.data_type() != DataType::Null => {
                nullif(inner, &(!nulls.inner()).into()).map_err(failed)?
            }
            _ => inner.clone(),
        };
    }
    Ok(array)
}
