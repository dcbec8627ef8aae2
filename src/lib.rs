//! Exact, fast spatial queries on the globe, as a PostgreSQL extension.
//!
//! Each module uses only those declared above it. All but `pg` are safe Rust that knows nothing
//! of the server.
#![deny(unsafe_code)]
#![cfg_attr(feature = "unwind-on-oom", feature(alloc_error_hook))]

pub mod error;
pub mod interrupt;
pub mod memory;

pub mod sphere;

pub mod geometry;

pub mod formats;

pub mod shape;

pub mod relate;

pub mod measure;

pub mod construct;

pub mod rtree;

pub mod prune;

pub mod query;

pub mod spool;

pub mod picture;

pub mod maps;

#[cfg(feature = "server")]
#[allow(unsafe_code)]
mod pg;
