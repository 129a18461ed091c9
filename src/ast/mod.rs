//! The ground AST, and the builders that fill it. Nothing here knows how sentences are instantiated.

pub(crate) mod batch;
pub(crate) mod builder;
pub(crate) mod collector;
pub(crate) mod custom;
#[cfg(any(feature = "cnf", feature = "smt"))]
pub(crate) mod free;
pub(crate) mod grounding;
mod model;
pub(crate) mod node;
mod numbers;
pub(crate) mod partial;
mod reach;
pub(crate) mod report;
pub(crate) mod sink;
