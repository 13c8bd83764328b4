//! Lines as programs print them for people: cells between blanks or in a grid of pipes, comments,
//! rules and footers.

use std::borrow::Cow;

use super::rule::Rule;

/// How the notes below a table start, in lower case.
pub(super) const NOTES: [&str; 9] = [
    "source:",
    "sources:",
    "note:",
    "notes:",
    "time: ",
    "generated ",
    "exported ",
    "copyright ",
    "© ",
];

/// How a line falls into cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// Each separator ends a cell, as in CSV.
    Separated,
    /// A tab, or at least `gap` blanks, end a cell.
    Blanks { gap: usize },
    /// Cells stand below the runs of a rule.
    Ruled(Rule),
    /// Pipes end cells, and quotes mean nothing.
    Grid(Frame),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Frame {
    None,
    /// Each row starts and ends with a pipe.
    Drawn,
    /// The same, and cells have Markdown's escapes.
    Markdown,
}

impl Frame {
    /// Other programs than those for Markdown draw the crossings of their rules.
    pub(super) fn of(header: &[u8], rule: &[u8]) -> Self {
        let header = header.trim_ascii();
        if !header.starts_with(b"|") || !header.ends_with(b"|") {
            Self::None
        } else if rule.trim_ascii().iter().all(|byte| b"|-: ".contains(byte)) {
            Self::Markdown
        } else {
            Self::Drawn
        }
    }
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

/// One or more `#`, and then a blank or nothing. A tab that separates cells is no blank.
pub(super) fn is_comment(line: &[u8], separator: u8) -> bool {
    let after_hashes = line.iter().find(|&&byte| byte != b'#');
    let is_set_off = |&byte: &u8| byte == b' ' || (byte == b'\t' && separator != b'\t');
    line.starts_with(b"#") && after_hashes.is_none_or(is_set_off)
}

/// With `|`, `-` and `+` for the signs with which SQLite and DuckDB draw boxes.
pub(super) fn in_ascii(line: &[u8]) -> Cow<'_, [u8]> {
    let is_boxed = matches!(line.trim_ascii_start(), [0xe2, 0x94 | 0x95, ..]);
    let Some(line) = is_boxed.then(|| str::from_utf8(line).ok()).flatten() else {
        return line.into();
    };
    let plain = |sign| match sign {
        '│' | '┃' | '║' => '|',
        '─' | '━' | '═' => '-',
        '\u{2500}'..='\u{257f}' => '+',
        _ => sign,
    };
    String::from_iter(line.chars().map(plain))
        .into_bytes()
        .into()
}

/// Without Markdown's marks for bold type.
fn unbolded(cell: &[u8]) -> &[u8] {
    match cell.trim_ascii() {
        [b'*', b'*', inner @ .., b'*', b'*'] if !inner.is_empty() && !inner.contains(&b'*') => {
            inner
        }
        cell => cell,
    }
}

/// The text that a cell of Markdown shows for its backslashes, entities and `<br>`.
fn unescaped(mut cell: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(cell.len());
    while let [first, rest @ ..] = cell {
        cell = match (first, rest, entity(cell)) {
            (b'\\', [sign, rest @ ..], _) if sign.is_ascii_punctuation() => {
                text.push(*sign);
                rest
            }
            (.., Some((char, rest))) => {
                text.extend_from_slice(char.encode_utf8(&mut [0; 4]).as_bytes());
                rest
            }
            _ => {
                text.push(*first);
                rest
            }
        };
    }
    text
}

/// The character that the start of `text` stands for, and what follows.
fn entity(text: &[u8]) -> Option<(char, &[u8])> {
    const NAMED: [(&str, char); 4] = [("<br>", '\n'), ("&lt;", '<'), ("&gt;", '>'), ("&amp;", '&')];
    let Some(rest) = text.strip_prefix(b"&#") else {
        let named = |(name, char): (&str, char)| Some((char, text.strip_prefix(name.as_bytes())?));
        return NAMED.into_iter().find_map(named);
    };
    let digits = rest.iter().take(8).position(|&byte| byte == b';')?;
    let code = str::from_utf8(&rest[..digits]).ok()?.parse().ok()?;
    Some((char::from_u32(code)?, &rest[digits + 1..]))
}

/// Such as `---+---` or `|:-|-:|`. A row of single dashes is one only in a table that has rules.
pub(super) fn is_rule(line: &[u8], separator: u8, has_rules: bool) -> bool {
    let line = in_ascii(line);
    let is_drawn = |byte: &u8| b"-=+|: \t".contains(byte) || *byte == separator;
    let is_stroke = |bytes: &[u8]| bytes == b"---" || bytes == b"===";
    line.iter().all(is_drawn)
        && ((has_rules && line.contains(&b'-')) || line.windows(3).any(is_stroke))
}

/// A count of rows, as `(4 rows)`, `4 rows in set` or `[4 rows x 2 columns]`, a code fence or
/// SQLite's prompt.
pub(super) fn is_footer(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    let count = line
        .strip_prefix(b"(")
        .or(line.strip_prefix(b"["))
        .unwrap_or(line);
    let digits = count
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    let noun = count[digits..].strip_prefix(b" rows");
    let noun = noun.or(count[digits..].strip_prefix(b" row"));
    let endings: [&[u8]; 4] = [b")", b" affected", b" in set", b" selected"];
    let is_count = noun.is_some_and(|rest| endings.iter().any(|ending| rest.starts_with(ending)));
    let is_shape =
        noun.is_some_and(|rest| rest.starts_with(b" x ") && rest.ends_with(b" columns]"));
    let starts: [&[u8]; 3] = [b"```", b"~~~", b"sqlite>"];
    (digits > 0 && (is_count || is_shape)) || starts.iter().any(|start| line.starts_with(start))
}

pub(super) fn is_note(cell: &[u8]) -> bool {
    let starts_so = |note: &&str| {
        cell.get(..note.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(note.as_bytes()))
    };
    NOTES.iter().any(starts_so)
}

/// The cells of a line, each followed by one byte, and where each ends.
pub(super) struct Cells<'a> {
    pub text: &'a mut Vec<u8>,
    pub ends: &'a mut Vec<usize>,
}

impl Cells<'_> {
    fn push(&mut self, cell: &[u8]) {
        self.text.extend_from_slice(cell);
        self.ends.push(self.text.len());
        self.text.push(b' ');
    }

    fn push_of_grid(&mut self, cell: &[u8], frame: Frame) {
        match frame {
            Frame::Markdown => self.push(&unescaped(unbolded(cell))),
            _ => self.push(unbolded(cell)),
        }
    }

    pub(super) fn split_at_blanks(&mut self, line: &[u8], gap: usize) {
        let mut rest = line.trim_ascii();
        loop {
            let ends_cell = |&at: &usize| {
                let blanks = rest[at..].iter().take(gap).filter(|&&byte| is_blank(byte));
                at == rest.len() || rest[at] == b'\t' || blanks.count() == gap
            };
            let length = match quoted(rest).filter(|(_, length)| ends_cell(length)) {
                Some((cell, length)) => {
                    self.push(&cell);
                    length
                }
                None => {
                    let length = (0..rest.len()).find(ends_cell).unwrap_or(rest.len());
                    self.push(&rest[..length]);
                    length
                }
            };
            rest = rest[length..].trim_ascii_start();
            if rest.is_empty() {
                return;
            }
        }
    }

    pub(super) fn split_by_rule(&mut self, line: &[u8], rule: &Rule) {
        let Some(cells) = rule.cells(line) else {
            return self.split_at_blanks(line, rule.gap());
        };
        for cell in cells.iter().map(|cell| cell.as_bytes().trim_ascii()) {
            match quoted(cell).filter(|&(_, length)| length == cell.len()) {
                Some((unquoted, _)) => self.push(&unquoted),
                None => self.push(cell),
            }
        }
    }

    pub(super) fn split_at_pipes(&mut self, line: &[u8], frame: Frame) {
        let line = in_ascii(line);
        let mut line = line.trim_ascii();
        if frame != Frame::None {
            line = line.strip_prefix(b"|").unwrap_or(line);
            if !line.ends_with(b"\\|") {
                line = line.strip_suffix(b"|").unwrap_or(line);
            }
        }
        let mut cell = Vec::new();
        for &byte in line {
            if byte != b'|' {
                cell.push(byte);
            } else if let Some(escape @ b'\\') = cell.last_mut() {
                *escape = byte;
            } else {
                self.push_of_grid(&cell, frame);
                cell.clear();
            }
        }
        self.push_of_grid(&cell, frame);
    }
}

/// The cell in quotes at the start of `text`, and its length there. R writes a quote in it as `\"`.
fn quoted(text: &[u8]) -> Option<(Vec<u8>, usize)> {
    let mut rest = text.strip_prefix(b"\"")?;
    let mut cell = Vec::new();
    loop {
        match rest {
            [b'\\' | b'"', b'"', more @ ..] => {
                cell.push(b'"');
                rest = more;
            }
            [b'"', more @ ..] => return Some((cell, text.len() - more.len())),
            [byte, more @ ..] => {
                cell.push(*byte);
                rest = more;
            }
            [] => return None,
        }
    }
}
