//! Offset curves: closed rings that wind around every place of a buffer, and around no other.
//!
//! A curve is the sum of the outlines of a strip beside each edge and a wedge at each outer corner,
//! so it winds around a place once for each piece that covers it. At an inner corner it runs in to
//! the vertex and out again, unless `README.md` beside this file shows that a shorter way will do.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::chain::{Chain, LONGEST_EDGE, Post, winding_of};
use super::style::{Cap, Join, Style};
use crate::construct::sketch::Sketch;
use crate::error::Result;
use crate::geometry::{Role, limits};
use crate::measure::spheroid::{RADII, compass, displaced, motion};
use crate::sphere::{Arc, LonLat, Ray, Sign, Vec3, orient, sin_cos_degrees};
use crate::{interrupt, memory};

/// Radians. Up to here, a corner may be drawn as if the ground were flat.
const FLAT_ENOUGH: f64 = 0.02;
/// Metres. No mitre is longer, so that it stays in its corner's hemisphere.
const LONGEST_MITRE: f64 = 7_500_000.0;

/// Which inner corners of a chain may be cut short.
#[derive(Clone, Copy, PartialEq)]
pub enum Shortcuts {
    /// Only where the strips of the two edges overlap in a kite, and not at the first vertex.
    Kites,
    /// Also across the corner, unless it is near one of these flat ends.
    All([Option<Vec3>; 2]),
}

pub struct Curves {
    pub rings: Sketch,
    /// How often the rings wind around the reference point.
    pub winding: i32,
    pub metres: f64,
    pub style: Style,
    /// The ring that is being drawn.
    places: Vec<LonLat>,
    /// For each of its places the one on the chain that it is an offset of, if it may be near the
    /// reference point.
    feet: Option<Vec<Ray>>,
}

/// The unit vector in space that points to the right of an edge, at one of its ends.
fn right_of(normal: Vec3, post: &Post) -> Vec3 {
    motion(post.unit, normal.cross(post.unit))
        .cross(post.unit)
        .normalized()
}

fn normal_of(from: &Post, to: &Post) -> Vec3 {
    let normal = Arc::new(from.ray, to.ray).normal();
    normal.unwrap_or_else(|| compass(from.at)[1])
}

impl Curves {
    pub fn new(metres: f64, style: Style) -> Self {
        Self {
            rings: Sketch::default(),
            winding: 0,
            metres,
            style,
            places: Vec::new(),
            feet: None,
        }
    }

    /// The distance as an angle, at the most.
    pub fn radians(&self) -> f64 {
        self.metres / RADII[0]
    }

    /// The turn between two chords of a round corner.
    fn step(&self) -> f64 {
        FRAC_PI_2 / f64::from(self.style.quad_segs)
    }

    fn mitre_limit(&self) -> f64 {
        self.style.mitre_limit.min(LONGEST_MITRE / self.metres)
    }

    /// Spans the pockets on a chain's right that would move the outline by under a fifth of what
    /// the chords of a round corner do.
    pub fn bridge(&self, chain: &mut Chain, fixed: usize) {
        let radians = self.metres / RADII[1];
        let width = (0.45 * self.step()).min(0.09) * radians;
        let depth = match self.style.join {
            Join::Round => PI,
            // A deeper pocket shapes the corners beside it.
            _ => 0.005 * radians,
        };
        chain.bridge_pockets([width.min(LONGEST_EDGE), depth], fixed);
    }

    fn begin(&mut self, posts: &[Post]) {
        let reach = match self.style.join {
            Join::Mitre => self.mitre_limit() + 1.5,
            _ => 1.5,
        };
        let polar = libm::cos((reach * self.radians() + 2.0 * LONGEST_EDGE).min(PI));
        self.feet = posts.iter().any(|post| post.unit.z > polar).then(Vec::new);
    }

    fn end(&mut self) {
        if let Some(feet) = self.feet.take() {
            // The curve less the chain is a row of small quadrilaterals.
            for (at, &foot) in feet.iter().enumerate() {
                interrupt::check_at(at);
                let next = (at + 1) % feet.len();
                let [from, to] = [at, next].map(|at| self.places[at].ray());
                self.winding += winding_of(&[foot, from, to, feet[next]], foot);
            }
        }
        let closed = self.places.iter().chain(self.places.first());
        self.rings.add_distinct(Role::Shell, false, closed.copied());
        self.places.clear();
    }

    fn push(&mut self, foot: &Post, place: LonLat) -> Result<()> {
        interrupt::check_at(self.places.len());
        memory::push(&mut self.places, place);
        if let Some(feet) = &mut self.feet {
            memory::push(feet, foot.ray);
        }
        limits::check_size(self.rings.vertex_count() + self.places.len(), 0)
    }

    /// Goes to the end of a vector along the ground, of which the distance is the unit.
    fn reach(&mut self, post: &Post, way: Vec3) -> Result<()> {
        self.push(post, displaced(post.at, post.unit, way * self.metres))
    }

    pub fn add_point(&mut self, post: Post) -> Result<()> {
        let (corners, first, length) = match self.style.cap {
            Cap::Round => (4 * self.style.quad_segs, 0.0, 1.0),
            Cap::Square => (4, 45.0, std::f64::consts::SQRT_2),
            Cap::Flat => return Ok(()),
        };
        let [east, north] = compass(post.at);
        self.begin(&[post]);
        for corner in 0..corners {
            let (sin, cos) =
                sin_cos_degrees(first + 360.0 * f64::from(corner) / f64::from(corners));
            self.reach(&post, (east * cos + north * sin) * length)?;
        }
        self.end();
        Ok(())
    }

    /// A ring as it is.
    pub fn add_plain(&mut self, posts: &[Post]) {
        self.rings
            .add_distinct(Role::Shell, false, posts.iter().map(|post| post.at));
    }

    /// A ring, moved to its right.
    pub fn add_ring(&mut self, posts: &[Post], shortcuts: Shortcuts) -> Result<()> {
        self.begin(posts);
        let (before, first, after) = (&posts[posts.len() - 2], &posts[0], &posts[1]);
        let normals = [normal_of(before, first), normal_of(first, after)];
        let own = Some(shortcuts).filter(|&own| own != Shortcuts::Kites);
        self.corner([before, first, after], normals, own)?;
        self.corners(posts, shortcuts)?;
        self.end();
        Ok(())
    }

    /// All round a line, with a cap at its start and one at its end. The band on its left is only
    /// `left` times as wide as that on its right.
    pub fn add_line(&mut self, mut line: Chain, caps: [Cap; 2], left: f64) -> Result<()> {
        let ends = [line.posts[0], line.posts[line.posts.len() - 1]];
        let flat_ends = [0, 1].map(|end| (caps[end] != Cap::Round).then_some(ends[end].unit));
        let shortcuts = match left == 1.0 {
            true => Shortcuts::All(flat_ends),
            false => Shortcuts::Kites,
        };
        let (mut back, metres) = (line.clone(), self.metres);
        back.reverse();
        self.begin(&line.posts);
        self.side(&mut line, caps[1], shortcuts)?;
        self.metres *= left;
        match left > 0.0 {
            true => self.side(&mut back, caps[0], shortcuts)?,
            false => back
                .posts
                .iter()
                .try_for_each(|post| self.push(post, post.at))?,
        }
        self.metres = metres;
        self.winding += line.gain + back.gain;
        self.end();
        Ok(())
    }

    /// Along the right of a line, and round its end.
    fn side(&mut self, line: &mut Chain, cap: Cap, shortcuts: Shortcuts) -> Result<()> {
        self.bridge(line, 2);
        let posts = &line.posts;
        self.reach(
            &posts[0],
            right_of(normal_of(&posts[0], &posts[1]), &posts[0]),
        )?;
        let end = &posts[posts.len() - 1];
        let right = right_of(self.corners(posts, shortcuts)?, end);
        self.reach(end, right)?;
        match cap {
            Cap::Round => self.round(end, right, PI),
            Cap::Square => {
                let ahead = end.unit.cross(right);
                self.reach(end, ahead + right)?;
                self.reach(end, ahead - right)
            }
            Cap::Flat => Ok(()),
        }
    }

    /// Round each vertex but the ends. Returns the last edge's normal.
    fn corners(&mut self, posts: &[Post], shortcuts: Shortcuts) -> Result<Vec3> {
        let mut normal = normal_of(&posts[0], &posts[1]);
        for three in posts.windows(3) {
            let normals = [normal, normal_of(&three[1], &three[2])];
            self.corner([&three[0], &three[1], &three[2]], normals, Some(shortcuts))?;
            normal = normals[1];
        }
        Ok(normal)
    }

    fn corner(
        &mut self,
        posts: [&Post; 3],
        normals: [Vec3; 2],
        shortcuts: Option<Shortcuts>,
    ) -> Result<()> {
        let [before, post, after] = posts;
        let [from, to] = normals.map(|normal| right_of(normal, post));
        let (cos, sin) = (from.dot(to), from.cross(to).dot(post.unit).abs());
        let is_round = self.style.join == Join::Round;
        let is_outer = match orient(before.ray, post.ray, after.ray) {
            // Rounding may have turned the tip of a needle over, and a whole disc does no harm.
            Sign::Negative => is_round && cos < 0.0 && sin < 1e-5,
            _ => true,
        };
        if is_outer {
            let turn = libm::atan2(sin, cos);
            return match self.style.join {
                _ if turn < 0.1 * self.step().min(0.2) => {
                    self.reach(post, (from + to).normalized())
                }
                Join::Mitre => self.mitre(post, [from, to], turn),
                Join::Round | Join::Bevel => {
                    self.reach(post, from)?;
                    is_round.then(|| self.round(post, from, turn)).transpose()?;
                    self.reach(post, to)
                }
            };
        }
        let overlap = libm::tan(self.radians()) * sin;
        let is_kite = cos > -1e-3
            && overlap < FLAT_ENOUGH
            && 1.02 * overlap <= post.chord_to(before).min(post.chord_to(after));
        if is_kite && shortcuts.is_some() {
            return self.reach(post, (from + to) * (1.0 / (1.0 + cos)));
        }
        self.reach(post, from)?;
        let is_far = |end: &Vec3| (*end - post.unit).norm() > 2.0 * self.radians();
        match shortcuts {
            Some(Shortcuts::All(flat_ends))
                if is_round && flat_ends.iter().flatten().all(is_far) =>
            {
                // Within the chords of every round corner.
                let inner = 0.99 * libm::cos((self.step() / 2.0).min(FRAC_PI_4));
                self.reach(post, from * inner)?;
                self.reach(post, to * inner)?;
            }
            _ => self.push(post, post.at)?,
        }
        self.reach(post, to)
    }

    /// The places strictly within an anticlockwise turn.
    fn round(&mut self, post: &Post, from: Vec3, turn: f64) -> Result<()> {
        let (steps, ahead) = ((turn / self.step() - 1e-6).ceil(), post.unit.cross(from));
        (1..steps as u32).try_for_each(|step| {
            let (sin, cos) = sin_cos_degrees(turn.to_degrees() * f64::from(step) / steps);
            self.reach(post, from * cos + ahead * sin)
        })
    }

    fn mitre(&mut self, post: &Post, [from, to]: [Vec3; 2], turn: f64) -> Result<()> {
        let ((sin, cos), limit) = (libm::sincos(turn / 2.0), self.mitre_limit());
        // How far each edge's offset goes on.
        let is_whole = limit * cos >= 1.0;
        let onward = if is_whole {
            sin / cos
        } else {
            (limit - cos).max(0.0) / sin
        };
        let is_long = self.radians() * onward.max(1.0) > FLAT_ENOUGH;
        is_long.then(|| self.reach(post, from)).transpose()?;
        self.reach(post, from + post.unit.cross(from) * onward)?;
        if !is_whole {
            self.reach(post, to - post.unit.cross(to) * onward)?;
        }
        is_long.then(|| self.reach(post, to)).transpose().map(drop)
    }
}
