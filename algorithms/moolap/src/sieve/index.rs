//! The index as a file: a header page, then the tuples, the cells, the groups, the labels and the
//! annex, each in whole pages.
//!
//! The header is 16 bytes of [`MAGIC`] and then little-endian `u64`: the format's version, the
//! number of measures, the bytes of a tuple, and the number of records in each of the five
//! sections. Those of the labels and the annex are single bytes. Every page ends in a checksum,
//! which is verified when the page is used.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use skyproof_core::storage::{self, Disk, PAGE_SIZE, PageBuf, PagedFile, Replacement, seal_page};
use skyproof_core::{Batch, Env, Error, Facts, Relation, Result, RowSource};

use super::Labels;
use super::build::summarise;
use super::summary::{Group, cell_bytes, group_words};
use crate::section::{Section, damaged, page_size_for, tuple_bytes, verify};
use crate::tuples::TupleReader;

/// The first byte is no text in UTF-8, so no CSV file starts like this.
const MAGIC: &[u8; 16] = b"\x89skyproof index\n";
/// Version 2 adds to the notes of the labels, and has the annex, whose length was 0 before.
const VERSION: u64 = 2;
const HEADER_BYTES: usize = MAGIC.len() + size_of::<[u64; 8]>();
/// An index up to this size is verified whole when it is opened, which takes a few milliseconds.
const VERIFY_WHOLE_BYTES: u64 = 16 << 20;

#[derive(Clone)]
pub struct Index {
    name: Arc<str>,
    pub(super) measures: usize,
    pub(super) tuples: Section,
    pub(super) cells: Section,
    pub(super) groups: Section,
    labels: Section,
    /// What its user keeps for only some queries.
    annex: Section,
    /// An index with no file name has no labels, and its groups' numbers may have gaps.
    is_scratch: bool,
}

fn record_bytes(measures: usize, tuple_bytes: usize) -> [usize; 5] {
    [
        tuple_bytes,
        cell_bytes(measures),
        group_words(measures) * size_of::<f64>(),
        1,
        1,
    ]
}

fn page_size(measures: usize, tuple_bytes: usize) -> usize {
    record_bytes(measures, tuple_bytes)
        .into_iter()
        .map(page_size_for)
        .fold(PAGE_SIZE, usize::max)
}

/// The first bytes of a file, as many as a header has.
fn start_of(path: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(HEADER_BYTES as u64).read_to_end(&mut start));
    read.map_err(|cause| Error::Input(storage::Error::on("read", path)(cause).to_string()))?;
    Ok(start)
}

impl Index {
    /// Whether `path` is a regular file that starts as an index does, give or take a damaged byte
    /// or a cut.
    pub fn is_at(path: &Path) -> bool {
        let resembles = |start: Vec<u8>| match start.get(..MAGIC.len()) {
            Some(start) => {
                start
                    .iter()
                    .zip(MAGIC)
                    .filter(|(found, expected)| found != expected)
                    .count()
                    <= 1
            }
            None => !start.is_empty() && MAGIC.starts_with(&start),
        };
        path.is_file() && start_of(path).is_ok_and(resembles)
    }

    /// Builds an index and puts it in the place of any file at `path`, all at once. Every group
    /// must have rows.
    pub fn store(
        data: &Facts,
        labels: &Labels,
        annex: &[u8],
        path: &Path,
        env: &Env,
    ) -> Result<()> {
        let replacement = Replacement::begin(path)?;
        let file = replacement.paged(page_size(data.rows.value_columns(), tuple_bytes(data)))?;
        Self::write(data, labels, annex, file, env)?;
        Ok(replacement.commit()?)
    }

    pub(super) fn temporary(data: &Facts, env: &Env) -> Result<Self> {
        let file = env
            .disk
            .temp_file(page_size(data.rows.value_columns(), tuple_bytes(data)))?;
        Self::write(data, &Labels::default(), &[], file, env)
    }

    fn write(
        data: &Facts,
        labels: &Labels,
        annex: &[u8],
        file: PagedFile,
        env: &Env,
    ) -> Result<Self> {
        let name = Arc::<str>::from("the index");
        let disk = &env.disk;
        let measures = data.rows.value_columns();
        let mut header = PageBuf::zeroed(file.page_size());
        disk.write(&file, 0, &header)?;
        let next_section = |record_bytes: usize| {
            let sealed_as = Some(name.clone());
            Section {
                file: file.clone(),
                first_page: file.pages(),
                records: 0,
                record_bytes,
                sealed_as,
            }
            .writer(disk)
        };
        let copy = |from: Section| {
            let mut writer = next_section(from.record_bytes);
            from.read_all(disk, |records| writer.push_records(records))?;
            writer.finish()
        };

        let mut tuples = next_section(tuple_bytes(data));
        let [cells, groups] = summarise(data, &mut tuples, env)?;
        let tuples = tuples.finish()?;
        let cells = copy(cells)?;
        let groups = copy(groups)?;
        let write_bytes = |bytes: &[u8]| {
            let mut writer = next_section(1);
            writer.push_records(bytes)?;
            writer.finish()
        };
        let labels = write_bytes(&labels.encode())?;
        let annex = write_bytes(annex)?;

        let shape = [VERSION, measures as u64, tuples.record_bytes as u64];
        let words = shape
            .into_iter()
            .chain([&tuples, &cells, &groups, &labels, &annex].map(|section| section.records));
        header[..HEADER_BYTES].copy_from_slice(&Vec::from_iter(
            MAGIC
                .iter()
                .copied()
                .chain(words.flat_map(u64::to_le_bytes)),
        ));
        seal_page(&mut header, 0);
        disk.write(&file, 0, &header)?;
        env.meter.set("index_bytes", file.bytes() as f64);
        Ok(Self {
            name,
            measures,
            tuples,
            cells,
            groups,
            labels,
            annex,
            is_scratch: true,
        })
    }

    pub fn open(path: &Path, disk: &Disk) -> Result<Self> {
        let name = Arc::<str>::from(path.display().to_string());
        let length = path.metadata().map_or(0, |metadata| metadata.len());
        let truncated = |needed: u64| {
            Error::Input(format!(
                "{name} is truncated: it has {length} of {needed} bytes; build it again with `skyproof index`"
            ))
        };
        let start = start_of(path)?;
        let words = start
            .get(MAGIC.len()..)
            .unwrap_or_default()
            .as_chunks()
            .0
            .iter()
            .map(|&word| u64::from_le_bytes(word));
        let [
            version,
            measures,
            tuple_bytes,
            tuples,
            cells,
            groups,
            labels,
            annex,
        ] = Vec::from_iter(words)[..]
        else {
            return Err(truncated(PAGE_SIZE as u64));
        };
        if version > VERSION && start.starts_with(MAGIC) {
            let reads = format!("this skyproof reads up to version {VERSION}");
            return Err(Error::Input(format!(
                "{name} is a newer index, of format version {version}, and {reads}"
            )));
        }
        // These limits only keep the arithmetic below from overflowing before the checksum is
        // verified.
        let plausible =
            measures < 1 << 20 && (measures * 8).max(1) <= tuple_bytes && tuple_bytes < 1 << 24;
        if !plausible
            || [tuples, cells, groups, labels, annex]
                .iter()
                .any(|&records| records >= 1 << 38)
        {
            return Err(damaged(&name, "its header makes no sense"));
        }
        let measures = measures as usize;
        let tuple_bytes = tuple_bytes as usize;
        let file = disk.open(path, page_size(measures, tuple_bytes))?;
        if file.pages() == 0 {
            return Err(truncated(file.page_size() as u64));
        }
        let mut header = PageBuf::zeroed(file.page_size());
        disk.read(&file, 0, &mut header)?;
        verify(&header, 0, &name)?;

        let counts = [tuples, cells, groups, labels, annex];
        let sizes = record_bytes(measures, tuple_bytes);
        let mut next_page = 1;
        let [tuples, cells, groups, labels, annex] = std::array::from_fn(|at| {
            let file = file.clone();
            let sealed_as = Some(name.clone());
            let section = Section {
                file,
                first_page: next_page,
                records: counts[at],
                record_bytes: sizes[at],
                sealed_as,
            };
            next_page = section.pages().end;
            section
        });
        let needed = next_page.saturating_mul(file.page_size() as u64);
        if length != needed {
            return Err(if length < needed {
                truncated(needed)
            } else {
                damaged(&name, "it goes on past its end")
            });
        }
        let index = Self {
            name,
            measures,
            tuples,
            cells,
            groups,
            labels,
            annex,
            is_scratch: false,
        };
        if length <= VERIFY_WHOLE_BYTES {
            index.verify(&disk.fresh())?;
        }
        Ok(index)
    }

    /// Checks every page.
    pub fn verify(&self, disk: &Disk) -> Result<()> {
        for section in [
            &self.tuples,
            &self.cells,
            &self.groups,
            &self.labels,
            &self.annex,
        ] {
            section.read_all(disk, |_| Ok(()))?;
        }
        Ok(())
    }

    pub fn rows(&self) -> u64 {
        self.tuples.records
    }

    pub fn annex(&self, disk: &Disk) -> Result<Vec<u8>> {
        self.annex.read_bytes(disk)
    }

    pub fn labels(&self, disk: &Disk) -> Result<Labels> {
        let bytes = self.labels.read_bytes(disk)?;
        let fits = |labels: &Labels| {
            labels.measures.len() == self.measures
                && labels.keys.len() == self.groups.records as usize * labels.by.len()
        };
        Labels::decode(&bytes)
            .filter(fits)
            .ok_or_else(|| damaged(&self.name, "its labels do not fit its groups"))
    }

    /// The groups in `records`, which are those of the index.
    pub(super) fn groups_in<'a>(&self, records: &'a [f64]) -> Result<Vec<Group<'a>>> {
        let groups = Group::all(records, self.measures);
        let ends = groups
            .last()
            .map_or((0, 0), |last| (last.rows.end, last.cells.end));
        let has_label =
            |group: &Group| self.is_scratch || u64::from(group.id) < self.groups.records;
        match ends == (self.tuples.records, self.cells.records) && groups.iter().all(has_label) {
            true => Ok(groups),
            false => Err(damaged(&self.name, "its groups do not add up to its rows")),
        }
    }

    /// The indexed rows, for another algorithm to work on.
    pub fn facts(&self, env: &Env) -> Facts {
        let source = StoredRows {
            index: self.clone(),
            env: env.fresh(),
        };
        let mut facts = Facts::new(Relation::streamed(
            vec![self.groups.records as u32],
            self.measures,
            self.rows(),
            source,
        ));
        facts.clustered = true;
        facts
    }
}

struct StoredRows {
    index: Index,
    env: Env,
}

impl RowSource for StoredRows {
    fn scan(&self, visit: &mut dyn FnMut(Batch<'_>) -> Result<()>) -> Result<()> {
        let Self { index, env } = self;
        let records = index.groups.read_numbers(&env.disk)?;
        let mut reader = TupleReader::new(&index.tuples, index.measures, env);
        reader.seek(0..index.rows());
        for group in index.groups_in(&records)? {
            let mut first = group.rows.start;
            reader.read(group.rows, |values, rows| {
                first += rows as u64;
                visit(Batch::new(
                    first - rows as u64,
                    rows,
                    &vec![group.id; rows],
                    values,
                ))
            })?;
        }
        Ok(())
    }
}
