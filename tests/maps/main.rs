//! Vector tiles, H3, encoded polylines and the example map, against other people's readers.

#[path = "../support/mod.rs"]
mod support;

mod cells;
mod example;
mod layers;
mod polylines;
mod readers;
mod tiles;
