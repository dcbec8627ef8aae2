//! The stretches of a line that lie in an area, or outside it, in the order of travel.
//!
//! Each edge is walked past the area's edges alone. The line's crossings with itself are never
//! sought, and an edge that meets nothing lies where the last one ended.

use super::rebuild::{of_paths, place};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Coordinates, Geometry, Kind, Role, Value, Vertex};
use crate::measure::{Spot, Surface, mix};
use crate::relate::{Location, Passage, Place, Walk};
use crate::shape::Shape;
use crate::sphere::{Arc, Extent, LonLat, Ray};
use crate::{interrupt, memory};

/// So many edges share one look for the area's edges near them.
const EDGES_AT_ONCE: usize = 32;

/// A `MULTILINESTRING` with a line for each visit. The area's border is inside it.
pub fn clip(value: Geometry, area: &Shape, inside: bool) -> Result<Value> {
    let (mut lines, mut has_others) = (Vec::new(), false);
    value.for_each_path(|path| {
        has_others |= path.role != Role::Line;
        memory::push(&mut lines, path.coordinates);
    })?;
    if has_others {
        return Err(
            invalid(format!("cannot clip a {}", value.kind().name())).with_hint(
                "Give a line or lines, and then the area. ST_Intersection() takes any shapes.",
            ),
        );
    }
    let mut clipper = Clipper {
        area,
        walk: Walk::new([area]),
        inside,
        visits: Vec::new(),
        visit: Vec::new(),
    };
    lines.into_iter().for_each(|line| clipper.follow(line));
    of_paths(&value, Kind::MultiLineString, clipper.visits)
}

struct Clipper<'a> {
    area: &'a Shape,
    walk: Walk<'a, 1>,
    inside: bool,
    visits: Vec<Vec<Vertex>>,
    /// The visit that is going on, if any.
    visit: Vec<Vertex>,
}

impl Clipper<'_> {
    fn follow(&mut self, line: Coordinates) {
        let places = memory::collect(line.rays_and_units());
        // Where the line was just before the vertex that it has reached.
        let mut last: Option<Location> = None;
        let (mut passages, mut is_clear) = (Vec::new(), false);
        for edge in 0..places.len() - 1 {
            interrupt::check();
            if edge % EDGES_AT_ONCE == 0 {
                let mut extent = Extent::default();
                let ahead = places[edge..].iter().take(EDGES_AT_ONCE + 1);
                ahead.for_each(|&(_, unit)| extent.add(unit));
                is_clear = !self.area.may_have_edge_in(&extent.hull_bounds());
            }
            let ends = [line.vertex(edge), line.vertex(edge + 1)];
            // A vertex that only repeats is no stop, and so no visit to a border.
            if ends[0] == ends[1] && (last.is_some() || edge + 2 < places.len()) {
                if !self.visit.is_empty() {
                    memory::push(&mut self.visit, ends[1]);
                }
                continue;
            }
            let arc = Arc::new(places[edge].0, places[edge + 1].0);
            passages.clear();
            if !is_clear {
                self.walk.passages(arc, &mut passages);
            }
            if passages.is_empty() {
                let location = last.unwrap_or_else(|| self.area.locate(arc.from));
                let end = Place::Vertex(arc.to);
                passages.push(Passage { location, end });
            }
            last = passages.last().map(|passage| passage.location);
            self.pass(arc, ends, &passages);
        }
        self.leave();
    }

    fn pass(&mut self, arc: Arc, ends: [Vertex; 2], passages: &[Passage]) {
        let inside = self.inside;
        let is_wanted = |passage: &Passage| (passage.location != Location::Exterior) == inside;
        let (mut from, mut passed) = (ends[0], 0.0);
        let mut stretches = passages
            .chunk_by(|a, b| is_wanted(a) == is_wanted(b))
            .peekable();
        while let Some([.., last]) = stretches.next() {
            interrupt::check();
            let to = match stretches.peek() {
                None => ends[1],
                Some(_) => cut(arc, ends, last.end, &mut passed),
            };
            if is_wanted(last) {
                memory::reserve(&mut self.visit, 2);
                if self.visit.is_empty() {
                    self.visit.push(from);
                }
                self.visit.push(to);
            } else {
                self.leave();
            }
            from = to;
        }
    }

    fn leave(&mut self) {
        if !self.visit.is_empty() {
            memory::push(&mut self.visits, std::mem::take(&mut self.visit));
        }
    }
}

/// The vertex at a place within an edge. Rounding never takes it back before the share `passed`.
fn cut(arc: Arc, [from, to]: [Vertex; 2], at: Place, passed: &mut f64) -> Vertex {
    let meridian = |Arc {
                        from: Ray(a),
                        to: Ray(b),
                    }: Arc| (a.x, a.y) == (b.x, b.y);
    let (unit, LonLat { lon, lat }) = match at {
        Place::Vertex(vertex) => (vertex.unit(), vertex.degrees()),
        Place::Crossing(other) => {
            let unit = arc.crossing_with(other);
            let mut at = Spot { unit, vertex: None }.degrees();
            // On a meridian, the longitude is known exactly.
            if let Some(upright) = [arc, other].into_iter().find(|&own| meridian(own)) {
                at.lon = upright.from.degrees().lon;
            }
            (unit, at)
        }
    };
    let ends = [from, to].map(|end| place(end).unit());
    *passed = Surface::Spheroid.share_before(unit, ends).max(*passed);
    let [third, fourth] = [2, 3].map(|i| mix([from[i], to[i]], *passed));
    [lon, lat, third, fourth]
}
