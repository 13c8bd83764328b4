//! What stands around an amount of money: its currency, and perhaps a magnitude as in `$1.2M`.

/// The signs of currencies outside Unicode's block for them.
const CURRENCY_SIGNS: [char; 9] = ['$', '£', '¥', '¢', '฿', '元', '円', '＄', '￥'];
/// A list, since any three capitals might as well be a unit or part of a name.
const CURRENCY_WORDS: [&str; 45] = [
    "AED", "ARS", "AUD", "BRL", "CAD", "CHF", "CNY", "CZK", "DKK", "EUR", "GBP", "HKD", "HUF",
    "IDR", "ILS", "INR", "JPY", "KRW", "MXN", "NOK", "NZD", "PLN", "RON", "RUB", "SAR", "SEK",
    "SGD", "THB", "TRY", "TWD", "UAH", "USD", "ZAR", "kr", "kr.", "zł", "Kč", "Ft", "Fr.", "lei",
    "Rs", "Rs.", "Rp", "руб.", "грн",
];
/// Powers of ten, with their spellings in any letter case.
const MAGNITUDES: [(i32, &[&str]); 4] = [
    (3, &["k", "thousand", "tsd"]),
    (6, &["m", "mm", "mn", "mln", "mio", "million"]),
    (9, &["b", "bn", "bln", "mrd", "billion"]),
    (12, &["t", "tn", "trn", "trillion"]),
];

/// The currency, and the power of ten that the digits count, by the text before and after them.
pub(super) fn currency<'a>(before: &'a str, after: &'a str) -> Option<(&'a str, i32)> {
    match (before, after) {
        ("", unit) | (unit, "") if is_currency(unit) => Some((unit, 0)),
        ("", _) => magnitude_and_currency(after),
        _ if is_currency(before) => Some((before, magnitude(after)?)),
        _ => None,
    }
}

/// As in `5 M€` and `1,2 Mio. EUR`.
fn magnitude_and_currency(text: &str) -> Option<(&str, i32)> {
    const LONGEST_MAGNITUDE: usize = 9;
    (1..=LONGEST_MAGNITUDE).find_map(|length| {
        let (word, unit) = text.split_at_checked(length)?;
        // In German, `T€` is a thousand euros.
        let power = magnitude(word).filter(|_| !word.eq_ignore_ascii_case("t"))?;
        Some((unit.trim_start(), power)).filter(|(unit, _)| is_currency(unit))
    })
}

fn magnitude(word: &str) -> Option<i32> {
    let word = word.strip_suffix('.').unwrap_or(word);
    let is_spelled = |spelling: &&str| spelling.eq_ignore_ascii_case(word);
    let mut magnitudes = MAGNITUDES.into_iter();
    magnitudes.find_map(|(power, spellings)| spellings.iter().any(is_spelled).then_some(power))
}

/// A sign, perhaps after a country as in `US$`, or a word.
fn is_currency(unit: &str) -> bool {
    let country = unit.strip_suffix(|sign| {
        CURRENCY_SIGNS.contains(&sign) || ('\u{20a0}'..='\u{20cf}').contains(&sign)
    });
    let is_country =
        |country: &str| country.len() <= 2 && country.bytes().all(|byte| byte.is_ascii_uppercase());
    // `5 M€` is five million.
    country.is_some_and(|country| is_country(country) && !["K", "M", "B", "T"].contains(&country))
        || CURRENCY_WORDS.contains(&unit)
}
