//! What all who read a table share: its text, its layout, and what has been found out about its
//! columns.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use skyproof_table::value::{Mark, Value};
use skyproof_table::{Error, Place, Result, Words, setting, shown, words};

use super::conventions::Convention;
use super::layout::Layout;
use super::records::{Record, Records};
use super::screen::{Role, Screen, Skipped};
use super::totals::Totals;
use crate::options::ReadOptions;
use crate::source::{Position, Text};

pub(super) struct Contents {
    pub text: Arc<Text>,
    pub layout: Layout,
    pub options: ReadOptions,
    pub conventions: Vec<Convention>,
    pub common_mark: OnceLock<Option<Mark>>,
    pub totals: Totals,
    /// What stands before the number of a cell's line in a message.
    pub counts: &'static str,
    screen: Screen,
    warnings: Mutex<Vec<Words>>,
}

impl Contents {
    pub(super) fn new(text: Arc<Text>, layout: Layout, options: ReadOptions) -> Self {
        let conventions = layout
            .columns
            .iter()
            .map(|_| Convention::default())
            .collect();
        Self {
            totals: Totals::default(),
            counts: "on line",
            screen: Screen::new(&layout),
            text,
            layout,
            options,
            conventions,
            common_mark: OnceLock::new(),
            warnings: Mutex::default(),
        }
    }

    pub(super) fn records_from(&self, position: Position) -> Records {
        Records::new(&self.text, self.layout.syntax, position)
    }

    /// Moves `records` to the next row, if there is one.
    #[inline]
    pub(super) fn next_row(&self, records: &mut Records) -> Result<bool> {
        while records.advance()? {
            match self.screen.role(&records.current(), &self.layout) {
                Role::Data => return Ok(true),
                role if !self.skip(role, records)? => return Ok(true),
                _ => {}
            }
        }
        Ok(false)
    }

    /// Counts the current record as skipped, and says so, unless it is data after all.
    #[cold]
    fn skip(&self, role: Role, records: &mut Records) -> Result<bool> {
        let record = records.current();
        let is_total = || {
            self.totals
                .include(&record, &self.text, &self.layout, &self.screen)
        };
        let refuse = |problem: &str, remedy: Words| {
            let place = Place::line(&self.text.name, record.position.line);
            let problem = format!("`{}` {problem}", shown(record.typed));
            Err(Error::data(problem).at(place).with_remedy(remedy))
        };
        let kind = match role {
            Role::Skipped(kind) => kind,
            Role::Labelled(_) if is_total()? => Skipped::Total,
            Role::Unnamed if records.is_at_last() && is_total()? => Skipped::Total,
            Role::Data | Role::Labelled(_) | Role::Unnamed => return Ok(false),
            Role::Ragged => return Err(self.ragged(&record)),
            Role::Hashed => {
                let remedy =
                    "put a blank after the `#` of a comment, or double quotes around a cell";
                return refuse("may be a row or a comment", remedy.into());
            }
            Role::Reordered => {
                let line = record.position.line;
                let remedy = words![
                    "to read one part, give ",
                    setting("header_line").to(line),
                    " or ",
                    setting("last_line").to(line - 1)
                ];
                return refuse("has the header's names in another order", remedy);
            }
        };
        match kind {
            Skipped::Empty => records.empty_rows += 1,
            Skipped::Comment => records.comments += 1,
            Skipped::Header => records.headers += 1,
            Skipped::Total => records.totals += 1,
            Skipped::Frame => {}
        }
        Ok(true)
    }

    #[cold]
    fn ragged(&self, record: &Record<'_>) -> Error {
        let cells = record.width();
        let columns = self.layout.columns.len();
        let line = record.position.line;
        let model = if self.layout.header_line.is_some() {
            "the header"
        } else {
            "the first row"
        };
        let expected = skyproof_text::counted(columns as u64, "cell");
        let problem = format!(
            "{model} has {expected}, but `{}` has {cells}",
            shown(record.typed)
        );
        let mut error = Error::data(problem).at(Place::line(&self.text.name, line));

        let ending_above = || setting("last_line").to(line - 1);
        let separator = self.layout.syntax.separator;
        if separator == b',' && columns == 1 {
            let other = setting("separator").to("semicolon");
            error = error.with_remedy(words![
                "for a single column with commas in it, give ",
                other
            ]);
        } else if self.layout.syntax.is_grid() && cells > columns {
            error = error.with_remedy("a pipe in a cell is written `\\|`");
        } else if cells > columns {
            error = error.with_remedy(format!(
                "a cell that holds `{}` goes in double quotes",
                separator.escape_ascii()
            ));
        } else if cells == 1 {
            error = error.with_remedy(words!["if the table ends above it, give ", ending_above()]);
        }
        let is_name = |column| matches!(Value::of(record.cell(column)), Value::Text);
        if cells > 1 && (0..record.used()).all(is_name) {
            let header = setting("header_line").to(line);
            error = error.with_remedy(words![
                "if another table starts here, give ",
                header,
                " or ",
                ending_above()
            ]);
        }
        error
    }

    pub(super) fn warn(&self, warning: Words) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// Sorted, so that they do not depend on the threads.
    pub(super) fn warnings(&self) -> Vec<Words> {
        let mut warnings = self
            .warnings
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        warnings.sort_by_cached_key(Words::to_string);
        warnings
    }
}
