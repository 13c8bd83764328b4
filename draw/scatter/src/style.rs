//! The fonts, colours and markers of a plot. Its text is large enough for a slide.

use skyproof_canvas::{Canvas, Font, INK, Look, PAPER, RGBColor, Stroke, Xy};

pub(crate) const TITLE_FONT: Font = sized(Font::TITLE, 20.0);
pub(crate) const AXIS_FONT: Font = sized(Font::LABEL, 16.0);
pub(crate) const LABEL_FONT: Font = sized(Font::LABEL, 14.0);
pub(crate) const TICK_FONT: Font = sized(Font::SMALL, 14.0);
pub(crate) const NOTE_FONT: Font = sized(Font::SMALL, 12.0);

pub(crate) const GREY: RGBColor = RGBColor(0xB0, 0xB7, 0xC0);
/// From near to far, for series that follow one another.
const RAMP: [RGBColor; 6] = [
    RGBColor(0x0B, 0x3C, 0x8C),
    RGBColor(0x1F, 0x9E, 0xC8),
    RGBColor(0x2E, 0xA8, 0x5C),
    RGBColor(0xD9, 0xB5, 0x00),
    RGBColor(0xEE, 0x7B, 0x22),
    RGBColor(0xC9, 0x5A, 0x8E),
];

const fn sized(font: Font, size: f64) -> Font {
    Font { size, ..font }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// One of [`Self::LEVELS`].
    Level(usize),
    /// One of [`Self::GROUPS`].
    Group(usize),
    /// Chosen rows that have no colour by their level or group.
    Pick,
    /// Stands in a legend for any of the groups.
    AnyGroup,
    /// The row that is asked about.
    Ring,
}

impl Style {
    pub(crate) const LEVELS: usize = RAMP.len();
    pub(crate) const GROUPS: usize = Look::COUNT;

    pub(crate) fn colour(self) -> RGBColor {
        match self {
            Self::Level(level) => RAMP[level],
            Self::Group(group) => Look::of_index(group).colour,
            Self::Pick => RGBColor(0xF2, 0x6B, 0x0F),
            Self::AnyGroup => INK,
            Self::Ring => RGBColor(0xC6, 0x1A, 0x1A),
        }
    }

    /// One that `stands_out` has a dark edge, and its `radius` includes that.
    pub(crate) fn mark(self, canvas: &Canvas, at: Xy, radius: f64, stands_out: bool) {
        let colour = self.colour();
        let edge = Stroke::solid(INK, (radius / 5.0).min(1.5));
        match self {
            Self::Ring => {
                canvas.disc(at, 7.0, PAPER, Stroke::solid(colour, 2.5));
                canvas.dot(at, 2.5, colour);
            }
            Self::Group(_) | Self::AnyGroup if stands_out => {
                canvas.disc(at, radius, PAPER, edge);
                self.mark(canvas, at, radius * 0.58, false);
            }
            _ if stands_out => canvas.disc(at, radius, colour, edge),
            Self::Group(group) => Look::of_index(group).marker(canvas, at, radius),
            _ if radius < 2.5 => canvas.dot(at, radius, colour),
            _ => canvas.disc(at, radius, colour, Stroke::solid(PAPER, 0.5)),
        }
    }
}
