//! A condition on the rows of an index, which have the text of their group and their measures.

use std::borrow::Cow;

use skyproof_core::{Batch, Env};
use skyproof_moolap::{Extent, Index, Labels, key_runs};
use skyproof_table::value::Value;
use skyproof_table::{
    Command, Error, Kind, Needs, Notation, Number, Result, Words, find_name, setting, shown, words,
};

use super::measure_notes::MeasureNotes;
use crate::query::{Condition, Order};
use crate::reading::{Cells, Filter, Scope, Slot};

pub(super) struct IndexFilter<'a> {
    filter: Filter,
    labels: &'a Labels,
    /// By measure.
    kinds: Vec<Kind>,
}

impl<'a> IndexFilter<'a> {
    pub(super) fn new(
        condition: &Condition,
        labels: &'a Labels,
        notes: &MeasureNotes,
    ) -> Result<Self> {
        let measures = 0..labels.measures.len();
        Ok(Self {
            filter: Filter::new(&condition.parts, &mut IndexScope { labels, notes })?,
            labels,
            kinds: measures.map(|measure| notes.kind(measure)).collect(),
        })
    }

    /// As [`Index::scan`], for the rows that pass.
    pub(super) fn scan(
        &self,
        index: &Index,
        groups: &[Extent],
        env: &Env,
        mut visit: impl FnMut(Batch<'_>) -> Result<()>,
    ) -> Result<()> {
        if self.filter.is_empty() {
            return index.scan(groups, env, visit);
        }
        let mut keys = Vec::new();
        let mut values = Vec::new();
        index.scan(groups, env, |batch| {
            keys.clear();
            values.clear();
            for (place, rows) in key_runs(batch.keys) {
                let cells = self.labels.key_of(groups[place].group).iter();
                let key = Vec::from_iter(cells.map(|text| KeyCell::of(text)));
                for measures in rows.map(|row| batch.values_of(row)) {
                    let row = IndexRow {
                        labels: self.labels,
                        key: &key,
                        measures,
                        kinds: &self.kinds,
                    };
                    if self.filter.accepts(&row)? {
                        keys.push(place as u32);
                        values.extend_from_slice(measures);
                    }
                }
            }
            visit(Batch::new(batch.first, keys.len(), &keys, &values))
        })
    }
}

/// For a measure whose integers an index holds only as floats.
pub(super) fn needs_the_table(measure: &str) -> Error {
    let problem = format!(
        "`{measure}` has integers beyond 2^53, which this index does not keep exactly enough for that"
    );
    Error::query(problem).with_remedy("ask the table")
}

/// The slots are the grouping columns, and then the measures.
struct IndexScope<'a> {
    labels: &'a Labels,
    notes: &'a MeasureNotes,
}

impl Scope for IndexScope<'_> {
    fn slot(&mut self, name: &str, _: Needs) -> Result<Slot> {
        let Labels { by, measures, .. } = self.labels;
        let measure = find_name("column", name, measures);
        if measure
            .as_ref()
            .is_ok_and(|&measure| self.notes.is_rounded(measure))
        {
            return Err(needs_the_table(name));
        }
        let measure = measure.map(|at| by.len() + at);
        measure
            .or_else(|_| find_name("column", name, by))
            .map_err(|_| {
                let names = [&by[..], measures].concat().join(", ");
                Error::query(format!(
                    "an index holds only {names}, so `{name}` needs the table"
                ))
            })
    }

    fn order(&self, _: Slot) -> Option<Order> {
        None
    }

    fn kind(&self, slot: Slot) -> Result<Kind> {
        let measure = slot.checked_sub(self.labels.by.len());
        Ok(measure.map_or(Kind::Number, |measure| self.notes.kind(measure)))
    }

    fn notation(&self, slot: Slot) -> Result<Notation> {
        let measure = slot.checked_sub(self.labels.by.len());
        Ok(measure
            .map(|measure| self.notes.notation(measure))
            .unwrap_or_default())
    }

    fn literal(&self, text: &str, beside: Option<Slot>) -> Result<Option<(Number, Kind)>> {
        let notation = beside.map(|slot| self.notation(slot)).transpose()?;
        notation.unwrap_or_default().literal(text)
    }

    fn keeps_text(&self, slot: Slot) -> bool {
        slot < self.labels.by.len()
    }
}

struct KeyCell<'a> {
    text: Cow<'a, str>,
    value: Value<'a>,
}

impl<'a> KeyCell<'a> {
    fn of(text: &'a [u8]) -> Self {
        Self {
            text: String::from_utf8_lossy(text),
            value: Value::of(text),
        }
    }
}

struct IndexRow<'a> {
    labels: &'a Labels,
    key: &'a [KeyCell<'a>],
    measures: &'a [f64],
    kinds: &'a [Kind],
}

impl Cells for IndexRow<'_> {
    fn text(&self, slot: Slot) -> Option<Cow<'_, str>> {
        let text = match slot.checked_sub(self.key.len()) {
            Some(measure) => self.kind(slot).text(self.measures[measure].into()).into(),
            None => Cow::Borrowed(&*self.key[slot].text),
        };
        Some(text).filter(|text| !text.is_empty())
    }

    fn kind(&self, slot: Slot) -> Kind {
        match slot.checked_sub(self.key.len()) {
            Some(measure) if self.measures[measure].is_nan() => Kind::Missing,
            Some(measure) => self.kinds[measure],
            None => self.key[slot].value.kind(),
        }
    }

    fn number(&self, slot: Slot) -> Result<Number> {
        let Some(KeyCell { value, .. }) = self.key.get(slot) else {
            return Ok(self.measures[slot - self.key.len()].into());
        };
        if value.has_two_readings() {
            let error = self.error(
                slot,
                "has two readings, and an index keeps only its text".into(),
            );
            return Err(error.with_remedy(words![
                "give ",
                setting("where"),
                " to ",
                Command("index")
            ]));
        }
        value
            .evident()
            .ok_or_else(|| self.error(slot, "is not a number".into()))
    }

    fn error(&self, slot: Slot, problem: Words) -> Error {
        let mut names = self.labels.by.iter().chain(&self.labels.measures);
        let name = shown(names.nth(slot).expect("each slot has a name"));
        let cell = shown(self.text(slot).unwrap_or_default().as_bytes());
        Error::data(words![format!("column `{name}`: `{cell}` "), problem]).in_setting("where")
    }
}
