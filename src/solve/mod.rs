//! Decision procedures on terms, on top of the batsat solver.

mod sat;

pub use sat::{Budget, Sat};
