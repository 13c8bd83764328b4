//! The plot of an answer: its flags and its file.

use std::path::{Path, PathBuf};

use skyproof_engine::{Answer, Error, Result};
use skyproof_files::{File, write_file};
use skyproof_scatter::ImageFormat;

use crate::output;

#[derive(clap::Args)]
pub(super) struct PlotFlags {
    /// Draw the answer over all else, into a .svg or .png file
    #[arg(long, value_name = "FILE", help_heading = "Answer")]
    plot: Option<PathBuf>,
}

pub(super) struct Plot<'a> {
    path: &'a Path,
    format: ImageFormat,
}

impl PlotFlags {
    pub(super) fn path(&self) -> Option<&Path> {
        self.plot.as_deref()
    }

    pub(super) fn check(&self) -> Result<Option<Plot<'_>>> {
        let Some(path) = self.path() else {
            return Ok(None);
        };
        let format = ImageFormat::of(path).ok_or_else(|| {
            Error::query(format!("{} must end in .svg or .png", path.display())).in_setting("plot")
        })?;
        Ok(Some(Plot { path, format }))
    }
}

impl Plot<'_> {
    /// `files` are those whose rows the answer shows.
    pub(super) fn write(&self, answer: &mut Answer, _files: &[Box<dyn File>]) -> Result<()> {
        let Some(picture) = answer.take_picture() else {
            return Ok(());
        };
        let (image, lacking) = skyproof_scatter::plot(picture, self.format)?;
        if !lacking.is_empty() {
            let fault = format!("the built-in font lacks `{lacking}`, drawn as boxes");
            output::warn(format_args!(
                "{}: {fault}; a .svg uses the viewer's fonts",
                self.path.display()
            ));
        }
        write_file(self.path, |out| out.write_all(&image))
    }
}
