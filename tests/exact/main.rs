//! Relations, distances and pruning against independent oracles. No server is needed.
//!
//! `ATOLL_SOAK=1` runs the long form, and `--nocapture` shows how many cases each test ran.

mod kit;

mod borders;
mod buffers;
mod cache;
mod cliffs;
mod constructions;
mod distances;
mod flat_maps;
mod growth;
mod invalid_shapes;
mod known_cases;
mod large_shapes;
mod lines;
mod meridians;
mod named_relations;
mod near_misses;
mod near_ties;
mod oriented;
mod outlines;
mod overlay_growth;
mod repair;
mod scans;
mod sine_bits;
mod tracks;
mod valid_shapes;
mod validity;
mod verdicts;
