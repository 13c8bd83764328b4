//! Rectangles and straight lines on the page.

use skyproof_canvas::Xy;

pub(crate) type Segment = [Xy; 2];

#[derive(Clone, Copy)]
pub(crate) struct Rect {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) right: f64,
    pub(crate) bottom: f64,
}

impl Rect {
    pub(crate) fn new((left, top): Xy, (width, height): Xy) -> Self {
        Self {
            left,
            top,
            right: left + width,
            bottom: top + height,
        }
    }

    pub(crate) fn around((x, y): Xy, (width, height): Xy) -> Self {
        Self::new((x - width / 2.0, y - height / 2.0), (width, height))
    }

    pub(crate) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(crate) fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub(crate) fn centre(self) -> Xy {
        self.place((0.5, 0.5))
    }

    /// The shares count from the left and from the bottom.
    pub(crate) fn place(self, (x, y): Xy) -> Xy {
        (
            self.left + x * self.width(),
            self.bottom - y * self.height(),
        )
    }

    pub(crate) fn grown(self, by: f64) -> Self {
        let size = (self.width() + 2.0 * by, self.height() + 2.0 * by);
        Self::around(self.centre(), size)
    }

    pub(crate) fn holds(self, other: Self) -> bool {
        self.left <= other.left
            && self.top <= other.top
            && other.right <= self.right
            && other.bottom <= self.bottom
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// It is 0 for a place inside.
    pub(crate) fn distance(self, (x, y): Xy) -> f64 {
        let across = (self.left - x).max(x - self.right).max(0.0);
        let down = (self.top - y).max(y - self.bottom).max(0.0);
        (across * across + down * down).sqrt()
    }

    /// The part of a segment that lies inside.
    pub(crate) fn clip(self, [from, to]: Segment) -> Option<Segment> {
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for (start, length, low, high) in [
            (from.0, to.0 - from.0, self.left, self.right),
            (from.1, to.1 - from.1, self.top, self.bottom),
        ] {
            if length != 0.0 {
                let [first, second] = [low, high].map(|edge| (edge - start) / length);
                enters = enters.max(first.min(second));
                leaves = leaves.min(first.max(second));
            } else if !(low..=high).contains(&start) {
                return None;
            }
        }
        (enters <= leaves).then(|| [enters, leaves].map(|share| along([from, to], share)))
    }
}

fn along([from, to]: Segment, share: f64) -> Xy {
    (
        from.0 * (1.0 - share) + to.0 * share,
        from.1 * (1.0 - share) + to.1 * share,
    )
}

pub(crate) fn distance(from: Xy, to: Xy) -> f64 {
    ((from.0 - to.0).powi(2) + (from.1 - to.1).powi(2)).sqrt()
}

pub(crate) fn distance_to_segment(at: Xy, [from, to]: Segment) -> f64 {
    let (across, down) = (to.0 - from.0, to.1 - from.1);
    let projected = (at.0 - from.0) * across + (at.1 - from.1) * down;
    let share = projected / (across * across + down * down).max(f64::MIN_POSITIVE);
    distance(at, along([from, to], share.clamp(0.0, 1.0)))
}

pub(crate) fn cross(first: Segment, second: Segment) -> bool {
    let parts = |[from, to]: Segment, ends: Segment| {
        let side = |(x, y): Xy| (to.0 - from.0) * (y - from.1) - (to.1 - from.1) * (x - from.0);
        side(ends[0]) * side(ends[1]) < 0.0
    };
    parts(first, second) && parts(second, first)
}
