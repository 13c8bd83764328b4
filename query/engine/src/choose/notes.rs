//! What a user should know of a choice.

use skyproof_table::{setting, words};

use super::chosen::Chosen;
use crate::note::Note;
use crate::query::Query;

pub(super) fn of(query: &Query, chosen: &Chosen) -> Vec<Note> {
    let choice = &query.choice;
    let count = chosen.count();
    if count == 0 && choice.why.is_none() && !query.condition.is_empty() {
        let hint = "; text compares exactly, in its letter case too";
        return vec![Note::Warning(words![
            "nothing passes ",
            setting("where"),
            hint
        ])];
    }
    let mut notes = Vec::new();
    if let Some(top) = choice.top.filter(|top| count < top.get() as u64) {
        let lack = format!(" asks for {top}, but there are only {count} to choose from");
        notes.push(Note::Warning(words![setting("top"), lack]));
    }
    let dominated = chosen.iter().filter(|&(_, level)| level > 1).count();
    if dominated > 0 && choice.mark {
        let fact = format!("below the skyline: {dominated} of those that are marked");
        notes.push(Note::Remark(fact.into()));
    } else if dominated > 0 && choice.levels.is_none() {
        let fact = format!("below the skyline: {dominated} of these; ");
        notes.push(Note::Remark(words![
            fact,
            setting("levels").to("all"),
            " adds the level of each"
        ]));
    }
    notes
}
