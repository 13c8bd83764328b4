//! Sorts the marks of a picture into series that are drawn alike, and words their legends.

use std::collections::HashSet;

use skyproof_engine::{Mark, Picture};
use skyproof_text::{counted, escaped, grouped_digits};

use crate::style::Style;

pub(crate) struct Series<'a> {
    pub(crate) legend: Option<String>,
    pub(crate) points: Vec<&'a [f64]>,
    pub(crate) style: Style,
    /// They are one whole front, so with two terms steps join them.
    pub(crate) is_front: bool,
    /// They are chosen, and lie on a skyline that is not.
    pub(crate) stands_out: bool,
}

impl<'a> Series<'a> {
    fn new(legend: &str, points: Vec<&'a [f64]>, style: Style) -> Self {
        Self {
            legend: Some(escaped(legend, &[]).into()),
            points,
            style,
            is_front: false,
            stands_out: false,
        }
    }

    fn front(self, is_front: bool) -> Self {
        Self { is_front, ..self }
    }
}

/// By level if there are several, or else by group if there are few. The first lie on top.
pub(crate) fn series(picture: &Picture) -> Vec<Series<'_>> {
    let marks = Vec::from_iter(&picture.marks);
    let mut series = match &picture.front {
        Some(front) => on_skyline(picture, marks, front),
        None if is_by_group(picture) => by_group(picture, points_by_group(picture, &marks)),
        None => by_level(picture, &marks),
    };
    if let Some((name, point)) = &picture.ring {
        let legend = format!("{} {name}", picture.noun);
        series.insert(0, Series::new(&legend, vec![point], Style::Ring));
    }
    series
}

fn levels(picture: &Picture) -> u32 {
    let levels = picture.marks.iter().map(|mark| mark.level);
    levels.max().unwrap_or(0)
}

fn is_by_group(picture: &Picture) -> bool {
    levels(picture) == 1 && (2..=Style::GROUPS).contains(&picture.groups.len())
}

/// The chosen stand out on the skyline. If they include all of it, the others are told from it.
fn on_skyline<'a>(
    picture: &'a Picture,
    mut marks: Vec<&'a Mark>,
    front: &'a [Vec<f64>],
) -> Vec<Series<'a>> {
    let front = front
        .iter()
        .map(|values| Vec::from_iter(values.chunks_exact(picture.axes.len())));
    let mut front = Vec::from_iter(front);
    let key = |group: usize, point: &[f64]| {
        let bits = point.iter().map(|value| (value + 0.0).to_bits());
        (group, Vec::from_iter(bits))
    };
    let mut on_front = HashSet::new();
    for (group, points) in front.iter().enumerate() {
        on_front.extend(points.iter().map(|point| key(group, point)));
    }
    let marked = HashSet::from_iter(marks.iter().map(|mark| key(mark.group, &mark.point)));
    let stands_out = !on_front.is_subset(&marked);
    if !stands_out {
        let is_on_front = |mark: &&Mark| on_front.contains(&key(mark.group, &mark.point));
        let skyline: Vec<_>;
        (skyline, marks) = marks.into_iter().partition(is_on_front);
        front = points_by_group(picture, &skyline);
    }

    let mut chosen = chosen(picture, &marks, stands_out);
    for series in &mut chosen {
        series.is_front = false;
        series.stands_out = stands_out;
    }
    let skyline = if is_by_group(picture) {
        by_group(picture, front)
    } else {
        let series = Series::new(&skyline_legend(picture), front.concat(), Style::Level(0));
        vec![series.front(picture.groups.len() == 1)]
    };
    let mut series = [chosen, skyline];
    if !stands_out {
        series.reverse();
    }
    series.into_iter().flatten().collect()
}

fn chosen<'a>(picture: &'a Picture, marks: &[&'a Mark], stands_out: bool) -> Vec<Series<'a>> {
    let legend = match stands_out {
        true => format!("chosen {}s", picture.noun),
        false => format!("further chosen {}s", picture.noun),
    };
    if is_by_group(picture) {
        let mut series = by_group(picture, points_by_group(picture, marks));
        for series in &mut series {
            series.legend = None;
        }
        series.extend(stands_out.then(|| Series::new(&legend, Vec::new(), Style::AnyGroup)));
        series
    } else if levels(picture) > 1 || marks.is_empty() {
        by_level(picture, marks)
    } else {
        let points = marks.iter().map(|mark| &*mark.point).collect();
        vec![Series::new(&legend, points, Style::Pick)]
    }
}

fn skyline_legend(picture: &Picture) -> String {
    match picture.groups.len() as u64 {
        _ if picture.front.is_some() && picture.sampled_from.is_some() => {
            "skyline of the sample".into()
        }
        groups @ 2.. => format!("the skylines of {}", counted(groups, "group")),
        _ => "skyline".into(),
    }
}

fn points_by_group<'a>(picture: &Picture, marks: &[&'a Mark]) -> Vec<Vec<&'a [f64]>> {
    let mut groups = vec![Vec::new(); picture.groups.len()];
    for mark in marks {
        groups[mark.group].push(&*mark.point);
    }
    groups
}

fn by_group<'a>(picture: &Picture, groups: Vec<Vec<&'a [f64]>>) -> Vec<Series<'a>> {
    let mut series = Vec::new();
    for (group, (cells, points)) in picture.groups.iter().zip(groups).enumerate() {
        let cells = cells
            .iter()
            .map(|cell| if cell.is_empty() { "(none)" } else { cell });
        let legend = Vec::from_iter(cells).join(", ");
        series
            .push(Series::new(&legend, points, Style::Group(group)).front(picture.ring.is_none()));
    }
    series
}

/// The first level has a colour of its own, and the others share the rest.
fn by_level<'a>(picture: &Picture, marks: &[&'a Mark]) -> Vec<Series<'a>> {
    let levels = levels(picture);
    let share = levels
        .saturating_sub(1)
        .div_ceil(Style::LEVELS as u32 - 1)
        .max(1);
    let later = (2..=levels)
        .step_by(share as usize)
        .map(|first| (first, levels.min(first + share - 1)));

    let mut series = Vec::new();
    for (style, (first, last)) in [(1, 1)].into_iter().chain(later).enumerate() {
        let legend = match (levels, &picture.ring) {
            (_, Some(_)) if !picture.has_levels => format!("{}s that beat it", picture.noun),
            (1, Some(_)) => "from the skyline".into(),
            (1, None) => skyline_legend(picture),
            _ if first == last => format!("level {first}"),
            _ => format!("levels {first} to {}", grouped_digits(last.into())),
        };
        let within = marks
            .iter()
            .filter(|mark| (first..=last).contains(&mark.level));
        let points = Vec::from_iter(within.map(|mark| &*mark.point));
        let is_front = picture.ring.is_none() && picture.groups.len() == 1 && first == last;
        if !points.is_empty() {
            series.push(Series::new(&legend, points, Style::Level(style)).front(is_front));
        }
    }
    series
}
