//! Hulls, simplified shapes and other outlines.
