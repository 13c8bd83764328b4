//! Scanning several files, one after another.

use std::path::Path;

use skyproof_table::{Error, Part, Place, Result, Scan, Visit, Wanted, shown};

use super::agreement::Agreement;
use super::{Scanned, Several};

impl Several {
    pub(super) fn scan_in_turn(&self, scan: &Scan<'_>, visit: Visit<'_>) -> Result<()> {
        let wanted = scan.wanted;
        let mut agreements = Vec::from_iter(wanted.iter().map(|_| Agreement::default()));
        let mut rows_read = 0;
        *self.scanned() = Scanned::default();
        for file in 0..self.members.len() {
            let opened = self.open(file)?;
            for (wanted, agreement) in wanted.iter().zip(&mut agreements) {
                let place = self.place_in(file, wanted.column);
                if let Some(place) = place.filter(|_| wanted.needs.values) {
                    agreement.check(&*opened.file, place, self.members[file].is_large())?;
                }
            }
            let lack = self.lack(file, opened.file.name(), wanted);
            let first_row = rows_read;
            self.scanned().first_rows.push(first_row);
            let own = Scan {
                wanted: &self.asked_of(file, wanted),
                comes_back: scan.comes_back,
            };
            opened.scan(&own, &mut |part| {
                lack.clone().map_or(Ok(()), Err)?;
                let rows = part.batch.num_rows();
                rows_read += rows as u64;
                let files_read = file as f64 + part.share.unwrap_or(0.0);
                visit(Part {
                    first_row: first_row + part.first_row,
                    batch: self.batch(rows, wanted, self.completed(file, wanted, &part.batch)?),
                    share: Some(files_read / self.members.len() as f64),
                })
            })?;
            self.scanned().warnings.extend(opened.file.warnings());
        }
        Ok(())
    }

    /// The error for a file that has rows, but not all `wanted` columns.
    fn lack(&self, file: usize, name: &str, wanted: &[Wanted]) -> Option<Error> {
        let has = |file: usize, column: usize| {
            let label = self.labels.get(&column);
            self.place_in(file, column).is_some()
                || label.is_some_and(|it| it.cells[file].is_some())
        };
        let having = |column| (0..self.members.len()).filter(move |&other| has(other, column));
        let is_optional = |column| {
            let path = &self.members[file].path;
            having(column).any(|other| are_records_in_json(path, &self.members[other].path))
        };
        let mut columns = wanted.iter().map(|it| it.column);
        let column = columns.find(|&column| !has(file, column) && !is_optional(column))?;
        let model = having(column).next()?;
        let model = self.members[model].path.display();
        let column = shown(&self.columns[column]);
        let error = Error::data(format!("it has no column `{column}`, unlike {model}"));
        let remedy = "if it is no part of the table, name only the files that are, \
            as in runs/*/metrics.json";
        Some(error.at(Place::table(name)).with_remedy(remedy))
    }
}

/// JSON files whose names differ only in their digits hold records of one kind, and a record may
/// lack a key, as that of a failed run does.
fn are_records_in_json(path: &Path, other: &Path) -> bool {
    let [own, other] = [path, other].map(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.to_lowercase()
            .replace(|letter: char| letter.is_ascii_digit(), "")
    });
    own == other
        && [".json", ".ndjson"]
            .iter()
            .any(|ending| own.contains(ending))
}
