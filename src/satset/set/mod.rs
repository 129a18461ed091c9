//! The public face of satisfying sets.

mod convert;
mod operations;
mod sat_set;

pub use sat_set::SatSet;
