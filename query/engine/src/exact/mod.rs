//! Arithmetic that ties when it does on paper.
//!
//! A float counts as its shortest decimal. Adding, subtracting and averaging are exact on integers,
//! on decimals of up to 15 digits, and on dates and times to the nanosecond. All else is worked out
//! in 64-bit floats. A division by zero has no value.

mod addends;
mod arithmetic;
mod columns;
mod decimal;
mod short;
mod sum;
mod value;

pub(crate) use addends::Addends;
pub(crate) use arithmetic::Arithmetic;
pub(crate) use columns::{Evaluator, Operands};
pub(crate) use decimal::Decimal;
pub(crate) use sum::Sum;
pub(crate) use value::Value;
