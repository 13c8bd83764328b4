//! What a user may set of a plot, and how each setting is written.

use std::ops::RangeInclusive;
use std::str::FromStr;

use skyproof_table::{Error, Result};

/// An error names the setting as its field is named. A term is named as in the query, and on a plot
/// of two also as `x` or `y`.
#[derive(Debug, Clone, Default)]
pub struct PlotOptions {
    /// In place of the one that describes the answer. An empty one takes no room.
    pub title: Option<String>,
    pub size: Option<Size>,
    /// The terms to draw, in order. Without any, all are drawn.
    pub axes: Vec<String>,
    /// A term that is neither here nor in `linear` gets the scale that suits its values.
    pub log: Vec<String>,
    pub linear: Vec<String>,
    pub range: Vec<AxisRange>,
}

/// In pixels of an SVG and points of a PDF. A PNG has two pixels for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Size {
    pub(crate) width: u32,
    pub(crate) height: u32,
}

/// Rows outside it are left out of the plot. An end is written as a cell of the term would be.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AxisRange {
    pub term: String,
    pub low: Option<String>,
    pub high: Option<String>,
}

impl Size {
    const SIDES: RangeInclusive<u32> = 240..=3000;

    pub fn new(width: u32, height: u32) -> Result<Self> {
        if Self::SIDES.contains(&width) && Self::SIDES.contains(&height) {
            return Ok(Self { width, height });
        }
        let (least, most) = Self::SIDES.into_inner();
        let problem = format!("the width and the height must be from {least} to {most}");
        Err(Error::query(problem).in_setting("size"))
    }
}

/// `960x540`.
impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let side = |text: &str| text.trim().parse().ok();
        let sides = text.split_once(['x', 'X', '×', ',']);
        match sides.and_then(|(width, height)| side(width).zip(side(height))) {
            Some((width, height)) => Self::new(width, height),
            None => {
                let problem = format!("`{text}` is not a width and a height, as in 960x540");
                Err(Error::query(problem).in_setting("size"))
            }
        }
    }
}

/// `price=50..200`, where either end may be left out.
impl FromStr for AxisRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = text.rsplit_once('=');
        let parts = parts.and_then(|(term, ends)| Some((term, ends.split_once("..")?)));
        let Some((term, (low, high))) = parts else {
            let problem = format!("`{text}` is not a term and its range, as in price=50..200");
            return Err(Error::query(problem).in_setting("range"));
        };
        let end = |text: &str| {
            let text = text.trim().trim_matches('\'');
            (!text.is_empty()).then(|| text.to_owned())
        };
        Ok(Self {
            term: term.trim().into(),
            low: end(low),
            high: end(high),
        })
    }
}
