//! What the values of a term are: numbers, dates, times or categories.

use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray};

use skyproof_table::{ColumnBuilder, Kind, Needs, Number, Result};

use crate::query::{Function, Order, Term};

#[derive(Clone)]
pub enum Spelling {
    Number,
    /// A date or a time.
    Moment(Kind),
    Category(Order),
}

impl Spelling {
    /// `kind` is that of the term's value.
    pub(crate) fn of(term: &Term, kind: Kind) -> Self {
        let function = term.call().map(|call| call.function);
        match (&term.order, kind, function) {
            (Some(order), _, None | Some(Function::MIN | Function::MAX)) => {
                Self::Category(order.clone())
            }
            (None, Kind::Date | Kind::Time, _) => Self::Moment(kind),
            _ => Self::Number,
        }
    }

    /// A computed column of an answer.
    pub(crate) fn column(&self, numbers: impl Iterator<Item = Number>) -> Result<ArrayRef> {
        match self {
            Self::Number => {
                let mut column = ColumnBuilder::new(Needs::VALUES, numbers.size_hint().0);
                for number in numbers {
                    column.push_number(Some(number));
                }
                column.finish()
            }
            Self::Moment(kind) => {
                let text = |number: Number| (!number.value.is_nan()).then(|| kind.text(number));
                Ok(Arc::new(StringArray::from_iter(numbers.map(text))))
            }
            Self::Category(order) => {
                let text = |number: Number| order.value_at(number.value);
                Ok(Arc::new(StringArray::from_iter(numbers.map(text))))
            }
        }
    }
}
