//! An answer with its columns chosen and its lines sorted, for a caller that has the cells itself.

use arrow_array::ArrayRef;
use arrow_schema::DataType;
use skyproof_table::{Resources, Result};

use super::lines::{Answer, Lines, Origin};
use super::pages::Rendering;
use super::selection::Selection;
use super::sort;
use super::types::Types;

pub struct Arrangement {
    /// For each file, the row of each line.
    pub rows: Vec<Vec<u64>>,
    pub columns: Vec<(String, Content)>,
}

pub enum Content {
    File {
        file: usize,
        column: usize,
    },
    /// A cell for each line, as the engine gave it and in the type that its text tells.
    Computed {
        given: ArrayRef,
        typed: ArrayRef,
    },
}

impl Answer<'_> {
    /// Of the files it reads only the columns that the lines are sorted by.
    pub fn arrange(self, selection: &Selection, resources: &Resources) -> Result<Arrangement> {
        let mut lines = Lines::new(self, selection, resources)?;
        lines.order = sort::order(&lines, selection)?;
        let all = 0..lines.count;
        let mut columns = Vec::new();
        for column in std::mem::take(&mut lines.printed) {
            let name = column.name.clone();
            let given = match column.origin {
                Origin::File { file, column } => {
                    columns.push((name, Content::File { file, column }));
                    continue;
                }
                Origin::Computed(ref array) => lines.computed(array, &all)?,
            };
            let mut typed = given.clone();
            if *given.data_type() != DataType::Float64 {
                lines.printed = vec![column];
                let types = Types::of(&mut lines)?;
                let column = &lines.printed[0];
                if let Origin::Computed(array) = &column.origin {
                    typed = types.render(0, column, &lines.computed(array, &all)?)?;
                }
            }
            columns.push((name, Content::Computed { given, typed }));
        }
        let rows = (0..lines.files.len()).map(|file| lines.rows(file, all.clone()));
        Ok(Arrangement {
            rows: rows.collect::<Result<_>>()?,
            columns,
        })
    }
}
