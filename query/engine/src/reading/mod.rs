//! From a table's batches to the cells that a query uses.
//!
//! A [`Reader`] asks the table for the columns that the query names, and hands out the [`Row`]s
//! that pass the condition. [`MissingValues`] decides what becomes of a missing cell, and [`Keys`]
//! gives groups their codes. Every kind of query reads through these.

mod filter;
mod keys;
mod missing;
mod operand;
mod reader;
mod rows;
mod scope;
mod units;

pub(crate) use filter::Filter;
pub(crate) use keys::{KeyList, Keys, key_text, too_many_groups};
pub(crate) use missing::MissingValues;
pub(crate) use operand::Operand;
pub(crate) use reader::{Reader, Scanned};
pub(crate) use rows::{Cells, Row, Rows, Slot};
pub(crate) use scope::Scope;
pub(crate) use units::{check_bare_number, check_units};
