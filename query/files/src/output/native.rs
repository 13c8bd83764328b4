//! The cells of Arrow's own types as text and as JSON.

use std::fmt::Write;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::DataType;
use skyproof_table::Result;
use skyproof_text::is_command;

use super::failure::failure;
use super::types::retyped;
use crate::json_text;

/// With its values in place of a dictionary's keys, and its times in UTC.
pub(super) fn plain(array: &ArrayRef) -> Result<ArrayRef> {
    match array.data_type() {
        DataType::Dictionary(_, values) => {
            plain(&arrow_cast::cast(array, values).map_err(failure)?)
        }
        DataType::Timestamp(unit, Some(_)) => {
            retyped(array, DataType::Timestamp(*unit, Some("+00:00".into())))
        }
        _ => Ok(array.clone()),
    }
}

/// Of each cell of a [`plain`] array. Dates and durations are as in ISO 8601.
pub(super) fn texts(array: &ArrayRef) -> Result<Vec<Option<String>>> {
    let formatter = ArrayFormatter::try_new(array, &FormatOptions::new()).map_err(failure)?;
    let nulls = array.logical_nulls();
    let text = |row| {
        let is_valid = nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
        is_valid.then(|| formatter.value(row).to_string())
    };
    Ok((0..array.len()).map(text).collect())
}

/// Each cell as a value of JSON.
pub(super) fn json(array: &ArrayRef) -> Result<Vec<String>> {
    if let Some(text) = json_text::text_of(array) {
        return Ok(text.as_string::<i32>().iter().map(as_written).collect());
    }
    let array = &plain(array)?;
    let mut values = match array.data_type() {
        DataType::Struct(fields) => {
            let mut members = vec![Vec::new(); array.len()];
            for (field, column) in fields.iter().zip(array.as_struct().columns()) {
                let key = string(field.name());
                for (members, value) in members.iter_mut().zip(json(column)?) {
                    members.push(format!("{key}: {value}"));
                }
            }
            let object = |members: &Vec<String>| format!("{{{}}}", members.join(", "));
            members.iter().map(object).collect()
        }
        DataType::List(_) => lists(array, |row| array.as_list::<i32>().value(row))?,
        DataType::LargeList(_) => lists(array, |row| array.as_list::<i64>().value(row))?,
        DataType::FixedSizeList(..) => lists(array, |row| array.as_fixed_size_list().value(row))?,
        DataType::Map(..) => lists(array, |row| std::sync::Arc::new(array.as_map().value(row)))?,
        data_type => {
            let is_bare = data_type.is_numeric() || *data_type == DataType::Boolean;
            let value = |text: Option<String>| match text {
                Some(text) if !is_bare || text.ends_with("inf") => string(&text),
                Some(text) if text != "NaN" => text,
                _ => "null".into(),
            };
            Vec::from_iter(texts(array)?.into_iter().map(value))
        }
    };
    for row in (0..array.len()).filter(|&row| array.is_null(row)) {
        values[row] = "null".into();
    }
    Ok(values)
}

/// What is not strictly JSON, such as Python's `NaN`, becomes a string.
fn as_written(json: Option<&str>) -> String {
    match json {
        None => "null".into(),
        Some(json) if serde_json::from_str::<serde_json::Value>(json).is_ok() => tame(json.into()),
        Some(text) => string(text),
    }
}

fn lists(array: &ArrayRef, items: impl Fn(usize) -> ArrayRef) -> Result<Vec<String>> {
    let list = |row| Ok(format!("[{}]", json(&items(row))?.join(", ")));
    (0..array.len()).map(list).collect()
}

pub(super) fn string(text: &str) -> String {
    tame(serde_json::Value::from(text).to_string())
}

/// JSON itself lets some of the characters pass that command a terminal.
fn tame(json: String) -> String {
    if !json.contains(is_command) {
        return json;
    }
    let mut escaped = String::new();
    // Only between values can a tab stand bare.
    for char in json.chars().filter(|char| !matches!(char, '\t' | '\r')) {
        match is_command(char) {
            true => write!(escaped, "\\u{:04x}", char as u32).expect("a string takes any text"),
            false => escaped.push(char),
        }
    }
    escaped
}
