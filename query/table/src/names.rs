//! Finding a column or a sheet by its name, and naming a new column.

use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, Result};
use crate::shown::shown;

/// The place of `name` in `names`, or else of the only one that differs from it just in letter
/// case, in the kind of its blanks or in how accents are encoded. A name that is there twice is an
/// error.
pub fn find_name(kind: &str, name: &str, names: &[String]) -> Result<usize> {
    if let Some(exact) = names.iter().position(|known| known == name) {
        if names[exact + 1..].iter().any(|known| known == name) {
            let problem = format!("two {kind}s are named `{}`", shown(name));
            return Err(Error::data(problem).with_remedy("rename one of them"));
        }
        return Ok(exact);
    }
    let wanted = plain_name(name);
    let alike = Vec::from_iter((0..names.len()).filter(|&at| plain_name(&names[at]) == wanted));
    match alike[..] {
        [only] => Ok(only),
        _ => Err(Error::unknown(
            kind,
            name,
            names.iter().filter(|known| !known.is_empty()).map(shown),
        )),
    }
}

/// The same for names that differ only as [`find_name`] lets them.
pub fn plain_name(name: &str) -> String {
    let lowercase = String::from_iter(name.nfc()).to_lowercase();
    Vec::from_iter(lowercase.split_whitespace()).join(" ")
}

/// `name`, or else `name_2`, and so on.
pub fn free_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2u64..).map(|number| format!("{name}_{number}"));
    let mut names = std::iter::once(name.to_owned()).chain(numbered);
    names
        .find(|name| !is_taken(name))
        .expect("there is no last number")
}
