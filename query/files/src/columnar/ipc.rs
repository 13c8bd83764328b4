//! Arrow IPC, as a file (which is also Feather 2) or as a stream. A chunk is a record batch.
//!
//! The library's readers take in all columns of a batch, and trust its lengths. So the messages are
//! found here, and the library gets only the buffers that are needed, once they are checked.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_ipc::convert::fb_to_schema;
use arrow_ipc::reader::{read_dictionary, read_record_batch};
use arrow_ipc::{Message, RecordBatch, root_as_footer, root_as_message};
use arrow_schema::{DataType, SchemaRef, UnionMode};
use skyproof_table::{Error, Result};

use super::decoder::{Batches, Decoder, Field, damaged, guarded, in_batches, starts_of};
use super::schema::{self, Origin, inner_types};
use crate::source::{ARROW_FILE, Text};

const FORM: &str = "Arrow IPC";
/// It stands before the length of each message.
const CONTINUATION: i32 = -1;

type Dictionaries = Arc<HashMap<i64, ArrayRef>>;

pub(crate) struct Ipc {
    messages: Messages,
    schema: SchemaRef,
    fields: Vec<Field>,
    origins: Vec<Origin>,
    /// Each batch's offset, and the dictionaries that hold there.
    batches: Vec<(u64, Dictionaries)>,
    starts: Vec<u64>,
}

impl Ipc {
    pub(crate) fn open(text: Text) -> Result<Self> {
        let messages = Messages {
            length: text.length()?,
            text: Arc::new(text),
        };
        let text = messages.text.clone();
        guarded(&text, FORM, || Self::list(messages))
    }

    fn list(messages: Messages) -> Result<Self> {
        let (schema, offsets) = match messages.bytes(0, ARROW_FILE.len() as u64)? == ARROW_FILE {
            true => messages.of_file()?,
            false => messages.of_stream()?,
        };
        let mut dictionaries = Dictionaries::default();
        let mut batches = Vec::new();
        let mut counts = Vec::new();
        for offset in offsets {
            let (head, body) = messages.head(offset)?;
            let message = messages.parse(&head)?;
            if let Some(dictionary) = message.header_as_dictionary_batch() {
                let data = dictionary.data().ok_or_else(|| messages.misfit())?;
                let body = messages.body(body, &message, &data, |_| true)?;
                let known = Arc::make_mut(&mut dictionaries);
                read_dictionary(&body.into(), dictionary, &schema, known, &message.version())
                    .map_err(|cause| messages.damaged(cause))?;
                continue;
            }
            let batch = message.header_as_record_batch();
            let first_column = batch.and_then(|batch| batch.nodes()?.iter().next());
            let rows = first_column.map_or(0, |column| column.length());
            if batch.is_none_or(|batch| batch.length() != rows) {
                return Err(messages.misfit());
            }
            batches.push((offset, dictionaries.clone()));
            counts.push(rows);
        }
        let starts = starts_of(counts.into_iter()).ok_or_else(|| messages.misfit())?;
        let (fields, origins) = schema::columns(&schema, starts[batches.len()]);
        Ok(Self {
            messages,
            schema,
            fields,
            origins,
            batches,
            starts,
        })
    }

    /// `roots` are places in the schema, and rise.
    fn decode(&self, chunk: usize, roots: &[usize]) -> Result<Vec<ArrayRef>> {
        let messages = &self.messages;
        let (offset, dictionaries) = &self.batches[chunk];
        let (head, body) = messages.head(*offset)?;
        let message = messages.parse(&head)?;
        let batch = message.header_as_record_batch();
        let batch = batch.ok_or_else(|| messages.misfit())?;

        let mut view_counts = batch.variadicBufferCounts().into_iter().flatten();
        let mut buffers = 0usize;
        let ends = Vec::from_iter(self.schema.fields().iter().map(|field| {
            buffers = buffers.wrapping_add(buffers_in(field.data_type(), &mut view_counts));
            buffers
        }));
        // Old versions give a union one more.
        let is_as_counted = batch.buffers().is_some_and(|all| all.len() == buffers);
        let body = messages.body(body, &message, &batch, |buffer| {
            let root = ends.partition_point(|&end| end <= buffer);
            !is_as_counted || roots.binary_search(&root).is_ok()
        })?;
        let schema = self.schema.clone();
        let version = message.version();
        read_record_batch(
            &body.into(),
            batch,
            schema,
            dictionaries,
            Some(roots),
            &version,
        )
        .map(|batch| batch.columns().to_vec())
        .map_err(|cause| messages.damaged(cause))
    }
}

impl Decoder for Ipc {
    fn text(&self) -> &Arc<Text> {
        &self.messages.text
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

    fn read(&self, chunk: usize, columns: &[usize], rows: &[Range<usize>]) -> Result<Batches> {
        let origins = || columns.iter().map(|&column| &self.origins[column]);
        let mut roots = Vec::from_iter(origins().filter_map(|origin| match origin {
            Origin::Stored { path, .. } => Some(path[0]),
            Origin::Counted(_) => None,
        }));
        roots.sort_unstable();
        roots.dedup();
        let decoded = self.decode(chunk, &roots)?;
        let all = (self.starts[chunk + 1] - self.starts[chunk]) as usize;
        let arrays = origins().map(|origin| match origin {
            Origin::Stored { path, .. } => {
                let root = &decoded[roots.partition_point(|&root| root < path[0])];
                schema::descend(root, path[1..].iter().copied())
            }
            Origin::Counted(counter) => Ok(counter.cells(self.starts[chunk], 0..all)),
        });
        in_batches(arrays.collect::<Result<_>>()?, rows)
    }
}

/// `view_counts` tell how many buffers of text each array of views has.
fn buffers_in(data_type: &DataType, view_counts: &mut dyn Iterator<Item = i64>) -> usize {
    use DataType::*;
    let own = match data_type {
        Null | RunEndEncoded(..) => 0,
        Struct(_) | FixedSizeList(..) | Union(_, UnionMode::Sparse) => 1,
        Utf8 | LargeUtf8 | Binary | LargeBinary | ListView(_) | LargeListView(_) => 3,
        Utf8View | BinaryView => 2 + view_counts.next().unwrap_or(0) as usize,
        _ => 2,
    };
    let inner = inner_types(data_type).into_iter();
    own + inner.map(|it| buffers_in(it, view_counts)).sum::<usize>()
}

struct Messages {
    text: Arc<Text>,
    length: u64,
}

impl Messages {
    fn damaged(&self, cause: impl Display) -> Error {
        damaged(&self.text, FORM, cause)
    }

    fn misfit(&self) -> Error {
        self.damaged("its parts do not fit together")
    }

    fn cut(&self) -> Error {
        self.damaged("its end is missing")
    }

    fn bytes(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        self.text.exactly(offset, length)?.ok_or_else(|| self.cut())
    }

    fn integer(&self, offset: u64) -> Result<i32> {
        Ok(i32::from_le_bytes(self.bytes(offset, 4)?.as_chunks().0[0]))
    }

    /// A message's description, which is empty at the end of a stream, and its body's offset.
    fn head(&self, offset: u64) -> Result<(Vec<u8>, u64)> {
        let (length, start) = match self.integer(offset)? {
            CONTINUATION => (self.integer(offset + 4)?, offset + 8),
            length => (length, offset + 4),
        };
        Ok((self.bytes(start, length as u64)?, start + length as u64))
    }

    fn parse<'a>(&self, head: &'a [u8]) -> Result<Message<'a>> {
        root_as_message(head).map_err(|_| self.misfit())
    }

    fn schema(&self, schema: Option<arrow_ipc::Schema<'_>>) -> Result<SchemaRef> {
        let schema = schema.filter(|it| it.endianness().equals_to_target_endianness());
        Ok(fb_to_schema(schema.ok_or_else(|| self.misfit())?).into())
    }

    /// The schema, and the offsets of the dictionaries and batches.
    fn of_file(&self) -> Result<(SchemaRef, Vec<u64>)> {
        let magic = self.length - ARROW_FILE.len() as u64;
        if magic < 4 || self.bytes(magic, ARROW_FILE.len() as u64)? != ARROW_FILE {
            return Err(self.cut());
        }
        let length = self.integer(magic - 4)? as u64;
        let footer = self.bytes((magic - 4).wrapping_sub(length), length)?;
        let footer = root_as_footer(&footer).map_err(|_| self.misfit())?;
        let batches = footer.recordBatches().ok_or_else(|| self.misfit())?;
        let blocks = footer.dictionaries().into_iter().flatten().chain(batches);
        let offsets = blocks.map(|block| block.offset() as u64).collect();
        Ok((self.schema(footer.schema())?, offsets))
    }

    fn of_stream(&self) -> Result<(SchemaRef, Vec<u64>)> {
        let (head, mut offset) = self.head(0)?;
        let schema = self.schema(self.parse(&head)?.header_as_schema())?;
        let mut offsets = Vec::new();
        loop {
            let (head, body) = self.head(offset)?;
            if head.is_empty() && body < self.length {
                return Err(self.damaged("more follows its end"));
            } else if head.is_empty() {
                return Ok((schema, offsets));
            }
            offsets.push(offset);
            offset = body.saturating_add(self.parse(&head)?.bodyLength() as u64);
        }
    }

    /// A batch's body, with zeros in place of the buffers that are not needed. The system gives
    /// those no memory.
    fn body(
        &self,
        offset: u64,
        message: &Message<'_>,
        batch: &RecordBatch<'_>,
        is_needed: impl Fn(usize) -> bool,
    ) -> Result<Vec<u8>> {
        let length = message.bodyLength() as u64;
        if offset.saturating_add(length) > self.length {
            return Err(self.cut());
        }
        let mut body = vec![0; length as usize];
        let buffers = batch.buffers().into_iter().flatten().enumerate();
        for (_, buffer) in buffers.filter(|(place, _)| is_needed(*place)) {
            let start = buffer.offset() as usize;
            let bytes = body.get_mut(start..start.saturating_add(buffer.length() as usize));
            let bytes = bytes.ok_or_else(|| self.misfit())?;
            self.text.read_at(offset + start as u64, bytes)?;
            if batch.compression().is_some() && !can_unpack(bytes) {
                return Err(self.damaged("a part claims more memory than there is"));
            }
        }
        Ok(body)
    }
}

/// A compressed buffer starts with its full length, which the library allocates unchecked.
fn can_unpack(buffer: &[u8]) -> bool {
    /// Neither LZ4 nor zstd can pack more into one byte.
    const MOST_GROWTH: usize = 1 << 16;
    let claimed = buffer.first_chunk().map_or(0, |it| i64::from_le_bytes(*it));
    let claimed = claimed.max(0) as usize;
    claimed / MOST_GROWTH <= buffer.len() && Vec::<u8>::new().try_reserve(claimed).is_ok()
}
