//! The first pass over JSON. Any row may bring a new key, so only it can tell the columns. It also
//! checks the syntax, and cuts the rows into chunks.

use std::collections::{HashMap, HashSet};

use arrow_schema::DataType;
use memchr::memchr_iter;
use skyproof_table::{Error, Place, Result, shown};

use super::parser::{Cell, Fault, Parsed, Parser};
use super::types::Kinds;
use crate::columnar::Field;
use crate::source::{Position, Text, is_remark};

/// Small, since a row that is fetched costs its whole chunk.
const CHUNK_BYTES: usize = 64 << 10;
const MOST_ROW_BYTES: usize = 64 << 20;
const MOST_COLUMNS: usize = 100_000;

/// The names of columns, numbered as they first come.
#[derive(Default)]
pub(super) struct Keys {
    names: Vec<Vec<u8>>,
    places: HashMap<Vec<u8>, usize>,
}

impl Keys {
    /// Most rows have their keys in one order, so the one at `likely` is tried first.
    #[inline]
    pub(super) fn find(&self, name: &[u8], likely: usize) -> Option<usize> {
        match self.names.get(likely) {
            Some(known) if known == name => Some(likely),
            _ => self.places.get(name).copied(),
        }
    }

    fn add(&mut self, name: &[u8]) -> usize {
        self.places.insert(name.into(), self.names.len());
        self.names.push(name.into());
        self.names.len() - 1
    }
}

/// What the cells of a column are, beside null.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holding {
    Nothing,
    Numbers,
    Text,
}

/// Where a row or a sign stands among the file's outermost brackets.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stand {
    #[default]
    Outside,
    AtFirstItem,
    AfterItem,
}

#[derive(Default)]
pub(super) struct Outline {
    pub keys: Keys,
    holdings: Vec<Holding>,
    pub kinds: Vec<Kinds>,
    /// Where each chunk starts, and then where the last one ends.
    pub positions: Vec<Position>,
    /// The first row of each chunk, and then the number of rows.
    pub starts: Vec<u64>,
    rows: u64,
    stand: Stand,
}

impl Outline {
    pub(super) fn of(text: &Text) -> Result<Self> {
        let mut outline = Self::default();
        let mut position = Position::START;
        let mut window = vec![0; CHUNK_BYTES];
        loop {
            let filled = text.read_at(position.offset, &mut window)?;
            let is_last = filled < window.len();
            let bytes = &window[..filled];
            let after = |length: usize| Position {
                offset: position.offset + length as u64,
                line: position.line + memchr_iter(b'\n', &bytes[..length]).count() as u64,
            };
            let refuse = |at: usize, problem: String| {
                Err(Error::data(problem).at(Place::line(&text.name, after(at).line)))
            };
            let first_row = outline.rows;
            let (taken, fault, at) = outline.take_all(bytes);
            let is_blank = taken == filled || is_remark(&bytes[taken..]);
            let is_ended = is_blank && outline.stand == Stand::Outside;
            if let Fault::Expected(what) = fault {
                let found = bytes[at..].split(|&byte| byte == b'\n').next();
                let found = shown(found.unwrap_or_default());
                return refuse(at, format!("not valid JSON: expected {what} at `{found}`"));
            } else if is_last && !is_ended {
                return refuse(
                    taken,
                    "the JSON is cut: it ends before all is closed".into(),
                );
            } else if outline.holdings.len() > MOST_COLUMNS {
                return refuse(at, format!("the rows have more than {MOST_COLUMNS} keys"));
            } else if taken == 0 && filled >= MOST_ROW_BYTES {
                return refuse(0, "the object is longer than a row's 64 MiB".into());
            }
            if outline.rows > first_row {
                outline.positions.push(position);
                outline.starts.push(first_row);
            }
            position = after(taken);
            if is_last {
                outline.positions.push(position);
                outline.starts.push(outline.rows);
                return Ok(outline);
            } else if taken == 0 {
                window.resize(2 * window.len(), 0);
            }
        }
    }

    /// Tells how many bytes were whole, what stopped it, and where.
    fn take_all(&mut self, bytes: &[u8]) -> (usize, Fault, usize) {
        let mut parser = Parser::new(bytes);
        loop {
            let next = parser.peek();
            let taken = parser.at;
            if let Err(fault) = next.and_then(|_| self.take_next(&mut parser)) {
                return (taken, fault, parser.at);
            }
        }
    }

    /// A row or an outermost bracket. Objects and arrays of them may follow one another.
    fn take_next(&mut self, parser: &mut Parser<'_>) -> Parsed<()> {
        self.stand = match self.stand {
            Stand::Outside if parser.take(b'[')? => Stand::AtFirstItem,
            Stand::Outside => self.take_row(parser).map(|()| Stand::Outside)?,
            _ if parser.take(b']')? => Stand::Outside,
            stand => {
                if stand == Stand::AfterItem {
                    parser.expect(b',', "`,` or `]`")?;
                }
                self.take_row(parser).map(|()| Stand::AfterItem)?
            }
        };
        Ok(())
    }

    fn take_row(&mut self, parser: &mut Parser<'_>) -> Parsed<()> {
        let mut likely = 0;
        parser.row(&mut |name, cell| {
            let key = match self.keys.find(name, likely) {
                Some(key) => key,
                None if self.holdings.len() > MOST_COLUMNS => return,
                None => {
                    self.holdings.push(Holding::Nothing);
                    self.kinds.push(Kinds::default());
                    self.keys.add(name)
                }
            };
            self.holdings[key] = self.holdings[key].max(match cell {
                Cell::Null => Holding::Nothing,
                Cell::Number(_) => Holding::Numbers,
                _ => Holding::Text,
            });
            self.kinds[key].add(cell);
            likely = key + 1;
        })?;
        self.rows += 1;
        Ok(())
    }

    /// The columns, each with its key. A null that stands for an object of other rows is none.
    pub(super) fn fields(&self) -> (Vec<Field>, Vec<usize>) {
        let names = &self.keys.names;
        let outer: HashSet<&[u8]> = names
            .iter()
            .flat_map(|name| memchr_iter(b'.', name).map(|point| &name[..point]))
            .collect();
        let is_column =
            |&key: &usize| self.holdings[key] != Holding::Nothing || !outer.contains(&*names[key]);
        let field = |key: usize| Field {
            name: String::from_utf8_lossy(&names[key]).into(),
            data_type: DataType::Utf8,
            holds_digits: self.holdings[key] != Holding::Text,
        };
        let keys = (0..names.len()).filter(is_column);
        keys.map(|key| (field(key), key)).unzip()
    }
}
