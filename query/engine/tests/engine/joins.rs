//! Joins that are large enough for the search to rule out blocks of pairs: their answers against
//! those of a table of all pairs, and how many pairs they make.

use std::num::NonZero;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use skyproof_engine::{Answer, Engine, Query};

use crate::table;

/// Gives the text of a cell.
type Cell = fn(&mut Pcg64Mcg) -> String;

const TENTHS: Cell = |random| format!("{:.1}", random.random_range(-2.0..4.0));
const FEW: Cell = |random| random.random_range(0..2).to_string();
const MILLIONTHS: Cell = |random| format!("{:.6}", random.random::<f64>());
const LONG: Cell = |random| random.random::<f64>().to_string();
const MIXED: Cell = |random| [TENTHS, LONG][random.random_range(0..2)](random);
const HUGE: Cell =
    |random| (random.random_range(0..3) * (1i64 << 53) + random.random_range(0..4)).to_string();
const GAPS: Cell = |random| match random.random_range(0..12) {
    0 => String::new(),
    _ => TENTHS(random),
};

fn lines(rows: usize, cell: Cell, random: &mut Pcg64Mcg) -> Vec<String> {
    let line = |_| {
        format!(
            "{},{}",
            FEW(random),
            [(); 3].map(|()| cell(random)).join(",")
        )
    };
    (0..rows).map(line).collect()
}

fn join(sides: &[Vec<String>; 2], query: Query) -> Answer {
    let left = table(&format!("g,a,b,c\n{}\n", sides[0].join("\n")));
    let right = table(&format!("h,x,y,z\n{}\n", sides[1].join("\n")));
    Engine::new()
        .join(&*left, &*right, &query.on("all").unwrap())
        .unwrap()
}

#[test]
fn a_search_gives_what_a_table_of_all_pairs_does() {
    const ROWS: usize = 70;
    let terms = [
        "a + x min, b - y max",
        "a + x min, b + y min, c + z min",
        "abs(a - x) min, b + y max",
        "a min, y max, c + z min, g diff",
        "a + x max, b + y max, h diff",
    ];
    let conditions = [
        "a + y < 1",
        "a + y = 0.3",
        "a >= x and not (b * y > 0.5 or c < z)",
        "a = x or b - y > 2 or c > 3",
        "a / x > 1 and b != y",
    ];
    for seed in 0..70 {
        let random = &mut Pcg64Mcg::seed_from_u64(seed);
        let cell = [TENTHS, FEW, MILLIONTHS, LONG, MIXED, HUGE, GAPS][seed as usize % 7];
        let sides = [(); 2].map(|()| lines(ROWS, cell, random));
        let mut query = Query::of(terms[random.random_range(0..terms.len())]).unwrap();
        if let Some(condition) = conditions.get(random.random_range(0..2 * conditions.len())) {
            query = query.filter(condition).unwrap();
        }
        query.choice.distinct = random.random_bool(0.2);
        match random.random_range(0..4) {
            0 => query.choice.levels = NonZero::new(random.random_range(2..5)),
            1 => query.choice.band = NonZero::new(random.random_range(2..8)),
            2 => query.choice.top = NonZero::new(random.random_range(1..60)),
            _ => {}
        }

        let pairs_of = |left| {
            sides[1]
                .iter()
                .map(move |right| format!("{left},{right}\n"))
        };
        let pairs = String::from_iter(sides[0].iter().flat_map(pairs_of));
        let pairs = table(&format!("g,a,b,c,h,x,y,z\n{pairs}"));
        let expected = Engine::new().skyline(&*pairs, &query).unwrap();
        let answer = join(&sides, query);
        let found = answer.rows().zip(answer.right_rows());
        let found = found.map(|(left, right)| left * ROWS as u64 + right);
        assert_eq!(
            Vec::from_iter(found),
            Vec::from_iter(expected.rows()),
            "seed {seed}"
        );
    }
}

#[test]
fn few_of_many_pairs_are_made() {
    const ROWS: usize = 5000;
    let random = &mut Pcg64Mcg::seed_from_u64(1);
    let sides = [(); 2].map(|()| lines(ROWS, MILLIONTHS, random));
    let sums = || Query::of("a + x min, b + y min").unwrap();
    let mut levels = sums();
    levels.choice.levels = NonZero::new(3);
    let queries = [
        levels,
        sums().filter("a + y > 1.5").unwrap(),
        sums().filter("c - z > 5").unwrap(),
        Query::of("abs(a - x) min, b + y min").unwrap(),
        Query::of("abs(a - x) min, abs(b - y) min").unwrap(),
    ];
    for (number, query) in queries.into_iter().enumerate() {
        let made = join(&sides, query).stats().counters["join_results"];
        assert!(made < (ROWS * ROWS / 40) as f64, "query {number}: {made}");
    }
}

#[test]
fn a_condition_that_mixes_kinds_is_an_error_though_no_pair_could_pass() {
    let left = table(&format!("a,day\n{}", "1,2024-03-01\n".repeat(20)));
    let right = table(&format!("x\n{}", "2\n".repeat(20)));
    let query = Query::of("a + x min").unwrap().on("all").unwrap();
    let answer = Engine::new().join(&*left, &*right, &query.filter("day < x").unwrap());
    crate::assert_error(answer, "compares it with");
}
