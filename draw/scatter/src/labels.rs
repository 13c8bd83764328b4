//! Which of the answer's points are named first, and their text.

use skyproof_engine::Mark;
use skyproof_table::Result;
use skyproof_text::escaped;

use crate::scale::Scale;
use crate::style::LABEL_FONT;

/// Of more marks in a level, only so many are weighed beside the best in each term.
const MOST_WEIGHED: usize = 2000;
const MOST_LETTERS: usize = 80;

/// Gives the text for each of some lines of the answer, which count from 0 and come in any order.
pub type LabelTexts<'a> = &'a dyn Fn(&[usize]) -> Result<Vec<String>>;

pub(crate) struct Label<'a> {
    pub(crate) point: &'a [f64],
    pub(crate) text: String,
}

/// For up to `most` of the marks, level by level, each at most `width` wide.
pub(crate) fn labels<'a>(
    mut marks: Vec<&'a Mark>,
    scales: &[Scale],
    texts: LabelTexts,
    most: usize,
    width: f64,
) -> Result<Vec<Label<'a>>> {
    marks.sort_by_key(|mark| mark.level);
    let mut named = Vec::new();
    for level in marks.chunk_by(|a, b| a.level == b.level) {
        if named.len() < most {
            named.extend(most_telling(level, scales, most - named.len()));
        }
    }
    let lines = Vec::from_iter(named.iter().map(|mark| mark.line));
    let label = |(mark, text): (&'a Mark, String)| {
        let text = match text.trim() {
            "" => "(none)".into(),
            text => escaped(&String::from_iter(text.chars().take(MOST_LETTERS)), &[]).into_owned(),
        };
        Label {
            point: &mark.point,
            text: LABEL_FONT.shorten(&text, width),
        }
    };
    Ok(named.into_iter().zip(texts(&lines)?).map(label).collect())
}

/// The best in each term, and then always the one that is farthest from those taken. `--top`
/// spreads by ranks, but labels must be apart on the page.
fn most_telling<'a>(marks: &[&'a Mark], scales: &[Scale], most: usize) -> Vec<&'a Mark> {
    let points = marks.iter().map(|mark| &*mark.point);
    let mut places = best_in_each(points, scales);
    let extremes = places.len();
    let others = (0..marks.len()).step_by(marks.len().div_ceil(MOST_WEIGHED));
    places.extend(Vec::from_iter(others.filter(|it| !places.contains(it))));

    let shares = |&place: &usize| {
        let shares = scales.iter().map(|scale| scale.share(&marks[place].point));
        Vec::from_iter(shares)
    };
    let shares = Vec::from_iter(places.iter().map(shares));
    let mut nearest = vec![f64::INFINITY; places.len()];
    let mut taken = Vec::new();
    while taken.len() < most.min(places.len()) {
        let farthest = (0..places.len()).min_by(|&a, &b| nearest[b].total_cmp(&nearest[a]));
        let next = farthest.filter(|_| taken.len() >= extremes);
        let next = next.unwrap_or(taken.len());
        for (nearest, own) in nearest.iter_mut().zip(&shares) {
            let squares = own.iter().zip(&shares[next]).map(|(a, b)| (a - b).powi(2));
            *nearest = nearest.min(squares.sum());
        }
        nearest[next] = f64::NEG_INFINITY;
        taken.push(marks[places[next]]);
    }
    taken
}

/// The places of the points that are best on some axis, each once.
pub(crate) fn best_in_each<'a>(
    points: impl Iterator<Item = &'a [f64]>,
    scales: &[Scale],
) -> Vec<usize> {
    let mut best = vec![(f64::NEG_INFINITY, None); scales.len()];
    for (place, point) in points.enumerate() {
        for (best, scale) in best.iter_mut().zip(scales) {
            let sign = if scale.dimension.is_min() { -1.0 } else { 1.0 };
            let merit = sign * scale.share(point);
            if merit > best.0 {
                *best = (merit, Some(place));
            }
        }
    }
    let mut places = Vec::from_iter(best.into_iter().filter_map(|(_, place)| place));
    places.sort_unstable();
    places.dedup();
    places
}
