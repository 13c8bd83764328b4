//! An expression whose names are bound to operands.

use skyproof_core::expr::{Binary, Expr, Formula, Unary};
use skyproof_table::{Error, Kind, Number, Result};

use super::value::Value;

/// Gives the value of a text that spells a number, a date or a time.
type ReadLiteral<'a> = &'a dyn Fn(&str) -> Result<Option<(Number, Kind)>>;
/// Gives the place of the operand that a name stands for, and its kind.
type FindOperand<'a> = &'a mut dyn FnMut(&str) -> Result<(usize, Kind)>;

#[derive(Debug, Clone)]
pub(crate) enum Arithmetic {
    Constant(Value, Kind),
    Operand(usize, Kind),
    Unary(Unary, Box<Self>),
    Binary(Binary, Box<Self>, Box<Self>),
}

impl Arithmetic {
    pub(crate) fn bind(
        expr: &Expr,
        literal: ReadLiteral<'_>,
        operand: FindOperand<'_>,
    ) -> Result<Self> {
        let mut inner = |expr: &Expr| Self::bind(expr, literal, operand).map(Box::new);
        match expr {
            Expr::Unary(op, only) => return Ok(Self::Unary(*op, inner(only)?)),
            Expr::Binary(op, left, right) => {
                return Ok(Self::Binary(*op, inner(left)?, inner(right)?));
            }
            Expr::Name(name) => {
                return operand(name).map(|(place, kind)| Self::Operand(place, kind));
            }
            Expr::Text(text) => {
                if let Some((number, kind)) = literal(text)? {
                    return Ok(Self::Constant(Value::of(number, kind), kind));
                }
            }
            _ => {}
        }
        // It is a number, or else this tells why it is none.
        let constant = expr.bind(&mut |_| Ok(0)).map_err(Error::of_expression)?;
        Ok(Self::Constant(constant.of_row(&[]).into(), Kind::Number))
    }

    #[inline]
    pub(crate) fn value(&self, operands: &[Number]) -> Value {
        match *self {
            Self::Operand(place, kind) => Value::of(operands[place], kind),
            Self::Constant(value, _) => value,
            _ => self.operation(operands),
        }
    }

    fn operation(&self, operands: &[Number]) -> Value {
        match self {
            Self::Unary(op, only) => only.value(operands).unary(*op),
            Self::Binary(op, left, right) => {
                left.value(operands).binary(*op, right.value(operands))
            }
            _ => self.value(operands),
        }
    }

    /// Its place, if it is nothing more than an operand.
    pub(crate) fn operand(&self) -> Option<usize> {
        match *self {
            Self::Operand(place, _) => Some(place),
            _ => None,
        }
    }

    /// An operand whose unit it has, if it only adds, subtracts and picks values.
    pub(crate) fn unit_operand(&self) -> Option<usize> {
        use Binary::{Add, Greatest, Least, Subtract};
        match self {
            Self::Unary(Unary::Negate | Unary::Abs, only) => only.unit_operand(),
            Self::Binary(Add | Subtract | Least | Greatest, left, right) => {
                left.unit_operand().or_else(|| right.unit_operand())
            }
            _ => self.operand(),
        }
    }

    /// The same in floats, as the algorithms take it.
    pub(crate) fn formula(&self) -> Formula {
        match self {
            Self::Constant(value, _) => Formula::Constant(value.float()),
            Self::Operand(place, _) => Formula::Column(*place),
            Self::Unary(op, only) => Formula::unary(*op, only.formula()),
            Self::Binary(op, left, right) => Formula::binary(*op, left.formula(), right.formula()),
        }
    }

    /// Whether `test` holds for the place of any operand.
    pub(crate) fn reads(&self, test: &dyn Fn(usize) -> bool) -> bool {
        match self {
            Self::Constant(..) => false,
            Self::Operand(place, _) => test(*place),
            Self::Unary(_, only) => only.reads(test),
            Self::Binary(_, left, right) => left.reads(test) || right.reads(test),
        }
    }

    /// That of a lone operand, a time for sums and differences of times, and otherwise a number.
    pub(crate) fn kind(&self) -> Kind {
        let is_time = |part: &Self| part.kind() == Kind::Time;
        match self {
            Self::Constant(_, kind) | Self::Operand(_, kind) => *kind,
            Self::Unary(Unary::Negate | Unary::Abs, only) if is_time(only) => Kind::Time,
            Self::Binary(
                Binary::Add | Binary::Subtract | Binary::Least | Binary::Greatest,
                left,
                right,
            ) if is_time(left) && is_time(right) => Kind::Time,
            _ => Kind::Number,
        }
    }
}
