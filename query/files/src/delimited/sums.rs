//! The sums and means of some rows, and whether another row holds them.

use skyproof_table::value::{Mark, Value, decimal};
use skyproof_table::{Column, Kind};

use super::records::Record;
use crate::labels::{Label, Word};

/// A column's decimal mark is not known before its rows are, so both are tried.
const MARKS: [Mark; 2] = [Mark::Point, Mark::Comma];
/// The most that the rounding of the rows may move their sum, as a share of it.
const MOST_DRIFT: f64 = 0.02;
const FLOAT_ERROR: f64 = 1e-9;

/// A cell's number with each of the marks.
fn readings(cell: &[u8]) -> Option<[f64; 2]> {
    let may_be_grouped = cell.len() > 4 && cell[cell.len() - 4] == b'.';
    if let Some(plain) = decimal(cell, b'.').filter(|_| !may_be_grouped) {
        return Some([plain; 2]);
    }
    match Value::among_values(cell) {
        Value::Amount(amount) => amount.readings(),
        value if value.kind() == Kind::Time => Some([value.evident()?.value; 2]),
        _ => None,
    }
}

/// The numbers of a row, by column.
pub(super) type Numbers = Vec<Option<[f64; 2]>>;

pub(super) fn numbers<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Numbers {
    cells.map(readings).collect()
}

/// A number of a labelled row.
#[derive(Clone)]
pub(super) struct Figure {
    column: usize,
    readings: [f64; 2],
    /// Its digits as a whole number, which tell how finely it is shown.
    digits: f64,
}

impl Figure {
    /// Those after the label. Numbers before it are keys, such as a year.
    pub(super) fn all_of(record: &Record<'_>, label: Label, columns: usize) -> Vec<Self> {
        let figure = |column| {
            let cell = record.cell(column);
            let mantissa = cell.iter().skip_while(|byte| !byte.is_ascii_digit());
            let digits = mantissa
                .take_while(|byte| !byte.is_ascii_alphabetic())
                .filter(|byte| byte.is_ascii_digit())
                .fold(0.0, |digits, byte| digits * 10.0 + f64::from(byte - b'0'));
            Some(Self {
                column,
                readings: readings(cell)?,
                digits,
            })
        };
        let after = Vec::from_iter((label.column + 1..columns).filter_map(figure));
        if after.is_empty() {
            return (0..label.column).filter_map(figure).collect();
        }
        after
    }

    /// Whether it is `sum / divisor`, if it and the `count` summands are rounded alike for display.
    fn shows(&self, mark: usize, sum: f64, count: f64, divisor: f64) -> bool {
        let value = self.readings[mark];
        let last_place = value.abs() / self.digits.max(1.0);
        let drift = (last_place * count.sqrt().min(count / 2.0)).min(sum.abs() * MOST_DRIFT);
        let drift = if count > 1.0 { drift } else { 0.0 };
        let tolerance = last_place / 2.0 + drift / divisor + FLOAT_ERROR * (value.abs() + 1e-3);
        (value - sum / divisor).abs() <= tolerance
    }
}

/// How well a labelled row sums up some others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Not,
    /// A stream has forgotten all that would tell.
    Unknown,
    /// None of its numbers does, but all tower over their columns and lie near the sums, as after
    /// an edit.
    Nearly,
    /// The rows add up to a multiple of its numbers, so unlabelled subtotals are among them.
    Repeatedly,
    /// At least half of its numbers do.
    Partly,
    /// Some do, and the others lie among their column's, as a rate of the whole does.
    Mostly,
    Fully,
}

/// A fit, and how many of the row's numbers bear it out and are neither zero nor a mere copy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Match {
    pub fit: Fit,
    pub evidence: usize,
}

impl Match {
    pub(super) const NONE: Self = Self {
        fit: Fit::Not,
        evidence: 0,
    };

    pub(super) fn holds(self) -> bool {
        self.fit >= Fit::Mostly
    }
}

#[derive(Debug, Clone, Copy)]
struct Sum {
    readings: [f64; 2],
    count: f64,
    least: f64,
    most: f64,
    is_known: bool,
}

impl Sum {
    const EMPTY: Self = Self {
        readings: [0.0; 2],
        count: 0.0,
        least: f64::INFINITY,
        most: f64::NEG_INFINITY,
        is_known: true,
    };

    #[inline]
    fn add(&mut self, [point, comma]: [f64; 2]) {
        self.readings = [self.readings[0] + point, self.readings[1] + comma];
        self.count += 1.0;
        self.least = self.least.min(point.min(comma));
        self.most = self.most.max(point.max(comma));
    }

    /// Whether a value looks more like the sum than like one of the summands.
    fn is_near(&self, value: f64) -> bool {
        let sum = self.readings[0];
        self.count > 2.0 && value > self.most && value > sum / 2.0
    }
}

/// A sum for each column.
#[derive(Debug, Clone)]
pub(super) struct Sums(Vec<Sum>);

impl Sums {
    pub(super) fn new(columns: usize) -> Self {
        Self(vec![Sum::EMPTY; columns])
    }

    pub(super) fn add_row(&mut self, numbers: &Numbers) {
        for (sum, readings) in self.0.iter_mut().zip(numbers) {
            if let Some(readings) = readings {
                sum.add(*readings);
            }
        }
    }

    /// Adds rows of which only these columns were read as numbers.
    pub(super) fn add_columns(&mut self, columns: &[(usize, Column)], rows: usize) {
        for (column, sum) in self.0.iter_mut().enumerate() {
            let Some((_, cells)) = columns.iter().find(|(read, _)| *read == column) else {
                sum.is_known = false;
                continue;
            };
            let values = (0..rows).filter_map(|row| Some(cells.number(row)?.value));
            for value in values.filter(|value| value.is_finite()) {
                sum.add([value; 2]);
            }
        }
    }

    pub(super) fn and(&self, other: &Self) -> Self {
        let join = |(one, other): (&Sum, &Sum)| Sum {
            readings: [0, 1].map(|mark| one.readings[mark] + other.readings[mark]),
            count: one.count + other.count,
            least: one.least.min(other.least),
            most: one.most.max(other.most),
            is_known: one.is_known && other.is_known,
        };
        Self(self.0.iter().zip(&other.0).map(join).collect())
    }

    /// Whether each figure is the least of its column, or the greatest, as the word says.
    pub(super) fn have_extremes(&self, figures: &[Figure], word: Word) -> bool {
        let is_extreme = |figure: &Figure| {
            let sum = self.0[figure.column];
            let extreme = if word == Word::Least {
                sum.least
            } else {
                sum.most
            };
            let shows = |mark| figure.shows(mark, extreme, 1.0, 1.0);
            sum.count > 1.0 && (0..MARKS.len()).any(shows)
        };
        let is_known = |figure: &&Figure| self.0[figure.column].is_known;
        let mut known = figures.iter().filter(is_known).peekable();
        known.peek().is_some() && known.all(is_extreme)
    }

    pub(super) fn fit(&self, figures: &[Figure], word: Word) -> Match {
        let mut evidence = 0;
        // How many of the numbers are a half of their sums, and how many a third.
        let mut shares = [0; 2];
        let mut known = 0;
        let mut held = 0;
        // A zero, or the copy of a single row, may well be chance.
        let mut telling_sums = 0;
        let mut telling_means = 0;
        let mut outliers = 0;
        let mut whole_strays = 0;
        let mut near_sums = 0;
        let mut has_sum = false;
        for figure in figures {
            let sum = self.0[figure.column];
            if !sum.is_known {
                continue;
            }
            let shows = |divisor| {
                (0..MARKS.len())
                    .any(|mark| figure.shows(mark, sum.readings[mark], sum.count, divisor))
            };
            let is_sum = word != Word::Average && shows(1.0);
            let is_mean = sum.count > 0.0 && shows(sum.count);
            let is_telling = sum.count > 1.0 && figure.digits > 0.0;
            let is_among = |value: &f64| (sum.least..=sum.most).contains(value);
            known += 1;
            evidence += usize::from((is_sum || is_mean) && is_telling);
            for (count, times) in shares.iter_mut().zip([2.0, 3.0]) {
                *count += usize::from(sum.count > times && is_telling && shows(times));
            }
            near_sums += usize::from(sum.is_near(figure.readings[0]));
            whole_strays += usize::from(!is_sum && !is_mean && figure.readings[0].fract() == 0.0);
            held += usize::from(is_sum || is_mean);
            has_sum |= is_sum && sum.count > 0.0;
            telling_sums += usize::from(is_sum && is_telling);
            telling_means += usize::from(is_mean && is_telling);
            outliers += usize::from(!is_sum && !is_mean && !figure.readings.iter().any(is_among));
        }
        let has_statistic = match word {
            Word::Total => telling_sums > 0 || (has_sum && telling_means == 0),
            _ => held > 0,
        };
        let has_most_means = word != Word::Total && telling_means > 1 && held * 2 > known;
        // A rate of the whole is seldom a whole number.
        let are_rates = outliers == 0 && (whole_strays == 0 || held * 2 > known);
        let is_share = shares.contains(&known)
            && ((word == Word::Subtotal && known > 0) || (word == Word::Total && known > 1));
        let fit = if known == 0 && !figures.is_empty() {
            Fit::Unknown
        } else if held == known && has_statistic {
            Fit::Fully
        } else if are_rates && (telling_sums > 0 || has_most_means) {
            Fit::Mostly
        } else if telling_sums > 0 && held * 2 >= known {
            Fit::Partly
        } else if is_share {
            Fit::Repeatedly
        } else if word == Word::Total && known > 0 && near_sums == known {
            Fit::Nearly
        } else {
            Fit::Not
        };
        Match { fit, evidence }
    }
}
