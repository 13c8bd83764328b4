//! What differs between operating systems. Only the code for Linux has been run.

mod huge_pages;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;

use std::path::Path;

pub use huge_pages::reserve_large;
#[cfg(not(unix))]
use portable as system;
pub use system::process_cpu_time;
pub(crate) use system::{open_uncached, read_at, thread_cpu_time, write_at};
#[cfg(unix)]
use unix as system;

use crate::{Error, Result};

/// The file system under a folder.
#[derive(Debug, Clone)]
pub struct FileSystem {
    pub name: String,
    pub free_bytes: u64,
}

impl FileSystem {
    /// Such a file system accepts direct I/O, but has no disk to measure.
    pub(crate) fn is_memory(&self) -> bool {
        matches!(self.name.as_str(), "tmpfs" | "ramfs")
    }
}

pub fn file_system(dir: &Path) -> Result<FileSystem> {
    let (name, free_bytes) = system::name_and_free_bytes(dir).map_err(Error::on("examine", dir))?;
    Ok(FileSystem { name, free_bytes })
}
