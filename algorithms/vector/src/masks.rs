//! Sets of up to 64 rows, as the bits of a word.
//!
//! The inner loops gather their results in such a word, and not in a list. Where a store's address
//! depends on a comparison, a CPU that may not speculate past stores, as in most virtual machines,
//! holds back every later load.

use skyproof_classic::set_bits;

/// [`set_bits`] as indices.
#[inline(always)]
pub(crate) fn places(word: u64) -> impl Iterator<Item = usize> {
    set_bits(word).map(|place| place as usize)
}

/// A bit for each of at most 64 items that passes.
#[inline(always)]
pub(crate) fn passing<I>(
    items: impl ExactSizeIterator<Item = I>,
    mut test: impl FnMut(I) -> bool,
) -> u64 {
    let mut word = 0u64;
    let spare = 64 - items.len();
    for item in items {
        word = 2 * word + u64::from(test(item));
    }
    word.reverse_bits().unbounded_shr(spare as u32)
}

/// Those of the set bits whose place passes.
#[inline(always)]
pub(crate) fn retain(word: u64, mut test: impl FnMut(usize) -> bool) -> u64 {
    let mut kept = 0;
    for place in places(word) {
        kept |= u64::from(test(place)) << place;
    }
    kept
}

/// Keeps those of a list that `test` passes. It is given up to 64 at a time, and gives their bits.
#[inline(always)]
pub(crate) fn retain_all(list: &mut Vec<u32>, mut test: impl FnMut(&[u32]) -> u64) {
    let mut kept = 0;
    for start in (0..list.len()).step_by(64) {
        for at in places(test(&list[start..list.len().min(start + 64)])) {
            list[kept] = list[start + at];
            kept += 1;
        }
    }
    list.truncate(kept);
}
