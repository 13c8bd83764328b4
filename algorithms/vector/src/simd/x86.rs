//! The operations in AVX-512 and AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{Bits, Codes, LEVELS, Lanes, Simd};
use crate::points::Number;

const BITS_SHIFT: i32 = size_of::<Bits>().ilog2() as i32;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Avx2(());

#[derive(Debug, Clone, Copy)]
pub(crate) struct Avx512(Avx2);

impl Avx2 {
    pub(crate) fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1");
        (found && is_x86_feature_detected!("popcnt")).then_some(Self(()))
    }
}

impl Avx512 {
    pub(crate) fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw");
        let found =
            found && is_x86_feature_detected!("avx512dq") && is_x86_feature_detected!("avx512vl");
        Avx2::detect().filter(|_| found).map(Self)
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn above_4<T: Number>(a: __m256d, b: __m256d) -> __m256d {
    if T::IS_FLOAT {
        _mm256_cmp_pd::<_CMP_GT_OQ>(a, b)
    } else {
        cast(_mm256_cmpgt_epi64(cast(a), cast(b)))
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn at_most_8<T: Number>(lanes: u8, a: __m512d, b: __m512d) -> u8 {
    match T::IS_FLOAT {
        true => _mm512_mask_cmp_pd_mask::<_CMP_LE_OQ>(lanes, a, b),
        false => {
            _mm512_mask_cmple_epi64_mask(lanes, _mm512_castpd_si512(a), _mm512_castpd_si512(b))
        }
    }
}

/// `_mm256_mulhi_epu16`, which the compiler widens to twice the work when one factor stays the same
/// in a loop.
#[inline]
#[target_feature(enable = "avx2")]
fn high_products(a: __m256i, b: __m256i) -> __m256i {
    let products;
    // SAFETY: one AVX2 instruction, on registers only.
    unsafe {
        std::arch::asm!(
            "vpmulhuw {}, {}, {}", lateout(ymm_reg) products, in(ymm_reg) a, in(ymm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    products
}

impl Simd for Avx2 {
    fn name(self) -> &'static str {
        "avx2"
    }

    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,popcnt")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` is only made where these features were detected.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn compare<T: Number, const FLIP: bool>(self, block: &[Lanes<T>], row: &[T]) -> u8 {
        // SAFETY: `self` proves AVX2, and the intrinsics touch no memory.
        unsafe {
            let mut above = [_mm256_setzero_pd(); 2];
            for (lanes, &value) in block.iter().zip(row) {
                let value = _mm256_set1_pd(cast(value));
                let halves: [__m256d; 2] = cast(lanes.0);
                for (above, held) in above.iter_mut().zip(halves) {
                    let (a, b) = if FLIP { (value, held) } else { (held, value) };
                    *above = _mm256_or_pd(*above, above_4::<T>(a, b));
                }
            }
            !(_mm256_movemask_pd(above[0]) | _mm256_movemask_pd(above[1]) << 4) as u8
        }
    }

    #[inline(always)]
    fn prefetch<T>(self, soon_read: *const T) {
        // SAFETY: a prefetch never faults, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(soon_read.cast()) }
    }

    #[inline(always)]
    fn codes_at_most(self, a: &Codes, b: &Codes) -> bool {
        // SAFETY: `self` proves AVX2, and the intrinsics touch no memory.
        unsafe {
            let excess = _mm256_subs_epu16(cast(a.0), cast(b.0));
            _mm256_testz_si256(excess, excess) != 0
        }
    }

    #[inline(always)]
    fn level_offsets(self, codes: &Codes, low: &Codes, scale: &Codes) -> Codes {
        // SAFETY: `self` proves AVX2, and the intrinsics touch no memory.
        unsafe {
            let levels =
                high_products(_mm256_subs_epu16(cast(codes.0), cast(low.0)), cast(scale.0));
            Codes(cast(_mm256_slli_epi16::<BITS_SHIFT>(_mm256_min_epu16(
                levels,
                _mm256_set1_epi16(LEVELS as i16 - 1),
            ))))
        }
    }

    #[inline(always)]
    fn intersect<const N: usize>(self, sets: [&Bits; N]) -> Option<Bits> {
        // SAFETY: `self` proves AVX2, and the intrinsics touch no memory.
        unsafe {
            let mut shared: [__m256i; 2] = cast(sets[0].0);
            for set in &sets[1..] {
                let set: [__m256i; 2] = cast(set.0);
                shared = [
                    _mm256_and_si256(shared[0], set[0]),
                    _mm256_and_si256(shared[1], set[1]),
                ];
            }
            let any = _mm256_or_si256(shared[0], shared[1]);
            (_mm256_testz_si256(any, any) == 0).then_some(Bits(cast(shared)))
        }
    }
}

impl Simd for Avx512 {
    fn name(self) -> &'static str {
        "avx512"
    }

    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` is only made where these features were detected.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn compare<T: Number, const FLIP: bool>(self, block: &[Lanes<T>], row: &[T]) -> u8 {
        let mut bits = u8::MAX;
        for (lanes, &value) in block.iter().zip(row) {
            // SAFETY: `self` proves AVX-512, and `lanes` is 64 bytes of values, aligned to 64.
            bits = unsafe {
                let value = _mm512_set1_pd(cast(value));
                let held = _mm512_load_pd(lanes.0.as_ptr().cast());
                let (a, b) = if FLIP { (value, held) } else { (held, value) };
                at_most_8::<T>(bits, a, b)
            };
        }
        bits
    }

    #[inline(always)]
    fn prefetch<T>(self, soon_read: *const T) {
        self.0.prefetch(soon_read);
    }

    #[inline(always)]
    fn codes_at_most(self, a: &Codes, b: &Codes) -> bool {
        self.0.codes_at_most(a, b)
    }

    #[inline(always)]
    fn level_offsets(self, codes: &Codes, low: &Codes, scale: &Codes) -> Codes {
        self.0.level_offsets(codes, low, scale)
    }

    #[inline(always)]
    fn intersect<const N: usize>(self, sets: [&Bits; N]) -> Option<Bits> {
        // SAFETY: `self` proves AVX-512, and `Bits` is 64 bytes of integers, aligned to 64.
        unsafe {
            let mut shared = _mm512_load_epi64(sets[0].0.as_ptr().cast());
            for set in &sets[1..] {
                shared = _mm512_and_si512(shared, _mm512_load_epi64(set.0.as_ptr().cast()));
            }
            (_mm512_test_epi64_mask(shared, shared) != 0)
                .then_some(std::mem::transmute::<__m512i, Bits>(shared))
        }
    }
}
