//! Grounds first-order logic.

mod base;
mod bits;
mod logic;
mod syntax;
mod satset;
mod ast;
mod grounder;
