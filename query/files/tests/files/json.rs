//! JSON Lines, arrays of objects and single objects.

use super::typed::lines;
use super::*;

#[test]
fn all_shapes_give_the_same_table() {
    let first = r#"{"a": 1.50, "b": {"c": "x,\u00e9"}, "l": [1, {"k": "}"}]}"#;
    let second = r#"{"b": null, "late": true, "a": 9007199254740993}"#;
    let expected = [
        "a,b.c,l,late",
        r#"1.50,"x,é","[1, {""k"": ""}""}]","#,
        "9007199254740993,,,true",
    ];
    for text in [
        format!("{first}\n{second}\n"),
        format!("\u{feff}{first}\r\n\r\n{second}"),
        format!("```json\n// {{}}\n{first}\n# {{\n{second}\n```"),
        format!("[\n  {first},\n  {second}\n]\n"),
    ] {
        let table = table(text).unwrap();
        let numbers = [1.5.into(), Number::of_integer((1 << 53) + 1)];
        assert_eq!(numbers_in(&*table, 0).unwrap(), numbers);
        assert_eq!(lines(&*table, &[0, 1]).unwrap(), expected);
    }
    let single = table("{\n  \"loss\": 0.25,\n  \"l\": [\n    1,\n    2\n  ]\n}").unwrap();
    assert_eq!(lines(&*single, &[0]).unwrap(), ["loss,l", "0.25,\"[1,2]\""]);
}

#[test]
fn pythons_words_and_strings_are_values() {
    let text = "{\"a\": NaN, \"b\": \"1.234,5\"}\n{\"a\": -Infinity, \"b\": \"1.000\"}";
    let table = table(text).unwrap();
    let own = numbers_in(&*table, 0).unwrap();
    assert!(own[0].value.is_nan() && own[1].value == f64::NEG_INFINITY);
    assert_eq!(
        numbers_in(&*table, 1).unwrap(),
        [1234.5, 1e3].map(Number::from)
    );
}

#[test]
fn a_late_key_is_a_column_and_a_late_fault_has_its_line() {
    let rows = String::from_iter((0..20_000).map(|row| format!("{{\"a\": {row}}}\n")));
    let long = "x".repeat(200_000);
    let late = table(format!("{rows}\n{{\"a\": \"oops\", \"z\": \"{long}\"}}")).unwrap();
    assert_eq!(late.columns(), ["a", "z"]);
    assert_eq!(lines(&*late, &[19_999]).unwrap()[1], "19999,");
    assert_error(
        numbers_in(&*late, 0),
        "line 20002, column `a`: `oops` is not",
    );
    assert_error(
        table(format!("{rows}{{\"a\": 1")),
        "line 20001: the JSON is cut",
    );
    assert_error(
        table(format!("{rows}{{\"a\": tru}}")),
        "line 20001: not valid JSON",
    );
}

#[test]
fn cut_and_deep_text_is_refused_and_a_header_in_brackets_is_no_json() {
    let whole = r#"[{"a": [1, "\""], "b": {"c": null}}, {"a": 2}]"#;
    for end in 3..whole.len() {
        assert_error(table(&whole[..end]), "the JSON is cut");
    }
    assert_error(table("{\"a\":".repeat(10_000)), "200 levels");
    assert_eq!(
        table("[kg],{id}\n1,2\n").unwrap().columns(),
        ["[kg]", "{id}"]
    );
}
