//! Tools for checking a port.

mod eval;

pub use eval::eval;
