//! What becomes of a missing value in a compared column.

use skyproof_table::{Error, Result, Words, setting, words};

use crate::query::Nulls;

/// Applies a query's choice to the missing values of one table, and counts them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MissingValues {
    pub nulls: Nulls,
    pub count: u64,
}

impl MissingValues {
    pub(crate) fn new(nulls: Nulls) -> Self {
        Self { nulls, count: 0 }
    }

    /// Whether the row that has `value` stays. `error` makes one of a problem, which completes a
    /// sentence that starts with the value.
    #[inline]
    pub(crate) fn keeps(&mut self, value: f64, error: impl FnOnce(Words) -> Error) -> Result<bool> {
        if !value.is_nan() {
            return Ok(true);
        }
        if self.nulls == Nulls::Error {
            return Err(error(words![
                "is a missing value, which ",
                setting("nulls").to("error"),
                " refuses"
            ]));
        }
        self.count += 1;
        Ok(self.nulls != Nulls::Drop)
    }

    pub(crate) fn are_ranked(&self) -> bool {
        self.nulls.ranks()
    }

    pub(crate) fn warning(&self, table: &str) -> Option<Words> {
        let fate = match self.nulls {
            Nulls::Worst => words!["ranked worst (see ", setting("nulls"), ")"],
            Nulls::Best => "ranked best".into(),
            Nulls::Drop | Nulls::Error => "rows with any are left out".into(),
        };
        let values = if self.count == 1 { "value" } else { "values" };
        (self.count > 0)
            .then(|| words![format!("{table}: {} missing {values}; ", self.count), fate])
    }

    /// As [`Self::warning`], where only aggregates are compared.
    pub(crate) fn warning_of_aggregates(&self, table: &str) -> Option<Words> {
        if self.nulls.ranks() && self.count > 0 {
            return Some(
                format!(
                    "{table}: missing values, which aggregates skip: {}",
                    self.count
                )
                .into(),
            );
        }
        self.warning(table)
    }
}
