//! Shapes as a flat map draws them: straight edges cut into arcs that stay within 10 m of them,
//! and the side of a ring that the map fills.

use std::f64::consts::PI;

use super::{Coordinates, Vertex};
use crate::interrupt;
use crate::sphere::LonLat;

/// Nine metres as an angle. The tenth covers the spheroid and the terms that the bound omits.
const TOLERANCE: f64 = 9.0 / 6_371_009.0;

/// No piece spans more, so that none joins antipodes or goes the other way round.
const LONGEST_PIECE_DEGREES: f64 = 90.0;

/// How many equal pieces the edge needs. `n` pieces divide its [`stray`] by `n²`.
pub(crate) fn pieces(a: Vertex, b: Vertex) -> usize {
    let (across, up) = ((a[0] - b[0]).abs(), (a[1] - b[1]).abs());
    let for_accuracy = (stray(LonLat::new(a[0], a[1]), LonLat::new(b[0], b[1])) / TOLERANCE).sqrt();
    let for_length = across.max(up) / LONGEST_PIECE_DEGREES;
    for_accuracy.max(for_length).ceil().max(1.0) as usize
}

/// How far, in radians, a straight edge may be from the arc between its ends.
///
/// A curve with acceleration `a` along the sphere strays at most `|a| / 8` from its chord. Here
/// `a` is `-2 sin φ Δφ Δλ` to the east and `sin φ cos φ Δλ²` to the north.
pub(crate) fn stray(a: LonLat, b: LonLat) -> f64 {
    let farthest = a.lat.abs().max(b.lat.abs());
    let nearest = if a.lat * b.lat > 0.0 {
        a.lat.abs().min(b.lat.abs())
    } else {
        0.0
    };
    let (sine, cosine) = (
        libm::sin(farthest.to_radians()),
        libm::cos(nearest.to_radians()),
    );
    let (lambda, phi) = (
        (a.lon - b.lon).abs().to_radians(),
        (a.lat - b.lat).abs().to_radians(),
    );
    lambda * sine * libm::hypot(2.0 * phi, cosine * lambda) / 8.0
}

/// The vertices to put between `a` and `b`: the same ones whichever way the edge runs, so that
/// neighbours still share their border.
pub(crate) fn between(a: Vertex, b: Vertex) -> impl Iterator<Item = Vertex> {
    let count = pieces(a, b);
    let is_forward = a[..2] <= b[..2];
    let (from, to) = if is_forward { (a, b) } else { (b, a) };
    (1..count).map(move |step| {
        let share = if is_forward { step } else { count - step } as f64 / count as f64;
        // Halving first keeps the difference of two huge Z or M values finite.
        std::array::from_fn(|i| {
            let half = (to[i] / 2.0 - from[i] / 2.0) * share;
            from[i] + half + half
        })
    })
}

/// The area, in steradians, that a ring encloses on a flat map: positive if anticlockwise there.
pub(crate) fn signed_area(ring: impl Iterator<Item = Vertex>) -> f64 {
    let mut previous: Option<(f64, f64)> = None;
    let mut area = 0.0;
    for [lon, lat, ..] in ring {
        let (x, y) = (lon.to_radians(), libm::sin(lat.to_radians()));
        if let Some((x0, y0)) = previous.replace((x, y)) {
            area -= (x - x0) * (y + y0) / 2.0;
        }
    }
    area
}

/// A place far from a ring, and whether the flat map fills it. `None` for a ring under 179° wide,
/// which the default reading takes as the map does.
///
/// The place is the middle of the widest gap between the ring's crossings of a few meridians. A
/// ring that is drawn past ±180° fills a place if an odd number of the place's copies are inside.
pub(crate) fn probe(ring: Coordinates) -> Option<(LonLat, bool)> {
    let (west, east) = ring
        .vertices()
        .fold((f64::MAX, f64::MIN), |(west, east), [lon, ..]| {
            (west.min(lon), east.max(lon))
        });
    if east - west < 179.0 {
        return None;
    }
    let gaps = [-137.21, -33.67, 77.93, 166.49].map(|lon| {
        let mut crossings = vec![-90.0, 90.0];
        for (a, b) in ring.vertices().zip(ring.vertices().skip(1)) {
            let turns = |end: Vertex| ((end[0] - lon) / 360.0).floor();
            if turns(a) != turns(b) {
                let meridian = lon + 360.0 * turns(a).max(turns(b));
                crossings.push(a[1] + (b[1] - a[1]) * (meridian - a[0]) / (b[0] - a[0]));
            }
        }
        interrupt::check();
        crossings.sort_unstable_by(f64::total_cmp);
        let gaps = crossings.windows(2).enumerate().map(|(below, ends)| {
            (
                ends[1] - ends[0],
                LonLat::new(lon, (ends[0] + ends[1]) / 2.0),
                below % 2 == 1,
            )
        });
        gaps.max_by(|a, b| a.0.total_cmp(&b.0))
            .expect("there are two poles")
    });
    // A ring that ends on another copy of its first vertex is not closed on the map.
    let is_closed = (ring.vertex(0)[0] - ring.vertex(ring.len() - 1)[0]).abs() < 180.0
        || ring.vertex(0)[1].abs() == 90.0;
    let widest = gaps
        .into_iter()
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|_| is_closed);
    widest.map(|(_, place, is_inside)| (place, is_inside))
}

/// A ring that reaches from one side of the map to the other.
pub(crate) struct Frame {
    /// What the map fills, in steradians.
    area: f64,
    /// Whether an edge spans the map away from the poles, and so is no edge at all on the globe.
    has_lost_edge: bool,
}

impl Frame {
    pub fn of(ring: Coordinates) -> Option<Self> {
        let (west, east) = ring
            .vertices()
            .fold((0.0_f64, 0.0_f64), |(west, east), [lon, ..]| {
                (west.min(lon), east.max(lon))
            });
        let is_lost = |(a, b): (Vertex, Vertex)| {
            (a[0] - b[0]).abs() > 359.0 && a[1].abs().min(b[1].abs()) < 90.0
        };
        (west < -179.99 && east > 179.99 && !steps_over_seam(ring)).then(|| Self {
            area: signed_area(ring.vertices()).abs(),
            has_lost_edge: ring.vertices().zip(ring.vertices().skip(1)).any(is_lost),
        })
    }

    /// Whether the default reading, of this area, has next to none of the map's, or the other side.
    pub fn differs_from(&self, default_area: f64) -> bool {
        let is_other_side = self.area > 2.0 * PI
            && (4.0 * PI - self.area - default_area).abs() < (self.area - default_area).abs();
        let is_lost = default_area < 0.1 * self.area;
        is_other_side
            || is_lost
            || (self.has_lost_edge && (self.area - default_area).abs() > 0.5 * self.area)
    }
}

/// Whether a ring goes over the 180th meridian and back, with a vertex on each side of the map
/// each time. It was drawn for the globe.
fn steps_over_seam(ring: Coordinates) -> bool {
    let edges = ring.len().saturating_sub(1);
    let lon = |vertex: usize| ring.get(vertex % edges).lon;
    let mut jumps = (0..edges).filter(|&edge| (lon(edge) - lon(edge + 1)).abs() > 359.0);
    let is_step = |edge| {
        [edge + edges - 1, edge + 2]
            .iter()
            .all(|&beside| lon(beside).abs() < 179.99)
    };
    let count = jumps.clone().count();
    count > 0 && count % 2 == 0 && jumps.all(is_step)
}
