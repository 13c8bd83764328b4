//! An answer of the engine, beside the cells of its rows.

use skyproof_engine::Answer;
use skyproof_files::{File, Rows};

/// `files` are those whose rows the answer shows.
pub fn lines<'a>(answer: &'a Answer, files: &'a [Box<dyn File>]) -> skyproof_files::Answer<'a> {
    let sources = files.iter().zip(answer.sources());
    let rows = sources.map(|(file, source)| Rows {
        file: &**file,
        prefix: source.prefix,
        rows: Box::new(source.rows()),
        numbers: &source.numbers,
        nullable: &source.others,
    });
    skyproof_files::Answer {
        files: rows.collect(),
        computed: answer.computed(),
    }
}
