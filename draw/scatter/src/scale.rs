//! Where a dimension's values lie along an axis. Missing values, infinities and a log scale's zero
//! get bands of their own beyond its ends, which plotters' coordinates have no place for.

use skyproof_canvas::{Axis, AxisLabel, ticks_within};
use skyproof_core::{Direction, Missing};
use skyproof_text::escaped;

use crate::dimension::Dimension;
use crate::style::{AXIS_FONT, TICK_FONT};
use crate::survey::Extent;
use crate::ticks::ticks;

const BAND_PIXELS: f64 = 32.0;
/// Of an axis, however short that is.
const WIDEST_BAND: f64 = 0.16;
/// Keeps marks off the frame.
const PADDING: f64 = 0.04;
/// At the better end, where labels cover no rows.
const ROOM_FOR_LABELS: f64 = 0.07;
const PIXELS_A_TICK: f64 = 75.0;
const WIDEST_LABEL: f64 = 160.0;
/// The shares of values that the axis does not reach.
const BELOW: f64 = -1.0;
const ABOVE: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
enum Band {
    Missing,
    MinusInfinity,
    /// On a log scale.
    Zero,
    Infinity,
}

impl Band {
    #[inline]
    fn of(value: f64, is_log: bool) -> Option<Self> {
        match value {
            f64::INFINITY => Some(Self::Infinity),
            f64::NEG_INFINITY => Some(Self::MinusInfinity),
            0.0 if is_log => Some(Self::Zero),
            _ => value.is_nan().then_some(Self::Missing),
        }
    }

    fn label(self) -> &'static str {
        match self {
            Self::Missing => "none",
            Self::MinusInfinity => "−∞",
            Self::Zero => "0",
            Self::Infinity => "∞",
        }
    }
}

pub(crate) struct Scale<'a> {
    pub(crate) dimension: &'a Dimension<'a>,
    pub(crate) is_log: bool,
    range: [f64; 2],
    /// The range after [`scaled`].
    scaled_range: [f64; 2],
    /// The shares of the length at which the range starts and ends.
    span: [f64; 2],
    /// The middle of each band.
    bands: [f64; 4],
    /// Shares of the length with their labels. Those of the bands come first.
    pub(crate) ticks: Vec<(f64, String)>,
    /// Between the bands and the range.
    pub(crate) borders: Vec<f64>,
}

/// Halved, so that no difference overflows.
#[inline]
fn scaled(value: f64, is_log: bool) -> f64 {
    if is_log { value.ln() } else { value / 2.0 }
}

impl<'a> Scale<'a> {
    pub(crate) fn new(
        dimension: &'a Dimension<'a>,
        extent: &Extent,
        pixels: f64,
        has_labels: bool,
    ) -> Self {
        let suits_log = dimension.may_be_log() && extent.wants_log();
        let is_log = dimension.is_log.unwrap_or(suits_log);
        let least = if is_log {
            extent.least_positive
        } else {
            extent.low
        };
        let range = [
            dimension.low.unwrap_or(least),
            dimension.high.unwrap_or(extent.high),
        ];
        let mut scale = Self {
            dimension,
            is_log,
            range,
            scaled_range: range.map(|end| scaled(end, is_log)),
            span: [0.0, 1.0],
            bands: [BELOW; 4],
            ticks: Vec::new(),
            borders: Vec::new(),
        };
        scale.add_bands(extent, (BAND_PIXELS / pixels).min(WIDEST_BAND));
        scale.span = [scale.span[0] + PADDING, scale.span[1] - PADDING];
        match dimension.axis.direction {
            _ if !has_labels => {}
            Some(Direction::Min) if dimension.low.is_none() => scale.span[0] += ROOM_FOR_LABELS,
            Some(Direction::Max) if dimension.high.is_none() => scale.span[1] -= ROOM_FOR_LABELS,
            _ => {}
        }
        if range[0] <= range[1] {
            scale.add_ticks(extent, (pixels / PIXELS_A_TICK).max(4.0));
        }
        scale
    }

    fn add_bands(&mut self, extent: &Extent, width: f64) {
        let is_max = self.dimension.axis.direction == Some(Direction::Max);
        let missing_is_high = is_max == (self.dimension.missing == Missing::Best);
        let from_the_ends = [
            (Band::Missing, missing_is_high, extent.has_missing),
            (Band::MinusInfinity, false, extent.has_infinity[0]),
            (Band::Zero, false, self.is_log && extent.low == 0.0),
            (Band::Infinity, true, extent.has_infinity[1]),
        ];
        for (band, is_high, is_needed) in from_the_ends {
            let middle = &mut self.bands[band as usize];
            if !is_needed {
                *middle = if is_high { ABOVE } else { BELOW };
                continue;
            }
            let end = &mut self.span[usize::from(is_high)];
            let inward = if is_high { -width } else { width };
            *middle = *end + inward / 2.0;
            *end += inward;
            self.borders.push(*end);
            self.ticks.push((*middle, band.label().into()));
        }
    }

    fn add_ticks(&mut self, extent: &Extent, about: f64) {
        let Dimension { axis, .. } = self.dimension;
        let [low, high] = self.range;
        // A round value just beyond the range, such as 0, has room in the padding.
        let margin = match self.is_log {
            true => 0.0,
            false => (high / 2.0 - low / 2.0) * PADDING,
        };
        let reach = (low - margin).max(f64::MIN)..=(high + margin).min(f64::MAX);
        let (low, high) = (*reach.start(), *reach.end());
        let ticks = ticks(&axis.spelling, low, high).unwrap_or_else(|| {
            // Within less than a decade, too few of a log scale's own ticks would show.
            if self.is_log && high / low >= 10.0 {
                Axis::of_values(&[low, high], Some(true), AxisLabel::default()).ticks
            } else {
                ticks_within(low, high, about, extent.has_fractions)
            }
        });
        for (value, label) in ticks {
            if reach.contains(&value) {
                let label = TICK_FONT.shorten(&label, WIDEST_LABEL);
                self.ticks.push((self.share_in_range(value), label));
            }
        }
    }

    /// From 0 to 1, or outside of that for a value that the axis does not reach.
    #[inline]
    pub(crate) fn share(&self, point: &[f64]) -> f64 {
        let value = point[self.dimension.column];
        match Band::of(value, self.is_log) {
            Some(band) => self.bands[band as usize],
            None if value < self.range[0] => BELOW,
            None if value > self.range[1] => ABOVE,
            None => self.share_in_range(value),
        }
    }

    #[inline]
    fn share_in_range(&self, value: f64) -> f64 {
        let [low, high] = self.scaled_range;
        let [start, end] = self.span;
        let share = if low < high {
            (scaled(value, self.is_log) - low) / (high - low)
        } else {
            0.5
        };
        start + (end - start) * share
    }

    pub(crate) fn widest_label(&self) -> f64 {
        let widths = self.ticks.iter().map(|(_, label)| TICK_FONT.width(label));
        widths.fold(0.0, f64::max)
    }

    /// The ticks whose labels touch no earlier one. Those at the ends move inward, clear of the
    /// next panel's.
    pub(crate) fn uncrowded(&self, pixels: f64, length: impl Fn(&str) -> f64) -> Vec<(f64, &str)> {
        const OVERHANG: f64 = 8.0;
        const GAP: f64 = 6.0;
        let mut kept = Vec::<(f64, &str)>::new();
        for (share, label) in &self.ticks {
            let own = length(label);
            let overhang = ((own / 2.0 - OVERHANG) / pixels).clamp(0.0, 0.5);
            let share = share.clamp(overhang, 1.0 - overhang);
            let is_clear = |&(other, text): &(f64, &str)| {
                (share - other).abs() * pixels >= (own + length(text)) / 2.0 + GAP
            };
            if kept.iter().all(is_clear) {
                kept.push((share, label));
            }
        }
        kept
    }

    pub(crate) fn name(&self) -> String {
        escaped(&self.dimension.axis.title, &[]).into()
    }

    /// Such as `(minimise, log)`.
    pub(crate) fn remarks(&self) -> Option<String> {
        let goal = self.dimension.axis.direction.map(|goal| match goal {
            Direction::Min => "minimise",
            Direction::Max => "maximise",
        });
        let remarks = Vec::from_iter(goal.into_iter().chain(self.is_log.then_some("log")));
        (!remarks.is_empty()).then(|| format!("({})", remarks.join(", ")))
    }

    pub(crate) fn title(&self, pixels: f64) -> String {
        let remarks = self.remarks().map_or(String::new(), |it| format!(" {it}"));
        let room = pixels - AXIS_FONT.width(&remarks);
        AXIS_FONT.shorten(&self.name(), room) + &remarks
    }
}
