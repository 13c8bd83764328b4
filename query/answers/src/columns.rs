//! The columns that an answer will have, as far as a query and the headers tell before any work.

use skyproof_engine::{Pick, Query, Term};
use skyproof_files::Header;
use skyproof_table::free_name;

/// `tables` has the prefix and the names of each table whose columns the answer shows.
pub fn expected_header(query: &Query, tables: &[(&str, &[String])]) -> Header {
    let mut header = Header::default();
    for (prefix, names) in tables {
        header.add(prefix, names);
    }
    let mut terms = Vec::new();
    for term in &query.terms {
        let is_taken = header.names().contains(&term.name);
        if is_taken && tables.len() > 1 {
            terms.extend(names_in_join(term));
        } else if !is_taken && !is_bare_column(term) {
            terms.push(term.name.clone());
        }
    }
    terms.sort();
    terms.dedup();
    header.add("", &terms);
    let added = choice_columns(query, header.names());
    header.add("", &added);
    header
}

/// The names of those that the query's choice adds to the `taken` ones.
pub fn choice_columns(query: &Query, taken: &[String]) -> Vec<String> {
    let choice = &query.choice;
    let columns = [
        ("level", choice.levels.is_some()),
        ("dominated_by", choice.band.is_some()),
        ("dominates", choice.pick == Pick::Dominating),
        ("skyline", choice.mark),
    ];
    let added = columns.into_iter().filter(|&(_, is_added)| is_added);
    let free = |(name, _)| free_name(name, |name| taken.iter().any(|it| it == name));
    added.map(free).collect()
}

/// A join prints `l.price min` beside `l.price`.
fn names_in_join(term: &Term) -> [String; 2] {
    ["min", "max"].map(|goal| format!("{} {goal}", term.name))
}

pub fn is_bare_column(term: &Term) -> bool {
    term.column() == Some(&term.name)
}

/// The categories of each term that has an order, under the term's name and under its column's.
pub fn orders(query: &Query) -> Vec<(String, Vec<String>)> {
    let mut orders = Vec::new();
    for term in &query.terms {
        let Some(order) = &term.order else { continue };
        let mut names = vec![term.name.clone()];
        names.extend(term.column().map(String::from));
        names.extend(names_in_join(term));
        orders.extend(names.into_iter().map(|name| (name, order.values().into())));
    }
    orders
}
