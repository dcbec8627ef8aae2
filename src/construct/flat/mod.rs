//! Shapes as a flat map must draw them.
