//! Verdicts on boxes.

pub mod page;
