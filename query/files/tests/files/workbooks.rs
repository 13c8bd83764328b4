//! Workbooks: what a person sees in a sheet is what is read, and a small file stays small.

use std::io::{Cursor, Write};

use skyproof_files::{File, ReadOptions};
use skyproof_table::{Needs, Resources, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{assert_error, cells_in, numbers_in, scan, warnings_of};

const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const STALE: &str = r#"<calcPr fullCalcOnLoad="1"/>"#;

pub(super) fn zipped(parts: &[(String, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A sheet whose name starts with `_` is hidden. `settings` stand in the workbook's own part.
fn xlsx_with(sheets: &[(&str, &str)], settings: &str, shared: &str) -> Vec<u8> {
    let link = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>"#)
    };
    let mut parts = Vec::new();
    let mut names = String::new();
    let mut links = String::new();
    for (id, (name, xml)) in sheets.iter().enumerate() {
        let state = if name.starts_with('_') {
            "hidden"
        } else {
            "visible"
        };
        names += &format!(r#"<sheet name="{name}" state="{state}" r:id="r{id}"/>"#);
        links += &link(id, "worksheet", &format!("/xl/worksheets/{id}.xml"));
        parts.push((
            format!("xl/worksheets/{id}.xml"),
            format!("<worksheet>{xml}</worksheet>"),
        ));
    }
    let root = link(0, "officeDocument", "xl/workbook.xml");
    let others = [
        (
            "_rels/.rels",
            format!("<Relationships>{root}</Relationships>"),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            format!("<Relationships>{links}</Relationships>"),
        ),
        (
            "xl/sharedStrings.xml",
            format!("<sst><si><t>{shared}</t></si></sst>"),
        ),
        (
            "xl/workbook.xml",
            format!(
                r#"<workbook xmlns:r="{RELATIONSHIPS}"><sheets>{names}</sheets>{settings}</workbook>"#
            ),
        ),
    ];
    parts.extend(others.map(|(name, xml)| (name.into(), xml)));
    zipped(&parts)
}

fn xlsx(sheet: &str) -> Vec<u8> {
    xlsx_with(&[("Data", sheet)], "", "")
}

/// `|` ends a row and `,` a cell. A row that starts with `~` is hidden, and a cell may be XML.
fn rows_as(
    table: &str,
    row: impl Fn(bool, String) -> String,
    cell: impl Fn(&str) -> String,
) -> String {
    let cell = |text: &str| {
        if text.starts_with('<') {
            text.into()
        } else {
            cell(text)
        }
    };
    let rows = table.split('|').map(|line| {
        let cells = line.trim_start_matches('~').split(',').map(cell);
        row(line.starts_with('~'), cells.collect())
    });
    rows.collect()
}

fn sheet(table: &str, merged: &[&str]) -> String {
    let row = |is_hidden, cells| format!(r#"<row hidden="{}">{cells}</row>"#, u8::from(is_hidden));
    let rows = rows_as(table, row, |text| match text.parse::<f64>() {
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    });
    let merged = String::from_iter(
        merged
            .iter()
            .map(|it| format!(r#"<mergeCell ref="{it}"/>"#)),
    );
    format!("<sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells>")
}

fn ods_rows(table: &str) -> String {
    let row = |is_hidden, cells| {
        let visibility = if is_hidden { "filter" } else { "visible" };
        format!(r#"<table:table-row table:visibility="{visibility}">{cells}</table:table-row>"#)
    };
    rows_as(table, row, |text| match text.parse::<f64>() {
        Ok(_) => ods_cell(&format!(r#"office:value="{text}""#), "rounded"),
        Err(_) => ods_cell("", text),
    })
}

fn ods_cell(attributes: &str, text: &str) -> String {
    format!("<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>")
}

fn ods_with(sheets: &[(&str, &str)]) -> Vec<u8> {
    let tables = String::from_iter(sheets.iter().map(|(name, rows)| {
        let style = if name.starts_with('_') { "off" } else { "on" };
        format!(
            r#"<table:table table:name="{name}" table:style-name="{style}">{rows}</table:table>"#
        )
    }));
    let style = r#"<style:style style:name="off"><style:table-properties table:display="false"/></style:style>"#;
    let content = format!(
        "<office:document-content>{style}<office:spreadsheet>{tables}</office:spreadsheet></office:document-content>"
    );
    zipped(&[("content.xml".into(), content)])
}

fn ods(rows: &str) -> Vec<u8> {
    ods_with(&[("Data", rows)])
}

fn both(table: &str) -> [Vec<u8>; 2] {
    [xlsx(&sheet(table, &[])), ods(&ods_rows(table))]
}

/// Each word of `query` is a column's name, or `OPTION=VALUE`.
pub(super) fn open(book: &[u8], query: &str) -> Result<Box<dyn File>> {
    let mut options = ReadOptions::default();
    for word in query.split_whitespace() {
        match word.split_once('=') {
            Some((name, value)) => options.set(name, value)?,
            None => options.wanted.push(word.into()),
        }
    }
    let bytes = Cursor::new(book.to_vec());
    skyproof_files::from_reader("book", bytes, &options, &Resources::default())
}

pub(super) fn read(book: &[u8], query: &str) -> Result<String> {
    let rows = cells_in(&*open(book, query)?)?;
    Ok(Vec::from_iter(rows.iter().map(|row| row.join(","))).join("|"))
}

#[test]
fn hidden_rows_are_left_out_unless_asked_for() {
    for book in both("id,x|p,1|~q,2|~r,3|s,4") {
        assert_eq!(read(&book, "x").unwrap(), "id,x|p,1|s,4");
        let warnings = warnings_of(&*open(&book, "x").unwrap());
        assert!(
            warnings[0].contains("line 3 and 1 more are hidden"),
            "{warnings:?}"
        );
        assert_eq!(
            read(&book, "x hidden_rows=read").unwrap(),
            "id,x|p,1|q,2|r,3|s,4"
        );
        assert!(warnings_of(&*open(&book, "x hidden_rows=skip").unwrap()).is_empty());
    }
    for book in both("~id,x|p,1") {
        assert_eq!(read(&book, "x").unwrap(), "id,x|p,1");
    }
    for book in both("id,x|p,1|~q,2|s,4|Total,7") {
        assert_error(read(&book, "x"), "give --hidden-rows read");
        assert_eq!(read(&book, "x hidden_rows=skip").unwrap(), "id,x|p,1|s,4");
    }
}

#[test]
fn a_full_row_of_a_sheet_is_no_comment() {
    for book in both("id,x|p,1|# remark|# 8 screw,4") {
        assert_eq!(read(&book, "x").unwrap(), "id,x|p,1|# 8 screw,4");
    }
}

#[test]
fn the_sheet_with_the_querys_columns_is_read() {
    let tables = [
        ("Cover", "Fields|x|y"),
        ("Empty", ""),
        ("_Old", "x,y|0,0"),
        ("North", "x,y|1,2"),
        ("South", "Sales|X,z|3,4"),
    ];
    let excel = tables.map(|(name, table)| (name, sheet(table, &[])));
    let open_document = tables.map(|(name, table)| (name, ods_rows(table)));
    for book in [
        xlsx_with(&excel.each_ref().map(|(name, xml)| (*name, &**xml)), "", ""),
        ods_with(&open_document.each_ref().map(|(name, xml)| (*name, &**xml))),
    ] {
        assert_eq!(read(&book, "x y").unwrap(), "x,y|1,2");
        assert_eq!(read(&book, "x z").unwrap(), "X,z|3,4");
        assert_error(read(&book, "x"), "`North`, `South` fit the query's columns");
        assert_eq!(read(&book, "x sheet=_Old").unwrap(), "x,y|0,0");
        assert_eq!(open(&book, "").unwrap().columns(), ["Fields"]);
    }
}

#[test]
fn a_merged_cell_holds_for_all_that_it_covers() {
    let table = "Rates,,,|town,inn,low,high|~Ayr,p,1,2|,q,3,|,r,5,6|Ely,s,7,8";
    let book = xlsx(&sheet(table, &["A1:D1", "A3:A5", "C4:D4"]));
    let filled = "town,inn,low,high|Ayr,q,3,3|Ayr,r,5,6|Ely,s,7,8";
    assert_eq!(read(&book, "town low").unwrap(), filled);
    assert_eq!(read(&book, "").unwrap(), filled);

    let town = ods_cell(r#"table:number-rows-spanned="2""#, "Ayr");
    let covered = "<table:covered-table-cell><text:p>old</text:p></table:covered-table-cell>";
    let book = ods(&ods_rows(&format!("town,x|{town},1|{covered},2|,3")));
    assert_eq!(read(&book, "x").unwrap(), "town,x|Ayr,1|Ayr,2|,3");

    let book = xlsx(&sheet("inn,Price,|,low,high|p,1,2", &["A1:A2", "B1:C1"]));
    assert_eq!(read(&book, "inn low").unwrap(), "inn,low,high|p,1,2");
}

#[test]
fn an_uncomputed_formula_is_an_error_only_where_it_is_used() {
    let table = |cell: &str| format!("id,x,y|p,1,5|q,2,{cell}");
    let excel = |cell, settings| xlsx_with(&[("Data", &sheet(&table(cell), &[]))], settings, "");
    let open_document = |cell: &str| ods(&ods_rows(&table(cell)));
    for book in [
        excel("<c><f>B3</f></c>", ""),
        excel("<c><f>B3</f><v/></c>", ""),
        excel(r#"<c><f t="shared" si="0"/><v>0</v></c>"#, STALE),
        open_document(r#"<table:table-cell table:formula="of:=[.B3]"/>"#),
        open_document(r#"<table:table-cell table:formula="of:=[.B3]" office:value="0"/>"#),
    ] {
        assert_eq!(numbers_in(&*open(&book, "x").unwrap(), 1).unwrap().len(), 2);
        let table = open(&book, "y").unwrap();
        assert_error(
            numbers_in(&*table, 2),
            "line 3, column `y`: `uncomputed formula` stands",
        );
        assert_error(
            scan(&*table, 2, Needs::TEXT, |_, _, _| Ok(())),
            "recalculate",
        );
    }
    for (book, value) in [
        (excel("<c><f>B3-2</f><v>0</v></c>", ""), "0"),
        (excel("<c><f>B3</f><v>2</v></c>", STALE), "2"),
        (excel("<c><v>0</v></c>", STALE), "0"),
        (excel(r#"<c t="str"><f>""</f><v></v></c>"#, ""), ""),
        (
            open_document(&ods_cell(r#"table:formula="of:=0" office:value="0""#, "0")),
            "0",
        ),
    ] {
        assert_eq!(read(&book, "y").unwrap(), table(value));
    }
}

#[test]
fn the_cells_of_an_ods_keep_their_values() {
    let cells = [
        ods_cell(r#"office:date-value="2031-05-06""#, "6 May"),
        ods_cell(r#"office:boolean-value="true""#, "WAHR"),
        ods_cell(r#"office:value="0" calcext:value-type="error""#, "#DIV/0!"),
        ods_cell("", r#"a<text:s text:c="2"/><text:span>&amp;&#66;</text:span>"#),
        "<table:table-cell><office:annotation><text:p>note</text:p></office:annotation></table:table-cell>".into(),
        ods_cell(r#"office:value="0.25" table:number-columns-repeated="2""#, "25%"),
    ];
    let rows = format!(
        r#"<table:table-header-rows>{}</table:table-header-rows><table:table-row table:number-rows-repeated="2">{}</table:table-row>"#,
        ods_rows("a,b,c,d,e,f,g"),
        cells.concat()
    );
    let row = "2031-05-06,TRUE,#DIV/0!,a  &B,,0.25,0.25";
    assert_eq!(
        read(&ods(&rows), "f").unwrap(),
        format!("a,b,c,d,e,f,g|{row}|{row}")
    );
}

fn repeated_row(times: u64, cells: &str) -> String {
    format!(r#"<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>"#)
}

fn repeated_cell(times: u64, text: &str) -> String {
    ods_cell(&format!(r#"table:number-columns-repeated="{times}""#), text)
}

#[test]
fn a_small_workbook_stays_small() {
    const CHILD: &str = "SKYPROOF_TEST_ALONE";
    // The peak is the process's, so no other test may run in it.
    if std::env::var_os(CHILD).is_none() {
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        alone.args([
            "--exact",
            "workbooks::a_small_workbook_stays_small",
            "--nocapture",
        ]);
        let ended = alone.env(CHILD, "1").output().unwrap();
        let said = String::from_utf8_lossy(&ended.stderr);
        return assert!(ended.status.success(), "{said}");
    }

    let table = "id,x|p,1|q,2";
    let rows = ods_rows(table);
    let far = r#"<row r="1048576"><c r="XFD1048576"><v>9</v></c></row></sheetData>"#;
    let far_in_ods = repeated_row(1_000_000, &repeated_cell(16_384, ""))
        + &repeated_row(1, &(repeated_cell(16_383, "") + &repeated_cell(1, "z")));
    for book in [
        xlsx(&sheet(table, &[]).replace("</sheetData>", far)),
        ods(&(rows.clone() + &far_in_ods)),
        ods(&(rows.clone() + &repeated_row(u64::MAX, &repeated_cell(u64::MAX, "")))),
        xlsx(&sheet(table, &["B3:XFD1048576"])),
    ] {
        assert_eq!(read(&book, "x").unwrap(), table);
    }

    let long = "w".repeat(1 << 20);
    let shared = format!("id,x{}", r#"|<c t="s"><v>0</v></c>,1"#.repeat(2000));
    let styles = format!(
        r#"<styleSheet><numFmt numFmtId="164" formatCode="{long}"/><cellXfs>{}</cellXfs></styleSheet>"#,
        r#"<xf numFmtId="164"/>"#.repeat(2000)
    );
    let merged = format!("id,x|{long},1{}", "|,1".repeat(2000));
    for book in [
        xlsx_with(&[("Data", &sheet(&shared, &[]))], "", &long),
        zipped(&[("xl/styles.xml".into(), styles)]),
        xlsx(&sheet(&merged, &["A2:A2002"])),
        ods(&(rows.clone() + &repeated_row(1_000_000, &repeated_cell(2, "1")))),
        ods(&(rows.clone() + &repeated_row(1000, &repeated_cell(16_384, "1")))),
        ods(&(rows.clone() + &repeated_row(1, &repeated_cell(16_384, &long)))),
        ods(&(rows.clone() + &ods_rows(&ods_cell("", r#"<text:s text:c="4000000000"/>"#)))),
    ] {
        assert!(book.len() < 10_000, "{}", book.len());
        assert_error(read(&book, "x"), "the limit for a workbook of this size");
    }

    if let Ok(status) = std::fs::read_to_string("/proc/self/status") {
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        let kib: u64 = peak.unwrap().trim_end_matches("kB").trim().parse().unwrap();
        assert!(kib < 150_000, "{kib} KiB");
    }
}

#[test]
fn a_query_that_counts_columns_fits_each_sheet_that_has_enough() {
    let book = |second| {
        let [cover, first, second] = ["Notes", "1.5,2|3,4", second].map(|it| sheet(it, &[]));
        xlsx_with(&[("Cover", &cover), ("A", &first), ("B", &second)], "", "")
    };
    assert_eq!(read(&book("7"), "1 2").unwrap(), "1,2|1.5,2|3,4");
    assert_error(
        read(&book("7,8"), "1 2"),
        "`A`, `B` fit the query's columns",
    );
}

#[test]
fn a_number_that_is_merged_over_rows_is_no_summand() {
    let book = xlsx(&sheet(
        "town,fee,x,y|Ayr,10,1,|~,,2,3",
        &["A2:A3", "B2:B3", "C2:D2"],
    ));
    let table = open(&book, "fee hidden_rows=read").unwrap();
    assert_error(
        table.check_summand(1),
        "line 2, column `fee`: `10` is merged over 2 rows",
    );
    assert!([0, 2, 3].iter().all(|&at| table.check_summand(at).is_ok()));
    assert!(open(&book, "fee").unwrap().check_summand(1).is_ok());
}
