//! The engine as a library: on Arrow batches, on files, in pieces and under a caller's control.

mod aggregates;
mod arrow;
mod choosing;
mod control;
mod cube;
mod groups;
mod joins;
mod pieces;
mod screening;
#[path = "../../../files/tests/files/support.rs"]
mod support;
mod syntax;

use std::io::Cursor;

use arrow_array::{ArrayRef, RecordBatch};
use skyproof_engine::{Answer, Note, Result};
use skyproof_files::File;

use support::{Flags, assert_error, config, is_message, strung};

fn table(text: &str) -> Box<dyn File> {
    let bytes = Cursor::new(text.to_owned());
    skyproof_files::from_reader("t.csv", bytes, &Default::default(), &Default::default()).unwrap()
}

fn batch<const N: usize>(columns: [(&str, ArrayRef); N]) -> RecordBatch {
    RecordBatch::try_from_iter(columns).unwrap()
}

#[track_caller]
fn rows(answer: Result<Answer>) -> Vec<u64> {
    answer.unwrap().rows().collect()
}

fn warnings(answer: &Answer) -> Vec<String> {
    let warning = |note: &Note| match note {
        Note::Warning(words) => Some(words.worded(&Flags)),
        _ => None,
    };
    answer.notes().iter().filter_map(warning).collect()
}
