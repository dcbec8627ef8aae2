//! Rays, arcs, boxes and exact orientation on the unit sphere.
