//! `atoll.accelerate`: atoll answers PostGIS's calls on `geography` where an argument has its index.
//!
//! Before planning, [`swap`] gives each such call its twin's function and changes nothing else.
//! Later, [`paths`] offers our index for the twins, and [`support`] keeps PostGIS's indexes on offer.
//! The note in this folder's parent has the rules.

mod casts;
mod origin;
mod paths;
mod support;
mod swap;

pub use paths::add_paths;
pub use swap::swap_calls;
