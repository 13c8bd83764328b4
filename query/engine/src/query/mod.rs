//! A query as plain data, and the syntax of its parts.

mod calls;
mod choice;
mod condition;
mod expression;
mod names;
mod order;
mod sides;
mod targets;
mod terms;
mod why;

use std::str::FromStr;

use skyproof_core::Missing;
use skyproof_table::{Command, Error, Result, setting, words};

pub use calls::{Call, Function};
pub(crate) use choice::Top;
pub use choice::{Choice, Pick};
pub use condition::Condition;
pub(crate) use names::is_among;
pub use order::Order;
pub use targets::Target;
pub(crate) use targets::parse_values;
pub(crate) use terms::orders;
pub use terms::{Goal, Term, parse_columns, parse_terms};
pub use why::Why;

/// What is asked of a table. The texts are those of the command line's flags of the same names.
///
/// ```
/// # use skyproof_engine as engine;
/// use engine::{Nulls, Query};
///
/// let mut query = Query::of("price / area min, rating max")?.filter("city = 'Oslo'")?;
/// query.nulls = Nulls::Drop;
/// query.choice.top = std::num::NonZero::new(5);
/// # Ok::<(), engine::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Query {
    #[doc(hidden)]
    pub terms: Vec<Term>,
    /// The grouping columns of an aggregate.
    #[doc(hidden)]
    pub by: Vec<String>,
    /// The left and the right name of each key of a join.
    #[doc(hidden)]
    pub on: Vec<[String; 2]>,
    /// The values that similar rows are near to.
    #[doc(hidden)]
    pub to: Vec<Target>,
    #[doc(hidden)]
    pub condition: Condition,
    pub nulls: Nulls,
    pub choice: Choice,
    /// The name of one to run in place of the engine's own choice.
    #[doc(hidden)]
    pub algorithm: Option<String>,
    /// Adds a [`Note::Plan`](crate::Note::Plan) to a skyline or a join.
    pub explain: bool,
    /// Adds a [`Picture`](crate::Picture) to the answer.
    #[doc(hidden)]
    pub picture: bool,
}

impl Query {
    /// Compares by these terms, such as `price min, rating max, city diff`.
    pub fn of(terms: &str) -> Result<Self> {
        let terms = parse_terms(terms).map_err(|error| error.in_setting("of"))?;
        Ok(Self {
            terms,
            ..Self::default()
        })
    }

    /// Compares by the distances to these values, such as `os=linux, memory=64`. It is for
    /// [`Engine::similar`](crate::Engine::similar).
    pub fn to(values: &str) -> Result<Self> {
        let to = targets::parse_targets(values).map_err(|error| error.in_setting("to"))?;
        Ok(Self {
            to,
            ..Self::default()
        })
    }

    /// Groups by these columns, for [`Engine::aggregate`](crate::Engine::aggregate).
    pub fn by(self, columns: &str) -> Result<Self> {
        let by = parse_columns(columns).map_err(|error| error.in_setting("by"))?;
        Ok(Self { by, ..self })
    }

    /// Joins on these keys, such as `country, port = harbour`, for
    /// [`Engine::join`](crate::Engine::join). With `all`, every row pairs with every row.
    pub fn on(self, keys: &str) -> Result<Self> {
        let on = terms::parse_join_keys(keys).map_err(|error| error.in_setting("on"))?;
        Ok(Self { on, ..self })
    }

    /// Compares boxes of these sizes, such as `price=10, rating=0.5`, in place of values. A size
    /// without a name is for every term.
    pub fn epsilon(mut self, sizes: &str) -> Result<Self> {
        self.choice.epsilon =
            targets::parse_sizes(sizes).map_err(|error| error.in_setting("epsilon"))?;
        Ok(self)
    }

    /// Uses only the rows for which this and every earlier condition hold.
    pub fn filter(mut self, condition: &str) -> Result<Self> {
        self.condition.add(condition)?;
        Ok(self)
    }

    /// The same query on a table with these columns, which settle what is a name.
    #[doc(hidden)]
    pub fn on_columns(&self, columns: &[String]) -> Result<Self> {
        self.settled(&|name| is_among(name, columns))
    }

    pub(crate) fn settled(&self, is_column: &dyn Fn(&str) -> bool) -> Result<Self> {
        let mut query = self.clone();
        for term in &mut query.terms {
            names::settle_term(term, !self.by.is_empty(), is_column)?;
        }
        names::settle_condition(&mut query.condition, is_column)?;
        Ok(query)
    }

    /// The names that are sure to be columns, whatever the table.
    #[doc(hidden)]
    pub fn names(&self) -> Vec<String> {
        let terms = self.terms.iter().flat_map(Term::sure_columns);
        let targets = self.to.iter().map(|target| target.attribute.clone());
        terms
            .chain(self.by.iter().cloned())
            .chain(targets)
            .collect()
    }

    /// The same of a join's left table, and of its right one.
    #[doc(hidden)]
    pub fn names_by_side(&self) -> [Vec<String>; 2] {
        let on = if self.pairs_all() { &[] } else { &self.on[..] };
        let keys = || on.iter().flatten();
        ["l.", "r."].map(|prefix| {
            let prefixed = self.names().into_iter().chain(keys().cloned());
            let shared = on
                .iter()
                .filter(|[left, right]| left == right)
                .map(|[name, _]| name.clone());
            prefixed
                .filter_map(|name| name.strip_prefix(prefix).map(String::from))
                .chain(shared)
                .collect()
        })
    }

    /// Whether its only key is `all`. That is a column's name only if both tables have one.
    pub(crate) fn pairs_all(&self) -> bool {
        matches!(&self.on[..], [names] if names.iter().all(|name| name.eq_ignore_ascii_case("all")))
    }

    /// Whether a term is followed by `then`.
    pub(crate) fn has_priorities(&self) -> bool {
        self.terms.iter().any(|term| term.breaks_tie)
    }

    /// Refuses what the algorithms of an experiment cannot be asked.
    pub(crate) fn check_for_algorithms(&self) -> Result<()> {
        match self.terms.iter().find(|term| term.breaks_tie) {
            Some(term) => Err(term.error("follows `then`, which the algorithms do not take")),
            None => Ok(()),
        }
    }

    /// Whether the two take the same rows, and compare them alike.
    pub(crate) fn compares_as(&self, other: &Self) -> bool {
        self.terms == other.terms
            && self.condition.parts == other.condition.parts
            && self.nulls == other.nulls
            && self.choice == other.choice
    }

    /// Refuses a part that `command` has no use for, since ignoring it would answer another query,
    /// and choices that clash.
    pub(crate) fn check_parts(&self, command: &'static str, used: &[&str]) -> Result<()> {
        let parts = [
            ("of", !self.terms.is_empty()),
            ("by", !self.by.is_empty()),
            ("on", !self.on.is_empty()),
            ("to", !self.to.is_empty()),
        ];
        match parts
            .into_iter()
            .find(|(name, is_given)| *is_given && !used.contains(name))
        {
            Some((name, _)) => Err(Error::query(words![
                Command(command),
                " has no use for ",
                setting(name)
            ])),
            None => self.choice.check(),
        }
    }
}

/// What becomes of a missing value in a compared column.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Nulls {
    /// It is worse than every value, infinities included, and equal to another missing value.
    #[default]
    Worst,
    /// It is better than every value.
    Best,
    /// Its row is left out.
    Drop,
    /// It is an error.
    Error,
}

impl Nulls {
    const NAMED: [(&str, Self); 4] = [
        ("worst", Self::Worst),
        ("best", Self::Best),
        ("drop", Self::Drop),
        ("error", Self::Error),
    ];

    /// Whether rows with missing values are compared.
    #[doc(hidden)]
    pub fn ranks(self) -> bool {
        matches!(self, Self::Worst | Self::Best)
    }

    /// Where the missing values rank that are left.
    pub(crate) fn end(self) -> Missing {
        if self == Self::Best {
            Missing::Best
        } else {
            Missing::Worst
        }
    }
}

impl FromStr for Nulls {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match Self::NAMED.into_iter().find(|(name, _)| *name == text) {
            Some((_, nulls)) => Ok(nulls),
            None => Err(Error::unknown(
                "choice",
                text,
                Self::NAMED.map(|(name, _)| name),
            )),
        }
    }
}
