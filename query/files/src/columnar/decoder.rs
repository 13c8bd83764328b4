//! What a typed form of file must offer: its columns, and some rows of some of them as arrays.

use std::cell::Cell;
use std::fmt::Display;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once};

use arrow_array::{Array, ArrayRef, UInt64Array};
use arrow_schema::DataType;
use skyproof_table::{Error, Place, Result};

use crate::source::Text;

/// A batch of a few columns stays in the processor's cache.
pub(crate) const BATCH_ROWS: usize = 8192;

/// An array for each column. All batches but the last have [`BATCH_ROWS`] rows.
pub(crate) type Batches = Box<dyn Iterator<Item = Result<Vec<ArrayRef>>> + Send>;

#[derive(Debug, Clone)]
pub(crate) struct Field {
    /// That of a nested one is `outer.inner`.
    pub name: String,
    pub data_type: DataType,
    /// Its type is text, but all its cells are numbers as JSON writes them.
    pub holds_digits: bool,
}

/// A file falls into chunks of rows, each of which can be decoded without the others.
pub(crate) trait Decoder: Send + Sync {
    fn text(&self) -> &Arc<Text>;

    /// As in "it is not valid Parquet".
    fn form(&self) -> &'static str;

    fn fields(&self) -> &[Field];

    /// A form that loads its columns on demand tells their types only here.
    fn data_type(&self, column: usize) -> &DataType {
        &self.fields()[column].data_type
    }

    fn has_floats(&self) -> bool {
        self.fields().iter().any(|it| it.data_type.is_floating())
    }

    /// The first row of each chunk, and then the number of rows.
    fn starts(&self) -> &[u64];

    /// Whether a part of a chunk, in rows or in columns, costs only its share of the whole.
    fn is_paged(&self) -> bool {
        false
    }

    /// Some cells that it has read, in the type that the file itself gives their column.
    fn native(&self, _column: usize, stored: ArrayRef) -> Option<ArrayRef> {
        Some(stored)
    }

    /// `columns` and `rows` are not empty. The rows rise, and count from the chunk's first.
    fn read(&self, chunk: usize, columns: &[usize], rows: &[Range<usize>]) -> Result<Batches>;

    fn place(&self, row: u64) -> Place {
        Place::row(&self.text().name, row)
    }

    /// What may help a user who asks for a column that is not there.
    fn hint(&self) -> Option<&'static str> {
        None
    }
}

impl dyn Decoder {
    pub(crate) fn chunks(&self) -> usize {
        self.starts().len() - 1
    }

    pub(crate) fn rows(&self) -> u64 {
        self.starts()[self.chunks()]
    }

    pub(crate) fn rows_in(&self, chunk: usize) -> usize {
        (self.starts()[chunk + 1] - self.starts()[chunk]) as usize
    }

    pub(crate) fn chunk_of(&self, row: u64) -> usize {
        self.starts().partition_point(|&start| start <= row) - 1
    }

    /// As [`Decoder::read`], but whatever the file holds, the batches are as promised or errors.
    /// Nothing is read before the first one is asked for.
    pub(crate) fn batches(
        self: Arc<Self>,
        chunk: usize,
        columns: Vec<usize>,
        rows: Vec<Range<usize>>,
    ) -> Batches {
        let all: usize = rows.iter().map(Range::len).sum();
        let mut opened = None;
        Box::new((0..all).step_by(BATCH_ROWS).map(move |done| {
            let expected = BATCH_ROWS.min(all - done);
            let is_whole = |arrays: &[ArrayRef]| arrays.iter().all(|it| it.len() == expected);
            guarded(self.text(), self.form(), || {
                let batches = match &mut opened {
                    Some(batches) => batches,
                    none => none.insert(self.read(chunk, &columns, &rows)?),
                };
                let arrays = batches.next().transpose()?.filter(|it| is_whole(it));
                arrays.ok_or_else(|| damaged(self.text(), self.form(), "rows are missing"))
            })
        }))
    }

    pub(crate) fn whole(self: Arc<Self>, chunk: usize, columns: Vec<usize>) -> Batches {
        let rows = 0..self.rows_in(chunk);
        self.batches(chunk, columns, vec![rows])
    }
}

/// For a form that can only decode a whole chunk.
pub(crate) fn in_batches(arrays: Vec<ArrayRef>, rows: &[Range<usize>]) -> Result<Batches> {
    let picked = |array: &ArrayRef| match rows {
        [run] => Ok(array.slice(run.start, run.len())),
        _ => pick(array, rows.iter().cloned().flatten()),
    };
    let arrays = arrays.iter().map(picked).collect::<Result<Vec<_>>>()?;
    let all = arrays[0].len();
    Ok(Box::new((0..all).step_by(BATCH_ROWS).map(move |start| {
        let slice = |array: &ArrayRef| array.slice(start, BATCH_ROWS.min(all - start));
        Ok(arrays.iter().map(slice).collect())
    })))
}

pub(crate) fn pick(array: &dyn Array, rows: impl Iterator<Item = usize>) -> Result<ArrayRef> {
    let rows = UInt64Array::from_iter_values(rows.map(|row| row as u64));
    arrow_select::take::take(array, &rows, None).map_err(failed)
}

pub(crate) fn failed(cause: impl Display) -> Error {
    Error::data(cause.to_string())
}

/// The first row of each chunk and the number of rows, unless a count is absurd.
pub(crate) fn starts_of(counts: impl Iterator<Item = i64>) -> Option<Vec<u64>> {
    let mut starts = vec![0u64];
    for count in counts {
        starts.push(starts.last()?.checked_add(count.try_into().ok()?)?);
    }
    Some(starts)
}

pub(crate) fn damaged(text: &Text, form: &str, cause: impl Display) -> Error {
    const MOST_LETTERS: usize = 200;
    let cause = cause.to_string();
    let letters = cause.chars().filter(|letter| !letter.is_control());
    let cause = String::from_iter(letters.take(MOST_LETTERS));
    text.check_unchanged().err().unwrap_or_else(|| {
        Error::data(format!(
            "{} is cut, damaged or not valid {form}: {cause}",
            text.name
        ))
    })
}

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// The decoding libraries trust some of the lengths and indexes in a file. Their panics become
/// errors, and are not printed.
pub(crate) fn guarded<T>(text: &Text, form: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                print(panic);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let decoded = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_GUARDED.set(was_guarded);
    decoded.unwrap_or_else(|_| Err(damaged(text, form, "its parts do not fit together")))
}
