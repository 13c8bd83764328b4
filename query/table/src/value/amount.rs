//! Numbers as people write them: with decimal commas, thousands separators, currencies and percent
//! signs.

use std::io::Write;

use super::money;
use super::number::Number;
use super::units::{Exact, likely_sizes};

/// Beside the mark that is not the decimal one.
const THOUSANDS_SIGNS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
/// Of a number that is not plain.
const MOST_BYTES: usize = 96;

/// The decimal mark. The other one then separates thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit<'a> {
    None,
    Percent,
    Currency(&'a str),
    /// Such as `kg` or `MB/s`.
    Named(&'a str),
}

#[derive(Debug, Clone, Copy)]
pub struct Amount<'a> {
    is_negative: bool,
    /// With their marks.
    digits: &'a str,
    exponent: Option<i32>,
    pub unit: Unit<'a>,
    /// Whether the digits make sense with a decimal point, and with a decimal comma.
    fits: [bool; 2],
    /// The cell, if the digits have nothing around them but an ASCII sign and an exponent.
    bare: Option<&'a str>,
}

impl Mark {
    fn sign(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub fn other(self) -> Self {
        if self == Self::Point {
            Self::Comma
        } else {
            Self::Point
        }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Point {
            "point"
        } else {
            "comma"
        }
    }
}

impl<'a> Amount<'a> {
    pub(super) fn parse(cell: &'a str) -> Option<Self> {
        let bytes = cell.as_bytes();
        let mut start = bytes.iter().position(u8::is_ascii_digit)?;
        let mut end = bytes.iter().rposition(u8::is_ascii_digit)? + 1;
        // As in `.5` and `5.`, but not in `kr.5`.
        if matches!(bytes[..start], [.., b'.' | b','])
            && !cell[..start - 1].ends_with(char::is_alphabetic)
        {
            start -= 1;
        }
        end += usize::from(bytes.get(end) == Some(&b'.'));
        let before = &cell[..start];
        let body = &cell[start..end];
        let after = &cell[end..];
        let (digits, exponent) = match exponent_at(body) {
            Some(at) => (&body[..at], Some(exponent(&body[at + 1..])?)),
            None => (body, None),
        };
        let fits = [Mark::Point, Mark::Comma].map(|mark| fits(digits, mark, exponent.is_none()));
        if fits == [false; 2] {
            return None;
        }
        let bare = (matches!(before, "" | "-" | "+") && after.is_empty()).then_some(cell);
        let (is_negative, unit, power) = if bare.is_some() {
            (before == "-", Unit::None, 0)
        } else {
            surroundings(before, after)?
        };
        Some(Self {
            is_negative,
            digits,
            exponent: match power {
                0 => exponent,
                _ => Some(exponent.unwrap_or(0).saturating_add(power)),
            },
            unit,
            fits,
            bare: bare.filter(|_| exponent.is_none() || !body.contains(['d', 'D'])),
        })
    }

    pub(super) fn with_unit(self, unit: Unit<'a>) -> Self {
        Self { unit, ..self }
    }

    /// With only the decimal marks that fit `other` too, if any does.
    pub(super) fn written_like(self, other: &Self) -> Option<Self> {
        if !self.digits.contains(['.', ',']) {
            return Some(self);
        }
        let fits = [0, 1].map(|mark| self.fits[mark] && other.fits[mark]);
        (fits != [false; 2]).then_some(Self { fits, ..self })
    }

    pub fn fits(&self, mark: Mark) -> bool {
        self.fits[mark as usize]
    }

    /// The decimal mark, if the digits make sense with just one.
    pub fn only_mark(&self) -> Option<Mark> {
        [Mark::Point, Mark::Comma]
            .into_iter()
            .find(|&mark| !self.fits(mark.other()))
    }

    /// The mark in a number such as `1,234`, which may be the decimal one or not.
    pub fn doubtful_mark(&self) -> Option<Mark> {
        let shown = [Mark::Point, Mark::Comma]
            .into_iter()
            .find(|mark| self.digits.contains(mark.sign()));
        shown.filter(|_| self.fits == [true; 2])
    }

    pub fn is_zero(&self) -> bool {
        !self.digits.bytes().any(|byte| matches!(byte, b'1'..=b'9'))
    }

    pub fn ends_in_zero(&self) -> bool {
        self.digits.ends_with('0')
    }

    /// Whether it has signs between its thousands, or a comma that may be one.
    pub fn may_be_grouped(&self) -> bool {
        let signs = self.digits.bytes().filter(|byte| !byte.is_ascii_digit());
        signs.count() > 1 || self.doubtful_mark() == Some(Mark::Comma)
    }

    /// Its number in a base unit, or in days, where its column's other units are not known. The
    /// first reading has a decimal point and takes `m` for minutes and `K` for 1,000. The second
    /// has a comma, metres and 1,024.
    pub fn readings(&self) -> Option<[f64; 2]> {
        let read = |mark| Some(self.number(self.only_mark().unwrap_or(mark)).ok()?.value);
        let [first, second] = match self.unit {
            Unit::Named(unit) => likely_sizes(unit),
            _ => [1.0; 2],
        };
        Some([read(Mark::Point)? * first, read(Mark::Comma)? * second])
    }

    /// `None` if it has too many digits.
    pub(super) fn exact(&self, mark: Mark) -> Option<Exact> {
        let mut digits = 0i128;
        for digit in self.digits.bytes().filter(u8::is_ascii_digit) {
            digits = digits.checked_mul(10)?.checked_add((digit - b'0').into())?;
        }
        let decimals = self.digits.split_once(mark.sign());
        let decimals = decimals.map_or(0, |(_, decimals)| decimals.len() as i32);
        Some(Exact {
            digits: if self.is_negative { -digits } else { digits },
            power: self.exponent.unwrap_or(0).checked_sub(decimals)?,
        })
    }

    /// The digits must fit `mark`. A percentage is a fraction. The error completes "`CELL` ...".
    pub fn number(&self, mark: Mark) -> Result<Number, &'static str> {
        let is_plain = |byte: u8| byte.is_ascii_digit() || (byte == b'.' && mark == Mark::Point);
        if let Some(cell) = self.bare.filter(|_| self.digits.bytes().all(is_plain)) {
            return Number::plain(cell.as_bytes());
        } else if self.digits.len() > MOST_BYTES {
            return Err("is too long a number");
        }
        let mut plain = [b'-'; MOST_BYTES + 16];
        let mut length = usize::from(self.is_negative);
        for byte in self
            .digits
            .bytes()
            .filter(|&byte| byte.is_ascii_digit() || byte == mark.sign() as u8)
        {
            plain[length] = if byte == b',' { b'.' } else { byte };
            length += 1;
        }
        // Moving the exponent rounds once, where a division would round again.
        let exponent = self
            .exponent
            .unwrap_or(0)
            .saturating_sub(if self.unit == Unit::Percent { 2 } else { 0 });
        if exponent != 0 {
            let mut rest = &mut plain[length..];
            write!(rest, "e{exponent}").map_err(|_| "is too long a number")?;
            length = MOST_BYTES + 16 - rest.len();
        }
        Number::plain(&plain[..length])
    }
}

/// Fortran writes `D` for `E`. With neither a point nor a sign, as in `3D5`, that is a name.
fn exponent_at(body: &str) -> Option<usize> {
    let at = body.bytes().position(|byte| byte.is_ascii_alphabetic())?;
    match body.as_bytes()[at] {
        b'e' | b'E' => Some(at),
        b'd' | b'D' if body.contains(['.', '+', '-']) => Some(at),
        _ => None,
    }
}

fn exponent(text: &str) -> Option<i32> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let beyond = if text.starts_with('-') {
        i32::MIN
    } else {
        i32::MAX
    };
    (!digits.is_empty() && is_digits(digits)).then(|| text.parse().unwrap_or(beyond))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn fits(digits: &str, mark: Mark, may_group: bool) -> bool {
    let (whole, fraction) = digits.split_at(
        digits
            .bytes()
            .position(|byte| byte == mark.sign() as u8)
            .unwrap_or(digits.len()),
    );
    if !is_digits(fraction.get(1..).unwrap_or_default()) || fraction == "," {
        return false;
    }
    let Some(sign) = whole.chars().find(|char| !char.is_ascii_digit()) else {
        return true;
    };
    if !may_group
        || !(sign == mark.other().sign() || THOUSANDS_SIGNS.contains(&sign))
        || whole.starts_with('0')
    {
        return false;
    }
    // In India all groups but the last have two digits.
    let is_grouped = |size: usize| {
        let mut groups = whole.split(sign);
        groups
            .next()
            .is_some_and(|first| (1..=size).contains(&first.len()))
            && groups.next_back().is_some_and(|last| last.len() == 3)
            && groups.all(|group| group.len() == size)
    };
    whole.split(sign).all(is_digits) && (is_grouped(3) || (sign == ',' && is_grouped(2)))
}

/// Whether a number is negative, its unit and its power of ten, by what stands around its digits.
/// Accountants put a negative one in brackets.
fn surroundings<'a>(before: &'a str, after: &'a str) -> Option<(bool, Unit<'a>, i32)> {
    /// `text` without one of `signs` at either end, and whether it had one.
    fn without<'a>(text: &'a str, signs: &[char]) -> (&'a str, bool) {
        let rest = text
            .trim()
            .strip_prefix(signs)
            .or_else(|| text.trim().strip_suffix(signs));
        (rest.unwrap_or(text).trim(), rest.is_some())
    }
    let (before, opens) = without(before, &['(']);
    let (after, closes) = without(after, &[')']);
    let (before, has_minus) = without(before, &['-', '−', '–']);
    let (before, has_plus) = without(before, &['+']);
    let (unit, power) = match (before, after) {
        ("", "") => (Unit::None, 0),
        ("", "%" | "％") | ("%", "") => (Unit::Percent, 0),
        _ => money::currency(before, after).map(|(name, power)| (Unit::Currency(name), power))?,
    };
    let signs = u8::from(opens) + u8::from(has_minus) + u8::from(has_plus);
    (opens == closes && signs <= 1).then_some((opens || has_minus, unit, power))
}
