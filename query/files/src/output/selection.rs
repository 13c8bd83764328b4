//! Which of an answer's columns are printed, and by which its lines are sorted.

use std::slice;

use arrow_array::ArrayRef;
use skyproof_table::{Error, Result, find_name, shown};

#[derive(Clone, Default)]
pub struct Selection {
    /// None stands for all.
    pub(super) columns: Vec<String>,
    /// Each perhaps with its direction, since only the names tell whether `desc` is one.
    sort: Vec<String>,
    /// Columns of categories by name, with their values from the least to the greatest.
    pub orders: Vec<(String, Vec<String>)>,
    /// Further computed columns, which are printed only if they are named.
    pub extra: Vec<(String, ArrayRef)>,
}

/// The names of an answer's columns, in their order.
#[derive(Default)]
pub struct Header {
    pub(super) names: Vec<String>,
    /// The same without their prefixes.
    bare: Vec<String>,
}

pub(super) struct SortKey {
    pub column: usize,
    pub is_descending: bool,
}

impl Selection {
    /// Of texts such as `a, b` and `a, b desc`.
    pub fn parse(columns: Option<&str>, sort: Option<&str>) -> Result<Self> {
        let list = |text: Option<&str>, setting| {
            text.map_or(Ok(Vec::new()), items)
                .map_err(|error| error.in_setting(setting))
        };
        Ok(Self {
            columns: list(columns, "columns")?,
            sort: list(sort, "sort")?,
            ..Self::default()
        })
    }

    /// The places of all columns that it names, or else the error of a wrong name.
    pub fn find(&self, header: &Header) -> Result<Vec<usize>> {
        let mut columns = self.printed(header)?;
        columns.extend(self.keys(header)?.iter().map(|key| key.column));
        columns.sort_unstable();
        columns.dedup();
        Ok(columns)
    }

    pub(super) fn printed(&self, header: &Header) -> Result<Vec<usize>> {
        let found = self.columns.iter().map(|name| header.find(&unquoted(name)));
        found
            .collect::<Result<_>>()
            .map_err(|error| error.in_setting("columns"))
    }

    pub(super) fn keys(&self, header: &Header) -> Result<Vec<SortKey>> {
        let key = |item: &String| {
            let (name, is_descending) = match with_direction(item) {
                Some(directed) if !is_among(item, &header.names) => directed,
                _ => (item.as_str(), false),
            };
            Ok(SortKey {
                column: header.find(&unquoted(name))?,
                is_descending,
            })
        };
        let keys = self.sort.iter().map(key);
        keys.collect::<Result<_>>()
            .map_err(|error| error.in_setting("sort"))
    }
}

impl Header {
    /// A `prefix` such as `l.` stands before each name, and may be left out where that is clear.
    pub fn add(&mut self, prefix: &str, names: &[String]) {
        for name in names {
            self.names.push(format!("{prefix}{name}"));
            self.bare.push(name.clone());
        }
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// In a join, `size` is both a term and the column `l.size`.
    pub(super) fn may_mean(&self, name: &str, column: usize) -> bool {
        self.bare[column] == name || self.find(name).is_ok_and(|found| found == column)
    }

    pub fn find(&self, name: &str) -> Result<usize> {
        if is_among(name, &self.names) {
            return find_name("column", name, &self.names);
        }
        let is_like = |at: &usize| {
            squeezed(&self.names[*at]) == squeezed(name) || is_among(name, &self.bare[*at..=*at])
        };
        let mut alike = Vec::from_iter((0..self.names.len()).filter(is_like));
        if alike.iter().any(|&at| self.bare[at] == name) {
            alike.retain(|&at| self.bare[at] == name);
        }
        match alike[..] {
            [only] => Ok(only),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|at| shown(&self.names[at]));
                let problem = format!("`{}` fits several columns", shown(name));
                Err(Error::query(problem).with_remedy(format!("write `{first}` or `{second}`")))
            }
            [] => find_name("column", name, &self.names),
        }
    }
}

fn is_among(name: &str, names: &[String]) -> bool {
    let fits = |known| find_name("column", name, slice::from_ref(known)).is_ok();
    names.iter().any(fits)
}

/// So that `a+b` finds `a + b`, and `l."unit price"` finds `l.unit price`.
fn squeezed(name: &str) -> String {
    let is_kept = |char: &char| !char.is_whitespace() && *char != '"';
    String::from_iter(name.chars().filter(is_kept)).to_lowercase()
}

/// The name, and whether it descends.
fn with_direction(item: &str) -> Option<(&str, bool)> {
    let (name, word) = item.rsplit_once(char::is_whitespace)?;
    match word.to_ascii_lowercase().as_str() {
        "asc" => Some((name.trim_end(), false)),
        "desc" => Some((name.trim_end(), true)),
        _ => None,
    }
}

/// A doubled quote within quotes stands for one.
fn unquoted(name: &str) -> String {
    let inner = name.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    match inner {
        Some(inner) if !inner.replace("\"\"", "").contains('"') => inner.replace("\"\"", "\""),
        _ => name.into(),
    }
}

/// Those of a text such as `a, "b, c", min(d, e)`.
pub fn listed_names(text: &str) -> Result<Vec<String>> {
    Ok(items(text)?.iter().map(|item| unquoted(item)).collect())
}

/// Splits at the commas outside quotes and brackets, such as those of `min(a, b)`.
fn items(text: &str) -> Result<Vec<String>> {
    let has_pairs = text.matches('(').count() == text.matches(')').count();
    let mut is_quoted = false;
    let mut depth = 0;
    let items = Vec::from_iter(text.split(|char| {
        is_quoted ^= char == '"';
        if has_pairs && !is_quoted {
            depth += i64::from(char == '(') - i64::from(char == ')');
        }
        char == ',' && !is_quoted && depth <= 0
    }));
    if is_quoted {
        return Err(Error::query("expected a closing \""));
    }
    if items.iter().any(|item| item.trim().is_empty()) {
        return Err(Error::query("expected columns, with commas between them"));
    }
    Ok(items.iter().map(|item| item.trim().into()).collect())
}
