//! Whole columns give what single rows do, in any order.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use skyproof_table::value::Literal;

use super::*;
use crate::exact::Arithmetic;
use crate::query::Query;

const EXPRESSIONS: [&str; 12] = [
    "x",
    "x^5",
    "x * y",
    "x / y",
    "x - y",
    "x + y - 0.1",
    "-(x - y) * 3",
    "y^-2",
    "abs(x - 1) + least(x, y)",
    "sqrt(x)",
    "x + 0.2 <= y",
    "1",
];
const KINDS_OF_VALUE: u32 = 9;

type Row = (u32, [Number; 2]);

fn random_number(kind: u32, rng: &mut Pcg64Mcg) -> Number {
    let mut decimal = |digits: i64, most_places: u32| {
        let digits = rng.random_range(-digits..digits);
        let text = format!("{digits}e-{}", rng.random_range(0..=most_places));
        Number::from(text.parse::<f64>().unwrap())
    };
    match kind {
        0 => decimal(4, 1),
        1 => decimal(100_000, 2),
        2 => decimal(999_999_999_999_999, 3),
        3 => decimal(999_999_999_999_999, 40),
        4 => decimal(1 << 53, 0),
        5 => rng.random::<f64>().into(),
        6 => (rng.random::<f64>() * 10f64.powi(rng.random_range(-45..45))).into(),
        7 => Number::of_integer(rng.random::<i64>().into()),
        _ => (*[f64::NAN, 0.0, -0.0, 9e37, -9e37].choose(rng).unwrap()).into(),
    }
}

fn objectives(terms: &str) -> Objectives {
    let mut operand = |name: &str| Ok((usize::from(name == "y"), Kind::Number));
    let mut bind = |expr: &_| Arithmetic::bind(expr, &Literal::plain, &mut operand);
    Objectives::bind(&Query::of(terms).unwrap(), &mut bind).unwrap()
}

fn by_columns(objectives: &Objectives, rows: &[Row]) -> Vec<Number> {
    let numbers = || rows.iter().flat_map(|(_, numbers)| numbers);
    let measures = Operands {
        rows: rows.len(),
        width: 2,
        values: &Vec::from_iter(numbers().map(|number| number.value)),
        remainders: &Vec::from_iter(numbers().map(|number| number.remainder)),
    };
    let mut totals = Totals::new(objectives);
    totals.add(&Vec::from_iter(rows.iter().map(|row| row.0)), measures);
    totals.finish().numbers
}

fn by_rows(aggregate: &Aggregate, rows: &[Row], group: u32) -> Number {
    let mut total = Total::new(aggregate.function, Kind::Number);
    for (_, numbers) in rows.iter().filter(|row| row.0 == group) {
        total.add(aggregate.arithmetic.value(numbers));
    }
    total.number(aggregate.function)
}

#[test]
fn columns_agree_with_rows_in_any_order() {
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    for round in 0..300 {
        let expression = EXPRESSIONS[round % EXPRESSIONS.len()];
        let functions = ["sum", "avg", "count", "min", "max", "median"];
        let terms = functions.map(|function| format!("{function}({expression}) min"));
        let objectives = objectives(&terms.join(", "));
        let [usual, rare] = [0; 2].map(|_| rng.random_range(0..KINDS_OF_VALUE));
        let count = *[3, 40, 1500].choose(&mut rng).unwrap();
        let mut number = || {
            let kind = if rng.random_bool(0.05) { rare } else { usual };
            random_number(kind, &mut rng)
        };
        let mut rows = Vec::from_iter((0..count).map(|row| (row % 3, [number(), number()])));
        let mut expected = Vec::new();
        for group in 0..3 {
            let aggregates = objectives.aggregates.iter();
            expected.extend(aggregates.map(|each| by_rows(each, &rows, group)));
        }
        rows.shuffle(&mut rng);
        let scattered = by_columns(&objectives, &rows);
        rows.sort_by_key(|row| row.0);
        for found in [scattered, by_columns(&objectives, &rows)] {
            assert_eq!(found.len(), expected.len());
            for (found, expected) in found.iter().zip(&expected) {
                let are_missing = found.value.is_nan() && expected.value.is_nan();
                assert!(
                    found == expected || are_missing,
                    "{expression} in round {round}: {found:?} for {expected:?}"
                );
            }
        }
    }
}

#[test]
fn a_sum_stays_exact_through_more_digits_than_it_ends_with() {
    let sum = |values: &[f64]| {
        let rows = Vec::from_iter(values.iter().map(|&value| (0, [value.into(); 2])));
        by_columns(&objectives("sum(x) min"), &rows)[0].value
    };
    assert_eq!(sum(&[1e-37, 100.1, 0.2, -100.0, -0.3]), 1e-37);
    assert_eq!(sum(&[1e-37, -100.1, -0.2]), -100.3);
    assert_eq!(sum(&[9e37, 9e37, 0.1, -9e37, -9e37, 0.2]), 0.3);
    assert_eq!(sum(&[9e37; 4]), 4.0 * 9e37);
}
