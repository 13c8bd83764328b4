//! An answer among all that it was chosen from, as plain data for a plot.

mod front;

use foldhash::HashMap;
use skyproof_core::{Direction, Env, Missing, Relation, RelationBuilder};
use skyproof_table::Result;

use front::Front;

use crate::query::{Choice, Goal, Query, Term};
use crate::spelling::Spelling;

/// A point has a value for each axis, and NaN is missing.
pub struct Picture {
    /// What the query compares, such as a row.
    pub noun: &'static str,
    /// The start of the title, which goes on with "3 of 7 rows".
    pub heading: String,
    /// At least two. A single term is drawn against the order of the rows.
    pub axes: Vec<Axis>,
    pub missing: Missing,
    pub all: Relation,
    /// How many there are, if `all` is only a sample.
    pub sampled_from: Option<u64>,
    /// The chosen ones of the answer.
    pub marks: Vec<Mark>,
    /// The whole skyline of `all`, if the answer is a choice that may leave out some of it: for
    /// each group, its points end to end.
    pub front: Option<Vec<Vec<f64>>>,
    /// The cells of each `diff` group in `marks` or `front`.
    pub groups: Vec<Vec<String>>,
    /// The name and the point of the one that `why` asks about.
    pub ring: Option<(String, Vec<f64>)>,
    /// The answer was chosen by levels.
    pub has_levels: bool,
}

pub struct Axis {
    /// What a user calls it.
    pub term: String,
    pub title: String,
    /// Which way is better, if any.
    pub direction: Option<Direction>,
    /// It counts only where the axis before it ties.
    pub breaks_tie: bool,
    pub spelling: Spelling,
}

impl Axis {
    pub(crate) fn of(term: &Term, spelling: Spelling) -> Self {
        let direction = if let Goal::Best(direction) = term.goal {
            Some(direction)
        } else {
            None
        };
        Self {
            term: term.name.clone(),
            title: term.name.clone(),
            direction,
            breaks_tie: term.breaks_tie,
            spelling,
        }
    }
}

pub struct Mark {
    pub point: Vec<f64>,
    /// Its line of the answer, from 0.
    pub line: usize,
    pub level: u32,
    /// A place in [`Picture::groups`].
    pub group: usize,
}

/// Add every candidate, and mark those of the answer. Each comes with its place among the
/// candidates, which is the other axis of a query with one term.
pub(crate) struct PictureBuilder<'q> {
    query: &'q Query,
    noun: &'static str,
    axes: Vec<Axis>,
    all: RelationBuilder,
    marks: Vec<Mark>,
    /// How many lines of the answer have come.
    lines: usize,
    front: Option<Front>,
    groups: HashMap<Vec<String>, usize>,
    ringed: Vec<f64>,
    pub sampled_from: Option<u64>,
}

fn point(place: u64, values: &[f64]) -> Vec<f64> {
    match *values {
        [only] => vec![(place + 1) as f64, only],
        _ => values.into(),
    }
}

/// Whether the answer may be other than whole fronts, and is best seen against the skyline.
fn shows_front(choice: &Choice) -> bool {
    let drops_copies = choice.distinct && choice.levels.is_none();
    let selects = choice.quota().is_some() || choice.band.is_some() || !choice.epsilon.is_empty();
    choice.why.is_none() && (selects || drops_copies)
}

impl<'q> PictureBuilder<'q> {
    pub(crate) fn new(
        query: &'q Query,
        noun: &'static str,
        mut axes: Vec<Axis>,
        env: &Env,
    ) -> Self {
        if axes.len() == 1 {
            axes.insert(
                0,
                Axis {
                    term: format!("{noun}s in order"),
                    title: format!("{noun}s in order"),
                    direction: None,
                    breaks_tie: false,
                    spelling: Spelling::Number,
                },
            );
        }
        let front = Front::new(&axes, query.nulls.end(), env);
        Self {
            query,
            front: shows_front(&query.choice).then_some(front),
            noun,
            all: RelationBuilder::new(0, axes.len(), &env.disk, env.memory.map(|bytes| bytes / 2)),
            axes,
            marks: Vec::new(),
            lines: 0,
            groups: HashMap::default(),
            ringed: Vec::new(),
            sampled_from: None,
        }
    }

    /// `group` gives its `diff` cells.
    #[inline]
    pub(crate) fn add(
        &mut self,
        place: u64,
        values: &[f64],
        group: impl FnOnce() -> Vec<String>,
    ) -> Result<()> {
        let point = match values {
            [_] => &point(place, values),
            _ => values,
        };
        if let Some(front) = &mut self.front {
            front.add(point, group());
        }
        Ok(self.all.push(&[], point)?)
    }

    fn place_of(&mut self, group: Vec<String>) -> usize {
        let next = self.groups.len();
        *self.groups.entry(group).or_insert(next)
    }

    /// The answer's next line. `group` holds its `diff` cells. Level 0 is listed but not chosen.
    pub(crate) fn mark(&mut self, place: u64, values: &[f64], level: u32, group: Vec<String>) {
        let line = self.lines;
        self.lines += 1;
        if level == 0 {
            return;
        }
        let group = self.place_of(group);
        self.marks.push(Mark {
            point: point(place, values),
            line,
            level,
            group,
        });
    }

    /// The one that `why` asks about.
    pub(crate) fn ring(&mut self, place: u64, values: &[f64]) {
        self.ringed = point(place, values);
    }

    pub(crate) fn finish(mut self) -> Result<Picture> {
        let front = self.front.take().map(|front| {
            let mut placed = Vec::new();
            for (cells, points) in front.finish() {
                let place = self.place_of(cells);
                placed.resize(self.groups.len(), Vec::new());
                placed[place] = points;
            }
            placed
        });
        let choice = &self.query.choice;
        let mut groups = vec![Vec::new(); self.groups.len()];
        for (cells, place) in self.groups {
            groups[place] = cells;
        }
        Ok(Picture {
            noun: self.noun,
            heading: choice.heading(self.noun),
            axes: self.axes,
            missing: self.query.nulls.end(),
            all: self.all.finish(Vec::new())?,
            sampled_from: self.sampled_from,
            marks: self.marks,
            front,
            groups,
            ring: choice
                .why
                .as_ref()
                .map(|why| (why.to_string(), self.ringed)),
            has_levels: choice.depth().is_some(),
        })
    }
}
