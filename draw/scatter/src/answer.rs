//! From the picture of an answer to the bytes of an image.

use std::path::Path;

use skyproof_engine::{Note, Picture};
use skyproof_table::{Result, setting, words};
use skyproof_text::{counted, escaped, grouped_digits};

use crate::dimension::Dimension;
use crate::labels::{LabelTexts, labels};
use crate::options::PlotOptions;
use crate::page::{self, Page};
use crate::scatter::Scatter;
use crate::series::series;
use crate::survey::Survey;

/// No more labels are tried, whatever the size.
const MOST_LABELS: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ImageFormat {
    Svg,
    Png,
    Pdf,
}

impl ImageFormat {
    /// By the ending of a file's name.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "svg" => Some(Self::Svg),
            "png" => Some(Self::Png),
            "pdf" => Some(Self::Pdf),
            _ => None,
        }
    }
}

pub struct Image {
    pub bytes: Vec<u8>,
    /// What the user should know of it, such as how many labels found no room.
    pub notes: Vec<Note>,
}

/// With `texts`, the answer's points are named.
pub fn plot(
    picture: &Picture,
    options: &PlotOptions,
    texts: Option<LabelTexts>,
    format: ImageFormat,
) -> Result<Image> {
    let dimensions = Dimension::all_of(picture, options)?;
    let size = page::size(options.size, dimensions.len());
    let mut scatter = Scatter {
        picture,
        survey: Survey::of(&picture.all, &dimensions)?,
        dimensions,
        series: series(picture),
        labels: Vec::new(),
    };
    if let Some(texts) = texts {
        let shown = picture.marks.iter().filter(|it| scatter.shows(&it.point));
        let scales = scatter.scales(size.1);
        let width = size.0 / if scales.len() == 2 { 3.5 } else { 5.0 };
        scatter.labels = labels(shown.collect(), &scales, texts, MOST_LABELS, width)?;
    }
    let title = options.title.clone().unwrap_or_else(|| title(picture));
    let title = escaped(&title, &[]);
    let page = Page {
        scatter: &scatter,
        title: &title,
        size,
    };
    let (svg, named) = page.svg()?;

    let mut notes = notes(&scatter, texts.map(|_| named));
    if format == ImageFormat::Svg {
        let bytes = svg.into();
        return Ok(Image { bytes, notes });
    }
    let drawing = skyproof_canvas::Picture::parse(&svg)?;
    notes.extend(font_warning(&drawing.lacking_characters()));
    let bytes = match format {
        ImageFormat::Pdf => drawing.pdf(size.0, title.into())?,
        _ => drawing.png()?,
    };
    Ok(Image { bytes, notes })
}

fn title(picture: &Picture) -> String {
    let chosen = grouped_digits(picture.marks.len() as u64);
    let all = picture.sampled_from.unwrap_or(picture.all.rows());
    let all = counted(all, picture.noun);
    format!("{} {chosen} of {all}", picture.heading)
}

fn notes(scatter: &Scatter, named: Option<usize>) -> Vec<Note> {
    let shown = scatter.shown_marks();
    let mut notes = Vec::new();
    if shown == 0 && !scatter.picture.marks.is_empty() {
        let fault = " leaves all of the answer out of the plot";
        notes.push(Note::Warning(words![setting("range"), fault]));
    }
    if let Some(named) = named.filter(|&named| named < shown) {
        let all = counted(shown as u64, scatter.picture.noun);
        let left_out = grouped_digits((shown - named) as u64);
        notes.push(Note::Remark(words![
            format!("the plot names {named} of {all}, and has no room for {left_out}; "),
            setting("top"),
            " chooses fewer"
        ]));
    }
    notes
}

fn font_warning(lacking: &str) -> Option<Note> {
    const MOST_SHOWN: usize = 20;
    let shown = String::from_iter(lacking.chars().take(MOST_SHOWN));
    let more = if shown == lacking { "" } else { " and more" };
    let warning = format!(
        "the plot's built-in font lacks `{shown}`{more}, drawn as boxes; \
         a .svg uses the viewer's fonts"
    );
    (!lacking.is_empty()).then(|| Note::Warning(warning.into()))
}
