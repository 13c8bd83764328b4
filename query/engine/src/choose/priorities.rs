//! `then`: several columns as one term, ordered by the first, with ties broken by the next.

use skyproof_classic::{dense_ranks, float_key};

/// Rows with one value for each term. `breaks_tie` tells of each column whether it belongs to the
/// term before it.
pub(super) fn merged(values: &[f64], breaks_tie: &[bool]) -> (Vec<f64>, usize) {
    let rows = || values.chunks_exact(breaks_tie.len());
    let mut terms: Vec<Vec<f64>> = Vec::new();
    for (column, &breaks_tie) in breaks_tie.iter().enumerate() {
        let own = rows().map(|row| row[column]);
        match terms.last_mut().filter(|_| breaks_tie) {
            Some(term) => {
                let keys = term.iter().copied().map(float_key).zip(own.map(float_key));
                *term = dense_ranks(keys).into_iter().map(f64::from).collect();
            }
            None => terms.push(own.collect()),
        }
    }
    let merged = (0..rows().len()).flat_map(|row| terms.iter().map(move |term| term[row]));
    (merged.collect(), terms.len())
}
