//! Bounds in degrees, geohashes and map tiles.
