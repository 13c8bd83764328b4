//! An answer as a Parquet file, written one row group after another.

use std::io::{self, Write};
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{Field, Schema};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::json::distinct_names;
use super::lines::Lines;
use super::types::Types;

const GROUP_BYTES: usize = 32 << 20;

pub(super) fn write(mut lines: Lines<'_>, out: &mut dyn Write) -> io::Result<()> {
    let types = Types::of(&mut lines).map_err(io::Error::other)?;
    let mut names = lines.names();
    for (name, number) in names.iter_mut().zip(1..) {
        if name.is_empty() {
            *name = format!("column_{number}");
        }
    }
    let fields = distinct_names(&names).into_iter().zip(&types.types);
    let fields = fields.map(|(name, data_type)| Field::new(name, data_type.clone(), true));
    let schema = Arc::new(Schema::new(Vec::from_iter(fields)));

    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY);
    // The writer wants to own what it writes to, so its bytes are passed on from a buffer.
    let mut writer = ArrowWriter::try_new(Vec::new(), schema.clone(), Some(properties.build()))?;
    let memory = lines.resources.memory;
    let group_bytes = memory.map_or(GROUP_BYTES, |it| GROUP_BYTES.min(it as usize / 8));
    lines.for_each_rendered(&types, |arrays| {
        let batch = RecordBatch::try_new(schema.clone(), arrays.to_vec());
        writer.write(&batch.map_err(io::Error::other)?)?;
        if writer.memory_size() > group_bytes {
            writer.flush()?;
        }
        out.write_all(&std::mem::take(writer.inner_mut()))
    })?;
    out.write_all(&writer.into_inner()?)
}
