//! Settling candidates from their boxes alone.
//!
//! The *window* is the query shape, a *void* is a hole in it, and a *candidate* is a row whose box
//! meets it. A step gives a *verdict*, inside or outside, or leaves the candidate undecided. Every
//! circle and box errs toward undecided, so pruning changes speed and never an answer.

mod interior;
pub(crate) mod lanes;
pub(crate) mod steps;
mod tiles;
mod verdict;
mod window;

pub use interior::{InteriorCircle, Voids};
pub use lanes::{Columns, Instructions};
pub use steps::{Candidates, Pruner};
pub use verdict::{Mark, Method, Step, Tally, Verdict};
pub use window::Window;
