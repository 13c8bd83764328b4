//! Every way of choosing equals its definition in each of the five commands, on seeded tables with
//! ties, groups and missing values.

mod cases;
mod definition;

use std::num::NonZero;

use arrow_array::cast::AsArray;
use arrow_array::types::UInt32Type;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use skyproof_core::Pair;
use skyproof_engine::{
    Answer, Choice, CubeRecipe, Engine, IndexRecipe, Nulls, Pick, Query, Why, parse_terms,
};

use crate::table;
use definition::{Candidate, Line, Rules};

const GROUPS: [&str; 2] = ["north", "south"];

/// What a command's candidates can have.
#[derive(Clone, Copy)]
struct Shape {
    has_groups: bool,
    /// Otherwise they are distances.
    has_terms: bool,
}

const ROWS: Shape = Shape {
    has_groups: true,
    has_terms: true,
};

fn candidates(random: &mut Pcg64Mcg, count: usize, shape: Shape) -> Vec<Candidate> {
    let has_groups = shape.has_groups && random.random();
    let missing_share = [0.0, 0.1][random.random_range(0..2)];
    let least = if shape.has_terms { -3 } else { 0 };
    let most = [3, 12, 90][random.random_range(0..3)];
    let mut candidate = |_| Candidate {
        group: Some(random.random_range(0..3)).filter(|&group| has_groups && group < GROUPS.len()),
        values: [(); 3].map(|()| {
            Some(random.random_range(least..most)).filter(|_| !random.random_bool(missing_share))
        }),
    };
    (0..count).map(&mut candidate).collect()
}

/// Any mix of settings that go together.
fn rules(random: &mut Pcg64Mcg, candidates: usize, shape: Shape) -> Rules {
    let mut sometimes =
        |most: usize| Some(random.random_range(0..most)).filter(|_| random.random_bool(0.3));
    let mut choice = Choice::default();
    choice.distinct = sometimes(1).is_some();
    choice.levels = sometimes(4).and_then(|levels| NonZero::new(levels as u32 + 1));
    choice.band = sometimes(6).and_then(|band| NonZero::new(band as u32 + 1));
    choice.top = sometimes(12).and_then(|top| NonZero::new(top + 1));
    if choice.top.is_none() {
        choice.top_each = sometimes(6).and_then(|top| NonZero::new(top + 1));
    }
    let target = sometimes(2 * candidates + 1).filter(|&target| target < candidates);
    let breaks_tie = [false, sometimes(2) == Some(0), sometimes(2) == Some(0)];
    if choice.top.or(choice.top_each).is_some() {
        choice.pick = [Pick::Spread, Pick::Knee, Pick::Dominating][random.random_range(0..3)];
    }
    let counts = choice.band.is_some() || choice.pick == Pick::Dominating;
    let has_boxes = !counts && random.random_bool(0.5);
    choice.mark = !counts && choice.levels.is_none() && target.is_none() && random.random();
    let mut size = || Some(random.random_range(1..8)).filter(|&size| has_boxes && size < 6);
    Rules {
        sizes: [size(), size(), size()],
        is_max: [(); 3].map(|()| shape.has_terms && random.random()),
        breaks_tie: breaks_tie.map(|follows| follows && shape.has_terms),
        is_missing_best: random.random_bool(0.3),
        choice,
        target,
    }
}

fn tenths(value: Option<i64>) -> String {
    value.map_or(String::new(), |value| (value as f64 / 10.0).to_string())
}

fn line(id: usize, candidate: &Candidate) -> String {
    let group = candidate.group.map_or("", |group| GROUPS[group]);
    format!("{id},{group},{}\n", candidate.values.map(tenths).join(","))
}

fn csv(candidates: &[Candidate]) -> String {
    let lines = candidates.iter().enumerate().map(|(id, own)| line(id, own));
    format!("id,g,a,b,c\n{}", String::from_iter(lines))
}

fn terms(rules: &Rules, names: [&str; 3]) -> String {
    let term = |at: usize| {
        let before = if rules.breaks_tie[at] { " then" } else { "," };
        format!(
            "{before} {} {}",
            names[at],
            if rules.is_max[at] { "max" } else { "min" }
        )
    };
    String::from_iter((0..3).map(term))[1..].into()
}

fn completed(
    mut query: Query,
    rules: &Rules,
    names: [&str; 3],
    why: impl Fn(usize) -> Why,
) -> Query {
    query.choice = rules.choice.clone();
    query.choice.why = rules.target.map(why);
    query.nulls = if rules.is_missing_best {
        Nulls::Best
    } else {
        Nulls::Worst
    };
    let sizes = names
        .iter()
        .zip(rules.sizes)
        .filter(|(_, size)| size.is_some());
    let sizes = Vec::from_iter(sizes.map(|(name, size)| format!("{name}={}", tenths(size))));
    match sizes.is_empty() {
        true => query,
        false => query.epsilon(&sizes.join(", ")).unwrap(),
    }
}

fn of_rows(rules: &Rules) -> Query {
    let names = ["a", "b", "c"];
    let query = Query::of(&format!("g diff, {}", terms(rules, names))).unwrap();
    completed(query, rules, names, |row| Why::Row(row as u64))
}

fn lines(answer: &Answer, places: impl Iterator<Item = usize>) -> Vec<Line> {
    let computed = answer.computed();
    let columns = |line: usize| {
        let counts = ["level", "dominated_by", "dominates"].map(|name| {
            Some(
                computed
                    .column_by_name(name)?
                    .as_primitive::<UInt32Type>()
                    .value(line),
            )
        });
        let mark = computed
            .column_by_name("skyline")
            .map(|marks| marks.as_boolean().value(line).into());
        Vec::from_iter(counts.into_iter().chain([mark]).flatten())
    };
    places
        .enumerate()
        .map(|(line, place)| (place, columns(line)))
        .collect()
}

fn row_lines(answer: Answer) -> Vec<Line> {
    lines(&answer, answer.rows().map(|row| row as usize))
}

/// `answers` gives that of each way to ask.
fn check(cases: u64, shape: Shape, answers: impl Fn(&[Candidate], &Rules) -> Vec<Vec<Line>>) {
    for seed in 0..cases {
        let random = &mut Pcg64Mcg::seed_from_u64(seed);
        let count = random.random_range(1..50);
        let candidates = candidates(random, count, shape);
        let rules = rules(random, count, shape);
        let expected = definition::answer(&candidates, &rules);
        for answer in answers(&candidates, &rules) {
            assert_eq!(
                answer,
                expected,
                "seed {seed}: {rules:?}\n{}",
                csv(&candidates)
            );
        }
    }
}

#[test]
fn in_skyline() {
    check(1500, ROWS, |candidates, rules| {
        let engines = [Engine::new(), Engine::new().with_memory(1)];
        let answer = |engine: &Engine| engine.skyline(&*table(&csv(candidates)), &of_rows(rules));
        engines
            .iter()
            .map(|engine| row_lines(answer(engine).unwrap()))
            .collect()
    });
}

#[test]
fn in_cube_query() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.cube");
    check(300, ROWS, |candidates, rules| {
        let plain = terms(rules, ["a", "b", "c"]).replace(" then", ",");
        let recipe = CubeRecipe {
            by: vec!["g".into()],
            of: parse_terms(&plain).unwrap(),
            budget: 10.0,
        };
        let engine = Engine::new();
        engine
            .build_cube(&*table(&csv(candidates)), &recipe, &path, None)
            .unwrap();
        vec![row_lines(
            engine.query_cube(&path, &of_rows(rules)).unwrap(),
        )]
    });
}

#[test]
fn in_similar() {
    let shape = Shape {
        has_groups: false,
        has_terms: false,
    };
    check(600, shape, |candidates, rules| {
        let query = Query::to("a=0, b=0, c=0").unwrap();
        let query = completed(query, rules, ["a", "b", "c"], |row| Why::Row(row as u64));
        let answer = Engine::new().similar(&*table(&csv(candidates)), None, &query);
        vec![row_lines(answer.unwrap())]
    });
}

#[test]
fn in_aggregate() {
    let shape = Shape {
        has_groups: false,
        has_terms: true,
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.index");
    check(400, shape, |candidates, rules| {
        // A group's rows lie evenly around its candidate.
        let mut text = csv(&[]);
        for offset in [-7, 1, -1, 7] {
            for (id, candidate) in candidates.iter().enumerate() {
                let values = candidate.values.map(|value| Some(value? + offset));
                text += &line(
                    id,
                    &Candidate {
                        group: None,
                        values,
                    },
                );
            }
        }
        let engine = Engine::new();
        let recipe = IndexRecipe {
            by: vec!["id".into()],
            measures: ["a", "b", "c"].map(String::from).into(),
            condition: Default::default(),
            nulls: Nulls::Worst,
        };
        engine.build_index(&*table(&text), recipe, &path).unwrap();
        let mut answers = Vec::new();
        for names in [
            ["avg(a)", "avg(b)", "avg(c)"],
            ["avg(a)", "median(b)", "max(c) - 0.7"],
        ] {
            let query = Query::of(&terms(rules, names)).unwrap().by("id").unwrap();
            let query = completed(query, rules, names, |id| Why::Group(id.to_string()));
            answers.push(engine.aggregate(&*table(&text), &query).unwrap());
            answers.push(engine.aggregate_index(&path, &query, false).unwrap());
        }
        let group_lines = |answer: &Answer| {
            let ids = answer.computed().column(0).as_string::<i32>().iter();
            lines(answer, ids.map(|id| id.unwrap().parse().unwrap()))
        };
        answers.iter().map(group_lines).collect()
    });
}

/// The last seeds have so many pairs that the search prunes them on the way.
#[test]
fn in_join() {
    for seed in 0..640 {
        let random = &mut Pcg64Mcg::seed_from_u64(seed);
        let is_large = seed >= 600;
        let [left, right] = [(); 2].map(|()| {
            let count = if is_large {
                48
            } else {
                random.random_range(1..12)
            };
            candidates(random, count, ROWS)
        });
        let on = if is_large || random.random() {
            "all"
        } else {
            "l.g = r.g"
        };
        let mut pairs = Vec::new();
        let mut joined = Vec::new();
        for (l, r) in (0..left.len()).flat_map(|l| (0..right.len()).map(move |r| (l, r))) {
            let group = left[l].group;
            if on == "all" || group.is_some() && group == right[r].group {
                let [own, other] = [left[l].values, right[r].values];
                let sum = own[0].zip(other[0]).map(|(a, b)| a + b);
                let gap = own[2].zip(other[2]).map(|(a, b)| (a - b).abs());
                let values = [sum, other[1], gap];
                joined.push(Candidate { group, values });
                pairs.push((l as u64, r as u64));
            }
        }
        let rules = rules(random, pairs.len(), ROWS);
        let terms = terms(
            &rules,
            ["l.a + r.a as cost", "r.b", "abs(l.c - r.c) as gap"],
        );
        let query = Query::of(&format!("{terms}, l.g diff"))
            .unwrap()
            .on(on)
            .unwrap();
        let query = completed(query, &rules, ["cost", "b", "gap"], |place| {
            let (left, right) = pairs[place];
            Why::Pair(Pair { left, right })
        });
        let answer = Engine::new().join(&*table(&csv(&left)), &*table(&csv(&right)), &query);
        let answer = answer.unwrap();
        let places = answer.rows().zip(answer.right_rows());
        let places = places.map(|pair| pairs.binary_search(&pair).unwrap());
        let expected = definition::answer(&joined, &rules);
        assert_eq!(lines(&answer, places), expected, "seed {seed}: {rules:?}");
    }
}
