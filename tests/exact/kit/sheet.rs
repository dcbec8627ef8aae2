//! Lays the grid on the globe by the inverse gnomonic projection, which turns straight lines into
//! great circles and so keeps the matrix.
//!
//! Rounding moves each vertex a little, so one that lies on an edge is added to that edge. Along a
//! meridian or the equator nothing is added: there atoll must be exact without help.

use std::collections::HashSet;

use atoll::sphere::{LonLat, Vec3};
use fastrand::Rng;

use super::figure::{Dot, Figure, Path, cross, dot, lies_on, minus, slope};
use super::plane::Node;
use super::rules::crossings;
use super::{globe, magnitude, pick};

#[derive(Clone, Copy, Debug)]
enum Frame {
    /// The origin, and the directions of the two axes.
    Anywhere([Vec3; 3]),
    /// Columns are meridians, and row zero is the equator.
    Equator { lon: f64 },
    /// Lines through the origin are meridians. `north` is 1 or −1.
    Pole { north: f64, twist: f64 },
}

#[derive(Clone, Copy, Debug)]
pub struct Sheet {
    frame: Frame,
    /// One step of the grid, on the plane that touches the unit sphere.
    spacing: f64,
}

impl Sheet {
    /// For coordinates up to `reach`. Small grids measure from a metre to most of a hemisphere.
    pub fn random(random: &mut Rng, reach: i64) -> Self {
        let least = 3e-9 * (reach * reach) as f64;
        let half_width = if random.bool() {
            magnitude(random, least, 0.1)
        } else {
            magnitude(random, 0.1, 8.0)
        };
        let any_lon = random.f64() * 360.0 - 180.0;
        let frame = match random.u8(..4) {
            0 => Frame::Equator {
                lon: pick(random, &[0.0, 90.0, 180.0, -180.0, any_lon]),
            },
            1 => Frame::Pole {
                north: pick(random, &[1.0, -1.0]),
                twist: pick(random, &[0.0, any_lon / 2.0]),
            },
            _ => {
                let origin = globe::awkward_place(random, half_width.atan());
                let across = globe::tangent(random, origin);
                Frame::Anywhere([origin, across, origin.cross(across)])
            }
        };
        Self {
            frame,
            spacing: half_width / reach as f64,
        }
    }

    pub fn place(&self, at: Dot) -> LonLat {
        let [x, y] = at.map(|steps| steps as f64 * self.spacing);
        match self.frame {
            Frame::Anywhere([origin, across, up]) => globe::degrees(origin + across * x + up * y),
            Frame::Equator { lon } => LonLat::new(
                lon + x.atan().to_degrees(),
                y.atan2(x.hypot(1.0)).to_degrees(),
            ),
            Frame::Pole { north, twist } => {
                // With this few bits, the opposite longitude is exact too.
                const STEPS: f64 = (1_u64 << 43) as f64;
                let line = slope(at);
                let lon = (line[1] as f64).atan2(line[0] as f64).to_degrees() + twist;
                let lon =
                    (lon * STEPS).round() / STEPS - if dot(line, at) < 0 { 180.0 } else { 0.0 };
                LonLat::new(north * lon, north * (90.0 - x.hypot(y).atan().to_degrees()))
            }
        }
    }

    fn keeps_straight(&self, [from, to]: [Dot; 2]) -> bool {
        match self.frame {
            Frame::Anywhere(_) => false,
            Frame::Equator { .. } => from[0] == to[0] || (from[1], to[1]) == (0, 0),
            Frame::Pole { .. } => cross(from, to) == 0,
        }
    }

    /// Both as WKT. `None` if rounding could change their matrix: where three lines cross at one
    /// point that is no vertex.
    pub fn lay(&self, figures: [&Figure; 2]) -> Option<[String; 2]> {
        let mut dots: Vec<Dot> = figures.iter().flat_map(|figure| figure.dots()).collect();
        dots.sort_unstable();
        dots.dedup();
        let is_safe = |([x, y, w], edges): (Node<i64>, Vec<[Dot; 2]>)| {
            let slopes: HashSet<_> = edges
                .iter()
                .map(|&[from, to]| slope(minus(to, from)))
                .collect();
            let is_vertex = w == 1 && dots.binary_search(&[x, y]).is_ok();
            is_vertex || slopes.len() == 2 || edges.iter().all(|&edge| self.keeps_straight(edge))
        };
        crossings(figures).into_iter().all(is_safe).then(|| {
            figures.map(|figure| {
                figure
                    .map_paths(&|path| self.through(path, &dots))
                    .wkt(&|at| self.place(at))
            })
        })
    }

    /// `path` with those of the sorted `dots` added that lie on an edge that rounding bends.
    fn through(&self, path: &Path, dots: &[Dot]) -> Path {
        let mut longer = vec![path[0]];
        for ends in path.windows(2) {
            let edge = [ends[0], ends[1]];
            if !self.keeps_straight(edge) {
                let first = longer.len();
                longer.extend(
                    dots.iter()
                        .filter(|&at| !edge.contains(at) && lies_on(edge, *at)),
                );
                if edge[0] > edge[1] {
                    longer[first..].reverse();
                }
            }
            longer.push(edge[1]);
        }
        longer
    }
}
