//! Several files, or a folder, as one table whose columns are matched by name.
//!
//! `roll` finds the files and their columns, and `labels` the columns in their paths. Each `member`
//! is read on its own, and `agreement` sees to it that their values can be compared.

mod agreement;
mod labels;
mod member;
mod roll;
mod rows;
mod scan;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::DataType;
use skyproof_table::{
    ColumnBuilder, Error, Kind, Mixing, Notation, Number, Place, Quantity, Resources, Result, Scan,
    Table, Visit, Wanted, Words, batch_of, plain_name, shown,
};

use crate::delimited::Spelled;
use crate::options::ReadOptions;
use labels::Label;
use member::{Member, Opened, Opener};
use roll::Roll;

/// A thousand files may each give the same one.
const MOST_WARNINGS: usize = 10;

pub(crate) struct Several {
    name: String,
    columns: Vec<String>,
    /// Of those that come from the files.
    types: Vec<Option<DataType>>,
    has_header: bool,
    members: Vec<Member>,
    /// By column. A file's own column goes before one from its path.
    labels: HashMap<usize, Label>,
    /// By column, the first file that has a value in it.
    leaders: Vec<OnceLock<Result<Option<usize>>>>,
    opener: Opener,
    skipped: Vec<Words>,
    scanned: Mutex<Scanned>,
}

/// What the latest scan has met.
#[derive(Default)]
struct Scanned {
    /// Of each file.
    first_rows: Vec<u64>,
    warnings: Vec<Words>,
}

impl Several {
    /// `source` names a last column with each row's file.
    pub(crate) fn new(
        paths: &[&Path],
        source: Option<&str>,
        options: &ReadOptions,
        resources: &Resources,
    ) -> Result<Self> {
        let name = match paths {
            [] => return Err(Error::query("no file is given")),
            [only] => only.display().to_string(),
            [first, second] => format!("{} and {}", first.display(), second.display()),
            [first, rest @ ..] => format!("{} and {} more", first.display(), rest.len()),
        };
        let opener = Opener::new(options, resources);
        let roll = Roll::of(paths, &opener)?;
        roll.check_some(&name)?;

        let mut columns = roll.columns;
        let mut labels = HashMap::new();
        let files = Vec::from_iter(roll.members.iter().map(|member| member.path.as_path()));
        for (key, cells) in labels::of_folders(paths, &files) {
            let known = columns
                .iter()
                .position(|it| plain_name(it) == plain_name(&key));
            let column = known.unwrap_or(columns.len());
            labels.insert(column, Label::new(&name, &key, cells, &opener));
            columns.extend(known.is_none().then_some(key));
        }
        if let Some(source) = source {
            if source.trim().is_empty() || columns.iter().any(|it| it == source) {
                let problem = format!("`{}` is not free as a column's name", shown(source));
                return Err(Error::query(problem).in_setting("source"));
            }
            let cells = files.iter().map(|it| Some(it.display().to_string()));
            labels.insert(
                columns.len(),
                Label::new(&name, source, cells.collect(), &opener),
            );
            columns.push(source.into());
        }
        // A column that paths fill in part has no one type.
        let types = roll.types.into_iter().enumerate();
        let types = types.map(|(column, it)| it.filter(|_| !labels.contains_key(&column)));
        Ok(Self {
            name,
            leaders: columns.iter().map(|_| OnceLock::new()).collect(),
            columns,
            types: types.collect(),
            has_header: roll.has_header,
            members: roll.members,
            labels,
            opener,
            skipped: roll.warnings,
            scanned: Mutex::default(),
        })
    }

    fn scanned(&self) -> MutexGuard<'_, Scanned> {
        self.scanned.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn open(&self, file: usize) -> Result<Arc<Opened>> {
        self.opener.open(&self.members[file])
    }

    /// A row's file, and its number there.
    fn locate(&self, row: u64) -> (usize, u64) {
        let first_rows = &self.scanned().first_rows;
        let file = first_rows.partition_point(|&first| first <= row) - 1;
        (file, row - first_rows[file])
    }

    fn place_in(&self, file: usize, column: usize) -> Option<usize> {
        self.members[file].places.get(&column).copied()
    }

    fn label_of(&self, file: usize, column: usize) -> &str {
        self.labels.get(&column).map_or("", |it| it.cell(file))
    }

    /// Those of the `wanted` columns that a file has, as it numbers them.
    fn asked_of(&self, file: usize, wanted: &[Wanted]) -> Vec<Wanted> {
        let own = |&Wanted { column, needs }| {
            let column = self.place_in(file, column)?;
            Some(Wanted { column, needs })
        };
        wanted.iter().filter_map(own).collect()
    }

    /// All `wanted` columns, of which `own` has those that were [asked of](Self::asked_of) a file.
    fn completed(
        &self,
        file: usize,
        wanted: &[Wanted],
        own: &RecordBatch,
    ) -> Result<Vec<ArrayRef>> {
        let rows = own.num_rows();
        let mut own = own.columns().iter();
        let array = |&Wanted { column, needs }| {
            if let Some(array) = self.place_in(file, column).and_then(|_| own.next()) {
                return Ok(array.clone());
            } else if let Some(label) = self.labels.get(&column) {
                return label.repeated(file, rows, needs);
            }
            let mut cells = ColumnBuilder::new(needs, rows);
            for _ in 0..rows {
                cells.push_missing();
            }
            cells.finish()
        };
        wanted.iter().map(array).collect()
    }

    fn batch(&self, rows: usize, wanted: &[Wanted], arrays: Vec<ArrayRef>) -> RecordBatch {
        let names = wanted.iter().map(|it| self.columns[it.column].clone());
        batch_of(rows, names.zip(arrays).collect())
    }

    fn find_leader(&self, column: usize) -> Result<Option<usize>> {
        for file in 0..self.members.len() {
            if let Some(place) = self.place_in(file, column)
                && self.open(file)?.file.kind(place)? != Kind::Missing
            {
                return Ok(Some(file));
            }
        }
        Ok(None)
    }

    /// Puts a question on a column to the first file with a value in it, or else to its label.
    fn ask<T>(
        &self,
        column: usize,
        of_file: impl FnOnce(&dyn Table, usize) -> Result<T>,
        of_label: impl FnOnce(&Spelled) -> Result<T>,
    ) -> Result<T> {
        let leader = self.leaders[column].get_or_init(|| self.find_leader(column));
        let leader = leader.clone()?;
        if let Some(label) = self.labels.get(&column).filter(|_| leader.is_none()) {
            return of_label(&label.reader);
        }
        let (file, place) = (leader.unwrap_or(0)..self.members.len())
            .find_map(|file| Some((file, self.place_in(file, column)?)))
            .expect("a column comes from a file or from a label");
        of_file(&*self.open(file)?.file, place)
    }

    /// The error of a cell, from its file or from its label.
    fn blame(
        &self,
        row: u64,
        column: usize,
        of_file: impl FnOnce(&dyn Table, u64, usize) -> Error,
        of_label: impl FnOnce(Place, &str) -> Error,
    ) -> Error {
        let (file, row) = self.locate(row);
        let Some(place) = self.place_in(file, column) else {
            let name = self.members[file].path.display().to_string();
            return of_label(Place::table(&name), self.label_of(file, column));
        };
        let blamed = |opened: Arc<Opened>| Ok(of_file(opened.with_rows()?, row, place));
        self.open(file).and_then(blamed).unwrap_or_else(|it| it)
    }
}

impl Table for Several {
    fn name(&self) -> &str {
        &self.name
    }

    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn has_header(&self) -> bool {
        self.has_header
    }

    fn kind(&self, column: usize) -> Result<Kind> {
        self.ask(column, |file, it| file.kind(it), Spelled::kind)
    }

    fn quantity(&self, column: usize) -> Result<Option<Quantity>> {
        self.ask(column, |file, it| file.quantity(it), Spelled::quantity)
    }

    fn notation(&self, column: usize) -> Result<Notation> {
        self.ask(column, |file, it| file.notation(it), Spelled::notation)
    }

    fn mixing(&self) -> Mixing {
        self.opener.options.mixing()
    }

    fn literal(&self, text: &str, beside: Option<usize>) -> Result<Option<(Number, Kind)>> {
        let Some(column) = beside else {
            return self.open(0)?.file.literal(text, None);
        };
        let of_file = |file: &dyn Table, place| file.literal(text, Some(place));
        self.ask(column, of_file, |label| label.literal(text))
    }

    fn scan(&self, scan: &Scan<'_>, visit: Visit<'_>) -> Result<()> {
        self.scan_in_turn(scan, visit)
    }

    fn place(&self, row: u64) -> Place {
        let (file, own_row) = self.locate(row);
        let place = |opened: Arc<Opened>| Ok(opened.with_rows()?.place(own_row));
        let place = self.open(file).and_then(place);
        place.unwrap_or_else(|_| Place::row(&self.name, row))
    }

    fn cell_error(&self, row: u64, column: usize, problem: Words) -> Error {
        self.blame(
            row,
            column,
            |file, row, place| file.cell_error(row, place, problem.clone()),
            |place, cell| Error::of_cell(place, &self.columns[column], cell, problem.clone()),
        )
    }

    fn unreadable(&self, row: u64, column: usize) -> Error {
        self.blame(
            row,
            column,
            |file, row, place| file.unreadable(row, place),
            |place, cell| self.labels[&column].reader.unreadable(place, cell),
        )
    }

    fn warnings(&self) -> Vec<Words> {
        let of_files = &self.scanned().warnings;
        let mut warnings = self.skipped.clone();
        warnings.extend(of_files.iter().take(MOST_WARNINGS).cloned());
        if let more @ 1.. = of_files.len().saturating_sub(MOST_WARNINGS) {
            warnings.push(format!("{}: further warnings left out: {more}", self.name).into());
        }
        warnings
    }
}
