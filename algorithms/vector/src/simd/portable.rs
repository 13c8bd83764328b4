//! The operations in plain Rust, which also defines them.

use std::array::from_fn;

use super::{Bits, Codes, LANES, LEVELS, Lanes, Simd};
use crate::points::Number;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Portable;

impl Simd for Portable {
    fn name(self) -> &'static str {
        "portable"
    }

    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn compare<T: Number, const FLIP: bool>(self, block: &[Lanes<T>], row: &[T]) -> u8 {
        // Words as wide as the values, which compilers keep in vector registers.
        let mut bits: [u64; LANES] = from_fn(|lane| 1 << lane);
        for (lanes, &value) in block.iter().zip(row) {
            for (bit, &held) in bits.iter_mut().zip(&lanes.0) {
                *bit &= u64::from(if FLIP { value <= held } else { held <= value }).wrapping_neg();
            }
        }
        bits.iter().fold(0, |all, bit| all | bit) as u8
    }

    #[inline(always)]
    fn codes_at_most(self, a: &Codes, b: &Codes) -> bool {
        a.0.iter()
            .zip(&b.0)
            .fold(0, |excess, (a, b)| excess | a.saturating_sub(*b))
            == 0
    }

    #[inline(always)]
    fn level_offsets(self, codes: &Codes, low: &Codes, scale: &Codes) -> Codes {
        Codes(from_fn(|at| {
            let level =
                (u32::from(codes.0[at].saturating_sub(low.0[at])) * u32::from(scale.0[at])) >> 16;
            (level as u16).min(LEVELS as u16 - 1) * size_of::<Bits>() as u16
        }))
    }

    #[inline(always)]
    fn intersect<const N: usize>(self, sets: [&Bits; N]) -> Option<Bits> {
        let shared = sets.iter().fold([u64::MAX; 8], |shared, set| {
            from_fn(|word| shared[word] & set.0[word])
        });
        (shared.iter().fold(0, |any, word| any | word) != 0).then_some(Bits(shared))
    }
}
