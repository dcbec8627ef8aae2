//! The R-tree on in-memory pages, with no server.

mod scheduler;
mod world;

mod brute_force;
mod damage;
mod format;
mod interleavings;
mod keys;
mod packing;
