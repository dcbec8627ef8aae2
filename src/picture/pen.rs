//! Paths on the globe as SVG path data, bent along great circles and thinned to a pixel.

use std::f64::consts::TAU;
use std::fmt::Write;

use super::projection::{Map, PIXEL};
use crate::error::{Error, Result, SqlState};
use crate::interrupt;
use crate::sphere::{Circle, Vec3, angle_of_chord};

const MAX_BYTES: usize = 64 << 20;
/// A longer chord is halved unseen, since its middle alone may hide a bend.
const MAX_CHORD: f64 = 0.2;
/// Enough to halve half a turn down to a rounding error.
const MAX_HALVINGS: u32 = 50;
const CORNERS_OF_CIRCLE: u32 = 120;

/// Keeps count of all that it has drawn, so that no picture outgrows [`MAX_BYTES`].
pub struct Pen {
    pub map: Map,
    bytes: usize,
}

/// One path that is being drawn.
struct Stroke<'a> {
    map: &'a Map,
    /// A filled ring must stay in one piece, even off the map.
    may_lift: bool,
    steps: String,
    /// Where the last step ended, unless the pen is lifted.
    at: Option<[i64; 2]>,
    lines: usize,
}

impl Pen {
    pub fn new(map: Map) -> Self {
        Self { map, bytes: 0 }
    }

    /// `None` if nothing of it can be seen.
    pub fn line(&mut self, vertices: impl Iterator<Item = Vec3>) -> Result<Option<String>> {
        self.draw(vertices, true)
    }

    /// What a ring encloses, to be filled by the even-odd rule.
    pub fn area(
        &mut self,
        ring: impl Iterator<Item = Vec3>,
        encloses_antipode: bool,
    ) -> Result<Option<String>> {
        let steps = self.draw(ring, false)?.map(|steps| steps + "z");
        if !encloses_antipode {
            return Ok(steps);
        }
        let ([x, y], radius) = self.map.disc();
        let half_turn = |way: f64| {
            format!(
                "a{radius:.0} {radius:.0} 0 0 0 {:.0} 0",
                2.0 * way * radius.round()
            )
        };
        let rim = format!(
            "M{:.0} {y:.0}{}{}z",
            x - radius,
            half_turn(1.0),
            half_turn(-1.0)
        );
        self.bytes += rim.len();
        Ok(Some(rim + &steps.unwrap_or_default()))
    }

    pub fn circle(&mut self, Circle { center, chord }: Circle) -> Result<Option<String>> {
        let axis = if center.z.abs() < 0.9 {
            Vec3::NORTH
        } else {
            Vec3::AXIS_POINTS[0]
        };
        let across = axis.cross(center).normalized();
        let (width, depth) = libm::sincos(angle_of_chord(chord));
        self.line((0..=CORNERS_OF_CIRCLE).map(|corner| {
            let (sin, cos) = libm::sincos(TAU * f64::from(corner) / f64::from(CORNERS_OF_CIRCLE));
            center * depth + (across * cos + center.cross(across) * sin) * width
        }))
    }

    fn draw(
        &mut self,
        vertices: impl Iterator<Item = Vec3>,
        may_lift: bool,
    ) -> Result<Option<String>> {
        let mut stroke = Stroke {
            map: &self.map,
            may_lift,
            steps: String::new(),
            at: None,
            lines: 0,
        };
        let mut last = None;
        for vertex in vertices {
            interrupt::check();
            let to = (vertex, self.map.project(vertex));
            if let Some(from) = last.replace(to) {
                stroke.edge(from, to, MAX_HALVINGS);
            }
            if self.bytes + stroke.steps.len() > MAX_BYTES {
                let message = format!("picture exceeds {} MB", MAX_BYTES >> 20);
                return Err(Error::new(SqlState::LIMIT_EXCEEDED, message)
                    .with_hint("Draw fewer candidates, or simpler shapes."));
            }
        }
        let steps = (stroke.lines > 0).then_some(stroke.steps);
        self.bytes += steps.as_ref().map_or(0, String::len);
        Ok(steps)
    }
}

/// A unit vector, and where it is on the map.
type Vertex = (Vec3, [f64; 2]);

impl Stroke<'_> {
    fn edge(&mut self, from: Vertex, to: Vertex, halvings: u32) {
        let chord = (from.0 - to.0).norm();
        // An arc is less than twice as long as its chord.
        if self.may_lift && !self.map.shows(from.1) && !self.map.may_show(from.0, 2.0 * chord) {
            self.at = None;
            return;
        }
        let is_short = libm::hypot(from.1[0] - to.1[0], from.1[1] - to.1[1]) < PIXEL;
        if halvings > 0 && (chord > MAX_CHORD || !is_short) {
            let middle = (from.0 + to.0).normalized();
            let middle = (middle, self.map.project(middle));
            let [across, down] =
                [0, 1].map(|axis| middle.1[axis] - (from.1[axis] + to.1[axis]) / 2.0);
            if chord > MAX_CHORD || libm::hypot(across, down) > PIXEL / 4.0 {
                self.edge(from, middle, halvings - 1);
                return self.edge(middle, to, halvings - 1);
            }
        }
        self.straight(from.1, to.1);
    }

    fn straight(&mut self, from: [f64; 2], to: [f64; 2]) {
        let [from, to] = [from, to].map(|at| at.map(|length| length.round() as i64));
        let at = self.at.unwrap_or(from);
        let [across, down] = [to[0] - at[0], to[1] - at[1]];
        if self.at.is_none() {
            let _ = write!(self.steps, "M{} {}", from[0], from[1]);
        }
        let is_seen = libm::hypot(across as f64, down as f64) > PIXEL;
        if is_seen {
            let _ = write!(
                self.steps,
                "l{across}{}{down}",
                if down < 0 { "" } else { " " }
            );
            self.lines += 1;
        }
        self.at = Some(if is_seen { to } else { at });
    }
}
