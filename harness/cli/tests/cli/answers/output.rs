//! `--format`, `--output` and `--plot`, and users' text in all of them.

use std::fs::{self, File};

use serde_json::{Value, json};

use super::{HOTELS, hotels, run, words};
use crate::support::Ended;

const SKYLINE: &str = r#"skyline t.csv --of "price min, rating max""#;
const HOSTILE: &str =
    "x,\u{1b}[2Jy,<b>&\n1,5,\"</text><script>\u{1b}]0;a\u{7}\u{9b}\u{202e}\n\"\n2,4,b\n";

fn is_tame(text: &str) -> bool {
    !text.contains(['\u{1b}', '\u{7}', '\u{9b}', '\u{202e}'])
}

#[test]
fn json_has_numbers_for_what_is_compared_and_text_for_the_rest() {
    let sandbox = hotels();
    sandbox.write(
        "t.csv",
        "zip,x,y,,\n007,+1.50,,a,\"b\"\"\"\n1,inf,18446744073709551615,,\n",
    );
    let stdout = run(
        &sandbox,
        r#"skyline t.csv --of "x min, y max" --levels 1 --format json"#,
        0,
    )
    .stdout;
    let expected = json!([
        {"zip": "007", "x": 1.5, "y": null, "": "a", "_2": "b\"", "level": 1},
        {"zip": "1", "x": "inf", "y": u64::MAX, "": "", "_2": "", "level": 1},
    ]);
    assert_eq!(serde_json::from_str::<Value>(&stdout).unwrap(), expected);
    assert_eq!(
        run(
            &sandbox,
            r#"skyline t.csv --of "x min" --why 1 --format json"#,
            0
        )
        .stdout,
        "[]\n"
    );
}

#[test]
fn a_table_is_aligned_by_the_width_of_its_text() {
    let sandbox = hotels();
    sandbox.write("t.csv", "name,price,rating\n東京,5,1\n\"a\nb\",1000,20\n");
    let expected =
        "name  price  rating\n----  -----  ------\n東京      5       1\na\\nb   1000      20\n";
    assert_eq!(
        run(&sandbox, &format!("{SKYLINE} --format table"), 0).stdout,
        expected
    );
}

#[test]
fn every_command_writes_every_format_and_a_plot() {
    let sandbox = hotels();
    run(
        &sandbox,
        r#"cube build t.csv --of "price min, rating max" --out t.cube"#,
        0,
    );
    for (line, column, title) in [
        (SKYLINE, "price", "The skyline: 3 of 7 rows"),
        (
            r#"cube query t.cube --of "price min" --why 1"#,
            "row",
            "What beats row 1: 1 of 7 rows",
        ),
        (
            r#"aggregate t.csv --by city --of "sum(price) min, max(rating) max""#,
            "sum(price)",
            "3 of 3 groups",
        ),
        (
            r#"join t.csv t.csv --on city --of "l.price min, r.rating max, l.city diff""#,
            "l.price",
            "2 of 20 pairs",
        ),
        (
            "similar t.csv --to price=100,rating=5 --levels 2",
            "level",
            "The first 2 levels",
        ),
    ] {
        let csv = run(&sandbox, line, 0).stdout;
        assert_eq!(
            run(&sandbox, &format!("{line} --output a.json --plot a.svg"), 0).stdout,
            ""
        );
        let rows: Vec<Value> = serde_json::from_str(&sandbox.read("a.json")).unwrap();
        assert!(
            rows.len() + 1 == csv.lines().count() && rows[0][column].is_number(),
            "{line}"
        );
        assert!(sandbox.read("a.svg").contains(title), "{line}");
        assert_eq!(
            run(&sandbox, &format!("{line} --format table"), 0)
                .stdout
                .lines()
                .count(),
            rows.len() + 2
        );
        run(&sandbox, &format!("{line} -o a.csv"), 0);
        assert_eq!(sandbox.read("a.csv"), csv);
    }
    run(&sandbox, &format!("{SKYLINE} --plot a.PNG"), 0);
    assert!(
        fs::read(sandbox.path("a.PNG"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );
}

#[test]
fn a_plot_has_a_place_for_every_value_and_does_not_grow_with_the_rows() {
    let sandbox = hotels();
    let plot = |csv: &str, of: &str| {
        sandbox.write("t.csv", csv);
        run(
            &sandbox,
            &format!(r#"skyline t.csv --of "{of}" --levels 9 --plot p.svg -o out.csv"#),
            0,
        );
        sandbox.read("p.svg")
    };
    let svg = plot(HOTELS, "price min, room max order(S, M, L), opened max");
    assert!(
        [">none<", ">M<", ">2020<", "price (minimise)", "level 2"]
            .iter()
            .all(|text| svg.contains(text)),
        "{svg}"
    );
    for rows in [
        "",
        ",1\n",
        "1.7e308,5e-324\n-1.7e308,0\n",
        "inf,-inf\n1e-320,3\n",
        "1,1\n1.0000000000000002,1\n",
    ] {
        assert!(!plot(&format!("x,y\n{rows}"), "x min, y max").contains("NaN"));
    }
    let rows = String::from_iter((0..50_000).map(|row| format!("{row},{}\n", 50_000 - row)));
    assert!(plot(&format!("x,y\n{rows}"), "x min, y min").len() < 300_000);
}

#[test]
fn no_input_is_overwritten_and_a_failure_leaves_the_old_output() {
    let sandbox = hotels();
    std::os::unix::fs::symlink("t.csv", sandbox.path("link.svg")).unwrap();
    sandbox.write("old.csv", "old");
    for (flags, message) in [
        ("--output ./t.csv", "--output would overwrite the input"),
        ("--plot link.svg", "--plot would overwrite the input"),
        ("--stats a.svg --plot ./a.svg", "--stats writes it too"),
        ("--stats a.json --output ./a.json", "--stats writes it too"),
        ("--output none/a.csv", "--output: cannot write none/a.csv"),
        ("--output .", "it is a folder"),
        ("--plot a.jpg", "must end in .svg, .png or .pdf"),
        ("--output old.csv --nulls error", "is a missing value"),
    ] {
        run(&sandbox, &format!("{SKYLINE} {flags}"), 2).says(message);
    }
    let mut from_stdin = sandbox.command(words(r#"skyline - --of "price min" --output t.csv"#));
    Ended::of(
        from_stdin.stdin(File::open(sandbox.path("t.csv")).unwrap()),
        2,
    )
    .says("would overwrite the input");
    assert_eq!(
        [sandbox.read("t.csv"), sandbox.read("old.csv")],
        [HOTELS, "old"]
    );

    std::os::unix::fs::symlink("old.csv", sandbox.path("latest.csv")).unwrap();
    run(&sandbox, &format!("{SKYLINE} --output latest.csv"), 0);
    assert!(
        sandbox.path("latest.csv").is_symlink() && sandbox.read("old.csv").starts_with("name,")
    );
}

#[test]
fn users_text_stays_text() {
    let sandbox = hotels();
    sandbox.write("t.csv", HOSTILE);
    let command = |flags: &[&str]| {
        let mut command = sandbox.command([
            "skyline",
            "t.csv",
            "--of",
            "x min, \"\u{1b}[2Jy\" min, \"<b>&\" diff",
        ]);
        command.args(flags);
        command
    };
    assert_eq!(
        Ended::of(&mut command(&["--plot", "p.svg"]), 0).stdout,
        HOSTILE
    );
    let svg = sandbox.read("p.svg");
    assert!(
        is_tame(&svg) && svg.contains("&lt;/text&gt;&lt;script&gt;") && !svg.contains("<script"),
        "{svg}"
    );
    for format in ["json", "table"] {
        assert!(is_tame(
            &Ended::of(&mut command(&["--format", format]), 0).stdout
        ));
    }
    for flag in ["--where", "--why", "--top", "--algorithm", "--plot"] {
        assert!(
            is_tame(&Ended::of(&mut command(&[flag, "\u{1b}]0;\u{7}\u{9b}"]), 2).stderr),
            "{flag}"
        );
    }

    #[cfg(target_os = "linux")]
    {
        let shown = on_a_terminal(command(&[]));
        assert!(is_tame(&shown) && shown.contains("\\u{1b}]0;a"), "{shown}");
    }
}

/// What a new pseudo-terminal gets as the command's standard output.
#[cfg(target_os = "linux")]
fn on_a_terminal(mut command: std::process::Command) -> String {
    let [mut screen, program] = crate::terminal::open();
    Ended::of(command.stdout(program), 0);
    drop(command);
    crate::terminal::read_until(&mut screen, "2,4,b\r\n")
}

#[test]
fn a_file_that_would_not_be_what_it_seems_is_refused_or_warned_of() {
    let sandbox = hotels();
    for name in ["out.ods", "out.csv.GZ"] {
        run(
            &sandbox,
            &format!(r#"skyline t.csv --of "price min" -o {name}"#),
            2,
        )
        .says("end it in .csv or .json");
        assert!(!sandbox.path(name).exists());
    }
    sandbox.write("t.csv", "東京,Köln\n1,2\n");
    run(&sandbox, r#"skyline t.csv --of "東京 min" --plot p.png"#, 0)
        .says("lacks `京東`")
        .says(".svg");
    assert_eq!(
        run(&sandbox, r#"skyline t.csv --of "Köln min" --plot p.png"#, 0).stderr,
        ""
    );
}
