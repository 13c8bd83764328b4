//! The engine's errors and warnings, in the words of Python's arguments.

use pyo3::prelude::*;
use skyproof_engine::{Error, ErrorKind, Note, Setting, Wording};

mod classes {
    pyo3::import_exception!(skyproof._errors, Error);
    pyo3::import_exception!(skyproof._errors, QueryError);
    pyo3::import_exception!(skyproof._errors, DataError);
}

pub(crate) struct Keywords;

impl Wording for Keywords {
    fn setting(&self, setting: &Setting) -> String {
        let name = setting.name;
        match &setting.value {
            Some(count) if count.parse::<u64>().is_ok() => format!("`{name}={count}`"),
            Some(text) => format!("`{name}={text:?}`"),
            None => format!("`{name}`"),
        }
    }

    fn command(&self, name: &str) -> String {
        match name {
            "skyline" | "aggregate" | "join" | "similar" => format!("`skyproof.{name}`"),
            _ => format!("the command `skyproof {name}`"),
        }
    }
}

pub(crate) fn raised(error: Error) -> PyErr {
    let place = error.place();
    let arguments = (error.worded(&Keywords), place.setting, place.column.clone());
    match error.kind() {
        ErrorKind::Query => classes::QueryError::new_err(arguments),
        ErrorKind::Data => classes::DataError::new_err(arguments),
        _ => classes::Error::new_err(arguments),
    }
}

pub(crate) fn warnings(notes: &[Note]) -> impl Iterator<Item = String> {
    notes.iter().filter_map(|note| match note {
        Note::Warning(warning) => Some(warning.worded(&Keywords)),
        _ => None,
    })
}
