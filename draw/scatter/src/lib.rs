//! Plots the answer to a query among all rows: one panel for two terms, a matrix of pairs for three
//! or four, and parallel coordinates for more. Internal to skyproof: any release may change this
//! API.
//!
//! `answer` makes a `Scatter` of the engine's picture, with the `dimension`s that the `options` ask
//! for, its `series` and its `labels`. `page` puts a title, a legend and notes around a `matrix` of
//! `panel`s, or around the `parallel` axes. The size of a file never grows with the rows.
#![doc(hidden)]

mod answer;
mod background;
mod dimension;
mod geometry;
mod labels;
mod matrix;
mod options;
mod page;
mod panel;
mod parallel;
mod placing;
mod scale;
mod scatter;
mod series;
mod style;
mod survey;
mod ticks;

pub use answer::{Image, ImageFormat, plot};
pub use labels::LabelTexts;
pub use options::{AxisRange, PlotOptions, Size};
