//! The ways to choose other rows than the skyline's. `choose` carries them out.

use std::num::NonZero;
use std::str::FromStr;

use skyproof_fronts::Depth;
use skyproof_table::{Error, Result, Setting, setting, words};

use super::targets::Target;
use super::why::Why;

/// Which rows, groups or pairs are in the answer. The default is the skyline.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// Keeps only the first of those that agree in all that is compared.
    pub distinct: bool,
    /// Gives so many fronts, with a computed column `level`. `NonZero::<u32>::MAX` is all.
    pub levels: Option<NonZero<u32>>,
    /// Gives those that fewer than so many others dominate, with a computed column `dominated_by`.
    pub band: Option<NonZero<u32>>,
    /// Gives exactly so many, as `pick` says.
    pub top: Option<NonZero<usize>>,
    /// As `top`, but so many of each `diff` group.
    pub top_each: Option<NonZero<usize>>,
    pub pick: Pick,
    /// Gives those that dominate this one.
    pub why: Option<Why>,
    /// Gives all, with a computed column `skyline` that is true for the chosen ones.
    pub mark: bool,
    /// The size of each term's boxes, as typed. One without a name is for all terms.
    #[doc(hidden)]
    pub epsilon: Vec<Target>,
}

/// How `top` and `top_each` choose.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pick {
    /// Whole levels from the first, then an even spread over the next.
    #[default]
    Spread,
    /// Whole levels from the first, then the best compromises of the next: those with the least sum
    /// of terms, each scaled from 0 to 1 over that front.
    Knee,
    /// Those that dominate most others, with a computed column `dominates`.
    Dominating,
}

impl FromStr for Pick {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "spread" => Ok(Self::Spread),
            "knee" => Ok(Self::Knee),
            "dominating" => Ok(Self::Dominating),
            _ => Err(Error::unknown(
                "choice",
                text,
                ["spread", "knee", "dominating"],
            )),
        }
    }
}

/// How many `top` or `top_each` asks for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Top {
    pub count: usize,
    pub by_group: bool,
}

impl Choice {
    pub(crate) fn quota(&self) -> Option<Top> {
        let count = self.top.or(self.top_each)?.get();
        let by_group = self.top_each.is_some();
        Some(Top { count, by_group })
    }

    /// A setting by which dominated candidates can be chosen. Without one, a command may drop them
    /// as early as it likes.
    pub(crate) fn beyond_skyline(&self) -> Option<Setting> {
        first_given([
            ("levels", self.levels.is_some()),
            ("band", self.band.is_some()),
            ("top", self.top.is_some()),
            ("top_each", self.top_each.is_some()),
            ("why", self.why.is_some()),
        ])
    }

    /// A setting by which dominated candidates can be in the answer, chosen or not.
    pub(crate) fn shows_dominated(&self) -> Option<Setting> {
        self.beyond_skyline()
            .or_else(|| first_given([("mark", self.mark)]))
    }

    /// Whether it measures differences, for which ranks do not serve.
    pub(crate) fn needs_values(&self) -> bool {
        !self.epsilon.is_empty() || self.pick == Pick::Knee
    }

    /// How far below the skyline the answer may reach, if it is chosen by levels.
    pub(crate) fn depth(&self) -> Option<Depth> {
        let top = self.quota().filter(|_| self.pick != Pick::Dominating);
        let depth = Depth {
            levels: self.levels.map_or(u32::MAX, NonZero::get),
            rows: top.map_or(usize::MAX, |top| top.count),
            by_group: self.top_each.is_some(),
        };
        (self.levels.is_some() || top.is_some()).then_some(depth)
    }

    /// A setting that counts dominance.
    pub(crate) fn counting(&self) -> Option<Setting> {
        match self.pick {
            Pick::Dominating => Some(setting("pick").to("dominating")),
            _ => first_given([("band", self.band.is_some())]),
        }
    }

    /// Refuses settings that have no meaning together.
    pub(super) fn check(&self) -> Result<()> {
        let clash = |first: Setting, second: Setting, reason: &str| {
            let reason = format!(" do not go together: {reason}");
            Err(Error::query(words![first, " and ", second, reason]))
        };
        if self.top.is_some() && self.top_each.is_some() {
            let reason = "one counts the whole answer, and the other each group";
            return clash(setting("top"), setting("top_each"), reason);
        }
        if self.pick != Pick::Spread && self.quota().is_none() {
            let remedy = words!["add ", setting("top").to(1), " for the best one"];
            let error = Error::query(words![setting("pick"), " needs to know how many"]);
            return Err(error.with_remedy(remedy));
        }
        if let Some(counting) = self.counting().filter(|_| !self.epsilon.is_empty()) {
            let reason = "one counts rows, and the other merges them into boxes";
            return clash(counting, setting("epsilon"), reason);
        }
        let unmarked = first_given([
            ("levels", self.levels.is_some()),
            ("why", self.why.is_some()),
        ]);
        match unmarked.or(self.counting()).filter(|_| self.mark) {
            Some(other) => {
                let reason =
                    "one gives every row, and the other tells only of those that it chooses";
                clash(setting("mark"), other, reason)
            }
            None => Ok(()),
        }
    }

    /// The start of a picture's title, which goes on with "3 of 7 rows".
    pub(crate) fn heading(&self, noun: &str) -> String {
        if let Some(why) = &self.why {
            return format!("What beats {noun} {why}:");
        }
        match (self.quota(), self.levels.map(NonZero::get), self.band) {
            (Some(_), ..) if self.pick == Pick::Knee => "The knee:".into(),
            (Some(_), ..) if self.pick == Pick::Dominating => "The most dominating:".into(),
            (Some(_), ..) => "The top".into(),
            (_, _, Some(band)) => format!("Beaten by fewer than {band}:"),
            (_, Some(u32::MAX), _) => "All levels:".into(),
            (_, Some(levels @ 2..), _) => format!("The first {levels} levels:"),
            _ if !self.epsilon.is_empty() => "The ε-skyline:".into(),
            _ => "The skyline:".into(),
        }
    }
}

fn first_given<const N: usize>(settings: [(&'static str, bool); N]) -> Option<Setting> {
    let (name, _) = settings.into_iter().find(|&(_, is_given)| is_given)?;
    Some(setting(name))
}
