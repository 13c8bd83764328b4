//! What belongs to a header: the rows of units or statistics below its names, and whether a row of
//! numbers is one at all.

use skyproof_table::{Error, Result, setting, words};

use super::head::Shape;

/// Below the names.
const MOST_FURTHER_ROWS: usize = 3;
/// What stands below a name, beside anything in brackets.
const UNITS: &str = "% $ € £ °c °f ° k s ms us µs ns sec secs seconds min minutes h hours d days years \
    m mm cm km in ft mi g mg kg t lb l ml b kb mb gb tb kib mib gib bytes hz khz mhz ghz v mv a ma \
    w kw mw kwh j kj n pa kpa mpa bar psi rpm db deg usd eur gbp chf jpy pcs points stars percent \
    m2 m3 m² m³ mph mpg hp mean std sum max median count avg var sem size first last \
    varchar boolean int8 int16 int32 int64 int128 float double date timestamp";
/// What stands in the first column of a row of units.
const UNIT_KEYS: [&str; 6] = ["unit", "units", "einheit", "unité", "unidad", "uom"];
/// These stand for a missing number, so their row is data.
const GAPS: [&str; 6] = ["n/a", "n.a.", "none", "-", "--", "?"];
const YEARS: std::ops::RangeInclusive<u64> = 1900..=2100;

fn is_unit(cell: &str) -> bool {
    let is_known = |part: &str| UNITS.split(' ').any(|unit| unit == part.trim());
    let is_bracketed = cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    is_bracketed
        || cell.starts_with("decimal(")
        || cell.split('/').all(is_known)
        || cell.split_once('/').is_some_and(|(_, per)| is_known(per))
}

/// For each column, whether most of its filled cells are numbers, dates or times.
pub(super) fn columns_of_values(rows: &[&Shape], columns: usize) -> Vec<bool> {
    let has_values = |column| {
        let values = rows.iter().filter(|row| row.has_value(column)).count();
        let texts = rows.iter().filter(|row| row.has_text(column)).count();
        values > 0 && values >= texts
    };
    (0..columns).map(has_values).collect()
}

/// How many of the first `rows` go on with the header, whose columns have these `names`.
pub(super) fn further_rows(names: &[String], rows: &[&Shape]) -> usize {
    let columns = 0..names.len();
    let is_wordy = |row: &&&Shape| !columns.clone().any(|column| row.has_value(column));
    let wordy = rows
        .iter()
        .take(MOST_FURTHER_ROWS)
        .take_while(is_wordy)
        .count();
    let has_values = columns_of_values(&rows[wordy..], names.len());
    let is_further = |&(at, row): &(usize, &&Shape)| {
        let cell = |column| row.cell(column).to_lowercase();
        let is_filled = |&column: &usize| row.has_text(column) && !GAPS.contains(&&*cell(column));
        let (over_values, over_text): (Vec<_>, Vec<_>) = columns
            .clone()
            .filter(is_filled)
            .partition(|&column| has_values[column]);
        // A row of data would have a name or a key.
        let lacks_key =
            over_text.is_empty() && has_values.contains(&false) && over_values.len() > 1;
        let has_units = over_values.iter().all(|&column| is_unit(&cell(column)));
        // Beside a key, the `M` of a shirt is no unit.
        let is_keyed = over_text.iter().any(|&column| {
            let key = cell(column);
            !is_unit(&key) && !UNIT_KEYS.contains(&&*key) && key != names[column].to_lowercase()
        });
        let is_plain_unit = |&column: &usize| {
            let unit = cell(column);
            let is_letter = unit.len() == 1 && unit.starts_with(char::is_alphabetic);
            unit.starts_with(['(', '[']) || (over_values.len() > 1 && !is_letter)
        };
        let has_units = has_units && (!is_keyed || over_values.iter().any(is_plain_unit));
        let is_keyless_unit = over_text.is_empty() && !has_values[0] && row.cell(0).is_empty();
        // pandas gives the names of its index a row of their own.
        let names_index = at > 0 && over_text.iter().all(|&column| names[column].is_empty());
        match over_values.is_empty() {
            true => names_index && !over_text.is_empty(),
            false => has_units || lacks_key || is_keyless_unit,
        }
    };
    rows[..wordy]
        .iter()
        .enumerate()
        .take_while(is_further)
        .count()
}

/// Gives a column without a name the one below it, and tells columns of one name apart by what is
/// below them, as in `loss mean` and `loss std`.
pub(super) fn complete(names: &mut [String], further: &[&Shape]) {
    for row in further {
        let mut counts = std::collections::HashMap::<String, usize>::new();
        for name in names.iter() {
            *counts.entry(name.clone()).or_default() += 1;
        }
        for (column, name) in names.iter_mut().enumerate() {
            if name.is_empty() || counts[name] > 1 {
                *name = format!("{name} {}", row.cell(column)).trim().into();
            }
        }
    }
}

/// Whether the `first` row is data: the query counts columns, and that row has values in them.
pub(super) fn is_absent(first: &Shape, rows: &[&Shape], wanted: &[String]) -> Result<bool> {
    let as_column = |name: &String| {
        name.parse()
            .ok()
            .filter(|number| (1..=first.used).contains(number))
    };
    let counted = Vec::from_iter(wanted.iter().filter_map(as_column));
    let is_named = |name: &String| first.names(name);
    let has_measure = |number: &usize| first.has_measure(number - 1);
    if counted.iter().any(has_measure) && !wanted.iter().any(is_named) {
        return Ok(true);
    }
    let names_another = wanted
        .iter()
        .any(|name| as_column(name).is_none() && is_named(name));
    if names_another
        || !counted
            .iter()
            .any(|number: &usize| first.has_value(number - 1))
    {
        return Ok(false);
    }
    let with_values = Vec::from_iter((0..first.used).filter(|&column| first.has_value(column)));
    let whole = with_values
        .iter()
        .map(|&column| first.cell(column).parse::<u64>().ok());
    let Some(numbers) = whole.collect::<Option<Vec<_>>>() else {
        return Ok(true);
    };
    let counts_up =
        numbers[0] <= 1 && numbers.is_sorted_by(|one, next| next.checked_sub(*one) == Some(1));
    let is_all_named = wanted
        .iter()
        .filter(|name| as_column(name).is_some())
        .all(is_named);
    if !(counts_up && is_all_named) {
        let is_mixed_header = is_all_named && with_values.len() < first.used;
        return Ok(!is_mixed_header && !numbers.iter().all(|number| YEARS.contains(number)));
    }
    // The row numbers the columns, unless it could as well be one of the rows.
    let is_whole =
        |row: &&Shape| (0..first.used).all(|column| row.cell(column).parse::<i64>().is_ok());
    if with_values.len() < first.used || !rows.iter().all(is_whole) {
        return Ok(false);
    }
    let line = first.position.line;
    let remedy = words![
        "give ",
        setting("header_line").to(line),
        " or ",
        setting("no_header")
    ];
    Err(Error::data(format!(
        "line {line} may be a header that numbers the columns, or data"
    ))
    .with_remedy(remedy))
}
