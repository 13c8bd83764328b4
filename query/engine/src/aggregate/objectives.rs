//! A query's terms, as expressions over aggregates, which are of expressions over measures.

use skyproof_core::expr::{Binary, Expr};
use skyproof_core::{AggregateQuery, Aggregation, Objective};
use skyproof_table::value::Literal;
use skyproof_table::{Error, Kind, Number, Result, setting, words};

use crate::choose::{Criteria, Criterion, Units};
use crate::exact::Arithmetic;
use crate::points::Preference;
use crate::query::{Function, Goal, Query, Term};
use crate::spelling::Spelling;

pub(super) struct Aggregate {
    /// That of its term.
    pub name: String,
    pub function: Function,
    /// Its operands are the measures.
    pub arithmetic: Arithmetic,
}

impl Aggregate {
    /// The measure, if its expression is nothing more.
    pub(super) fn measure(&self) -> Option<usize> {
        self.arithmetic.operand()
    }

    fn kind(&self) -> Kind {
        match (self.function, self.arithmetic.kind()) {
            (Function::COUNT, _) | (Function::SUM, Kind::Date) => Kind::Number,
            (_, kind) => kind,
        }
    }
}

pub(super) struct AggregateTerm {
    pub name: String,
    /// Its operands are the aggregates.
    pub arithmetic: Arithmetic,
    pub preference: Preference,
    pub spelling: Spelling,
}

#[derive(Default)]
pub(super) struct Objectives {
    pub aggregates: Vec<Aggregate>,
    pub terms: Vec<AggregateTerm>,
}

/// Among aggregates, a multiple or a share of a time is a time, as `sum(t) / count(*)` is.
fn kind_of(arithmetic: &Arithmetic) -> Kind {
    let Arithmetic::Binary(op, left, right) = arithmetic else {
        return arithmetic.kind();
    };
    match (op, kind_of(left), kind_of(right)) {
        (Binary::Multiply | Binary::Divide, Kind::Time, Kind::Number)
        | (Binary::Multiply, Kind::Number, Kind::Time)
        | (Binary::Add | Binary::Subtract, Kind::Time, Kind::Time) => Kind::Time,
        _ => Kind::Number,
    }
}

type Bind<'a> = &'a mut dyn FnMut(&Expr) -> Result<Arithmetic>;

impl Objectives {
    /// At least one. `bind` takes the argument of an aggregate.
    pub(super) fn bind(query: &Query, bind: Bind<'_>) -> Result<Self> {
        let mut objectives = Self::default();
        for term in &query.terms {
            let Goal::Best(direction) = term.goal else {
                return Err(term.error(words![
                    "is `diff`, but grouping columns go in ",
                    setting("by")
                ]));
            };
            let arithmetic = objectives.add_aggregates(term, bind)?;
            if term.call().is_none() {
                // Aggregates meet in the units of their arguments, which binding those checks.
                bind(&term.without_aggregates())?;
            }
            objectives.terms.push(AggregateTerm {
                name: term.name.clone(),
                spelling: Spelling::of(term, kind_of(&arithmetic)),
                arithmetic,
                preference: Preference {
                    direction,
                    missing: query.nulls.end(),
                },
            });
        }
        if objectives.terms.is_empty() {
            return Err(Error::query("the query needs an aggregate to compare").in_setting("of"));
        }
        Ok(objectives)
    }

    /// Gives the term's expression over them.
    fn add_aggregates(&mut self, term: &Term, bind: Bind<'_>) -> Result<Arithmetic> {
        const NEEDS: &str = "needs one of sum, avg, count, min, max and median around";
        if term.calls.is_empty() {
            return Err(term.error(format!("{NEEDS} it")));
        }
        Arithmetic::bind(&term.expr, &Literal::plain, &mut |name| {
            let call = term.calls.iter().find(|call| call.text == name);
            let call = call.ok_or_else(|| term.error(format!("{NEEDS} `{name}`")))?;
            let aggregate = Aggregate {
                name: term.name.clone(),
                function: call.function,
                arithmetic: bind(&call.argument)?,
            };
            let kind = aggregate.kind();
            self.aggregates.push(aggregate);
            Ok((self.aggregates.len() - 1, kind))
        })
    }

    /// `units` gives those of a measure.
    pub(super) fn criteria<'t>(
        &self,
        query: &Query,
        units: impl Fn(usize) -> Units<'t>,
    ) -> Result<Criteria> {
        let criterion = |(term, bound): (&Term, &AggregateTerm)| {
            let measure = self
                .unit_measure(&bound.arithmetic)
                .filter(|_| term.order.is_none());
            Criterion::of(
                term,
                kind_of(&bound.arithmetic),
                measure.map_or(Units::None, &units),
            )
        };
        let criteria = Vec::from_iter(query.terms.iter().zip(&self.terms).map(criterion));
        Criteria::bind(&query.choice, &criteria)
    }

    /// A measure whose unit an expression over the aggregates has.
    fn unit_measure(&self, arithmetic: &Arithmetic) -> Option<usize> {
        let aggregate = &self.aggregates[arithmetic.unit_operand()?];
        aggregate
            .arithmetic
            .unit_operand()
            .filter(|_| aggregate.function != Function::COUNT)
    }

    pub(super) fn preferences(&self) -> Vec<Preference> {
        self.terms.iter().map(|term| term.preference).collect()
    }

    /// Those of a group with these aggregates.
    pub(super) fn values<'a>(&'a self, aggregates: &'a [Number]) -> impl Iterator<Item = Number> {
        self.terms
            .iter()
            .map(|term| match term.arithmetic.operand() {
                Some(at) => aggregates[at],
                None => term.arithmetic.value(aggregates).number(),
            })
    }

    /// As the algorithms take them, if each term is a single aggregate that they know.
    pub(super) fn in_floats(&self) -> Option<AggregateQuery> {
        let in_floats = |term: &AggregateTerm| -> Option<(Aggregation, Objective)> {
            let aggregate = &self.aggregates[term.arithmetic.operand()?];
            let Function::Running(aggregation) = aggregate.function else {
                return None;
            };
            let formula = aggregate.arithmetic.formula();
            let mut objective = Objective::new(formula, term.preference.direction);
            objective.missing = term.preference.missing;
            Some((aggregation, objective))
        };
        let objectives = self.terms.iter().map(in_floats);
        objectives
            .collect::<Option<Vec<_>>>()
            .map(AggregateQuery::new)
    }
}
