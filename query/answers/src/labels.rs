//! The text that names an answer's points in a plot, from the input's cells or computed columns.

use std::collections::BTreeMap;

use skyproof_engine::arrow_array::ArrayRef;
use skyproof_engine::{Answer, Result, Source};
use skyproof_files::{File, Header};
use skyproof_table::{Column, Kind, Needs, Number, Wanted};

/// All columns that a label can be made of.
pub struct LabelColumns<'a> {
    pub header: Header,
    origins: Vec<Origin<'a>>,
}

enum Origin<'a> {
    File(&'a dyn File, &'a Source, usize),
    Computed(&'a ArrayRef),
}

impl<'a> LabelColumns<'a> {
    pub fn of(
        answer: &'a Answer,
        files: &'a [Box<dyn File>],
        extra: &'a [(String, ArrayRef)],
    ) -> Self {
        let mut header = Header::default();
        let mut origins = Vec::new();
        for (file, source) in files.iter().zip(answer.sources()) {
            header.add(source.prefix, file.columns());
            let columns = 0..file.columns().len();
            origins.extend(columns.map(|column| Origin::File(&**file, source, column)));
        }
        let computed = answer.computed();
        let names = computed.schema_ref().fields().iter().map(|it| it.name());
        let extra = extra.iter().map(|(name, array)| (name, array));
        for (name, array) in names.zip(computed.columns()).chain(extra) {
            if !header.names().contains(name) {
                header.add("", std::slice::from_ref(name));
                origins.push(Origin::Computed(array));
            }
        }
        Self { header, origins }
    }

    /// Each of `columns` is a name and a place in the header. Among several cells, a number gets
    /// its column's name: `adam, lr=0.01, depth=3`.
    pub fn texts<'c>(
        &self,
        columns: impl ExactSizeIterator<Item = (&'c String, &'c usize)>,
        lines: &[usize],
    ) -> Result<Vec<String>> {
        let is_alone = columns.len() == 1;
        let mut labels = vec![Vec::new(); lines.len()];
        for (name, &place) in columns {
            let cells = match self.origins[place] {
                Origin::File(file, source, column) => fetched(file, source, column, lines)?,
                Origin::Computed(array) => computed(array, lines)?,
            };
            for (label, cell) in labels.iter_mut().zip(cells) {
                label.push(match cell.trim() {
                    _ if is_alone => cell,
                    "" => format!("no {name}"),
                    cell if Number::of_text(cell).is_some() => format!("{name}={cell}"),
                    cell => cell.into(),
                });
            }
        }
        Ok(labels.iter().map(|cells| cells.join(", ")).collect())
    }
}

fn fetched(
    file: &dyn File,
    source: &Source,
    column: usize,
    lines: &[usize],
) -> Result<Vec<String>> {
    let mut row_of_line = BTreeMap::from_iter(lines.iter().map(|&line| (line, 0)));
    for (line, row) in source.rows().enumerate() {
        row_of_line.entry(line).and_modify(|own| *own = row);
    }
    // A row of a join may stand in many lines, and in any order.
    let mut rows = Vec::from_iter(row_of_line.values().copied());
    rows.sort_unstable();
    rows.dedup();
    let needs = Needs::TEXT;
    let batch = file.fetch(&rows, &[Wanted { column, needs }])?;
    let cells = Column::read(batch.column(0), needs)?;
    let place = |line| rows.partition_point(|row| *row < row_of_line[line]);
    Ok(lines
        .iter()
        .map(|line| cells.spelling(place(line)).into())
        .collect())
}

fn computed(array: &ArrayRef, lines: &[usize]) -> Result<Vec<String>> {
    let is_numeric = array.data_type().is_numeric();
    let needs = if is_numeric {
        Needs::VALUES
    } else {
        Needs::TEXT
    };
    let cells = Column::read(array, needs)?;
    let text = |&line: &usize| match cells.has().text {
        true => cells.spelling(line).into(),
        false => cells.number(line).map_or(String::new(), short),
    };
    Ok(lines.iter().map(text).collect())
}

/// A whole number keeps all its digits, and any other at least four.
fn short(number: Number) -> String {
    let digits = |count: usize| format!("{:.*e}", count - 1, number.value).parse();
    let rounded = match number.value {
        value if value.is_nan() => return String::new(),
        value if value.fract() == 0.0 => number,
        value if value.abs() >= 1000.0 => value.round().into(),
        _ => digits(4).map_or(number, |value: f64| value.into()),
    };
    Kind::Number.text(rounded)
}
