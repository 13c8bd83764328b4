//! A join's keys and terms, bound to its two tables.

use skyproof_core::{Direction, Missing};
use skyproof_table::{Error, Kind, Needs, Result, setting, words};

use super::measures::{interleave, split};
use super::pair_filter;
use super::sides::{PREFIXES, SideColumn, Tables};
use crate::choose::{Criteria, Criterion, Units};
use crate::exact::Arithmetic;
use crate::points::Preference;
use crate::query::{Goal, Nulls, Query, Term};
use crate::reading::{Filter, Operand, Reader, Slot, check_units};

/// What is read of one table.
pub(super) struct Side {
    pub reader: Reader,
    pub keys: Vec<Slot>,
    /// What the terms on both tables read.
    pub measures: Vec<Slot>,
    /// The terms that read this table alone, each with its name. They compare exactly.
    pub own_terms: Vec<(String, Operand)>,
    pub preferences: Vec<Preference>,
    pub diffs: Vec<Slot>,
}

impl Side {
    fn new(reader: Reader) -> Self {
        Self {
            reader,
            keys: Vec::new(),
            measures: Vec::new(),
            own_terms: Vec::new(),
            preferences: Vec::new(),
            diffs: Vec::new(),
        }
    }

    /// The number of the measure in a column.
    fn measure(&mut self, column: usize) -> usize {
        let slot = self.reader.slot(column, Needs::VALUES);
        if !self.measures.contains(&slot) {
            self.measures.push(slot);
        }
        self.measures
            .iter()
            .position(|&known| known == slot)
            .expect("it was added")
    }
}

/// Where the value of a `min` or `max` term comes from.
pub(super) enum Origin {
    /// By its place among that side's own terms.
    OneTable { side: usize, at: usize },
    /// Its operands are the measures of the two sides in turn.
    BothTables(Arithmetic),
}

/// A `min` or `max` term.
pub(super) struct Compared {
    pub term: Term,
    /// In the answer.
    pub name: String,
    pub preference: Preference,
    pub kind: Kind,
    pub origin: Origin,
}

pub(super) struct JoinTerms {
    pub sides: [Side; 2],
    pub pair_filter: Filter,
    pub compared: Vec<Compared>,
}

impl JoinTerms {
    pub(super) fn bind(tables: Tables<'_>, query: &Query) -> Result<Self> {
        Term::check_for_rows(&query.terms)?;
        if query.on.is_empty() {
            return Err(Error::query(words![
                "a join needs ",
                setting("on"),
                " to name its keys, or ",
                setting("on").to("all"),
                " to pair every row with every row"
            ]));
        }
        let (readers, pair_filter) = pair_filter::readers(tables, query)?;
        let mut sides = readers.map(Side::new);
        let pairs_all = query.pairs_all() && !(tables.has("l.all") && tables.has("r.all"));
        for names in query.on.iter().filter(|_| !pairs_all) {
            let columns = tables
                .key_columns(names)
                .map_err(|error| error.in_setting("on"))?;
            for (side, column) in sides.iter_mut().zip(columns) {
                side.keys.push(side.reader.slot(column, Needs::TEXT));
            }
        }
        // A value can go missing only in the pair, as 0/0 does. Under `drop` it ranks worst, so its
        // pair has hidden no complete one. Under `error` it ranks best, so if any pair has one,
        // then some pair of the answer does.
        let missing = if query.nulls == Nulls::Error {
            Missing::Best
        } else {
            query.nulls.end()
        };
        let mut terms = Self {
            sides,
            pair_filter,
            compared: Vec::new(),
        };
        for term in &query.terms {
            terms
                .add(tables, term, missing)
                .map_err(|error| error.in_setting("of"))?;
        }
        Ok(terms)
    }

    fn add(&mut self, tables: Tables<'_>, term: &Term, missing: Missing) -> Result<()> {
        let columns = term
            .expr
            .names()
            .into_iter()
            .map(|name| tables.column(name));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let SideColumn { side, column } = columns[0];
        let own = &mut self.sides[side];
        let Goal::Best(direction) = term.goal else {
            own.diffs.push(own.reader.slot(column, Needs::TEXT));
            return Ok(());
        };
        let preference = Preference { direction, missing };
        let (kind, origin) = if columns.iter().all(|other| other.side == side) {
            let operand = own.reader.operand(tables.0[side], &term.expr, &|name| {
                Ok(tables.column(name)?.column)
            })?;
            let kind =
                operand.kind(|slot| own.reader.kind(tables.0[side], own.reader.column(slot)))?;
            let at = own.own_terms.len();
            own.own_terms.push((term.name.clone(), operand));
            own.preferences.push(preference);
            (kind, Origin::OneTable { side, at })
        } else {
            check_units(&term.expr, &mut |name| {
                let SideColumn { side, column } = tables.column(name)?;
                tables.0[side].notation(column)
            })?;
            // Its literals are read as those of the table that it names first.
            let literal = |text: &str| tables.0[side].literal(text, None);
            let arithmetic = Arithmetic::bind(&term.expr, &literal, &mut |name| {
                let SideColumn { side, column } = tables.column(name)?;
                let own = &mut self.sides[side];
                Ok((
                    interleave(side, own.measure(column)),
                    own.reader.kind(tables.0[side], column)?,
                ))
            })?;
            (arithmetic.kind(), Origin::BothTables(arithmetic))
        };
        let name = self.name_in_answer(term, direction, &tables.names())?;
        self.compared.push(Compared {
            term: term.clone(),
            name,
            preference,
            kind,
            origin,
        });
        Ok(())
    }

    pub(super) fn criteria(&self, tables: Tables<'_>, query: &Query) -> Result<Criteria> {
        let mut criteria = Vec::new();
        for Compared {
            term, kind, origin, ..
        } in &self.compared
        {
            let mut criterion = Criterion::of(term, *kind, Units::None);
            let unit_slot = match *origin {
                Origin::OneTable { side, at } => {
                    let (_, operand) = &self.sides[side].own_terms[at];
                    operand.unit_slot().map(|slot| (side, slot))
                }
                Origin::BothTables(ref arithmetic) => {
                    let measure = arithmetic.unit_operand().map(split);
                    measure.map(|(side, at)| (side, self.sides[side].measures[at]))
                }
            };
            if let Some((side, slot)) = unit_slot.filter(|_| term.order.is_none()) {
                criterion.units =
                    Units::Column(tables.0[side], self.sides[side].reader.column(slot));
            }
            if let Some(name) = term.column() {
                let SideColumn { side, column } = tables.column(name)?;
                let bare = &tables.0[side].columns()[column];
                criterion.aliases = vec![bare.clone(), format!("{}{bare}", PREFIXES[side])];
            }
            criteria.push(criterion);
        }
        Criteria::bind(&query.choice, &criteria)
    }

    /// No name stands twice, so that the answer can be read again: `l.price min` is so named beside
    /// `l.price`.
    fn name_in_answer(
        &self,
        term: &Term,
        direction: Direction,
        input_names: &[String],
    ) -> Result<String> {
        let goal = if direction == Direction::Min {
            "min"
        } else {
            "max"
        };
        let name = if input_names.contains(&term.name) {
            format!("{} {goal}", term.name)
        } else {
            term.name.clone()
        };
        if input_names.contains(&name) || self.compared.iter().any(|earlier| earlier.name == name) {
            return Err(Error::query(format!("two terms are named `{name}`"))
                .with_remedy("rename one with `as`"));
        }
        Ok(name)
    }
}
