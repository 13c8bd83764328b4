//! The ticks of an axis of categories, dates or times. Dates and times count in days.

use skyproof_engine::Spelling;
use skyproof_table::{Kind, Number};
use skyproof_text::escaped;

const MINUTE: f64 = 60.0;
const HOUR: f64 = 60.0 * MINUTE;
const DAY: f64 = 24.0 * HOUR;
/// An axis has at most so many steps between its ticks.
const MOST_STEPS: u32 = 7;

/// Those from `low` to `high` with their labels, or `None` for plain numbers.
pub(crate) fn ticks(spelling: &Spelling, low: f64, high: f64) -> Option<Vec<(f64, String)>> {
    match spelling {
        Spelling::Number => None,
        Spelling::Category(order) => {
            let names = order.values().iter().map(|name| escaped(name, &[]).into());
            Some((1..).map(f64::from).zip(names).collect())
        }
        &Spelling::Moment(kind) => {
            let months = month_ticks(low, high).filter(|_| kind == Kind::Date);
            Some(months.unwrap_or_else(|| clock_ticks(kind, low, high)))
        }
    }
}

/// At the starts of months or years, for a range that is long enough.
fn month_ticks(low: f64, high: f64) -> Option<Vec<(f64, String)>> {
    const STEPS: [u32; 13] = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 24_000];
    let first = month_of(low)?;
    let last = month_of(high)?;
    let months = last - first;
    let step = STEPS
        .into_iter()
        .find(|step| months <= MOST_STEPS * step)
        .filter(|_| months > 2)?;
    let tick = |month: u32| {
        let day = format!("{:04}-{:02}-01", month / 12, month % 12 + 1);
        let label = if step < 12 { &day[..7] } else { &day[..4] };
        Some((Number::of_text(&day)?.0.value, label.into()))
    };
    Some(
        (first..=last)
            .filter(|month| month % step == 0)
            .filter_map(tick)
            .collect(),
    )
}

/// Counted from January of the year 0.
fn month_of(days: f64) -> Option<u32> {
    let text = Kind::Date.text(days.floor().into());
    let year: u32 = text.get(..4)?.parse().ok()?;
    let month: u32 = text.get(5..7)?.parse().ok()?;
    Some(year * 12 + month - 1)
}

fn clock_ticks(kind: Kind, low: f64, high: f64) -> Vec<(f64, String)> {
    let steps = [
        [1.0, 5.0, 15.0].as_slice(),
        &[1.0, 5.0, 15.0, 30.0].map(|minutes| minutes * MINUTE),
        &[1.0, 3.0, 6.0, 12.0].map(|hours| hours * HOUR),
        &[1.0, 2.0, 7.0, 14.0].map(|days| days * DAY),
    ]
    .concat();
    let rough = (high - low) * DAY / f64::from(MOST_STEPS);
    let step = steps
        .into_iter()
        .find(|&step| step >= rough)
        .unwrap_or(rough.ceil());
    let first = (low * DAY / step).ceil();
    let days = (0..=MOST_STEPS).map(|index| (first + f64::from(index)) * step / DAY);
    days.map(|days| (days, kind.text(days.into()))).collect()
}
