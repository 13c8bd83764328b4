//! Markdown, Parquet and workbooks, and answers whose lines are in another order than their rows.

use std::io::{self, Seek};

use arrow_array::RecordBatch;
use arrow_cast::display::array_value_to_string;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use skyproof_files::{Answer, Format, Rows, Selection};
use skyproof_table::{Error, Needs, Resources, Result, batch_of};

use super::{assert_error, cells_in, scan, table};

/// `resources` are for the writing alone.
fn written_with(
    text: impl AsRef<[u8]>,
    rows: Vec<u64>,
    format: &str,
    selection: &Selection,
    resources: &Resources,
) -> Result<Vec<u8>> {
    let file = table(text)?;
    scan(&*file, 0, Needs::TEXT, |_, _, _| Ok(()))?;
    let answer = Answer {
        computed: &batch_of(rows.len(), Vec::new()),
        files: vec![Rows {
            file: &*file,
            prefix: "",
            rows: Box::new(rows.into_iter()),
            numbers: &[],
            nullable: &[],
        }],
    };
    let mut out = Vec::new();
    let format = Format::choose(Some(format), None)?;
    let written = answer.write_selection(selection, resources, format, &mut out);
    written.map_err(|error| error.downcast::<Error>().unwrap())?;
    Ok(out)
}

fn written(
    text: impl AsRef<[u8]>,
    rows: impl IntoIterator<Item = u64>,
    format: &str,
) -> Result<Vec<u8>> {
    let rows = Vec::from_iter(rows);
    written_with(
        text,
        rows,
        format,
        &Selection::default(),
        &Resources::default(),
    )
}

fn batches(parquet: &[u8]) -> Vec<RecordBatch> {
    let mut file = tempfile::tempfile().unwrap();
    io::copy(&mut &*parquet, &mut file).unwrap();
    file.rewind().unwrap();
    let reader = ParquetRecordBatchReaderBuilder::try_new(file).unwrap();
    reader.build().unwrap().map(|it| it.unwrap()).collect()
}

fn cells(file: impl AsRef<[u8]>) -> Vec<Vec<String>> {
    cells_in(&*table(file.as_ref()).unwrap()).unwrap()
}

#[test]
fn parquet_has_the_type_that_loses_nothing() {
    for (column, data_type, first) in [
        (["-7", "NA"], "Int64", "-7"),
        (["9007199254740993123", "1"], "Int64", "9007199254740993123"),
        (
            ["18446744073709551615", "1"],
            "UInt64",
            "18446744073709551615",
        ),
        (
            ["18446744073709551615", "-1"],
            "Utf8",
            "18446744073709551615",
        ),
        (["9007199254740993", "0.5"], "Utf8", "9007199254740993"),
        (["7.0", "8"], "Float64", "7.0"),
        (["1e3", "inf"], "Float64", "1000.0"),
        (["1,5", "2"], "Float64", "1.5"),
        (["$5", "$6"], "Int64", "5"),
        (["5%", "6%"], "Float64", "0.05"),
        (["007", "12"], "Utf8", "007"),
        (["+4712345678", "12"], "Utf8", "+4712345678"),
        (["5 kg", "6 kg"], "Utf8", "5 kg"),
        (["TRUE", "false"], "Boolean", "true"),
        (["NO", "NA"], "Utf8", "NO"),
        (["NA", ""], "Utf8", "NA"),
        (["03/04/1950", "25/04/2020"], "Date32", "1950-04-03"),
        (["03/04/2020", "05/04/2020"], "Utf8", "03/04/2020"),
        (
            ["2020-01-31 10:00", "2020-02-01"],
            "Timestamp(µs)",
            "2020-01-31T10:00:00",
        ),
        (["26:00:00", "0:00:01"], "Duration(µs)", "PT93600S"),
        (["2:30 PM", "1:00 AM"], "Time64(µs)", "14:30:00"),
    ] {
        let text = format!("x;;x\n1;{};a\n2;{};b\n", column[0], column[1]);
        let batch = batches(&written(&text, 0..2, "parquet").unwrap()).remove(0);
        let names = batch.schema_ref().fields().iter().map(|field| field.name());
        assert_eq!(Vec::from_iter(names), ["x", "column_2", "x_2"]);
        let array = batch.column(1);
        assert_eq!(array.data_type().to_string(), data_type, "{column:?}");
        assert_eq!(array_value_to_string(array, 0).unwrap(), first);
    }
}

#[test]
fn typed_input_keeps_its_types() {
    let json = "{\"n\": 1, \"x\": 0.5, \"zip\": \"12\", \"ok\": true, \"tags\": [1, \"a\"]}\n\
                {\"n\": 9007199254740993, \"x\": null, \"zip\": null, \"ok\": false, \"tags\": null}\n";
    assert_eq!(written(json, 0..2, "jsonl").unwrap(), json.as_bytes());
    let parquet = written(json, 0..2, "parquet").unwrap();
    let batch = batches(&parquet).remove(0);
    let types = batch.columns().iter().map(|it| it.data_type().to_string());
    assert_eq!(
        Vec::from_iter(types),
        ["Int64", "Float64", "Utf8", "Boolean", "Utf8"]
    );
    assert_eq!(
        batches(&written(&parquet, 0..2, "parquet").unwrap()),
        [batch]
    );
}

#[test]
fn markdown_shows_text_as_text_and_reads_back() {
    let text = "name,n\n\"a|b\n*c* <i>\",10\n[d](http://e) _f_ g_h,2\n";
    let shown = "| name                            |   n |\n\
                 | ------------------------------- | --: |\n\
                 | a\\|b<br>\\*c\\* &lt;i>            |  10 |\n\
                 | \\[d](http\\://e) \\_f\\_ g_h |   2 |\n";
    let squeezed = |text: &str| text.replace([' ', '-'], "");
    let markdown = String::from_utf8(written(text, 0..2, "markdown").unwrap()).unwrap();
    assert_eq!(squeezed(&markdown), squeezed(shown));
    let odd =
        "\"5\"\" | x\",n\n**a**,1\n\\|\\,2\n&amp; &#1; <br>,3\n\"\u{1b}\u{202e}\r\tb\",4\n-,-\n";
    for (text, rows) in [(text, 2), (odd, 5), (text, 0)] {
        let markdown = written(text, 0..rows, "markdown").unwrap();
        assert!(!markdown.contains(&0x1b));
        assert_eq!(cells(markdown), cells(text)[..=rows as usize]);
    }
    // Other programs escape nothing.
    let mysql = "+---+---+\n| a | b |\n+---+---+\n| \\\\x | <br> |\n| y | 1 |\n+---+---+\n";
    assert_eq!(cells(mysql)[1], ["\\\\x", "<br>"]);
}

#[test]
fn a_workbook_reads_back_and_refuses_what_a_sheet_would_cut() {
    let text = "id,n,day,took,ok,note\n007,1.5,2020-01-31,26:00:00,TRUE,=1+1\n\
                8,2,1850-12-24,00:00:01,FALSE,x\n";
    assert_eq!(cells(written(text, 0..2, "xlsx").unwrap()), cells(text));
    let ids = "id,n\n1234567890123456789,1\n123456789012345,2\n";
    assert_eq!(cells(written(ids, 0..2, "xlsx").unwrap()), cells(ids));

    let long = |characters| format!("note,n\nshort,1\n{},2\n", "é".repeat(characters));
    assert!(written(long(32_767), 0..2, "xlsx").is_ok());
    assert_error(
        written(long(32_768), 0..2, "xlsx"),
        "`note` has more than the 32,767 characters that a cell holds, in row 3",
    );
    assert_error(
        written(ids, vec![0; 1 << 20], "xlsx"),
        "1,048,576 rows, but a sheet holds 1,048,575",
    );
    let names = Vec::from_iter((0..16_385).map(|column| format!("c{column}")));
    let wide = format!("{}\n{}1\n", names.join(","), "1,".repeat(16_384));
    assert_error(written(&wide, 0..1, "xlsx"), "16,385 columns");
}

#[test]
fn many_lines_come_in_any_order_within_little_memory() {
    const ROWS: u64 = 5000;
    let key = |row: u64| row * 7919 % 101;
    let line = |row: u64| format!("r{row},{}\n", key(row));
    let csv = |rows: &[u64]| {
        let lines = String::from_iter(rows.iter().map(|&row| line(row)));
        format!("name,key\n{lines}")
    };
    let text = csv(&Vec::from_iter(0..ROWS));
    // As the right rows of a join: out of order, and some twice.
    let rows = Vec::from_iter((0..ROWS + 777).map(|line| line * 2003 % ROWS));
    let mut sorted = rows.clone();
    sorted.sort_by_key(|&row| std::cmp::Reverse(key(row)));
    for memory in [None, Some(100_000)] {
        let resources = Resources {
            memory,
            ..Resources::default()
        };
        for (sort, expected) in [(None, &rows), (Some("key desc"), &sorted)] {
            let selection = Selection::parse(None, sort).unwrap();
            let write = |format| written_with(&text, rows.clone(), format, &selection, &resources);
            assert_eq!(write("csv").unwrap(), csv(expected).as_bytes());
            let mut names = Vec::new();
            for batch in batches(&write("parquet").unwrap()) {
                let name = |at| array_value_to_string(batch.column(0), at).unwrap();
                names.extend((0..batch.num_rows()).map(name));
            }
            assert!(
                names
                    .into_iter()
                    .eq(expected.iter().map(|it| format!("r{it}")))
            );
        }
    }
}
