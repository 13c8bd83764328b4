//! Every way of saving a table gives the clean file's answer, in every command.

mod cases;
mod forms;
mod workbook;

use std::fs::File;

use crate::skyproof;
use crate::support::{Ended, Sandbox};
use forms::{Form, Rows, forms};

/// Each of price, share and day decides some row, and would order them otherwise as text.
const HOTELS: &str = "id|city|price|share|day
a|Zürich|1234.5|0.125|2024-03-05
b|Zürich|980|0.125|2024-03-05
c|Zürich|1200|0.5|2024-02-11
d|Zürich|12000.75|0.075|2024-12-01
e|Zürich|985.25|0.1|2024-01-13
f|Saint-Rémy, Œ|-5.5|0.02|2023-11-02
g|Saint-Rémy, Œ|2500|0.3|2023-02-11
h|Saint-Rémy, Œ|2500.5|0.3|2023-02-10
i|Oslo|3000|0.25|2024-04-03
j|Oslo|3100|0.2|2024-03-04";

const CARRIERS: &str =
    "carrier|city|price\np|Zürich|1000.5\nq|Zürich|20\nr|Saint-Rémy, Œ|1.25\ns|Oslo|7";

const DISTANCES: &str =
    "attribute|from|to|distance\n{city}|Zürich|Oslo|1000.5\n{city}|Zürich|Saint-Rémy, Œ|20";

fn rows(table: &str) -> Rows {
    table
        .lines()
        .map(|line| line.split('|').map(String::from).collect())
        .collect()
}

/// The cells of an output, which must be valid CSV with commas.
fn cells(csv: &str) -> Rows {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(csv.as_bytes());
    reader
        .records()
        .map(|record| {
            record
                .unwrap()
                .iter()
                .map(|cell| cell.trim().into())
                .collect()
        })
        .collect()
}

/// Runs `line`, whose words have `|` between them, and keeps the output's rows in the given
/// columns.
#[track_caller]
fn answer(
    sandbox: &Sandbox,
    form: &Form,
    line: &str,
    width: usize,
    columns: &[usize],
) -> Vec<String> {
    let line = form.name_columns(line);
    let mut command = sandbox.command(line.split('|'));
    if !line.starts_with("cube|query") && !line.contains("aggregate|t.index") {
        command.args(form.flags.split_whitespace());
    }
    if form.is_piped {
        let file = if line.contains("add") { "more" } else { "t" };
        command = sandbox.command(
            line.split('|')
                .map(|word| if word == file { "-" } else { word }),
        );
        command.stdin(File::open(sandbox.path(file)).unwrap());
    }
    let rows = cells(&Ended::of(&mut command, 0).stdout);
    assert!(
        rows.iter().all(|row| row.len() == width),
        "{}: {line}: {rows:?}",
        form.name
    );
    rows.iter()
        .skip(1)
        .map(|row| Vec::from_iter(columns.iter().map(|&at| &*row[at])).join(" "))
        .collect()
}

fn for_each_form(check: impl Fn(&Sandbox, &Form)) {
    for form in forms() {
        let sandbox = skyproof();
        let hotels = rows(HOTELS);
        let city = if form.flags.contains("--no-header") {
            "2"
        } else {
            "city"
        };
        sandbox.write("t", form.save(&hotels));
        sandbox.write("first", form.save(&hotels[..6]));
        sandbox.write("more", form.save(&[&hotels[..1], &hotels[5..]].concat()));
        sandbox.write("carriers", form.save(&rows(CARRIERS)));
        sandbox.write(
            "distances",
            form.save(&rows(&DISTANCES.replace("{city}", city))),
        );
        println!("{}", form.name);
        check(&sandbox, &form);
    }
}

const BEST: &str = "{price} min, {share} max, {day} max, {city} diff";

#[test]
fn skyline_reads_every_form() {
    for_each_form(|sandbox, form| {
        let expected = [
            "b Zürich",
            "c Zürich",
            "d Zürich",
            "f Saint-Rémy, Œ",
            "g Saint-Rémy, Œ",
            "i Oslo",
        ];
        for flag in ["--threads=2", "--memory=1MB"] {
            assert_eq!(
                answer(
                    sandbox,
                    form,
                    &format!("skyline|t|--of|{BEST}|{flag}"),
                    5,
                    &[0, 1]
                ),
                expected
            );
        }
    });
}

#[test]
fn aggregate_and_index_read_every_form() {
    for_each_form(|sandbox, form| {
        let of = "sum({price}) min, max({share}) max, min({day}) max";
        let expected = [
            "Zürich 16400.5 0.5 2024-01-13",
            "Saint-Rémy, Œ 4995 0.3 2023-02-10",
            "Oslo 6100 0.25 2024-03-04",
        ];
        assert_eq!(
            answer(
                sandbox,
                form,
                &format!("aggregate|t|--by|{{city}}|--of|{of}"),
                4,
                &[0, 1, 2, 3]
            ),
            expected
        );
        answer(
            sandbox,
            form,
            "index|t|--by|{city}|--measures|{price}, {share}, {day}|--out|t.index",
            0,
            &[],
        );
        assert_eq!(
            answer(
                sandbox,
                form,
                &format!("aggregate|t.index|--of|{of}"),
                4,
                &[0, 1, 2, 3]
            ),
            expected
        );
    });
}

#[test]
fn join_reads_every_form() {
    for_each_form(|sandbox, form| {
        let (left, right) = match form.flags.contains("--no-header") {
            true => ("\"l.3\" + \"r.3\"", "\"l.5\""),
            false => ("l.price + r.price", "l.day"),
        };
        let line =
            format!("join|t|carriers|--on|{{city}}|--of|{left} as cost min, {right} as last max");
        let expected = [
            "b q 1000 2024-03-05",
            "d q 12020.75 2024-12-01",
            "f r -4.25 2023-11-02",
            "i s 3007 2024-04-03",
        ];
        assert_eq!(answer(sandbox, form, &line, 10, &[0, 5, 8, 9]), expected);
    });
}

#[test]
fn similar_reads_every_form() {
    for_each_form(|sandbox, form| {
        let line =
            "similar|t|--to|{city}=Zürich, {price}=2600, {day}=2024-03-04|--distances|distances";
        assert_eq!(
            answer(sandbox, form, line, 5, &[0]),
            ["a", "g", "h", "i", "j"]
        );
    });
}

#[test]
fn cubes_read_every_form() {
    for_each_form(|sandbox, form| {
        answer(
            sandbox,
            form,
            "cube|build|first|--by|{city}|--of|{price} min, {share} max, {day} max|--out|c",
            0,
            &[],
        );
        answer(sandbox, form, "cube|add|c|more", 0, &[]);
        // The row `e` is there twice, as the fifth and the sixth.
        assert_eq!(
            answer(sandbox, form, &format!("cube|query|c|--of|{BEST}"), 5, &[0]),
            ["2", "3", "4", "7", "8", "10"]
        );
        // These are answered from the stored text.
        assert_eq!(
            answer(
                sandbox,
                form,
                "cube|query|c|--of|{day} min|--distinct",
                2,
                &[0]
            ),
            ["9"]
        );
        let line = "cube|query|c|--of|abs({price} - 1199) min, {city} diff";
        assert_eq!(
            answer(sandbox, form, line, 3, &[0, 1]),
            ["3 1", "7 1204.5", "10 1801"]
        );
    });
}

#[test]
fn the_output_has_commas_and_utf_8_and_the_cells_as_typed() {
    let sandbox = skyproof();
    sandbox.write(
        "t",
        b"Preise\r\n\r\nOrt;Preis;\r\nK\xf6ln;1.234,50 \x80;\r\n\"a;b\";1.234,5 \x80;\r\nBonn;2.000 \x80;\r\n",
    );
    let command = || sandbox.command(["skyline", "t", "--of", "preis min"]);
    Ended::of(&mut command(), 2)
        .says("line 4: the text is not UTF-8")
        .says("--encoding");
    let ended = Ended::of(command().arg("--encoding=windows-1252"), 0);
    assert_eq!(
        ended.stdout,
        "Ort,Preis\nKöln,\"1.234,50 €\"\na;b,\"1.234,5 €\"\n"
    );
    ended.says("line 3: taken for the header");
}

#[test]
fn every_command_names_the_flag_that_settles_a_doubt() {
    let sandbox = skyproof();
    sandbox.write("k", "g\na\n");
    for (cells, flag, settled) in [
        (["\"1,234\"", "5"], "--decimal", "--decimal=comma"),
        (["03/04/2020", "04/03/2020"], "--dates", "--dates=mdy"),
        (["$4", "€5"], "--mixed-units", "--mixed-units"),
        (
            ["2020-01-01 10:00", "2020-01-01T09:30Z"],
            "--utc-offset",
            "--utc-offset=+01:00",
        ),
        (["1", "#LOST"], "--missing", "--missing=#LOST"),
    ] {
        sandbox.write("t", format!("g,x\na,{}\na,{}\n", cells[0], cells[1]));
        let to = if cells[0].contains("2020") {
            "x=2019-01-01"
        } else {
            "x=0"
        };
        for line in [
            "skyline|t|--of|x min",
            "aggregate|t|--by|g|--of|min(x) min",
            "index|t|--by|g|--measures|x|--out|i",
            "join|t|k|--on|g|--of|x min",
            &format!("similar|t|--to|{to}"),
            "cube|build|t|--of|x min|--out|c",
            "cube|add|c|t|--again",
        ] {
            Ended::of(&mut sandbox.command(line.split('|')), 2)
                .says("column `x`")
                .says(flag);
            Ended::of(sandbox.command(line.split('|')).arg(settled), 0);
        }
        let first = Ended::of(
            &mut sandbox.command(["skyline", "t", "--of", "x min", settled]),
            0,
        )
        .stdout;
        assert_eq!(first, format!("g,x\na,{}\n", cells[0]));
    }
}

#[test]
fn a_flag_can_be_for_one_of_two_files() {
    let sandbox = skyproof();
    sandbox.write(
        "book",
        workbook::workbook(&[("Hotels", &rows(HOTELS)), ("Carriers", &rows(CARRIERS))]),
    );
    sandbox.write("bare", "Oslo;1,500\nOslo;2\n");
    let join = |line: &str, status| Ended::of(&mut sandbox.command(line.split('|')), status);
    let ended = join(
        "join|book|book|--sheet|1:1|--sheet|2:carriers|--on|city|--of|l.price + r.price min",
        0,
    );
    assert!(ended.stdout.ends_with(",-4.25\n"), "{}", ended.stdout);
    let line = "join|book|bare|--sheet=1:Hotels|--no-header=2|--separator=2:;|--decimal=2:comma|--on|city = \"1\"|--of|price + \"2\" min";
    assert!(join(line, 0).stdout.ends_with(",3001.5\n"));
    join("join|book|bare|--no-header=3|--on|city|--of|price min", 2).says("from 1 to 2");
    join("skyline|book|--sheet|Carrier|--of|price min", 2)
        .says("unknown sheet `Carrier`; the nearest is `Carriers`");
    join("skyline|book|--sheet|2|--of|carrier min", 2)
        .says("line 3, column `carrier`: `p` is not a number");
    join("skyline|book|--decimal|coma|--of|price min", 2)
        .says("--decimal: unknown choice `coma`; the nearest is `comma`");
}

#[test]
fn text_in_a_sheet_does_not_change_what_its_numbers_mean() {
    let sandbox = skyproof();
    sandbox.write(
        "book",
        workbook::workbook(&[("Data", &rows("id|x\na|1,5\nb|1.234\nc|2"))]),
    );
    let run = |flags: &[&str], status| {
        Ended::of(
            sandbox
                .command(["skyline", "book", "--of", "x min"])
                .args(flags),
            status,
        )
    };
    run(&[], 2).says(
        "`1,5` is not a number with a decimal point, which follows from the sheet's own numbers",
    );
    assert_eq!(run(&["--decimal=comma"], 0).stdout, "id,x\nb,\"1,234\"\n");
}

#[test]
fn a_cube_takes_files_of_different_forms_but_not_of_different_units() {
    let sandbox = skyproof();
    sandbox.write("us", "id,price,other\na,\"$1,200\",\"1,5\"\nb,$999.5,2.5\n");
    sandbox.write("de", "PRICE;ID;other\n$1.100;c;1\n$1,5;d;1\n");
    sandbox.write("eu", "id,price,other\ne,€7,1\n");
    let run = |line: &str, status| Ended::of(&mut sandbox.command(line.split('|')), status);
    run("cube|build|us|--of|price min|--out|c", 0);
    run("cube|add|c|de", 0);
    run("cube|add|c|eu", 2)
        .says("it holds amounts in €, but in c amounts in $; give --mixed-units");
    assert_eq!(
        run("cube|query|c|--of|price max", 0).stdout,
        "row,price\n1,\"$1,200\"\n"
    );
    assert!(
        run("cube|query|c|--of|abs(price - 1101) as gap min", 0)
            .stdout
            .ends_with("\n3,1\n")
    );
    run("cube|query|c|--of|other min", 2).says("`2.5` had no clear reading in its file");
}

#[test]
fn the_extremes_of_large_integers_are_exact_in_groups_of_many_rows() {
    let sandbox = skyproof();
    let rows = "a,18446744073709551613 b,18446744073709551614 a,18446744073709551615 b,5 c,-9007199254740993 c,";
    sandbox.write(
        "t",
        format!("g,x\n{}\nd,-9007199254740992\n", rows.replace(' ', "\n")),
    );
    sandbox.run("index t --by g --measures x --out i", 0);
    for file in ["t", "i"] {
        let best = |of| {
            Ended::of(
                &mut sandbox.command(["aggregate", file, "--by", "g", "--of", of]),
                0,
            )
            .stdout
        };
        assert_eq!(best("max(x) max"), "g,max(x)\na,18446744073709551615\n");
        assert_eq!(best("min(x) max"), "g,min(x)\na,18446744073709551613\n");
        assert_eq!(best("max(x) min"), "g,max(x)\nc,-9007199254740993\n");
    }
}

#[test]
fn numbered_columns_need_no_quotes_on_their_own() {
    let sandbox = skyproof();
    sandbox.write("t", "a,1,2024-01-02\nb,2,2024-01-01\nb,3,2024-01-01\n");
    let run = |line: &str| Ended::of(sandbox.command(line.split('|')).arg("--no-header"), 0).stdout;
    assert_eq!(
        run("skyline|t|--of|2 max, 1 diff"),
        "1,2,3\na,1,2024-01-02\nb,3,2024-01-01\n"
    );
    let groups = run("aggregate|t|--by|1|--of|sum(2) max, count(*) max, min(3) min");
    assert_eq!(groups, "1,sum(2),count(*),min(3)\nb,5,2,2024-01-01\n");
    assert!(run("join|t|t|--on|1, 3 = 3|--of|l.2 + r.2 max").ends_with(",6\n"));
    assert_eq!(run("similar|t|--to|2=0"), "1,2,3\na,1,2024-01-02\n");
    run("index|t|--by|1|--measures|2, 3|--out|i");
    run("cube|build|t|--by|1|--of|2 min|--out|c");
}

#[test]
fn a_merged_number_is_not_added_up() {
    let sandbox = skyproof();
    let table = rows("g|fee|n\na|10|1\na||2\nb|15|1");
    sandbox.write(
        "book",
        workbook::with_merged(&[("Data", &table)], &["C3:C4"]),
    );
    let run = |of, status| {
        let line = ["aggregate", "book", "--by", "g", "--of", of];
        Ended::of(&mut sandbox.command(line), status)
    };
    for of in ["sum(fee) max", "avg(n + fee * 2) max", "count(fee) max"] {
        run(of, 2).says("line 3, column `fee`: `10` is merged over 2 rows");
    }
    assert!(run("max(fee) max", 0).stdout.ends_with("\nb,15\n"));
    assert!(run("sum(fee * n) max", 0).stdout.ends_with("\na,30\n"));
    let index = sandbox.run("index book --by g --measures fee --out t.index", 2);
    index.says("is merged");
}

#[test]
fn a_sheet_is_not_misread_in_silence() {
    let sandbox = skyproof();
    let table = rows("g|x|p|q\na|1.5|1.500 €|1.500\n|2|900 €|900\nb|3|1 €|1");
    sandbox.write(
        "book",
        workbook::with_merged(&[("Data", &table)], &["B3:B4"]),
    );
    let run = |of, status| {
        Ended::of(
            &mut sandbox.command(["skyline", "book", "--of", of]),
            status,
        )
    };
    let merged = run("x min, g diff", 0);
    assert_eq!(merged.stdout, "g,x,p,q\na,1.5,1.500 €,1.500\nb,3,1 €,1\n");
    run("p min", 2).says("two readings");
    run("q min", 2).says("two readings");
}

#[test]
fn a_cube_refuses_across_files_what_one_file_may_not_mix() {
    let sandbox = skyproof();
    for (first, more, flag) in [
        ("5\n$7", "€3", "--mixed-units"),
        ("$7", "5\n€3", "--mixed-units"),
        ("2024-01-01 10:00", "2024-01-01T09:00Z", "--utc-offset=UTC"),
        ("10:00+01:00", "09:00", "--utc-offset=UTC"),
    ] {
        sandbox.write("first", format!("x\n{first}\n"));
        sandbox.write("more", format!("x\n{more}\n"));
        Ended::of(
            &mut sandbox.command(["cube", "build", "first", "--of", "x min", "--out", "c"]),
            0,
        );
        sandbox
            .run("cube add c more", 2)
            .says(flag.trim_end_matches("=UTC"));
        sandbox.run(&format!("cube add c more {flag}"), 0);
    }
}

#[test]
fn text_can_be_counted() {
    let sandbox = skyproof();
    sandbox.write("t", "g,name\na,x\na,\na,NULL\nb,y\nb,NA\n");
    let run = |of, status| {
        Ended::of(
            &mut sandbox.command(["aggregate", "t", "--by", "g", "--of", of]),
            status,
        )
    };
    assert_eq!(
        run("count(name) as n max, count(*) as rows max", 0).stdout,
        "g,n,rows\na,1,3\nb,2,2\n"
    );
    run("count(name) max, max(name) max", 2).says("`x` is not a number");
}
