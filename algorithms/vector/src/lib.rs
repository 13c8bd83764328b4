//! The plain skyline on vector instructions and all cores.
