//! Which columns a query needs of a table, and the scan that brings them.

use std::time::{Duration, Instant};

use skyproof_core::expr::Expr;
use skyproof_table::{
    Column, ColumnBuilder, Kind, Needs, Notation, Number, Part, Place, Result, Scan, Table, Wanted,
};

use super::filter::Filter;
use super::operand::Operand;
use super::rows::{Row, Rows, Slot, SlotCells};
use super::scope::Scope;
use crate::control::Control;
use crate::query::{Order, Query, orders};

#[derive(Clone, Copy, Default)]
pub(crate) struct Scanned {
    pub rows: u64,
    /// Spent on the batches, and not by the table in making them.
    pub engine_time: Duration,
}

/// It holds no table, so it serves for any with the same columns.
#[derive(Default)]
pub(crate) struct Reader {
    /// By slot.
    wanted: Vec<Wanted>,
    /// By column.
    orders: Vec<(usize, Order)>,
    filter: Filter,
}

impl Reader {
    /// With the orders and the condition of a query on one table.
    pub(crate) fn of(table: &dyn Table, query: &Query) -> Result<Self> {
        let column = |name: &str| table.column(name);
        Self::new(
            table,
            orders(&query.terms, &query.condition, column)?,
            &query.condition.parts,
            &column,
        )
    }

    /// `column` finds those that the `condition` names.
    pub(crate) fn new(
        table: &dyn Table,
        orders: Vec<(usize, Order)>,
        condition: &[Expr],
        column: &dyn Fn(&str) -> Result<usize>,
    ) -> Result<Self> {
        let mut reader = Self {
            orders,
            ..Self::default()
        };
        reader.filter = Filter::new(
            condition,
            &mut TableScope {
                reader: &mut reader,
                table,
                column,
            },
        )?;
        Ok(reader)
    }

    /// Has a column read, with at least these parts.
    pub(crate) fn slot(&mut self, column: usize, needs: Needs) -> Slot {
        let known = self
            .wanted
            .iter()
            .position(|wanted| wanted.column == column);
        let slot = known.unwrap_or(self.wanted.len());
        match self.wanted.get_mut(slot) {
            Some(wanted) => wanted.needs = wanted.needs | needs,
            None => self.wanted.push(Wanted { column, needs }),
        }
        slot
    }

    pub(crate) fn column(&self, slot: Slot) -> usize {
        self.wanted[slot].column
    }

    pub(crate) fn order(&self, column: usize) -> Option<&Order> {
        self.orders
            .iter()
            .find(|(ordered, _)| *ordered == column)
            .map(|(_, order)| order)
    }

    /// Has the columns of an expression read. `column` finds them.
    pub(crate) fn operand(
        &mut self,
        table: &dyn Table,
        expr: &Expr,
        column: &dyn Fn(&str) -> Result<usize>,
    ) -> Result<Operand> {
        Operand::bind(
            expr,
            &mut TableScope {
                reader: self,
                table,
                column,
            },
        )
    }

    /// That of a column's values, which for an ordered one are its positions.
    pub(crate) fn kind(&self, table: &dyn Table, column: usize) -> Result<Kind> {
        if self.order(column).is_some() {
            Ok(Kind::Number)
        } else {
            table.kind(column)
        }
    }

    pub(crate) fn has_filter(&self) -> bool {
        !self.filter.is_empty()
    }

    /// Visits all rows. With `comes_back`, the table keeps them for
    /// the answer.
    pub(crate) fn scan<'t>(
        &self,
        table: &'t dyn Table,
        control: &Control,
        comes_back: bool,
        mut visit: impl FnMut(Rows<'t>) -> Result<()>,
    ) -> Result<Scanned> {
        let wanted = Vec::from_iter(self.wanted.iter().map(|&wanted| self.asked(wanted)));
        let mut scanned = Scanned::default();
        table.scan(
            &Scan {
                wanted: &wanted,
                comes_back,
            },
            &mut |part| {
                let started = Instant::now();
                scanned.rows += part.batch.num_rows() as u64;
                control.report_read(scanned.rows, part.share);
                visit(self.rows(table, &wanted, &part)?)?;
                scanned.engine_time += started.elapsed();
                Ok(())
            },
        )?;
        Ok(scanned)
    }

    /// The rows for which the condition holds. No other cell of the others is judged.
    #[inline]
    pub(crate) fn passing<'a>(
        &'a self,
        rows: &'a Rows<'a>,
    ) -> impl Iterator<Item = Result<Row<'a>>> {
        (0..rows.count).filter_map(|at| {
            let row = rows.row(at);
            self.filter
                .accepts(&row)
                .map(|passes| passes.then_some(row))
                .transpose()
        })
    }

    /// The values of an ordered column come from its text.
    fn asked(&self, wanted: Wanted) -> Wanted {
        match self.order(wanted.column) {
            Some(_) => Wanted {
                needs: Needs::TEXT | Needs::KINDS,
                ..wanted
            },
            None => wanted,
        }
    }

    fn rows<'t>(&self, table: &'t dyn Table, wanted: &[Wanted], part: &Part) -> Result<Rows<'t>> {
        let count = part.batch.num_rows();
        let mut slots = Vec::new();
        for (&Wanted { column, needs }, array) in wanted.iter().zip(part.batch.columns()) {
            let place = || Place::column(table.name(), &table.columns()[column]);
            let mut cells = Column::read(array, needs).map_err(|error| error.at(place()))?;
            let order = self.order(column).cloned();
            if let Some(order) = &order {
                let positions = positions(order, &cells, count)?;
                cells = cells.with_values_of(positions);
            }
            slots.push(SlotCells {
                column,
                order,
                cells,
            });
        }
        Ok(Rows {
            table,
            slots,
            first: part.first_row,
            count,
        })
    }
}

fn positions(order: &Order, cells: &Column, rows: usize) -> Result<Column> {
    let mut positions = ColumnBuilder::new(Needs::VALUES, rows);
    for row in 0..rows {
        let missing = (cells.kind(row) == Kind::Missing).then_some(f64::NAN);
        let position = order.position(cells.spelling(row)).or(missing);
        positions.push_number(position.map(Number::from));
    }
    Column::read(&positions.finish()?, Needs::VALUES)
}

struct TableScope<'a> {
    reader: &'a mut Reader,
    table: &'a dyn Table,
    column: &'a dyn Fn(&str) -> Result<usize>,
}

impl Scope for TableScope<'_> {
    fn slot(&mut self, name: &str, needs: Needs) -> Result<Slot> {
        Ok(self.reader.slot((self.column)(name)?, needs))
    }

    fn order(&self, slot: Slot) -> Option<Order> {
        self.reader.order(self.reader.column(slot)).cloned()
    }

    fn kind(&self, slot: Slot) -> Result<Kind> {
        self.reader.kind(self.table, self.reader.column(slot))
    }

    fn notation(&self, slot: Slot) -> Result<Notation> {
        self.table.notation(self.reader.column(slot))
    }

    fn literal(&self, text: &str, beside: Option<Slot>) -> Result<Option<(Number, Kind)>> {
        self.table
            .literal(text, beside.map(|slot| self.reader.column(slot)))
    }
}
