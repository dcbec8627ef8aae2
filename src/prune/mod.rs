//! Settling rows from their boxes alone, so that most need not be fetched or compared exactly.
//!
//! The *window* is the shape that a query compares rows with, a *void* is a hole in it, and a
//! *candidate* is a row whose box meets the window's. Each step either gives a candidate a
//! *verdict*, wholly inside or wholly outside, or leaves it undecided. All rounding errs toward
//! undecided, so pruning changes speed and never an answer. `docs/pruning.md` draws the steps.

mod interior;
pub(crate) mod lanes;
pub(crate) mod steps;
mod tiles;
mod verdict;
mod window;

pub use interior::{InteriorCircle, Voids};
pub use lanes::{Columns, Instructions};
pub use steps::{Candidates, Pruner};
pub use verdict::{Grade, Method, Step, Tally, Verdict};
pub use window::Window;
