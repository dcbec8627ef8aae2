//! Places along a line, and lines made from others.
