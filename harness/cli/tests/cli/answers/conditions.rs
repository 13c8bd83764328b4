//! `--where`, and ordered categories.

use super::{hotels, names, run};
use crate::support::{Ended, Sandbox};

/// Every row that passes wins in a group of its own.
fn filtered(sandbox: &Sandbox, condition: &str, status: i32) -> Ended {
    Ended::of(
        &mut sandbox.command([
            "skyline",
            "t.csv",
            "--of",
            "rating max, name diff",
            "--where",
            condition,
        ]),
        status,
    )
}

#[track_caller]
fn assert_passes(sandbox: &Sandbox, condition: &str, expected: &str) {
    let stdout = filtered(sandbox, condition, 0).stdout;
    assert_eq!(
        String::from_iter(stdout.lines().skip(1).map(|line| &line[..1])),
        expected,
        "{condition}"
    );
}

#[test]
fn conditions_compare_numbers_text_and_dates_and_missing_is_unknown() {
    let sandbox = hotels();
    for (condition, expected) in [
        ("price <= 100", "ace"),
        ("100 > price", "ae"),
        ("price < '100'", "ae"),
        ("not price <= 100", "bdg"),
        ("price / rating < 4 * 5", "ab"),
        ("price > 125 or rating = 4", "dfg"),
        ("not (price > 125 and rating = 5)", "abcef"),
        ("not (price > 125 or rating = 5)", "abe"),
        ("city = 'Lima' OR \"ROOM\" = 'L'", "befg"),
        ("city <> 'Oslo'", "ef"),
        ("city < 'M'", "ef"),
        ("city = '' or price = ''", "fg"),
        ("opened != '' and room != ''", "abceg"),
        ("city > room", "bc"),
        ("opened >= '2021-06-01'", "bef"),
        ("opened = 2021-06-01", "bf"),
        ("opened - '2020-01-01' = 30", "a"),
        ("opened < '2019-12-24 12:00' and price > rating", "cg"),
    ] {
        assert_passes(&sandbox, condition, expected);
    }
    filtered(&sandbox, "city = 'oslo'", 0).says("nothing passes --where");
}

#[test]
fn long_integers_are_exact_and_quoted_digits_are_text() {
    let sandbox = hotels();
    let rows = "a,1,9007199254740993,01234\nb,1,9007199254740992,1234\nc,1,-9007199254740993,NA\nd,bad,0,x";
    sandbox.write("t.csv", format!("name,rating,id,zip\n{rows}\n"));
    assert_passes(&sandbox, "id = 9007199254740993", "a");
    assert_passes(
        &sandbox,
        "id < -9007199254740992 or id = 9007199254740992",
        "bc",
    );
    assert_passes(&sandbox, "id = -9007199254740993", "c");
    assert_passes(&sandbox, "zip = '01234' or zip = 'NA'", "ac");
    assert_passes(&sandbox, "name != 'd' and zip = 1234", "ab");
}

#[test]
fn a_value_with_a_unit_counts_what_it_meets_in_arithmetic() {
    let sandbox = hotels();
    let rows = [
        "name,rating,start,end,wait,run,sales",
        "a,1,2024-01-01,2024-01-02 12:00,500 ms,1500 ms,$1.2M",
        "b,2,2024-01-01,2024-01-02 12:01,900 ms,1200 ms,$950k",
        "c,1,2024-01-01,2024-01-01 01:30,100 ms,200 ms,$3B",
    ];
    sandbox.write("t.csv", rows.join("\n"));
    for (condition, expected) in [
        ("end - start > '36h'", "b"),
        ("'1h30m' = abs(start - end)", "c"),
        ("end >= start + '1.5 days'", "ab"),
        ("end < '2024-01-01' + 2 * '1h'", "c"),
        ("(end - start) / '1h' = 36", "a"),
        ("(end - start) / rating > 'PT20H'", "a"),
        ("wait + run > '2s'", "b"),
        ("sales > '$1M' and sales / 2 < '$1bn'", "a"),
    ] {
        assert_passes(&sandbox, condition, expected);
    }
    for condition in [
        "rating + 1 > '36h'",
        "end - start > '2 kg'",
        "wait * 2 > '1s'",
    ] {
        filtered(&sandbox, condition, 2);
    }
}

#[test]
fn a_doubtful_condition_is_refused() {
    let sandbox = hotels();
    for (condition, message) in [
        ("city = Oslo", "Text goes in single quotes"),
        ("city is null", "`x = ''` finds missing values"),
        ("city > 3", "line 2, column `city`: `Oslo` is not a number"),
        (
            "opened > 2020",
            "is a date, but --where compares it with a number",
        ),
        ("opened > 'March'", "write a date as '2024-03-01'"),
        (
            "price > '2020-01-01'",
            "is a number, but --where compares it with a date",
        ),
        ("1 < price < 90", "comparisons do not chain"),
        ("'city' = 'Oslo'", "uses no column"),
        ("", "expected a name"),
    ] {
        assert_eq!(filtered(&sandbox, condition, 2).says(message).stdout, "");
    }
}

#[test]
fn stored_tables_are_filtered_by_what_they_hold() {
    let sandbox = hotels();
    run(
        &sandbox,
        r#"index t.csv --by city --measures price,opened --where "name != 'a'" --out t.index"#,
        0,
    );
    let line = r#"aggregate t.index --of "min(price) min" --where"#;
    assert_eq!(
        run(&sandbox, &format!(r#"{line} "opened < 2021-01-01""#), 0).stdout,
        "city,min(price)\nOslo,100\n"
    );
    run(&sandbox, &format!("{line} rating>1"), 2).says("an index holds only city, price, opened");
    run(
        &sandbox,
        r#"cube build t.csv --of "price min" --out t.cube"#,
        0,
    );
    let line = r#"cube query t.cube --of "price min" --where rating=5 --where "room != 'M'""#;
    assert_eq!(run(&sandbox, line, 0).stdout, "row,price\n4,130\n7,130\n");
}

#[test]
fn categories_compare_in_their_order_in_every_command() {
    let sandbox = hotels();
    let of = r#"--of "price min, room max order(S, 'M', L)""#;
    assert_eq!(names(&sandbox, &format!("skyline t.csv {of}")), "b e");
    assert_eq!(
        names(
            &sandbox,
            &format!(r#"skyline t.csv {of} --where "room < 'L'" --levels all"#)
        ),
        "a2 c2 d3 e1"
    );
    run(
        &sandbox,
        r#"cube build t.csv --of "price min" --out t.cube"#,
        0,
    );
    assert_eq!(
        run(&sandbox, &format!("cube query t.cube {of}"), 0).stdout,
        "row,price,room\n2,120,L\n5,60,M\n"
    );
    let line = r#"aggregate t.csv --by city --of "max(room) min order(S, M, L), min(opened) max""#;
    assert_eq!(
        run(&sandbox, line, 0).stdout,
        "city,max(room),min(opened)\nLima,M,2021-06-01\n"
    );
    sandbox.write("r.csv", "city,fee\nLima,1\nOslo,2\n");
    let stdout = run(
        &sandbox,
        r#"join t.csv r.csv --on city --of "room as size max order(S, M, L)""#,
        0,
    )
    .stdout;
    assert!(
        stdout.ends_with("size\nb,120,9,Oslo,L,2021-06-01,Oslo,2,L\n"),
        "{stdout}"
    );

    run(&sandbox, r#"skyline t.csv --of "room max order(S, M)""#, 2)
        .says("line 3, column `room`: `L` is not in order(S, M)");
    run(
        &sandbox,
        r#"skyline t.csv --of "room max order(S, M), room min order(M, S)""#,
        2,
    )
    .says("two different orders");
    run(&sandbox, &format!("cube build t.csv {of} --out u.cube"), 2)
        .says("give its order to `skyproof cube query`");
    run(
        &sandbox,
        "index t.csv --by city --measures price --out t.index",
        0,
    );
    run(
        &sandbox,
        r#"aggregate t.index --of "max(price) max order(60, 80)""#,
        2,
    )
    .says("`order` needs the table");
}

#[test]
fn a_quoted_value_is_read_as_its_column_is() {
    let sandbox = hotels();
    let rows = "a;1;1.200,5;20.0%;$20.00;03/04/2024;1.10\nb;1;900,5;5%;$5.00;13/04/2024;1.1";
    sandbox.write(
        "t.csv",
        format!("name;rating;p;share;fee;day;version\n{rows}\n"),
    );
    for (condition, expected) in [
        ("p > '1.000'", "a"),
        ("share != '20%'", "b"),
        ("fee != '$20'", "b"),
        ("fee = '20'", "a"),
        ("fee = '€20'", ""),
        ("day != '3/4/2024'", "b"),
        ("day > 3/4/2024", "b"),
        ("day = 2024-4-3", "a"),
        ("version = '1.1'", "b"),
        ("name != '3/4/2024' and name != '1,000'", "ab"),
    ] {
        assert_passes(&sandbox, condition, expected);
    }
    filtered(&sandbox, "p * 2 > '1.000'", 2).says("`1.000` has two readings; write 1 or 1000");
    assert_eq!(names(&sandbox, "similar t.csv --to p=1.200"), "a");
    run(&sandbox, "similar t.csv --to rating=1.125", 2).says("write 1.1250 or 1125");
    run(&sandbox, r#"cube build t.csv --of "p min" --out t.cube"#, 0);
    run(
        &sandbox,
        r#"cube query t.cube --of "p min" --where "p > '1.000'""#,
        2,
    )
    .says("two readings");
    run(
        &sandbox,
        r#"cube query t.cube --of "p min" --where "day != '3/4/2024'""#,
        2,
    )
    .says("two readings");

    run(
        &sandbox,
        "index t.csv --by version,day --measures p --out t.index",
        0,
    );
    let line = r#"aggregate t.index --of "min(p) min" --where"#;
    run(&sandbox, &format!("{line} day>2024-01-01"), 2).says("give --where to `skyproof index`");
    sandbox.write("t.csv", "size;day\n1.200;2024-01-01\n");
    run(
        &sandbox,
        "index t.csv --by size --measures day --decimal comma --out t.index",
        0,
    );
    let line = r#"aggregate t.index --of "min(day) min" --where"#;
    run(&sandbox, &format!("{line} size>1000"), 2).says("give --where to `skyproof index`");
    run(&sandbox, &format!("{line} day>=2024"), 2)
        .says("is a date, but --where compares it with a number");
}

#[test]
fn terms_take_dates_in_every_command() {
    let sandbox = hotels();
    sandbox.write("r.csv", "city\nOslo\n");
    run(
        &sandbox,
        r#"cube build t.csv --of "price min" --out t.cube"#,
        0,
    );
    run(
        &sandbox,
        "index t.csv --by name --measures opened --out t.index",
        0,
    );
    for date in ["2020-02-01", "'2020-02-01'", "2020/2/1"] {
        let gap = format!("abs(opened - {date})");
        assert_eq!(
            names(&sandbox, &format!(r#"skyline t.csv --of "{gap} min""#)),
            "a"
        );
        let cube = run(
            &sandbox,
            &format!(r#"cube query t.cube --of "{gap} min""#),
            0,
        );
        assert_eq!(cube.stdout, format!("row,{gap}\n1,1\n"));
        for (command, of) in [
            ("join t.csv r.csv --on city", gap.clone()),
            ("aggregate t.csv --by name", format!("min({gap})")),
            ("aggregate t.index", format!("min({gap})")),
        ] {
            let stdout = run(&sandbox, &format!(r#"{command} --of "{of} as gap min""#), 0).stdout;
            assert!(
                stdout.contains("gap\na,") && stdout.ends_with(",1\n"),
                "{command}: {stdout}"
            );
        }
    }
    let line = r#"aggregate t.csv --by name --of "min(abs(opened - 2020-02-01)) as gap min" --utc-offset +12"#;
    assert_eq!(run(&sandbox, line, 0).stdout, "name,gap\na,1\n");
    run(
        &sandbox,
        r#"skyline t.csv --of "abs(opened - 1/2/2020) min""#,
        2,
    )
    .says("two readings");
}
