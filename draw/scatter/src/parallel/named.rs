//! The lines of parallel coordinates that are named, and their labels beside the last axis.

use skyproof_canvas::{Canvas, HPos, Look, MUTED, RGBColor, Stroke, Xy};

use super::{LEADER, LINE, Parallel};
use crate::geometry::Rect;
use crate::scatter::Scatter;
use crate::series::Series;
use crate::style::{GREY, LABEL_FONT, Style};

/// If not all can be named, only as many are as can be followed by their colours.
const FEW_LABELS: usize = 8;

impl Parallel<'_> {
    fn named_count(&self) -> usize {
        let room = (self.frame.height() / LINE) as usize;
        match self.scatter.labels.len() {
            all if all <= room => all,
            _ => room.min(FEW_LABELS),
        }
    }

    /// Each named line has one, unless colours tell levels or groups.
    fn has_own_colours(&self) -> bool {
        let is_telling = |it: &Series| matches!(it.style, Style::Level(1..) | Style::Group(_));
        !self.scatter.series.iter().any(is_telling)
    }

    /// The symbol in the legend for a series, or for all rows.
    pub(crate) fn draw_key(&self, canvas: &Canvas, series: Option<&Series>, (x, y): Xy) {
        let named = &self.scatter.labels[..self.named_count()];
        let is_named = |point: &[f64]| named.iter().any(|label| std::ptr::eq(label.point, point));
        let is_recoloured = |series: &Series| {
            let mut shown = series.points.iter().filter(|it| self.scatter.shows(it));
            self.has_own_colours() && shown.all(|point| is_named(point))
        };
        let stands_out = series.is_some_and(|series| series.stands_out);
        for part in 0..3 {
            let colour = match series {
                Some(it) if !named.is_empty() && is_recoloured(it) => Look::of_index(part).colour,
                Some(series) => series.style.colour(),
                None => GREY,
            };
            let ends = [part, part + 1].map(|end| (x + 6.0 * end as f64, y));
            canvas.line(
                &ends,
                Stroke::solid(colour, if stands_out { 4.0 } else { 2.5 }),
            );
        }
    }

    /// From the top.
    pub(super) fn named_lines(&self) -> Vec<(&str, Vec<Xy>, RGBColor)> {
        let Scatter { labels, series, .. } = self.scatter;
        let mut named = Vec::from_iter(&labels[..self.named_count()]);
        let end = |point| self.line(point)[self.scales.len() - 1].1;
        named.sort_by(|a, b| end(a.point).total_cmp(&end(b.point)));

        let mut lines = Vec::new();
        for (index, label) in named.into_iter().enumerate() {
            let is_own = |point: &&[f64]| std::ptr::eq(*point, label.point);
            let colour = match series.iter().find(|it| it.points.iter().any(is_own)) {
                Some(series) if !self.has_own_colours() => series.style.colour(),
                _ => Look::of_index(index % Look::COUNT).colour,
            };
            lines.push((&*label.text, self.line(label.point), colour));
        }
        lines
    }

    pub(super) fn draw_labels(&self, canvas: &Canvas, named: &[(&str, Vec<Xy>, RGBColor)]) {
        let ends = Vec::from_iter(named.iter().map(|(_, line, _)| line[line.len() - 1]));
        let heights = stacked(ends.iter().map(|end| end.1), self.frame);
        for (((text, _, colour), end), y) in named.iter().zip(ends).zip(heights) {
            let x = self.frame.right + LEADER;
            canvas.line(&[end, (x - 10.0, y)], Stroke::solid(MUTED, 0.75));
            canvas.dot(end, 3.0, *colour);
            canvas.dot((x - 9.0, y), 4.5, *colour);
            canvas.text(text, (x, y), LABEL_FONT, HPos::Left);
        }
    }
}

/// Heights near the `wanted` ones, which rise, that are a line apart and within the frame.
fn stacked(wanted: impl Iterator<Item = f64>, frame: Rect) -> Vec<f64> {
    let mut heights = Vec::new();
    for wanted in wanted {
        let least = heights.last().map_or(frame.top, |above| above + LINE);
        heights.push(wanted.max(least));
    }
    let mut most = frame.bottom;
    for height in heights.iter_mut().rev() {
        *height = height.min(most);
        most = *height - LINE;
    }
    heights
}
