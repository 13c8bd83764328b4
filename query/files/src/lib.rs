//! Internal to skyproof: users' files as typed batches, and answers as files. It knows nothing of
//! skylines.
//!
//! [`open`] finds a file's form from its content, and gives a [`File`], which is a table for the
//! engine. [`Answer::write`] fetches the answer's rows from it, and writes them in a [`Format`].
#![doc(hidden)]

mod columnar;
mod delimited;
mod destination;
mod file;
mod folder;
mod form;
mod formulas;
mod json;
mod json_text;
mod labels;
mod options;
mod output;
mod several;
mod source;

use std::io::Read;
use std::path::{Path, PathBuf};

use skyproof_table::{Resources, Result};

pub use columnar::Frame;
pub use destination::{buffered, check_outputs, spare_inputs, write_file};
pub use file::File;
pub use options::{ReadOption, ReadOptions};
pub use output::{
    Answer, Arrangement, Content, Format, Header, Rows, Selection, check_ending, listed_names,
};

use columnar::{Columnar, FrameDecoder};
use form::of_source;
use several::Several;
use source::Source;

/// Reads the header. `-` is standard input, and a folder is all its tables.
pub fn open(path: &Path, options: &ReadOptions, resources: &Resources) -> Result<Box<dyn File>> {
    open_all(&[path], None, options, resources)
}

/// Files and folders as one table. `source` names a last column with each row's file.
pub fn open_all(
    paths: &[&Path],
    source: Option<&str>,
    options: &ReadOptions,
    resources: &Resources,
) -> Result<Box<dyn File>> {
    match *paths {
        [path] if source.is_none() && !folder::is_folder(path) => {
            of_source(Source::open(path, options, resources)?, options, resources)
        }
        _ => Ok(Box::new(Several::new(paths, source, options, resources)?)),
    }
}

/// All files that may be read for a folder's table, in its order.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let found = folder::files_in(folder)?;
    Ok(found.into_iter().map(|found| found.path).collect())
}

/// As [`open`], for bytes that can be read only once. `name` is what messages call them.
pub fn from_reader(
    name: &str,
    bytes: impl Read + Send + 'static,
    options: &ReadOptions,
    resources: &Resources,
) -> Result<Box<dyn File>> {
    of_source(
        Source::new(name, Box::new(bytes), None, options, resources)?,
        options,
        resources,
    )
}

/// A table in memory, whose cells mean what they would in a Parquet file.
pub fn from_frame(
    frame: impl Frame + 'static,
    options: &ReadOptions,
    resources: &Resources,
) -> Result<Box<dyn File>> {
    let decoder = FrameDecoder::new(frame, resources);
    Ok(Box::new(Columnar::new(decoder, options, resources)?))
}
