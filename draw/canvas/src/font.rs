//! The built-in font: how wide a text is in it, and how to wrap, shrink or shorten one to fit.

use std::sync::Once;

use plotters::style::{FontDesc, FontFamily, FontStyle, RGBColor, register_font};

use crate::stroke::{INK, MUTED};

/// Units of the SVG backend to a pixel. It takes whole numbers, so it draws and measures finer.
pub(crate) const FINE: f64 = 4.0;
pub(crate) const FONT: &str = "DejaVu Sans";
/// The backend divides font sizes by this.
const FONT_FACTOR: f64 = 1.24;

#[derive(Clone, Copy)]
pub struct Font {
    pub size: f64,
    pub colour: RGBColor,
    pub weight: FontStyle,
}

impl Font {
    pub const TITLE: Self = Self {
        size: 15.0,
        colour: INK,
        weight: FontStyle::Bold,
    };
    pub const LABEL: Self = Self {
        size: 12.0,
        colour: INK,
        weight: FontStyle::Normal,
    };
    pub const SMALL: Self = Self {
        size: 11.0,
        colour: MUTED,
        weight: FontStyle::Normal,
    };

    pub(crate) fn description(self) -> FontDesc<'static> {
        static REGISTERED: Once = Once::new();
        REGISTERED.call_once(|| {
            for (weight, bytes) in [
                (FontStyle::Normal, dejavu::sans::regular()),
                (FontStyle::Bold, dejavu::sans::bold()),
            ] {
                assert!(
                    register_font(FONT, weight, bytes).is_ok(),
                    "the built-in font is valid"
                );
            }
        });
        FontDesc::new(
            FontFamily::Name(FONT),
            self.size * FINE * FONT_FACTOR,
            self.weight,
        )
    }

    pub fn width(self, text: &str) -> f64 {
        let measured = self.description().box_size(text);
        let own = measured.map_or(0.0, |(width, _)| f64::from(width) / FINE);
        // The font has a narrow box for these, where a viewer's font draws a square or more.
        let is_wide = |letter: &char| *letter >= '\u{2E80}';
        own + text.chars().filter(is_wide).count() as f64 * self.size / 2.0
    }

    /// Breaks between words, and inside one that is longer than a line.
    pub fn wrap(self, text: &str, width: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            if let Some(line) = lines.last_mut()
                && self.width(&format!("{line} {word}")) <= width
            {
                line.push(' ');
                line.push_str(word);
                continue;
            }
            let mut line = String::new();
            for letter in word.chars() {
                if !line.is_empty() && self.width(&format!("{line}{letter}")) > width {
                    lines.push(std::mem::take(&mut line));
                }
                line.push(letter);
            }
            lines.push(line);
        }
        lines
    }

    /// The same font, made smaller if `text` needs that.
    pub fn fitted(self, text: &str, width: f64) -> Self {
        let factor = (width / self.width(text)).min(1.0);
        let size = (self.size * factor * FINE).floor().max(1.0) / FINE;
        Self { size, ..self }
    }

    /// The text, ending in an ellipsis if it would be wider than `width`.
    pub fn shorten(self, text: &str, width: f64) -> String {
        /// More than fit anywhere.
        const MOST_CHARS: usize = 400;
        let mut kept = String::from_iter(text.chars().take(MOST_CHARS));
        if kept.len() == text.len() && self.width(text) <= width {
            return kept;
        }
        while !kept.is_empty() && self.width(&format!("{kept}…")) > width {
            kept.pop();
        }
        kept + "…"
    }
}
