//! Expressions in a query: their dates and long integers, and binding their names.

use skyproof_core::expr::Expr;
use skyproof_table::{Error, Number, Result};

pub(super) fn parse(text: &str) -> Result<Expr> {
    Expr::parse(&quote_literals(text)).map_err(Error::of_expression)
}

/// The expression that `text` starts with, and what follows it. A call of one of `functions`
/// becomes a name.
pub(super) fn parse_prefix<'a>(text: &'a str, functions: &'a [&str]) -> Result<(Expr, &'a str)> {
    let (_, rest) = Expr::parse_prefix_with(text, functions).map_err(Error::of_expression)?;
    let quoted = quote_literals(&text[..text.len() - rest.len()]);
    let (expr, _) = Expr::parse_prefix_with(&quoted, functions).map_err(Error::of_expression)?;
    Ok((expr, rest))
}

/// What follows `word`, if `text` starts with it in any letter case.
pub(super) fn keyword<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (head, rest) = text.split_at_checked(word.len())?;
    let runs_on = rest.starts_with(|next: char| next.is_alphanumeric() || next == '_');
    (head.eq_ignore_ascii_case(word) && !runs_on).then(|| rest.trim_start())
}

/// A whole number on its own is a name too, as the columns of a table without a header are.
pub(super) fn lone_name(expr: &Expr) -> Option<String> {
    match *expr {
        Expr::Name(ref name) => Some(name.clone()),
        Expr::Number(number) if f64::from(number as u32) == number => Some(number.to_string()),
        _ => None,
    }
}

/// Quotes what the parser would misread: a bare date is no arithmetic, and a long integer is not
/// rounded.
fn quote_literals(mut text: &str) -> String {
    let mut quoted = String::new();
    while let Some(first) = text.chars().next() {
        let word = text.find(|char| !is_word(char)).unwrap_or(text.len());
        let length = if let Some(date) = bare_date(text) {
            quoted += &format!("'{}'", &text[..date]);
            date
        } else if is_long_integer(&text[..word]) {
            quoted = match without_sign(&quoted) {
                Some(before) => format!("{before}'-{}'", &text[..word]),
                None => format!("{quoted}'{}'", &text[..word]),
            };
            word
        } else {
            let length = match first {
                '"' | '\'' => text[1..].find(first).map_or(text.len(), |end| end + 2),
                _ => word.max(first.len_utf8()),
            };
            quoted += &text[..length];
            length
        };
        text = &text[length..];
    }
    quoted
}

fn is_word(char: char) -> bool {
    char.is_alphanumeric() || matches!(char, '_' | '.')
}

fn is_long_integer(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_digit())
        && Number::of_text(word).is_some_and(|(number, _)| number.remainder != 0)
}

/// A minus that follows a comparison belongs to the number after it.
fn without_sign(text: &str) -> Option<&str> {
    let before = text.trim_end().strip_suffix('-')?;
    before
        .trim_end()
        .ends_with(['=', '<', '>'])
        .then_some(before)
}

/// The length of the date that `text` starts with. A year far from ours is more likely arithmetic,
/// as in `1/24/3600`.
fn bare_date(text: &str) -> Option<usize> {
    let digits = |text: &str| text.bytes().take(5).take_while(u8::is_ascii_digit).count();
    let is_near = |year: &str| year.starts_with("19") || year.starts_with("20");
    let first = digits(text);
    let sign = text[first..]
        .chars()
        .next()
        .filter(|sign| matches!(sign, '-' | '/'))?;
    let second = digits(&text[first + 1..]);
    let last = text[first + 1 + second..].strip_prefix(sign)?;
    let third = digits(last);
    let is_date = match (first, second, third) {
        (4, 2, 2) if sign == '-' && Number::of_text(&text[..10]).is_some() => true,
        (4, 1 | 2, 1 | 2) => is_near(text),
        (1 | 2, 1 | 2, 4) => is_near(last),
        _ => false,
    };
    (is_date && !last[third..].starts_with(is_word)).then_some(first + second + third + 2)
}
