//! A decimal of up to 38 digits.

use skyproof_table::Number;

/// Any two decimals of so many digits are different floats.
pub(super) const SHORT_DIGITS: i32 = 15;
pub(super) const SHORT_LIMIT: f64 = 1e15;
/// Up to this, a power of ten is exact in `f64`.
const MOST_FLOAT_PLACES: u32 = 22;
pub(super) const MOST_PLACES: u32 = 37;
/// Enough for most tables. Trying it first saves finding a number's magnitude.
const USUAL_PLACES: u32 = 6;
/// Every integer up to this is exact in `f64`.
const EXACT_INTEGERS: u128 = 1 << 53;

pub(super) const POWERS: [i128; MOST_PLACES as usize + 1] = {
    let mut powers = [1; MOST_PLACES as usize + 1];
    let mut at = 1;
    while at < powers.len() {
        powers[at] = powers[at - 1] * 10;
        at += 1;
    }
    powers
};

pub(super) const FLOAT_POWERS: [f64; MOST_FLOAT_PLACES as usize + 1] = {
    let mut powers = [1.0; MOST_FLOAT_PLACES as usize + 1];
    let mut at = 1;
    while at < powers.len() {
        powers[at] = powers[at - 1] * 10.0;
        at += 1;
    }
    powers
};

/// The digits before the point of a float with this binary exponent, or one too few.
pub(super) const fn least_whole_digits(exponent: i32) -> i32 {
    ((exponent * 78_913) >> 18) + 1
}

/// `digits / 10^places`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Decimal {
    pub digits: i128,
    pub places: u32,
}

impl Decimal {
    pub(crate) const fn whole(digits: i128) -> Self {
        Self { digits, places: 0 }
    }

    /// If it is an integer, or a float whose shortest decimal has at most 15 digits.
    #[inline]
    pub(crate) fn of(number: Number) -> Option<Self> {
        let value = number.value;
        if number.is_large() {
            return number.integer().map(Self::whole);
        }
        if value as i64 as f64 == value {
            return Some(Self::whole((value as i64).into()));
        }
        Self::with_places(value, USUAL_PLACES).or_else(|| Self::of_any_fraction(value))
    }

    #[inline]
    fn with_places(value: f64, places: u32) -> Option<Self> {
        let power = FLOAT_POWERS[places as usize];
        let scaled = value * power;
        let digits = (scaled + 0.5f64.copysign(scaled)) as i64;
        // Both are exact in `f64`, so their quotient is the float that this decimal reads as.
        let reads_back = scaled.abs() < SHORT_LIMIT && digits as f64 / power == value;
        reads_back.then_some(Self {
            digits: digits.into(),
            places,
        })
    }

    fn of_any_fraction(value: f64) -> Option<Self> {
        if !value.is_finite() {
            return None;
        }
        let exponent = (value.to_bits() >> 52 & 0x7ff) as i32 - 1023;
        match u32::try_from(SHORT_DIGITS - least_whole_digits(exponent)).ok()? {
            0 => None,
            places @ ..=MOST_FLOAT_PLACES
                if value.abs() * FLOAT_POWERS[places as usize] < SHORT_LIMIT =>
            {
                Self::with_places(value, places)
            }
            places @ ..=MOST_FLOAT_PLACES => Self::with_places(value, places - 1),
            _ => Self::of_shortest_text(value),
        }
    }

    #[cold]
    fn of_shortest_text(value: f64) -> Option<Self> {
        let text = format!("{:e}", value.abs());
        let (mantissa, exponent) = text.split_once('e')?;
        let digits = mantissa.replace('.', "");
        let places = u32::try_from(digits.len() as i32 - 1 - exponent.parse::<i32>().ok()?).ok()?;
        let fits = digits.len() <= SHORT_DIGITS as usize && places <= MOST_PLACES;
        let digits = digits.parse::<i128>().ok().filter(|_| fits)?;
        Some(Self {
            digits: if value < 0.0 { -digits } else { digits },
            places,
        })
    }

    /// Its digits with so many places, which are at least its own. `None` if they are too many.
    #[inline]
    pub(crate) fn digits_with(self, places: u32) -> Option<i128> {
        match places - self.places {
            0 => Some(self.digits),
            more => self.digits.checked_mul(POWERS[more as usize]),
        }
    }

    /// With as few places as it needs.
    pub(crate) fn shortest(mut self) -> Self {
        // Most are short, and dividing those is far faster.
        let last_digit_is_zero = |digits: i128| {
            i64::try_from(digits).map_or_else(|_| digits % 10 == 0, |short| short % 10 == 0)
        };
        while self.places > 0 && last_digit_is_zero(self.digits) {
            self.digits = i64::try_from(self.digits)
                .map_or_else(|_| self.digits / 10, |short| (short / 10).into());
            self.places -= 1;
        }
        self
    }

    /// `None` if it has too many digits.
    #[inline]
    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        let places = self.places.max(other.places);
        let digits = self
            .digits_with(places)?
            .checked_add(other.digits_with(places)?)?;
        // A `Number` must be able to hold it.
        (digits.unsigned_abs() < 10u128.pow(38)).then_some(Self { digits, places })
    }

    /// How often a positive `divisor` goes into it, rounded down, and what is left.
    pub(crate) fn floored_by(self, divisor: Self) -> Option<(i128, Self)> {
        let places = self.places.max(divisor.places);
        let dividend = self.digits_with(places)?;
        let divisor = divisor.digits_with(places)?;
        let digits = dividend.rem_euclid(divisor);
        Some((dividend.div_euclid(divisor), Self { digits, places }))
    }

    /// `None` if it has too many digits.
    pub(crate) fn squared(self) -> Option<Self> {
        let Self { digits, places } = self.shortest();
        Some(Self {
            digits: digits.checked_mul(digits)?,
            places: Some(2 * places).filter(|&places| places <= MOST_PLACES)?,
        })
    }

    pub(crate) fn negated(self) -> Self {
        Self {
            digits: -self.digits,
            ..self
        }
    }

    /// Exact if it is an integer. Otherwise the nearest float or, beyond 2^53, the nearest integer.
    #[inline]
    pub(crate) fn number(self) -> Number {
        if self.digits.unsigned_abs() <= EXACT_INTEGERS && self.places <= MOST_FLOAT_PLACES {
            return (self.digits as i64 as f64 / FLOAT_POWERS[self.places as usize]).into();
        }
        self.divided_by(1)
    }

    /// As [`Self::number`], so it is rounded once.
    pub(crate) fn divided_by(self, count: u64) -> Number {
        let shortest = self.shortest();
        let Some(divisor) = POWERS[shortest.places as usize].checked_mul(count.into()) else {
            return (shortest.number().value / count as f64).into();
        };
        if shortest.digits % divisor == 0 {
            return Number::of_integer(shortest.digits / divisor);
        }
        // Floats lie further apart there than integers, and the nearest may be beyond all values.
        if (shortest.digits / divisor).unsigned_abs() >= EXACT_INTEGERS {
            let whole = (shortest.digits.abs() + divisor / 2) / divisor;
            return Number::of_integer(whole * shortest.digits.signum());
        }
        let magnitude = quotient(shortest.digits.unsigned_abs(), divisor.unsigned_abs());
        (if self.digits < 0 {
            -magnitude
        } else {
            magnitude
        })
        .into()
    }
}

/// The nearest float. Both are above 0 and below 2^127.
fn quotient(dividend: u128, divisor: u128) -> f64 {
    if dividend.max(divisor) <= EXACT_INTEGERS {
        return dividend as f64 / divisor as f64;
    }
    // Long division, to more bits than a float has.
    let mut bits = dividend / divisor;
    let mut rest = dividend % divisor;
    let mut exponent = 0;
    while bits < 1 << 56 {
        rest *= 2;
        let bit = u128::from(rest >= divisor);
        bits = 2 * bits + bit;
        rest -= bit * divisor;
        exponent -= 1;
    }
    // The last bit stands for all that follow, so that a tie is rounded only if it is one.
    (bits | u128::from(rest > 0)) as f64 * f64::from_bits(((1023 + exponent) as u64) << 52)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    #[test]
    fn a_float_counts_as_its_shortest_decimal_at_any_magnitude() {
        let mut rng = Pcg64Mcg::seed_from_u64(1);
        for _ in 0..200_000 {
            let length = rng.random_range(1..=15);
            let digits = rng.random_range(1 - POWERS[length]..POWERS[length]);
            let places = rng.random_range(0..=MOST_PLACES);
            let value: f64 = format!("{digits}e-{places}").parse().unwrap();
            let expected = Decimal { digits, places }.shortest();
            let found = Decimal::of(value.into()).unwrap_or_else(|| panic!("{value:e}"));
            assert_eq!(
                (found.shortest().digits, found.shortest().places),
                (expected.digits, expected.places)
            );
            assert_eq!(found.number(), value.into());
        }
        for long in [
            0.1 + 0.2,
            1.0 / 3.0,
            1e-30 / 3.0,
            1e15 + 0.5,
            f64::NAN,
            f64::INFINITY,
        ] {
            assert!(Decimal::of(long.into()).is_none(), "{long}");
        }
    }

    #[test]
    fn long_decimals_are_rounded_as_the_standard_library_does() {
        let mut rng = Pcg64Mcg::seed_from_u64(2);
        for _ in 0..50_000 {
            let digits = rng.random_range(-POWERS[37]..POWERS[37]) >> rng.random_range(0..100);
            let places = rng.random_range(0..=MOST_PLACES);
            let expected: f64 = format!("{digits}e-{places}").parse().unwrap();
            let found = Decimal { digits, places }.number();
            if found.is_large() {
                let rounded = found.integer().unwrap() * POWERS[places as usize];
                assert!(rounded.abs_diff(digits) <= POWERS[places as usize] as u128 / 2);
            } else {
                assert_eq!(found.value, expected, "{digits}e-{places}");
            }
        }
    }
}
