//! Lower bounds on the distance from a window to index entries, for nearest-neighbour scans.

use std::rc::Rc;

use crate::prune::Window;
use crate::prune::lanes::Columns;
use crate::relate::Location;
use crate::rtree::filter::{BoxColumns, PositionColumns, Ruler};
use crate::sphere::{
    Box3, Circle, EARTH_RADIUS, POSITION_ERROR, ROUNDING_MARGIN, Ray, Vec3, angle_of_chord,
};

pub enum WindowRuler {
    Point(Vec3),
    Shape(Rc<Window>),
}

impl WindowRuler {
    /// `None` if the window is EMPTY.
    pub fn new(window: &Rc<Window>) -> Option<Self> {
        window.dimension()?;
        Some(window.as_point().map_or_else(
            || Self::Shape(window.clone()),
            |point| Self::Point(point.unit()),
        ))
    }

    fn rank(&self, columns: &Columns, ranks: &mut [f64]) {
        let rows = ranks.iter_mut().enumerate();
        match self {
            Self::Point(point) => {
                rows.for_each(|(row, rank)| *rank = columns.get(row).gap_squared_to(*point))
            }
            Self::Shape(window) => {
                rows.for_each(|(row, rank)| *rank = rank_from_shape(window, &columns.get(row)))
            }
        }
    }
}

/// The gap between boxes says little about a large window, so the entry's own circle is tried too.
fn rank_from_shape(window: &Window, bounds: &Box3) -> f64 {
    let shape = window.shape();
    let by_boxes = shape.bounds().map_or(0.0, |own| own.gap_squared(bounds));
    let is_far = shape
        .bounds()
        .is_some_and(|own| by_boxes > 16.0 * own.diagonal_squared());
    let Some(Circle { center, chord }) = Circle::around(bounds).filter(|_| !is_far) else {
        return by_boxes;
    };
    if shape.has_rings() && shape.locate(Ray(center)) != Location::Exterior {
        return by_boxes;
    }
    let gap = shape.chord_to_edges(center, [chord, 2.0], &|_| true) - chord;
    by_boxes.max(gap.max(0.0).powi(2))
}

impl Ruler for WindowRuler {
    fn rank_boxes(&mut self, boxes: BoxColumns, ranks: &mut [f64]) {
        self.rank(&boxes.into(), ranks);
    }

    fn rank_positions(&mut self, positions: PositionColumns, ranks: &mut [f64]) {
        let Self::Point(point) = *self else {
            return self.rank(&positions.into(), ranks);
        };
        let gap = |value: f32, from: f64| {
            let gap = (f64::from(value) - from).abs() - f64::from(POSITION_ERROR);
            if gap > 0.0 { gap * gap } else { 0.0 }
        };
        let [xs, ys, zs] = positions.0;
        for (((rank, &x), &y), &z) in ranks.iter_mut().zip(xs).zip(ys).zip(zs) {
            *rank = gap(x, point.x) + gap(y, point.y) + gap(z, point.z);
        }
    }

    fn metres(&self, rank: f64) -> f64 {
        angle_of_chord(rank.sqrt() - ROUNDING_MARGIN) * EARTH_RADIUS
    }
}
