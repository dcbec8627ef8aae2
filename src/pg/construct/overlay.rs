//! Intersection, union, difference and repair.
