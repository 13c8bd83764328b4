//! Draws one pair of dimensions: its grid, the rows, the series and their labels.

use std::mem::replace;

use skyproof_canvas::{Canvas, Dash, GRID, HPos, INK, MUTED, Stroke, Xy, steps};
use skyproof_core::Direction;

use crate::background::{Background, Grid};
use crate::geometry::{Rect, Segment, distance};
use crate::placing::{Disc, Room};
use crate::scale::Scale;
use crate::scatter::Scatter;
use crate::series::Series;
use crate::style::{GREY, LABEL_FONT, Style, TICK_FONT};

/// Marks that lie closer than this are drawn as one.
const FINEST_PIXELS: f64 = 1.5;

pub(crate) struct Panel<'a> {
    pub(crate) scatter: &'a Scatter<'a>,
    pub(crate) frame: Rect,
    pub(crate) scales: [Scale<'a>; 2],
    pub(crate) most_marks: usize,
}

impl Panel<'_> {
    #[inline]
    pub(crate) fn place(&self, point: &[f64]) -> Xy {
        let [x, y] = &self.scales;
        self.frame.place((x.share(point), y.share(point)))
    }

    /// Gives the places among the scatter's labels of those that found room, which are at most
    /// `most_labels`.
    pub(crate) fn draw(
        &self,
        canvas: &Canvas,
        background: &Background,
        most_labels: usize,
    ) -> Vec<usize> {
        self.draw_grid(canvas);
        background.draw(canvas);
        let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, 0.0), (0.0, 0.0)];
        let corners = corners.map(|shares| self.frame.place(shares));
        canvas.line(&corners, Stroke::solid(GREY, 1.0));

        let mut room = Room {
            frame: self.frame,
            marks: Vec::new(),
            steps: Vec::new(),
            open_side: self.open_side(),
        };
        let all = &self.scatter.series;
        for series in all.iter().rev() {
            for line in self.steps(series) {
                canvas.line(&line, Stroke::solid(series.style.colour(), 1.25));
                room.steps.extend(line.array_windows());
            }
        }
        let has_chosen = all.iter().any(|series| series.stands_out);
        let [radius, chosen_radius] = self.radii();
        for (series, places) in all.iter().zip(self.thinned_places()).rev() {
            let radius = match series.stands_out || series.style == Style::Ring {
                true => chosen_radius,
                false => radius,
            };
            for centre in places {
                series.style.mark(canvas, centre, radius, series.stands_out);
                room.marks.push(Disc {
                    centre,
                    radius,
                    is_answer: series.stands_out || !has_chosen,
                });
            }
        }
        let named_radius = if has_chosen { chosen_radius } else { radius };
        self.draw_labels(canvas, room, named_radius, most_labels)
    }

    fn draw_grid(&self, canvas: &Canvas) {
        for (axis, scale) in self.scales.iter().enumerate() {
            let line = |share: f64, stroke: Stroke| {
                let ends = [0.0, 1.0].map(|end| [(share, end), (end, share)][axis]);
                canvas.line(&ends.map(|shares| self.frame.place(shares)), stroke);
            };
            for &(share, _) in &scale.ticks {
                line(share, Stroke::solid(GRID, 0.75));
            }
            for &share in &scale.borders {
                line(share, Stroke::new(MUTED, 0.75, Dash::Dotted));
            }
        }
    }

    fn open_side(&self) -> Xy {
        let [x, y] = self
            .scales
            .each_ref()
            .map(|scale| match scale.dimension.axis.direction {
                Some(Direction::Min) => -1.0,
                Some(Direction::Max) => 1.0,
                None => 0.0,
            });
        let length = distance((0.0, 0.0), (x, y));
        (x / length, -y / length)
    }

    /// Of a plain mark, and of one that stands out. The more there are, the smaller they get.
    fn radii(&self) -> [f64; 2] {
        let [plain, chosen] = [false, true].map(|stands_out| {
            let series = self.scatter.series.iter();
            let alike = series.filter(|series| series.stands_out == stands_out);
            let count: usize = alike.map(|it| self.scatter.shown(it).count()).sum();
            self.frame.height() / 8.0 / (count as f64).sqrt()
        });
        let plain = plain.clamp(1.75, 4.5);
        [plain, (1.5 * chosen).clamp(plain + 1.25, 8.0)]
    }

    /// The places of each series' marks. Where there are too many, one stands for all in its
    /// square, so crowds get thinner and lone marks stay.
    fn thinned_places(&self) -> Vec<Vec<Xy>> {
        let places = |series| Vec::from_iter(self.scatter.shown(series).map(|it| self.place(it)));
        let mut all = Vec::from_iter(self.scatter.series.iter().map(places));
        let mut pixels = FINEST_PIXELS;
        loop {
            for (places, series) in all.iter_mut().zip(&self.scatter.series) {
                // A few chosen ones are all drawn, however the others crowd.
                if !series.stands_out || places.len() > self.most_marks / (2 * Style::GROUPS) {
                    let mut taken = Grid::<bool>::new(self.frame, pixels);
                    places.retain(|&at| !replace(taken.cell(at), true));
                }
            }
            if all.iter().map(Vec::len).sum::<usize>() <= self.most_marks {
                return all;
            }
            pixels *= 1.3;
        }
    }

    /// The edge of the region that a front dominates, in the pieces that lie inside the frame.
    fn steps(&self, series: &Series) -> Vec<Vec<Xy>> {
        let axes = &self.scatter.picture.axes;
        let has_two_terms = axes.len() == 2 && axes[0].direction.is_some() && !axes[1].breaks_tie;
        if !series.is_front || !has_two_terms {
            return Vec::new();
        }
        // From the best in x to the best in y. Ties in x are those beyond the frame.
        let (across, down) = self.open_side();
        let mut places = Vec::from_iter(series.points.iter().map(|point| self.place(point)));
        places.sort_by(|a, b| {
            let by_x = (b.0 * across).total_cmp(&(a.0 * across));
            by_x.then((a.1 * down).total_cmp(&(b.1 * down)))
        });
        places.dedup_by(|a, b| distance(*a, *b) < FINEST_PIXELS);

        let mut pieces = Vec::<Vec<Xy>>::new();
        let corners = steps(&places);
        let inside = |step: &Segment| self.frame.clip(*step);
        for [from, to] in corners.array_windows().filter_map(inside) {
            match pieces.last_mut() {
                Some(piece) if piece.last() == Some(&from) => piece.push(to),
                _ => pieces.push(vec![from, to]),
            }
        }
        pieces
    }

    fn draw_labels(&self, canvas: &Canvas, mut room: Room, radius: f64, most: usize) -> Vec<usize> {
        let mut labels = &self.scatter.labels[..];
        if self.scatter.dimensions.len() > 2 {
            // So that the same points can be followed from panel to panel.
            labels = &labels[..most.min(labels.len())];
        }
        let wanted = Vec::from_iter(labels.iter().map(|label| {
            let mark = Disc {
                centre: self.place(label.point),
                radius,
                is_answer: true,
            };
            (
                mark,
                (LABEL_FONT.width(&label.text) + 4.0, LABEL_FONT.size + 2.0),
            )
        }));
        room.marks.extend(wanted.iter().map(|(mark, _)| mark));
        let mut named = Vec::new();
        for (index, (label, placed)) in labels.iter().zip(room.place_all(&wanted, most)).enumerate()
        {
            let Some(placed) = placed else {
                continue;
            };
            let area = placed.area;
            canvas.veil((area.left, area.top), (area.right, area.bottom));
            if let Some(leader) = placed.leader {
                canvas.line(&leader, Stroke::solid(INK, 0.75));
            }
            canvas.text(&label.text, area.centre(), LABEL_FONT, HPos::Center);
            named.push(index);
        }
        named
    }

    pub(crate) fn draw_left_ticks(&self, canvas: &Canvas) {
        for (share, label) in self.scales[1].uncrowded(self.frame.height(), |_| TICK_FONT.size) {
            let (x, y) = self.frame.place((0.0, share));
            canvas.text(label, (x - 7.0, y), TICK_FONT, HPos::Right);
        }
    }

    pub(crate) fn draw_lower_ticks(&self, canvas: &Canvas) {
        let length = |label: &str| TICK_FONT.width(label);
        for (share, label) in self.scales[0].uncrowded(self.frame.width(), length) {
            let (x, y) = self.frame.place((share, 0.0));
            canvas.text(label, (x, y + 15.0), TICK_FONT, HPos::Center);
        }
    }
}
