//! Which units convert into one another, and by what factor.

use super::number::Number;

/// Units that take the prefixes of SI.
const PREFIXED: [&str; 34] = [
    "m", "g", "W", "Wh", "V", "VA", "A", "Ah", "Hz", "hz", "J", "eV", "cal", "N", "Nm", "Pa",
    "bar", "L", "l", "Ω", "ohm", "F", "H", "T", "S", "M", "mol", "b", "bit", "bits", "bps", "FLOP",
    "FLOPs", "FLOPS",
];
const PREFIXES: [(&str, i32); 17] = [
    ("", 0),
    ("f", -15),
    ("p", -12),
    ("n", -9),
    ("u", -6),
    ("µ", -6),
    ("μ", -6),
    ("m", -3),
    ("c", -2),
    ("d", -1),
    ("h", 2),
    ("k", 3),
    ("K", 3),
    ("M", 6),
    ("G", 9),
    ("T", 12),
    ("P", 15),
];

/// `digits` times ten to the `power`. A conversion is exact, so that `1.1 km` ties with `1100 m`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Exact {
    pub digits: i128,
    pub power: i32,
}

/// The unit that others are converted to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Base {
    Seconds,
    /// Of `2k` and `1.5M`.
    Ones,
    /// In 1,000s or 1,024s, which tells how large a `KB` is.
    Bytes {
        step: u16,
    },
    Prefixed(&'static str),
}

impl Exact {
    const fn new(digits: i128, power: i32) -> Self {
        Self { digits, power }
    }

    pub(super) fn times(self, other: Self) -> Option<Self> {
        Some(Self {
            digits: self.digits.checked_mul(other.digits)?,
            power: self.power.checked_add(other.power)?,
        })
    }

    /// How many of `size` it is.
    pub(super) fn over(self, size: Self) -> Option<Number> {
        let text = format!("{}e{}", self.digits, self.power.checked_sub(size.power)?);
        let number = Number::plain(text.as_bytes()).ok()?;
        Some((number.value / size.digits as f64).into())
    }

    /// Of so many seconds: the whole nanoseconds, and whether nothing is left.
    pub(super) fn nanoseconds(self) -> Option<(i128, bool)> {
        let power = self.power.checked_add(9)?;
        let scale = 10i128.checked_pow(power.unsigned_abs())?;
        if power >= 0 {
            return Some((self.digits.checked_mul(scale)?, true));
        }
        Some((self.digits / scale, self.digits % scale == 0))
    }
}

impl Base {
    /// A unit with several readings, such as `m`, has the first that fits the column's others.
    pub(super) fn all(step: u16) -> impl Iterator<Item = Self> {
        [Self::Seconds, Self::Ones, Self::Bytes { step }]
            .into_iter()
            .chain(PREFIXED.map(Self::Prefixed))
    }

    /// How many of the base one `unit` is.
    pub(super) fn size_of(self, unit: &str) -> Option<Exact> {
        match self {
            Self::Seconds => seconds(unit),
            Self::Ones => ones(unit),
            Self::Bytes { step } => bytes(unit, step),
            Self::Prefixed(name) => {
                let own = unit.strip_suffix(name)?;
                let (_, power) = PREFIXES.iter().find(|(prefix, _)| *prefix == own)?;
                Some(Exact::new(1, *power))
            }
        }
    }

    /// Undoes [`Self::name`], with 1,000 bytes to the kB.
    pub fn named(name: &str) -> Option<Self> {
        Self::all(1000).find(|base| base.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Seconds => "s",
            Self::Ones => "1",
            Self::Bytes { .. } => "B",
            Self::Prefixed(name) => name,
        }
    }
}

/// How many of a base one `unit` is, with times in days, if that is first sought among times and
/// counts, and if among the others. It is 1 for a unit that does not convert.
pub(super) fn likely_sizes(unit: &str) -> [f64; 2] {
    let (unit, _) = split_rate(unit);
    let size = |base: Base| {
        let size = base.size_of(unit)?.over(Exact::new(1, 0))?.value;
        Some(if base == Base::Seconds {
            size / 86_400.0
        } else {
            size
        })
    };
    let first = Base::all(1000).find_map(size).unwrap_or(1.0);
    let mut others = Base::all(1024).filter(|base| !matches!(base, Base::Seconds | Base::Ones));
    [first, others.find_map(size).unwrap_or(first)]
}

fn seconds(unit: &str) -> Option<Exact> {
    Some(match singular(unit) {
        "ps" | "picosecond" => Exact::new(1, -12),
        "ns" | "nsec" | "nanosecond" => Exact::new(1, -9),
        "us" | "µs" | "μs" | "usec" | "microsecond" => Exact::new(1, -6),
        "ms" | "msec" | "millisecond" => Exact::new(1, -3),
        "s" | "sec" | "second" => Exact::new(1, 0),
        "m" | "min" | "minute" => Exact::new(60, 0),
        "h" | "hr" | "hour" => Exact::new(3600, 0),
        "d" | "day" => Exact::new(86_400, 0),
        "w" | "wk" | "week" => Exact::new(604_800, 0),
        _ => return None,
    })
}

fn ones(unit: &str) -> Option<Exact> {
    let power = match unit {
        "" => 0,
        "k" | "K" | "thousand" => 3,
        "M" | "mn" | "million" => 6,
        "G" | "B" | "bn" | "billion" => 9,
        "T" | "trillion" => 12,
        _ => return None,
    };
    Some(Exact::new(1, power))
}

fn bytes(unit: &str, step: u16) -> Option<Exact> {
    let (prefix, step) = match singular(unit).as_bytes() {
        b"B" | b"byte" | b"Byte" => return Some(Exact::new(1, 0)),
        // A letter alone is as `du -h` and `ls -h` print it.
        [prefix, b'i', b'B'] | [prefix, b'i'] | [prefix @ b'A'..=b'Z'] => (prefix, 1024),
        [prefix, b'B'] | [prefix @ b'a'..=b'z', b'b'] => (prefix, step),
        _ => return None,
    };
    let place = b"KMGTP"
        .iter()
        .position(|known| known.eq_ignore_ascii_case(prefix))?;
    Some(Exact::new(i128::from(step).pow(place as u32 + 1), 0))
}

/// `1 core` and `4 cores` have one unit, but `ms`, `bps` and `FLOPs` are no plurals of one.
pub(super) fn singular(unit: &str) -> &str {
    let is_word = |word: &&str| {
        let is_long = word.len() > 2 || matches!(*word, "hr" | "wk" | "yr" | "lb");
        is_long && !word.ends_with("bp") && word.ends_with(|last: char| last.is_ascii_lowercase())
    };
    unit.strip_suffix('s').filter(is_word).unwrap_or(unit)
}

/// The unit, and what it is per: `MB/s` gives `MB` and `/s`.
pub(super) fn split_rate(unit: &str) -> (&str, &str) {
    unit.split_at(unit.find('/').unwrap_or(unit.len()))
}
