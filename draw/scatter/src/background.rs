//! All rows behind the answer in a panel: dots if they are few, and else shaded cells.

use skyproof_canvas::{Canvas, PAPER, RGBColor, Stroke, Xy};

use crate::geometry::Rect;
use crate::style::GREY;

const SHADES: [RGBColor; 5] = [
    RGBColor(0xDD, 0xE0, 0xE4),
    RGBColor(0xD2, 0xD6, 0xDB),
    RGBColor(0xC7, 0xCC, 0xD2),
    RGBColor(0xBC, 0xC2, 0xC9),
    GREY,
];
const LEAST_CELL_PIXELS: f64 = 4.0;
/// In all panels together.
pub(crate) const MOST_DOTS: u64 = 6000;
const MOST_CELLS: f64 = 25_000.0;

pub(crate) enum Background {
    Dots(Vec<Xy>),
    Cells(Grid<u64>),
}

/// A value for each square of a rectangle, line after line from the top.
pub(crate) struct Grid<T> {
    area: Rect,
    pixels: f64,
    across: usize,
    cells: Vec<T>,
}

impl<T: Clone + Default> Grid<T> {
    pub(crate) fn new(area: Rect, pixels: f64) -> Self {
        let [across, down] = [area.width(), area.height()].map(|it| (it / pixels) as usize + 1);
        Self {
            area,
            pixels,
            across,
            cells: vec![T::default(); across * down],
        }
    }

    /// For a place in its rectangle.
    #[inline]
    pub(crate) fn cell(&mut self, (x, y): Xy) -> &mut T {
        let column = ((x - self.area.left) / self.pixels) as usize;
        let line = ((y - self.area.top) / self.pixels) as usize;
        &mut self.cells[line * self.across + column]
    }
}

impl Background {
    /// For one of `panels` that each show `rows`.
    pub(crate) fn new(frame: Rect, rows: u64, panels: usize) -> Self {
        if rows * panels as u64 <= MOST_DOTS {
            return Self::Dots(Vec::new());
        }
        let area = frame.width() * frame.height() * panels as f64;
        let pixels = (area / MOST_CELLS).sqrt().ceil();
        Self::Cells(Grid::new(frame, pixels.max(LEAST_CELL_PIXELS)))
    }

    #[inline]
    pub(crate) fn add(&mut self, at: Xy) {
        match self {
            Self::Dots(dots) => dots.push(at),
            Self::Cells(counts) => *counts.cell(at) += 1,
        }
    }

    pub(crate) fn draw(&self, canvas: &Canvas) {
        match self {
            Self::Dots(dots) => {
                for &at in dots {
                    canvas.disc(at, 2.75, GREY, Stroke::solid(PAPER, 0.25));
                }
            }
            Self::Cells(counts) => shade(canvas, counts),
        }
    }
}

fn shade(canvas: &Canvas, counts: &Grid<u64>) {
    let most = counts.cells.iter().copied().max().unwrap_or(0).max(8) as f64;
    let shade = |count: u64| {
        let shade = (count as f64).log(most + 1.0) * SHADES.len() as f64;
        (count > 0).then(|| SHADES[(shade as usize).min(SHADES.len() - 1)])
    };
    for (line, cells) in counts.cells.chunks(counts.across).enumerate() {
        let mut left = counts.area.left;
        let top = counts.area.top + line as f64 * counts.pixels;
        for run in cells.chunk_by(|&a, &b| shade(a) == shade(b)) {
            let right = left + run.len() as f64 * counts.pixels;
            if let Some(shade) = shade(run[0]) {
                canvas.rectangle((left, top), (right, top + counts.pixels), shade, None);
            }
            left = right;
        }
    }
}
