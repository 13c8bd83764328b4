//! The tuples of a fact table on disk, group after group. A tuple is its measures, padded to the
//! table's tuple size.

use std::ops::Range;

use skyproof_core::expr::Scratch;
use skyproof_core::storage::Disk;
use skyproof_core::{AggregateQuery, Counter, Env, Facts, Result};

use crate::clustered::{Chunk, for_each_chunk};
use crate::made;
use crate::section::{Section, SectionReader, SectionWriter, tuple_bytes};
use crate::totals::Totals;
use crate::{DATA_PAGES_READ, TUPLES_READ};

/// Reads tuples for one query, and counts them and their pages.
pub(crate) struct TupleReader<'a> {
    section: &'a Section,
    measures: usize,
    disk: Disk,
    scan: Option<SectionReader<'a>>,
    /// The first tuple that the scan has not reached. Those that it passes over count as read.
    position: u64,
    values: Vec<f64>,
    scratch: Scratch,
    tuples_read: Counter,
    pages_read: Counter,
}

impl<'a> TupleReader<'a> {
    pub(crate) fn new(section: &'a Section, measures: usize, env: &Env) -> Self {
        Self {
            section,
            measures,
            disk: env.disk.clone(),
            scan: None,
            position: 0,
            values: Vec::new(),
            scratch: Scratch::default(),
            tuples_read: env.meter.counter(TUPLES_READ),
            pages_read: env.meter.counter(DATA_PAGES_READ),
        }
    }

    /// Starts a sequential scan that may read ahead as far as the end of `tuples`.
    pub(crate) fn seek(&mut self, tuples: Range<u64>) {
        self.position = tuples.start;
        self.scan = Some(self.section.reader(&self.disk, tuples));
    }

    /// Goes on to the slot `next`, where those before it hold no tuples.
    pub(crate) fn skip_empty_slots(&mut self, next: u64) {
        self.position = next;
    }

    /// Visits the measures and the number of the next `tuples` of the scan, a page at a time.
    pub(crate) fn read(
        &mut self,
        tuples: Range<u64>,
        mut visit: impl FnMut(&[f64], usize) -> Result<()>,
    ) -> Result<()> {
        let pages_before = self.disk.counts().pages_read;
        let tuple_bytes = self.section.record_bytes;
        self.tuples_read
            .add(tuples.end - std::mem::replace(&mut self.position, tuples.end));
        self.scan
            .as_mut()
            .expect("a scan was started")
            .read(tuples, |bytes| {
                let rows = bytes.len() / tuple_bytes;
                self.values.resize(rows * self.measures, 0.0);
                // A measure at a time, so that the inner loop is long and has many loads from
                // memory under way.
                for measure in 0..self.measures {
                    for row in 0..rows {
                        let word =
                            bytes[row * tuple_bytes + measure * size_of::<f64>()..].first_chunk();
                        self.values[row * self.measures + measure] =
                            f64::from_le_bytes(*word.expect("a tuple holds its measures"));
                    }
                }
                visit(&self.values, rows)
            })?;
        self.pages_read
            .add(self.disk.counts().pages_read - pages_before);
        Ok(())
    }

    /// Adds the next `tuples` of the scan to `totals`.
    pub(crate) fn aggregate(
        &mut self,
        tuples: Range<u64>,
        query: &AggregateQuery,
        totals: &mut Totals,
    ) -> Result<()> {
        let mut scratch = std::mem::take(&mut self.scratch);
        self.read(tuples, |values, rows| {
            totals.add(query, values, rows, &mut scratch);
            Ok(())
        })?;
        self.scratch = scratch;
        Ok(())
    }

    /// The measures of the tuple that was read last.
    pub(crate) fn last_tuple(&self) -> &[f64] {
        &self.values[self.values.len() - self.measures..]
    }
}

/// Where a group's tuples lie.
#[derive(Debug, Clone)]
pub struct Extent {
    pub group: u32,
    pub tuples: Range<u64>,
}

/// Tuples with a directory of their groups.
pub(crate) struct GroupedTuples {
    pub(crate) tuples: Section,
    pub(crate) measures: usize,
    directory: Section,
}

impl GroupedTuples {
    /// The table as it comes, with no gaps between groups.
    pub(crate) fn store(data: &Facts, env: &Env) -> Result<Self> {
        let measures = data.rows.value_columns();
        let table = match made::source(data, env) {
            Some(source) => {
                let mut extents = Vec::new();
                let mut end = 0;
                for (size, group) in source.sizes().iter().zip(0..) {
                    extents.push(Extent {
                        group,
                        tuples: end..end + size,
                    });
                    end += size;
                }
                let ends = extents.iter().map(|extent| extent.tuples.end).collect();
                Self::new(
                    made::section(data, source, None, ends),
                    measures,
                    extents,
                    &env.disk,
                )?
            }
            None => {
                let mut writer = GroupedWriter::new(tuple_bytes(data), measures, &env.disk)?;
                for_each_chunk(data, env, |chunk| writer.push(chunk))?;
                writer.finish()?
            }
        };
        env.meter.set("index_bytes", table.bytes() as f64);
        Ok(table)
    }

    /// Writes the directory.
    pub(crate) fn new(
        tuples: Section,
        measures: usize,
        extents: Vec<Extent>,
        disk: &Disk,
    ) -> Result<Self> {
        let mut directory = Section::temp(disk, size_of::<[f64; 3]>())?.writer(disk);
        for Extent { group, tuples } in extents {
            directory.push(&[group.into(), tuples.start as f64, tuples.end as f64])?;
        }
        Ok(Self {
            tuples,
            measures,
            directory: directory.finish()?,
        })
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.tuples.file.bytes() + self.directory.file.bytes()
    }

    pub(crate) fn extents(&self, disk: &Disk) -> Result<Vec<Extent>> {
        let extent = |&[group, start, end]: &[f64; 3]| Extent {
            group: group as u32,
            tuples: start as u64..end as u64,
        };
        Ok(self
            .directory
            .read_numbers(disk)?
            .as_chunks()
            .0
            .iter()
            .map(extent)
            .collect())
    }

    /// A reader that is set to scan all tuples.
    pub(crate) fn reader(&self, env: &Env) -> TupleReader<'_> {
        let mut reader = TupleReader::new(&self.tuples, self.measures, env);
        reader.seek(0..self.tuples.records);
        reader
    }
}

pub(crate) struct GroupedWriter {
    disk: Disk,
    tuples: SectionWriter,
    measures: usize,
    extents: Vec<Extent>,
}

impl GroupedWriter {
    pub(crate) fn new(tuple_bytes: usize, measures: usize, disk: &Disk) -> Result<Self> {
        let tuples = Section::temp(disk, tuple_bytes)?.writer(disk);
        Ok(Self {
            disk: disk.clone(),
            tuples,
            measures,
            extents: Vec::new(),
        })
    }

    pub(crate) fn push(&mut self, chunk: Chunk) -> Result<()> {
        let start = self.tuples.records();
        for row in 0..chunk.rows {
            self.tuples.push(chunk.row(row))?;
        }
        match self.extents.last_mut() {
            Some(extent) if extent.group == chunk.group => {
                extent.tuples.end = self.tuples.records()
            }
            _ => self.extents.push(Extent {
                group: chunk.group,
                tuples: start..self.tuples.records(),
            }),
        }
        Ok(())
    }

    /// Makes the next group start a page.
    pub(crate) fn end_page(&mut self) -> Result<()> {
        self.tuples.end_page()
    }

    pub(crate) fn finish(self) -> Result<GroupedTuples> {
        GroupedTuples::new(
            self.tuples.finish()?,
            self.measures,
            self.extents,
            &self.disk,
        )
    }
}
