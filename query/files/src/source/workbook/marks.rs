//! What calamine does not tell of an `.xlsx`: hidden rows, and formulas that were never computed.

use std::collections::HashMap;

use calamine::Dimensions;
use quick_xml::events::Event;
use skyproof_table::Result;

use super::book::damaged;
use super::grid::{Grid, too_large};
use super::xml::{Archive, Part, attribute, switch};

/// Adds them, and the merged ranges, to a grid that has the sheet's cells.
pub(super) fn add(archive: &mut Archive<'_>, sheet: &str, grid: &mut Grid) -> Result<()> {
    let (path, is_stale) = locate(archive, sheet)?;
    let mut part = archive.part(&path)?;
    let (mut row, mut column) = (0u32, 0u32);
    let mut is_hidden = false;
    while let Some(event) = part.next()? {
        match event {
            Event::Start(element) => match element.local_name().as_ref() {
                "row" => {
                    let number = attribute(&element, "r").and_then(|it| it.parse::<u32>().ok());
                    row = number.map_or(row, |number| number.saturating_sub(1));
                    column = 0;
                    let height = attribute(&element, "ht").and_then(|it| it.parse().ok());
                    is_hidden = switch(&element, "hidden") == Some(true) || height == Some(0.0);
                }
                "c" => {
                    let place = attribute(&element, "r").and_then(|it| place_of(&it));
                    (row, column) = place.unwrap_or((row, column));
                    let is_text = attribute(&element, "t").is_some_and(|kind| kind == "str");
                    if is_uncomputed(&mut part, is_text, is_stale)? {
                        grid.put_uncomputed(row, column)?;
                    }
                    column = column.saturating_add(1);
                }
                "mergeCell" => {
                    let range = attribute(&element, "ref").and_then(|it| range_of(&it));
                    grid.merged.extend(range);
                }
                // Drawings have elements of the same names.
                "AlternateContent" | "controls" | "oleObjects" | "extLst" => part.skip()?,
                _ => {}
            },
            Event::End(element) if element.local_name().as_ref() == "row" => {
                if is_hidden {
                    grid.hide(row);
                }
                row = row.saturating_add(1);
            }
            _ => {}
        }
    }
    Ok(())
}

/// Reads a cell to its end. A library that cannot compute saves no value, or saves 0 and marks the
/// workbook as stale.
fn is_uncomputed(cell: &mut Part<'_>, is_text: bool, is_stale: bool) -> Result<bool> {
    let mut has_formula = false;
    let mut is_computed = false;
    loop {
        match cell.inner()? {
            Event::Start(element) => match element.local_name().as_ref() {
                "v" if has_formula => {
                    is_computed = match cell.inner()? {
                        Event::Text(value) => !is_stale || value.trim().parse() != Ok(0.0),
                        Event::End(_) => is_text && !is_stale,
                        _ => true,
                    }
                }
                "f" => has_formula = true,
                "v" | "is" => is_computed = true,
                _ => {}
            },
            Event::End(element) if element.local_name().as_ref() == "c" => {
                return Ok(has_formula && !is_computed);
            }
            _ => {}
        }
    }
}

/// calamine copies a font's name and a number's format into each style that has them.
pub(super) fn check_styles(archive: &mut Archive<'_>, room: usize) -> Result<()> {
    const STYLE_BYTES: usize = 128;
    let main = main_part(archive);
    let path = resolved(&main, "../styles.xml");
    if !archive.has(&path) {
        return Ok(());
    }
    let mut part = archive.part(&path)?;
    let mut styles = 0usize;
    let mut longest = 0;
    while let Some(event) = part.next()? {
        if let Event::Start(element) = event {
            match element.local_name().as_ref() {
                "xf" => styles += 1,
                "numFmt" | "name" | "rFont" | "scheme" => longest = longest.max(element.len()),
                _ => {}
            }
        }
    }
    match styles.saturating_mul(STYLE_BYTES + longest) <= room {
        true => Ok(()),
        false => Err(too_large(room)),
    }
}

fn main_part(archive: &mut Archive<'_>) -> String {
    let mut roots = links(archive, "").unwrap_or_default().into_values();
    let main = roots.find(|link| link.kind.ends_with("/officeDocument"));
    main.map_or("xl/workbook.xml".into(), |link| link.path)
}

/// The sheet's part, and whether the workbook says that its formulas are yet to be computed.
fn locate(archive: &mut Archive<'_>, sheet: &str) -> Result<(String, bool)> {
    let main = main_part(archive);
    let mut links = links(archive, &main)?;
    let mut part = archive.part(&main)?;
    let mut link = None;
    let mut is_stale = false;
    while let Some(event) = part.next()? {
        let Event::Start(element) = event else {
            continue;
        };
        match element.local_name().as_ref() {
            "sheet" if attribute(&element, "name").is_some_and(|name| name == sheet) => {
                link = link.or_else(|| links.remove(&*attribute(&element, "id")?));
            }
            "calcPr" => {
                is_stale = switch(&element, "fullCalcOnLoad") == Some(true)
                    || switch(&element, "calcOnSave") == Some(false);
            }
            _ => {}
        }
    }
    let link = link.ok_or_else(|| damaged("a sheet is missing"))?;
    Ok((link.path, is_stale))
}

/// The part that the part `from` links to under this id.
pub(super) fn linked_part(archive: &mut Archive<'_>, from: &str, id: &str) -> Result<String> {
    let link = links(archive, from)?.remove(id);
    Ok(link.ok_or_else(|| damaged("a sheet is missing"))?.path)
}

struct Link {
    kind: String,
    path: String,
}

/// The relationships of a part, by their ids.
fn links(archive: &mut Archive<'_>, from: &str) -> Result<HashMap<String, Link>> {
    let (folder, name) = from.split_at(from.rfind('/').map_or(0, |slash| slash + 1));
    let mut part = archive.part(&format!("{folder}_rels/{name}.rels"))?;
    let mut links = HashMap::new();
    while let Some(event) = part.next()? {
        if let Event::Start(element) = event
            && let Some(id) = attribute(&element, "Id")
            && let Some(target) = attribute(&element, "Target")
        {
            let kind = attribute(&element, "Type").unwrap_or_default().into();
            let path = resolved(folder, &target);
            links.insert(id.into(), Link { kind, path });
        }
    }
    Ok(links)
}

fn resolved(folder: &str, target: &str) -> String {
    let folder = if target.starts_with('/') { "" } else { folder };
    let mut steps = Vec::new();
    for step in folder.split('/').chain(target.split(['/', '\\'])) {
        match step {
            "" | "." => {}
            ".." => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

/// The row and the column of an address such as `AB12`.
fn place_of(address: &str) -> Option<(u32, u32)> {
    let (letters, digits) = address.split_at(address.find(|char: char| char.is_ascii_digit())?);
    let mut letters = letters.chars().filter(char::is_ascii_alphabetic);
    let column = letters.try_fold(0u32, |column, letter| {
        column
            .checked_mul(26)?
            .checked_add(letter.to_digit(36)? - 9)
    })?;
    let row = digits.parse::<u32>().ok()?;
    Some((row.checked_sub(1)?, column.checked_sub(1)?))
}

fn range_of(range: &str) -> Option<Dimensions> {
    let (start, end) = range.split_once(':')?;
    Some(Dimensions {
        start: place_of(start)?,
        end: place_of(end)?,
    })
}
