//! Internal to skyproof: what the engine and the readers of files agree on.
//!
//! A [`Table`] hands out Arrow batches with the columns that it is asked for, and a [`Column`]
//! reads one of their arrays as values, text or kinds. [`Batches`] is the table of batches in
//! memory. [`value`] knows how a single number or date is spelled. An [`Error`] names its place and
//! its remedy, in [`Words`] that each front end completes in its own terms.
#![doc(hidden)]

mod batches;
mod builder;
mod column;
mod csv;
mod error;
mod names;
mod notation;
mod parts;
mod plain;
mod quantity;
mod shortest;
mod shown;
mod spool;
mod table;
mod typed;
pub mod value;
mod words;

pub use batches::Batches;
pub use builder::{ColumnBuilder, batch_of};
pub use column::Column;
pub use csv::write_cells;
pub use error::{Error, ErrorKind, Place, Result};
pub use names::{find_name, free_name, plain_name};
pub use notation::Notation;
pub use parts::Needs;
pub use quantity::{Mixing, Quantity};
pub use shown::shown;
pub use spool::{Spool, scratch_error};
pub use table::{Part, Resources, Scan, Table, Visit, Wanted};
pub use typed::convert;
pub use value::{Kind, Number};
pub use words::{Command, Setting, Wording, Words, setting};
