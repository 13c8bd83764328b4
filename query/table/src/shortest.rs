//! A narrow float counts as its shortest decimal: `0.1f32` is 0.1, and not 0.100000001490116.

use arrow_array::types::{ArrowPrimitiveType, Float16Type};

type Half = <Float16Type as ArrowPrimitiveType>::Native;

/// The powers of ten that are exact in `f64`.
pub(crate) const POWERS_OF_TEN: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut n = 1;
    while n < powers.len() {
        powers[n] = powers[n - 1] * 10.0;
        n += 1;
    }
    powers
};

/// To the nearest even integer, for values below 2^51. Unlike `round`, it needs no call.
#[inline(always)]
pub(crate) fn rounded(value: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    value + SHIFT - SHIFT
}

/// As in Giulietti's Schubfach, only two decimals need be tried: the nearest one on the last grid
/// that is coarser than the floats around it, and the nearest one on the next grid.
#[inline(always)]
pub(crate) fn of_single(single: f32) -> f64 {
    let last_bit = (single.to_bits() >> 23 & 0xff) as i32 - 150;
    if !(-73..0).contains(&last_bit) {
        return by_digits(single);
    }
    // The factor is log10(2).
    let places = -((last_bit * 315_653) >> 20) as usize;
    let nearest = |power: f64| rounded(f64::from(single) * power) / power;
    let coarse = nearest(POWERS_OF_TEN[places - 1]);
    let fine = nearest(POWERS_OF_TEN[places]);
    let decimal = if coarse as f32 == single {
        coarse
    } else {
        fine
    };
    if decimal as f32 == single {
        decimal
    } else {
        by_digits(single)
    }
}

#[inline(never)]
fn by_digits(single: f32) -> f64 {
    const EXACT_INTEGERS: f32 = (1 << 24) as f32;
    let is_small_integer = single.abs() <= EXACT_INTEGERS && single as i32 as f32 == single;
    if is_small_integer || !single.is_finite() {
        return single.into();
    }
    format!("{single:e}").parse().unwrap_or(single.into())
}

pub(crate) fn of_half(half: Half) -> f64 {
    let exact = half.to_f64();
    (0..5)
        .filter_map(|places| format!("{exact:.places$e}").parse().ok())
        .find(|&decimal| Half::from_f64(decimal) == half)
        .unwrap_or(exact)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_is_its_shortest_decimal() {
        let powers_of_two = (1..255).map(|exponent| exponent << 23);
        for bits in (0..u32::MAX).step_by(20_011).chain(powers_of_two) {
            let single = f32::from_bits(bits);
            if single.is_nan() {
                continue;
            }
            let printed: f64 = format!("{single:e}").parse().unwrap();
            let found = of_single(single);
            // Halfway between two, Rust rounds up, and NumPy and Polars to the even one.
            let is_tie = ((found + printed) / 2.0 / f64::from(single) - 1.0).abs() < 1e-15;
            assert!(found == printed || is_tie, "{single:e} gave {found:e}");
        }
        assert_eq!(of_single(0.1), 0.1);
        assert_eq!(of_half(Half::from_f64(0.1)), 0.1);
    }
}
