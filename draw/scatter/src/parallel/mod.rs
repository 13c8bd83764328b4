//! Parallel coordinates: an upright axis for each dimension with the best at the top, and a line
//! for each row.

mod named;

use skyproof_canvas::{Canvas, Font, HPos, INK, PAPER, Stroke, Xy};
use skyproof_table::Result;
use skyproof_text::grouped_digits;

use crate::geometry::Rect;
use crate::labels::best_in_each;
use crate::scale::Scale;
use crate::scatter::Scatter;
use crate::series::Series;
use crate::style::{AXIS_FONT, GREY, LABEL_FONT, Style, TICK_FONT};
use crate::survey::visit_admitted;

/// More lines would be one blot. These many are drawn of all rows, and again of the series.
pub(crate) const MOST_LINES: usize = 300;
const LINE: f64 = 19.0;
/// Between the last axis and the labels.
const LEADER: f64 = 30.0;
const LEAST_SPACING: f64 = 50.0;

pub(crate) struct Parallel<'a> {
    scatter: &'a Scatter<'a>,
    /// From the first axis to the last.
    frame: Rect,
    scales: Vec<Scale<'a>>,
    /// The lines of each axis' name.
    names: Vec<Vec<String>>,
    name_font: Font,
    rows: Vec<Vec<Xy>>,
}

/// How many lines of each series are drawn, and how many it has.
fn quotas(scatter: &Scatter) -> Vec<(usize, usize)> {
    let counts = scatter.series.iter().map(|it| scatter.shown(it).count());
    let mut quotas = Vec::from_iter(counts.map(|count| (count, count)));
    let mut smallest_first = Vec::from_iter(&mut quotas);
    smallest_first.sort();
    let mut left = MOST_LINES;
    let series = smallest_first.len();
    for (served, (drawn, count)) in smallest_first.into_iter().enumerate() {
        *drawn = (left / (series - served)).min(*count);
        left -= *drawn;
    }
    quotas
}

/// Whether the one at `place` is among `drawn` that are spaced evenly over `count`.
fn is_sampled(place: u64, drawn: u64, count: u64) -> bool {
    place * drawn % count < drawn
}

impl<'a> Parallel<'a> {
    pub(crate) fn notes(scatter: &Scatter) -> Vec<String> {
        let mut notes = vec!["The better end of each axis is at the top.".to_owned()];
        let count: usize = quotas(scatter).iter().map(|(_, count)| count).sum();
        if count > MOST_LINES {
            let count = grouped_digits(count as u64);
            notes.push(format!(
                "The coloured lines are a sample of about {MOST_LINES} out of {count}."
            ));
        }
        notes
    }

    /// `None` if `area` is too small.
    pub(crate) fn new(scatter: &'a Scatter<'a>, area: Rect) -> Result<Option<Self>> {
        let axes = scatter.dimensions.len() as f64;
        let widths = scatter.labels.iter().map(|it| LABEL_FONT.width(&it.text));
        let gutter = widths.reduce(f64::max).map_or(0.0, |width| width + LEADER);
        let first_ticks = scatter.scale(0, area.height()).widest_label() + 10.0;
        // The outer axes' names reach half a spacing beyond them.
        let half = (area.width() / axes).min((area.width() - gutter) / (axes - 0.5)) / 2.0;
        let left = area.left + half.max(first_ticks);
        let right = area.right - half.max(gutter);
        let spacing = (right - left) / (axes - 1.0);
        if spacing < LEAST_SPACING {
            return Ok(None);
        }

        let name_font = if spacing < 130.0 {
            LABEL_FONT
        } else {
            AXIS_FONT
        };
        let name = |scale: &Scale| wrapped(&scale.name(), name_font, spacing - 6.0);
        let names = Vec::from_iter(scatter.scales(area.height()).iter().map(name));
        let name_lines = names.iter().map(Vec::len).max().unwrap_or(0);
        let frame = Rect {
            left,
            top: area.top + (name_lines + 1) as f64 * LINE + 6.0,
            right,
            bottom: area.bottom - 6.0,
        };
        if frame.height() < 2.0 * LEAST_SPACING {
            return Ok(None);
        }
        let mut parallel = Self {
            scatter,
            frame,
            scales: scatter.scales(frame.height()),
            names,
            name_font,
            rows: Vec::new(),
        };
        parallel.rows = parallel.sample_rows()?;
        Ok(Some(parallel))
    }

    fn sample_rows(&self) -> Result<Vec<Vec<Xy>>> {
        let scatter = self.scatter;
        let mut rows = Vec::new();
        let mut place = 0;
        visit_admitted(&scatter.picture.all, &scatter.dimensions, |point| {
            if is_sampled(place, MOST_LINES as u64, scatter.survey.rows) {
                rows.push(self.line(point));
            }
            place += 1;
        })?;
        Ok(rows)
    }

    fn place(&self, axis: usize, share: f64) -> Xy {
        let across = axis as f64 / (self.scales.len() - 1) as f64;
        let is_min = self.scales[axis].dimension.is_min();
        let up = if is_min { 1.0 - share } else { share };
        self.frame.place((across, up))
    }

    fn line(&self, point: &[f64]) -> Vec<Xy> {
        let place = |(axis, scale): (usize, &Scale)| self.place(axis, scale.share(point));
        self.scales.iter().enumerate().map(place).collect()
    }

    /// Gives the number of lines that are named.
    pub(crate) fn draw(&self, canvas: &Canvas) -> usize {
        let (width, opacity) = match self.rows.len() {
            ..=50 => (1.25, 0.9),
            _ => (0.5, 0.7),
        };
        for line in &self.rows {
            canvas.faint_line(line, Stroke::solid(GREY, width), opacity);
        }
        let named = self.named_lines();
        let quotas = quotas(self.scatter);
        let all_drawn = quotas.iter().map(|(drawn, _)| drawn).sum();
        for (series, &(drawn, count)) in self.scatter.series.iter().zip(&quotas).rev() {
            let among = if series.stands_out { drawn } else { all_drawn };
            let (stroke, opacity) = self.look(series, among, !named.is_empty());
            let best = best_in_each(self.scatter.shown(series), &self.scales);
            for (place, point) in self.scatter.shown(series).enumerate() {
                if is_sampled(place as u64, drawn as u64, count as u64) || best.contains(&place) {
                    canvas.faint_line(&self.line(point), stroke, opacity);
                }
            }
        }
        for (_, line, colour) in &named {
            canvas.line(line, Stroke::solid(PAPER, 5.0));
            canvas.line(line, Stroke::solid(*colour, 2.75));
        }
        for axis in 0..self.scales.len() {
            self.draw_axis(canvas, axis);
        }
        self.draw_labels(canvas, &named);
        named.len()
    }

    /// The more lines a series is drawn `among`, the thinner and fainter they are.
    fn look(&self, series: &Series, among: usize, has_labels: bool) -> (Stroke, f64) {
        let has_chosen = self.scatter.series.iter().any(|series| series.stands_out);
        let is_behind = has_labels || has_chosen && !series.stands_out;
        let (width, opacity) = match among {
            _ if series.style == Style::Ring => (3.5, 1.0),
            ..=20 if !is_behind => (2.5, 0.95),
            ..=120 if !is_behind => (1.5, 0.7),
            ..=120 => (1.0, 0.28),
            ..=200 if !is_behind => (1.0, 0.65),
            _ if is_behind => (0.5, 0.22),
            _ => (0.5, 0.6),
        };
        (Stroke::solid(series.style.colour(), width), opacity)
    }

    fn draw_axis(&self, canvas: &Canvas, axis: usize) {
        let scale = &self.scales[axis];
        let ends = [0.0, 1.0].map(|share| self.place(axis, share));
        canvas.line(&ends, Stroke::solid(INK, 1.0));
        for &share in &scale.borders {
            let (x, y) = self.place(axis, share);
            canvas.line(&[(x, y - 3.0), (x, y + 3.0)], Stroke::solid(PAPER, 2.0));
        }
        let spacing = self.frame.width() / (self.scales.len() - 1) as f64;
        for (share, label) in scale.uncrowded(self.frame.height(), |_| TICK_FONT.size) {
            let (x, y) = self.place(axis, share);
            let label = TICK_FONT.shorten(label, spacing - 10.0);
            let left = x - 7.0 - TICK_FONT.width(&label);
            canvas.veil((left, y - 8.0), (x - 5.0, y + 8.0));
            canvas.line(&[(x - 4.0, y), (x, y)], Stroke::solid(INK, 1.0));
            let font = Font {
                colour: INK,
                ..TICK_FONT
            };
            canvas.text(&label, (x - 6.0, y), font, HPos::Right);
        }
        let above = |lines: usize| (ends[0].0, self.frame.top - 15.0 - lines as f64 * LINE);
        let remarks = scale.remarks().unwrap_or_default();
        let font = TICK_FONT.fitted(&remarks, spacing - 4.0);
        canvas.text(&remarks, above(0), font, HPos::Center);
        for (line, text) in self.names[axis].iter().rev().enumerate() {
            canvas.text(text, above(line + 1), self.name_font, HPos::Center);
        }
    }
}

/// On up to three lines.
fn wrapped(name: &str, font: Font, width: f64) -> Vec<String> {
    // A name such as `train_loss` may break after its underscores.
    let name = font.shorten(name, 3.0 * width);
    let mut lines = Vec::<String>::new();
    for part in name.split_inclusive([' ', '_', '(', '/']) {
        let is_last = lines.len() == 3;
        match lines.last_mut() {
            Some(line) if is_last || font.width(&format!("{line}{}", part.trim_end())) <= width => {
                line.push_str(part);
            }
            _ => lines.push(part.into()),
        }
    }
    let fitted = |line: &String| font.shorten(line.trim_end(), width);
    lines.iter().map(fitted).collect()
}
