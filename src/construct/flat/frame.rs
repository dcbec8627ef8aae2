//! Closing rings along the map's frame.
//!
//! A ring is closed in any way at all, which by the even-odd rule fills the right side or the wrong
//! one, and the frame itself is added if it is the wrong one.

use std::cmp::Ordering;

use super::pen::{Stroke, between};
use crate::construct::rebuild::place;
use crate::construct::sketch::Sketch;
use crate::geometry::side::differs_from_reference;
use crate::geometry::{Path, Role, planar};
use crate::sphere::LonLat;
use crate::{interrupt, memory};

/// The map's frame, anticlockwise from its south-west corner, with every stroke's end on it as a
/// vertex. So ways along it share their edges exactly.
pub struct Frame(Vec<LonLat>);

/// The side of the frame that a place is on, and how far along that.
fn position(at: LonLat) -> Option<(u8, f64)> {
    match (at.lon, at.lat) {
        (lon, -90.0) => Some((0, lon)),
        (180.0, lat) => Some((1, lat)),
        (lon, 90.0) => Some((2, -lon)),
        (-180.0, lat) => Some((3, -lat)),
        _ => None,
    }
}

fn order(a: LonLat, b: LonLat) -> Ordering {
    interrupt::check();
    position(a)
        .partial_cmp(&position(b))
        .unwrap_or(Ordering::Equal)
}

/// Whether a ring is one stroke that encloses on the map what it does on the globe.
pub fn is_closed_already(path: Path, strokes: &[Stroke]) -> bool {
    let [stroke] = strokes else {
        return false;
    };
    let is_near =
        |vertex: &[f64; 4]| (vertex[0] - stroke[0][0]).abs() < 89.0 && vertex[1].abs() < 90.0;
    !path.holds_reference
        && stroke[0][..2] == stroke[stroke.len() - 1][..2]
        && stroke.iter().all(is_near)
}

impl Frame {
    pub fn around<'a>(strokes: impl Iterator<Item = &'a Stroke>) -> Self {
        // The sides have a middle, since no edge may join the poles.
        let fixed = [-180.0, 180.0]
            .into_iter()
            .flat_map(|lon| [-90.0, 0.0, 90.0].map(|lat| LonLat::new(lon, lat)));
        let places = fixed.chain(strokes.flatten().copied().map(place));
        let mut places = memory::collect(places.filter(|&at| position(at).is_some()));
        places.sort_unstable_by(|&a, &b| order(a, b));
        places.dedup();
        Self(places)
    }

    fn number(&self, at: LonLat) -> Option<usize> {
        self.0.binary_search_by(|&other| order(other, at)).ok()
    }

    /// One ring that fills on the map what `path` encloses on the globe.
    pub fn close(&self, path: Path, strokes: &[Stroke]) -> Stroke {
        let mut ring = Stroke::new();
        for (stroke, next) in strokes.iter().zip(strokes.iter().cycle().skip(1)) {
            memory::reserve(&mut ring, stroke.len());
            ring.extend(stroke);
            let ends = [stroke[stroke.len() - 1], next[0]];
            if let [Some(from), Some(to)] = ends.map(|end| self.number(place(end))) {
                for step in 1..from.abs_diff(to) {
                    interrupt::check_at(step);
                    let at = self.0[if from < to { from + step } else { from - step }];
                    memory::push(&mut ring, between(at, ends, 0.0));
                }
            }
        }
        let nowhere = between(self.0[0], [path.coordinates.vertex(0); 2], 0.0);
        let first = ring.first().copied().unwrap_or(nowhere);
        memory::push(&mut ring, first);
        if !fills_own_side(&ring, path) {
            // Out to the frame from the westmost vertex, so as to cross nothing, round it and back.
            let westmost = (0..ring.len())
                .min_by(|&a, &b| ring[a][0].total_cmp(&ring[b][0]))
                .unwrap_or_default();
            let start = ring[westmost];
            let landing = self
                .number(place(start))
                .or(self.number(LonLat::new(-180.0, 0.0)));
            let landing = landing.unwrap_or_default();
            let round = self.0[landing..].iter().chain(&self.0[..=landing]);
            memory::reserve(&mut ring, self.0.len() + 2);
            let round = round.map(|&at| between(at, [start; 2], 0.0));
            ring.splice(westmost..westmost, [start].into_iter().chain(round));
        }
        ring
    }
}

fn fills_own_side(ring: &Stroke, path: Path) -> bool {
    let mut drawn = Sketch::default();
    let thread = drawn
        .add_distinct(Role::Shell, false, ring.iter().copied().map(place))
        .clone();
    let (west, east) = ring
        .iter()
        .fold((180.0_f64, -180.0_f64), |(west, east), at| {
            (west.min(at[0]), east.max(at[0]))
        });
    let opposite = LonLat::new((west + east) / 2.0 - 179.9f64.copysign(west + east), 0.0);
    let (probe, is_filled) = planar::probe(drawn.coordinates(&thread)).unwrap_or((opposite, false));
    is_filled == path.holds_reference ^ differs_from_reference(path.coordinates, probe.ray())
}
