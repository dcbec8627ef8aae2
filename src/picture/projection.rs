//! The azimuthal equidistant projection, centred on the window and scaled to fit it.
//!
//! It has no seam, and shows the whole globe on a disc. Only the centre's antipode is torn: it
//! becomes the disc's rim.

use std::f64::consts::PI;

use crate::prune::Window;
use crate::relate::Location;
use crate::sphere::{Arc, Ray, Vec3};

/// In the picture's units, which are written as whole numbers.
pub const PIXEL: f64 = 2.0;
/// The longer side of the map, without its margins.
const SIDE: f64 = 680.0 * PIXEL;
const MARGIN: f64 = 20.0 * PIXEL;
/// In radians: about a kilometre around a window that is a single point.
const SPAN_OF_POINT: f64 = 1.5e-4;

#[derive(Clone, Copy)]
pub struct Map {
    center: Vec3,
    east: Vec3,
    north: Vec3,
    /// Units for each radian.
    scale: f64,
    /// Where the centre is drawn.
    origin: [f64; 2],
    size: [f64; 2],
}

impl Map {
    pub fn around(window: &Window) -> Self {
        let center = center_of(window);
        let is_pole = center.x.hypot(center.y) < 1e-9;
        let east = if is_pole {
            Vec3::new(0.0, 1.0, 0.0)
        } else {
            Vec3::NORTH.cross(center).normalized()
        };
        let unscaled = Self {
            center,
            east,
            north: center.cross(east),
            scale: 1.0,
            origin: [0.0; 2],
            size: [0.0; 2],
        };
        let [low, high] = unscaled.corners_of(window);
        let spans = [0, 1].map(|axis| high[axis] - low[axis]);
        let span = spans[0].max(spans[1]);
        let scale = SIDE / if span > 1e-12 { span } else { SPAN_OF_POINT };
        let size = spans
            .map(|span| ((span * scale).max(SIDE / 2.0) / PIXEL).round() * PIXEL + 2.0 * MARGIN);
        let origin = [0, 1].map(|axis| (size[axis] - (low[axis] + high[axis]) * scale) / 2.0);
        Self {
            scale,
            origin,
            size,
            ..unscaled
        }
    }

    /// The least and greatest coordinates of the window on this map.
    fn corners_of(&self, window: &Window) -> [[f64; 2]; 2] {
        const SAMPLE_ANGLE: f64 = 0.02;
        let shape = window.shape();
        if shape.bounds().is_none() {
            return [[0.0; 2]; 2];
        }
        if shape.locate(self.antipode()) != Location::Exterior {
            return [[-PI; 2], [PI; 2]];
        }
        let [mut low, mut high] = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];
        let mut add = |point: Vec3| {
            let at = self.project(point);
            low = [0, 1].map(|axis| low[axis].min(at[axis]));
            high = [0, 1].map(|axis| high[axis].max(at[axis]));
        };
        for chain in shape.outline().chains() {
            for edge in shape.outline().edges(chain) {
                let ends = [edge.arc.from, edge.arc.to];
                crate::interrupt::check();
                let (from, to) = (ends[0].unit(), ends[1].unit());
                add(from);
                add(to);
                let is_long = chain.id.element.has_edges() && (from - to).norm() > SAMPLE_ANGLE;
                if let Some(normal) = is_long
                    .then(|| Arc::new(ends[0], ends[1]).normal())
                    .flatten()
                {
                    for step in 1..(from.angle_to(to) / SAMPLE_ANGLE).ceil() as u32 {
                        let (sin, cos) = libm::sincos(f64::from(step) * SAMPLE_ANGLE);
                        add(from * cos + normal.cross(from) * sin);
                    }
                }
            }
        }
        [low, high]
    }

    pub fn antipode(&self) -> Ray {
        Ray(-self.center)
    }

    pub fn project(&self, point: Vec3) -> [f64; 2] {
        let (east, north) = (point.dot(self.east), point.dot(self.north));
        let aside = libm::hypot(east, north);
        let radius = self.length_of(libm::atan2(aside, point.dot(self.center)));
        let (east, north) = if aside > 0.0 {
            (east / aside, north / aside)
        } else {
            (1.0, 0.0)
        };
        [
            self.origin[0] + radius * east,
            self.origin[1] - radius * north,
        ]
    }

    pub fn length_of(&self, radians: f64) -> f64 {
        radians * self.scale
    }

    /// Width and height.
    pub fn size(&self) -> [f64; 2] {
        self.size
    }

    /// The centre and radius of the disc that holds the whole globe.
    pub fn disc(&self) -> ([f64; 2], f64) {
        (self.origin, self.length_of(PI))
    }

    pub fn shows(&self, at: [f64; 2]) -> bool {
        (0..2).all(|axis| (0.0..=self.size[axis]).contains(&at[axis]))
    }

    /// False only if all within `radians` of `point` is off the map.
    pub fn may_show(&self, point: Vec3, radians: f64) -> bool {
        let [across, down] = [0, 1].map(|axis| {
            self.origin[axis]
                .abs()
                .max((self.size[axis] - self.origin[axis]).abs())
        });
        self.length_of(point.angle_to(self.center) - radians) <= libm::hypot(across, down)
    }
}

fn center_of(window: &Window) -> Vec3 {
    /// Keeps the antipode off the meridians and the equator, where rings often run.
    const NUDGE: Vec3 = Vec3::new(1.3e-5, 0.7e-5, 1.1e-5);
    let Some(bounds) = window.shape().bounds() else {
        return Vec3::NORTH;
    };
    let middle = bounds.middle();
    // The box of a window that reaches round the globe does not say where the window is.
    if middle.norm() < 0.3 {
        let largest = window
            .circles()
            .first()
            .filter(|circle| circle.whole.chord > 1.0);
        return (largest.map_or(Vec3::AXIS_POINTS[0], |circle| circle.whole.center) + NUDGE)
            .normalized();
    }
    let surrounds_axis = (0..2).all(|axis| bounds.min[axis] < 0.0 && bounds.max[axis] > 0.0);
    let is_within_hemisphere = bounds.min[2] > 0.0 || bounds.max[2] < 0.0;
    if surrounds_axis && is_within_hemisphere {
        Vec3::NORTH * middle.z.signum()
    } else {
        middle.normalized()
    }
}
