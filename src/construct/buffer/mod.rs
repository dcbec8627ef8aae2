//! Buffers: what a shape's offset curves wind around. `README.md` beside this file gives the method.
//!
//! Every offset vertex is at the distance on the spheroid, so the error is that of the chords
//! between them: 0.48% inward with eight to a quarter circle, and under 0.15% outward.

mod chain;
mod offset;
mod style;

use self::chain::{Chain, Post, winding_of};
use self::offset::{Curves, Shortcuts};
pub use self::style::{Cap, Join, Side, Style};
use super::overlay::{self, Fill, dissolve, dissolve_by_halves};
use super::sketch::{Sketch, Thread};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Geometry, Kind, Role, Value, limits};
use crate::measure::spheroid::RADII;
use crate::{interrupt, memory};

/// Farther out the offsets of an edge would cross, so a wider buffer is a buffer of a buffer.
const LONGEST_STEP: f64 = 5_000_000.0;
const FARTHEST: f64 = 20_004_000.0;
/// Metres. Snapping would undo a narrower buffer.
const NARROWEST: f64 = 2e-8;
/// Metres of the distance for each chord beyond the usual eight. Snapping would merge more of them.
const FINEST_CHORD: f64 = 1e-6;
/// The edges of a chain that are buffered together, where the whole of it is too tangled.
const SECTION: usize = 24;

pub fn buffer(value: Geometry, metres: f64, mut style: Style) -> Result<Value> {
    if metres.is_nan() {
        return Err(invalid("a buffer cannot have the distance NaN")
            .with_hint("Give a distance in metres."));
    }
    limits::check_size(4 * style.quad_segs.max(1) as usize, 0)?;
    style.quad_segs = style
        .quad_segs
        .clamp(1, ((metres.abs() / FINEST_CHORD) as i32).max(8));
    // As in PostGIS, the right is the left at a negative distance, and an area's left is its outside.
    let metres = if style.side == Side::Right {
        -metres
    } else {
        metres
    };
    let mut sketch = Sketch::of(value)?;
    let is_one_sided = style.side != Side::Both;
    // Lines stay as they are: cut at their crossings, they would have more ends.
    let lines = sketch.only(|thread| thread.role == Role::Line);
    if is_one_sided && metres.abs() > LONGEST_STEP && !lines.threads.is_empty() {
        return Err(
            invalid("a buffer on one side of a line cannot be wider than 5000 km")
                .with_hint("Give a smaller distance, or side=both."),
        );
    }
    if value.dimension() == Some(2) {
        sketch = dissolve(sketch.only(|thread| thread.role.is_ring()))?;
        sketch.append(&lines, 0);
    }
    let total = metres.abs().min(1.1 * FARTHEST);
    let steps = if total < NARROWEST {
        0.0
    } else {
        (total / LONGEST_STEP).ceil()
    };
    for _ in 0..steps as u32 {
        let band = Band::new(total / steps, style);
        sketch = match metres > 0.0 {
            true => band.grow(&sketch)?,
            false => band.shrink(&sketch)?,
        };
        style.cap = Cap::Round;
    }
    sketch
        .only(|thread| thread.role.is_ring())
        .to_value(value.srid(), Kind::Polygon)
}

/// What is to be offset to its right.
enum Source {
    Point(Post),
    Line(Chain),
    Ring(Chain, Shortcuts),
    /// A closed line, both ways round.
    Loop(Chain),
}

/// One step of a buffer.
struct Band {
    metres: f64,
    style: Style,
    sources: Vec<Source>,
    /// How often the sources' rings wind around the reference point.
    winding: i32,
    /// Whether the rings have been turned round, to buffer what lies outside them.
    is_inside_out: bool,
}

impl Band {
    fn new(metres: f64, style: Style) -> Self {
        Self {
            metres,
            style,
            sources: Vec::new(),
            winding: 0,
            is_inside_out: false,
        }
    }

    fn grow(mut self, sketch: &Sketch) -> Result<Sketch> {
        self.add_rings(sketch);
        self.add_lines(sketch, self.style.side != Side::Both);
        self.add_points(sketch);
        self.resolve()
    }

    /// A line has nothing to shrink, but a buffer on one side of it changes sides.
    fn shrink(mut self, sketch: &Sketch) -> Result<Sketch> {
        let mut lines = Self::new(self.metres, self.style);
        if self.style.side != Side::Both {
            lines.add_lines(sketch, false);
        }
        self.is_inside_out = true;
        self.add_rings(sketch);
        let mut shrunk = self.resolve()?;
        if lines.sources.is_empty() {
            return Ok(shrunk);
        }
        shrunk.append(&lines.resolve()?, 0);
        dissolve(shrunk)
    }

    fn curves(&self) -> Curves {
        Curves::new(self.metres, self.style)
    }

    fn add_points(&mut self, sketch: &Sketch) {
        let points = sketch
            .threads
            .iter()
            .filter(|thread| sketch.is_point(thread));
        let mut seen = rustc_hash::FxHashSet::default();
        for point in points.filter(|thread| thread.role == Role::Line) {
            interrupt::check();
            let post = Post::new(sketch.vertex(point.vertices.start));
            if seen.try_reserve(1).is_err() {
                interrupt::fail(memory::exhausted());
            }
            if seen.insert(post.ray.bits()) {
                memory::push(&mut self.sources, Source::Point(post));
            }
        }
    }

    fn add_lines(&mut self, sketch: &Sketch, is_reversed: bool) {
        let radians = self.metres / RADII[1];
        let is_line = |thread: &&Thread| thread.role == Role::Line && !sketch.is_point(thread);
        for thread in sketch.threads.iter().filter(is_line) {
            let mut line = Chain::new(sketch.coordinates(thread));
            is_reversed.then(|| line.reverse());
            line.drop_repeats(radians);
            let is_closed = line.is_closed();
            if !is_closed && self.line_cap() != Cap::Round {
                for _ in 0..2 {
                    line.straighten_end(radians);
                    line.reverse();
                }
            }
            let source = if is_closed {
                Source::Loop(line)
            } else {
                Source::Line(line)
            };
            memory::push(&mut self.sources, source);
        }
    }

    /// The rings must be a valid area's, which lies on their left.
    fn add_rings(&mut self, sketch: &Sketch) {
        let curves = self.curves();
        let is_globe = |ring: &Thread| {
            let mut vertices = sketch.coordinates(ring).iter();
            vertices.all(|vertex| vertex.lon.abs() == 180.0 || vertex.lat.abs() == 90.0)
        };
        self.winding = i32::from(holds_reference(sketch) != self.is_inside_out);
        let rings = sketch.threads.iter().filter(|thread| thread.role.is_ring());
        for thread in rings.filter(|ring| !is_globe(ring)) {
            let mut ring = Chain::new(sketch.coordinates(thread));
            self.is_inside_out.then(|| ring.reverse());
            let size = 2.0 * libm::asin((ring.size() / 2.0).min(1.0));
            let mut shortcuts = Shortcuts::All([None; 2]);
            if size < 3.0 * curves.radians() {
                let rays = memory::collect(ring.posts.iter().map(|post| post.ray));
                let winding = winding_of(&rays, rays[0]) - ring.gain;
                let is_left_held =
                    thread.holds_reference ^ (thread.role == Role::Hole) ^ self.is_inside_out;
                // Whether the area is on its outside, and the buffer within it.
                let is_void = i32::from(is_left_held) - winding == 1;
                if is_void && size < 1.9 * self.metres / RADII[1] {
                    self.winding -= winding;
                    continue;
                }
                if is_void || size > 1.5 {
                    shortcuts = Shortcuts::Kites;
                }
            }
            curves.bridge(&mut ring, 1);
            self.winding += ring.gain;
            memory::push(&mut self.sources, Source::Ring(ring, shortcuts));
        }
    }

    fn line_cap(&self) -> Cap {
        match self.style.side {
            Side::Both => self.style.cap,
            _ => Cap::Flat,
        }
    }

    /// The width on a line's left, as a share of that on its right.
    fn line_left(&self) -> f64 {
        f64::from(self.style.side == Side::Both)
    }

    fn resolve(self) -> Result<Sketch> {
        let mut curves = self.curves();
        let is_round = self.style.join == Join::Round && self.style.side == Side::Both;
        for source in &self.sources {
            match source {
                Source::Point(post) => curves.add_point(*post)?,
                Source::Line(line) => {
                    curves.add_line(line.clone(), [self.line_cap(); 2], self.line_left())?
                }
                Source::Ring(ring, shortcuts) => curves.add_ring(&ring.posts, *shortcuts)?,
                Source::Loop(line) if is_round => {
                    curves.add_line(line.clone(), [Cap::Round; 2], 1.0)?
                }
                Source::Loop(line) => {
                    curves.add_ring(&line.posts, Shortcuts::Kites)?;
                    let back = memory::collect(line.posts.iter().rev().copied());
                    match self.style.side {
                        Side::Both => curves.add_ring(&back, Shortcuts::Kites)?,
                        _ => curves.add_plain(&back),
                    }
                }
            }
        }
        let whole = overlay::fill_unless_tangled(&curves.rings, self.fill(curves.winding))?;
        drop(curves);
        whole.map_or_else(|| self.resolve_by_sections(), Ok)
    }

    fn fill(&self, more_winding: i32) -> Fill {
        Fill::Winding {
            at_reference: self.winding + more_winding,
            is_inside: match self.is_inside_out {
                false => |winding| winding > 0,
                true => |winding| winding <= 0,
            },
        }
    }

    /// Where curves overlap many deep, nearly all of their crossings are buried. Buffering short
    /// sections, and uniting neighbours first, never computes those.
    fn resolve_by_sections(&self) -> Result<Sketch> {
        let (mut pieces, mut all) = (Sketch::default(), self.curves());
        for source in &self.sources {
            let (chain, left, cap) = match source {
                Source::Point(post) => {
                    self.add_piece(&mut pieces, |curves| curves.add_point(*post))?;
                    continue;
                }
                Source::Line(line) => (line, self.line_left(), Some(self.line_cap())),
                Source::Loop(line) => (line, self.line_left(), None),
                Source::Ring(ring, _) => {
                    all.add_plain(&ring.posts);
                    // Some overlap leaves no crack. Much could stick out of a thin area's bevels.
                    let left = if self.style.join == Join::Round {
                        1.0
                    } else {
                        1e-3
                    };
                    (ring, left, None)
                }
            };
            self.add_sections(&mut pieces, chain, left, cap)?;
        }
        let band = dissolve_by_halves(pieces)?.only(|thread| thread.role.is_ring());
        if all.rings.threads.is_empty() && self.winding == 0 && !self.is_inside_out {
            return Ok(band);
        }
        all.rings.append(&band, 0);
        overlay::fill(&all.rings, self.fill(holds_reference(&band).into()))
    }

    /// Each section shares an edge with the next. A closed chain has no `cap`.
    fn add_sections(
        &self,
        pieces: &mut Sketch,
        chain: &Chain,
        left: f64,
        cap: Option<Cap>,
    ) -> Result<()> {
        let closing = cap.is_none().then_some(&chain.posts[1]);
        let posts = memory::collect(chain.posts.iter().chain(closing).copied());
        let (last, radians) = (posts.len() - 1, self.curves().radians());
        let cap_at = |at: usize| {
            let is_near = |end: usize| posts[end].chord_to(&posts[at]) < 2.0 * radians;
            let would_stick_out =
                cap.is_some_and(|cap| cap != Cap::Round) && (is_near(0) || is_near(last));
            match cap {
                Some(cap) if at == 0 || at == last => cap,
                _ if would_stick_out || self.style.join != Join::Round || left < 1.0 => Cap::Flat,
                _ => Cap::Round,
            }
        };
        for first in (0..(last - 1).max(1)).step_by(SECTION) {
            let end = last.min(first + SECTION + 1);
            let section = Chain {
                posts: posts[first..=end].to_vec(),
                gain: 0,
            };
            self.add_piece(pieces, |curves| {
                curves.add_line(section, [cap_at(first), cap_at(end)], left)
            })?;
        }
        Ok(())
    }

    fn add_piece(
        &self,
        pieces: &mut Sketch,
        draw: impl FnOnce(&mut Curves) -> Result<()>,
    ) -> Result<()> {
        let mut curves = self.curves();
        draw(&mut curves)?;
        let fill = Fill::Winding {
            at_reference: curves.winding,
            is_inside: |winding| winding > 0,
        };
        pieces.append(&overlay::fill(&curves.rings, fill)?, 0);
        limits::check_size(pieces.vertex_count(), 0)
    }
}

/// Whether a valid area does.
fn holds_reference(sketch: &Sketch) -> bool {
    sketch.parts().any(|rings| {
        let agrees = |ring: &Thread| ring.holds_reference == (ring.role == Role::Shell);
        rings[0].role == Role::Shell && rings.iter().all(agrees)
    })
}
