//! Lays out a plot's page: the title, the legend, the panels or axes, and notes below them.
//!
//! The legend is ours, since plotters' is one column inside one chart, where it would cover rows.

use skyproof_canvas::{Canvas, HPos, Xy};
use skyproof_table::{Error, Result};
use skyproof_text::{counted, grouped_digits};

use crate::geometry::Rect;
use crate::matrix::Matrix;
use crate::options::Size;
use crate::parallel::{MOST_LINES, Parallel};
use crate::scatter::Scatter;
use crate::series::Series;
use crate::style::{GREY, LABEL_FONT, NOTE_FONT, TITLE_FONT};

const MARGIN: f64 = 18.0;
const TITLE_LINE: f64 = 28.0;
const LEGEND_LINE: f64 = 22.0;
const NOTE_LINE: f64 = 16.0;
/// The room for a symbol in the legend.
const SYMBOL: f64 = 24.0;

pub(crate) struct Page<'a> {
    pub(crate) scatter: &'a Scatter<'a>,
    pub(crate) title: &'a str,
    pub(crate) size: Xy,
}

/// An entry of the legend. The one for all rows has no series.
struct Key<'a> {
    series: Option<&'a Series<'a>>,
    text: String,
    at: Xy,
}

enum Body<'a> {
    Matrix(Matrix<'a>),
    Parallel(Parallel<'a>),
}

impl Key<'_> {
    fn draw(&self, canvas: &Canvas, body: &Body) {
        let (x, y) = self.at;
        let centre = (x + 10.0, y);
        match (body, self.series) {
            (Body::Parallel(parallel), series) => parallel.draw_key(canvas, series, self.at),
            (_, Some(series)) => {
                let radius = if series.stands_out { 8.0 } else { 4.5 };
                series.style.mark(canvas, centre, radius, series.stands_out);
            }
            (_, None) => canvas.dot(centre, 3.5, GREY),
        }
        canvas.text(&self.text, (x + SYMBOL, y), LABEL_FONT, HPos::Left);
    }
}

/// By default it is 16 to 9, as a slide is.
pub(crate) fn size(asked: Option<Size>, dimensions: usize) -> Xy {
    let width = match (asked, dimensions) {
        (Some(size), _) => return (size.width.into(), size.height.into()),
        (None, 2) => 960.0,
        (None, 3 | 5..=10) => 1120.0,
        (None, 4 | 11..=13) => 1280.0,
        (None, _) => 1760.0,
    };
    (width, width * 9.0 / 16.0)
}

impl Page<'_> {
    /// With the number of points that it names.
    pub(crate) fn svg(&self) -> Result<(String, usize)> {
        let (width, height) = self.size;
        let title = self.title_lines();
        let legend = self.legend(MARGIN + title.len() as f64 * TITLE_LINE + LEGEND_LINE / 2.0);
        // Only drawing tells how many labels fit, so there is room for the longest note.
        let note_lines = self
            .notes(self.scatter.labels.len().saturating_sub(1))
            .len();
        let area = Rect {
            left: MARGIN,
            top: legend.last().map_or(MARGIN, |key| key.at.1) + LEGEND_LINE - 2.0,
            right: width - MARGIN,
            bottom: height - MARGIN / 2.0 - note_lines as f64 * NOTE_LINE - 4.0,
        };
        let body = self.body(area)?;

        let mut named = 0;
        let svg = Canvas::svg(self.size, |canvas| {
            for (line, text) in title.iter().enumerate() {
                let at = (MARGIN, MARGIN + 10.0 + line as f64 * TITLE_LINE);
                canvas.text(text, at, TITLE_FONT, HPos::Left);
            }
            for key in &legend {
                key.draw(canvas, &body);
            }
            named = match &body {
                Body::Matrix(matrix) => matrix.draw(canvas),
                Body::Parallel(parallel) => parallel.draw(canvas),
            };
            for (line, note) in self.notes(named).iter().enumerate() {
                let at = (MARGIN, area.bottom + 12.0 + line as f64 * NOTE_LINE);
                canvas.text(note, at, NOTE_FONT, HPos::Left);
            }
        });
        Ok((svg, named))
    }

    fn body(&self, area: Rect) -> Result<Body<'_>> {
        let body = if self.scatter.is_parallel() {
            Parallel::new(self.scatter, area)?.map(Body::Parallel)
        } else {
            Matrix::new(self.scatter, area)?.map(Body::Matrix)
        };
        body.ok_or_else(|| {
            let (width, height) = self.size;
            let problem = format!("{width}x{height} is too small for this plot");
            Error::query(problem).in_setting("size")
        })
    }

    fn text_width(&self) -> f64 {
        self.size.0 - 2.0 * MARGIN
    }

    /// About two at most.
    fn title_lines(&self) -> Vec<String> {
        let title = TITLE_FONT.shorten(self.title, 1.8 * self.text_width());
        TITLE_FONT.wrap(&title, self.text_width())
    }

    fn legend(&self, mut y: f64) -> Vec<Key<'_>> {
        let Scatter {
            picture,
            series,
            survey,
            ..
        } = self.scatter;
        let is_sample = picture.sampled_from.is_some()
            || self.scatter.is_parallel() && survey.rows > MOST_LINES as u64;
        let rows = match is_sample {
            true => format!("a sample of the {}s", picture.noun),
            false => format!("other {}s", picture.noun),
        };
        let has_others =
            picture.sampled_from.is_some() || picture.all.rows() > picture.marks.len() as u64;
        let entries = series
            .iter()
            .filter_map(|series| Some((Some(series), series.legend.as_ref()?)))
            .chain(has_others.then_some((None, &rows)));

        let mut keys = Vec::new();
        let mut x = 0.0;
        for (series, text) in entries {
            let text = LABEL_FONT.shorten(text, (self.text_width() - SYMBOL).min(240.0));
            let length = SYMBOL + LABEL_FONT.width(&text);
            if x + length > self.text_width() {
                x = 0.0;
                y += LEGEND_LINE;
            }
            let at = (MARGIN + x, y);
            keys.push(Key { series, text, at });
            x += length + 16.0;
        }
        keys
    }

    /// Their lines, if so many points are `named`.
    fn notes(&self, named: usize) -> Vec<String> {
        let scatter = self.scatter;
        let mut notes = match self.scatter.is_parallel() {
            true => Parallel::notes(scatter),
            false => Matrix::notes(scatter),
        };
        let (drawn, terms) = (scatter.dimensions.len(), scatter.picture.axes.len());
        if drawn < terms {
            notes.push(format!("Only {drawn} of the {terms} terms are drawn."));
        }
        let shown = scatter.shown_marks();
        let outside = scatter.picture.marks.len() - shown;
        if outside > 0 {
            let outside = counted(outside as u64, scatter.picture.noun);
            notes.push(format!("The ranges leave out {outside} of the answer."));
        }
        if !scatter.labels.is_empty() && named < shown {
            let shown = grouped_digits(shown as u64);
            notes.push(format!("Labels name {named} of {shown}."));
        }
        NOTE_FONT.wrap(&notes.join(" "), self.text_width())
    }
}
