//! The files of a folder that may be tables.

use std::collections::{HashSet, VecDeque};
use std::fs::{self, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use skyproof_table::{Error, Result};

use crate::source::unreadable;

const TABLES: &str = "csv tsv tab psv parquet parq pq arrow arrows feather ipc json jsonl ndjson \
    xlsx xlsm xlsb xls ods avro orc";
const COMPRESSIONS: &str = "gz zst xz bz2";
const NO_TABLES: &str = "log err md rst html htm tex bib pdf doc docx ppt pptx xml css \
    yaml yml toml ini cfg conf lock crc md5 sha256 tmp bak swp pid index cube \
    py pyc ipynb r sh rs c h cpp js sql so o exe \
    png jpg jpeg gif svg webp eps mp4 wav \
    ckpt pt pth safetensors onnx pb keras h5 hdf5 bin npy npz pkl pickle joblib wandb \
    zip tar tgz 7z";
const NOTES: &str = "readme license licence changelog makefile dockerfile stdout stderr checkpoint";

pub(crate) struct Found {
    pub path: PathBuf,
    /// Its name says that it is a table. Of any other, only its content can tell.
    pub is_table: bool,
}

/// A file's device and its number there.
type Identity = (u64, u64);

fn identity(metadata: &Metadata) -> Identity {
    (metadata.dev(), metadata.ino())
}

/// `-` is standard input.
pub(crate) fn is_folder(path: &Path) -> bool {
    path != "-" && path.is_dir()
}

/// Those of all levels, with `run2` before `run10`.
pub(crate) fn files_in(folder: &Path) -> Result<Vec<Found>> {
    let answer = io::stdout().as_fd().try_clone_to_owned();
    let answer = answer.and_then(|stdout| fs::File::from(stdout).metadata());
    let mut walk = Walk {
        seen: HashSet::from_iter(answer.iter().map(identity)),
        links: VecDeque::new(),
        found: Vec::new(),
    };
    walk.take(folder.into(), false)?;
    // Links come last, so that `latest` does not stand for the run that it leads to.
    while let Some(link) = walk.links.pop_front() {
        walk.take(link, true)?;
    }
    walk.found.sort_by_cached_key(|it| natural_order(&it.path));
    Ok(walk.found)
}

struct Walk {
    /// Also the file that standard output is redirected to.
    seen: HashSet<Identity>,
    links: VecDeque<PathBuf>,
    found: Vec<Found>,
}

impl Walk {
    fn take(&mut self, path: PathBuf, is_link: bool) -> Result<()> {
        let is_table = is_table(&name_of(&path));
        let metadata = match fs::metadata(&path) {
            Ok(metadata) => metadata,
            Err(_) if is_link && is_table != Some(true) => return Ok(()),
            Err(error) => return Err(unreadable(&path.display().to_string(), error)),
        };
        if metadata.is_dir() && self.seen.insert(identity(&metadata)) {
            return self.enter(&path);
        }
        let is_new = metadata.is_file() && !self.seen.contains(&identity(&metadata));
        if is_new && is_table != Some(false) {
            // A store of data gives one file to all runs with equal results, and each counts.
            if !is_link && metadata.nlink() == 1 {
                self.seen.insert(identity(&metadata));
            }
            let is_table = is_table.is_some();
            self.found.push(Found { path, is_table });
        }
        Ok(())
    }

    fn enter(&mut self, folder: &Path) -> Result<()> {
        let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let entries = entries.map_err(|it| unreadable(&folder.display().to_string(), it))?;
        let mut paths = Vec::from_iter(entries.into_iter().map(|entry| entry.path()));
        paths.sort();
        for path in paths {
            match name_of(&path).as_str() {
                "_delta_log" => {
                    let problem = "is a Delta table, whose files also hold deleted rows";
                    return Err(Error::data(format!("{} {problem}", folder.display()))
                        .with_remedy("export it to Parquet"));
                }
                "_temporary" | "__pycache__" | "__macosx" => {}
                name if name.starts_with('.') || name.starts_with("~$") => {}
                _ if path.is_symlink() => self.links.push_back(path),
                _ => self.take(path, false)?,
            }
        }
        Ok(())
    }
}

/// In lower case.
fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().to_lowercase()
}

/// As far as a file's name tells.
fn is_table(name: &str) -> Option<bool> {
    let is_among = |words: &str, word: &str| words.split_whitespace().any(|it| it == word);
    let stem = name.split('.').next().unwrap_or_default();
    let mut endings = name[stem.len()..].rsplit('.');
    let ending = endings.find(|it| !is_among(COMPRESSIONS, it));
    let ending = ending.unwrap_or_default();
    if is_among(TABLES, ending) {
        return Some(true);
    }
    let is_other = is_among(NO_TABLES, ending)
        || is_among(NOTES, stem)
        || name.starts_with('_')
        || name.contains(".tfevents.");
    is_other.then_some(false)
}

/// Each run of digits is padded to one length.
fn natural_order(path: &Path) -> (Vec<Vec<u8>>, PathBuf) {
    const DIGITS: usize = 20;
    let padded = |part: &std::ffi::OsStr| {
        let mut key = Vec::new();
        let bytes = part.as_encoded_bytes();
        for run in bytes.chunk_by(|one, next| one.is_ascii_digit() == next.is_ascii_digit()) {
            if run[0].is_ascii_digit() {
                key.resize(key.len() + DIGITS.saturating_sub(run.len()), b'0');
            }
            key.extend_from_slice(run);
        }
        key
    };
    (path.iter().map(padded).collect(), path.into())
}
