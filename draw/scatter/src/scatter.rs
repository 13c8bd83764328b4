//! What a plot shows, as plain data.

use skyproof_engine::Picture;

use crate::dimension::Dimension;
use crate::labels::Label;
use crate::scale::Scale;
use crate::series::Series;
use crate::survey::Survey;

/// More dimensions become parallel coordinates.
const MOST_IN_A_MATRIX: usize = 4;

pub(crate) struct Scatter<'a> {
    pub(crate) picture: &'a Picture,
    /// At least two.
    pub(crate) dimensions: Vec<Dimension<'a>>,
    pub(crate) survey: Survey,
    /// The first lie on top.
    pub(crate) series: Vec<Series<'a>>,
    /// The most telling first. There may be no room for all.
    pub(crate) labels: Vec<Label<'a>>,
}

impl<'a> Scatter<'a> {
    pub(crate) fn is_parallel(&self) -> bool {
        self.dimensions.len() > MOST_IN_A_MATRIX
    }

    /// Whether it lies within all ranges.
    pub(crate) fn shows(&self, point: &[f64]) -> bool {
        self.dimensions.iter().all(|each| each.admits(point))
    }

    pub(crate) fn shown<'s>(&'s self, series: &'s Series<'a>) -> impl Iterator<Item = &'a [f64]> {
        let points = series.points.iter().copied();
        points.filter(|point| self.shows(point))
    }

    /// How many of the answer's points are shown.
    pub(crate) fn shown_marks(&self) -> usize {
        let marks = self.picture.marks.iter();
        marks.filter(|mark| self.shows(&mark.point)).count()
    }

    pub(crate) fn scale(&self, dimension: usize, pixels: f64) -> Scale<'_> {
        let extent = &self.survey.extents[dimension];
        let has_labels = !self.labels.is_empty() && !self.is_parallel();
        Scale::new(&self.dimensions[dimension], extent, pixels, has_labels)
    }

    pub(crate) fn scales(&self, pixels: f64) -> Vec<Scale<'_>> {
        let dimensions = 0..self.dimensions.len();
        dimensions.map(|each| self.scale(each, pixels)).collect()
    }
}
