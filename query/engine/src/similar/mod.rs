//! The rows that are most like given values: the skyline of their distances.
//!
//! An `attribute` works out the distances of one column, from a `listed` table or as differences.

mod attribute;
mod input;
mod listed;

use skyproof_core::{Direction, NonMetric, Objects};
use skyproof_table::{Result, Table};

use crate::algorithms::PLAIN;
use crate::answer::{Answer, Source};
use crate::choose::{self, Candidates, Lines};
use crate::engine::Engine;
use crate::picture::{Axis, PictureBuilder};
use crate::query::{Query, Target};
use crate::row_set::RowSet;
use crate::run::{Loaded, Run};
use crate::spelling::Spelling;
use input::SimilarInput;

impl Engine {
    /// The rows that no other row dominates in their distances to the values of [`Query::to`].
    ///
    /// `distances` has the columns `attribute`, `from`, `to` and `distance`, where `from` is the
    /// query's value. A numeric column with no entries there uses the absolute difference.
    pub fn similar(
        &self,
        table: &dyn Table,
        distances: Option<&dyn Table>,
        query: &Query,
    ) -> Result<Answer> {
        self.run(|run| {
            let query = &query.on_columns(table.columns())?;
            query.check_parts("similar", &["to"])?;
            choose::check(query)?;
            // An index takes longer to build than one query takes without it.
            run.algorithm = query.algorithm.as_deref().unwrap_or(PLAIN).into();
            let algorithm = self.algorithms.non_metric(&run.algorithm)?;
            let input = SimilarInput::load(run, table, distances, query)?;

            let points = input.points();
            let find_skyline = |run: &mut Run, among: &RowSet| {
                let objects = Objects::new(
                    among.part_of(&input.objects.rows),
                    input.objects.distances.clone(),
                );
                run.winners(algorithm, &objects, &input.query())
            };
            let find_values = |rows: &RowSet| Ok(input.values_of(rows));
            let mut candidates = Candidates::new("row", &points, &input.criteria);
            candidates.find_values = Some(&find_values);
            candidates.target = input.rows.target(query, run.rows_read)?;
            candidates.find_skyline = Some(&find_skyline);
            choose::choose(run, query, &candidates)?.into_answer(run, query, |chosen, run| {
                let sources = vec![Source::new(input.rows.select(&chosen.rows))];
                let mut lines = Lines {
                    sources,
                    source_names: table.columns().into(),
                    ..Lines::default()
                };
                if query.picture {
                    let picture = PictureBuilder::new(
                        query,
                        "row",
                        query.to.iter().map(axis).collect(),
                        &run.env,
                    );
                    let values_of = |place: usize, values: &mut Vec<f64>| {
                        values.extend(input.distances_of(place).map(|number| number.value))
                    };
                    lines.picture =
                        Some(chosen.draw(picture, points.rows(), candidates.target, values_of)?);
                }
                Ok(lines)
            })
        })
    }

    #[doc(hidden)]
    pub fn load_similar(
        &self,
        table: &dyn Table,
        distances: Option<&dyn Table>,
        query: &Query,
    ) -> Result<Loaded<NonMetric>> {
        self.run(|run| {
            let input =
                SimilarInput::load(run, table, distances, &query.on_columns(table.columns())?)?;
            Ok(Loaded {
                query: input.query(),
                data: input.objects,
            })
        })
    }
}

fn axis(Target { attribute, value }: &Target) -> Axis {
    Axis {
        term: attribute.clone(),
        title: format!("{attribute}: distance from {value}"),
        direction: Some(Direction::Min),
        breaks_tie: false,
        spelling: Spelling::Number,
    }
}
