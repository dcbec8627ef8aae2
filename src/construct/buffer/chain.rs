//! A line or ring, made ready to be offset.

use crate::geometry::Coordinates;
use crate::sphere::reference::winding_to_reference;
use crate::sphere::{Arc, LonLat, Ray, Sign, Vec3, orient};
use crate::{interrupt, memory};

/// Radians. The offset of a longer edge would be far from straight.
pub const LONGEST_EDGE: f64 = 0.05;

// These are shares of the distance, or of a line's size if that is less.
/// A line's vertex that is this near the one before has no direction worth following.
const REPEAT: f64 = 1e-4;
/// A sharp turn within this of an end does not steer a flat or square cap.
const JOG: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct Post {
    pub at: LonLat,
    pub ray: Ray,
    pub unit: Vec3,
}

impl Post {
    pub fn new(at: LonLat) -> Self {
        let (ray, unit) = at.ray_and_unit();
        Self { at, ray, unit }
    }

    pub fn chord_to(&self, other: &Self) -> f64 {
        (self.unit - other.unit).norm()
    }
}

/// How often a ring winds around the reference point, if it stays within a quarter circle of `near`.
pub fn winding_of(corners: &[Ray], near: Ray) -> i32 {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1));
    let crossings = edges.enumerate().map(|(step, (&a, &b))| {
        interrupt::check_at(step);
        winding_to_reference(a, b, Ray(-near.0))
    });
    crossings.sum()
}

#[derive(Clone)]
pub struct Chain {
    /// A ring has its first one again at the end.
    pub posts: Vec<Post>,
    /// What moving it has added to a ring's winding around the reference point.
    pub gain: i32,
}

impl Chain {
    /// With no edge longer than [`LONGEST_EDGE`].
    pub fn new(vertices: Coordinates) -> Self {
        let mut chain = Self {
            posts: memory::with_capacity(vertices.len()),
            gain: 0,
        };
        for (at, (ray, unit)) in vertices.iter().zip(vertices.rays_and_units()) {
            chain.lead_to(Post { at, ray, unit });
        }
        chain
    }

    fn lead_to(&mut self, end: Post) {
        if let Some(&start) = self.posts.last()
            && (start.unit - end.unit).norm_squared() > LONGEST_EDGE * LONGEST_EDGE
            && let Some(normal) = Arc::new(start.ray, end.ray).normal()
        {
            interrupt::check();
            let (sin, cos) = libm::sincos(start.unit.angle_to(end.unit) / 2.0);
            let middle = Post::new(LonLat::of(
                start.unit * cos + normal.cross(start.unit) * sin,
            ));
            self.gain += winding_of(&[start.ray, middle.ray, end.ray], middle.ray);
            self.lead_to(middle);
            return self.lead_to(end);
        }
        memory::push(&mut self.posts, end);
    }

    pub fn reverse(&mut self) {
        self.posts.reverse();
        self.gain = -self.gain;
    }

    pub fn is_closed(&self) -> bool {
        self.posts[0].ray == self.posts[self.posts.len() - 1].ray
    }

    /// The chord from its first vertex to the farthest.
    pub fn size(&self) -> f64 {
        let squares = self
            .posts
            .iter()
            .map(|post| (post.unit - self.posts[0].unit).norm_squared());
        squares.fold(0.0, f64::max).sqrt()
    }

    /// Drops a line's vertices that all but repeat the one before. Its ends stay.
    pub fn drop_repeats(&mut self, radians: f64) {
        let (least, end) = (
            REPEAT * radians.min(self.size()),
            self.posts[self.posts.len() - 1],
        );
        self.posts
            .dedup_by(|next, kept| next.chord_to(kept) <= least);
        while self.posts.len() > 1 && self.posts[self.posts.len() - 1].chord_to(&end) <= least {
            self.posts.pop();
        }
        self.posts.push(end);
    }

    /// Where a line ends in a jog, leads it straight on instead, as far as the jog reaches.
    pub fn straighten_end(&mut self, radians: f64) {
        let (posts, reach) = (&self.posts, JOG * radians.min(self.size()));
        let end = posts[posts.len() - 1];
        let Some(far) = posts.iter().rposition(|post| post.chord_to(&end) > reach) else {
            return;
        };
        let (corner, tail) = (posts[far + 1], &posts[far + 1..]);
        let Some(normal) = Arc::new(posts[far].ray, corner.ray).normal() else {
            return;
        };
        let ahead = normal.cross(corner.unit);
        // A bend that is wider than the buffer folds nothing over.
        let bends_sharply = tail.windows(2).any(|edge| {
            let step = edge[1].unit - edge[0].unit;
            let bend = (step.direction().unwrap_or(ahead) - ahead).norm();
            bend * radians > 2.0 * reach
        });
        if bends_sharply {
            let onward = tail.iter().map(|post| (post.unit - corner.unit).dot(ahead));
            let end = corner.unit + ahead * onward.fold(0.0, f64::max);
            self.posts.truncate(far + 1);
            self.posts.push(Post::new(LonLat::of(end)));
        }
    }

    /// Spans each pocket on the right whose mouth is no wider than `width`, and which is no deeper
    /// than `depth`. The first and last `fixed` vertices stay.
    pub fn bridge_pockets(&mut self, [width, depth]: [f64; 2], fixed: usize) {
        let (count, mut kept) = (self.posts.len(), 0);
        for number in 0..count {
            interrupt::check_at(number);
            let next = self.posts[number];
            while kept > fixed
                && number + fixed <= count
                && let [before, corner] = self.posts[kept - 2..kept]
                && let mouth = next.unit - before.unit
                && mouth.norm_squared() <= width * width
                && orient(before.ray, corner.ray, next.ray) == Sign::Negative
                && (corner.unit - before.unit).cross(mouth).norm() <= depth * mouth.norm()
            {
                self.gain += winding_of(&[before.ray, next.ray, corner.ray], corner.ray);
                kept -= 1;
            }
            self.posts[kept] = next;
            kept += 1;
        }
        self.posts.truncate(kept);
    }
}
