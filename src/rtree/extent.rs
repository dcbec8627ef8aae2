//! The measures of boxes by which entries are placed.
//!
//! Rows lie on a surface, where a box can be as flat as paper. So area stands in for the volume
//! that R-trees usually go by.

use std::array::from_fn;

use crate::sphere::Box3;

pub fn at(corner: [f32; 3]) -> Box3 {
    Box3 {
        min: corner,
        max: corner,
    }
}

pub fn around(boxes: impl Iterator<Item = Box3>) -> Box3 {
    boxes.fold(Box3::NOTHING, |all, one| all.union(&one))
}

#[inline]
pub fn sides(extent: &Box3) -> [f32; 3] {
    from_fn(|axis| extent.max[axis] - extent.min[axis])
}

/// The sum of the three sides.
#[inline]
pub fn margin(extent: &Box3) -> f32 {
    let [x, y, z] = sides(extent);
    x + y + z
}

/// Half the surface.
#[inline]
pub fn area(extent: &Box3) -> f32 {
    let [x, y, z] = sides(extent);
    x * y + y * z + z * x
}

/// The [`area`] of what two boxes share.
#[inline]
pub fn overlap(a: &Box3, b: &Box3) -> f32 {
    if !a.overlaps(b) {
        return 0.0;
    }
    let shared = Box3 {
        min: from_fn(|axis| a.min[axis].max(b.min[axis])),
        max: from_fn(|axis| a.max[axis].min(b.max[axis])),
    };
    area(&shared)
}
