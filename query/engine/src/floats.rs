//! The plain skyline and its levels for rows of floats, which need no table and no query.

use skyproof_core::{Direction, Missing};
use skyproof_fronts::Depth;
use skyproof_table::{Error, Result};

use crate::engine::Engine;
use crate::points::{Points, Preference, check_rows, held};

/// The skyline of plain rows of floats, on the engine's threads. NaN is worst.
pub fn skyline_of_floats(
    engine: &Engine,
    rows: &[impl AsRef<[f64]>],
    directions: &[Direction],
) -> Result<Vec<usize>> {
    let values = floats(rows, directions)?.into_comparable();
    Ok(skyproof_vector::skyline(
        &values,
        directions.len(),
        engine.resources().threads,
    ))
}

/// The level of each such row, or 0 for one below level `most`.
pub fn levels_of_floats(
    engine: &Engine,
    rows: &[impl AsRef<[f64]>],
    directions: &[Direction],
    most: u32,
) -> Result<Vec<u32>> {
    let points = floats(rows, directions)?.into_relation(Vec::new());
    let depth = Depth {
        levels: most,
        ..Depth::ALL
    };
    Ok(skyproof_fronts::levels(
        held(&points),
        depth,
        &engine.env(),
    )?)
}

pub(crate) fn check_shape(rows: usize, directions: &[Direction]) -> Result<()> {
    if directions.is_empty() {
        return Err(Error::query("a skyline needs at least one direction"));
    }
    check_rows(rows as u64)
}

fn floats(rows: &[impl AsRef<[f64]>], directions: &[Direction]) -> Result<Points> {
    check_shape(rows.len(), directions)?;
    let mut points = Points::new(directions.len());
    points.values.reserve_exact(rows.len() * directions.len());
    for (index, row) in rows.iter().map(AsRef::as_ref).enumerate() {
        if row.len() != directions.len() {
            let lengths = format!(
                "length {}, but there are {} directions",
                row.len(),
                directions.len()
            );
            return Err(Error::data(format!("row {index} has {lengths}")));
        }
        for (&value, &direction) in row.iter().zip(directions) {
            points.push(
                value.into(),
                Preference {
                    direction,
                    missing: Missing::Worst,
                },
            );
        }
    }
    Ok(points)
}
