//! Ordered categories: `size max order(S, M, L)`.

use std::sync::Arc;

use foldhash::HashMap;
use skyproof_table::{Error, Result, setting, shown, words};

/// The values of a column from the least to the greatest. They count as 1, 2, 3 and so on.
#[derive(Debug, Clone, PartialEq)]
pub struct Order(Arc<Categories>);

#[derive(Debug, Default, PartialEq)]
struct Categories {
    values: Vec<String>,
    positions: HashMap<String, f64>,
}

impl Order {
    /// Of values that differ, from the least to the greatest.
    pub fn of(values: Vec<String>) -> Self {
        let positions = values.iter().cloned().zip((1u32..).map(f64::from));
        let positions = positions.collect();
        Self(Arc::new(Categories { values, positions }))
    }

    /// `text` follows the `(`. Also gives what follows the `)`.
    pub(super) fn parse(mut text: &str) -> Result<(Self, &str)> {
        let mut categories = Categories::default();
        loop {
            let (value, rest) = value(text.trim_start())?;
            let name = shown(&value);
            if value.is_empty() {
                let error = Error::query("`order(...)` needs a value between its commas");
                return Err(error.with_remedy(words!["see ", setting("nulls")]));
            }
            categories.values.push(value.clone());
            if categories
                .positions
                .insert(value, categories.values.len() as f64)
                .is_some()
            {
                return Err(Error::query(format!("`order(...)` has `{name}` twice")));
            }
            match rest.split_at_checked(1) {
                Some((",", rest)) => text = rest,
                Some((")", rest)) => return Ok((Self(categories.into()), rest.trim_start())),
                _ => return Err(Error::query(format!("expected `,` or `)` after `{name}`"))),
            }
        }
    }

    pub(crate) fn position(&self, value: &str) -> Option<f64> {
        self.0.positions.get(value).copied()
    }

    /// Completes a sentence that starts with a value that has no position.
    pub(crate) fn lacks(&self) -> String {
        format!("is not in order({})", shown(self.values().join(", ")))
    }

    /// The first has position 1.
    pub fn values(&self) -> &[String] {
        &self.0.values
    }

    /// `None` for a missing one.
    pub(crate) fn value_at(&self, position: f64) -> Option<&str> {
        let index = (position as usize).checked_sub(1)?;
        self.values().get(index).map(String::as_str)
    }
}

/// A bare value, or one in quotes of either kind where a doubled quote stands for one, and the text
/// after it.
fn value(mut text: &str) -> Result<(String, &str)> {
    let Some(quote) = text
        .chars()
        .next()
        .filter(|first| matches!(first, '"' | '\''))
    else {
        let (value, rest) = text.split_at(text.find([',', ')']).unwrap_or(text.len()));
        return Ok((value.trim_end().into(), rest));
    };
    let mut parts = Vec::new();
    while let Some(inside) = text.strip_prefix(quote) {
        let unclosed = || Error::query(format!("expected a closing {quote}"));
        let (part, rest) = inside.split_once(quote).ok_or_else(unclosed)?;
        parts.push(part);
        text = rest;
    }
    Ok((parts.join(&quote.to_string()), text.trim_start()))
}
