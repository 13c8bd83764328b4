//! The sum and the average of many values, each rounded once. Their order does not matter.

use skyproof_classic::ExactSum;
use skyproof_table::Number;

use super::decimal::{Decimal, MOST_PLACES, POWERS};
use super::value::Value;

#[derive(Debug, Clone, Default)]
pub(crate) struct Sum {
    /// With `places`, the [`Decimal`] sum of the integers and short decimals, or of dates and times
    /// in nanoseconds. As two fields it takes less room.
    digits: i128,
    places: u32,
    /// More of them, which all came with the same places. Most are added here, which is faster.
    recent_digits: i64,
    recent_places: u8,
    /// What those had no room for.
    overflow: Option<Box<WideDecimal>>,
    /// Of all other values.
    floats: ExactSum,
    has_floats: bool,
    has_moments: bool,
}

impl Sum {
    #[inline]
    pub(crate) fn add(&mut self, value: Value) {
        let decimal = match value {
            Value::Nanoseconds(nanoseconds) if self.has_moments || self.digits == 0 => {
                self.has_moments = true;
                Some(Decimal::whole(nanoseconds))
            }
            _ if self.has_moments => value.nanoseconds().map(Decimal::whole),
            _ => value.decimal(),
        };
        match decimal {
            Some(decimal) => self.add_decimal(decimal),
            None => self.add_long(value.float()),
        }
    }

    #[inline]
    pub(super) fn add_digits(&mut self, digits: i64, places: u8) {
        match self.recent_digits.checked_add(digits) {
            Some(sum) if places == self.recent_places => self.recent_digits = sum,
            _ => {
                self.add_decimal(self.recent());
                self.recent_digits = digits;
                self.recent_places = places;
            }
        }
    }

    fn add_decimal(&mut self, decimal: Decimal) {
        let sum = self.decimal().plus(decimal).unwrap_or_else(|| {
            let full = self.decimal();
            self.overflow.get_or_insert_default().add(full);
            decimal
        });
        self.digits = sum.digits;
        self.places = sum.places;
    }

    /// Takes a float that is no decimal, or 0.
    #[inline]
    pub(super) fn add_long(&mut self, float: f64) {
        self.floats.add(float);
        self.has_floats |= float != 0.0;
    }

    /// As [`Self::add_long`] for each.
    pub(super) fn add_all_long(&mut self, floats: &[f64]) {
        self.floats.add_all(floats);
        self.has_floats = self.has_floats || floats.iter().any(|&float| float != 0.0);
    }

    #[inline]
    fn decimal(&self) -> Decimal {
        Decimal {
            digits: self.digits,
            places: self.places,
        }
    }

    fn recent(&self) -> Decimal {
        Decimal {
            digits: self.recent_digits.into(),
            places: self.recent_places.into(),
        }
    }

    /// The sum for a `count` of 1, and otherwise the average.
    pub(crate) fn divided_by(&mut self, count: u64) -> Number {
        if self.recent_digits != 0 {
            self.add_decimal(self.recent());
            self.recent_digits = 0;
        }
        let mut decimal = self.decimal();
        if let Some(mut all) = self.overflow.as_deref().copied() {
            all.add(decimal);
            match all.decimal() {
                Some(fitting) => decimal = fitting,
                None => return self.float_divided_by(&all.floats(), count).into(),
            }
        }
        let nanoseconds = || decimal.shortest().digits;
        match (self.has_floats, self.has_moments) {
            (false, false) => decimal.divided_by(count),
            (false, true) => {
                let count = i128::from(count);
                Number::of_nanoseconds((nanoseconds() + count / 2).div_euclid(count))
            }
            (true, false) => self.float_divided_by(&as_floats(decimal), count).into(),
            (true, true) => {
                let days = Number::of_nanoseconds(nanoseconds()).value;
                self.float_divided_by(&[days], count).into()
            }
        }
    }

    /// `decimals` add up to the sum of those.
    fn float_divided_by(&self, decimals: &[f64], count: u64) -> f64 {
        let count = count as f64;
        let mut total = self.floats.clone();
        for &part in decimals {
            total.add(part);
        }
        let rough = total.value() / count;
        let product = rough * count;
        if !product.is_finite() {
            return rough;
        }
        // What the rough quotient leaves over is exact, and corrects it.
        total.add(-product);
        total.add(-rough.mul_add(count, -product));
        rough + total.value() / count
    }
}

/// Two floats whose sum has twice the digits of one.
fn as_floats(decimal: Decimal) -> [f64; 2] {
    let decimal = decimal.shortest();
    let nearest = decimal.number().value;
    let digits = Number::of_integer(decimal.digits);
    let power = Number::of_integer(POWERS[decimal.places as usize]);
    let lacking = (-nearest).mul_add(power.value, digits.value) + digits.remainder as f64
        - nearest * power.remainder as f64;
    [nearest, lacking / power.value]
}

/// `high * BASE + low + fraction / BASE`, where the last two lie from 0 to below [`Self::BASE`].
#[derive(Debug, Clone, Copy, Default)]
struct WideDecimal {
    high: i128,
    low: i128,
    fraction: i128,
}

impl WideDecimal {
    const BASE: i128 = POWERS[MOST_PLACES as usize];

    #[cold]
    fn add(&mut self, Decimal { digits, places }: Decimal) {
        let power = POWERS[places as usize];
        let fraction = self.fraction + digits.rem_euclid(power) * (Self::BASE / power);
        let low = self.low + digits.div_euclid(power) + fraction / Self::BASE;
        self.fraction = fraction % Self::BASE;
        self.low = low.rem_euclid(Self::BASE);
        self.high += low.div_euclid(Self::BASE);
    }

    fn fraction(self) -> Decimal {
        let fraction = Decimal {
            digits: self.fraction,
            places: MOST_PLACES,
        };
        fraction.shortest()
    }

    fn whole(self) -> Option<Decimal> {
        let high = Decimal::whole(self.high.checked_mul(Self::BASE)?);
        high.plus(Decimal::whole(self.low))
    }

    /// `None` if it has too many digits.
    fn decimal(self) -> Option<Decimal> {
        self.whole()?.plus(self.fraction())
    }

    /// As [`as_floats`].
    fn floats(self) -> Vec<f64> {
        let mut floats = Vec::from(as_floats(self.fraction()));
        if let Some(whole) = self.whole() {
            floats.extend(as_floats(whole));
            return floats;
        }
        floats.extend(as_floats(Decimal::whole(self.low)));
        let high = self.high as f64;
        for part in as_floats(Decimal::whole(Self::BASE)) {
            floats.extend([high * part, high.mul_add(part, -high * part)]);
        }
        floats
    }
}
