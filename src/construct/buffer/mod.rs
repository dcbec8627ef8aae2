//! Buffers: the union of a strip beside each edge and a wedge at each corner.
//!
//! Every offset vertex is at the distance on the spheroid, so the error is that of the chords
//! between them: 0.48% inward with eight to a quarter circle, and under 0.1% outward.
//!
//! Along a coast nearly all strips are buried in others. Those are left out, and a few rough discs
//! fill in for them.

use geo::{Destination, Geodesic, Point};
use rustc_hash::FxHashSet;

use super::overlay::{Operation, dissolve, overlay};
use super::sketch::{Sketch, Thread};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Geometry, Kind, Role, Value, limits};
use crate::interrupt;
use crate::measure::spheroid::{RADII, compass, motion};
use crate::shape::Shape;
use crate::sphere::{Arc, Box3, Extent, LonLat, Vec3, chord_of_angle};

/// Farther out the offsets of an edge would cross, so a wider buffer is a buffer of a buffer.
const LONGEST_STEP: f64 = 5_000_000.0;
const FARTHEST: f64 = 20_004_000.0;
/// Radians of an edge for each offset vertex.
const STRIP_STEP: f64 = 0.05;

// These are shares of the distance. A rough disc covers each place that is within `DEPTH` of a
// short edge with an end in the disc's cube of the grid.
const SHORT_EDGE: f64 = 0.06;
const GRID: f64 = 0.22;
const DEPTH: f64 = 0.52;
const DISC: f64 = 0.99;
const DISC_CORNERS: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cap {
    Round,
    Flat,
    Square,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub quad_segs: i32,
    pub cap: Cap,
}

impl Style {
    pub const DEFAULT: Self = Self {
        quad_segs: 8,
        cap: Cap::Round,
    };

    /// Reads PostGIS's text, such as `quad_segs=4 endcap=flat`.
    pub fn parse(text: &str) -> Result<Self> {
        text.split_ascii_whitespace().try_fold(Self::DEFAULT, |style, word| {
            Ok(match word.to_ascii_lowercase().split_once('=') {
                Some(("quad_segs", count)) if let Ok(quad_segs) = count.parse() => Self { quad_segs, ..style },
                Some(("endcap", "round")) => Self { cap: Cap::Round, ..style },
                Some(("endcap", "flat" | "butt")) => Self { cap: Cap::Flat, ..style },
                Some(("endcap", "square")) => Self { cap: Cap::Square, ..style },
                Some(("join", "round") | ("side", "both")) => style,
                _ => {
                    let shown: String = word.chars().take(40).collect();
                    return Err(invalid(format!("buffer style {shown:?} is not supported"))
                        .with_hint("The styles are quad_segs=N, endcap=round, flat or square, join=round and side=both."));
                }
            })
        })
    }
}

pub fn buffer(value: Geometry, metres: f64, style: Style) -> Result<Value> {
    if metres.is_nan() {
        return Err(invalid("a buffer cannot have the distance NaN")
            .with_hint("Give a distance in metres."));
    }
    let mut style = Style {
        quad_segs: style.quad_segs.max(1),
        ..style
    };
    limits::check_size(4 * style.quad_segs as usize, 0)?;
    let mut sketch = Sketch::of(value)?;
    // Lines stay as they are: cut at their crossings, they would have more ends.
    let lines = sketch.only(|thread| metres > 0.0 && thread.role == Role::Line);
    sketch = dissolve(sketch.only(|thread| thread.role.is_ring()))?;
    sketch.append(&lines, 0);
    let total = metres.abs().min(1.1 * FARTHEST);
    let steps = (total / LONGEST_STEP).ceil();
    for _ in 0..steps as u32 {
        sketch = match metres > 0.0 {
            true => grow(&sketch, total / steps, style)?,
            false => shrink(
                sketch.only(|thread| thread.role.is_ring()),
                total / steps,
                style,
            )?,
        };
        style.cap = Cap::Round;
    }
    sketch
        .only(|thread| thread.role.is_ring())
        .to_value(value.srid(), Kind::Polygon)
}

fn is_globe(sketch: &Sketch, ring: &Thread) -> bool {
    ring.role == Role::Shell
        && sketch
            .coordinates(ring)
            .iter()
            .all(|vertex| vertex.lon.abs() == 180.0 || vertex.lat.abs() == 90.0)
}

fn grow(sketch: &Sketch, metres: f64, style: Style) -> Result<Sketch> {
    let is_filled = |thread: &Thread| {
        let mut extent = Extent::default();
        sketch
            .coordinates(thread)
            .iter()
            .for_each(|vertex| extent.add(vertex.unit()));
        let is_small_side = !thread.holds_reference && extent.hull_bounds().max[2] < 1.0;
        is_small_side && extent.diagonal_squared().sqrt() * RADII[1] < 1.5 * metres
    };
    let kept = sketch.only(|thread| thread.role != Role::Hole || !is_filled(thread));
    let mut all = dissolve(Band::around(&kept, metres, style, Side::Right)?)?;
    all.add_threads(
        &kept,
        kept.threads.iter().filter(|thread| thread.role.is_ring()),
        0,
    );
    dissolve(all)
}

fn shrink(mut sketch: Sketch, metres: f64, style: Style) -> Result<Sketch> {
    let band = dissolve(Band::around(
        &sketch,
        metres,
        Style {
            cap: Cap::Round,
            ..style
        },
        Side::Left,
    )?)?;
    sketch.append(&band, 1);
    overlay(sketch, Operation::Difference, &Box3::WHOLE)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
}

/// A place on a path, and the azimuth to the right of the path there.
#[derive(Clone, Copy)]
struct Post {
    at: LonLat,
    unit: Vec3,
    right: Vec3,
    azimuth: f64,
}

impl Post {
    fn new(at: LonLat, normal: Vec3) -> Self {
        let unit = at.unit();
        let (way, [east, north]) = (motion(unit, normal.cross(unit)), compass(at));
        Self {
            at,
            unit,
            right: -normal,
            azimuth: libm::atan2(way.dot(east), way.dot(north)).to_degrees() + 90.0,
        }
    }
}

/// The pieces of a buffer.
struct Band {
    pieces: Sketch,
    metres: f64,
    style: Style,
    /// The edges that may bury a piece, if there are enough of them to matter.
    shape: Option<Shape>,
    discs: FxHashSet<[i64; 3]>,
}

impl Band {
    /// On one side of each ring, and all round each line.
    fn around(sketch: &Sketch, metres: f64, style: Style, side: Side) -> Result<Sketch> {
        let may_bury = sketch.vertex_count() > 64
            && style.cap == Cap::Round
            && style.quad_segs >= 8
            && metres > 1e-3;
        let mut band = Self {
            pieces: Sketch::default(),
            metres,
            style,
            shape: may_bury.then(|| sketch.shape(None)),
            discs: FxHashSet::default(),
        };
        for thread in sketch
            .threads
            .iter()
            .filter(|thread| !is_globe(sketch, thread))
        {
            let mut path: Vec<LonLat> = sketch.coordinates(thread).iter().collect();
            if sketch.is_point(thread) {
                band.add_point(path[0])?;
            } else if thread.role == Role::Line {
                // There and back, with the ends as the sharpest of corners.
                let is_loop = path[0].ray() == path[path.len() - 1].ray();
                let tips = [0, path.len() - 1];
                path.extend(sketch.coordinates(thread).iter().rev().skip(1));
                band.add_ring(&path, &tips, if is_loop { Cap::Round } else { style.cap })?;
            } else {
                if side == Side::Left {
                    path.reverse();
                }
                band.add_ring(&path, &[], Cap::Round)?;
            }
        }
        Ok(band.pieces)
    }

    fn away(at: LonLat, azimuth: f64, metres: f64) -> LonLat {
        let to = Geodesic.destination(Point::new(at.lon, at.lat), azimuth, metres);
        LonLat::new(to.x(), to.y())
    }

    fn offset(&self, post: Post) -> LonLat {
        Self::away(post.at, post.azimuth, self.metres)
    }

    fn add_disc(&mut self, center: LonLat, metres: f64, corners: u32, first: f64) -> Result<()> {
        let corner = |step| {
            Self::away(
                center,
                first - 360.0 * f64::from(step) / f64::from(corners),
                metres,
            )
        };
        self.pieces
            .add_polygon(&(0..corners).map(corner).collect::<Vec<_>>())
    }

    fn add_point(&mut self, at: LonLat) -> Result<()> {
        match self.style.cap {
            Cap::Round => self.add_disc(at, self.metres, 4 * self.style.quad_segs as u32, 90.0),
            Cap::Square => self.add_disc(at, self.metres * std::f64::consts::SQRT_2, 4, 45.0),
            Cap::Flat => Ok(()),
        }
    }

    /// The pieces on the right of a closed path. At the vertices in `tips` it turns right round.
    fn add_ring(&mut self, path: &[LonLat], tips: &[usize], cap: Cap) -> Result<()> {
        let arc = |edge: usize| Arc::new(path[edge].ray(), path[edge + 1].ray());
        let normal = |edge: usize| arc(edge).normal().unwrap_or(Vec3::NORTH);
        let last = path.len() - 2;
        let mut arrival = Post::new(path[0], normal(last));
        for edge in 0..=last {
            interrupt::check();
            let normal = normal(edge);
            let (start, end) = (
                Post::new(path[edge], normal),
                Post::new(path[if edge == last { 0 } else { edge + 1 }], normal),
            );
            let before = arc(if edge == 0 { last } else { edge - 1 });
            let turn = (arrival.azimuth - start.azimuth).rem_euclid(360.0);
            match (tips.contains(&edge), cap) {
                (true, Cap::Flat) => {}
                (true, Cap::Square) => self.add_square_end(arrival, start)?,
                _ if before.from == arc(edge).to => self.add_wedge(arrival, start, 180.0)?,
                // A turn to the left opens a gap on the right. Rounding may hide which way a sharp one goes.
                _ if turn > 0.0 && turn < 180.001 => self.add_wedge(arrival, start, turn)?,
                _ => {}
            }
            self.add_strip(start, end, normal)?;
            arrival = end;
        }
        Ok(())
    }

    fn add_square_end(&mut self, from: Post, to: Post) -> Result<()> {
        let corner = |azimuth| Self::away(from.at, azimuth, self.metres * std::f64::consts::SQRT_2);
        let corners = [
            from.at,
            self.offset(from),
            corner(from.azimuth - 45.0),
            corner(to.azimuth + 45.0),
            self.offset(to),
        ];
        self.pieces.add_polygon(&corners)
    }

    fn add_wedge(&mut self, from: Post, to: Post, turn: f64) -> Result<()> {
        let toward = |share: f64| {
            let (sin, cos) = libm::sincos(turn.to_radians() * share);
            (
                from.unit,
                from.right * cos + from.unit.cross(from.right) * sin,
            )
        };
        if self.is_buried(&toward, turn.to_radians() * self.depth(), [0.0, 1.0]) {
            return self.fill_in(from);
        }
        let steps = (turn / 90.0 * f64::from(self.style.quad_segs) - 1e-9)
            .ceil()
            .max(1.0);
        let between = (1..steps as u32).map(|step| {
            Self::away(
                from.at,
                from.azimuth - turn * f64::from(step) / steps,
                self.metres,
            )
        });
        let corners: Vec<_> = [from.at, self.offset(from)]
            .into_iter()
            .chain(between)
            .chain([self.offset(to)])
            .collect();
        self.pieces.add_polygon(&corners)
    }

    fn add_strip(&mut self, start: Post, end: Post, normal: Vec3) -> Result<()> {
        let (angle, ahead) = (start.unit.angle_to(end.unit), normal.cross(start.unit));
        let along = |share: f64| {
            let (sin, cos) = libm::sincos(angle * share);
            start.unit * cos + ahead * sin
        };
        if angle * RADII[1] < SHORT_EDGE * self.metres
            && self.is_buried(&|share| (along(share), -normal), angle, [0.0, 1.0])
        {
            return self.fill_in(start).and_then(|()| self.fill_in(end));
        }
        let steps = (angle / STRIP_STEP).ceil();
        let between = (1..steps as u32)
            .map(|step| Post::new(LonLat::of(along(f64::from(step) / steps)), normal));
        let offsets = [start]
            .into_iter()
            .chain(between)
            .chain([end])
            .map(|post| self.offset(post));
        let corners: Vec<_> = [end.at, start.at].into_iter().chain(offsets).collect();
        self.pieces.add_polygon(&corners)
    }

    /// Radians.
    fn depth(&self) -> f64 {
        DEPTH * self.metres / RADII[1]
    }

    /// Whether each place at the depth on a piece is clearly nearer to some other edge. Places
    /// farther out then are too. `toward` gives a place on the path and the way out from it, and
    /// `length` bounds how far the place at the depth moves between the two `shares`.
    fn is_buried(
        &self,
        toward: &dyn Fn(f64) -> (Vec3, Vec3),
        length: f64,
        shares: [f64; 2],
    ) -> bool {
        let Some(shape) = &self.shape else {
            return false;
        };
        let (depth, middle) = (self.depth(), (shares[0] + shares[1]) / 2.0);
        let ((sin, cos), (base, way)) = (libm::sincos(depth), toward(middle));
        // The spheroid weighs directions differently by under 1%.
        let [needed, clear] = [0.985 * depth - length / 2.0, 0.985 * depth].map(chord_of_angle);
        let gap = shape.chord_to_edges(base * cos + way * sin, [needed, clear], &|_| true);
        let halves = [[shares[0], middle], [middle, shares[1]]];
        gap < needed
            || (gap < clear
                && length > 0.02 * depth
                && halves
                    .iter()
                    .all(|&half| self.is_buried(toward, length / 2.0, half)))
    }

    fn fill_in(&mut self, post: Post) -> Result<()> {
        let cube = post
            .unit
            .to_array()
            .map(|value| (value * RADII[1] / (GRID * self.metres)).floor() as i64);
        match self.discs.insert(cube) {
            true => self.add_disc(post.at, DISC * self.metres, DISC_CORNERS, 0.0),
            false => Ok(()),
        }
    }
}
