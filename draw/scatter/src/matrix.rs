//! A panel for each pair of dimensions. Two dimensions make a single one.

use std::collections::BTreeSet;

use skyproof_canvas::{Canvas, HPos};
use skyproof_table::Result;

use crate::background::{Background, MOST_DOTS};
use crate::geometry::Rect;
use crate::panel::Panel;
use crate::scale::Scale;
use crate::scatter::Scatter;
use crate::style::AXIS_FONT;
use crate::survey::visit_admitted;

const GAP: f64 = 16.0;
/// What the ticks and titles take below the panels, and the titles to their left.
const BELOW: f64 = 50.0;
const LEFT: f64 = 36.0;
/// In all panels together.
const MOST_MARKS: usize = 9000;
/// More labels would bury the marks, even where they fit.
const PIXELS_A_LABEL: f64 = 5500.0;

pub(crate) struct Matrix<'a> {
    area: Rect,
    /// Each with its column and its line.
    panels: Vec<([usize; 2], Panel<'a>)>,
    backgrounds: Vec<Background>,
}

fn pairs(scatter: &Scatter) -> Vec<[usize; 2]> {
    let dimensions = 1..scatter.dimensions.len();
    Vec::from_iter(dimensions.flat_map(|y| (0..y).map(move |x| [x, y])))
}

impl<'a> Matrix<'a> {
    pub(crate) fn notes(scatter: &Scatter) -> Vec<String> {
        let panels = pairs(scatter).len();
        let series = scatter.series.iter();
        let marks: usize = series.map(|series| scatter.shown(series).count()).sum();
        let notes = [
            (scatter.survey.rows * panels as u64 > MOST_DOTS)
                .then_some("The darker the grey, the more lie there, on a log scale."),
            (marks * panels > MOST_MARKS).then_some("Where marks crowd, a sample is drawn."),
            (scatter.picture.axes.len() > 2)
                .then_some("What looks beaten in one pair of terms may win by another term."),
        ];
        notes.into_iter().flatten().map(String::from).collect()
    }

    /// `None` if `area` is too small.
    pub(crate) fn new(scatter: &'a Scatter<'a>, area: Rect) -> Result<Option<Self>> {
        const LEAST_SIDE: f64 = 60.0;
        let across = (scatter.dimensions.len() - 1) as f64;
        let side = |length: f64| ((length + GAP) / across - GAP).floor();
        let height = side(area.height() - BELOW);
        let upright = scatter.scales(height.max(LEAST_SIDE));
        let widest_tick = upright[1..].iter().map(Scale::widest_label);
        let left = (area.left + LEFT + widest_tick.fold(0.0, f64::max)).ceil();
        let width = side(area.right - left);
        if width.min(height) < LEAST_SIDE {
            return Ok(None);
        }

        let pairs = pairs(scatter);
        let panel = |&[x, y]: &[usize; 2]| {
            let corner = (
                left + x as f64 * (width + GAP),
                area.top + (y - 1) as f64 * (height + GAP),
            );
            let panel = Panel {
                scatter,
                frame: Rect::new(corner, (width, height)),
                scales: [scatter.scale(x, width), scatter.scale(y, height)],
                most_marks: MOST_MARKS / pairs.len(),
            };
            ([x, y - 1], panel)
        };
        let panels = Vec::from_iter(pairs.iter().map(panel));
        let empty = |panel: &Panel| Background::new(panel.frame, scatter.survey.rows, pairs.len());
        let mut backgrounds = Vec::from_iter(panels.iter().map(|(_, panel)| empty(panel)));
        visit_admitted(&scatter.picture.all, &scatter.dimensions, |point| {
            for (background, (_, panel)) in backgrounds.iter_mut().zip(&panels) {
                background.add(panel.place(point));
            }
        })?;
        Ok(Some(Self {
            area,
            panels,
            backgrounds,
        }))
    }

    /// Gives the number of points that are named in some panel.
    pub(crate) fn draw(&self, canvas: &Canvas) -> usize {
        let mut named = BTreeSet::new();
        for (([column, line], panel), background) in self.panels.iter().zip(&self.backgrounds) {
            let frame = panel.frame;
            let most_labels = (frame.width() * frame.height() / PIXELS_A_LABEL).ceil();
            named.extend(panel.draw(canvas, background, most_labels as usize));
            let (x, y) = frame.centre();
            if *column == 0 {
                panel.draw_left_ticks(canvas);
                let title = panel.scales[1].title(frame.height() + GAP / 2.0);
                let at = (self.area.left + AXIS_FONT.size / 2.0, y);
                canvas.upright_text(&title, at, AXIS_FONT, HPos::Center);
            }
            if line + 2 == panel.scatter.dimensions.len() {
                panel.draw_lower_ticks(canvas);
                let title = panel.scales[0].title(frame.width());
                let at = (x, frame.bottom + BELOW - 10.0);
                canvas.text(&title, at, AXIS_FONT, HPos::Center);
            }
        }
        named.len()
    }
}
