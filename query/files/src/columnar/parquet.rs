//! Parquet. A chunk is a row group, and each of its columns is decoded a page at a time.

use std::io::{self, BufReader, Read};
use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::IntervalMonthDayNanoType;
use arrow_array::{ArrayRef, IntervalMonthDayNanoArray};
use arrow_schema::{DataType, IntervalUnit};
use bytes::Bytes;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder, RowSelection,
    RowSelectionPolicy,
};
use parquet::basic::ConvertedType;
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::metadata::ParquetStatisticsPolicy;
use parquet::file::reader::{ChunkReader, Length};
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};
use skyproof_table::Result;

use super::decoder::{BATCH_ROWS, Batches, Decoder, Field, damaged, guarded, starts_of};
use super::schema::{self, Origin};
use crate::source::Text;

const FORM: &str = "Parquet";
/// Months, days and milliseconds, in 32 bits each.
const INTERVAL_BYTES: i32 = 12;

type Arrays = Box<dyn Iterator<Item = Result<ArrayRef>> + Send>;

pub(crate) struct Parquet {
    stored: Stored,
    metadata: ArrowReaderMetadata,
    fields: Vec<Field>,
    origins: Vec<Origin>,
    starts: Vec<u64>,
}

impl Parquet {
    pub(crate) fn open(text: Text) -> Result<Self> {
        let stored = Stored {
            length: text.length()?,
            text: Arc::new(text),
        };
        let text = stored.text.clone();
        guarded(&text, FORM, || {
            Self::read_footer(stored).map_err(|cause| damaged(&text, FORM, cause))
        })
    }

    fn read_footer(stored: Stored) -> ParquetResult<Self> {
        let options =
            ArrowReaderOptions::new().with_column_stats_policy(ParquetStatisticsPolicy::SkipAll);
        // Parquet's own types do where the writer's notes have one that Arrow lacks.
        let without_notes = || options.clone().with_skip_arrow_metadata(true);
        let load = |options| ArrowReaderMetadata::load(&stored, options);
        let mut metadata = match guarded(&stored.text, FORM, || Ok(load(options.clone()))) {
            Ok(Ok(metadata)) => metadata,
            _ => load(without_notes())?,
        };

        let file = metadata.metadata();
        let starts = starts_of(file.row_groups().iter().map(|group| group.num_rows()));
        let rows = file.file_metadata().num_rows() as u64;
        let Some(starts) = starts.filter(|starts| starts.last() == Some(&rows)) else {
            return Err(ParquetError::General("its counts of rows differ".into()));
        };
        let (mut fields, origins) = schema::columns(metadata.schema(), rows);

        let is_interval = |field: &&mut Field| matches!(field.data_type, DataType::Interval(_));
        let intervals = Vec::from_iter(fields.iter_mut().filter(is_interval));
        if !intervals.is_empty() {
            let root = with_bare_intervals(&metadata.parquet_schema().root_schema_ptr())?;
            metadata = load(options.with_parquet_schema(Arc::new(SchemaDescriptor::new(root))))?;
        }
        for field in intervals {
            field.data_type = DataType::Interval(IntervalUnit::MonthDayNano);
        }
        Ok(Self {
            stored,
            metadata,
            fields,
            origins,
            starts,
        })
    }

    fn column(&self, group: usize, column: usize, rows: &[Range<usize>]) -> Result<Arrays> {
        let (depth, leaves) = match &self.origins[column] {
            Origin::Stored { path, leaves } => (path.len() - 1, leaves.clone()),
            Origin::Counted(counter) => {
                let batches = counter.batches(self.starts[group], rows.into());
                return Ok(Box::new(batches.map(Ok)));
            }
        };
        let mut builder = ParquetRecordBatchReaderBuilder::new_with_metadata(
            self.stored.clone(),
            self.metadata.clone(),
        )
        .with_row_groups(vec![group])
        .with_projection(ProjectionMask::leaves(
            self.metadata.parquet_schema(),
            leaves,
        ))
        .with_batch_size(BATCH_ROWS);
        let all = (self.starts[group + 1] - self.starts[group]) as usize;
        if rows[0].len() < all {
            let selection = RowSelection::from_consecutive_ranges(rows.iter().cloned(), all);
            builder = builder
                .with_row_selection(selection)
                .with_row_selection_policy(RowSelectionPolicy::Selectors);
        }
        let text = self.stored.text.clone();
        let reader = builder.build().map_err(|it| damaged(&text, FORM, it))?;
        let is_interval = matches!(self.fields[column].data_type, DataType::Interval(_));
        Ok(Box::new(reader.map(move |batch| {
            let batch = batch.map_err(|cause| damaged(&text, FORM, cause))?;
            let array = schema::descend(batch.column(0), std::iter::repeat_n(0, depth))?;
            Ok(if is_interval {
                intervals(&array)
            } else {
                array
            })
        })))
    }
}

impl Decoder for Parquet {
    fn text(&self) -> &Arc<Text> {
        &self.stored.text
    }

    fn form(&self) -> &'static str {
        FORM
    }

    fn fields(&self) -> &[Field] {
        &self.fields
    }

    fn starts(&self) -> &[u64] {
        &self.starts
    }

    fn is_paged(&self) -> bool {
        true
    }

    fn read(&self, chunk: usize, columns: &[usize], rows: &[Range<usize>]) -> Result<Batches> {
        let readers = columns.iter().map(|&it| self.column(chunk, it, rows));
        let mut readers = readers.collect::<Result<Vec<_>>>()?;
        let next = move || readers.iter_mut().map(Iterator::next).collect();
        Ok(Box::new(std::iter::from_fn(next)))
    }
}

/// The library drops an interval's months, so it is told that they are mere bytes.
fn with_bare_intervals(node: &TypePtr) -> ParquetResult<TypePtr> {
    let bare = match &**node {
        Type::GroupType { basic_info, fields } => Type::GroupType {
            basic_info: basic_info.clone(),
            fields: (fields.iter().map(with_bare_intervals)).collect::<ParquetResult<_>>()?,
        },
        _ if node.get_basic_info().converted_type() != ConvertedType::INTERVAL => {
            return Ok(node.clone());
        }
        _ => Type::primitive_type_builder(node.name(), node.get_physical_type())
            .with_repetition(node.get_basic_info().repetition())
            .with_length(INTERVAL_BYTES)
            .build()?,
    };
    Ok(Arc::new(bare))
}

fn intervals(bytes: &ArrayRef) -> ArrayRef {
    let interval = |bytes: &[u8]| {
        let part = |at: usize| i32::from_le_bytes(bytes.as_chunks().0[at]);
        IntervalMonthDayNanoType::make_value(part(0), part(1), i64::from(part(2)) * 1_000_000)
    };
    let cells = bytes.as_fixed_size_binary().iter();
    Arc::new(IntervalMonthDayNanoArray::from_iter(
        cells.map(|cell| cell.map(interval)),
    ))
}

/// The file's bytes. Unlike the library's own reader of files, it serves several threads at once.
#[derive(Clone)]
struct Stored {
    text: Arc<Text>,
    length: u64,
}

impl Length for Stored {
    fn len(&self) -> u64 {
        self.length
    }
}

impl ChunkReader for Stored {
    type T = BufReader<Onwards>;

    fn get_read(&self, offset: u64) -> ParquetResult<Self::T> {
        const PAGE_HEADER_BYTES: usize = 512;
        let text = self.text.clone();
        let onwards = Onwards { text, offset };
        Ok(BufReader::with_capacity(PAGE_HEADER_BYTES, onwards))
    }

    fn get_bytes(&self, offset: u64, length: usize) -> ParquetResult<Bytes> {
        let bytes = self.text.exactly(offset, length as u64);
        let bytes = bytes.map_err(|error| ParquetError::External(error.into()))?;
        let beyond = || ParquetError::EOF("a part lies beyond its end".into());
        bytes.map(Bytes::from).ok_or_else(beyond)
    }
}

struct Onwards {
    text: Arc<Text>,
    offset: u64,
}

impl Read for Onwards {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let read = self.text.read_at(self.offset, into);
        let read = read.map_err(io::Error::other)?;
        self.offset += read as u64;
        Ok(read)
    }
}
