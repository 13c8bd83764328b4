//! A number that a query works out from the cells of a row.

use skyproof_core::expr::Expr;
use skyproof_table::{Error, Kind, Needs, Number, Result, Words, words};

use super::rows::{Cells, Row, Slot};
use super::scope::Scope;
use super::units::check_units;
use crate::exact::Arithmetic;

pub(crate) enum Operand {
    Column(Slot),
    /// Its operands are places in the list.
    Computed(Arithmetic, Vec<Slot>),
}

impl Operand {
    pub(crate) fn bind(expr: &Expr, scope: &mut dyn Scope) -> Result<Self> {
        if let Expr::Name(name) = expr {
            return scope.slot(name, Needs::VALUES).map(Self::Column);
        }
        let names = expr.names();
        let slots = names.iter().map(|name| scope.slot(name, Needs::VALUES));
        let slots = slots.collect::<Result<Vec<_>>>()?;
        check_units(expr, &mut |name| scope.notation_of(name))?;
        let mut operand = |name: &str| {
            let place = names
                .iter()
                .position(|known| *known == name)
                .expect("it was listed");
            Ok((place, scope.kind(slots[place])?))
        };
        let arithmetic = Arithmetic::bind(expr, &|text| scope.literal(text, None), &mut operand)?;
        Ok(Self::Computed(arithmetic, slots))
    }

    /// `column_kind` gives that of a slot's column.
    pub(crate) fn kind(&self, column_kind: impl FnOnce(Slot) -> Result<Kind>) -> Result<Kind> {
        match self {
            Self::Column(slot) => column_kind(*slot),
            Self::Computed(arithmetic, _) => Ok(arithmetic.kind()),
        }
    }

    /// A column whose unit it has.
    pub(crate) fn unit_slot(&self) -> Option<Slot> {
        match self {
            Self::Column(slot) => Some(*slot),
            Self::Computed(arithmetic, slots) => Some(slots[arithmetic.unit_operand()?]),
        }
    }

    #[inline]
    pub(crate) fn number(&self, cells: &impl Cells, buffer: &mut Vec<Number>) -> Result<Number> {
        match self {
            Self::Column(slot) => cells.number(*slot),
            Self::Computed(arithmetic, slots) => {
                buffer.clear();
                for &slot in slots {
                    buffer.push(cells.number(slot)?);
                }
                Ok(arithmetic.value(buffer).number())
            }
        }
    }

    /// `name` is that of its term. `problem` completes a sentence that starts with its value.
    pub(crate) fn error(&self, name: &str, row: Row<'_>, problem: Words) -> Error {
        match self {
            Self::Column(slot) => row.error(*slot, problem),
            Self::Computed(..) => row.row_error(words![format!("`{name}` "), problem]),
        }
    }
}
