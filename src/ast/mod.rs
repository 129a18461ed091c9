//! The ground AST, and the builders that fill it. Nothing here knows how sentences are instantiated.

pub(crate) mod batch;
pub(crate) mod builder;
pub(crate) mod collector;
pub(crate) mod custom;
pub(crate) mod grounding;
mod model;
pub(crate) mod node;
mod numbers;
pub(crate) mod partial;
pub(crate) mod report;
pub(crate) mod sink;
