//! Which lines are the header and the data, in the layouts that people and programs write.

use std::io::Cursor;

use proptest::collection::vec;
use proptest::prelude::*;
use skyproof_files::{File, ReadOptions};
use skyproof_table::{Column, Needs, Resources, Result, Scan, Wanted};

use crate::{Flags, assert_error, cells_in, config, numbers_in, table, warnings_of};

/// For a query on the `wanted` names, which have commas between them.
fn asked(text: &str, wanted: &str) -> Result<Box<dyn File>> {
    let mut options = ReadOptions::default();
    options.wanted = wanted.split_terminator(',').map(String::from).collect();
    skyproof_files::from_reader(
        "t.csv",
        Cursor::new(text.to_owned()),
        &options,
        &Resources::default(),
    )
}

/// The header and the rows, with `|` between cells and `/` between rows.
fn read(text: &str, wanted: &str) -> Result<String> {
    let rows = cells_in(&*asked(text, wanted)?)?;
    Ok(Vec::from_iter(rows.iter().map(|cells| cells.join("|"))).join("/"))
}

#[track_caller]
fn assert_reads(cases: &[(&str, &str, &str)]) {
    let misread = Vec::from_iter(cases.iter().filter_map(|(text, wanted, expected)| {
        let found = read(text, wanted).unwrap_or_else(|error| error.to_string());
        (found != *expected).then_some((text, found))
    }));
    assert!(misread.is_empty(), "{misread:#?}");
}

#[test]
fn rows_that_sum_up_others_are_skipped() {
    let rows = "n|x|y/a|11|4/b|20|9";
    assert_reads(&[
        (
            "n,x,y\na,11,4\nb,20,9\nTOTAL:,31,13\nMean,15.5,6.5\n",
            "",
            rows,
        ),
        ("n,x,y\na,11,4\nMean,11,4\nb,20,9\nMean,20,9\n", "", rows),
        ("n,x,y\nTotal,31,13\na,11,4\nb,20,9\n", "", rows),
        ("n,x,y\na,11,4\nb,20,9\nAll,15.5,6.5\n", "", rows),
        ("n,x,y\na,11,4\nb,20,9\nTotal,31,7.2\n", "", rows),
        ("n,x,y\na,11,4\nb,20,9\nSum,,13\n", "", rows),
        (
            "n,x,y\na,11,4\na Total,11,4\nb,20,9\nb Total,20,9\nGrand Total,31,13\n",
            "",
            rows,
        ),
        (
            "n,x\na,3.3\nb,3.3\nc,3.3\nTotal,10.0\n",
            "",
            "n|x/a|3.3/b|3.3/c|3.3",
        ),
        (
            "n;x\na;900,5\nb;1.200\nTotal;2.100,5\n",
            "",
            "n|x/a|900,5/b|1.200",
        ),
        (
            "g,n,x\np,a,1\np,b,2\np,Total,3\np,c,4\np,Total,4\np Total,,7\nq,d,8\nq,e,1\nq,Total,9\nq Total,,9\n",
            "",
            "g|n|x/p|a|1/p|b|2/p|c|4/q|d|8/q|e|1",
        ),
    ]);
}

#[test]
fn rows_that_only_have_such_a_name_are_data() {
    for text in [
        "n,x,y\na,11,4\nb,20,9\nTotal,70,5\n",
        "n,x,y\na,11,4\nb,20,9\nTotal,31,5\nc,1,1\n",
        "n,x\nPoor,1\nGood,5\nAverage,3\nGood,4\nAverage,2\n",
        "n,x\nAll Saints,1\nMean Girls,5\n",
    ] {
        assert_eq!(
            read(text, "").unwrap(),
            text.trim().replace(',', "|").replace('\n', "/")
        );
    }
    assert_reads(&[(
        "n,x\na,2\nTotal,9\nb,4\nTotal,15\n",
        "",
        "n|x/a|2/Total|9/b|4",
    )]);
}

/// `/` ends a line, and `~` starts one that is not data.
#[test]
fn summaries_are_told_from_data_wherever_they_stand() {
    for lines in [
        "n,x,y/a,6,7/Cif Total,6,7/b,2,1/~Total,14,15",
        "n,x,y/a,11,4/b,20,9/~Total sales,31,13",
        "k,n,x/~1999,Total,31/1999,a,11/1999,b,20",
        "n,x,y/~Sum,31,13/~Mean,15.5,6.5/a,11,4/b,20,9",
        "g,n,x/~p,All,31/p,a,11/p,b,20/~q,All,9/q,c,7/q,d,2/~Grand total,,40",
        "g,n,x/p,a,11/p,b,20/q,c,7/q,d,2/~p,Total,31/~q,Total,9",
        "n,x/~Subtotal,31/a,11/b,20/~Subtotal,9/c,7/d,2",
        "n,x,y/a,11,9/b,20,4/~Count,2,2/~Mean,15.5,6.5/~Std,6.4,3.5/~Max,20,9",
        "n,x,y/a,11,9/b,20,4/~Min,11,4/~Max,20,9",
        "n,x,y/Ann,11,9/Bo,20,4/Max,20,9/~Total,51,22",
        "n,x/NC,11/SC,20/SD,5/~Total,36",
        "n,x/a,11/b,20/~Итого,31",
        "n,x/a,11/b,20/~合計,31",
        "n,x,y/a,11,4/b,20,9/~,31,13",
        "n,x,y/a,11,4/b,20,9/,31,13/c,1,1",
        "n,size/coat,L/a,38/b,40",
        "n,x/~Unit,m/a,38/b,40",
    ] {
        let text = lines.replace('~', "").replace('/', "\n");
        let data = Vec::from_iter(lines.split('/').filter(|line| !line.starts_with('~')));
        assert_reads(&[(&text, "", &data.join("/").replace(',', "|"))]);
    }
    for (lines, wanted) in [
        ("n,x,y/a,5,0.2/b,5,0.9/all,10,0.8", "only some of its"),
        ("n,x/a,4/b,7/Total Eclipse,11", "by chance"),
        ("n,x,y/a,11,9/b,20,4/Max,20,9", "give --last-line 3"),
        (
            "n,x/p,30/a,10/b,20/q,7/c,7/Grand Total,37",
            "subtotals without a label",
        ),
    ] {
        assert_error(read(&lines.replace('/', "\n"), ""), wanted);
    }
}

#[test]
fn boxes_footers_and_bold_type_are_not_data() {
    let rows = "n|x/a|1/c|2";
    let boxed = |types| {
        format!("┌───┬───┐\n│ n │ x │\n{types}├───┼───┤\n│ a │ 1 │\n│ c │ 2 │\n└───┴───┘\n")
    };
    assert_reads(&[
        (&boxed(""), "", rows),
        (
            "   x  y\nn      \na  1  5\nc  2  6\n",
            "n,x",
            "n|x|y/a|1|5/c|2|6",
        ),
        ("   x\nn   \na  1\nc  2\n", "x", rows),
        (&boxed("│ varchar │ int32 │\n"), "", rows),
        ("| n | x |\n|-|-|\n| a | **1** |\n| c | 2 |\n", "", rows),
        (" x\n---\n 1\n 2\n(2 rows)\n", "x", "x/1/2"),
        (
            "   x  y\n0  5  6\n1  7  8\n\n[2 rows x 2 columns]\n",
            "",
            "|x|y/0|5|6/1|7|8",
        ),
    ]);
}

#[test]
fn a_row_with_two_readings_is_an_error() {
    for (text, wanted) in [
        (
            "n,x,y\na,11,4\nb,20,9\nTotal,31,50\n",
            "line 4: `Total` may be a row of totals",
        ),
        ("n,x\na,11\nb,20\nGrand total,50\n", "give --last-line 3"),
        (
            "n,x\na,1\n#b,2\n",
            "line 3: `#b,2` may be a row or a comment",
        ),
        ("n,x,y\na,1,2\nn,y,x\nb,3,4\n", "in another order"),
    ] {
        assert_error(read(text, ""), wanted);
    }
    assert_error(
        read("1,2\n7,1\n", "1,2"),
        "give --header-line 1 or --no-header",
    );
}

#[test]
fn comments_and_headers_among_the_rows_are_skipped() {
    let rows = "n|x/a|1/b|2";
    assert_reads(&[
        (
            "# one\nn,x\n# it said, \"no\na,1\n#\n#remark\n# c,3\nb,2\n",
            "",
            rows,
        ),
        ("# n,x\na,1\nb,2\n", "n,x", rows),
        ("# made today by hand\n# n x\na 1\nb 2\n", "", rows),
        ("n,x\n,kg\na,1\n\u{feff}N,X\n,kg\nb,2\n", "", rows),
        ("#,x\n1,1\n", "", "#|x/1|1"),
        ("# of cats,x\n1,1\n", "# of cats", "# of cats|x/1|1"),
        ("n,x\n#f00,1\n#0f0,2\n", "", "n|x/#f00|1/#0f0|2"),
        ("n,x\n# 1,1\n# 2,2\n", "", "n|x/# 1|1/# 2|2"),
        ("n,x\na,1\n\"#b\",2\n#N/A,3\n", "", "n|x/a|1/#b|2/#N/A|3"),
        ("n\nn\n", "", "n/n"),
        ("n,x\na,1\nb,2\n\nSource: us\nNote: rough,\n", "", rows),
    ]);
    let table = table("n,x\n[-],[s]\na,1\n# p\n# q\nn,x\nb,2\n").unwrap();
    cells_in(&*table).unwrap();
    let kinds = [
        "further rows of the header skipped: 1",
        "comments skipped: 2",
        "repeated headers skipped: 1",
    ];
    assert_eq!(
        warnings_of(&*table),
        kinds.map(|kind| format!("t.csv: {kind}"))
    );
}

#[test]
fn tables_that_were_printed_for_people_are_read() {
    let rows = "n|x/a b|1/c|2";
    assert_reads(&[
        ("n    x\n---  -\na b  1\nc    2\n", "", rows),
        ("n x\n\"a b\" 1\nc\t2\n", "", rows),
        (
            "  n  | x\n-----+---\n a b | 1\n c   | 2\n(2 rows)\n",
            "",
            rows,
        ),
        (
            "+-----+---+\n| n   | x |\n+-----+---+\n| a b | 1 |\n| c   | 2 |\n+-----+---+\n2 rows in set (0.00 sec)\n",
            "",
            rows,
        ),
        (
            "# Runs\n\nSee, here:\n```\n| n | x |\n|-|-:|\n| a b | 1 |\n| c | 2 |\n```\nThat is all.\n",
            "",
            rows,
        ),
        ("| n | x |\n|---|---|\n| \"a\\|b | |\n", "", "n|x/\"a|b|"),
        ("\"n\",\"x\"\n\"1\",\"a\",5\n", "", "|n|x/1|a|5"),
        ("   x  y\n0  5  6\n1  7  8\n", "", "|x|y/0|5|6/1|7|8"),
        ("n x\na 1,5\nb 2,5\n", "", "n|x/a|1,5/b|2,5"),
        ("full name\nAnn Lee\n", "", "full name/Ann Lee"),
        (
            "start time\n2024-01-01 10:00\n",
            "",
            "start time/2024-01-01 10:00",
        ),
        ("n,x\n1,\"| a |\n|---|\"\n", "", "n|x/1|| a |\n|---|"),
    ]);
}

#[test]
fn a_header_has_several_rows_or_none() {
    assert_reads(&[
        (
            ",x,x,y\n,mean,std,max\nrun,,,\na,1,2,3\n",
            "",
            "run|x mean|x std|y/a|1|2|3",
        ),
        ("t,v\ns,m/s\n1,2\n", "", "t|v/1|2"),
        (
            "n,x,y\na,failed,failed\nb,1,2\n",
            "",
            "n|x|y/a|failed|failed/b|1|2",
        ),
        ("n,x,y\na,,\nb,1,2\n", "", "n|x|y/a||/b|1|2"),
        ("0.5 3\n1.5 2\n", "1,2", "1|2/0.5|3/1.5|2"),
        ("# first try\n0.5 3\n1.5 2\n", "1,2", "1|2/0.5|3/1.5|2"),
        ("2,1\n5,6\n", "1,2", "1|2/2|1/5|6"),
        ("a;1,5\nb;2,5\n", "2", "1|2/a|1,5/b|2,5"),
        ("0,1,2\n0.5,1,1\n", "1,2", "0|1|2/0.5|1|1"),
        ("n,2019\na,1\n", "2", "n|2019/a|1"),
        ("Prices,2024\nn,x\na,1\n", "x", "n|x/a|1"),
    ]);
}

#[test]
fn a_repeated_name_matters_only_when_it_is_used() {
    let table = table("k,x,k\n1,2,3\n").unwrap();
    assert_eq!(table.column("x").unwrap(), 1);
    assert_error(table.column("k"), "two columns are named `k`");
}

#[test]
fn a_row_of_data_is_not_offered_as_the_header() {
    for (text, wanted) in [
        ("city,x\nRome,1\n", ""),
        ("city,x\nRome,low\n", "x,city,Rome"),
    ] {
        let error = asked(text, wanted).unwrap().column("Rome").unwrap_err();
        assert!(!error.worded(&Flags).contains("--"), "{error}");
    }
}

/// The sum of column 1, by a scan that does not come back.
fn sum_in(table: &dyn File, mut on_part: impl FnMut()) -> Result<f64> {
    let needs = Needs::VALUES;
    let scan = Scan {
        wanted: &[Wanted { column: 1, needs }],
        comes_back: false,
    };
    let mut sum = 0.0;
    table.scan(&scan, &mut |part| {
        let cells = Column::read(part.batch.column(0), needs)?;
        sum += (0..part.batch.num_rows())
            .map(|row| cells.number(row).unwrap().value)
            .sum::<f64>();
        on_part();
        Ok(())
    })?;
    Ok(sum)
}

#[test]
fn totals_are_skipped_on_any_threads_and_in_a_pipe_that_forgets() {
    let row = format!("{},2,1\n", "a".repeat(60));
    let plain = row.repeat(100_000);
    let grouped = format!("{row}# note\n{row}Subtotal,4,2\nn,x,y\n").repeat(50_000);
    for (rows, threads) in [(&plain, 1), (&plain, 2), (&grouped, 1), (&grouped, 3)] {
        let text = Cursor::new(format!("n,x,y\n{rows}Total,200000,100000\n"));
        let resources = Resources {
            threads,
            ..Resources::default()
        };
        let table =
            skyproof_files::from_reader("t.csv", text, &Default::default(), &resources).unwrap();
        assert_eq!(sum_in(&*table, || ()).unwrap(), 200_000.0);
    }
}

#[test]
fn a_scan_fails_if_its_file_is_rewritten() {
    for rewritten in ["n,x\na,2\n", "n,x\n\"a"] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("n,x\n{}", "a,1\n".repeat(200_000))).unwrap();
        let table =
            skyproof_files::open(file.path(), &Default::default(), &Default::default()).unwrap();
        let error = sum_in(&*table, || std::fs::write(&file, rewritten).unwrap()).unwrap_err();
        assert!(
            error
                .to_string()
                .contains("changed while it was being read"),
            "{error}"
        );
    }
}

/// One line in the `form`-th way of setting cells apart.
fn line(form: usize, cells: &[String]) -> String {
    match form {
        0..=3 => cells.join([",", ";", "\t", "|"][form]),
        4 => cells.join(" "),
        5 => String::from_iter(cells.iter().map(|cell| format!("{cell:>12}"))),
        6 => format!(" {}", cells.join(" | ")),
        _ => format!("| {} |", cells.join(" | ")),
    }
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn every_layout_gives_the_clean_table(
        groups in vec(vec(("[b-z]{2}[A-Z]", -999..9999, 1..99_999), 2..5), 1..4),
        form in 0..8usize,
        [title, units, comments, headers, subtotals, total, average, footer] in any::<[bool; 8]>(),
        line_end in "\n|\r\n",
    ) {
        let cells = |name: &str, x: i32, cents: f64| vec![name.into(), x.to_string(), format!("{:.2}", cents / 100.0)];
        let sums = |rows: &[(String, i32, i32)]| rows.iter().fold((0, 0.0), |(x, y), row| (x + row.1, y + f64::from(row.2)));
        let header = ["name", "x", "y"].map(String::from).to_vec();
        let is_grid = form >= 6;
        let mut clean = vec![header.clone()];
        let mut lines = Vec::new();
        lines.extend(title.then(|| format!("Results{line_end}")));
        lines.push(line(form, &header));
        lines.extend(is_grid.then(|| ["---+---+---", "|:--|--:|--:|"][form - 6].into()));
        lines.extend(units.then(|| line(form, &["-", "(kg)", "ms"].map(String::from))));
        for group in &groups {
            for (name, x, cents) in group {
                clean.push(cells(name, *x, f64::from(*cents)));
                lines.push(line(form, &clean[clean.len() - 1]));
            }
            let (x, cents) = sums(group);
            lines.extend((comments && form != 6).then(|| "# so far, \"so good".into()));
            lines.extend(subtotals.then(|| line(form, &cells("Subtotal", x, cents))));
            lines.extend(headers.then(|| line(form, &header)));
        }
        let count = clean.len() - 1;
        let (x, cents) = sums(&groups.concat());
        let mean_x = (f64::from(x) / count as f64).round() as i32;
        lines.extend(total.then(|| line(form, &cells("Total", x, cents))));
        lines.extend(average.then(|| line(form, &cells("Average", mean_x, cents / count as f64))));
        lines.extend(footer.then(|| format!("({count} rows)")));

        let text = lines.join(&line_end);
        let table = asked(&text, "x,y").unwrap();
        prop_assert_eq!(cells_in(&*table).map_err(|error| error.to_string()), Ok(clean.clone()), "{}", text);
        prop_assert_eq!(numbers_in(&*table, 2).unwrap().len(), count);
        let last = table.typed_rows(&[count as u64 - 1]).unwrap().concat();
        prop_assert_eq!(last, clean[count].join(",").into_bytes());
    }
}

#[test]
fn a_cell_below_a_rule_is_known_by_its_place() {
    assert_reads(&[
        (
            "id  x  y\n--  -  -\na      3\nb   2   \n    4  5\nc\n",
            "",
            "id|x|y/a||3/b|2|/|4|5/c||",
        ),
        (
            "sqlite> select * from t;\nname    x   y\n------  --  -\na b         3\nc  d    10  4\nsqlite>\n",
            "",
            "name|x|y/a b||3/c  d|10|4",
        ),
        // Padded to a count of characters, and to a width on the screen.
        (
            "town    x  y\n------  -  -\n東京都        3\nZürich  1  2\n",
            "",
            "town|x|y/東京都||3/Zürich|1|2",
        ),
        (
            "town    x  y\n------  -  -\n東京都     3\nZürich  1  2\n",
            "",
            "town|x|y/東京都||3/Zürich|1|2",
        ),
        (
            "name    x    y\n------  ---  ---\na 1 2\nb 3 4\n",
            "",
            "name|x|y/a|1|2/b|3|4",
        ),
    ]);
    let wrapped = "name  x  y\n----  -  -\nlong  1  2\ner        \n\nb     3  4\nc     5  6\n";
    assert_error(read(wrapped, "x"), "the header has 3 cells");
}

#[test]
fn a_total_of_amounts_with_units_is_skipped() {
    assert_reads(&[
        (
            "n,x\na,$1.2M\nb,$950k\nTotal,$2.15M\n",
            "",
            "n|x/a|$1.2M/b|$950k",
        ),
        (
            "n,x\na,4 GB\nb,8 GB\nTotal,12 GB\n",
            "",
            "n|x/a|4 GB/b|8 GB",
        ),
        (
            "n,x\na,500 m\nb,1.5 km\nTotal,2 km\n",
            "",
            "n|x/a|500 m/b|1.5 km",
        ),
        (
            "n,x\na,45m\nb,1h30m\nTotal,2h15m\n",
            "",
            "n|x/a|45m/b|1h30m",
        ),
        (
            "x\tn\n512K\ta\n512K\tb\n1.0M\ttotal\n",
            "",
            "x|n/512K|a/512K|b",
        ),
        (
            "n,x\na,4 kg\nTotal,3 kg\nb,8 kg\n",
            "",
            "n|x/a|4 kg/Total|3 kg/b|8 kg",
        ),
    ]);
}

#[test]
fn a_first_row_of_sizes_is_no_header() {
    assert_reads(&[("4.0K\ta\n12K\tb\n16K\ttotal\n", "1", "1|2/4.0K|a/12K|b")]);
}

#[test]
fn a_short_table_with_the_querys_columns_is_no_title() {
    let text = "g,x,y\na,1,2\n\nh,x,y,z\nc,9,1,1\nd,10,1,1\n";
    assert_error(read(text, "x"), "give --header-line 4 or --last-line 3");
    assert_reads(&[(text, "x,z", "h|x|y|z/c|9|1|1/d|10|1|1")]);
}
