//! Answering a query's conditions: for one pair of values, or for a page of index entries.
//!
//! Each answer is tried first from headers and boxes, by [`crate::prune`], and only then from the
//! shapes themselves. The planner's statistics are here too, since they ask the same of a sample.

mod cache;
mod condition;
mod evaluate;
mod later;
mod ruler;
mod scan;
mod summary;

pub use cache::{Cache, Cacheable};
pub use condition::{Condition, Row};
pub use evaluate::{Operand, distance, evaluate, matrix, relationship};
pub use later::Copied;
pub use ruler::WindowRuler;
pub use scan::Scan;
pub use summary::Summary;
