//! A file's rows in any order, though the file is read only once, from its start to its end.
//!
//! Fetching the lines one page after another would decode all of a Parquet file for each page. So
//! the rows are dealt out to buckets of consecutive lines, which wait in a spool until their turn.

use std::ops::Range;

use arrow_array::{Array, ArrayRef, RecordBatch, UInt64Array};
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use arrow_schema::ArrowError;
use arrow_select::concat::{concat, concat_batches};
use arrow_select::take::take_arrays;
use skyproof_table::{Resources, Result, Spool, batch_of};

use super::failure::failure;
use super::row_list::{Pace, distinct};

const BUCKET_BYTES: usize = 32 << 20;

/// Gives some arrays with a cell for each of the rows, which rise. Their types are always the same.
pub(super) type Fetch<'a> = &'a dyn Fn(&[u64]) -> Result<Vec<ArrayRef>>;

/// The same for rows in any order, of which some may be repeated.
pub(super) fn fetch_any(rows: &[u64], fetch: Fetch<'_>) -> Result<Vec<ArrayRef>> {
    if rows.is_sorted_by(|row, next| row < next) {
        return fetch(rows);
    }
    let rising = distinct(rows.to_vec());
    let place = |row: &u64| rising.partition_point(|known| known < row);
    taken(&fetch(&rising)?, rows.iter().map(place))
}

pub(super) fn taken(
    arrays: &[ArrayRef],
    places: impl Iterator<Item = usize>,
) -> Result<Vec<ArrayRef>> {
    let places = UInt64Array::from_iter_values(places.map(|place| place as u64));
    take_arrays(arrays, &places, None).map_err(failure)
}

pub(super) fn bytes_of(arrays: &[ArrayRef]) -> usize {
    let bytes = |array: &ArrayRef| array.to_data().get_slice_memory_size().unwrap_or(0);
    arrays.iter().map(bytes).sum()
}

#[derive(Default)]
struct Bucket {
    /// Where its pieces are in the spool.
    pieces: Vec<Range<u64>>,
    /// The lines that they hold, one after another.
    lines: Vec<usize>,
}

pub(super) struct Shuffled {
    spool: Spool,
    buckets: Vec<Bucket>,
    bucket_lines: usize,
    /// The bucket that was read last, in the order of its lines.
    current: Option<(usize, Vec<ArrayRef>)>,
}

impl Shuffled {
    /// `rows` has the row of each line.
    pub(super) fn new(rows: &[u64], fetch: Fetch<'_>, resources: &Resources) -> Result<Self> {
        let share = resources.memory.map_or(usize::MAX, |it| it as usize / 16);
        let room = share.min(BUCKET_BYTES);
        let mut shuffled = Self {
            spool: Spool::within(room, &resources.scratch),
            buckets: Vec::new(),
            bucket_lines: 0,
            current: None,
        };
        let mut by_row = Vec::from_iter(0..rows.len());
        by_row.sort_by_key(|&line| rows[line]);
        let mut pace = Pace::new(rows.len(), resources);
        while let Some(run) = pace.next_lines() {
            let lines = &by_row[run];
            let arrays = fetch_any(&Vec::from_iter(lines.iter().map(|&it| rows[it])), fetch)?;
            let bytes = bytes_of(&arrays);
            pace.took(bytes);
            if shuffled.buckets.is_empty() {
                shuffled.bucket_lines = (room * lines.len() / bytes.max(1)).max(lines.len());
                let count = rows.len().div_ceil(shuffled.bucket_lines);
                shuffled.buckets.resize_with(count, Bucket::default);
            }
            shuffled.deal(lines, &arrays)?;
        }
        Ok(shuffled)
    }

    fn deal(&mut self, lines: &[usize], arrays: &[ArrayRef]) -> Result<()> {
        let bucket_of = |place: usize| lines[place] / self.bucket_lines;
        let mut places = Vec::from_iter(0..lines.len());
        places.sort_by_key(|&place| bucket_of(place));
        for piece in places.chunk_by(|&place, &next| bucket_of(place) == bucket_of(next)) {
            let arrays = taken(arrays, piece.iter().copied())?;
            let named = arrays.into_iter().map(|array| (String::new(), array));
            let bytes = encoded(&batch_of(piece.len(), named.collect())).map_err(failure)?;
            let start = self.spool.bytes();
            self.spool.append(&bytes)?;
            let bucket = &mut self.buckets[bucket_of(piece[0])];
            bucket.pieces.push(start..self.spool.bytes());
            bucket.lines.extend(piece.iter().map(|&place| lines[place]));
        }
        Ok(())
    }

    /// It is quick if the lines follow those of the call before.
    pub(super) fn read(&mut self, lines: Range<usize>) -> Result<Vec<ArrayRef>> {
        let mut parts = Vec::<Vec<ArrayRef>>::new();
        for bucket in lines.start / self.bucket_lines..lines.end.div_ceil(self.bucket_lines) {
            let arrays = match self.current.take() {
                Some((current, arrays)) if current == bucket => arrays,
                _ => self.load(bucket)?,
            };
            let first = bucket * self.bucket_lines;
            let start = lines.start.saturating_sub(first);
            let count = (lines.end - first).min(self.bucket_lines) - start;
            parts.push(arrays.iter().map(|it| it.slice(start, count)).collect());
            self.current = Some((bucket, arrays));
        }
        let joined = |at: usize| concat(&Vec::from_iter(parts.iter().map(|part| &*part[at])));
        let arrays = (0..parts[0].len()).map(|at| joined(at).map_err(failure));
        arrays.collect()
    }

    fn load(&mut self, bucket: usize) -> Result<Vec<ArrayRef>> {
        let Bucket { pieces, lines } = &self.buckets[bucket];
        let mut batches = Vec::new();
        for piece in pieces {
            let mut bytes = vec![0; (piece.end - piece.start) as usize];
            self.spool.read_at(piece.start, &mut bytes)?;
            for batch in StreamReader::try_new(&bytes[..], None).map_err(failure)? {
                batches.push(batch.map_err(failure)?);
            }
        }
        let whole = concat_batches(batches[0].schema_ref(), &batches).map_err(failure)?;
        drop(batches);
        let mut places = vec![0; lines.len()];
        for (place, line) in lines.iter().enumerate() {
            places[line % self.bucket_lines] = place;
        }
        taken(whole.columns(), places.into_iter())
    }
}

fn encoded(batch: &RecordBatch) -> std::result::Result<Vec<u8>, ArrowError> {
    let mut writer = StreamWriter::try_new(Vec::new(), batch.schema_ref())?;
    writer.write(batch)?;
    writer.into_inner()
}
