//! The plot of an answer: its flags and its file.

use std::path::{Path, PathBuf};

use skyproof_answers::LabelColumns;
use skyproof_engine::arrow_array::ArrayRef;
use skyproof_engine::{Answer, Error, Result};
use skyproof_files::{File, Header, listed_names, write_file};
use skyproof_scatter::{ImageFormat, LabelTexts, PlotOptions, plot};

use super::terminal;

#[derive(clap::Args)]
pub(super) struct PlotFlags {
    /// Draw the answer over all else, into a .svg, .png or .pdf file
    #[arg(long, value_name = "FILE", help_heading = "Plot")]
    plot: Option<PathBuf>,
    /// Name the answer's points by these columns, as in "lr, depth"
    #[arg(long, value_name = "COLUMNS", help_heading = "Plot")]
    label: Vec<String>,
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
    label: Vec<String>,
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
        let ranges = items("range", &self.range)?;
        let ranges = ranges.iter().map(|range| range.parse());
        let options = PlotOptions {
            title: self.title.clone(),
            size: self.size.as_deref().map(str::parse).transpose()?,
            axes: items("axes", self.axes.as_slice())?,
            log: items("log", &self.log)?,
            linear: items("linear", &self.linear)?,
            range: ranges.collect::<Result<_>>()?,
        };
        Ok(Some(Plot {
            path,
            format,
            options,
            label: items("label", &self.label)?,
        }))
    }

    fn refuse_the_others(&self) -> Result<()> {
        let flags = [
            ("label", !self.label.is_empty()),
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

/// Those of a flag that may be repeated, and holds a list each time.
fn items(flag: &'static str, lists: &[String]) -> Result<Vec<String>> {
    let mut items = Vec::new();
    for list in lists {
        items.extend(listed_names(list).map_err(|error| error.in_setting(flag))?);
    }
    Ok(items)
}

impl Plot<'_> {
    /// Their places in `header`. A wrong name is an error.
    pub(super) fn label_columns(&self, header: &Header) -> Result<Vec<usize>> {
        let find = |name: &String| header.find(name).map_err(|error| error.in_setting("label"));
        self.label.iter().map(find).collect()
    }

    /// `files` are those whose rows the answer shows, and `extra` are further computed columns.
    pub(super) fn write(
        &self,
        answer: &mut Answer,
        files: &[Box<dyn File>],
        extra: &[(String, ArrayRef)],
    ) -> Result<()> {
        let Some(picture) = answer.take_picture() else {
            return Ok(());
        };
        let columns = LabelColumns::of(answer, files, extra);
        let places = self.label_columns(&columns.header)?;
        let texts = |lines: &[usize]| columns.texts(self.label.iter().zip(&places), lines);
        let texts = (!places.is_empty()).then_some(&texts as LabelTexts);
        let image = plot(&picture, &self.options, texts, self.format)?;
        for note in &image.notes {
            terminal::tell(note);
        }
        write_file(self.path, |out| out.write_all(&image.bytes))
    }
}
