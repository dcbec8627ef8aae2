//! Whether a point is in a shape's interior, on its boundary or outside it.

use smallvec::SmallVec;

use super::matrix::Location;
use super::station::Stations;
use super::trace::Trace;
use crate::shape::{Edge, Shape};
use crate::sphere::{Arc, Ray};

impl Shape {
    /// Exactly where `point` lies.
    pub fn locate(&self, point: Ray) -> Location {
        let mut touched = SmallVec::<[Edge; 4]>::new();
        let rings = self.rings_around_inspecting(point, |edge, arc| {
            if arc.holds(point) {
                touched.push(edge);
            }
        });
        if touched.is_empty() {
            return Location::of_side(rings.is_area(self));
        }
        let mut stations = Stations::default();
        stations.start(Arc::new(point, point));
        touched.iter().for_each(|&edge| stations.add(0, self, edge));
        let direction = stations.sort();
        let mut trace = Trace::new(self, 0, rings);
        let events = stations.iter().next().unwrap_or_default();
        trace.begin(direction, point, events);
        trace.location_at(events)
    }
}
