//! The SQL functions, a file for each subject of the manual. Each reads its arguments, calls safe
//! code and returns the result.

mod accessors;
mod aggregate;
mod cluster;
mod constructions;
mod distances;
mod extent;
mod feature;
mod flat;
mod formats;
mod h3;
mod io;
mod leakproof;
mod lines;
mod making;
mod measures;
mod order;
mod outlines;
mod picture;
mod properties;
mod pruning;
mod relations;
mod tiles;
mod tracks;
mod twins;
