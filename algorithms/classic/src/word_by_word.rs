//! The lexicographic order of records, for an external sort.

use std::cmp::Ordering;

use skyproof_core::storage;

/// Sorts records by their first word, then by their second, and so on.
#[derive(Clone)]
pub struct WordByWord;

impl storage::Order for WordByWord {
    fn key(&self, record: &[f64]) -> f64 {
        record[0]
    }

    fn tie(&self, a: &[f64], b: &[f64]) -> Ordering {
        a.partial_cmp(b).unwrap_or(Ordering::Equal)
    }
}
