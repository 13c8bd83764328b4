//! Resolves the names of an experiment's expressions to its series, its derived metrics and their
//! clocks.

use std::collections::{HashMap, HashSet};

use crate::names::{DISK, PARAMS, TIME, is_measured, split_prefix};
use crate::{Clock, Experiment, Expression, Series};

impl Experiment {
    /// The series that a name starts with, if any, and the rest.
    pub fn split_series<'n>(&self, name: &'n str) -> (Option<&Series>, &'n str) {
        let rest = |series: &Series| name.strip_prefix(series.name.as_str())?.strip_prefix('.');
        match self
            .series
            .iter()
            .filter_map(|series| Some((series, rest(series)?)))
            .min_by_key(|(_, rest)| rest.len())
        {
            Some((series, rest)) => (Some(series), rest),
            None => (None, name),
        }
    }

    pub fn derivation<'a>(
        &'a self,
        series: Option<&'a Series>,
        metric: &str,
    ) -> Option<&'a Expression> {
        series
            .and_then(|series| series.derived.get(metric))
            .or_else(|| self.derived.get(metric))
    }

    /// The definitions of a derived metric: the experiment's and those of single series.
    pub fn derivations<'a>(&'a self, metric: &'a str) -> impl Iterator<Item = &'a Expression> {
        let tables = self
            .series
            .iter()
            .map(|series| &series.derived)
            .chain([&self.derived]);
        tables.filter_map(move |derived| derived.get(metric))
    }

    /// A name without its series, and every name that it is derived from, for any series.
    pub fn ingredients<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        let mut found = vec![self.split_series(name).1];
        let mut seen = HashSet::from([found[0]]);
        let mut next = 0;
        while let Some(&name) = found.get(next) {
            for used in self
                .derivations(split_prefix(name).1)
                .flat_map(|each| each.expr.names())
            {
                if seen.insert(used) {
                    found.push(used);
                }
            }
            next += 1;
        }
        found
    }

    /// A derived metric that is defined by itself, if there is one.
    pub(crate) fn circular_metric(&self) -> Option<&str> {
        let of_series = self.series.iter().flat_map(|series| series.derived.keys());
        let all = of_series.chain(self.derived.keys()).map(String::as_str);
        // A depth-first search. Each step of its path has the metrics that are left to visit.
        let mut path = vec![("", Vec::from_iter(all.rev()))];
        let mut is_on_path = HashMap::new();
        while let Some((user, unvisited)) = path.last_mut() {
            let Some(metric) = unvisited.pop() else {
                is_on_path.insert(*user, false);
                path.pop();
                continue;
            };
            match is_on_path.get(metric) {
                Some(true) if metric == TIME => return Some(DISK),
                Some(true) => return Some(metric),
                Some(false) => {}
                None => {
                    is_on_path.insert(metric, true);
                    path.push((metric, self.metrics_used_by(metric)));
                }
            }
        }
        None
    }

    /// Those in its own definitions, without their prefixes.
    fn metrics_used_by<'a>(&'a self, metric: &'a str) -> Vec<&'a str> {
        let names = self.derivations(metric).flat_map(|each| each.expr.names());
        let metrics = names.filter(|name| !name.starts_with(PARAMS));
        let modelled = (metric == TIME).then_some(DISK);
        Vec::from_iter(metrics.map(|name| split_prefix(name).1).chain(modelled))
    }
}

impl Clock {
    /// The clocks on which something that uses `names` is worked out.
    pub fn of<'a>(
        experiment: &'a Experiment,
        names: impl IntoIterator<Item = &'a str>,
    ) -> &'static [Self] {
        let used = Vec::from_iter(
            names
                .into_iter()
                .flat_map(|name| experiment.ingredients(name)),
        );
        let uses = |metric| used.iter().any(|name| split_prefix(name).1 == metric);
        let has_disk = experiment.derivations(DISK).next().is_some();
        if has_disk && uses(DISK) {
            &[Self::PaperDisk]
        } else if has_disk && uses(TIME) {
            &[Self::ThisMachine, Self::PaperDisk]
        } else if uses(TIME) || used.iter().any(|name| is_measured(name)) {
            &[Self::ThisMachine]
        } else {
            &[Self::Counters]
        }
    }
}
