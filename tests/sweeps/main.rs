//! Every function of the catalog, crossed with every kind of shape.
//!
//! `functions/README.md` says how to add a function, and `kinds.sql` lists the shapes.
//! `ATOLL_SWEEP=ST_Buffer,ST_Union` limits a sweep to those functions, and leaves out none of their cases.

#[path = "../support/mod.rs"]
mod support;

mod catalog;
mod extremes;
mod interrupts;
mod memory;
mod probe;
mod sweep;
mod table;
