//! Levels and the spread against their definitions.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use skyproof_core::storage::Cancellation;
use skyproof_core::{DOMINANCE_TESTS, Env};
use skyproof_fronts::{Counted, Depth, Points, band, dominating, levels, spread};

fn env(threads: usize) -> Env {
    let mut env = Env::in_dir(&std::env::temp_dir());
    env.threads = threads;
    env
}

/// With few `steps` there are many ties and copies. A `trend` in all columns makes many fronts.
fn draw(random: &mut Pcg64, rows: usize, columns: usize, steps: u32, trend: u32) -> Vec<f64> {
    let mut values = Vec::new();
    for _ in 0..rows {
        let base = random.random_range(0..=trend);
        values.extend(
            (0..columns).map(|_| match base + random.random_range(0..steps) {
                0 => f64::NEG_INFINITY,
                1 => -0.0,
                2 => 0.0,
                last if last == trend + steps - 1 => f64::INFINITY,
                value => f64::from(value),
            }),
        );
    }
    values
}

/// The length of the longest chain of rows that ends in each.
fn chains(points: Points<'_>) -> Vec<u32> {
    let rows = Vec::from_iter(points.values.chunks(points.columns));
    let mut order = Vec::from_iter(0..rows.len());
    order.sort_by(|&a, &b| rows[a].partial_cmp(rows[b]).unwrap());
    let mut levels = vec![0; rows.len()];
    for (done, &row) in order.iter().enumerate() {
        let beats = |other: usize| {
            points.groups.get(other) == points.groups.get(row)
                && rows[other].iter().zip(rows[row]).all(|(a, b)| a <= b)
                && rows[other] != rows[row]
        };
        levels[row] = 1 + order[..done]
            .iter()
            .filter(|&&other| beats(other))
            .map(|&at| levels[at])
            .max()
            .unwrap_or(0);
    }
    levels
}

fn assert_levels(points: Points<'_>) {
    let all = chains(points);
    for (most, rows) in [
        (u32::MAX, usize::MAX),
        (1, usize::MAX),
        (3, 40),
        (20, usize::MAX),
        (u32::MAX, 1),
        (99, 200),
    ] {
        let above = |level: u32| all.iter().filter(|&&other| other < level).count();
        let last = (1..=most)
            .take_while(|&level| above(level) < rows.min(all.len()))
            .last()
            .unwrap_or(0);
        let expected = Vec::from_iter(
            all.iter()
                .map(|&level| if level <= last { level } else { 0 }),
        );
        for threads in [1, 3] {
            let found = levels(
                points,
                Depth {
                    levels: most,
                    rows,
                    by_group: false,
                },
                &env(threads),
            )
            .unwrap();
            assert!(
                found == expected,
                "{} columns, {most} levels, {rows} rows",
                points.columns
            );
        }
    }
}

#[test]
fn levels_are_the_lengths_of_chains() {
    let mut random = Pcg64::seed_from_u64(1);
    for columns in [1, 2, 3, 4, 5, 8, 11] {
        for (rows, steps, trend) in [
            (0, 4, 0),
            (1, 4, 0),
            (90, 5, 0),
            (700, 1000, 0),
            (700, 30, 900),
            (300, 4, 6),
        ] {
            let values = draw(&mut random, rows, columns, steps, trend);
            let groups = Vec::from_iter((0..rows).map(|_| random.random_range(0..5)));
            assert_levels(Points {
                values: &values,
                columns,
                groups: &[],
            });
            assert_levels(Points {
                values: &values,
                columns,
                groups: &groups,
            });
        }
    }
}

#[test]
fn peeling_and_sweeping_agree_on_a_large_group() {
    let mut random = Pcg64::seed_from_u64(2);
    for (columns, trend) in [(2, 0), (3, 2000), (5, 0)] {
        assert_levels(Points {
            values: &draw(&mut random, 4500, columns, 300, trend),
            columns,
            groups: &[],
        });
    }
}

#[test]
fn a_row_takes_far_fewer_tests_than_there_are_fronts() {
    let rows = 50_000;
    let values = draw(&mut Pcg64::seed_from_u64(3), rows, 4, 1000, 1_000_000);
    let env = env(2);
    let found = levels(
        Points {
            values: &values,
            columns: 4,
            groups: &[],
        },
        Depth::ALL,
        &env,
    )
    .unwrap();
    let fronts = found.into_iter().max().unwrap();
    assert!(fronts > 2000);
    let tests = env.meter.snapshot()[DOMINANCE_TESTS];
    assert!(tests / (rows as f64) < f64::from(fronts) / 10.0, "{tests}");
}

/// The rows in the order of choice.
fn sampled(values: &[f64], columns: usize) -> Vec<usize> {
    let spaced = |(at, value): (usize, &f64)| {
        let mut column = Vec::from_iter(values.iter().skip(at % columns).step_by(columns).copied());
        column.sort_by(f64::total_cmp);
        column.dedup();
        column.partition_point(|other| other < value) as f64 / (column.len() - 1).max(1) as f64
    };
    let spaced = Vec::from_iter(values.iter().enumerate().map(spaced));
    let rows = Vec::from_iter(spaced.chunks(columns));
    let mut chosen = Vec::new();
    for column in 0..columns {
        chosen.extend(
            rows.iter()
                .position(|row| row[column] == 0.0)
                .filter(|row| !chosen.contains(row)),
        );
    }
    while chosen.len() < rows.len() {
        let apart = |a: usize, b: usize| {
            rows[a]
                .iter()
                .zip(rows[b])
                .map(|(a, b)| (a - b) * (a - b))
                .sum::<f64>()
        };
        let distance = |row: usize| {
            chosen
                .iter()
                .map(|&other| apart(row, other))
                .fold(f64::MAX, f64::min)
        };
        let others = (0..rows.len())
            .rev()
            .filter(|row| !chosen.contains(row))
            .map(|row| (distance(row), row));
        chosen.push(others.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1);
    }
    chosen
}

#[test]
fn the_spread_takes_the_extremes_and_then_the_farthest() {
    let mut random = Pcg64::seed_from_u64(4);
    for (columns, steps) in [(1, 9), (2, 5), (2, 500), (3, 6), (6, 500)] {
        let values = draw(&mut random, 150, columns, steps, 0);
        let order = sampled(&values, columns);
        for count in [0, 1, 2, 7, 60, 149, 150] {
            let points = Points {
                values: &values,
                columns,
                groups: &[],
            };
            let chosen = spread(points, &points.by_group(), count, &env(1));
            assert!(
                chosen
                    .iter()
                    .map(|&row| row as usize)
                    .eq(order[..count].iter().copied())
            );
        }
    }
}

/// Tables large enough for samples and bounds, beside counting each pair.
#[test]
fn bands_and_dominating_rows_are_those_of_all_pairs() {
    let mut random = Pcg64::seed_from_u64(5);
    for (columns, steps, trend) in [(1, 50, 0), (2, 900, 0), (3, 6, 0), (4, 900, 300), (7, 9, 0)] {
        let values = draw(&mut random, 4500, columns, steps, trend);
        let rows = Vec::from_iter(values.chunks(columns));
        let mut dominators = vec![0; rows.len()];
        let mut dominated = vec![0; rows.len()];
        for (winner, better) in rows.iter().enumerate() {
            for (loser, worse) in rows.iter().enumerate() {
                let wins = better.iter().zip(*worse).all(|(a, b)| a <= b) && better != worse;
                dominated[winner] += u32::from(wins);
                dominators[loser] += u32::from(wins);
            }
        }
        let counted = |counts: Vec<u32>| {
            Vec::from_iter((0..).zip(counts).map(|(row, count)| Counted { row, count }))
        };
        let dominators = counted(dominators);
        let mut ranked = counted(dominated);
        ranked.sort_by_key(|counted| std::cmp::Reverse(counted.count));
        let points = Points {
            values: &values,
            columns,
            groups: &[],
        };
        for (limit, threads) in [(1, 1), (3, 2), (40, 1)] {
            let expected = dominators.iter().filter(|counted| counted.count < limit);
            assert!(
                band(points, limit, &env(threads))
                    .unwrap()
                    .iter()
                    .eq(expected)
            );
            let mut expected = ranked[..limit as usize].to_vec();
            expected.sort_by_key(|counted| counted.row);
            let found = dominating(points, limit as usize, |_| true, &env(threads));
            assert_eq!(found.unwrap(), expected);
        }
    }
}

#[test]
fn cancelled_levels_and_spreads_unwind() {
    let cancellation = Cancellation::default();
    let env = Env::new(env(1).disk.cancelled_by(cancellation.clone()));
    let points = Points {
        values: &[1.0, 2.0],
        columns: 1,
        groups: &[],
    };
    cancellation.cancel();
    assert!(
        cancellation
            .catch(|| levels(points, Depth::ALL, &env))
            .is_none()
    );
    assert!(
        cancellation
            .catch(|| spread(points, &[0, 1], 1, &env))
            .is_none()
    );
}
