//! The operations in NEON. They have been checked in an emulator, and never timed.
#![allow(unsafe_code)]

use std::arch::aarch64::*;
use std::array::from_fn;

use bytemuck::cast;

use super::{Bits, Codes, Lanes, Portable, Simd};
use crate::points::Number;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Neon(());

impl Neon {
    pub(crate) fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }
}

impl Simd for Neon {
    fn name(self) -> &'static str {
        "neon"
    }

    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "neon")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` is only made where NEON was detected.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn compare<T: Number, const FLIP: bool>(self, block: &[Lanes<T>], row: &[T]) -> u8 {
        // SAFETY: `self` proves NEON, and the intrinsics touch no memory.
        unsafe {
            let mut bits: [uint64x2_t; 4] = cast(from_fn::<u64, 8, _>(|lane| 1 << lane));
            for (lanes, &value) in block.iter().zip(row) {
                let value = vdupq_n_u64(cast(value));
                let pairs: [uint64x2_t; 4] = cast(lanes.0);
                for (bits, held) in bits.iter_mut().zip(pairs) {
                    let (a, b) = if FLIP { (value, held) } else { (held, value) };
                    let here = if T::IS_FLOAT {
                        vcleq_f64(cast(a), cast(b))
                    } else {
                        vcleq_s64(cast(a), cast(b))
                    };
                    *bits = vandq_u64(*bits, here);
                }
            }
            vaddvq_u64(vorrq_u64(
                vorrq_u64(bits[0], bits[1]),
                vorrq_u64(bits[2], bits[3]),
            )) as u8
        }
    }

    #[inline(always)]
    fn codes_at_most(self, a: &Codes, b: &Codes) -> bool {
        let a: [uint16x8_t; 2] = cast(a.0);
        let b: [uint16x8_t; 2] = cast(b.0);
        // SAFETY: `self` proves NEON, and the intrinsics touch no memory.
        unsafe { vmaxvq_u16(vorrq_u16(vqsubq_u16(a[0], b[0]), vqsubq_u16(a[1], b[1]))) == 0 }
    }

    /// This and the next work lane by lane, which the compiler turns into NEON by itself.
    #[inline(always)]
    fn level_offsets(self, codes: &Codes, low: &Codes, scale: &Codes) -> Codes {
        Portable.level_offsets(codes, low, scale)
    }

    #[inline(always)]
    fn intersect<const N: usize>(self, sets: [&Bits; N]) -> Option<Bits> {
        Portable.intersect(sets)
    }
}
