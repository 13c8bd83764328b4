//! A join's condition: the parts that read one table filter it, and the others filter the pairs.

use std::borrow::Cow;

use skyproof_table::{Error, Kind, Needs, Notation, Number, Result, Words};

use super::measures::{interleave, split};
use super::sides::{SideColumn, Tables};
use crate::query::{Condition, Order, Query, orders};
use crate::reading::{Cells, Filter, Reader, Row, Scope, Slot};

/// A reader for each table, and the filter of the pairs.
pub(super) fn readers(tables: Tables<'_>, query: &Query) -> Result<([Reader; 2], Filter)> {
    let mut on_one = [Vec::new(), Vec::new()];
    let mut on_both = Vec::new();
    for part in &query.condition.parts {
        let mut is_read = [false; 2];
        for name in part.names() {
            is_read[tables.column(name).map_err(Condition::error)?.side] = true;
        }
        match is_read {
            [true, true] => on_both.push(part.clone()),
            [_, is_right] => on_one[usize::from(is_right)].push(part.clone()),
        }
    }
    let orders = orders(&query.terms, &query.condition, |name| tables.column(name))?;
    let reader = |side: usize| {
        let own = orders.iter().filter(|(ordered, _)| ordered.side == side);
        let own = own
            .map(|(ordered, order)| (ordered.column, order.clone()))
            .collect();
        Reader::new(tables.0[side], own, &on_one[side], &|name| {
            Ok(tables.column(name)?.column)
        })
    };
    let mut readers = [reader(0)?, reader(1)?];
    let filter = Filter::new(
        &on_both,
        &mut PairScope {
            tables,
            readers: &mut readers,
        },
    )?;
    Ok((readers, filter))
}

struct PairScope<'a> {
    tables: Tables<'a>,
    readers: &'a mut [Reader; 2],
}

impl PairScope<'_> {
    fn column(&self, slot: Slot) -> SideColumn {
        let (side, slot) = split(slot);
        SideColumn {
            side,
            column: self.readers[side].column(slot),
        }
    }
}

impl Scope for PairScope<'_> {
    fn slot(&mut self, name: &str, needs: Needs) -> Result<Slot> {
        let SideColumn { side, column } = self.tables.column(name)?;
        Ok(interleave(side, self.readers[side].slot(column, needs)))
    }

    fn order(&self, slot: Slot) -> Option<Order> {
        let SideColumn { side, column } = self.column(slot);
        self.readers[side].order(column).cloned()
    }

    fn kind(&self, slot: Slot) -> Result<Kind> {
        let SideColumn { side, column } = self.column(slot);
        self.readers[side].kind(self.tables.0[side], column)
    }

    fn notation(&self, slot: Slot) -> Result<Notation> {
        let SideColumn { side, column } = self.column(slot);
        self.tables.0[side].notation(column)
    }

    fn literal(&self, text: &str, beside: Option<Slot>) -> Result<Option<(Number, Kind)>> {
        match beside.map(|slot| self.column(slot)) {
            Some(SideColumn { side, column }) => self.tables.0[side].literal(text, Some(column)),
            None => self.tables.0[0].literal(text, None),
        }
    }
}

pub(super) struct PairCells<'a>(pub [Row<'a>; 2]);

impl Cells for PairCells<'_> {
    fn text(&self, slot: Slot) -> Option<Cow<'_, str>> {
        let (side, slot) = split(slot);
        self.0[side].text(slot)
    }

    fn kind(&self, slot: Slot) -> Kind {
        let (side, slot) = split(slot);
        self.0[side].kind(slot)
    }

    fn number(&self, slot: Slot) -> Result<Number> {
        let (side, slot) = split(slot);
        self.0[side].number(slot)
    }

    fn error(&self, slot: Slot, problem: Words) -> Error {
        let (side, slot) = split(slot);
        self.0[side].error(slot, problem)
    }
}
