//! An answer as lines, and where each of their columns comes from.

use std::ops::Range;

use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_schema::DataType;
use skyproof_table::{Needs, Resources, Result, Wanted};

use super::cells::{Cells, interpreted};
use super::row_list::RowList;
use super::selection::{Header, Selection};
use crate::file::File;

/// The rows of one file that stand in an answer, one for each line.
pub struct Rows<'a> {
    pub file: &'a dyn File,
    /// What stands before the names of its columns.
    pub prefix: &'a str,
    pub rows: Box<dyn Iterator<Item = u64> + 'a>,
    /// The columns whose cells are numbers, and not just text.
    pub numbers: &'a [usize],
    /// The columns of text in which a cell can be missing, such as dates.
    pub nullable: &'a [usize],
}

/// Each line holds a row of each file, and then the computed columns.
pub struct Answer<'a> {
    pub files: Vec<Rows<'a>>,
    /// It has a row for each line.
    pub computed: &'a RecordBatch,
}

#[derive(Clone)]
pub(super) enum Origin {
    File { file: usize, column: usize },
    Computed(ArrayRef),
}

/// How the query compared a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compared {
    No,
    AsNumbers,
    /// As dates, times or categories.
    Otherwise,
}

#[derive(Clone)]
pub(super) struct LineColumn {
    pub name: String,
    pub origin: Origin,
    pub compared: Compared,
    /// The type that it has of its own, so that its text need not tell.
    pub native: Option<DataType>,
}

pub(super) struct Lines<'a> {
    pub files: Vec<(&'a dyn File, RowList)>,
    pub count: usize,
    pub header: Header,
    /// One for each name of the header.
    pub columns: Vec<LineColumn>,
    pub printed: Vec<LineColumn>,
    /// Whether the columns are printed as they come.
    pub is_whole: bool,
    /// The lines as they are printed, if they are sorted.
    pub order: Option<Vec<usize>>,
    pub resources: &'a Resources,
}

impl Rows<'_> {
    fn columns(&self, file: usize) -> Result<Vec<LineColumn>> {
        let names = self.file.columns();
        let compared = |column| match () {
            () if self.numbers.contains(&column) => Compared::AsNumbers,
            () if self.nullable.contains(&column) => Compared::Otherwise,
            () => Compared::No,
        };
        let natives = self
            .file
            .fetch_native(&[], &Vec::from_iter(0..names.len()))?;
        let describe = |(column, native): (usize, Option<ArrayRef>)| LineColumn {
            name: format!("{}{}", self.prefix, names[column]),
            origin: Origin::File { file, column },
            compared: compared(column),
            // Text that the query has read as values is printed as those.
            native: native
                .map(|array| array.data_type().clone())
                .filter(|native| !native.is_string() || compared(column) == Compared::No),
        };
        Ok(natives.into_iter().enumerate().map(describe).collect())
    }
}

impl LineColumn {
    fn computed(name: &str, array: &ArrayRef) -> Result<Self> {
        let data_type = array.data_type();
        let is_native = data_type.is_integer() || *data_type == DataType::Boolean;
        let has = Cells::of(&array.slice(0, 0))?.has();
        Ok(Self {
            name: name.into(),
            origin: Origin::Computed(array.clone()),
            compared: match has.values && !has.kinds {
                true => Compared::AsNumbers,
                false => Compared::No,
            },
            native: is_native.then(|| data_type.clone()),
        })
    }

    pub(super) fn is_numeric(&self) -> bool {
        let native = self.native.as_ref();
        native.map_or(self.compared == Compared::AsNumbers, DataType::is_numeric)
    }

    /// The same, with values and kinds beside its text if it is computed.
    pub(super) fn interpreted(&self) -> Result<Self> {
        let mut column = self.clone();
        if let Origin::Computed(array) = &mut column.origin
            && array.data_type().is_string()
        {
            *array = interpreted(array)?;
        }
        Ok(column)
    }
}

impl<'a> Lines<'a> {
    /// In the answer's own order.
    pub(super) fn new(
        answer: Answer<'a>,
        selection: &Selection,
        resources: &'a Resources,
    ) -> Result<Self> {
        let mut header = Header::default();
        let mut columns = Vec::new();
        let mut files = Vec::new();
        for rows in answer.files {
            header.add(rows.prefix, rows.file.columns());
            columns.extend(rows.columns(files.len())?);
            files.push((rows.file, RowList::new(rows.rows, resources)?));
        }
        let listed = columns.len() + answer.computed.num_columns();
        let fields = answer.computed.schema_ref().fields().iter();
        let computed = fields.map(|it| it.name()).zip(answer.computed.columns());
        let extra = selection.extra.iter().map(|(name, array)| (name, array));
        for (name, array) in computed.chain(extra) {
            header.add("", std::slice::from_ref(name));
            columns.push(LineColumn::computed(name, array)?);
        }
        let named = selection.printed(&header)?;
        let printed = match named.is_empty() {
            true => columns[..listed].to_vec(),
            false => named.iter().map(|&at| columns[at].clone()).collect(),
        };
        Ok(Self {
            files,
            count: answer.computed.num_rows(),
            header,
            columns,
            printed,
            is_whole: named.is_empty(),
            order: None,
            resources,
        })
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.printed.iter().map(|it| it.name.clone()).collect()
    }

    /// The rows of a file that these lines have, counted as they are printed.
    pub(super) fn rows(&self, file: usize, lines: Range<usize>) -> Result<Vec<u64>> {
        let rows = &self.files[file].1;
        let Some(order) = &self.order else {
            return rows.read(lines);
        };
        let all = rows.read(0..self.count)?;
        Ok(order[lines].iter().map(|&line| all[line]).collect())
    }

    /// Visits the cells of the columns, a few at a time and each with its column's place in the
    /// list. A file's cells come once for each row, beside the rows' numbers, which rise.
    pub(super) fn survey(
        &self,
        columns: &[&LineColumn],
        mut visit: impl FnMut(usize, Cells, &[u64]) -> Result<()>,
    ) -> Result<()> {
        let mut of_files = vec![(Vec::new(), Vec::new()); self.files.len()];
        for (at, column) in columns.iter().enumerate() {
            match column.origin {
                Origin::Computed(ref array) => visit(at, Cells::of(array)?, &[])?,
                Origin::File { file, column } => {
                    let (places, wanted) = &mut of_files[file];
                    let needs = Needs::ALL;
                    places.push(at);
                    wanted.push(Wanted { column, needs });
                }
            }
        }
        for ((file, rows), (places, wanted)) in self.files.iter().zip(of_files) {
            if wanted.is_empty() {
                continue;
            }
            rows.for_each_rising(self.resources, |rows| {
                let batch = file.fetch(rows, &wanted)?;
                for (&at, array) in places.iter().zip(batch.columns()) {
                    visit(at, Cells::with(array, Needs::ALL)?, rows)?;
                }
                Ok(batch.get_array_memory_size())
            })?;
        }
        Ok(())
    }
}
