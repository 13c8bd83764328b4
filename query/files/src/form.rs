//! The table for each form of file.

use skyproof_table::{Resources, Result};

use crate::columnar::{Columnar, Ipc, Parquet};
use crate::delimited::Delimited;
use crate::file::File;
use crate::json::Json;
use crate::options::ReadOptions;
use crate::source::Source;

pub(crate) fn of_source(
    source: Source,
    options: &ReadOptions,
    resources: &Resources,
) -> Result<Box<dyn File>> {
    Ok(match source {
        Source::Text(text) => Box::new(Delimited::of_text(text, options, resources)?),
        Source::Sheet(text, notes) => {
            Box::new(Delimited::of_sheet(text, &notes, options, resources)?)
        }
        Source::Json(text) => Box::new(Columnar::new(Json::open(text)?, options, resources)?),
        Source::Parquet(text) => Box::new(Columnar::new(Parquet::open(text)?, options, resources)?),
        Source::Arrow(text) => Box::new(Columnar::new(Ipc::open(text)?, options, resources)?),
    })
}
