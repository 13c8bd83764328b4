//! Internal to skyproof: what its front ends share between the engine's answer and the files whose
//! rows it shows.
#![doc(hidden)]

mod columns;
mod labels;
mod lines;

pub use columns::{choice_columns, expected_header, is_bare_column, orders};
pub use labels::LabelColumns;
pub use lines::lines;
