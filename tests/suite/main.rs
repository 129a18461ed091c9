//! The tests of the public API and of the command.

#[path = "../support/mod.rs"]
mod support;

mod properties;
