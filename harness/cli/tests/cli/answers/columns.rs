//! `--columns` and `--sort`.

use super::{hotels, run};
use crate::support::Sandbox;

const ALL: &str = r#"skyline t.csv --of "price min, room max order(S, M, L)" --levels all"#;

/// With blanks between the lines.
#[track_caller]
fn lines(sandbox: &Sandbox, line: &str) -> String {
    run(sandbox, line, 0).stdout.trim_end().replace('\n', " ")
}

#[test]
fn sorting_is_stable_and_by_value_with_missing_values_last() {
    let sandbox = hotels();
    for (keys, names) in [
        ("price", "e a c b d g f"),
        ("PRICE DESC", "d g b c a e f"),
        ("opened desc", "e b f a c g d"),
        ("room", "a d c e b g f"),
        ("city desc, rating asc", "c d a b e f g"),
        ("level desc, name desc", "f d g c a e b"),
    ] {
        let line = format!(r#"{ALL} --columns name --sort "{keys}""#);
        assert_eq!(lines(&sandbox, &line), format!("name {names}"), "{keys}");
    }
}

#[test]
fn units_sort_by_value_and_words_by_text() {
    let sandbox = hotels();
    sandbox.write(
        "t.csv",
        "x,size,took,land,n,day,day desc\n1,2 GB,1h,NO,10,01/02/2020,2\n\
         1,512 MB,90s,NA,tbd,02/01/2020,3\n1,10 GB,2m,DE,9,03/01/2020,1\n",
    );
    let skyline = r#"skyline t.csv --of "x min""#;
    for (column, sorted) in [
        ("size", "512 MB 2 GB 10 GB"),
        ("took", "90s 2m 1h"),
        ("land", "DE NA NO"),
        ("n", "9 10 tbd"),
        ("day desc", "1 2 3"),
    ] {
        let line = format!(r#"{skyline} --columns "{column}" --sort "{column}""#);
        assert_eq!(lines(&sandbox, &line), format!("{column} {sorted}"));
    }
    run(&sandbox, &format!("{skyline} --sort day"), 2).says("--dates dmy");
    let groups = r#"aggregate t.csv --by size --of "sum(x) max" --sort size --columns size"#;
    assert_eq!(lines(&sandbox, groups), "size 512 MB 2 GB 10 GB");
}

#[test]
fn every_command_takes_its_input_and_computed_columns() {
    let sandbox = hotels();
    sandbox.write("r.csv", "city,fare\nOslo,5\nLima,30\n");
    let build = r#"cube build t.csv --of "price min, rating max" --out t.cube"#;
    run(&sandbox, build, 0);
    run(&sandbox, &format!("{build} --sort name"), 2).says("--sort shapes an answer");
    run(&sandbox, &format!("{build} --columns name"), 2).says("--columns shapes an answer");
    for (line, printed) in [
        (
            r#"skyline t.csv --of "price / 10 as tens min, rating max" --columns "tens, name" --sort tens"#,
            "tens,name 6,e 8,a 12,b",
        ),
        (
            r#"aggregate t.csv --by city --of "sum(rating) max" --levels all --columns "level, city" --sort "sum( rating )""#,
            "level,city 3, 2,Lima 1,Oslo",
        ),
        (
            r#"join t.csv r.csv --on city --of "price + fare as cost min, rating max" --columns "r.city, name, cost" --sort "cost desc""#,
            "r.city,l.name,cost Oslo,b,125 Oslo,a,85",
        ),
        (
            r#"similar t.csv --to "price=130" --columns "city, name" --sort "name desc""#,
            "city,name ,g Oslo,d",
        ),
        (
            r#"cube query t.cube --of "price min, rating max" --columns "name, row, price" --sort "opened desc""#,
            "name,row,price e,5,60 b,2,120 a,1,80",
        ),
        (
            r#"cube query t.cube --of "price min, rating max" --sort city"#,
            "row,price,rating 5,60,3 1,80,6 2,120,9",
        ),
    ] {
        assert_eq!(lines(&sandbox, line), printed);
    }
}

#[test]
fn the_columns_of_a_choice_have_their_types() {
    let sandbox = hotels();
    for (choice, column, first) in [
        ("--mark", "skyline", "true"),
        ("--band 2", "dominated_by", "1"),
        ("--top 2 --pick dominating", "dominates", "4"),
    ] {
        let line = format!(
            r#"skyline t.csv --of "price min, rating max" {choice} --columns {column} --sort "{column} desc" --format jsonl"#
        );
        let printed = lines(&sandbox, &line);
        assert!(
            printed.starts_with(&format!(r#"{{"{column}": {first}}}"#)),
            "{printed}"
        );
    }
}

#[test]
fn a_wrong_name_is_told_before_the_rows_are_read() {
    let sandbox = hotels();
    sandbox.write("t.csv", "city,price\nOslo,1\nLima,cheap\n");
    for (line, message) in [
        (
            r#"skyline t.csv --of "price min" --sort "prise desc""#,
            "--sort: unknown column `prise`; the nearest is `price`",
        ),
        (
            r#"skyline t.csv --of "price min" --columns level"#,
            "--columns: unknown column `level`",
        ),
        (
            r#"aggregate t.csv --by city --of "sum(price) min" --sort avg(price)"#,
            "unknown column `avg(price)`",
        ),
        (
            r#"join t.csv t.csv --on city --of "l.price min" --columns price"#,
            "write `l.price` or `r.price`",
        ),
        (
            r#"similar t.csv --to price=1 --columns city,"#,
            "expected columns",
        ),
    ] {
        run(&sandbox, line, 2).says(message);
    }
}
