//! Scans of a column that answer the questions of [`super::conventions`].

use skyproof_table::value::{Amount, Scale, Unit, Units, Value, is_dash, narrowed, trimmed};
use skyproof_table::{Kind, Notation, Quantity, Result, Words, shown, words};

use super::contents::Contents;
use super::conventions::{Convention, Finding, Findings, ask, finding};
use super::layout::HEAD_BYTES;
use super::records::Record;
use super::sample::{Pairs, Sample};
use crate::source::Position;

/// The text that counts as a table's first rows.
pub(super) const SAMPLE_BYTES: u64 = HEAD_BYTES / 8;
/// A column that starts with more zeros than these holds numbers.
const MOST_LEADING_ZEROS: usize = 100;

/// A column of a table.
#[derive(Clone, Copy)]
pub(super) struct Survey<'a> {
    pub contents: &'a Contents,
    pub column: usize,
}

impl<'a> Survey<'a> {
    pub(super) fn convention(self) -> &'a Convention {
        &self.contents.conventions[self.column]
    }

    pub(super) fn findings(self) -> &'a Findings {
        self.convention().findings()
    }

    /// As messages show it.
    pub(super) fn name(self) -> String {
        shown(&self.contents.layout.columns[self.column]).to_string()
    }

    /// `cell` is trimmed and narrowed.
    pub(super) fn value_of(self, cell: &[u8]) -> Value<'_> {
        self.value_by(cell, || self.sample())
    }

    fn value_by(self, cell: &[u8], sample: impl FnOnce() -> &'a Sample) -> Value<'_> {
        if self.contents.options.calls_missing(cell) {
            return Value::Missing;
        }
        let value = Value::of(cell);
        if !matches!(value, Value::Text) {
            return value;
        }
        let sample = sample();
        if sample.holds_values() && !(sample.is_like_accounts && is_dash(cell)) {
            Value::of_word(cell)
        } else {
            Value::Text
        }
    }

    pub(super) fn sample(self) -> &'a Sample {
        match self.findings().sample.get() {
            Some(sample) => sample,
            // The stream is held first, as in a scan, or the two could wait for each other.
            None => self.sample_from(&self.contents.text.oldest()),
        }
    }

    fn sample_from(self, oldest: &Position) -> &'a Sample {
        self.findings().sample.get_or_init(|| {
            let mut sample = Sample::default();
            let top = self.top(oldest);
            let mut records = self.contents.records_from(top);
            // A faulty row is reported when the table is read.
            while let Ok(true) = self.contents.next_row(&mut records) {
                let record = records.current();
                let cell = trimmed(record.cell(self.column));
                if !cell.is_empty() && !self.contents.options.calls_missing(cell) {
                    sample.add(&narrowed(cell));
                }
                if record.position.offset - top.offset > SAMPLE_BYTES && sample.tells() {
                    break;
                }
            }
            sample.finished()
        })
    }

    /// That of the first cell that is not missing, or of the cells that have been read as numbers.
    pub(super) fn kind(self) -> Result<Kind> {
        // A stream may have forgotten that cell by now.
        if let Some(Ok(Some(Finding {
            value: (kind, _), ..
        }))) = self.findings().kind.get()
        {
            return Ok(*kind);
        }
        let first = self.first(|value| match value {
            Value::Missing | Value::Infinite(_) => None,
            value => Some((value.kind(), value.may_be_word(), value.has_named_unit())),
        })?;
        let Some((kind, may_be_word, has_unit)) = first.map(|first| first.value) else {
            return Ok(Kind::Missing);
        };
        Ok(match kind {
            _ if may_be_word && self.has_text()? => Kind::Text,
            _ if has_unit => self.scale()?.map_or(Kind::Text, Scale::kind),
            kind => kind,
        })
    }

    /// The kind that its values must have, with whether they name a zone. Zero goes with any.
    pub(super) fn leading_kind(self) -> Result<Option<&'a Finding<(Kind, bool)>>> {
        ask(&self.findings().kind, || {
            let mut zeros = 0;
            let first = self.first(|value| match value {
                Value::Amount(amount) if amount.is_zero() && zeros < MOST_LEADING_ZEROS => {
                    zeros += usize::from(amount.unit == Unit::None);
                    value
                        .has_named_unit()
                        .then_some((Kind::Number, false, true))
                }
                Value::Amount(_) => Some((Kind::Number, false, value.has_named_unit())),
                Value::Moment(moment) => Some((value.kind(), moment.zone.is_some(), false)),
                _ => None,
            })?;
            let Some(Finding { value, ground }) = first else {
                return Ok(None);
            };
            let (kind, has_zone, has_unit) = value;
            let scale = if has_unit { self.scale()? } else { None };
            Ok(finding((scale.map_or(kind, Scale::kind), has_zone), ground))
        })
    }

    pub(super) fn has_text(self) -> Result<bool> {
        let first = self.first(|value| matches!(value, Value::Text).then_some(()))?;
        Ok(first.is_some())
    }

    pub(super) fn quantity(self) -> Result<Option<Quantity>> {
        let mut quantity = None;
        self.first(|value| Quantity::refine(&mut quantity, &value).then_some(()))?;
        Ok(quantity)
    }

    pub(super) fn notation(self) -> Result<Notation> {
        let first = self.first(|value| Notation::of(&value))?;
        let mut notation = first.map(|first| first.value).unwrap_or_default();
        notation.scale = self.scale_for_literal()?;
        notation.has_minutes = self.sample().pairs() == Pairs::Minutes;
        if self.contents.options.mixed_units {
            notation.currency = None;
        }
        Ok(notation)
    }

    /// What its numbers count, if its units convert.
    pub(super) fn scale(self) -> Result<Option<&'a Scale>> {
        Ok(self.units()?.and_then(|found| found.value.as_ref()))
    }

    /// A column of times has no unit of its own, but `90 s` can be compared with it.
    pub(super) fn scale_for_literal(self) -> Result<Option<Scale>> {
        Ok(match self.sample() {
            sample if sample.has_units => self.scale()?.cloned(),
            sample if sample.has_times => Some(Scale::Durations),
            _ => None,
        })
    }

    /// The scale, with cells of different units for its ground.
    pub(super) fn units(self) -> Result<Option<&'a Finding<Option<Scale>>>> {
        ask(&self.findings().scale, || {
            let mut units = Units::default();
            let mut grounds = Vec::new();
            self.scan(|value, record| {
                if !units.add(&value) {
                    return None;
                }
                grounds.push(self.ground(record));
                units.clash().then_some(())
            })?;
            let last = grounds.pop().unwrap_or_default();
            let ground = format!("{} and {last}", grounds.join(", "));
            Ok(finding(units.scale(), ground))
        })
    }

    pub(super) fn warn(self, warning: impl Into<Words>) {
        let place = format!("{}, column `{}`: ", self.contents.text.name, self.name());
        self.contents.warn(words![place, warning]);
    }

    pub(super) fn first_amount<T>(
        self,
        of: impl Fn(&Amount<'_>) -> Option<T>,
    ) -> Result<Option<Finding<T>>> {
        self.first(|value| {
            if let Value::Amount(amount) = &value {
                of(amount)
            } else {
                None
            }
        })
    }

    pub(super) fn first<T>(
        self,
        mut of: impl FnMut(Value<'_>) -> Option<T>,
    ) -> Result<Option<Finding<T>>> {
        self.scan(|value, _| of(value))
    }

    /// Visits the cells from the top until one gives a finding.
    pub(super) fn scan<T>(
        self,
        mut of: impl FnMut(Value<'_>, &Record<'_>) -> Option<T>,
    ) -> Result<Option<Finding<T>>> {
        let oldest = self.contents.text.oldest();
        let mut records = self.contents.records_from(self.top(&oldest));
        while self.contents.next_row(&mut records)? {
            let record = records.current();
            let cell = narrowed(trimmed(record.cell(self.column)));
            let value = self.value_by(&cell, || self.sample_from(&oldest));
            if let Some(value) = of(value, &record) {
                return Ok(finding(value, self.ground(&record)));
            }
        }
        Ok(None)
    }

    /// Of a stream whose rows are not kept, the top is the oldest row that is remembered.
    fn top(self, oldest: &Position) -> Position {
        let first = self.contents.layout.first_row;
        if oldest.offset > first.offset {
            *oldest
        } else {
            first
        }
    }

    fn ground(self, record: &Record<'_>) -> String {
        let line = record.line_of(self.column, self.contents.layout.syntax);
        let cell = shown(record.cell(self.column));
        format!("`{cell}` {} {line}", self.contents.counts)
    }
}
