//! From JSON text to the cells of its objects.
//!
//! `serde_json` would not do: it refuses `NaN` and `Infinity`, which Python writes, and does not
//! keep a number's digits.

use memchr::{memchr, memchr2};

use crate::source::is_remark;

const MOST_DEPTH: usize = 200;

#[derive(Debug, Clone, Copy)]
pub(super) enum Fault {
    /// The text ends too soon. More of it may mend that.
    Cut,
    /// As in "expected a value".
    Expected(&'static str),
}

pub(super) type Parsed<T> = Result<T, Fault>;

/// A value that is no object, as it is written.
#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    Null,
    Number(&'a [u8]),
    Flag(&'a [u8]),
    /// Without its quotes.
    Text(&'a [u8]),
    List(&'a [u8]),
}

impl Cell<'_> {
    pub(super) fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::Null => {}
            Self::Number(text) | Self::Flag(text) => out.extend_from_slice(text),
            Self::Text(text) => unescape(text, out),
            Self::List(text) => {
                // No string holds a line break, so this only undoes pretty printing.
                for line in text.split(|&byte| byte == b'\n') {
                    out.extend_from_slice(line.trim_ascii());
                }
            }
        }
    }
}

pub(super) struct Parser<'a> {
    text: &'a [u8],
    pub at: usize,
    /// The keys that lead to the current value, with points between them.
    path: Vec<u8>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self {
            text,
            at: 0,
            path: Vec::new(),
        }
    }

    /// Moves to the next byte that is neither blank nor in a remark.
    #[inline]
    pub(super) fn peek(&mut self) -> Parsed<u8> {
        loop {
            match *self.text.get(self.at).ok_or(Fault::Cut)? {
                b' ' | b'\t' | b'\r' | b'\n' => self.at += 1,
                _ if is_remark(&self.text[self.at..]) => {
                    self.at += memchr(b'\n', &self.text[self.at..]).ok_or(Fault::Cut)?;
                }
                byte => return Ok(byte),
            }
        }
    }

    #[inline]
    pub(super) fn take(&mut self, sign: u8) -> Parsed<bool> {
        let is_next = self.peek()? == sign;
        self.at += usize::from(is_next);
        Ok(is_next)
    }

    #[inline]
    pub(super) fn expect(&mut self, sign: u8, what: &'static str) -> Parsed<()> {
        self.take(sign)?.then_some(()).ok_or(Fault::Expected(what))
    }

    /// Visits the cells of the next object, each with its column's name.
    pub(super) fn row(&mut self, visit: &mut dyn FnMut(&[u8], Cell<'a>)) -> Parsed<()> {
        self.path.clear();
        self.object(0, visit)
    }

    fn object(&mut self, depth: usize, visit: &mut dyn FnMut(&[u8], Cell<'a>)) -> Parsed<()> {
        self.expect(b'{', "an object")?;
        let outer = self.path.len();
        let mut has_more = !self.take(b'}')?;
        while has_more {
            self.expect(b'"', "a key in double quotes")?;
            let key = self.string()?;
            self.expect(b':', "`:`")?;
            self.path.truncate(outer);
            if depth > 0 {
                self.path.push(b'.');
            }
            unescape(key, &mut self.path);
            self.value(depth, visit)?;
            has_more = self.goes_on(b'}', "`,` or `}`")?;
        }
        Ok(())
    }

    /// Takes a comma, or else the `end`.
    #[inline]
    fn goes_on(&mut self, end: u8, what: &'static str) -> Parsed<bool> {
        Ok(self.take(b',')? || self.expect(end, what).map(|()| false)?)
    }

    fn value(&mut self, depth: usize, visit: &mut dyn FnMut(&[u8], Cell<'a>)) -> Parsed<()> {
        let cell = match self.peek()? {
            b'{' | b'[' if depth == MOST_DEPTH => {
                return Err(Fault::Expected("no more than 200 levels of brackets"));
            }
            b'{' => return self.object(depth + 1, visit),
            b'[' => self.list(depth + 1)?,
            b'"' => {
                self.at += 1;
                Cell::Text(self.string()?)
            }
            _ => self.word()?,
        };
        visit(&self.path, cell);
        Ok(())
    }

    fn list(&mut self, depth: usize) -> Parsed<Cell<'a>> {
        let start = self.at;
        let own_path = self.path.len();
        self.at += 1;
        let mut has_more = !self.take(b']')?;
        while has_more {
            self.value(depth, &mut |_, _| {})?;
            self.path.truncate(own_path);
            has_more = self.goes_on(b']', "`,` or `]`")?;
        }
        Ok(Cell::List(&self.text[start..self.at]))
    }

    /// From behind its first quote.
    #[inline]
    fn string(&mut self) -> Parsed<&'a [u8]> {
        let mut end = self.at;
        loop {
            let rest = self.text.get(end..).unwrap_or_default();
            end += memchr2(b'"', b'\\', rest).ok_or(Fault::Cut)?;
            if self.text[end] == b'"' {
                break;
            }
            end += 2;
        }
        let string = &self.text[self.at..end];
        if string.contains(&b'\n') {
            return Err(Fault::Expected("a closing quote"));
        } else if !string.is_ascii() && str::from_utf8(string).is_err() {
            return Err(Fault::Expected("text in UTF-8"));
        }
        self.at = end + 1;
        Ok(string)
    }

    fn word(&mut self) -> Parsed<Cell<'a>> {
        let rest = &self.text[self.at..];
        let ends = |byte: &u8| !byte.is_ascii_alphanumeric() && !matches!(byte, b'+' | b'-' | b'.');
        let word = &rest[..rest.iter().position(ends).ok_or(Fault::Cut)?];
        let cell = match word {
            b"null" => Cell::Null,
            b"true" | b"false" => Cell::Flag(word),
            b"NaN" | b"Infinity" | b"-Infinity" => Cell::Number(word),
            _ if after_number(word).is_some_and(<[u8]>::is_empty) => Cell::Number(word),
            _ => return Err(Fault::Expected("a value")),
        };
        self.at += word.len();
        Ok(cell)
    }
}

fn after_number(word: &[u8]) -> Option<&[u8]> {
    let mut rest = after_digits(word.strip_prefix(b"-").unwrap_or(word))?;
    if let [b'.', fraction @ ..] = rest {
        rest = after_digits(fraction)?;
    }
    match rest {
        [b'e' | b'E', b'+' | b'-', power @ ..] | [b'e' | b'E', power @ ..] => after_digits(power),
        _ => Some(rest),
    }
}

fn after_digits(text: &[u8]) -> Option<&[u8]> {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (digits > 0).then(|| &text[digits..])
}

/// A string with an escape that means nothing, as in a careless Windows path, stays as it is.
#[inline]
fn unescape(text: &[u8], out: &mut Vec<u8>) {
    let decoded = || serde_json::from_slice::<String>(&[b"\"", text, b"\""].concat()).ok();
    match text.contains(&b'\\').then(decoded).flatten() {
        Some(decoded) => out.extend_from_slice(decoded.as_bytes()),
        None => out.extend_from_slice(text),
    }
}
