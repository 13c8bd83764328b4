//! The plot of an answer: its flags and its file.

use std::path::{Path, PathBuf};

use skyproof_engine::{Answer, Error, Result};
use skyproof_files::{File, write_file};
use skyproof_scatter::{ImageFormat, LabelTexts, PlotOptions, plot, split_list};

use super::labels::LabelColumns;
use super::terminal;

#[derive(clap::Args)]
pub(super) struct PlotFlags {
    /// Draw the answer over all else, into a .svg, .png or .pdf file
    #[arg(long, value_name = "FILE", help_heading = "Plot")]
    plot: Option<PathBuf>,
    /// Name the answer's points by these columns, as in "lr, depth"
    #[arg(long, value_name = "COLUMNS", help_heading = "Plot")]
    label: Option<String>,
    /// The terms to draw, x first [default: all, in their order]
    #[arg(long, value_name = "TERMS", help_heading = "Plot")]
    axes: Option<String>,
    /// The terms, or `x` or `y`, with a log scale [default: those that need it]
    #[arg(long, value_name = "TERMS", help_heading = "Plot")]
    log: Vec<String>,
    /// The terms, or `x` or `y`, with a linear scale
    #[arg(long, value_name = "TERMS", help_heading = "Plot")]
    linear: Vec<String>,
    /// Draw only what lies within these, as in "price=50..200, rating=7.."
    #[arg(long, value_name = "RANGES", help_heading = "Plot")]
    range: Vec<String>,
    /// The plot's title, or "" for none
    #[arg(
        long,
        value_name = "TEXT",
        allow_hyphen_values = true,
        help_heading = "Plot"
    )]
    title: Option<String>,
    /// In points; a PNG has two pixels for each [default: 960x540, and more for more terms]
    #[arg(long, value_name = "WxH", help_heading = "Plot")]
    size: Option<String>,
}

pub(super) struct Plot<'a> {
    path: &'a Path,
    format: ImageFormat,
    options: PlotOptions,
    label: Option<&'a str>,
}

impl PlotFlags {
    pub(super) fn path(&self) -> Option<&Path> {
        self.plot.as_deref()
    }

    pub(super) fn check(&self) -> Result<Option<Plot<'_>>> {
        let Some(path) = self.path() else {
            return self.refuse_the_others().map(|()| None);
        };
        let format = ImageFormat::of(path).ok_or_else(|| {
            let problem = format!("{} must end in .svg, .png or .pdf", path.display());
            Error::query(problem).in_setting("plot")
        })?;
        let items = |lists: &[String]| Vec::from_iter(lists.iter().flat_map(|it| split_list(it)));
        let ranges = items(&self.range).into_iter().map(|range| range.parse());
        let options = PlotOptions {
            title: self.title.clone(),
            size: self.size.as_deref().map(str::parse).transpose()?,
            axes: items(self.axes.as_slice()),
            log: items(&self.log),
            linear: items(&self.linear),
            range: ranges.collect::<Result<_>>()?,
        };
        Ok(Some(Plot {
            path,
            format,
            options,
            label: self.label.as_deref(),
        }))
    }

    fn refuse_the_others(&self) -> Result<()> {
        let flags = [
            ("label", self.label.is_some()),
            ("axes", self.axes.is_some()),
            ("log", !self.log.is_empty()),
            ("linear", !self.linear.is_empty()),
            ("range", !self.range.is_empty()),
            ("title", self.title.is_some()),
            ("size", self.size.is_some()),
        ];
        match flags.into_iter().find(|&(_, is_given)| is_given) {
            Some((flag, _)) => {
                Err(Error::query(format!("--{flag} shapes a plot"))
                    .with_remedy("add --plot FILE.png"))
            }
            None => Ok(()),
        }
    }
}

impl Plot<'_> {
    /// `files` are those whose rows the answer shows.
    pub(super) fn write(&self, answer: &mut Answer, files: &[Box<dyn File>]) -> Result<()> {
        let Some(picture) = answer.take_picture() else {
            return Ok(());
        };
        let find = |list| LabelColumns::find(list, answer, files);
        let columns = self.label.map(find).transpose()?;
        let texts = columns.map(|columns| move |lines: &[usize]| columns.texts(lines));
        let texts = texts.as_ref().map(|texts| texts as LabelTexts);
        let image = plot(&picture, &self.options, texts, self.format)?;
        for note in &image.notes {
            terminal::tell(note);
        }
        write_file(self.path, |out| out.write_all(&image.bytes))
    }
}
