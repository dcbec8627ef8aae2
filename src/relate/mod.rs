//! Exact comparison of shapes.
