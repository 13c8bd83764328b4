//! Sharing work among the threads that the caller lends. No pool outlives a call.

use std::cmp::Ordering;

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use skyproof_core::storage::reserve_large;

const MOST_THREADS: usize = 256;

/// Runs `work` so that its calls of rayon use at most `count` threads.
///
/// - With one thread it runs on the caller's and no pool is touched, so `work` must then not call
///   rayon itself.
/// - With more, it runs in the caller's current rayon pool.
/// - Only if that pool has more than `count` threads, a pool is started for this call.
pub fn with_threads<R: Send>(count: usize, work: impl FnOnce() -> R + Send) -> R {
    Threads::run(count, |_| work())
}

/// Parallel operations that do not touch rayon if there is one thread.
#[derive(Clone, Copy)]
pub struct Threads {
    count: usize,
}

impl Threads {
    pub const ONE: Self = Self { count: 1 };

    /// As [`with_threads`]. If the system refuses to start a pool, `work` gets one thread.
    pub fn run<R: Send>(count: usize, work: impl FnOnce(Self) -> R + Send) -> R {
        let count = count.min(MOST_THREADS);
        if count <= 1 {
            return work(Self::ONE);
        }
        if rayon::current_num_threads() <= count {
            // The pool is entered once, since each entry from outside wakes a thread and waits.
            return rayon::scope(|_| work(Self { count }));
        }
        match ThreadPoolBuilder::new().num_threads(count).build() {
            Ok(pool) => pool.install(|| work(Self { count })),
            Err(_) => work(Self::ONE),
        }
    }

    pub fn count(self) -> usize {
        self.count
    }

    /// The results come in the order of the items.
    pub fn map<I: Send, R: Send>(
        self,
        items: impl Iterator<Item = I>,
        work: impl Fn(I) -> R + Send + Sync,
    ) -> Vec<R> {
        if self.count == 1 {
            return items.map(work).collect();
        }
        let items = Vec::from_iter(items);
        items.into_par_iter().with_max_len(1).map(work).collect()
    }

    /// Fills a vector on all threads, since page faults dominate.
    pub(crate) fn filled<T: Clone + Send>(self, len: usize, value: T) -> Vec<T> {
        let mut filled = Vec::new();
        reserve_large(&mut filled, len);
        if self.count == 1 {
            filled.resize(len, value);
        } else {
            filled.par_extend(rayon::iter::repeat_n(value, len));
        }
        filled
    }

    pub(crate) fn sort<T: Send>(self, items: &mut [T], order: impl Fn(&T, &T) -> Ordering + Sync) {
        if self.count == 1 {
            items.sort_unstable_by(order)
        } else {
            items.par_sort_unstable_by(order)
        }
    }

    pub fn join<A: Send, B: Send>(
        self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.count == 1 {
            (a(), b())
        } else {
            rayon::join(a, b)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_runs_in_the_lent_pool_unless_that_is_too_large() {
        assert_eq!(with_threads(1, rayon::current_thread_index), None);
        let lent = ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let observe = || {
            (
                lent.current_thread_index().is_some(),
                rayon::current_num_threads(),
            )
        };
        assert_eq!(lent.install(|| with_threads(8, observe)), (true, 3));
        assert_eq!(lent.install(|| with_threads(3, observe)), (true, 3));
        assert_eq!(lent.install(|| with_threads(2, observe)), (false, 2));
    }
}
