//! What the commands that query users' tables share. They only parse flags, call the engine and
//! print.
//!
//! `flags` makes a query of the flags, `running` makes an engine of them and lends it threads, and
//! `reading` has the flags for files. `delivery` writes the answer, `plot` its picture, and
//! `terminal` all else.

mod delivery;
mod flags;
mod plot;
mod reading;
mod running;
mod terminal;

pub(crate) use delivery::write_stats;
pub(crate) use flags::{AnswerFlags, NoAnswerFlags, OfFlag, WhereFlag};
pub(crate) use reading::{ReadFlags, TableFiles};
pub(crate) use running::{EngineFlags, MemoryFlags, engine, run_engine};
pub(crate) use skyproof_answers::{choice_columns, expected_header, is_bare_column};
pub(crate) use terminal::worded;
