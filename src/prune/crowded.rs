//! Void boxes in a circle with many voids, tried for as long as they pay.
//!
//! Among small lakes their boxes settle a candidate sooner than its own circle does. Among long
//! rivers, whose boxes cover most of the land, looking at them is time lost.

use std::cell::Cell;

use super::interior::InteriorCircle;
use super::lanes::Ball;
use crate::shape::Shape;
use crate::sphere::Box3;

/// Changes of credit. Without credit a candidate is passed over, and earns one.
const SUCCESS: i32 = 16;
const FAILURE: i32 = -24;
const MOST_CREDIT: i32 = 1024;

pub(super) struct CrowdedCircle {
    circle: InteriorCircle,
    ball: Ball,
    credit: Cell<i32>,
}

impl CrowdedCircle {
    pub fn new(circle: InteriorCircle) -> Self {
        Self {
            circle,
            ball: Ball::within(circle.whole),
            credit: Cell::new(MOST_CREDIT),
        }
    }

    /// True only if all of `bounds` is in the circle and clear of its voids.
    #[inline]
    pub fn accepts(&self, shape: &Shape, bounds: &Box3) -> bool {
        let credit = self.credit.get();
        if credit <= 0 {
            self.credit.set(credit + 1);
            return false;
        }
        self.ball.holds(bounds) && {
            let is_clear = self.circle.misses_void_boxes(shape, bounds);
            let change = if is_clear { SUCCESS } else { FAILURE };
            self.credit.set((credit + change).min(MOST_CREDIT));
            is_clear
        }
    }
}
