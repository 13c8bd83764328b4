//! Whether a column's `K`, `M` and `G` step by 1,000 or by 1,024. Only its numbers tell.

use super::units::Exact;

/// What the numbers of a column show.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Sizes {
    /// Whether all numbers from 1,000 are multiples of 256, as in `2048 MB`, if there are any.
    are_multiples: Option<bool>,
    /// The largest whole number, whatever its unit.
    largest: i128,
    /// Some number is not rounded as `du -h` does it, to `4.0K` or to `12K`.
    is_unlike_du: bool,
    /// It has `0B` or `4.0K`, which nobody writes beside billions.
    has_small_files: bool,
}

impl Sizes {
    pub(super) fn add(&mut self, Exact { digits, power }: Exact, unit: &str) {
        let is_bytes = matches!(unit, "" | "B");
        self.is_unlike_du |= match (digits, power) {
            (0, _) => false,
            (1..1024, 0) if is_bytes => false,
            (10..1024, 0) | (10..100, -1) => is_bytes,
            _ => true,
        };
        self.has_small_files |= matches!((digits, power, unit), (0, 0, "B") | (40 | 80, -1, "K"));
        if power == 0 {
            self.largest = self.largest.max(digits);
        }
        if power == 0 && digits >= 1000 && !is_bytes {
            *self.are_multiples.get_or_insert(true) &= digits % 256 == 0;
        }
    }

    /// Whether `KB` and `MB` step by 1,024.
    pub(super) fn are_binary(&self) -> bool {
        self.are_multiples == Some(true) || (!self.is_unlike_du && self.passes_thousand())
    }

    /// Whether these units are letters that count bytes, and not thousands and millions.
    pub(super) fn are_bytes(&self, units: &[String]) -> bool {
        let has = |letter: &str| units.iter().any(|unit| unit == letter);
        let is_letter = |unit: &String| matches!(&**unit, "" | "B" | "K" | "M" | "G" | "T");
        let is_like_du = !self.is_unlike_du;
        match units.iter().all(is_letter) {
            false => false,
            true if has("G") => is_like_du || self.passes_thousand() || self.are_binary(),
            true if has("B") => is_like_du && self.has_small_files,
            true => is_like_du && self.largest >= 1000,
        }
    }

    /// Steps of 1,000 would have turned `1010M` into `1.0G`.
    fn passes_thousand(&self) -> bool {
        (1001..1024).contains(&self.largest)
    }
}
