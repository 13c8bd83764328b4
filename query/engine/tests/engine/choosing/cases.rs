//! Single cases of choosing: units, exactness, and what is refused.

use std::num::NonZero;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use skyproof_engine::{Answer, Engine, IndexRecipe, Nulls, Pick, Query, Result};

use crate::{assert_error, rows, table, warnings};

fn in_boxes(text: &str, terms: &str, sizes: &str) -> Result<Answer> {
    Engine::new().skyline(&*table(text), &Query::of(terms)?.epsilon(sizes)?)
}

#[test]
fn a_box_starts_where_it_does_on_paper() {
    // In floats, 0.3 / 0.1 is below 3.
    assert_eq!(
        rows(in_boxes("x,y\n0.3,1\n0.29,2\n", "x min, y min", "x=0.1")),
        [0, 1]
    );
    let large = "x,y\n9007199254740995,1\n9007199254740994,2\n";
    assert_eq!(rows(in_boxes(large, "x min, y min", "x=5")), [0, 1]);
    assert_eq!(rows(in_boxes(large, "x min, y min", "x=4")), [0]);
    assert_eq!(
        rows(in_boxes("x,y\n1,4\n2,2\n4,1\n", "x min, y min", "5")),
        [1]
    );
}

#[test]
fn the_size_of_a_box_has_the_units_of_its_column() {
    let runs =
        "time,acc,day,size\n0:01:10,91.4%,2024-03-01,1.5 GB\n0:01:50,91.9%,2024-03-02,1200 MB\n";
    assert_eq!(rows(in_boxes(runs, "time min, acc max", "time=60s")), [1]);
    assert_eq!(
        rows(in_boxes(runs, "time min, acc max", "time=30s")),
        [0, 1]
    );
    assert_eq!(rows(in_boxes(runs, "time min, acc max", "acc=1%")), [0]);
    assert_eq!(rows(in_boxes(runs, "time min, size min", "size=1GB")), [0]);
    assert_eq!(rows(in_boxes(runs, "day min, acc max", "day=1000")), [1]);
    assert_eq!(rows(in_boxes(runs, "day min, acc max", "day=12h")), [0, 1]);
    for (sizes, wanted) in [
        ("time=10", "has no unit"),
        ("acc=0.5", "two readings"),
        ("acc=0", "above zero"),
        ("acc=-1%", "above zero"),
        ("acc=much", "above zero"),
        ("acc=1%, ACC=2%", "two sizes"),
        ("day=1", "`day`"),
    ] {
        assert_error(in_boxes(runs, "time min, acc max", sizes), wanted);
    }
}

#[test]
fn settings_that_clash_are_refused_with_the_reason() {
    type Change = fn(&mut Query);
    let top: Change = |query| query.choice.top = NonZero::new(2);
    let band: Change = |query| query.choice.band = NonZero::new(2);
    let mark: Change = |query| query.choice.mark = true;
    let cases: [(&[Change], &str); 6] = [
        (
            &[top, |query| query.choice.top_each = NonZero::new(1)],
            "the other each group",
        ),
        (
            &[|query| query.choice.pick = Pick::Knee],
            "needs to know how many",
        ),
        (
            &[band, |query| *query = query.clone().epsilon("1").unwrap()],
            "merges them",
        ),
        (&[band, mark], "gives every row"),
        (
            &[mark, |query| query.choice.levels = NonZero::new(1)],
            "gives every row",
        ),
        (
            &[band, |query| query.algorithm = Some("auto".into())],
            "a method of its own",
        ),
    ];
    for (changes, wanted) in cases {
        let mut query = Query::of("x min").unwrap();
        for change in changes {
            change(&mut query);
        }
        assert_error(Engine::new().skyline(&*table("x\n1\n"), &query), wanted);
    }
}

#[test]
fn a_ratio_of_sums_without_a_value_is_missing() {
    let sales = table("g,won,played\na,1,0\nb,1,4\nb,2,2\n");
    let answer = |nulls| {
        let mut query = Query::of("sum(won) / sum(played) max")?.by("g")?;
        query.nulls = nulls;
        Engine::new().aggregate(&*sales, &query)
    };
    let ratio = |nulls| {
        answer(nulls).unwrap().computed()["sum(won) / sum(played)"]
            .as_primitive::<Float64Type>()
            .value(0)
    };
    assert_eq!([ratio(Nulls::Worst), ratio(Nulls::Drop)], [0.5; 2]);
    assert!(ratio(Nulls::Best).is_nan());
    assert_error(answer(Nulls::Error), "group `a`");

    let query = Query::of("avg(won / played) max").unwrap().by("g").unwrap();
    let skipping = warnings(&Engine::new().aggregate(&*sales, &query).unwrap());
    assert!(skipping[0].contains("division by zero"), "{skipping:?}");
    let query = Query::of("sum(won) / played max").unwrap().by("g").unwrap();
    assert_error(Engine::new().aggregate(&*sales, &query), "around `played`");
    assert_error(
        query
            .filter("count(*) > 1")
            .and_then(|query| Engine::new().aggregate(&*sales, &query)),
        "`sql`",
    );
}

#[test]
fn an_index_sums_large_integers_as_the_table_does() {
    let text =
        "g,n\na,9007199254740993\na,9007199254740993\nb,18014398509481985\nc,18014398509481986\n";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.index");
    let recipe = IndexRecipe {
        by: vec!["g".into()],
        measures: vec!["n".into()],
        condition: Default::default(),
        nulls: Nulls::Worst,
    };
    Engine::new()
        .build_index(&*table(text), recipe, &path)
        .unwrap();
    let query = Query::of("sum(n) max").unwrap().by("g").unwrap();
    let answer = Engine::new().aggregate_index(&path, &query, false).unwrap();
    assert!(
        answer.computed()["g"]
            .as_string::<i32>()
            .iter()
            .eq([Some("a"), Some("c")])
    );
}

/// The tying pairs are the first two left rows with their own right rows, among 16 million pairs.
#[test]
fn a_join_adds_exactly_at_any_size_and_with_any_algorithm() {
    for [left, right, filler] in [
        ["0.1\n0.3", "0.2\n0", "0.5333333333333333"],
        [
            "1\n9007199254740994",
            "9007199254740994\n1",
            "9007199254740999",
        ],
    ] {
        let side = |tying: &str| {
            let keyed = tying
                .lines()
                .enumerate()
                .map(|(key, value)| format!("{key},{value}\n"));
            table(&format!(
                "k,x\n{}{}",
                String::from_iter(keyed),
                format!("9,{filler}\n").repeat(4000)
            ))
        };
        for (terms, algorithm) in [
            ("l.x + r.x min", None),
            ("abs(l.x + r.x) min", Some("auto")),
        ] {
            let mut query = Query::of(terms).unwrap().on("k").unwrap();
            query.algorithm = algorithm.map(String::from);
            assert_eq!(
                rows(Engine::new().join(&*side(left), &*side(right), &query)),
                [0, 1]
            );
        }
    }
    let query = Query::of("l.x + r.x min").unwrap().on("k").unwrap();
    let left = table("k,x\n0,1\n1,9007199254740994\n");
    let right = table("k,x\n0,18014398509481986\n1,9007199254740994\n");
    assert_eq!(rows(Engine::new().join(&*left, &*right, &query)), [0]);
}
