//! Internal to skyproof: the extension module of its Python package.
//!
//! `arrays` has the skyline of a NumPy array. For frames, `request` makes a query of the keywords,
//! `frame` lends the engine their columns, and `query` runs it. Its outcome is an `answer` or a
//! `plot`. All long work goes through `threads`, and all errors through `errors`.

mod answer;
mod arrays;
mod cells;
mod errors;
mod frame;
mod plot;
mod query;
mod request;
mod threads;
mod typing;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::answer::{Answer, Computed, Taken, ask};
    #[pymodule_export]
    use crate::arrays::{is_skyline, levels};
    #[pymodule_export]
    use crate::plot::{Drawing, draw};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
