//! Skyline queries on Arrow batches.
//!
//! A [`Query`] is plain data. An [`Engine`] runs it on a [`Table`], such as [`Batches`], and gives
//! an [`Answer`]: the numbers of the chosen rows, and the columns that it computed for them.
//!
//! ```
//! # use skyproof_engine as engine;
//! use std::sync::Arc;
//!
//! use engine::arrow_array::{ArrayRef, Float64Array, RecordBatch, StringArray};
//! use engine::{Batches, Engine, Query};
//!
//! let city = StringArray::from(vec!["Oslo", "Oslo", "Oslo", "Lima"]);
//! let price = Float64Array::from(vec![80.0, 120.0, 130.0, 150.0]);
//! let rating = Float64Array::from(vec![4.0, 7.0, 6.0, 5.0]);
//! let hotels = Batches::from(RecordBatch::try_from_iter([
//!     ("city", Arc::new(city) as ArrayRef),
//!     ("price", Arc::new(price)),
//!     ("rating", Arc::new(rating)),
//! ])?);
//!
//! let query = Query::of("price min, rating max, city diff")?;
//! let answer = Engine::new().skyline(&hotels, &query)?;
//! assert_eq!(Vec::from_iter(answer.rows()), [0, 1, 3]);
//!
//! let query = Query::of("avg(price) min, avg(rating) max")?.by("city")?;
//! let answer = Engine::new().aggregate(&hotels, &query)?;
//! assert_eq!(answer.computed().num_rows(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For a table that comes in pieces, a [`Skyline`] takes batches one by one, and merges with the
//! states of other threads. A [`Control`] cancels a query and shows its progress.

mod aggregate;
mod algorithms;
mod answer;
mod choose;
mod control;
mod cube;
mod engine;
mod exact;
mod floats;
mod join;
mod matrix;
mod note;
mod picture;
mod points;
mod query;
mod reading;
mod row_numbers;
mod row_set;
mod run;
mod similar;
mod skyline;
mod spelling;

pub use answer::{Answer, Stats};
pub use control::{Control, Progress, Stage};
pub use engine::Engine;
pub use note::{Note, Plan};
pub use query::{Choice, Nulls, Pick, Query, Why};
pub use skyline::Skyline;
#[doc(inline)]
pub use skyproof_table::{
    Batches, Error, ErrorKind, Place, Result, Setting, Table, Wording, Words,
};
/// The version of Arrow whose batches the engine takes and gives.
pub use {arrow_array, arrow_schema};

// For skyproof's own front ends.
#[doc(hidden)]
pub use {
    aggregate::{IndexRecipe, IndexSize, is_index},
    algorithms::{Algorithms, grouped_planner},
    answer::Source,
    cube::{CubeRecipe, Serving, WrittenCube},
    floats::{levels_of_floats, skyline_of_floats},
    matrix::Matrix,
    picture::{Axis, Mark, Picture},
    query::{Call, Condition, Function, Goal, Order, Target, Term, parse_columns, parse_terms},
    run::Loaded,
    spelling::Spelling,
};
