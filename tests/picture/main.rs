//! `atoll_svg`: whether a picture shows things where they are, and counts them right.

#[path = "../support/mod.rs"]
mod support;

mod drawing;
mod in_sql;
mod svg;
