//! Reads chosen groups in batches, on any number of threads at once.
//!
//! It is meant for files in the system's cache, or under its read-ahead. So each thread asks only
//! for the pages that it needs, into a buffer that stays in the processor's cache.

use std::ops::Range;

use skyproof_core::{Batch, Env, Error, Result};
use skyproof_vector::Threads;

use super::Index;
use super::reading::gap;
use super::summary::{Group, group_words};
use crate::section::{CACHED_PAGES, numbers};
use crate::tuples::Extent;
use crate::{DATA_PAGES_READ, TUPLES_READ};

/// Reading so many bytes in vain costs about as much as a new request.
const LONGEST_GAP: u64 = 16 << 10;
const BATCH_ROWS: usize = 768;
const PARTS_A_THREAD: u64 = 4;
/// Fewer are not worth waking a thread.
const LEAST_PART_ROWS: u64 = 1 << 15;

/// Cuts `groups` into parts of about equal rows, for the threads to share.
pub fn parts<T>(
    groups: &[T],
    rows: impl Fn(&T) -> u64,
    threads: Threads,
) -> impl Iterator<Item = &[T]> {
    let all_rows: u64 = groups.iter().map(&rows).sum();
    let part_rows = (all_rows / (threads.count() as u64 * PARTS_A_THREAD)).max(LEAST_PART_ROWS);
    let mut filled = 0;
    groups.split_inclusive(move |group| {
        filled += rows(group);
        let is_full = filled >= part_rows;
        if is_full {
            filled = 0;
        }
        is_full
    })
}

/// Each run of equal keys: the key, and its rows.
pub fn key_runs(keys: &[u32]) -> impl Iterator<Item = (usize, Range<usize>)> {
    let mut end = 0;
    keys.chunk_by(u32::eq).map(move |run| {
        end += run.len();
        (run[0] as usize, end - run.len()..end)
    })
}

impl Index {
    pub(super) fn group_records(&self, env: &Env) -> Result<Vec<f64>> {
        let all = 0..self.groups.records;
        let mut records = Vec::with_capacity(all.end as usize * group_words(self.measures));
        let mut reader = self
            .groups
            .reader_within(&env.disk, all.clone(), CACHED_PAGES);
        reader.read(all, |bytes| {
            records.extend(numbers(bytes));
            Ok(())
        })?;
        Ok(records)
    }

    /// Those of all groups, rising.
    pub fn extents(&self, env: &Env) -> Result<Vec<Extent>> {
        let records = self.group_records(env)?;
        let groups = self.groups_in(&records)?;
        Ok(groups.iter().map(Group::extent).collect())
    }

    /// Visits the rows of `groups`, which rise. A row's key is its group's place among them.
    pub fn scan<E: From<Error>>(
        &self,
        groups: &[Extent],
        env: &Env,
        mut visit: impl FnMut(Batch<'_>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let tuples = &self.tuples;
        let mut keys = Vec::new();
        let mut values = Vec::new();
        let mut visited = 0;
        let mut pages = 0;
        let mut flush = |keys: &mut Vec<u32>, values: &mut Vec<f64>| {
            visit(Batch::new(visited, keys.len(), keys, values))?;
            visited += keys.len() as u64;
            keys.clear();
            values.clear();
            Ok::<(), E>(())
        };
        let mut places = 0..;
        for run in groups.chunk_by(|a, b| gap(tuples, &a.tuples, &b.tuples) <= LONGEST_GAP) {
            let span = run[0].tuples.start..run[run.len() - 1].tuples.end;
            pages += tuples.pages_of(&span).count() as u64;
            let mut reader = tuples.reader_within(&env.disk, span, CACHED_PAGES);
            for (group, place) in run.iter().zip(&mut places) {
                let mut next = group.tuples.start;
                while next < group.tuples.end {
                    let end = group
                        .tuples
                        .end
                        .min(next + (BATCH_ROWS - keys.len()) as u64);
                    reader.read(next..end, |bytes| {
                        self.decode(bytes, &mut values);
                        Ok(())
                    })?;
                    keys.resize(keys.len() + (end - next) as usize, place);
                    next = end;
                    if keys.len() == BATCH_ROWS {
                        flush(&mut keys, &mut values)?;
                    }
                }
            }
        }
        if !keys.is_empty() {
            flush(&mut keys, &mut values)?;
        }
        env.meter.add(TUPLES_READ, visited);
        env.meter.add(DATA_PAGES_READ, pages);
        Ok(())
    }

    /// Appends the measures of whole tuples, without their padding.
    fn decode(&self, tuples: &[u8], values: &mut Vec<f64>) {
        let used = self.measures * size_of::<f64>();
        if used == self.tuples.record_bytes {
            values.extend(numbers(tuples));
            return;
        }
        for tuple in tuples.chunks_exact(self.tuples.record_bytes) {
            values.extend(numbers(&tuple[..used]));
        }
    }
}
