//! Two tables and a query's terms, as the join algorithms take them.

use skyproof_core::expr::Formula;
use skyproof_core::{Direction, JoinQuery, Objective, Relation, TablePair};
use skyproof_skydb::PairSearch;
use skyproof_table::{Result, setting};

use super::floats::{Exactness, Floats, side_by_side};
use super::loaded_side::LoadedSide;
use super::measures::Measures;
use super::sides::Tables;
use super::terms::{JoinTerms, Origin};
use super::watched::Watched;
use crate::query::Query;
use crate::reading::Keys;
use crate::run::Run;

/// A pair's rows are places among those that were loaded, without those that were left out. Its
/// values are those of its left row, and then of its right one.
pub(super) struct JoinInput<'t> {
    pub tables: TablePair,
    pub sides: [LoadedSide<'t>; 2],
    /// For each `min` or `max` term.
    pub objectives: Vec<(Objective, Exactness)>,
    /// The code of each `diff` column, of the left table first.
    pub diffs: Vec<Formula>,
    pub watched: Watched,
}

impl<'t> JoinInput<'t> {
    pub(super) fn load(
        run: &mut Run,
        tables: Tables<'t>,
        terms: &JoinTerms,
        query: &Query,
    ) -> Result<Self> {
        let mut codes = Keys::default();
        let left = LoadedSide::load(run, tables.0[0], terms, 0, query, &mut codes)?;
        let left_codes = codes.count();
        let right = LoadedSide::load(run, tables.0[1], terms, 1, query, &mut codes)?;
        if !left.keys.is_empty()
            && !right.keys.is_empty()
            && right.keys.iter().all(|&key| key >= left_codes)
        {
            run.warn(["no key is in both tables; keys compare as text"]);
        }
        run.warn(codes.warning(setting("on")));
        Ok(run.timed(|_| Self::new([left, right], terms, &codes)))
    }

    fn new(mut sides: [LoadedSide<'t>; 2], terms: &JoinTerms, codes: &Keys) -> Self {
        let measures = sides
            .each_mut()
            .map(|side| std::mem::take(&mut side.measures));
        let mut floats = Floats::new(Measures {
            columns: [&measures[0], &measures[1]],
            rows: sides.each_ref().map(|side| side.keys.len()),
        });
        let mut objectives = objectives(terms, &sides, &mut floats);
        let mut diffs = Vec::new();
        for (side, loaded) in sides.iter().enumerate() {
            for (_, codes) in &loaded.groups {
                diffs.push(floats.column(side, codes.iter().map(|&code| code.into()).collect()));
            }
        }
        let watched = Watched::new(&terms.pair_filter, &sides, &mut floats);
        let left_width = floats.columns[0].len();
        for formula in objectives
            .iter_mut()
            .map(|(objective, _)| &mut objective.formula)
            .chain(&mut diffs)
        {
            *formula = side_by_side(formula, left_width);
        }
        let [left, right] = [0, 1].map(|side| {
            relation(
                std::mem::take(&mut sides[side].keys),
                codes,
                &floats.columns[side],
            )
        });
        let mut input = Self {
            tables: TablePair::new(left, right),
            sides,
            objectives,
            diffs,
            watched,
        };
        if input.is_exact_only_by_pair() {
            for (side, measures) in input.sides.iter_mut().zip(measures) {
                side.measures = measures;
            }
        }
        input
    }

    /// Whether the floats of some term only come near its exact values.
    pub(super) fn is_exact_only_by_pair(&self) -> bool {
        let mut objectives = self.objectives.iter();
        objectives.any(|(_, exactness)| matches!(exactness, Exactness::ByPair))
    }

    /// A search of the pairs, for what no join algorithm answers.
    pub(super) fn search(&self) -> Result<PairSearch> {
        let is_by_pair = |(_, exactness): &(_, Exactness)| matches!(exactness, Exactness::ByPair);
        let is_rounded = Vec::from_iter(self.objectives.iter().map(is_by_pair));
        let watched = self.watched.columns.each_ref().map(Vec::as_slice);
        Ok(PairSearch::new(
            &self.tables,
            &self.query(),
            watched,
            &is_rounded,
        )?)
    }

    pub(super) fn query(&self) -> JoinQuery {
        // To be no worse in both directions is to be equal.
        let both_ways = |code: &Formula| {
            [Direction::Min, Direction::Max].map(|way| Objective::new(code.clone(), way))
        };
        let compared = self
            .objectives
            .iter()
            .map(|(objective, _)| objective.clone());
        JoinQuery::new(compared.chain(self.diffs.iter().flat_map(both_ways)))
    }
}

fn objectives(
    terms: &JoinTerms,
    sides: &[LoadedSide<'_>; 2],
    floats: &mut Floats<'_>,
) -> Vec<(Objective, Exactness)> {
    let mut objectives = Vec::new();
    for compared in &terms.compared {
        objectives.push(match &compared.origin {
            &Origin::OneTable { side, at } => {
                let values = sides[side].own_terms[at].comparable();
                (
                    Objective::new(floats.column(side, values.into_owned()), Direction::Min),
                    Exactness::AsIs,
                )
            }
            Origin::BothTables(arithmetic) => {
                let (formula, exactness) = floats.term(arithmetic);
                let mut objective = Objective::new(formula, compared.preference.direction);
                objective.missing = compared.preference.missing;
                (objective, exactness)
            }
        });
    }
    objectives
}

fn relation(keys: Vec<u32>, codes: &Keys, columns: &[Vec<f64>]) -> Relation {
    let mut values = Vec::with_capacity(keys.len() * columns.len());
    for row in 0..keys.len() {
        values.extend(columns.iter().map(|column| column[row]));
    }
    Relation::new(vec![codes.count()], keys, columns.len(), values)
}
