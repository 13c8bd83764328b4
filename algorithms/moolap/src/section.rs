//! Records of equal size, packed into consecutive pages of a file.
//!
//! A record never spans pages. The last four bytes of a page are kept for a checksum of the rest
//! and of the page's number. Only a stored index fills them in, since the paper's files have none.

use std::ops::Range;
use std::sync::Arc;

use skyproof_core::storage::{
    CHECKSUM_BYTES, Disk, PAGE_SIZE, PageScan, PageWriter, PagedFile, page_is_intact, seal_page,
};
use skyproof_core::{Error, Facts, Result};

/// A buffer of so many pages stays in the processor's cache, and starts no read-ahead thread.
pub(crate) const CACHED_PAGES: usize = 16;

/// The size of a stored tuple: its measures, padded to the table's tuple size.
pub(crate) fn tuple_bytes(data: &Facts) -> usize {
    data.tuple_bytes
        .max(data.rows.value_columns() * size_of::<f64>())
        .max(1)
}

/// The smallest page that holds a record of `bytes`.
pub(crate) fn page_size_for(bytes: usize) -> usize {
    (bytes + CHECKSUM_BYTES).next_multiple_of(PAGE_SIZE)
}

/// In pages of [`page_size_for`] such a record.
pub(crate) fn records_per_page(bytes: usize) -> usize {
    (page_size_for(bytes) - CHECKSUM_BYTES) / bytes
}

/// `name` is what the error calls the file.
pub(crate) fn verify(page: &[u8], number: u64, name: &str) -> Result<()> {
    if page_is_intact(page, number) {
        Ok(())
    } else {
        Err(damaged(name, &format!("page {number} fails its checksum")))
    }
}

pub(crate) fn damaged(name: &str, how: &str) -> Error {
    Error::Input(format!(
        "{name} is damaged: {how}; build it again with `skyproof index`"
    ))
}

#[derive(Clone)]
pub(crate) struct Section {
    pub(crate) file: PagedFile,
    pub(crate) first_page: u64,
    pub(crate) records: u64,
    pub(crate) record_bytes: usize,
    /// The file's name, if its pages have checksums.
    pub(crate) sealed_as: Option<Arc<str>>,
}

impl Section {
    /// An empty section in a scratch file of its own, without checksums.
    pub(crate) fn temp(disk: &Disk, record_bytes: usize) -> Result<Self> {
        let file = disk.temp_file(page_size_for(record_bytes))?;
        Ok(Self {
            file,
            first_page: 0,
            records: 0,
            record_bytes,
            sealed_as: None,
        })
    }

    pub(crate) fn per_page(&self) -> usize {
        (self.file.page_size() - CHECKSUM_BYTES) / self.record_bytes
    }

    /// The pages that hold `records`, which is not empty.
    pub(crate) fn pages_of(&self, records: &Range<u64>) -> Range<u64> {
        let per_page = self.per_page() as u64;
        self.first_page + records.start / per_page..self.first_page + records.end.div_ceil(per_page)
    }

    pub(crate) fn pages(&self) -> Range<u64> {
        self.pages_of(&(0..self.records))
    }

    /// Fills this section, which is empty and lies at the end of its file.
    pub(crate) fn writer(self, disk: &Disk) -> SectionWriter {
        let pages = PageWriter::new(disk, &self.file);
        let page = vec![0; self.file.page_size()];
        SectionWriter {
            per_page: self.per_page(),
            section: self,
            pages,
            page,
            in_page: 0,
        }
    }

    pub(crate) fn reader(&self, disk: &Disk, records: Range<u64>) -> SectionReader<'_> {
        self.reader_within(disk, records, usize::MAX)
    }

    /// One whose buffers hold at most so many pages.
    pub(crate) fn reader_within(
        &self,
        disk: &Disk,
        records: Range<u64>,
        buffer_pages: usize,
    ) -> SectionReader<'_> {
        let pages = self.pages_of(&records);
        SectionReader {
            section: self,
            next_page: pages.start,
            scan: PageScan::within(disk, &self.file, pages, buffer_pages),
        }
    }

    /// Visits all records, those of one page at a time.
    pub(crate) fn read_all(
        &self,
        disk: &Disk,
        visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.reader(disk, 0..self.records)
            .read(0..self.records, visit)
    }

    /// All records, end to end.
    pub(crate) fn read_bytes(&self, disk: &Disk) -> Result<Vec<u8>> {
        let mut all = Vec::with_capacity(self.records as usize * self.record_bytes);
        self.reader_within(disk, 0..self.records, CACHED_PAGES)
            .read(0..self.records, |bytes| {
                all.extend_from_slice(bytes);
                Ok(())
            })?;
        Ok(all)
    }

    /// All records, as the little-endian `f64` of which they consist.
    pub(crate) fn read_numbers(&self, disk: &Disk) -> Result<Vec<f64>> {
        let mut all =
            Vec::with_capacity(self.records as usize * self.record_bytes / size_of::<f64>());
        self.read_all(disk, |bytes| {
            all.extend(numbers(bytes));
            Ok(())
        })?;
        Ok(all)
    }
}

#[inline]
pub(crate) fn numbers(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|&word| f64::from_le_bytes(word))
}

pub(crate) struct SectionWriter {
    section: Section,
    pages: PageWriter,
    page: Vec<u8>,
    per_page: usize,
    in_page: usize,
}

impl SectionWriter {
    pub(crate) fn records(&self) -> u64 {
        self.section.records
    }

    /// Appends a record of zeros, for the caller to fill.
    #[inline]
    pub(crate) fn new_record(&mut self) -> Result<&mut [u8]> {
        if self.in_page == self.per_page {
            self.end_page()?;
        }
        self.in_page += 1;
        self.section.records += 1;
        let bytes = self.section.record_bytes;
        Ok(&mut self.page[(self.in_page - 1) * bytes..][..bytes])
    }

    /// Appends a record that starts with `values` and is padded with zeros.
    #[inline]
    pub(crate) fn push(&mut self, values: &[f64]) -> Result<()> {
        let words = self.new_record()?.as_chunks_mut().0;
        for (word, value) in words.iter_mut().zip(values) {
            *word = value.to_le_bytes();
        }
        Ok(())
    }

    /// Appends records that lie end to end.
    pub(crate) fn push_records(&mut self, records: &[u8]) -> Result<()> {
        for record in records.chunks_exact(self.section.record_bytes) {
            self.new_record()?.copy_from_slice(record);
        }
        Ok(())
    }

    /// Makes the next record start a page. The slots that this leaves empty count as records.
    pub(crate) fn end_page(&mut self) -> Result<()> {
        if self.in_page > 0 {
            if self.section.sealed_as.is_some() {
                seal_page(&mut self.page, self.pages.position());
            }
            self.pages.new_page()?.copy_from_slice(&self.page);
            self.page.fill(0);
            self.section.records += (self.per_page - std::mem::take(&mut self.in_page)) as u64;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<Section> {
        let records = self.records();
        self.end_page()?;
        self.pages.finish()?;
        Ok(Section {
            records,
            ..self.section
        })
    }
}

/// One sequential scan over part of a section.
pub(crate) struct SectionReader<'s> {
    section: &'s Section,
    scan: PageScan,
    next_page: u64,
}

impl SectionReader<'_> {
    /// Visits `records`, those of one page at a time. They lie in the reader's range, after all
    /// that it has read.
    pub(crate) fn read(
        &mut self,
        mut records: Range<u64>,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let Section {
            first_page,
            record_bytes,
            sealed_as,
            ..
        } = self.section;
        let per_page = self.section.per_page() as u64;
        while !records.is_empty() {
            let page = first_page + records.start / per_page;
            let slot = records.start % per_page;
            while self.next_page <= page {
                let content = self
                    .scan
                    .next_page()?
                    .expect("the records lie in the reader's range");
                if let Some(name) = sealed_as.as_deref().filter(|_| self.next_page == page) {
                    verify(content, page, name)?;
                }
                self.next_page += 1;
            }
            let count = (per_page - slot).min(records.end - records.start);
            visit(
                &self.scan.page()[slot as usize * record_bytes..][..count as usize * record_bytes],
            )?;
            records.start += count;
        }
        Ok(())
    }
}
