//! The exit statuses. That of bad usage, 2, is up to `clap`.

pub const DONE: u8 = 0;
/// Bad input, or a solver that failed.
pub const FAILED: u8 = 1;
/// A limit was hit, or a listing or count stopped early.
pub const INCOMPLETE: u8 = 3;
/// What shells report for a program that was interrupted.
pub const INTERRUPTED: u8 = 130;
