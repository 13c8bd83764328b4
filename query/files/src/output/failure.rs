//! An error of one of the libraries that write an answer.

use skyproof_table::Error;

pub(super) fn failure(error: impl std::fmt::Display) -> Error {
    Error::failed(format!("cannot write the answer: {error}"))
}
