//! A cube: a table in a file, with group-by skylines worked out in advance.
//!
//! `escube` keeps the file and its cuboids. Here, `stored_row` is the text that it keeps of each
//! row, `stored_table` reads those rows as a table again, `write` builds and extends a cube, and
//! `route` decides whether a cuboid can answer a query. `lines` gives the answer its cells.

mod lines;
mod route;
mod stored_row;
mod stored_table;
mod write;

use std::path::Path;

use arrow_array::ArrayRef;
use skyproof_escube::{Covered, Cube, Part};
use skyproof_table::Result;

pub use write::{CubeRecipe, WrittenCube};

use crate::algorithms::VECTOR;
use crate::answer::Answer;
use crate::choose::{self, Chosen, Lines};
use crate::engine::Engine;
use crate::query::{Choice, Query};
use crate::reading::MissingValues;
use crate::row_numbers::RowNumbers;
use crate::run::Run;
use crate::skyline::{RowTerms, Survivors, may_prune};
use lines::{lines, stored_columns};
use route::{Route, route};
use stored_table::StoredTable;

/// What would answer a query on a cube.
pub struct Serving {
    pub part: Part,
    /// Why that is not a cuboid.
    pub reason: Option<String>,
}

#[doc(hidden)]
impl Engine {
    /// As [`Self::skyline`] on all the cube's rows. The computed columns are `row`, from 1, and the
    /// query's terms.
    pub fn query_cube(&self, path: &Path, query: &Query) -> Result<Answer> {
        Ok(self.query_cube_with(path, query, |_| Ok(Vec::new()))?.0)
    }

    /// The same, and the cells of the answer's rows in further columns. Before any work, `pick`
    /// gets the names of the cube's columns, and gives the places of those with a name for each.
    pub fn query_cube_with(
        &self,
        path: &Path,
        query: &Query,
        pick: impl FnOnce(&[String]) -> Result<Vec<(String, usize)>>,
    ) -> Result<(Answer, Vec<(String, ArrayRef)>)> {
        self.run(|run| {
            query.check_parts("cube query", &["of"])?;
            choose::check(query)?;
            let cube = Cube::open(path, &run.env)?;
            let picked = pick(&cube.schema().columns)?;
            let query = &query.on_columns(&cube.schema().columns)?;
            let own = cube.method().name();
            let other_algorithm = query.algorithm.as_deref().filter(|&name| name != own);
            // A cuboid lacks the rows that are dominated.
            let needs_all_rows = query.choice.shows_dominated().is_some()
                || query.picture
                || !query.condition.is_empty();
            let answer = match route(&cube, query)? {
                Route::Cuboids(covered) if other_algorithm.is_none() && !needs_all_rows => {
                    run.algorithm = own.into();
                    from_cuboids(run, &cube, covered, query)
                }
                _ => {
                    run.algorithm = other_algorithm.unwrap_or(VECTOR).into();
                    self.algorithms.grouped(&run.algorithm)?;
                    from_stored_rows(run, &cube, query)
                }
            }?;
            let columns = stored_columns(run, &cube, &answer, picked)?;
            Ok((answer, columns))
        })
    }

    /// Verifies every page. With a query, it also tells what would serve that.
    pub fn inspect_cube(
        &self,
        path: &Path,
        query: Option<&Query>,
    ) -> Result<(Cube, Option<Serving>)> {
        self.run(|run| {
            let cube = Cube::open(path, &run.env)?;
            cube.verify(&run.env)?;
            let serving = query
                .map(|query| route(&cube, &query.on_columns(&cube.schema().columns)?))
                .transpose()?
                .map(|route| match route {
                    Route::StoredRows { reason } => Serving {
                        part: cube.base(),
                        reason: Some(reason),
                    },
                    Route::Cuboids(covered) => {
                        let part = cube.serving(covered);
                        Serving {
                            reason: part.number.is_none().then(|| "no cuboid covers it".into()),
                            part,
                        }
                    }
                });
            Ok((cube, serving))
        })
    }
}

fn from_cuboids(run: &mut Run, cube: &Cube, covered: Covered, query: &Query) -> Result<Answer> {
    let mut missing = MissingValues::new(query.nulls);
    missing.count = cube.missing_in(covered);
    run.warn(missing.warning(cube.name()));
    run.rows_read = cube.rows();
    run.end_loading();
    let mut winners = cube.answer(covered, &run.env)?;
    winners.sort_unstable();
    let chosen = if query.choice == Choice::default() && !query.has_priorities() {
        Chosen::all_of(winners.len() as u64)
    } else {
        // Fetching their cells belongs to printing, which the stats leave out.
        let (loaded, terms) = run.aside(|aside| -> Result<_> {
            let table = StoredTable::of(cube, winners.iter().copied(), &aside.env)?;
            let terms = RowTerms::bind(&table, query)?;
            Ok((Survivors::load(aside, &table, &terms, query, false)?, terms))
        })?;
        loaded.choose_from_skyline(run, query, &terms.criteria)?
    };
    let winners = RowNumbers::from_iter(winners);
    chosen.into_answer(run, query, |chosen, run| {
        lines(run, cube, query, winners.select(&chosen.rows))
    })
}

fn from_stored_rows(run: &mut Run, cube: &Cube, query: &Query) -> Result<Answer> {
    let table = StoredTable::of(cube, 0..cube.rows(), &run.env)?;
    let terms = RowTerms::bind(&table, query)?;
    let mut candidates = Survivors::load(run, &table, &terms, query, may_prune(query))?;
    let chosen = candidates.choose(run, query, &terms.criteria)?;
    run.env.meter.add("served_by_base", 1);
    chosen.into_answer(run, query, |chosen, run| {
        let picture = candidates.picture(run, &table, &terms, query, chosen)?;
        Ok(Lines {
            picture,
            ..lines(run, cube, query, candidates.rows.select(&chosen.rows))?
        })
    })
}
