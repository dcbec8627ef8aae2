//! Settling candidates from their boxes alone.
//!
//! The *window* is the query shape, a *void* is a hole in it, and a *candidate* is a row whose box
//! meets it. A step gives a *verdict*, inside or outside, or leaves the candidate undecided. Every
//! circle and box errs toward undecided, so pruning changes speed and never an answer.

mod cache;
mod condition;
mod evaluate;
mod interior;
mod lanes;
mod later;
pub mod page;
mod ruler;
mod scan;
mod steps;
mod summary;
mod tiles;
mod verdict;
mod window;

pub use cache::Cache;
pub use condition::{Condition, Row};
pub use evaluate::{Operand, distance, evaluate, matrix, relationship};
pub use interior::{InteriorCircle, Voids};
pub use lanes::{Columns, Instructions};
pub use later::Copied;
pub use ruler::WindowRuler;
pub use scan::Scan;
pub use steps::{Candidates, Pruner};
pub use summary::Summary;
pub use verdict::{Mark, Method, Step, Tally, Verdict};
pub use window::Window;
