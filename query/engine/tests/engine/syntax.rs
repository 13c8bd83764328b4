//! The syntax of queries.

use proptest::prelude::*;
use proptest::sample::select;
use skyproof_core::Aggregation::{Avg, Count, Min as Least};
use skyproof_core::Direction::{Max, Min};
use skyproof_core::expr::Expr;
use skyproof_engine::Function::Running;
use skyproof_engine::Goal::{Best, Diff};
use skyproof_engine::{Engine, Query, parse_columns, parse_terms};

use crate::{assert_error, config, is_message, strung, table};

const QUERY_PIECES: &str = "x y \"x\" \" ' 'a' _ _ _ , ( ( ) ) + - * / ^ = < >= != 1 .5 1e 1e999 min max diff as sum count abs \
                            least order then median and or not in is null between l. é \\ '2024-03-05'";

#[test]
fn terms_have_a_name_an_expression_and_a_goal() {
    let text = r#" price MIN,"a, ""b""" diff, min min, l.x+r.y as "all in" min, avg (a - b) AS margin max,
        count( * ) max, min(maximum) max "#;
    let expected = [
        ("price", None, "price", Best(Min)),
        (r#"a, "b""#, None, r#""a, ""b""""#, Diff),
        ("min", None, "min", Best(Min)),
        ("all in", None, "l.x + r.y", Best(Min)),
        ("margin", Some(Avg), "a - b", Best(Max)),
        ("count( * )", Some(Count), "1", Best(Max)),
        ("min(maximum)", Some(Least), "maximum", Best(Max)),
    ];
    let terms = parse_terms(text).unwrap();
    assert_eq!(terms.len(), expected.len());
    for (term, (name, aggregation, expr, goal)) in terms.into_iter().zip(expected) {
        assert_eq!(term.name, name);
        let call = term.call();
        assert_eq!(call.map(|call| call.function), aggregation.map(Running));
        let argument = call.map_or(&term.expr, |call| &call.argument);
        assert_eq!(*argument, Expr::parse(expr).unwrap());
        assert_eq!(term.goal, goal);
    }
    assert_eq!(
        parse_columns(r#"year , "2B",größe"#).unwrap(),
        ["year", "2B", "größe"]
    );
}

#[test]
fn mistakes_are_named() {
    let table = table("a,b\n1,2\n");
    let answer = |text| Engine::new().skyline(&*table, &Query::of(text)?);
    for (text, wanted) in [
        (" ", "expected a column"),
        ("a min,", "after the comma"),
        ("a, b max", "expected `min`, `max` or `diff` after `a`"),
        ("a mxa, b min", "the nearest is `max`"),
        ("unit price min", "double quotes"),
        ("2B max", "double quotes"),
        ("a min b max", "expected a comma at `b max`"),
        ("sum(a max", "expected `)` at `max`"),
        ("sum(*) max", "expected a name"),
        ("a min then", "a term after `then`"),
        ("a min then b diff", "between terms with `min` or `max`"),
        ("sum(max(a)) min", "`sql`"),
        ("sum(a) min having count(*) > 1", "`sql`"),
        ("a as 1.5 min", "expected a name"),
        ("a order(S, M) max", "as in `size max order(S, M, L)`"),
        ("a max order S", "expected `(`"),
        ("a max order(S, M", "expected `,` or `)` after `M`"),
        ("a max order(S, 'M)", "expected a closing '"),
        ("a max order(S,, M)", "needs a value"),
        ("a max order(S, 'S')", "has `S` twice"),
        ("a diff order(S)", "for a column with `min` or `max`"),
        ("a + b max order(S)", "for a column with `min` or `max`"),
    ] {
        assert_error(answer(text), wanted);
    }
    assert_error(parse_columns("\"unit\" price"), "double quotes");
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn any_text_gives_terms_or_a_message(text in r#"(a|é|1| |,|\(|\)|\*|"|\.|-| as | min| diff| order\(|'|sum|count){0,10}"#) {
        match parse_terms(&text) {
            Ok(terms) => prop_assert!((1..=text.split(',').count()).contains(&terms.len())),
            Err(error) => prop_assert!(!error.to_string().is_empty()),
        }
    }

    #[test]
    fn any_query_is_understood_or_refused(text in strung(QUERY_PIECES, 12), goal in select(&["", " min"][..])) {
        let table = table("x,y\n1,a\n,b\n");
        let engine = Engine::new();
        let of = Query::of(&(text.clone() + goal));
        let on_x = || Query::of("x min").unwrap();
        let answers = [
            of.clone().and_then(|query| engine.skyline(&*table, &query)),
            of.clone().and_then(|query| engine.aggregate(&*table, &query.by("y")?)),
            of.and_then(|query| engine.join(&*table, &*table, &query.on("y")?)),
            on_x().filter(&text).and_then(|query| engine.skyline(&*table, &query)),
            on_x().by(&text).and_then(|query| engine.aggregate(&*table, &query)),
            on_x().on(&text).and_then(|query| engine.join(&*table, &*table, &query)),
            Query::to(&text).and_then(|query| engine.similar(&*table, None, &query)),
        ];
        prop_assert!(answers.iter().all(is_message));
    }
}

#[test]
fn long_and_deep_queries_are_refused_at_once() {
    for (open, close) in [
        ("(", ")"),
        ("-", ""),
        ("abs(", ")"),
        ("x+", ""),
        ("x^", ""),
        ("not ", ""),
        ("x = 1 and ", ""),
    ] {
        let text = format!("{}x{}", open.repeat(100_000), close.repeat(100_000));
        assert_error(parse_terms(&format!("{text} min")), "500 levels deep");
        assert!(
            Query::default().on(&text).is_err() && Query::default().filter(&text).is_err(),
            "{open}"
        );
    }
}
