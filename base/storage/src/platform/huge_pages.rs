//! Asking Linux to back a large buffer with huge pages. Filling new memory is otherwise mostly page
//! faults, and reading it at random mostly misses in the address cache.

/// Smaller buffers come from memory that the allocator has used before.
const LEAST_BYTES: usize = 4 << 20;

/// As [`Vec::reserve`].
pub fn reserve_large<T>(buffer: &mut Vec<T>, more: usize) {
    let before = buffer.capacity();
    buffer.reserve(more);
    let bytes = buffer.capacity() * size_of::<T>();
    if buffer.capacity() > before && bytes >= LEAST_BYTES {
        advise(buffer.as_mut_ptr().cast(), bytes);
    }
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn advise(start: *mut u8, bytes: usize) {
    // Advice on a part of a mapping would split it, and the allocator could no longer move it.
    let offset = start.addr() % crate::PAGE_SIZE;
    let page = start.wrapping_sub(offset).cast();
    // SAFETY: this advice changes neither the content nor the validity of any memory. Where it is
    // refused, the buffer keeps ordinary pages.
    unsafe { nix::libc::madvise(page, offset + bytes, nix::libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise(_: *mut u8, _: usize) {}
