//! Quick tests of whether floats are decimals of at most 15 digits, for whole columns.

use skyproof_classic::set_bits;

use super::decimal::{
    FLOAT_POWERS, MOST_PLACES, POWERS, SHORT_DIGITS, SHORT_LIMIT, least_whole_digits,
};

/// Adding this rounds a short float to an integer, which the sum's last bits then hold.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// A number of places that suits many values.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub places: u32,
    pub power: f64,
}

impl Scale {
    /// As many places as leave `size` with 15 digits.
    pub(super) fn for_size(size: f64) -> Self {
        let places = FLOAT_POWERS[1..].partition_point(|power| size * power < SHORT_LIMIT);
        Self {
            places: places as u32,
            power: FLOAT_POWERS[places],
        }
    }

    /// The digits of `value` with these places, and whether they are short and read back as it.
    #[inline]
    pub(super) fn digits(self, value: f64) -> (f64, bool) {
        let digits = (value * self.power + ROUNDER) - ROUNDER;
        let fits = (digits.abs() < SHORT_LIMIT) & (digits / self.power == value);
        (digits, fits)
    }
}

/// As `digits as i64` for short ones, in instructions that every vector unit has.
#[inline]
pub(super) fn integer(digits: f64) -> i64 {
    ((digits + ROUNDER).to_bits() as i64).wrapping_sub(ROUNDER.to_bits() as i64)
}

/// The largest magnitude, apart from those that are missing or too large to be short.
pub(super) fn largest_short(values: &[f64]) -> f64 {
    let larger = |largest: f64, value: &f64| {
        let size = if value.abs() < SHORT_LIMIT {
            value.abs()
        } else {
            0.0
        };
        if size > largest { size } else { largest }
    };
    let (blocks, tail) = values.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for block in blocks {
        lanes = std::array::from_fn(|lane| larger(lanes[lane], &block[lane]));
    }
    lanes.iter().chain(tail).fold(0.0, larger)
}

/// The floats with one binary exponent.
#[derive(Clone, Copy)]
struct Binade {
    /// From here on, 15 digits have one place fewer.
    power_of_ten: f64,
    /// Below `power_of_ten`, and from there on.
    grids: [Grid; 2],
}

/// How floats lie among the decimals with some number of places, in 2^-64 of the last place.
#[derive(Clone, Copy)]
struct Grid {
    /// From one float to the next, rounded down.
    step: u64,
    /// Around each decimal. A float outside it is not that decimal.
    window: u64,
}

impl Binade {
    /// Below 2^-126, no float is a decimal of [`MOST_PLACES`].
    const FIRST: i32 = -127;
    /// From 2^46 on, 15 digits may have no place.
    const LAST: i32 = 46;

    const fn new(exponent: i32) -> Self {
        let places = (SHORT_DIGITS - least_whole_digits(exponent)) as u32;
        let places = if places < MOST_PLACES {
            places
        } else {
            MOST_PLACES
        };
        Self {
            power_of_ten: SHORT_LIMIT / POWERS[places as usize] as f64,
            grids: [
                Self::grid(exponent, places),
                Self::grid(exponent, places - 1),
            ],
        }
    }

    const fn grid(exponent: i32, places: u32) -> Grid {
        let shift = 64 + exponent - 52 + places as i32;
        let fives = 5u128.pow(places);
        let step = if shift < 0 {
            fives >> -shift
        } else {
            fives << shift
        } as u64;
        let (step, window) = match exponent {
            Self::FIRST => (0, 0),
            Self::LAST => (0, u64::MAX),
            // The margins cover what the mantissa makes of the step's rounding.
            _ => (step, step + 2 * ((1 << 53) + 2)),
        };
        Grid { step, window }
    }
}

static BINADES: [Binade; (Binade::LAST - Binade::FIRST + 1) as usize] = {
    let mut binades = [Binade::new(0); _];
    let mut at = 0;
    while at < binades.len() {
        binades[at] = Binade::new(Binade::FIRST + at as i32);
        at += 1;
    }
    binades
};

/// True only if `value` is 0 or a float that counts as no decimal, and for nearly all of those.
///
/// A float is its mantissa times its step. The product wraps round at whole last places, so what
/// is left is the distance to a short decimal, which reads as this float only within half a step.
#[inline]
pub(super) fn is_long_or_zero(value: f64) -> bool {
    let exponent = (value.to_bits() >> 52 & 0x7ff) as i32 - 1023;
    let binade = &BINADES[(exponent.clamp(Binade::FIRST, Binade::LAST) - Binade::FIRST) as usize];
    let Grid { step, window } = binade.grids[usize::from(value.abs() >= binade.power_of_ten)];
    let mantissa = value.to_bits() & ((1 << 52) - 1) | 1 << 52;
    mantissa.wrapping_mul(step).wrapping_add(window / 2) >= window
}

/// Sets `rows` to the places of the values that fail [`is_long_or_zero`].
pub(super) fn find_maybe_short(values: &[f64], rows: &mut Vec<u32>) {
    rows.clear();
    // Which they are cannot be predicted, so they are first marked without a branch.
    for (first, block) in (0..).step_by(64).zip(values.chunks(64)) {
        let mark = |marks: u64, &value: &f64| 2 * marks + u64::from(!is_long_or_zero(value));
        let marks = block.iter().rev().fold(0, mark);
        rows.extend(set_bits(marks).map(|bit| first + bit));
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    #[test]
    fn no_short_decimal_is_long_and_nearly_all_of_their_neighbours_are() {
        let mut rng = Pcg64Mcg::seed_from_u64(1);
        let mut missed = 0;
        for _ in 0..50_000 {
            let digits = match rng.random_range(0..4) {
                0 => POWERS[15] - rng.random_range(0..3),
                _ => rng.random_range(POWERS[14]..POWERS[15]),
            };
            let places = rng.random_range(2..=MOST_PLACES);
            let short: f64 = format!("{digits}e-{places}").parse().unwrap();
            assert!(
                !is_long_or_zero(short) && !is_long_or_zero(-short),
                "{short:e}"
            );
            missed += usize::from(!is_long_or_zero(short.next_up()));
        }
        assert!(missed < 1000, "{missed}");
        for value in [1e-37, 3e-35, 1e14, 1e300, f64::INFINITY, f64::NAN] {
            assert!(!is_long_or_zero(value), "{value:e}");
        }
    }
}
