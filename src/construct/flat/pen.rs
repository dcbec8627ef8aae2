//! Drawing a path's arcs as straight edges on the map.

use crate::construct::rebuild::place;
use crate::error::Result;
use crate::geometry::{Coordinates, Vertex, limits, planar};
use crate::sphere::{Arc, LonLat};
use crate::{interrupt, memory};

pub type Stroke = Vec<Vertex>;

/// The vertex at a place, with Z and M that are `share` of the way from those of `a` to those of `b`.
#[inline]
pub fn between(at: LonLat, [a, b]: [Vertex; 2], share: f64) -> Vertex {
    let mixed = |i: usize| match share {
        _ if share == 0.0 || a[i] == b[i] => a[i],
        1.0 => b[i],
        _ => a[i] * (1.0 - share) + b[i] * share,
    };
    [at.lon, at.lat, mixed(2), mixed(3)]
}

/// How many times `tolerance` an edge may stray, or zero if it plainly does not.
#[inline]
pub fn excess(a: LonLat, b: LonLat, tolerance: f64) -> f64 {
    let [across, up] = [a.lon - b.lon, a.lat - b.lat].map(|span| span.abs().to_radians());
    match across * (2.0 * up + across) / 8.0 > 0.89 * tolerance {
        true => planar::stray(a, b) / tolerance,
        false => 0.0,
    }
}

pub struct Pen {
    /// Radians.
    tolerance: f64,
    strokes: Vec<Stroke>,
    vertices: usize,
    /// How many vertices the path's first stroke is likely to get.
    expected: usize,
}

impl Pen {
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance,
            strokes: Vec::new(),
            vertices: 0,
            expected: 0,
        }
    }

    /// A path as strokes. All but its own ends are on the map's frame. A vertex that repeats the
    /// one before is dropped, unless its Z or M differs.
    pub fn draw(&mut self, path: Coordinates) -> Result<Vec<Stroke>> {
        let vertex = |number| between(path.get(number), [path.vertex(number); 2], 0.0);
        self.expected = path.len();
        let mut last = vertex(0);
        for number in 1..path.len() {
            interrupt::check_at(number);
            let next = vertex(number);
            self.edge(std::mem::replace(&mut last, next), next)?;
        }
        Ok(std::mem::take(&mut self.strokes))
    }

    #[inline]
    fn edge(&mut self, a: Vertex, b: Vertex) -> Result<()> {
        let is_inside = |end: Vertex| end[0].abs() < 180.0 && end[1].abs() < 90.0;
        match is_inside(a) && is_inside(b) && (a[0] - b[0]).abs() < 180.0 {
            true => self.stroke(a, b, 0),
            false => self.edge_to_frame(a, b),
        }
    }

    fn edge_to_frame(&mut self, mut a: Vertex, mut b: Vertex) -> Result<()> {
        let last = self.strokes.last().and_then(|stroke| stroke.last());
        // A pole, and the 180th meridian, are on whichever side the edge's other end is.
        match [a, b].map(|end| (end[1].abs() == 90.0, end[0].abs() == 180.0)) {
            [(true, _), (true, _)] => [a[0], b[0]] = [last.unwrap_or(&a)[0]; 2],
            [(true, _), _] => a[0] = b[0],
            [_, (true, _)] => b[0] = a[0],
            [(_, true), (_, true)] => [a[0], b[0]] = [180f64.copysign(last.unwrap_or(&a)[0]); 2],
            [(_, true), _] => a[0] = 180f64.copysign(b[0]),
            [_, (_, true)] => b[0] = 180f64.copysign(a[0]),
            _ => {}
        }
        let ends = [place(a), place(b)];
        let width = (a[0] - b[0]).abs();
        if width < 180.0 {
            return self.stroke(a, b, 0);
        }
        let [west, east] = if a[0] < b[0] {
            ends
        } else {
            [ends[1], ends[0]]
        };
        let meridian = Arc::new(
            LonLat::new(180.0, 0.0).ray(),
            LonLat::new(180.0, 45.0).ray(),
        );
        let lat = match width {
            180.0 => 90f64.copysign(a[1] + b[1]),
            _ => LonLat::of(Arc::new(west.ray(), east.ray()).crossing_with(meridian)).lat,
        };
        let cut = LonLat::new(180.0, lat);
        let [before, after] = ends.map(|end| end.unit().angle_to(cut.unit()));
        let cut = between(
            cut,
            [a, b],
            before / (before + after).max(f64::MIN_POSITIVE),
        );
        self.edge_to_frame(a, cut)?;
        self.edge_to_frame(cut, b)
    }

    /// Draws an arc that stays on the map.
    #[inline]
    fn stroke(&mut self, a: Vertex, b: Vertex, depth: u32) -> Result<()> {
        match excess(place(a), place(b), self.tolerance) > 0.9 && depth < 60 {
            true => self.halve(a, b, depth),
            false => self.straight(a, b),
        }
    }

    fn halve(&mut self, a: Vertex, b: Vertex, depth: u32) -> Result<()> {
        interrupt::check();
        let [from, to] = [a, b].map(|end| place(end).unit());
        if (from - to).norm() <= 0.5 * self.tolerance {
            return self.straight(a, b);
        }
        let LonLat { lon, lat } = LonLat::of(from + to);
        let is_wrapped = (lon - (a[0] + b[0]) / 2.0).abs() > 180.0;
        let lon = if is_wrapped { -lon } else { lon };
        let middle = LonLat::new(lon.clamp(a[0].min(b[0]), a[0].max(b[0])), lat);
        let middle = between(middle, [a, b], 0.5);
        self.stroke(a, middle, depth + 1)?;
        self.stroke(middle, b, depth + 1)
    }

    #[inline]
    fn straight(&mut self, a: Vertex, b: Vertex) -> Result<()> {
        match self.strokes.last_mut() {
            _ if a == b => {}
            Some(stroke) if stroke.last() == Some(&a) => memory::push(stroke, b),
            // A stop on the frame goes with the edge that leaves it.
            Some(stop) if stop.iter().all(|vertex| vertex[..2] == stop[0][..2]) => {
                stop.iter_mut().for_each(|vertex| vertex[0] = a[0]);
                memory::push(stop, b);
            }
            _ => {
                let mut stroke = memory::with_capacity(std::mem::take(&mut self.expected).max(2));
                stroke.extend([a, b]);
                memory::push(&mut self.strokes, stroke);
            }
        }
        self.vertices += 1;
        limits::check_size(self.vertices, 0)
    }
}
