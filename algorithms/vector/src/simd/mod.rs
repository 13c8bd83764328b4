//! The few operations that differ between instruction sets. All of the crate's `unsafe` is below
//! this module.

#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(target_arch = "aarch64")]
pub(crate) use neon::Neon;
pub(crate) use portable::Portable;
#[cfg(target_arch = "x86_64")]
pub(crate) use x86::{Avx2, Avx512};

use crate::points::Number;

/// The rows in a block of values.
pub(crate) const LANES: usize = 8;

/// One column of a block of rows.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Lanes<T>(pub(crate) [T; LANES]);

/// Sixteen codes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[repr(C, align(32))]
pub(crate) struct Codes(pub(crate) [u16; 16]);

/// A bit for each of 512 rows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[repr(C, align(64))]
pub(crate) struct Bits(pub(crate) [u64; 8]);

/// The steps into which a bitmap divides each column.
pub(crate) const LEVELS: usize = 64;

/// A value of such a type proves that the machine has its instructions.
pub(crate) trait Simd: Copy + Send + Sync {
    fn name(self) -> &'static str;

    /// Compiles `work` for these instructions, as far as it is inlined.
    fn enable<R>(self, work: impl FnOnce() -> R) -> R;

    /// A bit for each row of `block` that is nowhere above `row`, or with `FLIP`, nowhere below it.
    fn compare<T: Number, const FLIP: bool>(self, block: &[Lanes<T>], row: &[T]) -> u8;

    /// Whether no code of `a` is above that of `b`.
    fn codes_at_most(self, a: &Codes, b: &Codes) -> bool;

    /// `(codes - low) * scale >> 16`, kept within `0..LEVELS`, times the size of [`Bits`].
    fn level_offsets(self, codes: &Codes, low: &Codes, scale: &Codes) -> Codes;

    /// The bits that all have, if there are any. `N` is not zero.
    fn intersect<const N: usize>(self, sets: [&Bits; N]) -> Option<Bits>;

    /// A hint, for any address.
    #[inline(always)]
    fn prefetch<T>(self, _soon_read: *const T) {}

    #[inline(always)]
    fn at_most<T: Number>(self, block: &[Lanes<T>], row: &[T]) -> u8 {
        self.compare::<T, false>(block, row)
    }

    #[inline(always)]
    fn at_least<T: Number>(self, block: &[Lanes<T>], row: &[T]) -> u8 {
        self.compare::<T, true>(block, row)
    }
}

/// The CPU's own prefetching stops at the end of each page, so this fetches the next one.
#[inline(always)]
pub(crate) fn prefetch_ahead<T>(simd: impl Simd, values: &[T]) {
    for line in (0..values.len()).step_by(LANES) {
        simd.prefetch(values.as_ptr().wrapping_add(line).wrapping_byte_add(4096));
    }
}

/// Turns rows into blocks of `columns` [`Lanes`] each. The first row of the last block fills its
/// spare lanes.
pub(crate) fn by_column<T: Number>(rows: &[T], columns: usize) -> Vec<Lanes<T>> {
    let lanes = |block: &[T], column: usize| {
        Lanes(std::array::from_fn(|lane| {
            *block.get(lane * columns + column).unwrap_or(&block[column])
        }))
    };
    rows.chunks(LANES * columns)
        .flat_map(|block| (0..columns).map(move |column| lanes(block, column)))
        .collect()
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Isa;
    use crate::isa::with_simd;

    fn compares_alike<T: Number>(simd: impl Simd, edges: &[T], random: &mut rand_pcg::Pcg64) {
        let mut value = || edges[random.random_range(..edges.len())];
        let block: [_; 2] = from_fn(|_| Lanes(from_fn(|_| value())));
        let row: [_; 2] = from_fn(|_| value());
        assert_eq!(simd.at_most(&block, &row), Portable.at_most(&block, &row));
        assert_eq!(simd.at_least(&block, &row), Portable.at_least(&block, &row));
    }

    fn agrees_with_portable(simd: impl Simd) {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for _ in 0..2000 {
            compares_alike(
                simd,
                &[f64::NEG_INFINITY, -1.0, -0.0, 0.0, 5e-324, f64::INFINITY],
                &mut random,
            );
            compares_alike(
                simd,
                &[i64::MIN, -1, 0, 1 << 32, i64::MAX - 1, i64::MAX],
                &mut random,
            );
            let [codes, low, scale] = from_fn(|_| {
                Codes(from_fn(|_| {
                    random.random::<u16>() >> random.random_range(0..16)
                }))
            });
            assert_eq!(
                simd.level_offsets(&codes, &low, &scale),
                Portable.level_offsets(&codes, &low, &scale)
            );
            let mut other = codes;
            other.0[random.random_range(..16usize)] = random.random();
            assert_eq!(
                simd.codes_at_most(&codes, &other),
                Portable.codes_at_most(&codes, &other)
            );
            let sets: [_; 9] = from_fn(|_| Bits(random.random()));
            assert_eq!(
                simd.intersect(sets.each_ref()),
                Portable.intersect(sets.each_ref())
            );
        }
    }

    #[test]
    fn every_instruction_set_agrees_with_the_portable_code() {
        for isa in Isa::available() {
            with_simd!(isa, simd => agrees_with_portable(simd));
        }
    }
}
