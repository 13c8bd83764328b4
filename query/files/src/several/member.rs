//! One of several files. Only the first few stay open, and the others are opened when needed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use skyproof_table::{Error, Resources, Result, Scan, Visit};

use crate::file::File;
use crate::form::of_source;
use crate::options::ReadOptions;
use crate::source::Source;

/// Each may hold two descriptors, a join has two tables, and some systems allow 256.
pub(super) const KEPT_OPEN: usize = 48;
/// With it, a compressed file holds 2 MiB of its text in memory.
const SOURCE_MEMORY: u64 = 64 << 20;

pub(super) struct Member {
    pub path: PathBuf,
    pub version: Option<(u64, SystemTime)>,
    /// Where it has the table's columns.
    pub places: Arc<HashMap<usize, usize>>,
    pub kept: Option<Arc<Opened>>,
}

impl Member {
    pub(super) fn is_large(&self) -> bool {
        self.version.is_none_or(|(bytes, _)| bytes > 64 << 10)
    }
}

/// `None` if the file cannot be opened again, as a pipe.
pub(super) fn version_of(path: &Path) -> Option<(u64, SystemTime)> {
    let metadata = path.metadata().ok();
    let metadata = metadata.filter(|it| it.is_file() && path != Path::new("-"))?;
    Some((metadata.len(), metadata.modified().ok()?))
}

pub(super) struct Opened {
    pub file: Box<dyn File>,
    is_scanned: AtomicBool,
}

impl Opened {
    pub(super) fn scan(&self, scan: &Scan<'_>, visit: Visit<'_>) -> Result<()> {
        self.is_scanned.store(true, Ordering::Relaxed);
        self.file.scan(scan, visit)
    }

    /// A file of text knows where its rows are only after a scan.
    pub(super) fn with_rows(&self) -> Result<&dyn File> {
        if !self.is_scanned.load(Ordering::Relaxed) {
            let scan = Scan {
                wanted: &[],
                comes_back: true,
            };
            self.scan(&scan, &mut |_| Ok(()))?;
        }
        Ok(&*self.file)
    }
}

pub(super) struct Opener {
    pub options: ReadOptions,
    pub resources: Resources,
    latest: Mutex<Option<(PathBuf, Arc<Opened>)>>,
}

impl Opener {
    pub(super) fn new(options: &ReadOptions, resources: &Resources) -> Self {
        Self {
            options: options.clone(),
            resources: resources.clone(),
            latest: Mutex::default(),
        }
    }

    pub(super) fn source(&self, path: &Path) -> Result<Source> {
        let shared = self.resources.memory.map(|it| it / KEPT_OPEN as u64);
        let frugal = Resources {
            memory: Some(shared.unwrap_or(u64::MAX).min(SOURCE_MEMORY)),
            ..self.resources.clone()
        };
        Source::open(path, &self.options, &frugal)
    }

    pub(super) fn of_source(&self, source: Source) -> Result<Arc<Opened>> {
        Ok(Arc::new(Opened {
            file: of_source(source, &self.options, &self.resources)?,
            is_scanned: false.into(),
        }))
    }

    pub(super) fn open(&self, member: &Member) -> Result<Arc<Opened>> {
        let Member { path, kept, .. } = member;
        if let Some(kept) = kept {
            return Ok(kept.clone());
        }
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, opened)) = latest.as_ref().filter(|(known, _)| known == path) {
            return Ok(opened.clone());
        }
        if version_of(path) != member.version {
            let name = path.display();
            return Err(Error::failed(format!(
                "{name} changed while it was being read"
            )));
        }
        let opened = self.of_source(self.source(path)?)?;
        *latest = Some((path.clone(), opened.clone()));
        Ok(opened)
    }
}
