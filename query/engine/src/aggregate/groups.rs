//! From aggregated groups to the answer.

use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray};
use skyproof_classic::{dense_ranks, float_key};
use skyproof_core::expr::Formula;
use skyproof_core::{AggregateQuery, Aggregation, Direction, Facts, GroupRow, Objective, Relation};
use skyproof_moolap::{Labels, RunningTotals};
use skyproof_table::{Error, Number, Result, setting, words, write_cells};

use super::objectives::Objectives;
use super::totals::Aggregates;
use crate::answer::Answer;
use crate::choose::{self, Candidates, Chosen, Criteria, Lines};
use crate::picture::{Axis, PictureBuilder};
use crate::points::{Points, held};
use crate::query::{Query, Why, parse_values};
use crate::reading::{MissingValues, key_text};
use crate::row_set::RowSet;
use crate::run::Run;

/// Checks the query before anything is read, and settles its algorithm.
pub(super) fn begin(run: &mut Run, query: &Query, default_algorithm: &str) -> Result<()> {
    query.check_parts("aggregate", &["of", "by"])?;
    if let Some((cause, name)) = query.choice.beyond_skyline().zip(query.algorithm.as_ref()) {
        let needs = " needs groups that are beaten, and ";
        return Err(Error::query(words![
            cause,
            needs,
            setting("algorithm").to(name),
            " gives none"
        ]));
    }
    run.algorithm = query
        .algorithm
        .as_deref()
        .unwrap_or(default_algorithm)
        .into();
    run.engine.algorithms.aggregate(&run.algorithm)?;
    Ok(())
}

/// All that the choice can reach.
pub(super) struct Groups<'q> {
    labels: Labels,
    objectives: &'q Objectives,
    /// They rise.
    groups: Vec<u32>,
    /// For each group, one for each term.
    numbers: Vec<Number>,
    /// All their rows, if `run.algorithm` is to find the skyline from those.
    facts: Option<Facts>,
}

impl<'q> Groups<'q> {
    /// Works out the terms. One over several aggregates may have no value, as 0 / 0 has none.
    pub(super) fn new(
        run: &mut Run,
        query: &Query,
        labels: Labels,
        objectives: &'q Objectives,
        aggregates: Aggregates,
        facts: Option<Facts>,
    ) -> Result<Self> {
        let mut missing = MissingValues::new(query.nulls);
        let mut groups = Vec::new();
        let mut numbers = Vec::new();
        let by_group = aggregates.numbers.chunks_exact(objectives.aggregates.len());
        for (&group, own) in aggregates.groups.iter().zip(by_group) {
            let start = numbers.len();
            let mut is_kept = true;
            for (number, term) in objectives.values(own).zip(&objectives.terms) {
                let error = |problem| {
                    let group = as_csv(labels.key_of(group));
                    Error::data(words![
                        format!("group `{group}`: `{}` ", term.name),
                        problem
                    ])
                };
                let is_computed = term.arithmetic.operand().is_none();
                is_kept &= !is_computed || missing.keeps(number.value, error)?;
                numbers.push(number);
            }
            if is_kept {
                groups.push(group);
            } else {
                numbers.truncate(start);
            }
        }
        run.warn(missing.warning("the groups"));
        Ok(Self {
            labels,
            objectives,
            groups,
            numbers,
            facts,
        })
    }

    pub(super) fn answer(
        &self,
        run: &mut Run,
        query: &Query,
        criteria: &Criteria,
    ) -> Result<Answer> {
        let points = self.points(self.numbers.iter().copied());
        let find_skyline = |run: &mut Run, _: &RowSet| self.skyline(run, &points);
        let find_values = |places: &RowSet| {
            let numbers = places.iter().flat_map(|place| self.numbers(place as usize));
            Ok(Points::of(&self.objectives.preferences(), numbers.copied()))
        };
        let mut candidates = Candidates::new("group", &points, criteria);
        candidates.find_values = Some(&find_values);
        candidates.target = query
            .choice
            .why
            .as_ref()
            .map(|why| self.place_of(why))
            .transpose()?;
        if query.choice.beyond_skyline().is_none() {
            candidates.find_skyline = Some(&find_skyline);
        }
        choose::choose(run, query, &candidates)?.into_answer(run, query, |chosen, run| {
            let mut lines = Lines {
                computed: self.columns(chosen)?,
                ..Lines::default()
            };
            if query.picture {
                let terms = query.terms.iter().zip(&self.objectives.terms);
                let axes = terms.map(|(term, bound)| Axis::of(term, bound.spelling.clone()));
                let picture = PictureBuilder::new(query, "group", axes.collect(), &run.env);
                let values_of = |place, values: &mut Vec<f64>| {
                    values.extend(self.numbers(place).iter().map(|it| it.value))
                };
                lines.picture =
                    Some(chosen.draw(picture, points.rows(), candidates.target, values_of)?);
            }
            Ok(lines)
        })
    }

    fn points(&self, numbers: impl Iterator<Item = Number>) -> Relation {
        Points::of(&self.objectives.preferences(), numbers).into_relation(Vec::new())
    }

    fn numbers(&self, place: usize) -> &[Number] {
        let width = self.objectives.terms.len();
        &self.numbers[place * width..][..width]
    }

    fn key(&self, place: usize) -> &[Vec<u8>] {
        self.labels.key_of(self.groups[place])
    }

    fn skyline(&self, run: &mut Run, points: &Relation) -> Result<RowSet> {
        let Some(facts) = &self.facts else {
            return choose::skyline(run, points);
        };
        let algorithms = run.engine.algorithms.clone();
        let algorithm = algorithms.aggregate(&run.algorithm)?;
        if let Some(query) = self.objectives.in_floats() {
            let in_floats = run.aside(|_| RunningTotals::of(facts, &query))?.groups();
            let numbers = in_floats.iter().flat_map(GroupRow::aggregates);
            if are_ordered_alike(points, &self.points(numbers.map(Number::from))) {
                let winners = run.answer(algorithm, facts, &query)?;
                let place = |won: &GroupRow| self.groups.partition_point(|&own| own < won.group());
                return Ok(winners.iter().map(|winner| place(winner) as u64).collect());
            }
        }
        // The algorithms do not know these terms, or their floats break a tie. So they get the
        // exact values, as groups of a single row.
        let count = points.rows() as u32;
        let width = points.value_columns();
        let facts = Facts::new(Relation::new(
            vec![count],
            (0..count).collect(),
            width,
            held(points).values.into(),
        ));
        let least = |column| {
            (
                Aggregation::Min,
                Objective::new(Formula::Column(column), Direction::Min),
            )
        };
        let winners = run.answer(
            algorithm,
            &facts,
            &AggregateQuery::new((0..width).map(least)),
        )?;
        Ok(winners
            .iter()
            .map(|winner| u64::from(winner.group()))
            .collect())
    }

    /// The grouping columns, and then the terms.
    fn columns(&self, chosen: &Chosen) -> Result<Vec<(String, ArrayRef)>> {
        let places = || chosen.rows.iter().map(|place| place as usize);
        let mut columns = Vec::<(String, ArrayRef)>::new();
        for (at, name) in self.labels.by.iter().enumerate() {
            let cells =
                Vec::from_iter(places().map(|place| String::from_utf8_lossy(&self.key(place)[at])));
            columns.push((name.clone(), Arc::new(StringArray::from_iter_values(cells))));
        }
        for (at, term) in self.objectives.terms.iter().enumerate() {
            let numbers = places().map(|place| self.numbers(place)[at]);
            columns.push((term.name.clone(), term.spelling.column(numbers)?));
        }
        Ok(columns)
    }

    fn place_of(&self, why: &Why) -> Result<u64> {
        let Why::Group(name) = why else {
            return Err(why.is_no("group"));
        };
        let keys = || (0..self.groups.len()).map(|place| self.key(place));
        let find = |wanted: &[String]| {
            let wanted = || wanted.iter().map(|cell| key_text(cell.as_bytes()));
            keys().position(|key| key.iter().map(|cell| key_text(cell)).eq(wanted()))
        };
        // The value of a single grouping column needs no quotes.
        let place = match find(std::slice::from_ref(name)) {
            None => find(&parse_values(name).map_err(|error| error.in_setting("why"))?),
            found => found,
        };
        let unknown = || Error::unknown("group", name, keys().map(as_csv)).in_setting("why");
        place.map(|place| place as u64).ok_or_else(unknown)
    }
}

fn are_ordered_alike(points: &Relation, others: &Relation) -> bool {
    let width = points.value_columns();
    let ranks = |points: &Relation, column| {
        dense_ranks(
            held(points)
                .values
                .iter()
                .skip(column)
                .step_by(width)
                .map(|&value| float_key(value)),
        )
    };
    (0..width).all(|column| ranks(points, column) == ranks(others, column))
}

fn as_csv(key: &[Vec<u8>]) -> String {
    let mut row = Vec::new();
    write_cells(&mut row, key);
    String::from_utf8_lossy(&row).into_owned()
}
