//! Conditions as the server passes them around: as datums, as strategies and as scan keys.

pub mod condition;
pub mod keys;
pub mod strategy;
pub mod tally;
pub mod twin;
