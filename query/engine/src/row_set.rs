//! Sets of rows, and the part of a relation that such a set picks.

use skyproof_core::{Batch, Relation, Result, RowSource};

/// A bit for each row, up to the last one that it has held.
#[derive(Debug, Clone, Default)]
pub(crate) struct RowSet {
    words: Vec<u64>,
}

impl RowSet {
    /// The rows from 0 to `rows - 1`.
    pub(crate) fn all_of(rows: u64) -> Self {
        let mut words = vec![u64::MAX; (rows / 64) as usize];
        words.push((1 << (rows % 64)) - 1);
        Self { words }
    }

    pub(crate) fn count(&self) -> u64 {
        self.words
            .iter()
            .map(|word| u64::from(word.count_ones()))
            .sum()
    }

    #[inline]
    pub(crate) fn contains(&self, row: u64) -> bool {
        self.words
            .get((row / 64) as usize)
            .is_some_and(|word| word >> (row % 64) & 1 == 1)
    }

    #[inline]
    pub(crate) fn insert(&mut self, row: u64) {
        let word = (row / 64) as usize;
        if word >= self.words.len() {
            self.words.resize(word + 1, 0);
        }
        self.words[word] |= 1 << (row % 64);
    }

    pub(crate) fn remove(&mut self, row: u64) {
        if let Some(word) = self.words.get_mut((row / 64) as usize) {
            *word &= !(1 << (row % 64));
        }
    }

    /// In rising order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = u64> + '_ {
        let rows_of = |(at, &word): (usize, &u64)| {
            skyproof_classic::set_bits(word).map(move |bit| at as u64 * 64 + u64::from(bit))
        };
        self.words.iter().enumerate().flat_map(rows_of)
    }

    /// Its first row if `places` has 0, its second if that has 1, and so on.
    pub(crate) fn select(&self, places: &Self) -> Self {
        let mut selected = Self::default();
        let mut places = places.iter().peekable();
        let mut first_place = 0;
        for (first_row, &word) in (0..).step_by(64).zip(&self.words) {
            let end = first_place + u64::from(word.count_ones());
            let mut bits = skyproof_classic::set_bits(word).zip(first_place..);
            while let Some(place) = places.next_if(|&place| place < end) {
                let found = bits.find(|&(_, own)| own == place);
                selected.extend(found.map(|(bit, _)| first_row + u64::from(bit)));
            }
            first_place = end;
        }
        selected
    }

    /// Undoes [`Self::select`], for some of its rows.
    pub(crate) fn places_of(&self, rows: &Self) -> Self {
        let placed = self.iter().zip(0..);
        placed
            .filter(|&(row, _)| rows.contains(row))
            .map(|(_, place)| place)
            .collect()
    }

    /// These rows of a relation, numbered anew. No cell is copied.
    pub(crate) fn part_of(&self, relation: &Relation) -> Relation {
        let rows = self.count();
        if rows == relation.rows() {
            return relation.clone();
        }
        let source = Subset {
            relation: relation.clone(),
            rows: self.clone(),
        };
        Relation::streamed(
            relation.cardinalities().into(),
            relation.value_columns(),
            rows,
            source,
        )
    }
}

impl FromIterator<u64> for RowSet {
    fn from_iter<I: IntoIterator<Item = u64>>(rows: I) -> Self {
        let mut set = Self::default();
        set.extend(rows);
        set
    }
}

impl Extend<u64> for RowSet {
    fn extend<I: IntoIterator<Item = u64>>(&mut self, rows: I) {
        for row in rows {
            self.insert(row);
        }
    }
}

struct Subset {
    relation: Relation,
    rows: RowSet,
}

impl RowSource for Subset {
    fn scan(&self, visit: &mut dyn FnMut(Batch<'_>) -> Result<()>) -> Result<()> {
        const BATCH_ROWS: usize = 512;
        let mut wanted = self.rows.iter().peekable();
        let mut keys = Vec::new();
        let mut values = Vec::new();
        let mut first = 0;
        self.relation.scan(|batch| {
            let end = batch.first + batch.rows as u64;
            while wanted.peek().is_some_and(|&row| row < end) {
                keys.clear();
                values.clear();
                let mut rows = 0;
                while let Some(row) = wanted.next_if(|&row| row < end && rows < BATCH_ROWS) {
                    let at = (row - batch.first) as usize;
                    keys.extend_from_slice(batch.keys_of(at));
                    values.extend_from_slice(batch.values_of(at));
                    rows += 1;
                }
                visit(Batch::new(first, rows, &keys, &values))?;
                first += rows as u64;
            }
            Ok(())
        })
    }
}
