//! Arcs and boxes against the great circles that divide cells.
//!
//! The arithmetic is rounded, and errs only toward listing or visiting too much.

use crate::sphere::{Arc, Box3, Extent, Vec3};

/// What lies this near a cut may be listed on either side of it. A piece strays by a few roundings
/// of 1e-16 for each of at most [`MAX_DEPTH`] cuts.
pub const THICKNESS: f64 = 1e-13;
/// A search that comes this near a cut looks on both sides.
pub const REACH: f64 = 4.0 * THICKNESS;
pub const MAX_DEPTH: u8 = 96;

/// Part of an edge, at most a quarter circle long so that cutting it loses no accuracy.
#[derive(Clone, Copy)]
pub struct Piece(pub [Vec3; 2]);

impl Piece {
    #[inline]
    pub fn of(arc: Arc) -> impl Iterator<Item = Self> {
        let (from, to) = (arc.from.unit(), arc.to.unit());
        let quarter_way = (from.dot(to) < 0.0).then(|| arc.normal()).flatten();
        let middle = quarter_way.map(|normal| normal.cross(from));
        let second = middle.map(|middle| Self([middle, to]));
        std::iter::once(Self([from, middle.unwrap_or(to)])).chain(second)
    }

    #[inline]
    pub fn heights(self, normal: Vec3) -> [f64; 2] {
        self.0.map(|end| end.dot(normal))
    }

    /// The part that is at least `floor` above the plane.
    #[inline]
    pub fn above(self, normal: Vec3, floor: f64) -> Option<Self> {
        let [from, to] = self.0;
        let [from_height, to_height] = self.heights(normal).map(|height| height - floor);
        let cut = || from + (to - from) * (from_height / (from_height - to_height));
        match (from_height >= 0.0, to_height >= 0.0) {
            (true, true) => Some(self),
            (true, false) => Some(Self([from, cut()])),
            (false, true) => Some(Self([cut(), to])),
            (false, false) => None,
        }
    }

    /// Whether an end is so near a cut that it may pass it, and yet be listed on one side alone.
    pub fn grazes(self, normal: Vec3) -> bool {
        self.heights(normal)
            .iter()
            .any(|height| height.abs() <= REACH)
    }

    /// What is listed above a cut and below it. A piece that only reaches the cut stays whole.
    /// The parts of any other overlap, so that each side knows of all that is within the thickness.
    pub fn split(self, normal: Vec3) -> [Option<Self>; 2] {
        let [a, b] = self.heights(normal);
        match (a.max(b) > THICKNESS, a.min(b) < -THICKNESS) {
            (true, true) => [normal, -normal].map(|inward| self.above(inward, -2.0 * THICKNESS)),
            (_, false) => [Some(self), None],
            (false, true) => [None, Some(self)],
        }
    }

    #[inline]
    pub fn bounds(self) -> Box3 {
        let mut extent = Extent::default();
        self.0.iter().for_each(|end| extent.add(end.normalized()));
        extent.hull_bounds()
    }
}

/// The height of a box's middle above a plane, and how far its corners differ from that.
#[inline]
pub fn heights_of(bounds: &Box3, normal: Vec3) -> (f64, f64) {
    let (low, high) = (bounds.low(), bounds.high());
    let size = high - low;
    let spread = size.x * normal.x.abs() + size.y * normal.y.abs() + size.z * normal.z.abs();
    ((low + high).dot(normal) * 0.5, spread * 0.5)
}
