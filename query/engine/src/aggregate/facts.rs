//! A table as groups and measures.

use skyproof_core::expr::Binary;
use skyproof_core::{Aggregation, Env, Facts, RelationBuilder};
use skyproof_moolap::Labels;
use skyproof_table::{Error, Kind, Needs, Number, Result, Table, setting, words};

use super::objectives::{Aggregate, Objectives};
use crate::choose::Units;
use crate::exact::Arithmetic;
use crate::query::{Function, Query};
use crate::reading::{Cells, KeyList, Keys, MissingValues, Reader, Row, Slot, check_units};
use crate::run::Run;

/// Gathers rows as the algorithms take them, in memory that does not grow with them.
pub(super) struct FactsBuilder {
    rows: RelationBuilder,
    floats: Vec<f64>,
}

impl FactsBuilder {
    /// Beyond this, the rows move to a scratch file.
    const HELD_BYTES: u64 = 32 << 20;

    pub(super) fn new(measures: usize, env: &Env) -> Self {
        Self {
            rows: RelationBuilder::new(1, measures, &env.disk, Some(Self::HELD_BYTES)),
            floats: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn push(&mut self, group: u32, measures: &[Number]) -> Result<()> {
        self.floats.clear();
        self.floats
            .extend(measures.iter().map(|number| number.value));
        Ok(self.rows.push(&[group], &self.floats)?)
    }

    #[inline]
    pub(super) fn push_floats(&mut self, group: u32, measures: &[f64]) -> Result<()> {
        Ok(self.rows.push(&[group], measures)?)
    }

    pub(super) fn finish(self, groups: u32) -> Result<Facts> {
        Ok(Facts::new(self.rows.finish(vec![groups])?))
    }
}

/// A column that the objectives read.
#[derive(Clone, Copy)]
struct Measure {
    slot: Slot,
    /// It holds text, so a cell is 1 or missing.
    is_only_counted: bool,
}

impl Measure {
    #[inline]
    fn number(self, row: Row<'_>) -> Result<Number> {
        match self.is_only_counted {
            true if row.is_missing(self.slot) => Ok(f64::NAN.into()),
            true => Ok(1.0.into()),
            false => row.number(self.slot),
        }
    }
}

/// The rows of a batch that the query keeps. Their keys are looked up in a pass of their own, since
/// hashing bytes that were just written stalls the processor.
#[derive(Default)]
struct Block {
    places: Vec<usize>,
    keys: KeyList,
    measures: Vec<Number>,
}

impl Block {
    fn clear(&mut self) {
        self.places.clear();
        self.keys.clear();
        self.measures.clear();
    }

    /// `checked` are the terms whose own missing values count too.
    #[inline]
    fn push(
        &mut self,
        row: Row<'_>,
        columns: &Columns,
        checked: &[Aggregate],
        missing: &mut MissingValues,
    ) -> Result<()> {
        let start = self.measures.len();
        let mut is_kept = true;
        for measure in &columns.measures {
            let number = measure.number(row)?;
            is_kept &= missing.keeps(number.value, |problem| row.error(measure.slot, problem))?;
            self.measures.push(number);
        }
        for term in checked {
            let error = |problem| {
                row.row_error(words![
                    format!("the expression in `{}` ", term.name),
                    problem
                ])
            };
            is_kept = is_kept
                && missing.keeps(
                    term.arithmetic.value(&self.measures[start..]).float(),
                    error,
                )?;
        }
        if is_kept {
            self.places.push(row.at);
            self.keys.push_row(row, &columns.by);
        } else {
            self.measures.truncate(start);
        }
        Ok(())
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

    /// Visits each row's group and measures.
    pub(super) fn read(
        &mut self,
        run: &mut Run,
        objectives: &Objectives,
        mut visit: impl FnMut(u32, &[Number]) -> Result<()>,
    ) -> Result<()> {
        let width = self.measures();
        // Where missing values are ranked, aggregates just skip them.
        let checked = if self.missing.are_ranked() {
            &[]
        } else {
            &objectives.aggregates[..]
        };
        let mut block = Block::default();
        let scanned = self
            .reader
            .scan(self.table, &run.engine.control, false, |rows| {
                block.clear();
                for row in self.reader.passing(&rows) {
                    block.push(row?, &self.columns, checked, &mut self.missing)?;
                }
                for (kept, key) in block.keys.iter().enumerate() {
                    let known = self.groups.count();
                    let group = self.groups.code(key)?;
                    if group == known {
                        self.names
                            .push_as_spelled(rows.row(block.places[kept]), &self.columns.by);
                    }
                    visit(group, &block.measures[kept * width..][..width])?;
                }
                Ok(())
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
