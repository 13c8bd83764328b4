//! The plot of an answer. It keeps all that it needs, so the frame may change afterwards.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::PathBuf;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use skyproof_answers::LabelColumns;
use skyproof_engine::{Error, Picture, Result};
use skyproof_files::write_file;
use skyproof_scatter::{Image, ImageFormat, LabelTexts, PlotOptions, plot};

use crate::errors::{raised, warnings};
use crate::frame::{Description, Frame};
use crate::query::{Outcome, answer};
use crate::request::Keywords;
use crate::threads::run;

#[pyclass(frozen, module = "skyproof._native")]
pub(crate) struct Drawing {
    picture: Picture,
    options: PlotOptions,
    /// Those that the SVG asked for. Every format asks for the same.
    labels: Option<Vec<String>>,
    #[pyo3(get)]
    svg: String,
    #[pyo3(get)]
    warnings: Vec<String>,
}

/// As `ask`, with the keywords of a plot.
#[pyfunction]
pub(crate) fn draw(
    py: Python<'_>,
    command: &str,
    tables: Vec<Description>,
    keywords: HashMap<String, Vec<String>>,
) -> PyResult<Drawing> {
    let keywords = Keywords(keywords);
    let mut request = keywords.request(command).map_err(raised)?;
    request.query.picture = true;
    let (options, label) = keywords.plot().map_err(raised)?;
    let frames = Vec::from_iter(tables.into_iter().map(Frame::from));
    run(py, request.threads, |engine| {
        let outcome = answer(engine, &mut request, &frames, &label)?;
        Drawing::of(outcome, options, &label)
    })
}

impl Drawing {
    fn of(mut outcome: Outcome, options: PlotOptions, label: &[String]) -> Result<Self> {
        let picture = outcome.answer.take_picture();
        let picture = picture.ok_or_else(|| Error::failed("the answer has no picture"))?;
        let columns = LabelColumns::of(&outcome.answer, &outcome.inputs.files, &outcome.extra);
        let places = label.iter().map(|name| columns.header.find(name));
        let places: Result<Vec<_>> = places.collect();
        let places = places.map_err(|error| error.in_setting("label"))?;
        let labels = RefCell::new(None);
        let texts = |lines: &[usize]| {
            let texts = columns.texts(label.iter().zip(&places), lines)?;
            labels.replace(Some(texts.clone()));
            Ok(texts)
        };
        let texts = (!label.is_empty()).then_some(&texts as LabelTexts);
        let image = plot(&picture, &options, texts, ImageFormat::Svg)?;
        let notes = [outcome.answer.notes(), &image.notes].concat();
        Ok(Self {
            picture,
            options,
            labels: labels.into_inner(),
            svg: String::from_utf8_lossy(&image.bytes).into(),
            warnings: warnings(&notes).collect(),
        })
    }

    fn image(&self, format: ImageFormat) -> Result<Image> {
        let texts = |_: &[usize]| Ok(self.labels.clone().unwrap_or_default());
        let texts = self.labels.is_some().then_some(&texts as LabelTexts);
        plot(&self.picture, &self.options, texts, format)
    }
}

#[pymethods]
impl Drawing {
    /// Gives the warnings that only this format has.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        let format = ImageFormat::of(&path).ok_or_else(|| {
            let problem = format!("{} must end in .svg, .png or .pdf", path.display());
            raised(Error::query(problem).in_setting("path"))
        })?;
        let image = py.detach(|| self.image(format)).map_err(raised)?;
        py.detach(|| write_file(&path, |out| out.write_all(&image.bytes)))
            .map_err(|error| PyOSError::new_err(error.to_string()))?;
        let is_new = |warning: &String| !self.warnings.contains(warning);
        Ok(warnings(&image.notes).filter(is_new).collect())
    }
}
