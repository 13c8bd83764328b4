//! Whether a query lies within a cube's columns and directions.

use skyproof_escube::{Covered, Cube, Measure};
use skyproof_table::{Result, Table};

use super::stored_table::StoredTable;
use crate::query::{Goal, Nulls, Query};
use crate::skyline::RowTerms;

pub(super) enum Route {
    /// The smallest cuboid that covers it answers, or else the items of the base rows.
    Cuboids(Covered),
    /// Any algorithm answers, on the stored rows.
    StoredRows { reason: String },
}

/// Refuses what a skyline of the table would refuse.
pub(super) fn route(cube: &Cube, query: &Query) -> Result<Route> {
    let header = StoredTable::empty(cube);
    // Only the rows show the units that the sizes of boxes have.
    let mut without_sizes = query.clone();
    without_sizes.choice.epsilon.clear();
    RowTerms::bind(&header, &without_sizes)?;
    let schema = cube.schema();
    let mut covered = Covered::NOTHING;
    for term in &query.terms {
        let outside = |reason: &str| {
            Ok(Route::StoredRows {
                reason: format!("`{}` {reason}", term.name),
            })
        };
        let Some(name) = term.column() else {
            return outside("is an expression");
        };
        if term.order.is_some() {
            return outside("has an order of its own");
        }
        let column = header.column(name)?;
        let Goal::Best(direction) = term.goal else {
            match schema.grouping.iter().position(|&known| known == column) {
                Some(place) => covered.add_grouping(place),
                None => return outside("is not a grouping column of the cube"),
            }
            continue;
        };
        match schema
            .skyline
            .iter()
            .position(|&known| known == Measure::new(column, direction))
        {
            Some(place) if cube.missing()[place] > 0 && query.nulls != Nulls::Worst => {
                return outside("has missing values, which the cuboids rank worst");
            }
            Some(place) => covered.add_skyline(place),
            None if schema.skyline.iter().any(|known| known.column == column) => {
                return outside("has the other direction in the cube");
            }
            None => return outside("is not a skyline column of the cube"),
        }
    }
    Ok(Route::Cuboids(covered))
}
