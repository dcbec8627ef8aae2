//! Distance, area, length and centroid: all that knows the spheroid.

mod approach;
mod distance;
mod farthest;
mod hausdorff;
mod items;
mod leg;
mod pairs;
mod range;
mod search;
mod sightline;
mod size;
pub mod spheroid;

pub use approach::{Approach, closest_approach, is_trajectory};
pub use distance::{Metric, Reach, closest_points, distance, within};
pub use farthest::max_distance;
pub use hausdorff::hausdorff_distance;
pub use leg::{Leg, mix, share_of};
pub use pairs::{NearestPair, Spot, nearest_on};
pub use range::Range;
pub use size::{Measured, Surface, area, centroid, length, perimeter};
