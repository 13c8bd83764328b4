//! Precedence climbing, with errors that say where they are.

use super::{Binary, Expr, Formula, Unary};
use crate::{Error, Result};

/// How deep an expression may nest. A chain such as `a + b + c` counts one level for each operator.
#[doc(hidden)]
pub const MAX_DEPTH: usize = 500;

const NOT: u8 = 3;
const NEGATE: u8 = 7;

/// Longer spellings stand before their prefixes. A larger number binds tighter.
const OPERATORS: [(&str, Binary, u8); 15] = [
    ("or", Binary::Or, 1),
    ("and", Binary::And, 2),
    ("==", Binary::Equal, 4),
    ("=", Binary::Equal, 4),
    ("!=", Binary::NotEqual, 4),
    ("<>", Binary::NotEqual, 4),
    ("<=", Binary::AtMost, 4),
    ("<", Binary::Less, 4),
    (">=", Binary::AtLeast, 4),
    (">", Binary::Greater, 4),
    ("+", Binary::Add, 5),
    ("-", Binary::Subtract, 5),
    ("*", Binary::Multiply, 6),
    ("/", Binary::Divide, 6),
    ("^", Binary::Power, 8),
];

const UNARY_FUNCTIONS: [(&str, Unary); 4] = [
    ("abs", Unary::Abs),
    ("sqrt", Unary::Sqrt),
    ("ln", Unary::Ln),
    ("exp", Unary::Exp),
];
const FOLDING_FUNCTIONS: [(&str, Binary); 2] =
    [("least", Binary::Least), ("greatest", Binary::Greatest)];

impl Formula {
    /// Parses `text`, whose names are those in `columns`.
    pub fn parse(text: &str, columns: &[impl AsRef<str>]) -> Result<Self> {
        Expr::parse(text)?.bind(&mut |name| {
            let position = columns.iter().position(|column| column.as_ref() == name);
            position.ok_or_else(|| Error::unknown("column", name, columns))
        })
    }
}

impl Expr {
    pub fn parse(text: &str) -> Result<Self> {
        let mut parser = Parser::new(text, &[]);
        let (expr, _) = parser.expression(0, 0)?;
        if parser.rest.is_empty() {
            Ok(expr)
        } else {
            Err(parser.expected("an operator"))
        }
    }

    /// Parses the expression at the start of `text`, and gives what follows it, such as
    /// `as margin max`.
    pub fn parse_prefix(text: &str) -> Result<(Self, &str)> {
        Self::parse_prefix_with(text, &[])
    }

    /// As [`Self::parse_prefix`]. A call of one of the caller's own `functions` is not parsed, and
    /// its whole text becomes a name.
    pub fn parse_prefix_with<'a>(text: &'a str, functions: &'a [&str]) -> Result<(Self, &'a str)> {
        let mut parser = Parser::new(text, functions);
        Ok((parser.expression(0, 0)?.0, parser.rest))
    }
}

/// An expression and its height.
type Tree = (Expr, usize);

struct Parser<'a> {
    text: &'a str,
    /// Between tokens, it never starts with white space.
    rest: &'a str,
    callers_functions: &'a [&'a str],
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn within_depth(depth: usize) -> Result<usize> {
    match depth <= MAX_DEPTH {
        true => Ok(depth),
        false => Err(Error::Input(format!(
            "the expression is more than {MAX_DEPTH} levels deep"
        ))),
    }
}

fn unary(op: Unary, (operand, height): Tree) -> Result<Tree> {
    Ok((Expr::Unary(op, operand.into()), within_depth(height + 1)?))
}

fn binary(op: Binary, left: Tree, right: Tree) -> Result<Tree> {
    Ok((
        Expr::Binary(op, left.0.into(), right.0.into()),
        within_depth(left.1.max(right.1) + 1)?,
    ))
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, callers_functions: &'a [&'a str]) -> Self {
        Self {
            text,
            rest: text.trim_start(),
            callers_functions,
        }
    }

    fn expression(&mut self, loosest: u8, depth: usize) -> Result<Tree> {
        let depth = within_depth(depth + 1)?;
        let mut left = self.operand(depth)?;
        while let Some(&(_, op, level)) = OPERATORS
            .iter()
            .find(|(word, _, level)| *level >= loosest && self.eat(word))
        {
            let right = self.expression(
                if op == Binary::Power {
                    NEGATE
                } else {
                    level + 1
                },
                depth,
            )?;
            left = binary(op, left, right)?;
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Tree> {
        if self.eat("-") {
            unary(Unary::Negate, self.expression(NEGATE, depth)?)
        } else if self.eat("+") {
            self.expression(NEGATE, depth)
        } else if self.eat("not") {
            unary(Unary::Not, self.expression(NOT, depth)?)
        } else if self.eat("(") {
            let inner = self.expression(0, depth)?;
            if self.eat(")") {
                Ok(inner)
            } else {
                Err(self.expected("`)`"))
            }
        } else {
            let start = self.rest;
            match self.atom()? {
                Expr::Name(function) if self.eat("(") => self.call(&function, start, depth),
                atom => Ok((atom, 1)),
            }
        }
    }

    /// Moves past the bracket that closes a call.
    fn skip_arguments(&mut self, depth: usize) -> Result<()> {
        let mut open_brackets = 1;
        let mut open_quote = None;
        for (at, char) in self.rest.char_indices() {
            match (open_quote, char) {
                (Some(quote), _) => open_quote = (quote != char).then_some(quote),
                (None, '"' | '\'') => open_quote = Some(char),
                (None, '(') => open_brackets += 1,
                (None, ')') if open_brackets > 1 => open_brackets -= 1,
                (None, ')') => {
                    self.rest = self.rest[at + 1..].trim_start();
                    return Ok(());
                }
                _ => {}
            }
        }
        // Parsing finds the place where the bracket is missing.
        if !self.eat("*") {
            self.expression(0, depth)?;
        }
        Err(self.expected("`)`"))
    }

    fn atom(&mut self) -> Result<Expr> {
        let atom = match self.rest.chars().next() {
            Some('\'') => Expr::Text(self.quoted('\'')?),
            Some('0'..='9' | '.') => Expr::Number(self.number()?),
            _ => Expr::Name(self.name()?),
        };
        self.rest = self.rest.trim_start();
        Ok(atom)
    }

    /// `start` begins with the function's name.
    fn call(&mut self, function: &str, start: &str, depth: usize) -> Result<Tree> {
        let is_called = |name: &str| name.eq_ignore_ascii_case(function);
        if self.callers_functions.iter().any(|name| is_called(name)) {
            self.skip_arguments(depth)?;
            let call = start[..start.len() - self.rest.len()].trim_end();
            return Ok((Expr::Name(call.into()), 1));
        }
        let result = if let Some(&(_, op)) =
            UNARY_FUNCTIONS.iter().find(|(name, _)| is_called(name))
        {
            unary(op, self.expression(0, depth)?)?
        } else if let Some(&(_, op)) = FOLDING_FUNCTIONS.iter().find(|(name, _)| is_called(name)) {
            let mut result = self.expression(0, depth)?;
            while self.eat(",") {
                result = binary(op, result, self.expression(0, depth)?)?;
            }
            result
        } else {
            let known = UNARY_FUNCTIONS
                .map(|(name, _)| name)
                .into_iter()
                .chain(FOLDING_FUNCTIONS.map(|(name, _)| name))
                .chain(self.callers_functions.iter().copied());
            return Err(Error::unknown("function", function, known));
        };
        if self.eat(")") {
            Ok(result)
        } else {
            Err(self.expected("`)`"))
        }
    }

    fn number(&mut self) -> Result<f64> {
        let mut previous = ' ';
        let token = self.take_while(|c| {
            let is_exponent_sign = matches!((previous, c), ('e' | 'E', '+' | '-'));
            previous = c;
            is_word_char(c) || c == '.' || is_exponent_sign
        });
        let hint = "a name that starts with a digit goes in double quotes";
        token
            .parse()
            .map_err(|_| Error::Input(format!("`{token}` is not a number; {hint}")))
    }

    fn name(&mut self) -> Result<String> {
        let mut name = String::new();
        loop {
            match self.rest.chars().next() {
                Some('"') => name += &self.quoted('"')?,
                Some(c) if is_word_char(c) => name += self.take_while(is_word_char),
                _ => return Err(self.expected("a name, a number or `(`")),
            }
            let Some(rest) = self.rest.strip_prefix('.') else {
                return Ok(name);
            };
            self.rest = rest;
            name.push('.');
        }
    }

    /// A doubled quote stands for one.
    fn quoted(&mut self, quote: char) -> Result<String> {
        let mut parts = Vec::new();
        while let Some(inside) = self.rest.strip_prefix(quote) {
            let (part, rest) = inside
                .split_once(quote)
                .ok_or_else(|| self.expected(&format!("a closing {quote}")))?;
            parts.push(part);
            self.rest = rest;
        }
        Ok(parts.join(&quote.to_string()))
    }

    fn take_while(&mut self, mut wanted: impl FnMut(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self
            .rest
            .split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        taken
    }

    /// Takes `token` if it is next. A word matches in any letter case, and only whole.
    fn eat(&mut self, token: &str) -> bool {
        let Some((head, rest)) = self.rest.split_at_checked(token.len()) else {
            return false;
        };
        let runs_on = token.starts_with(is_word_char) && rest.starts_with(is_word_char);
        let found = head.eq_ignore_ascii_case(token) && !runs_on;
        if found {
            self.rest = rest.trim_start();
        }
        found
    }

    fn expected(&self, what: &str) -> Error {
        Error::Input(match self.rest {
            "" => format!("expected {what} at the end of `{}`", self.text.trim()),
            rest => format!(
                "expected {what} at `{}` in `{}`",
                rest.trim(),
                self.text.trim()
            ),
        })
    }
}
