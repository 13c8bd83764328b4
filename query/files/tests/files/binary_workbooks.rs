//! `.xls` and `.xlsb`, which are read as the other workbooks are.

use super::workbooks::{open, read, zipped};
use super::{assert_error, is_message, numbers_in, warnings_of};

/// Its sheet `Data` follows a cover. Line 3 is hidden, A4:A5 is merged, and C5 was never computed.
const OLD_TABLE: &str = "id,x,y|p,1.5,5|~q,2,6|r,3,7|,4,=";

#[track_caller]
fn assert_is_old_table(book: &[u8]) {
    let rows = |hidden| format!("id,x,y|p,1.5,5|{hidden}r,3,7|r,4,uncomputed formula");
    assert_eq!(read(book, "id x").unwrap(), rows(""));
    assert_eq!(read(book, "id x hidden_rows=read").unwrap(), rows("q,2,6|"));
    let table = open(book, "y").unwrap();
    assert_error(numbers_in(&*table, 2), "line 5, column `y`: `uncomputed");
    assert!(warnings_of(&*table)[0].contains("line 3 is hidden"));
}

#[test]
fn an_xls_is_read_as_it_is_seen() {
    // `OLD_TABLE`, as xlwt writes it.
    let book = include_bytes!("../fixtures/table.xls");
    assert_is_old_table(book);
    for length in (0..book.len()).step_by(97) {
        assert!(is_message(&read(&book[..length], "id x")));
    }
}

fn record(kind: u8, fields: &[&[u8]]) -> Vec<u8> {
    let body = fields.concat();
    let kind: &[u8] = if kind < 0x80 { &[kind] } else { &[kind, 1] };
    [kind, &[body.len() as u8], &body].concat()
}

fn wide(text: &str) -> Vec<u8> {
    let count = (text.len() as u32).to_le_bytes().into_iter();
    Vec::from_iter(count.chain(text.encode_utf16().flat_map(u16::to_le_bytes)))
}

/// `=` is a formula with the value 0. A range is its first and last row, and then its columns.
fn xlsb_sheet(table: &str, merged: &[[u32; 4]]) -> Vec<u8> {
    let mut records = vec![
        record(0x81, &[]),
        record(0x94, &[&[0; 16]]),
        record(0x91, &[]),
    ];
    for (row, line) in (0u32..).zip(table.split('|')) {
        let flags = if line.starts_with('~') { 0x10 } else { 0 };
        records.push(record(0, &[&row.to_le_bytes(), &[0; 7], &[flags], &[0; 5]]));
        for (column, cell) in (0u64..).zip(line.trim_start_matches('~').split(',')) {
            let place = column.to_le_bytes();
            records.push(match cell.parse::<f64>() {
                Ok(number) => record(5, &[&place, &number.to_le_bytes()]),
                Err(_) if cell == "=" => record(9, &[&place, &[0; 18]]),
                Err(_) => record(6, &[&place, &wide(cell)]),
            });
        }
    }
    records.push(record(0x92, &[]));
    for range in merged {
        records.push(record(0xb0, &[range.map(u32::to_le_bytes).as_flattened()]));
    }
    records.push(record(0x82, &[]));
    records.concat()
}

fn xlsb(is_stale: bool) -> Vec<u8> {
    let names = ["Cover", "Data"];
    let links = String::from_iter(
        names.map(|it| format!(r#"<Relationship Id="{it}" Target="worksheets/{it}.bin"/>"#)),
    );
    let links = format!("<Relationships>{links}</Relationships>");
    let sheets = names.map(|name| record(0x9c, &[&[0; 8], &wide(name), &wide(name)]));
    let settings = record(0x9d, &[&[0; 24], &[is_stale.into(), 0]]);
    let main = [
        sheets.concat(),
        record(0x90, &[]),
        settings,
        record(0x84, &[]),
    ];
    let parts = [
        ("xl/workbook.bin", main.concat()),
        ("xl/_rels/workbook.bin.rels", links.into()),
        ("xl/worksheets/Cover.bin", xlsb_sheet("Notes|~old", &[])),
        (
            "xl/worksheets/Data.bin",
            xlsb_sheet(OLD_TABLE, &[[3, 4, 0, 0]]),
        ),
    ];
    zipped(&parts.map(|(name, bytes)| (name.into(), bytes)))
}

#[test]
fn an_xlsb_is_read_as_it_is_seen() {
    assert_is_old_table(&xlsb(true));
    assert!(read(&xlsb(false), "y").unwrap().ends_with("|r,4,0"));
}
