//! The terms that are drawn, each with what the options say about it.

use skyproof_core::{Direction, Missing};
use skyproof_engine::{Axis, Picture, Spelling};
use skyproof_table::{Error, Kind, Number, Result, find_name, setting, words};

use crate::options::{AxisRange, PlotOptions};

/// Further ones are left out, with a note.
const MOST_DIMENSIONS: usize = 20;

pub(crate) struct Dimension<'a> {
    pub(crate) axis: &'a Axis,
    /// Its place among a point's values.
    pub(crate) column: usize,
    pub(crate) missing: Missing,
    /// `None` leaves that to the values.
    pub(crate) is_log: Option<bool>,
    pub(crate) low: Option<f64>,
    pub(crate) high: Option<f64>,
}

impl<'a> Dimension<'a> {
    /// At least two.
    pub(crate) fn all_of(picture: &'a Picture, options: &PlotOptions) -> Result<Vec<Self>> {
        let of_column = |column: usize| Self {
            axis: &picture.axes[column],
            column,
            missing: picture.missing,
            is_log: None,
            low: None,
            high: None,
        };
        let columns = columns(picture, &options.axes).map_err(|error| error.in_setting("axes"))?;
        let mut dimensions = Vec::from_iter(columns.into_iter().map(of_column));
        for (name, terms) in [("linear", &options.linear), ("log", &options.log)] {
            for term in terms {
                Self::named(term, &mut dimensions)
                    .and_then(|dimension| dimension.set_log(name == "log"))
                    .map_err(|error| error.in_setting(name))?;
            }
        }
        for range in &options.range {
            Self::named(&range.term, &mut dimensions)
                .and_then(|dimension| dimension.set_range(range))
                .map_err(|error| error.in_setting("range"))?;
        }
        Ok(dimensions)
    }

    fn named<'d>(name: &str, dimensions: &'d mut [Self]) -> Result<&'d mut Self> {
        let found = find_term(name, dimensions.iter().map(|dimension| dimension.axis));
        let place = match (found, name, dimensions.len()) {
            (Err(_), "x", 2) => 0,
            (Err(_), "y", 2) => 1,
            (found, ..) => found?,
        };
        Ok(&mut dimensions[place])
    }

    fn set_log(&mut self, is_log: bool) -> Result<()> {
        let term = &self.axis.term;
        if is_log && !self.has_numbers() {
            let problem = format!("`{term}` holds dates, times or categories, not numbers");
            return Err(Error::query(problem));
        }
        if self.is_log.replace(is_log) == Some(!is_log) {
            let problem = words![setting("linear"), format!(" names `{term}` too")];
            return Err(Error::query(problem));
        }
        Ok(())
    }

    fn set_range(&mut self, range: &AxisRange) -> Result<()> {
        let term = &self.axis.term;
        if self.low.or(self.high).is_some() {
            return Err(Error::query(format!("`{term}` has two ranges")));
        }
        let value = |end: &Option<String>| end.as_deref().map(|end| self.value(end)).transpose();
        (self.low, self.high) = (value(&range.low)?, value(&range.high)?);
        let problem = match (self.low, self.high) {
            (None, None) => "needs at least one end",
            (Some(low), Some(high)) if low >= high => "is empty; it goes from low to high",
            _ if self.is_log == Some(true) && !self.may_be_log() => {
                "must lie above 0, since its scale is logarithmic"
            }
            _ => return Ok(()),
        };
        Err(Error::query(format!("the range of `{term}` {problem}")))
    }

    fn value(&self, text: &str) -> Result<f64> {
        let (kind, noun) = match &self.axis.spelling {
            Spelling::Category(order) => {
                return Ok((find_name("category", text, order.values())? + 1) as f64);
            }
            Spelling::Number => (Kind::Number, "a finite number"),
            Spelling::Moment(Kind::Date) => (Kind::Date, "a date such as 2024-03-01"),
            Spelling::Moment(kind) => (*kind, "a time such as 12:30"),
        };
        match Number::of_text(text) {
            Some((number, own)) if own == kind && number.value.is_finite() => Ok(number.value),
            _ => Err(Error::query(format!(
                "`{text}` is not {noun}, which `{}` needs",
                self.axis.term
            ))),
        }
    }

    fn has_numbers(&self) -> bool {
        matches!(self.axis.spelling, Spelling::Number)
    }

    pub(crate) fn may_be_log(&self) -> bool {
        let mut ends = self.low.into_iter().chain(self.high);
        self.has_numbers() && ends.all(|end| end > 0.0)
    }

    pub(crate) fn is_min(&self) -> bool {
        self.axis.direction == Some(Direction::Min)
    }

    /// A missing value is outside of any range.
    #[inline]
    pub(crate) fn admits(&self, point: &[f64]) -> bool {
        let value = point[self.column];
        self.low.is_none_or(|low| value >= low) && self.high.is_none_or(|high| value <= high)
    }
}

fn columns(picture: &Picture, terms: &[String]) -> Result<Vec<usize>> {
    if terms.is_empty() {
        return Ok((0..picture.axes.len().min(MOST_DIMENSIONS)).collect());
    }
    let mut columns = Vec::new();
    for term in terms {
        let column = find_term(term, picture.axes.iter())?;
        if columns.contains(&column) {
            return Err(Error::query(format!("`{term}` is named twice")));
        }
        columns.push(column);
    }
    if !(2..=MOST_DIMENSIONS).contains(&columns.len()) {
        let problem = format!("a plot has from 2 to {MOST_DIMENSIONS} axes");
        return Err(Error::query(problem).with_remedy("name the term for x, then that for y"));
    }
    Ok(columns)
}

/// `a/b` also finds `a / b`.
fn find_term<'a>(name: &str, axes: impl Iterator<Item = &'a Axis>) -> Result<usize> {
    let terms = Vec::from_iter(axes.map(|axis| axis.term.clone()));
    let squeezed = |text: &str| text.replace([' ', '"'], "");
    find_name("term", name, &terms).or_else(|unknown| {
        let is_alike = |term: &String| squeezed(term) == squeezed(name);
        terms.iter().position(is_alike).ok_or(unknown)
    })
}
