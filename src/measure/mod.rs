//! Distance, area, length and centroid: all that knows the spheroid.

mod distance;
mod pairs;
mod size;

pub use distance::{Metric, Reach, closest_point, distance, within};
pub use size::{Surface, area, centroid, length, perimeter};
