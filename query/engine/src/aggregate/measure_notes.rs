//! What measures lose as `f64`: that they are dates or times, their units, and the last digits of
//! large integers.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use skyproof_table::value::{Base, Scale};
use skyproof_table::{Kind, Notation, Number};

use crate::query::Function;

const KINDS: [(&str, Kind); 2] = [("date", Kind::Date), ("time", Kind::Time)];

/// With these, the running totals of a column are exact, and are printed as what they are.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct MeasureNotes {
    /// Of the measures that are no plain numbers.
    kinds: HashMap<usize, Kind>,
    notations: HashMap<usize, Notation>,
    /// The least and the greatest of the large integers, by measure and group.
    extremes: HashMap<(usize, u32), [i128; 2]>,
    /// The measures with an integer that `f64` cannot hold.
    rounded: BTreeSet<usize>,
    /// What rounding took from the sum, by measure and group. Version 1 of the index lacks it.
    losses: BTreeMap<(usize, u32), i128>,
}

impl MeasureNotes {
    pub(super) fn note_kind(&mut self, measure: usize, kind: Kind) {
        if matches!(kind, Kind::Date | Kind::Time) {
            self.kinds.insert(measure, kind);
        }
    }

    pub(super) fn note_notation(&mut self, measure: usize, notation: Notation) {
        self.notations.insert(measure, notation);
    }

    pub(super) fn notation(&self, measure: usize) -> Notation {
        let mut notation = self.notations.get(&measure).cloned().unwrap_or_default();
        if self.kind(measure) == Kind::Time {
            notation.scale = Some(Scale::Durations);
        }
        notation
    }

    pub(super) fn note_large(&mut self, measure: usize, group: u32, number: Number) {
        let Some(integer) = number.integer() else {
            return;
        };
        let [least, greatest] = self
            .extremes
            .entry((measure, group))
            .or_insert([integer; 2]);
        *least = integer.min(*least);
        *greatest = integer.max(*greatest);
        if number.remainder != 0 {
            self.rounded.insert(measure);
        }
    }

    pub(super) fn note_loss(&mut self, measure: usize, group: u32, remainder: i128) {
        if remainder != 0 {
            let loss = self.losses.entry((measure, group)).or_default();
            *loss = loss.saturating_add(remainder);
        }
    }

    pub(super) fn knows_losses(&self, measure: usize) -> bool {
        let mut own = self.losses.range((measure, 0)..=(measure, u32::MAX));
        own.next().is_some()
    }

    pub(super) fn lost(&self, measure: usize, group: u32) -> i128 {
        self.losses.get(&(measure, group)).copied().unwrap_or(0)
    }

    pub(super) fn kind(&self, measure: usize) -> Kind {
        self.kinds.get(&measure).copied().unwrap_or(Kind::Number)
    }

    /// Whether a measure has an integer that `f64` cannot hold.
    pub(super) fn is_rounded(&self, measure: usize) -> bool {
        self.rounded.contains(&measure)
    }

    /// The exact `min` or `max` of a measure in a whole group, given that of its floats.
    pub(super) fn extreme(
        &self,
        measure: usize,
        group: u32,
        function: Function,
        rounded: Number,
    ) -> Number {
        let end = usize::from(function == Function::MAX);
        let noted = self
            .extremes
            .get(&(measure, group))
            .map(|ends| Number::of_integer(ends[end]));
        // Rounding keeps order, so the extreme is a large integer just if it rounds as the noted
        // one.
        noted
            .filter(|noted| noted.value == rounded.value)
            .unwrap_or(rounded)
    }

    /// As an index stores them: lines of `date MEASURE`, `time MEASURE`,
    /// `large MEASURE GROUP LEAST GREATEST`, `lost MEASURE GROUP AMOUNT` and
    /// `written MEASURE PART`, where measures and groups count from 0, and a part is one of
    /// [`parts_of`].
    pub(super) fn text(&self) -> String {
        let mut lines = BTreeSet::new();
        for (name, kind) in KINDS {
            for (measure, _) in self.kinds.iter().filter(|(_, own)| **own == kind) {
                lines.insert(format!("{name} {measure}\n"));
            }
        }
        for ((measure, group), [least, greatest]) in &self.extremes {
            if self.rounded.contains(measure) {
                lines.insert(format!("large {measure} {group} {least} {greatest}\n"));
            }
        }
        for ((measure, group), loss) in &self.losses {
            lines.insert(format!("lost {measure} {group} {loss}\n"));
        }
        for (measure, notation) in &self.notations {
            for part in parts_of(notation) {
                lines.insert(format!("written {measure} {part}\n"));
            }
        }
        lines.into_iter().collect()
    }

    /// Undoes [`Self::text`].
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut notes = Self::default();
        for line in text.lines() {
            match Vec::from_iter(line.split(' '))[..] {
                ["large", measure, group, least, greatest] => {
                    for integer in [least, greatest] {
                        let number = Number::of_integer(integer.parse().ok()?);
                        notes.note_large(measure.parse().ok()?, group.parse().ok()?, number);
                    }
                }
                ["lost", measure, group, loss] => {
                    let place = (measure.parse().ok()?, group.parse().ok()?);
                    notes.losses.insert(place, loss.parse().ok()?);
                }
                ["written", measure, ref part @ ..] => {
                    let notation = notes.notations.entry(measure.parse().ok()?).or_default();
                    add_part(notation, part)?;
                }
                [name, measure] => {
                    let (_, kind) = KINDS.into_iter().find(|(known, _)| *known == name)?;
                    notes.note_kind(measure.parse().ok()?, kind);
                }
                _ => return None,
            }
        }
        Some(notes)
    }
}

fn parts_of(notation: &Notation) -> Vec<String> {
    let unit = match &notation.scale {
        Some(Scale::Written(unit)) => Some(format!("in {unit}")),
        Some(Scale::Converted { base, per }) => Some(format!("converted {} {per}", base.name())),
        _ => None,
    };
    let currency = notation.currency.as_ref();
    let parts = [
        unit,
        currency.map(|currency| format!("money {currency}")),
        notation.is_percentage.then(|| "percent".into()),
        notation.has_minutes.then(|| "minutes".into()),
    ];
    parts.into_iter().flatten().collect()
}

/// Undoes one of [`parts_of`], given as its words.
fn add_part(notation: &mut Notation, part: &[&str]) -> Option<()> {
    match part {
        ["percent"] => notation.is_percentage = true,
        ["minutes"] => notation.has_minutes = true,
        ["money", currency @ ..] => notation.currency = Some(currency.join(" ")),
        ["in", unit @ ..] => notation.scale = Some(Scale::Written(unit.join(" "))),
        ["converted", base, per @ ..] => {
            let base = Base::named(base)?;
            let per = per.join(" ");
            notation.scale = Some(Scale::Converted { base, per });
        }
        _ => return None,
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Version 1 of the index holds this text, so it must stay readable.
    #[test]
    fn what_is_stored_keeps_its_form() {
        let stored = "date 0\nlarge 1 2 -9007199254740993 18446744073709551615\ntime 3\n";
        let notes = MeasureNotes::parse(stored).unwrap();
        assert_eq!(
            [0, 1, 3].map(|measure| notes.kind(measure)),
            [Kind::Date, Kind::Number, Kind::Time]
        );
        assert_eq!(notes.text(), stored);
    }

    #[test]
    fn version_2_adds_how_measures_are_written() {
        let stored = "written 0 converted B /s\nwritten 1 in ms\nwritten 2 minutes\n\
                      written 3 money R$\nwritten 4 percent\n";
        let notes = MeasureNotes::parse(stored).unwrap();
        assert_eq!(notes.notation(1).scale, Some(Scale::Written("ms".into())));
        assert!(notes.notation(2).has_minutes && notes.notation(4).is_percentage);
        assert_eq!(notes.text(), stored);
    }
}
