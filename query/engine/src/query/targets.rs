//! The syntax of the values of a query for similar rows, and of the sizes of boxes: `NAME=VALUE`,
//! with commas between them. Either side may be in double quotes, as in CSV.

use skyproof_table::value::is_missing;
use skyproof_table::{Error, Result, shown};

const QUOTING: &str = "a name or value that holds `,` or `=` goes in double quotes";

/// The query's value for one attribute.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Target {
    pub attribute: String,
    pub value: String,
}

/// At least one.
pub(super) fn parse_targets(mut text: &str) -> Result<Vec<Target>> {
    let mut targets = Vec::new();
    loop {
        let malformed = || match text.trim() {
            "" => Error::query("expected NAME=VALUE"),
            rest => Error::query(format!("expected NAME=VALUE at `{}`", shown(rest)))
                .with_remedy(QUOTING),
        };
        let (attribute, rest) = field(text, &[',', '='])?;
        let rest = rest
            .strip_prefix('=')
            .filter(|_| !attribute.is_empty())
            .ok_or_else(malformed)?;
        let (value, rest) = field(rest, &[',', '='])?;
        if !rest.is_empty() && !rest.starts_with(',') {
            return Err(malformed());
        }
        if is_missing(value.as_bytes()) {
            return Err(Error::query(format!(
                "`{}` needs a value that is not missing",
                shown(&attribute)
            )));
        }
        targets.push(Target { attribute, value });
        match rest.strip_prefix(',') {
            Some(rest) => text = rest,
            None => return Ok(targets),
        }
    }
}

/// As [`parse_targets`], or a single value, which has an empty name.
pub(super) fn parse_sizes(text: &str) -> Result<Vec<Target>> {
    if text.trim().is_empty() || text.contains(['=', ',']) {
        return parse_targets(text);
    }
    Ok(vec![Target {
        attribute: String::new(),
        value: text.trim().into(),
    }])
}

/// The cells of a row of CSV, without the blanks around them.
pub(crate) fn parse_values(mut text: &str) -> Result<Vec<String>> {
    let mut values = Vec::new();
    loop {
        let (value, rest) = field(text, &[','])?;
        values.push(value);
        match rest.strip_prefix(',') {
            Some(rest) => text = rest,
            None if rest.is_empty() => return Ok(values),
            None => {
                return Err(Error::query(format!(
                    "expected a comma at `{}`",
                    shown(rest)
                )));
            }
        }
    }
}

/// A name or a value, and the text after it. Without quotes it stops at any of `ends`.
fn field<'a>(text: &'a str, ends: &[char]) -> Result<(String, &'a str)> {
    let Some(mut rest) = text.trim_start().strip_prefix('"') else {
        let (field, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        return Ok((field.trim().into(), rest));
    };
    let mut field = String::new();
    while let Some((part, after)) = rest.split_once('"') {
        field.push_str(part);
        let Some(after) = after.strip_prefix('"') else {
            return Ok((field, after.trim_start()));
        };
        field.push('"');
        rest = after;
    }
    Err(Error::query(format!(
        "the quote in `{}` is never closed",
        shown(text.trim())
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_protect_signs() {
        let targets =
            parse_targets(r#" os name = Red Hat ,"a=b" = "x, ""y""" , disk=5" "#).unwrap();
        let pairs = Vec::from_iter(
            targets
                .iter()
                .map(|target| (&*target.attribute, &*target.value)),
        );
        assert_eq!(
            pairs,
            [("os name", "Red Hat"), ("a=b", "x, \"y\""), ("disk", "5\"")]
        );
    }

    #[test]
    fn anything_else_is_refused() {
        for text in [
            "",
            "os",
            "os=",
            "=linux",
            "os=a,",
            "os=a b=c",
            "os==a",
            "os=a, b",
            "os=\"a",
            "os=\"a\"b",
        ] {
            assert!(parse_targets(text).is_err(), "{text}");
        }
    }
}
