//! What the columns of the candidates stand for: their priorities, and the sizes of their boxes.

use skyproof_table::value::{self, Literal};
use skyproof_table::{Error, Kind, Notation, Number, Result, Table, find_name, shown};

use crate::exact::Value;
use crate::query::{Choice, Target, Term};
use crate::reading::check_bare_number;

/// One compared column, as a command describes it.
pub(crate) struct Criterion<'t> {
    pub name: String,
    /// Other names that it answers to, unless they fit several, such as `price` for `avg(price)`.
    pub aliases: Vec<String>,
    pub kind: Kind,
    pub breaks_tie: bool,
    pub units: Units<'t>,
}

/// What tells how a criterion's values are written.
pub(crate) enum Units<'t> {
    /// They are computed.
    None,
    Column(&'t dyn Table, usize),
    Noted(Notation),
}

impl<'t> Criterion<'t> {
    pub(crate) fn of(term: &Term, kind: Kind, units: Units<'t>) -> Self {
        Self {
            name: term.name.clone(),
            aliases: Vec::from_iter(term.only_column().map(String::from)),
            kind,
            breaks_tie: term.breaks_tie,
            units,
        }
    }

    /// The size of its boxes, in the units of its values.
    fn size(&self, text: &str) -> Result<Value> {
        // A condition needs such quotes, so people write them here too.
        let text = text.trim_matches('\'');
        let (literal, notation) = match &self.units {
            // Dates lie so many days, or such a time, apart.
            _ if self.kind == Kind::Date => {
                let days = Number::usual(text.as_bytes()).map(|days| (days.into(), Kind::Number));
                let span = days.or_else(|| Some((Literal::duration(text)?, Kind::Time)));
                (span, Notation::default())
            }
            Units::Column(table, column) => (
                table.literal(text, Some(*column))?,
                table.notation(*column)?,
            ),
            Units::Noted(notation) => (notation.literal(text)?, notation.clone()),
            Units::None => (Literal::plain(text)?, Notation::default()),
        };
        let name = &self.name;
        let refuse = |problem: &str, remedy: String| {
            Err(Error::query(format!("`{}` {problem}", shown(text))).with_remedy(remedy))
        };
        let is_bare = Number::usual(text.as_bytes()).is_some();
        let size = literal.filter(|(size, _)| size.value > 0.0 && size.value.is_finite());
        let written = Notation::of(&value::Value::of(text.as_bytes())).unwrap_or_default();
        if written.is_percentage && !notation.is_percentage || written.clash(&notation).is_some() {
            let remedy = "a size is a difference of two values, so write it as they are written";
            return refuse(
                &format!("does not have the unit of `{name}`"),
                remedy.into(),
            );
        }
        match (size, self.kind) {
            (None, _) if literal.is_none() => refuse(
                &format!("is no size above zero in the unit of `{name}`"),
                "write it as its values are written, or as a plain number".into(),
            ),
            (None | Some((_, Kind::Date)), _) => refuse(
                "is no size above zero",
                format!("leave `{name}` out to compare it exactly"),
            ),
            (Some((_, Kind::Number)), Kind::Time) => refuse(
                "has no unit",
                format!("`{name}` holds times, so write as in {text}s or {text}h"),
            ),
            (Some((_, Kind::Time)), Kind::Number) => refuse(
                "is a time",
                format!("`{name}` holds plain numbers, so write one"),
            ),
            (Some(_), _) if is_bare && notation.is_percentage => refuse(
                "has two readings",
                format!("`{name}` holds percentages, so write one, as in 0.5%"),
            ),
            (Some((size, _)), Kind::Date | Kind::Time) => match size.nanoseconds() {
                Some(nanoseconds @ 1..) => Ok(Value::Nanoseconds(nanoseconds)),
                _ => refuse("is out of range", "give a nanosecond or more".into()),
            },
            (Some((size, _)), _) => {
                if is_bare {
                    check_bare_number(size.value, name, &notation)?;
                }
                Ok(Value::Number(size))
            }
        }
    }
}

/// Each list has an entry for each column.
#[derive(Clone, Default)]
pub(crate) struct Criteria {
    pub(super) kinds: Vec<Kind>,
    pub(super) breaks_tie: Vec<bool>,
    pub(super) box_sizes: Vec<Option<Value>>,
}

impl Criteria {
    pub(crate) fn bind(choice: &Choice, criteria: &[Criterion<'_>]) -> Result<Self> {
        Ok(Self {
            kinds: criteria.iter().map(|own| own.kind).collect(),
            breaks_tie: criteria.iter().map(|own| own.breaks_tie).collect(),
            box_sizes: box_sizes(&choice.epsilon, criteria)
                .map_err(|error| error.in_setting("epsilon"))?,
        })
    }

    pub(super) fn has_boxes(&self) -> bool {
        self.box_sizes.iter().any(Option::is_some)
    }

    pub(super) fn has_priorities(&self) -> bool {
        self.breaks_tie.contains(&true)
    }

    /// Whether dominance is that of the columns as they are.
    pub(crate) fn are_plain(&self) -> bool {
        !self.has_boxes() && !self.has_priorities()
    }
}

fn box_sizes(epsilon: &[Target], criteria: &[Criterion<'_>]) -> Result<Vec<Option<Value>>> {
    let mut sizes = vec![None; criteria.len()];
    for Target { attribute, value } in epsilon {
        let named = match attribute.is_empty() {
            true => Vec::from_iter(0..criteria.len()),
            false => vec![find(attribute, criteria)?],
        };
        for at in named {
            if sizes[at].replace(criteria[at].size(value)?).is_some() {
                let name = &criteria[at].name;
                return Err(Error::query(format!("`{name}` has two sizes")));
            }
        }
    }
    Ok(sizes)
}

fn find(name: &str, criteria: &[Criterion<'_>]) -> Result<usize> {
    let names = Vec::from_iter(criteria.iter().map(|own| own.name.clone()));
    find_name("term", name, &names).or_else(|unknown| {
        let plain = |name: &str| String::from_iter(name.split_whitespace()).to_lowercase();
        let fits = |&at: &usize| {
            let mut own = criteria[at].aliases.iter().chain([&names[at]]);
            own.any(|own| plain(own) == plain(name))
        };
        match Vec::from_iter((0..names.len()).filter(fits))[..] {
            [only] => Ok(only),
            _ => Err(unknown),
        }
    })
}
