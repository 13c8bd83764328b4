//! A table as groups and measures.

use skyproof_core::expr::Binary;
use skyproof_core::{Aggregation, Env, Facts, RelationBuilder};
use skyproof_moolap::Labels;
use skyproof_table::{Error, Kind, Needs, Result, Table, setting, words};

use super::block::{Block, Measure};
use super::objectives::Objectives;
use crate::choose::Units;
use crate::exact::{Arithmetic, Operands};
use crate::query::{Function, Query};
use crate::reading::{KeyList, Keys, MissingValues, Reader, Slot, check_units};
use crate::run::Run;

/// Gathers rows as the algorithms take them, in memory that does not grow with them.
pub(super) struct FactsBuilder {
    rows: RelationBuilder,
}

impl FactsBuilder {
    /// Beyond this, the rows move to a scratch file.
    const HELD_BYTES: u64 = 32 << 20;

    pub(super) fn new(measures: usize, env: &Env) -> Self {
        Self {
            rows: RelationBuilder::new(1, measures, &env.disk, Some(Self::HELD_BYTES)),
        }
    }

    pub(super) fn push(&mut self, groups: &[u32], measures: Operands<'_>) -> Result<()> {
        for (row, &group) in groups.iter().enumerate() {
            self.rows.push(&[group], measures.floats(row))?;
        }
        Ok(())
    }

    pub(super) fn finish(self, groups: u32) -> Result<Facts> {
        Ok(Facts::new(self.rows.finish(vec![groups])?))
    }
}

struct Columns {
    by: Vec<Slot>,
    measures: Vec<Measure>,
}

pub(super) struct FactReader<'t> {
    table: &'t dyn Table,
    reader: Reader,
    columns: Columns,
    groups: Keys,
    /// Each group's cells, as its first row has them.
    names: KeyList,
    missing: MissingValues,
}

/// The number of the measure in the column `name`. They are numbered as they are first named.
pub(super) fn add_measure(
    columns: &mut Vec<usize>,
    table: &dyn Table,
    name: &str,
) -> Result<usize> {
    let column = table.column(name)?;
    if !columns.contains(&column) {
        columns.push(column);
    }
    Ok(columns
        .iter()
        .position(|&known| known == column)
        .expect("it was added"))
}

/// Refuses to add up a measure that `check` finds to stand for several rows. Times a number of each
/// row's own, as in `price * quantity`, it is a rate, and holds for each.
fn check_summand(summand: &Arithmetic, check: &dyn Fn(usize) -> Result<()>) -> Result<()> {
    match summand {
        Arithmetic::Operand(measure, _) => check(*measure),
        Arithmetic::Unary(_, only) => check_summand(only, check),
        Arithmetic::Binary(Binary::Multiply | Binary::Divide, ..)
            if summand.reads(&|measure| check(measure).is_ok()) =>
        {
            Ok(())
        }
        Arithmetic::Binary(_, left, right) => {
            check_summand(left, check).and(check_summand(right, check))
        }
        Arithmetic::Constant(..) => Ok(()),
    }
}

impl<'t> FactReader<'t> {
    /// With the query's groups, condition and missing values, and no measure yet.
    pub(super) fn new(table: &'t dyn Table, query: &Query) -> Result<Self> {
        let mut reader = Reader::of(table, query)?;
        if query.by.is_empty() {
            let fact = format!("{} is no index, so ", table.name());
            return Err(Error::query(words![
                fact,
                setting("by"),
                " must name the grouping columns"
            ]));
        }
        let by = query
            .by
            .iter()
            .map(|name| Ok(reader.slot(table.column(name)?, Needs::TEXT)));
        Ok(Self {
            table,
            columns: Columns {
                by: by.collect::<Result<_>>()?,
                measures: Vec::new(),
            },
            reader,
            groups: Keys::default(),
            names: KeyList::default(),
            missing: MissingValues::new(query.nulls),
        })
    }

    /// With the measures that the query's terms need. A column of text can be counted.
    pub(super) fn for_query(table: &'t dyn Table, query: &Query) -> Result<(Self, Objectives)> {
        let mut facts = Self::new(table, query)?;
        let mut columns = Vec::new();
        let mut operand = |name: &str| {
            let measure = add_measure(&mut columns, table, name)?;
            Ok((measure, facts.reader.kind(table, columns[measure])?))
        };
        let literal = |text: &str| table.literal(text, None);
        let objectives = Objectives::bind(query, &mut |expr| {
            check_units(expr, &mut |name| table.notation(table.column(name)?))?;
            Arithmetic::bind(expr, &literal, &mut operand)
        })?;
        let extremes = [Aggregation::Min, Aggregation::Max].map(Function::Running);
        for aggregate in &objectives.aggregates {
            if !extremes.contains(&aggregate.function) {
                check_summand(&aggregate.arithmetic, &|measure| {
                    table.check_summand(columns[measure])
                })?;
            }
        }
        for (measure, column) in columns.into_iter().enumerate() {
            let needs_values = objectives.aggregates.iter().any(|term| {
                let counts_cells = term.function == Function::COUNT && term.measure().is_some();
                !counts_cells && term.arithmetic.reads(&|operand| operand == measure)
            });
            facts.add(column, !needs_values && table.kind(column)? == Kind::Text);
        }
        Ok((facts, objectives))
    }

    pub(super) fn add(&mut self, column: usize, is_only_counted: bool) {
        let needs = if is_only_counted {
            Needs::TEXT | Needs::KINDS
        } else {
            Needs::VALUES
        };
        let slot = self.reader.slot(column, needs);
        self.columns.measures.push(Measure {
            slot,
            is_only_counted,
        });
    }

    pub(super) fn measures(&self) -> usize {
        self.columns.measures.len()
    }

    pub(super) fn units(&self, measure: usize) -> Units<'t> {
        Units::Column(
            self.table,
            self.reader.column(self.columns.measures[measure].slot),
        )
    }

    /// How many have been read.
    pub(super) fn groups(&self) -> u32 {
        self.groups.count()
    }

    /// Visits the rows batch by batch: the group of each, and their measures.
    pub(super) fn read(
        &mut self,
        run: &mut Run,
        objectives: &Objectives,
        mut visit: impl FnMut(&[u32], Operands<'_>) -> Result<()>,
    ) -> Result<()> {
        let width = self.measures();
        // Where missing values are ranked, aggregates just skip them.
        let checked = if self.missing.are_ranked() {
            &[]
        } else {
            &objectives.aggregates[..]
        };
        let mut block = Block::default();
        let mut groups = Vec::new();
        let Columns { by, measures } = &self.columns;
        let control = &run.engine.control;
        let scanned = self.reader.scan(self.table, control, false, |rows| {
            block.clear();
            let floats = measures.iter().map(|measure| measure.floats(&rows));
            match floats.collect::<Option<Vec<_>>>() {
                // No cell can then fail the query, or take its row out.
                Some(columns) if self.missing.are_ranked() => {
                    for row in self.reader.passing(&rows) {
                        block.places.push(row?.at);
                    }
                    block.gather(&columns, &mut self.missing);
                }
                _ => {
                    for row in self.reader.passing(&rows) {
                        block.push(row?, measures, checked, &mut self.missing)?;
                    }
                }
            }
            let mut next_new = self.groups.count();
            self.groups
                .code_rows(&rows, &block.places, by, &mut groups)?;
            for (&group, &place) in groups.iter().zip(&block.places) {
                if group == next_new {
                    self.names.push_as_spelled(rows.row(place), by);
                    next_new += 1;
                }
            }
            visit(&groups, block.measures(width))
        })?;
        run.count(scanned);
        let name = self.table.name();
        run.warn(self.table.warnings());
        run.warn(self.missing.warning_of_aggregates(name));
        run.warn(self.groups.warning(name));
        Ok(())
    }

    /// Without notes on the measures.
    pub(super) fn labels(&self) -> Labels {
        let name = |slot: Slot| self.table.columns()[self.reader.column(slot)].clone();
        let cells = (0..self.groups() as usize).flat_map(|group| self.names.cells(group));
        Labels {
            by: self.columns.by.iter().copied().map(name).collect(),
            measures: self
                .columns
                .measures
                .iter()
                .map(|measure| name(measure.slot))
                .collect(),
            keys: cells.map(Vec::from).collect(),
            notes: String::new(),
        }
    }
}
