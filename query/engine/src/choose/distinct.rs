//! `distinct`: the first of each set of candidates that agree in all that is compared.

use skyproof_classic::WordByWord;
use skyproof_core::storage::{ExternalSort, record_page_size};
use skyproof_core::{Env, Relation};
use skyproof_table::Result;

use crate::query::Choice;
use crate::row_set::RowSet;

/// Keeps to `env.memory`.
pub(super) fn first_copies(points: &Relation, among: &RowSet, env: &Env) -> Result<RowSet> {
    // A record is a candidate's values, its group and its number.
    let compared = points.value_columns() + points.key_columns();
    let pages = env.memory_pages(record_page_size(compared + 1));
    let mut sort = ExternalSort::new(&env.disk, compared + 1, pages, WordByWord);
    let mut numbers = among.iter();
    let mut record = Vec::new();
    among.part_of(points).scan(|batch| {
        for (at, row) in (0..batch.rows).zip(&mut numbers) {
            batch.values_of(at).clone_into(&mut record);
            record.extend(batch.keys_of(at).iter().map(|&key| f64::from(key)));
            record.push(row as f64);
            sort.push(&record)?;
        }
        Ok(())
    })?;

    let mut sorted = sort.finish()?;
    let mut firsts = RowSet::default();
    let mut previous = Vec::new();
    while let Some(record) = sorted.next_record()? {
        if record[..compared] != previous {
            firsts.insert(record[compared] as u64);
            record[..compared].clone_into(&mut previous);
        }
    }
    Ok(firsts)
}

/// Where the choice counts rows, copies go first and so do not count.
pub(super) fn drop_before_counting(
    choice: &Choice,
    points: &Relation,
    among: &mut RowSet,
    env: &Env,
) -> Result<()> {
    if choice.distinct && (choice.quota().is_some() || choice.band.is_some()) {
        *among = first_copies(points, among, env)?;
    }
    Ok(())
}
