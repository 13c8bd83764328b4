use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use skyproof_core::{AggregateQuery, Aggregation, Objective};

use super::*;
use crate::clustered::Chunk;
use crate::sieve::summary::{CELL_TOLERANCE, cell_bytes, encode_cell};

/// The bound from the stored cell of these rows, and the truth, as ranks.
fn bound_and_truth(formula: Formula, direction: Direction, values: &[f64]) -> (i64, i64) {
    let query = AggregateQuery::new([(Aggregation::Sum, Objective::new(formula, direction))]);
    let floor = Floor::new(Goal::all(&query)[0]);
    let chunk = Chunk {
        group: 0,
        rows: values.len() / 2,
        measures: 2,
        values,
    };
    let mut bytes = vec![0; cell_bytes(2)];
    encode_cell(chunk, &Vec::from_iter(0..chunk.rows), &mut bytes);
    let mut cell = Summary::default();
    cell.set_to_cell(&bytes, &chunk.ranges(0..chunk.rows));
    let plan = floor.plan(&cell.ranges, CELL_TOLERANCE);
    let bound_of = |unread| floor.goal.bound(&Total::default(), unread);
    let mut bound = bound_of(floor.unread(&cell, plan.as_ref()));
    if let Some(plan) = plan.filter(|plan| plan.is_curved) {
        let mut cells = Cells::default();
        cells.set(&bytes, &cell.ranges);
        cells.set_ends(&bytes, &cell.ranges);
        let at_once = floor.unread_in_cells(&cells, &plan, &mut Default::default());
        bound = bound.max(bound_of(at_once));
    }
    let mut total = Total::default();
    for row in values.chunks(2) {
        total.add(Aggregation::Sum, floor.goal.objective.formula.of_row(row));
    }
    (bound, floor.goal.bound(&total, floor.goal.no_rows()))
}

#[test]
fn means_bound_far_more_tightly_than_minima() {
    let cases = [
        ("x + y", Direction::Min, 20.0),
        ("x^2", Direction::Min, 50.0),
        ("x^2 + y^2", Direction::Max, -164.0),
    ];
    for (text, direction, expected) in cases {
        let (bound, _) = bound_and_truth(
            Formula::parse(text, &["x", "y"]).unwrap(),
            direction,
            &[1.0, 9.0, 9.0, 1.0],
        );
        let cost = crate::queue::ranking_score([bound]);
        assert!(expected - 1e-3 < cost && cost <= expected, "{text}: {cost}");
    }
}

fn random_formula(rng: &mut Pcg64, depth: u32) -> Formula {
    use {Binary::*, Unary::*};
    let constant = Formula::Constant(
        *[-3.0, -2.0, -1.0, 0.0, 0.1, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0]
            .choose(rng)
            .unwrap(),
    );
    match if depth == 0 {
        rng.random_range(0..3)
    } else {
        rng.random_range(1..9)
    } {
        0 => constant,
        column @ (1 | 2) => Formula::Column(column - 1),
        3 => Formula::unary(
            *[Negate, Abs, Sqrt, Ln, Exp].choose(rng).unwrap(),
            random_formula(rng, depth - 1),
        ),
        4 | 5 => Formula::binary(Power, random_formula(rng, depth - 1), constant),
        _ => {
            let op = *[Add, Subtract, Multiply, Divide, Least, Greatest]
                .choose(rng)
                .unwrap();
            Formula::binary(
                op,
                random_formula(rng, depth - 1),
                random_formula(rng, depth - 1),
            )
        }
    }
}

#[test]
fn no_bound_passes_the_truth() {
    let mut rng = Pcg64::seed_from_u64(1);
    for _ in 0..200_000 {
        let formula = random_formula(&mut rng, 3);
        let centre = *[0.0, 1.0, -1.0, 3.0, 1e9, 1e-42, 1e39, -1e-200]
            .choose(&mut rng)
            .unwrap();
        let spread = *[0.0, 1e-15, 1e-7, 0.5, 4.0].choose(&mut rng).unwrap()
            * if centre == 0.0 { 1.0 } else { centre };
        let values = Vec::from_iter(
            (0..2 * rng.random_range(1..5)).map(|_| centre + spread * rng.random_range(-1.0..1.0)),
        );
        for direction in [Direction::Min, Direction::Max] {
            let (bound, truth) = bound_and_truth(formula.clone(), direction, &values);
            assert!(bound <= truth, "{formula:?} {direction:?} on {values:?}");
        }
    }
}
