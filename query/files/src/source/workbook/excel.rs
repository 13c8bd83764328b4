//! Excel's workbooks, read through calamine: `.xlsx`, `.xlsb` and `.xls`.

use std::io::Cursor;

use calamine::{
    Cell, Data, DataRef, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsb, Xlsx,
};
use skyproof_table::{Error, Result};

use super::book::{Book, Sheet, damaged};
use super::grid::{CELL_BYTES, Grid, too_large};
use super::xml::Archive;
use super::{binary, marks};

type Bytes<'a> = Cursor<&'a [u8]>;

enum Form<'a> {
    Xlsx(Xlsx<Bytes<'a>>, Archive<'a>),
    Xlsb(Xlsb<Bytes<'a>>, Archive<'a>),
    Xls(Xls<Bytes<'a>>, &'a [u8]),
}

pub(super) struct Excel<'a> {
    form: Form<'a>,
    sheets: Vec<Sheet>,
}

impl<'a> Excel<'a> {
    /// `room` is the memory that its cells may take.
    pub(super) fn open(file: &'a [u8], archive: Option<Archive<'a>>, room: usize) -> Result<Self> {
        let bytes = || Cursor::new(file);
        let form = match archive {
            Some(archive) if archive.has("xl/workbook.bin") => Xlsb::new(bytes())
                .ok()
                .map(|book| Form::Xlsb(book, archive)),
            Some(mut archive) => {
                marks::check_styles(&mut archive, room)?;
                Xlsx::new(bytes())
                    .ok()
                    .map(|book| Form::Xlsx(book, archive))
            }
            None => {
                // All sheets are read at once, with the empty cells between the others.
                let mut options = XlsOptions::default();
                options.max_cells = room / CELL_BYTES;
                match Xls::new_with_options(bytes(), options) {
                    Err(XlsError::CellLimitExceeded { .. }) => return Err(too_large(room)),
                    book => book.ok().map(|book| Form::Xls(book, file)),
                }
            }
        };
        let form = form.ok_or_else(|| {
            Error::data("it is a zip archive, or a workbook that is damaged or has a password")
                .with_remedy("save it as CSV")
        })?;
        let sheets = match &form {
            Form::Xlsx(book, _) => book.sheets_metadata(),
            Form::Xlsb(book, _) => book.sheets_metadata(),
            Form::Xls(book, _) => book.sheets_metadata(),
        };
        let sheets = Vec::from_iter(sheets.iter().map(|sheet| Sheet {
            name: sheet.name.clone(),
            is_shown: sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible,
        }));
        Ok(Self { form, sheets })
    }
}

impl Book for Excel<'_> {
    fn sheets(&self) -> &[Sheet] {
        &self.sheets
    }

    fn read(
        &mut self,
        sheets: &[usize],
        blank: &Grid,
        visit: &mut dyn FnMut(usize, Grid),
    ) -> Result<()> {
        for &at in sheets {
            let name = &self.sheets[at].name;
            let mut grid = blank.clone();
            self.form.read_cells(name, &mut grid)?;
            if !grid.is_head {
                self.form.read_marks(name, at, &mut grid)?;
            }
            visit(at, grid);
        }
        Ok(())
    }
}

impl Form<'_> {
    /// Cell by cell where the format allows it: a range takes memory for all that lies between a
    /// stray cell and the rest.
    fn read_cells(&mut self, sheet: &str, grid: &mut Grid) -> Result<()> {
        match self {
            Self::Xlsx(book, _) => {
                let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
                put_all(grid, || cells.next_cell().map_err(damaged))
            }
            Self::Xlsb(book, _) => {
                let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
                put_all(grid, || cells.next_cell().map_err(damaged))
            }
            Self::Xls(book, _) => {
                let range = book.worksheet_range(sheet).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                range.used_cells().try_for_each(|(row, column, value)| {
                    grid.put(top + row as u32, left + column as u32, value)
                })
            }
        }
    }

    /// `at` is the sheet's place among all.
    fn read_marks(&mut self, sheet: &str, at: usize, grid: &mut Grid) -> Result<()> {
        match self {
            Self::Xlsx(_, archive) => marks::add(archive, sheet, grid),
            Self::Xlsb(book, archive) => {
                grid.merged = book.merge_cells_by_sheet_name(sheet).map_err(damaged)?;
                binary::add_of_xlsb(archive, at, grid)
            }
            Self::Xls(book, file) => {
                grid.merged = book.merge_cells_by_sheet_name(sheet).map_err(damaged)?;
                binary::add_of_xls(file, at, grid)
            }
        }
    }
}

fn put_all<'a>(
    grid: &mut Grid,
    mut next: impl FnMut() -> Result<Option<Cell<DataRef<'a>>>>,
) -> Result<()> {
    while grid.wants_more()
        && let Some(cell) = next()?
    {
        let (row, column) = cell.get_position();
        grid.put(row, column, &Data::from(cell.get_value().clone()))?;
    }
    Ok(())
}
