//! A test that this folder needs nothing private.
//!
//! A documentation test is a crate of its own, in which `crate::` reaches only what is exported.
//!
//! ```standalone_crate
//! use sli_ground::*;
//!
//! #[path = "mod.rs"]
//! mod solve;
//!
//! fn main() -> Result<()> {
//!     let kb: KnowledgeBase = "vocabulary { p, q: () -> Bool } theory { p() | q(). }".parse()?;
//!     let grounding = ground(&kb.theory, &kb.structure)?;
//!     if cfg!(feature = "sat") {
//!         let solver = solve::Solver::new(solve::Backend::Auto);
//!         assert_eq!(solver.count(&grounding)?.to_u128(), Some(3));
//!     }
//!     Ok(())
//! }
//! ```
