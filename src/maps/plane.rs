//! Points, rings and rectangles on a tile.

use i_overlay::i_float::int::point::IntPoint;

use crate::{interrupt, memory};

/// Units east and south of the tile's north-west corner, not yet rounded.
pub type Point = [f64; 2];
pub type GridPoint = IntPoint<i32>;

/// Closed, without repeating its first point.
pub type Contour<P = GridPoint> = Vec<P>;
/// What is left of one of a shape's rings: contours that are read together, by the even-odd rule.
pub type Ring<P = GridPoint> = Vec<Contour<P>>;
/// A shell with a positive area, then its holes with negative ones, as a tile must have them.
pub type Polygon = Vec<Contour>;

/// What is left of one of a shape's polygons.
pub struct Rings<P = GridPoint> {
    pub shell: Ring<P>,
    pub holes: Vec<Ring<P>>,
}

impl<P> Rings<P> {
    pub fn contours(&self) -> impl Iterator<Item = &Contour<P>> {
        self.holes.iter().flatten().chain(&self.shell)
    }

    pub fn points(&self) -> usize {
        self.contours().map(Vec::len).sum()
    }
}

impl Rings<Point> {
    pub fn rounded(&self) -> Rings {
        let contour = |points: &Contour<Point>| {
            interrupt::check();
            let mut contour = memory::collect(points.iter().copied().map(round));
            contour.dedup();
            contour.truncate(contour.len() - usize::from(contour.first() == contour.last()));
            Some(contour).filter(|contour| contour.len() >= 3)
        };
        let ring = |ring: &Ring<Point>| memory::collect(ring.iter().filter_map(contour));
        let holes = self.holes.iter().map(ring);
        Rings {
            shell: ring(&self.shell),
            holes: memory::collect(holes.filter(|hole| !hole.is_empty())),
        }
    }
}

/// Halves go the same way on both sides of zero, so that neighbouring tiles agree.
#[inline]
pub fn round([x, y]: Point) -> GridPoint {
    let nearest = |units: f64| {
        let toward_zero = (units + 0.5) as i32;
        toward_zero - i32::from(f64::from(toward_zero) > units + 0.5)
    };
    IntPoint::new(nearest(x), nearest(y))
}

/// The ends of each edge, the closing one first.
#[inline]
pub fn edges<P: Copy>(contour: &[P]) -> impl Iterator<Item = [P; 2]> {
    let closing = contour.last().zip(contour.first());
    let closing = closing.map(|(&last, &first)| [last, first]);
    closing.into_iter().chain(contour.array_windows().copied())
}

/// Twice the signed area of the triangle.
#[inline]
pub fn turn([a, b]: [GridPoint; 2], c: GridPoint) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(b.y - a.y) * i64::from(c.x - a.x)
}

/// The sign of a contour's area.
pub fn winding(contour: &[GridPoint]) -> i128 {
    let triangles = edges(contour).map(|edge| i128::from(turn(edge, contour[0])));
    triangles.sum::<i128>().signum()
}

pub fn encloses(ring: &Ring<Point>, [x, y]: Point) -> bool {
    let crosses = |[a, b]: &[Point; 2]| {
        (a[1] > y) != (b[1] > y) && a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) < x
    };
    let crossings = ring.iter().map(|own| edges(own).filter(crosses).count());
    crossings.sum::<usize>() % 2 == 1
}

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub min: Point,
    pub max: Point,
}

impl Rect {
    /// Whether the point is inside, and on no side.
    #[inline]
    pub fn surrounds(&self, [x, y]: Point) -> bool {
        (self.min[0] < x) & (x < self.max[0]) & (self.min[1] < y) & (y < self.max[1])
    }

    /// Clockwise on the map, from the north-west.
    pub fn corners(&self) -> [Point; 4] {
        let (min, max) = (self.min, self.max);
        [min, [max[0], min[1]], max, [min[0], max[1]]]
    }

    /// A place within that no round number leads to, where rings are asked for their inside.
    #[inline]
    pub fn probe(&self) -> Point {
        let [x, y] = self.min;
        [x + 0.618_033_988_749, y + 0.414_213_562_373]
    }

    /// The part of a segment within, unless it runs along a side. Each end is the segment's own,
    /// or exactly on a side.
    pub fn cut(&self, from: Point, to: Point) -> Option<[Point; 2]> {
        // The share of the way, with the axis and the coordinate of the side that is met there.
        let (mut entry, mut exit) = ((0.0, None), (1.0, None));
        for axis in 0..2 {
            for (limit, outward) in [(self.min[axis], -1.0), (self.max[axis], 1.0)] {
                let is_out = |end: Point| end[axis] * outward >= limit * outward;
                let share = || (limit - from[axis]) / (to[axis] - from[axis]);
                match (is_out(from), is_out(to)) {
                    (true, true) => return None,
                    (true, false) if share() >= entry.0 => entry = (share(), Some((axis, limit))),
                    (false, true) if share() <= exit.0 => exit = (share(), Some((axis, limit))),
                    _ => {}
                }
            }
        }
        let place = |(share, side): (f64, Option<(usize, f64)>), own: Point| {
            side.map_or(own, |(axis, limit)| {
                let along = |i: usize| from[i] + (to[i] - from[i]) * share;
                let mut point = [0, 1].map(|i| along(i).clamp(self.min[i], self.max[i]));
                point[axis] = limit;
                point
            })
        };
        (entry.0 <= exit.0).then(|| [place(entry, from), place(exit, to)])
    }
}
