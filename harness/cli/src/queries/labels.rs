//! The text that names an answer's points in a plot, from the input's cells or computed columns.

use std::collections::BTreeMap;

use skyproof_engine::{Answer, Result};
use skyproof_files::File;
use skyproof_scatter::split_list;
use skyproof_table::{Column, Needs, Number, Wanted, find_name};

pub(super) struct LabelColumns<'a> {
    answer: &'a Answer,
    files: &'a [Box<dyn File>],
    columns: Vec<(String, Origin)>,
}

#[derive(Clone, Copy)]
enum Origin {
    File { file: usize, column: usize },
    Computed(usize),
}

impl<'a> LabelColumns<'a> {
    /// `list` names columns of the answer. In a join, `l.` or `r.` is needed only to tell two apart.
    pub(super) fn find(list: &str, answer: &'a Answer, files: &'a [Box<dyn File>]) -> Result<Self> {
        let mut names = Vec::new();
        let mut bare_names = Vec::new();
        let mut origins = Vec::new();
        for (file, (table, source)) in files.iter().zip(answer.sources()).enumerate() {
            for (column, name) in table.columns().iter().enumerate() {
                names.push(format!("{}{name}", source.prefix));
                bare_names.push(name.clone());
                origins.push(Origin::File { file, column });
            }
        }
        for (column, field) in answer.computed().schema_ref().fields().iter().enumerate() {
            if !names.contains(field.name()) {
                names.push(field.name().clone());
                origins.push(Origin::Computed(column));
            }
        }
        let find = |name: String| {
            let place = find_name("column", &name, &names)
                .or_else(|unknown| find_name("column", &name, &bare_names).or(Err(unknown)))
                .map_err(|error| error.in_setting("label"))?;
            Ok((name, origins[place]))
        };
        // A column's own name may hold a comma.
        let columns = match find(list.into()) {
            Ok(column) => vec![column],
            Err(_) => split_list(list)
                .into_iter()
                .map(find)
                .collect::<Result<_>>()?,
        };
        Ok(Self {
            answer,
            files,
            columns,
        })
    }

    /// Among several cells, a number gets its column's name: `adam, lr=0.01, depth=3`.
    pub(super) fn texts(&self, lines: &[usize]) -> Result<Vec<String>> {
        let mut labels = vec![Vec::new(); lines.len()];
        for (name, origin) in &self.columns {
            let cells = match *origin {
                Origin::File { file, column } => self.fetched(file, column, lines)?,
                Origin::Computed(column) => self.computed(column, lines)?,
            };
            for (label, cell) in labels.iter_mut().zip(cells) {
                label.push(match cell.trim() {
                    _ if self.columns.len() == 1 => cell,
                    "" => format!("no {name}"),
                    cell if Number::of_text(cell).is_some() => format!("{name}={cell}"),
                    cell => cell.into(),
                });
            }
        }
        Ok(labels.iter().map(|cells| cells.join(", ")).collect())
    }

    fn fetched(&self, file: usize, column: usize, lines: &[usize]) -> Result<Vec<String>> {
        let mut row_of_line = BTreeMap::from_iter(lines.iter().map(|&line| (line, 0)));
        for (line, row) in self.answer.sources()[file].rows().enumerate() {
            row_of_line.entry(line).and_modify(|own| *own = row);
        }
        // A row of a join may stand in many lines, and in any order.
        let mut rows = Vec::from_iter(row_of_line.values().copied());
        rows.sort_unstable();
        rows.dedup();
        let needs = Needs::TEXT;
        let batch = self.files[file].fetch(&rows, &[Wanted { column, needs }])?;
        let cells = Column::read(batch.column(0), needs)?;
        let place = |line| rows.partition_point(|row| *row < row_of_line[line]);
        Ok(lines
            .iter()
            .map(|line| cells.spelling(place(line)).into())
            .collect())
    }

    fn computed(&self, column: usize, lines: &[usize]) -> Result<Vec<String>> {
        let array = self.answer.computed().column(column);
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
    skyproof_table::Kind::Number.text(rounded)
}
