//! Rays, arcs, circles and boxes on the unit sphere.
//!
//! Two kinds of arithmetic live here. Predicates on [`Ray`]s are exact and have no tolerance.
//! Everything on unit [`Vec3`]s is rounded, and serves only distances, circles and boxes, each
//! with a stated margin. Both give the same bits on every machine.

mod arc;
mod batch;
mod bounds;
mod circle;
pub mod curve;
mod degrees;
mod exact;
mod ray;
pub mod reference;
mod vector;

pub use arc::{Arc, are_antipodal};
pub use batch::rays_and_units;
pub use bounds::{Box3, Extent, POSITION_ERROR, Position};
pub(crate) use bounds::{greater, lesser};
pub use circle::{Circle, Fence, ROUNDING_MARGIN, angle_of_chord, chord_of_angle};
pub use degrees::sin_cos_degrees;
pub use exact::{Plane, Sign, order_of_crossings, orient};
pub use ray::{LonLat, Ray};
pub use vector::Vec3;

/// The mean radius of WGS 84, in metres.
pub const EARTH_RADIUS: f64 = 6_371_008.771_415_059;
