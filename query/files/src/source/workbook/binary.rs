//! What calamine does not tell of an `.xls` or an `.xlsb`: hidden rows, and formulas that were
//! never computed. Both are series of records, which are named here after MS-XLS and MS-XLSB.

use std::io::{self, Cursor, Read};

use cfb::CompoundFile;
use skyproof_table::Result;

use super::book::damaged;
use super::grid::Grid;
use super::marks::linked_part;
use super::xml::Archive;

/// Adds them to a grid that has the cells of the sheet in this place.
pub(super) fn add_of_xls(bytes: &[u8], sheet: usize, grid: &mut Grid) -> Result<()> {
    const FORMULA: u16 = 0x06;
    const UNCALCED: u16 = 0x5e;
    const BOUND_SHEET: u16 = 0x85;
    const RECALC_ID: u16 = 0x1c1;
    const ROW: u16 = 0x208;
    const INDEX: u16 = 0x20b;
    const ZERO_HEIGHT: u8 = 0x20;

    let stream = workbook_stream(bytes).map_err(damaged)?;
    let mut sheets = xls_records(&stream).filter(|&(kind, _)| kind == BOUND_SHEET);
    let start = sheets.nth(sheet).and_then(|(_, body)| number_at(body, 0));
    let records = start.and_then(|start| stream.get(start as usize..));
    let records = records.ok_or_else(|| damaged("a sheet is missing"))?;
    let has = |records, wanted| xls_records(records).any(|(kind, _)| kind == wanted);
    // A library that cannot compute saves empty text, and neither of a spreadsheet's records.
    let is_of_library = !has(&stream, RECALC_ID) && !has(records, INDEX);
    let is_stale = has(records, UNCALCED);
    for (kind, body) in xls_records(records) {
        let Some(body) = body.first_chunk::<14>() else {
            continue;
        };
        let [row, column] = [0, 2].map(|at| u16::from_le_bytes([body[at], body[at + 1]]).into());
        match (kind, &body[6..]) {
            (ROW, _) if body[12] & ZERO_HEIGHT != 0 => grid.hide(row),
            (FORMULA, [3, .., 0xff, 0xff]) if is_of_library => grid.put_uncomputed(row, column)?,
            (FORMULA, value) if is_stale && value == [0; 8] => grid.put_uncomputed(row, column)?,
            _ => {}
        }
    }
    Ok(())
}

fn workbook_stream(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut file = CompoundFile::open(Cursor::new(bytes))?;
    let is_recent = file.is_stream("Workbook");
    let mut stream = Vec::new();
    file.open_stream(if is_recent { "Workbook" } else { "Book" })?
        .take(bytes.len() as u64)
        .read_to_end(&mut stream)?;
    Ok(stream)
}

/// The kind and the body of each, up to the end of the workbook's own records or of a sheet's.
fn xls_records(mut rest: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    const EOF: u16 = 0x0a;
    std::iter::from_fn(move || {
        let head = number_at(rest, 0)?;
        let body;
        (body, rest) = rest[4..].split_at_checked((head >> 16) as usize)?;
        Some((head as u16, body)).filter(|&(kind, _)| kind != EOF)
    })
}

/// As [`add_of_xls`].
pub(super) fn add_of_xlsb(archive: &mut Archive<'_>, sheet: usize, grid: &mut Grid) -> Result<()> {
    const ROW_HEADER: u32 = 0x00;
    const FORMULA_NUMBER: u32 = 0x09;
    const END_SHEET_DATA: u32 = 0x92;
    const ZERO_HEIGHT: u8 = 0x10;

    let (path, is_stale) = locate(archive, sheet)?;
    let mut part = archive.bytes(&path)?;
    let mut body = Vec::new();
    let mut row = 0;
    while let Some(kind) = xlsb_record(&mut part, &mut body)? {
        let place = number_at(&body, 0).unwrap_or(0);
        match kind {
            ROW_HEADER => {
                row = place;
                if body.get(11).is_some_and(|flags| flags & ZERO_HEIGHT != 0) {
                    grid.hide(row);
                }
            }
            FORMULA_NUMBER if is_stale && body.get(8..16) == Some(&[0; 8]) => {
                grid.put_uncomputed(row, place)?;
            }
            END_SHEET_DATA => break,
            _ => {}
        }
    }
    Ok(())
}

/// The sheet's part, and whether the workbook says that its formulas are yet to be computed.
fn locate(archive: &mut Archive<'_>, sheet: usize) -> Result<(String, bool)> {
    const MAIN: &str = "xl/workbook.bin";
    const BUNDLE_SHEET: u32 = 0x9c;
    const CALC_PROPERTIES: u32 = 0x9d;
    const FULL_CALC_ON_LOAD: u8 = 0x01;

    let mut part = archive.bytes(MAIN)?;
    let mut body = Vec::new();
    let mut links = Vec::new();
    let mut is_stale = false;
    while let Some(kind) = xlsb_record(&mut part, &mut body)? {
        match kind {
            BUNDLE_SHEET if links.len() <= sheet => links.extend(text_at(&body, 8)),
            CALC_PROPERTIES => {
                is_stale = body.get(24).is_some_and(|it| it & FULL_CALC_ON_LOAD != 0);
            }
            _ => {}
        }
    }
    drop(part);
    let link = links.get(sheet).map_or("", String::as_str);
    Ok((linked_part(archive, MAIN, link)?, is_stale))
}

/// Gives the next record's kind, and the start of its body, which has all that matters here.
fn xlsb_record(part: &mut impl Read, body: &mut Vec<u8>) -> Result<Option<u32>> {
    const KEPT_BYTES: u64 = 1 << 10;
    // Seven bits to a byte, the highest of which says that another follows.
    let mut number = || {
        let mut number = 0;
        for shift in [0, 7, 14, 21] {
            let mut byte = [0];
            part.read_exact(&mut byte).ok()?;
            number |= u32::from(byte[0] & 0x7f) << shift;
            if byte[0] < 0x80 {
                break;
            }
        }
        Some(number)
    };
    let Some((kind, length)) = number().zip(number()) else {
        return Ok(None);
    };
    body.clear();
    let mut record = part.take(length.into());
    let kept = record.by_ref().take(KEPT_BYTES).read_to_end(body);
    kept.and_then(|_| io::copy(&mut record, &mut io::sink()))
        .map_err(damaged)?;
    Ok(Some(kind))
}

fn number_at(body: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*body.get(at..)?.first_chunk()?))
}

/// A count, and so many units of UTF-16.
fn text_at(body: &[u8], at: usize) -> Option<String> {
    let count = number_at(body, at)? as usize;
    let units = body[at + 4..].as_chunks().0.get(..count)?;
    let units = Vec::from_iter(units.iter().copied().map(u16::from_le_bytes));
    Some(String::from_utf16_lossy(&units))
}
