//! The convex hull of a shape that no hemisphere holds with room to spare.
//!
//! If a great circle through two vertices has none on its right, the vertices on that circle tell
//! the hull. Going round it, it is a hemisphere if they leave no gap of half a turn, a lune if they
//! leave exactly that, and otherwise a polygon. All of this is decided exactly.

use std::cmp::Ordering;

use super::sketch::Sketch;
use crate::error::Result;
use crate::geometry::{Coordinates, Geometry, Role};
use crate::relate::Location;
use crate::shape::Shape;
use crate::sphere::reference::heading;
use crate::sphere::{Arc, LonLat, Ray, Sign, are_antipodal, orient};
use crate::{interrupt, memory};

type Place = (Ray, LonLat);

/// `None` if the hull is the globe.
pub fn wide_hull(value: Geometry, vertices: Coordinates) -> Result<Option<Sketch>> {
    let mut places = memory::collect(
        vertices
            .rays_and_units()
            .map(|(ray, _)| ray)
            .zip(vertices.iter()),
    );
    let Some((rim, normal)) = rim_of(&places).and_then(|rim| Some((rim, rim.normal()?))) else {
        return Ok(None);
    };
    let is_on_rim = |place: &Place| {
        interrupt::check();
        rim.side(place.0) == Sign::Zero
    };
    let mut on_rim = memory::collect(places.iter().copied().filter(is_on_rim));
    places.retain(|place| !is_on_rim(place));

    // No edge enters the other side, so the area has all of it or none.
    let shape = Shape::new(value)?;
    let [mut has_left, has_right] =
        [normal, -normal].map(|pole| shape.locate(Ray(pole)) != Location::Exterior);
    has_left |= !places.is_empty();
    let rim = match (has_left, has_right) {
        (true, true) => return Ok(None),
        (false, true) => rim.reversed(),
        _ => rim,
    };
    let widest_gap = sort_round(&mut on_rim, rim);
    let (first, last) = (on_rim[0], on_rim[on_rim.len() - 1]);
    let mut sketch = Sketch::default();
    let mut add = |role, holds_reference, path: &[Place]| {
        let has_course = |ends: &[Place]| !are_antipodal(ends[0].0.unit(), ends[1].0.unit());
        sketch.add(role, holds_reference, path.iter().map(|place| place.1));
        path.windows(2).all(has_course)
    };
    let is_sound = if widest_gap == Ordering::Less {
        memory::push(&mut on_rim, first);
        let role = if has_left || has_right {
            Role::Shell
        } else {
            Role::Line
        };
        add(
            role,
            role == Role::Shell && rim.heading() == Sign::Positive,
            &on_rim,
        )
    } else if places.is_empty() {
        !has_left && !has_right && add(Role::Line, false, &on_rim)
    } else {
        let mut ring = vec![first, on_rim[on_rim.len() / 2], last];
        ring.dedup_by_key(|place| place.0);
        close_round(&mut ring, places);
        let is_left = |ends: &[Place]| heading(ends[0].0, ends[1].0) == Sign::Positive;
        add(Role::Shell, ring.windows(2).all(is_left), &ring)
    };
    Ok(is_sound.then_some(sketch))
}

/// An arc between two places whose great circle has none on its right.
///
/// If the last circle has one there and any other will do, then one through that place will do too.
/// So circles are sought for only the few places that have stood in the way.
fn rim_of(places: &[Place]) -> Option<Arc> {
    let first = places[0].0;
    let is_apart = |a: Ray, b: Ray| heading(a, b) != Sign::Zero;
    let second = places.iter().find(|place| is_apart(first, place.0))?.0;
    let (mut rim, mut obstacles) = (Arc::new(first, second), vec![first, second]);
    loop {
        let normal = rim.normal()?;
        let beyond = places.iter().map(|place| place.0).filter(|&ray| {
            interrupt::check();
            rim.side(ray) == Sign::Negative
        });
        let heights = beyond.map(|ray| (ray.unit().dot(normal), ray));
        let Some((_, pivot)) = heights.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Some(rim);
        };
        // Twice round, since a place that is exactly behind the pivot is on neither side.
        let mut others = obstacles.iter().chain(&obstacles).copied();
        let start = others.find(|&ray| is_apart(pivot, ray))?;
        let rightmost = others.fold(start, |best, ray| match orient(pivot, best, ray) {
            Sign::Negative => ray,
            _ => best,
        });
        memory::push(&mut obstacles, pivot);
        let holds_all = |rim: &Arc| obstacles.iter().all(|&ray| rim.side(ray) != Sign::Negative);
        rim = [Arc::new(pivot, rightmost), rim.reversed()]
            .into_iter()
            .find(holds_all)?;
    }
}

/// Orders places along the great circle of `rim`, so that any gap of half a turn or more comes
/// after the last. Returns how the widest gap compares with half a turn.
fn sort_round(places: &mut Vec<Place>, rim: Arc) -> Ordering {
    let onward = rim.heading();
    let turn = |from: Ray, to: Ray| match heading(from, to) {
        Sign::Zero => Ordering::Equal,
        sign if sign == onward => Ordering::Less,
        _ => Ordering::Greater,
    };
    let is_in_second_half = |ray: Ray| ray != rim.from && turn(rim.from, ray) != Ordering::Less;
    places.sort_unstable_by(|a, b| {
        interrupt::check();
        let halves = is_in_second_half(a.0).cmp(&is_in_second_half(b.0));
        halves.then_with(|| turn(a.0, b.0))
    });
    places.dedup_by_key(|place| place.0);
    let gaps = (0..places.len()).map(|at| {
        let before = places[(at + places.len() - 1) % places.len()];
        (turn(before.0, places[at].0), at)
    });
    let (widest, at) = gaps.max().unwrap_or((Ordering::Greater, 0));
    places.rotate_left(at);
    widest
}

/// Graham's scan, from a side of the hull round the `places` on its left and back to its start.
fn close_round(ring: &mut Vec<Place>, mut places: Vec<Place>) {
    let (start, side) = (ring[0], ring.len());
    places.sort_unstable_by(|a, b| {
        interrupt::check();
        // Of those in line with the start, the nearer comes first.
        let is_onward = || heading(a.0, b.0) == heading(start.0, a.0);
        match orient(start.0, a.0, b.0) {
            Sign::Zero if a.0 == b.0 => Ordering::Equal,
            Sign::Zero if is_onward() => Ordering::Less,
            Sign::Positive => Ordering::Less,
            _ => Ordering::Greater,
        }
    });
    for place in places {
        while ring.len() > side
            && let [.., a, b] = ring[..]
            && orient(a.0, b.0, place.0) != Sign::Positive
        {
            ring.pop();
        }
        memory::push(ring, place);
    }
    memory::push(ring, start);
}
