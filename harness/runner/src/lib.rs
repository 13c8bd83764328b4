//! Internal to skyproof: measures experiments. It knows no paper, algorithm or figure by name.
//!
//! A [`Selection`] turns experiments into validated [`Schedule`]s. [`run`] measures those of their points that the
//! output folder lacks, each build in a child process that calls [`serve`]. docs/method.md says what is measured.
//!
//! The `skyproof` library shows [`Registry`] and [`Kind`], so what they do not mark `#[doc(hidden)]` is promised.
#![doc(hidden)]

mod cache;
mod check;
mod child;
mod digest;
mod family;
mod judge;
mod machine;
mod measure;
mod memory;
mod plug_in;
mod process;
mod progress;
mod protocol;
mod registry;
mod replay;
mod schedule;
mod session;
mod settings;
mod source;
mod store;
mod summary;
mod tail;
mod terminal;

pub use cache::{clean, remove_counting};
pub use check::{Cases, Check, Finding};
pub use child::{CHILD_COMMAND, serve};
pub use machine::Build;
pub use plug_in::Posed;
pub use registry::{AlgorithmInfo, Kind, Registry};
pub use replay::{Replay, Replayed};
pub use schedule::{Schedule, Selection, settable};
pub use session::{Forecast, Options, PointForecast, Tally, Work, forecast, run};
pub use settings::HARNESS_PARAMS;
pub use terminal::{escaped, is_command, tell};
