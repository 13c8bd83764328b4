//! Internal to skyproof: the one reader of users' tables and queries.
//!
//! A [`Table`] streams [`Row`]s in constant memory. From a row, [`Measures`] takes numbers, [`Keys`] takes a group's
//! code, and [`KeptRows`] remembers the text for the answer. [`SkylineInput`] puts these together for a skyline query,
//! and [`JoinInput`] for a join.
//!
//! All that depends on how a file was saved is in these modules: `source` (containers and encodings), `records`
//! (separators, quotes and lines), `layout` (the separator and the header), `cell` (the spelling of one value) and
//! `conventions` (what a column's other cells say of it). `blocks` reads on several threads.
#![doc(hidden)]

mod aggregates;
mod blocks;
mod cell;
mod condition;
mod contents;
mod conventions;
mod cursor;
mod facts;
mod gather;
mod join;
mod kept;
mod keys;
mod layout;
mod literals;
mod measure_notes;
mod measures;
mod options;
mod order;
mod pairs;
mod points;
mod query;
mod ranks;
mod records;
mod row;
mod row_set;
mod signs;
mod similar;
mod skyline;
mod source;
mod spelling;
mod spool;
mod table;
mod write;

pub use aggregates::aggregate_query;
pub use cell::{Kind, Number};
pub use condition::{Condition, GroupFilter};
pub use conventions::CellParser;
pub use cursor::RowFilter;
pub use facts::FactReader;
pub use join::JoinInput;
pub use kept::KeptRows;
pub use keys::Keys;
pub use literals::Literals;
pub use measure_notes::MeasureNotes;
pub use measures::{Measures, Nulls};
pub use options::{ReadOption, ReadOptions};
pub use order::{Order, apply_orders};
pub use pairs::{PairFilter, Pairs, join_column};
pub use points::{exact_points, keep_distinct, points, subset};
pub use query::{Goal, Term, parse_columns, parse_join_keys, parse_terms};
pub use ranks::Ranking;
pub use row::Row;
pub use row_set::RowSet;
pub use similar::{SimilarInput, Target, parse_targets, parse_values};
pub use skyline::SkylineInput;
pub use spelling::Spelling;
pub use table::{Table, find_name};
pub use write::{NumberText, write_cells};
