//! What the types of a frame's columns tell beyond their cells: the order of categories, and which
//! terms are whole numbers.

use skyproof_core::Aggregation;
use skyproof_core::expr::{Binary, Expr, Unary};
use skyproof_engine::{Function, Goal, Order, Query, Result, Term};
use skyproof_files::{File, Frame as _, Header};

use crate::frame::Frame;

/// The one or two tables whose columns a query names.
pub(crate) struct Inputs {
    pub files: Vec<Box<dyn File>>,
    frames: Vec<Frame>,
    header: Header,
}

impl Inputs {
    pub(crate) fn new(frames: &[Frame], files: Vec<Box<dyn File>>) -> Self {
        let mut inputs = Self {
            frames: frames[..files.len()].into(),
            files,
            header: Header::default(),
        };
        let mut header = Header::default();
        for (prefix, names) in inputs.names() {
            header.add(prefix, names);
        }
        inputs.header = header;
        inputs
    }

    /// The prefix and the names of each table's columns.
    pub(crate) fn names(&self) -> Vec<(&str, &[String])> {
        match &self.files[..] {
            [left, right] => vec![("l.", left.columns()), ("r.", right.columns())],
            files => files.iter().map(|file| ("", file.columns())).collect(),
        }
    }

    pub(crate) fn rows(&self, table: usize) -> u64 {
        self.frames[table].rows()
    }

    /// A table, and a column of it.
    pub(crate) fn find(&self, name: &str) -> Option<(usize, usize)> {
        let place = self.header.find(name).ok()?;
        let in_right = place.checked_sub(self.files[0].columns().len());
        Some(in_right.map_or((0, place), |column| (1, column)))
    }

    /// With each name that only the tables tell from an expression, such as `top-1`. If that fails,
    /// the engine will say why.
    pub(crate) fn terms(&self, query: &Query) -> Vec<Term> {
        let bare = self.files.iter().flat_map(|file| file.columns());
        let names = Vec::from_iter(self.header.names().iter().chain(bare).cloned());
        let settled = query.on_columns(&names);
        settled.map_or_else(|_| Vec::new(), |query| query.terms)
    }

    fn order(&self, name: &str) -> Result<Option<Vec<String>>> {
        match self.find(name) {
            Some((table, column)) => self.frames[table].order(column),
            None => Ok(None),
        }
    }

    /// Terms and conditions compare ordered categories in their order, unless the query gives one.
    pub(crate) fn add_orders(&self, query: &mut Query) -> Result<()> {
        let terms = self.terms(query);
        let ordered = terms.iter().filter(|term| term.order.is_some());
        let ordered = Vec::from_iter(ordered.map(|term| self.find(term.only_column()?)));
        for (own, term) in query.terms.iter_mut().zip(&terms) {
            if let Some(name) = term.only_column()
                && term.goal != Goal::Diff
                && !ordered.contains(&self.find(name))
            {
                own.order = self.order(name)?.map(Order::of);
            }
        }
        let names = Vec::from_iter(query.condition.names().map(String::from));
        for (name, order) in self.orders(&names)? {
            query.condition.orders.push((name, Order::of(order)));
        }
        Ok(())
    }

    /// Those of the named columns that have one.
    pub(crate) fn orders(&self, names: &[String]) -> Result<Vec<(String, Vec<String>)>> {
        let mut orders = Vec::new();
        for name in names {
            orders.extend(self.order(name)?.map(|order| (name.clone(), order)));
        }
        Ok(orders)
    }

    /// Whether it is a whole number whatever the rows, as a count or a sum of integers is.
    pub(crate) fn is_whole(&self, term: &Term) -> bool {
        let holds_integers = |(table, column): (usize, _)| self.frames[table].has_integers(column);
        let of_column = |name: &str| self.find(name).is_some_and(holds_integers);
        is_whole(&term.expr, &|name| {
            let Some(call) = term.calls.iter().find(|call| call.text == name) else {
                return of_column(name);
            };
            match call.function {
                Function::Running(Aggregation::Count) => true,
                Function::Running(Aggregation::Avg) | Function::Median => false,
                Function::Running(_) => is_whole(&call.argument, &of_column),
            }
        })
    }
}

fn is_whole(expr: &Expr, of_name: &dyn Fn(&str) -> bool) -> bool {
    use Binary::{Add, Greatest, Least, Multiply, Subtract};
    match expr {
        Expr::Number(number) => number.fract() == 0.0,
        Expr::Name(name) => of_name(name),
        Expr::Unary(Unary::Negate | Unary::Abs, inner) => is_whole(inner, of_name),
        Expr::Binary(Add | Subtract | Multiply | Least | Greatest, left, right) => {
            is_whole(left, of_name) && is_whole(right, of_name)
        }
        _ => false,
    }
}
