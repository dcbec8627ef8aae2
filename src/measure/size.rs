//! Area, length and centroid, in metres on WGS 84 or on the sphere of its mean radius.
//!
//! Parts add up even where they overlap, and a ring that crosses itself counts its lobes with the
//! sign of their winding, as in PostGIS.

use std::f64::consts::PI;

use super::spheroid::{MEAN_AREA_SCALE, area_excess, area_scale, metres_between};
use crate::error::Result;
use crate::geometry::bounds::Span;
use crate::geometry::side::{default_area, unit_edges};
use crate::geometry::{Builder, Coordinates, Geometry, Kind, Path, Role, Value};
use crate::interrupt;
use crate::sphere::{EARTH_RADIUS, LonLat, Vec3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    Sphere,
    Spheroid,
}

impl Surface {
    pub fn length(self, from: LonLat, to: LonLat) -> f64 {
        match self {
            Self::Sphere => EARTH_RADIUS * from.unit().angle_to(to.unit()),
            Self::Spheroid => metres_between(from, to),
        }
    }

    /// The area that a ring encloses, given that of its default reading in steradians.
    fn enclosed(self, ring: Path, span: &Span, signed: f64) -> f64 {
        let (scale, default) = match self {
            Self::Sphere => (EARTH_RADIUS.powi(2), signed * EARTH_RADIUS.powi(2)),
            Self::Spheroid if signed == 0.0 => (MEAN_AREA_SCALE, 0.0),
            // Over 30 km the scale is as good as linear, and the excess would be lost in rounding.
            Self::Spheroid if span.extent.diagonal_squared() < 2.5e-5 => {
                let apex = ring.coordinates.get(0).unit();
                let triangles = unit_edges(ring.coordinates).map(|(a, b)| {
                    let steradians =
                        2.0 * apex.dot((a - apex).cross(b - a)) / (apex + a).dot(apex + b);
                    steradians * area_scale((apex + a + b).normalized().z)
                });
                (MEAN_AREA_SCALE, triangles.sum())
            }
            Self::Spheroid => {
                let excess: f64 = unit_edges(ring.coordinates)
                    .map(|(a, b)| area_excess(a, b))
                    .sum();
                (MEAN_AREA_SCALE, signed * MEAN_AREA_SCALE + excess)
            }
        };
        if ring.is_flipped {
            (4.0 * PI * scale - default.abs()).abs()
        } else {
            default.abs()
        }
    }
}

fn try_for_each_ring(value: &Geometry, mut visit: impl FnMut(Path, &Span)) -> Result<()> {
    let mut outcome = Ok(());
    value.for_each_path(|path| {
        if path.role.is_ring() && outcome.is_ok() {
            outcome = Span::of(path.coordinates).map(|span| visit(path, &span));
        }
    })?;
    outcome
}

/// Adds up the polygons' areas, and notes if some polygon's holes outweigh its shell.
#[derive(Default)]
struct Areas {
    earlier: f64,
    latest: f64,
    is_outweighed: bool,
}

impl Areas {
    fn add(&mut self, role: Role, area: f64) {
        if role == Role::Shell {
            self.earlier += std::mem::replace(&mut self.latest, area);
        } else if area > 0.0 {
            self.is_outweighed |= area >= self.latest;
            self.latest = (self.latest - area).max(0.0);
        }
    }
}

/// A measure, which means nothing if some polygon's holes outweigh its shell.
pub struct Measured<T> {
    pub result: T,
    pub needs_repair: bool,
}

pub fn area(value: &Geometry, surface: Surface) -> Result<Measured<f64>> {
    let mut areas = Areas::default();
    try_for_each_ring(value, |ring, span| {
        areas.add(
            ring.role,
            surface.enclosed(ring, span, default_area(ring.coordinates, span)),
        );
    })?;
    Ok(Measured {
        result: areas.earlier + areas.latest,
        needs_repair: areas.is_outweighed,
    })
}

/// Of the lines alone.
pub fn length(value: &Geometry, surface: Surface) -> Result<f64> {
    length_of(value, surface, 1)
}

/// Of the rings alone, holes included.
pub fn perimeter(value: &Geometry, surface: Surface) -> Result<f64> {
    length_of(value, surface, 2)
}

fn length_of(value: &Geometry, surface: Surface, dimension: u8) -> Result<f64> {
    let mut total = 0.0;
    value.for_each_path(|path| {
        if path.role.dimension() == dimension {
            interrupt::check();
            let edges = path.coordinates.edges();
            total += edges
                .map(|(from, to)| surface.length(from, to))
                .sum::<f64>();
        }
    })?;
    Ok(total)
}

/// The sum of weighted unit vectors, and of their weights.
#[derive(Default)]
struct Mass {
    moment: Vec3,
    weight: f64,
    /// What the rounding error scales with.
    size: f64,
}

impl Mass {
    fn add(&mut self, mean: Vec3, weight: f64) {
        self.moment = self.moment + mean * weight;
        self.weight += weight;
        self.size += weight.abs();
    }

    fn is_something(&self) -> bool {
        self.weight > 1e-12 * self.size
    }
}

/// The point on the globe above the centre of mass of the value's area, or failing that of its
/// edges or its vertices. It is EMPTY if that centre is the globe's own.
pub fn centroid(value: &Geometry, surface: Surface) -> Result<Measured<Value>> {
    let (mut mass, mut areas) = (Mass::default(), Areas::default());
    try_for_each_ring(value, |ring, span| {
        let signed = default_area(ring.coordinates, span);
        let weight = surface.enclosed(ring, span, signed);
        areas.add(ring.role, weight);
        if weight > 0.0 {
            let (side, steradians) = match ring.is_flipped {
                true => (-1.0, 4.0 * PI - signed.abs()),
                false => (1.0, signed.abs()),
            };
            let scale = if signed == 0.0 {
                0.0
            } else {
                side * signed.signum() / steradians
            };
            let mean = moment_on_left(ring.coordinates, span) * scale;
            mass.add(
                mean,
                if ring.role == Role::Shell {
                    weight
                } else {
                    -weight
                },
            );
        }
    })?;
    if !mass.is_something() {
        mass = Mass::default();
        value.for_each_path(|path| {
            for (from, to) in path.coordinates.edges() {
                let (a, b) = (from.unit(), to.unit());
                if a != b {
                    // An arc's mean lies toward its middle, at its chord over its length.
                    let mean = (a + b).normalized() * ((a - b).norm() / a.angle_to(b));
                    mass.add(mean, surface.length(from, to));
                }
            }
        })?;
    }
    if !mass.is_something() {
        value.for_each_path(|path| mass.add(path.coordinates.get(0).unit(), 1.0))?;
    }
    let is_lopsided = mass.moment.norm() > 1e-12 * mass.size;
    let center = value
        .as_point()
        .or_else(|| is_lopsided.then(|| LonLat::of(mass.moment)));
    let mut builder = Builder::of_srid(value.srid());
    builder.begin(Kind::Point)?;
    center
        .into_iter()
        .try_for_each(|at| builder.push([at.lon, at.lat, 0.0, 0.0]))?;
    builder.end()?;
    Ok(Measured {
        result: builder.finish()?,
        needs_repair: areas.is_outweighed,
    })
}

/// The integral of position over the region on a ring's left, less that over the whole globe.
fn moment_on_left(ring: Coordinates, span: &Span) -> Vec3 {
    let first = ring.get(0).unit();
    // Rounding tilts the exact sum by 1e-16 over the ring's size, and flat triangles err by the
    // cube of that size. They break even at some 600 m.
    let is_tiny = span.extent.diagonal_squared() < 1e-8;
    let term = |(a, b): (Vec3, Vec3)| match is_tiny {
        true => (first + a + b) * (first.dot((a - first).cross(b - a)) / 3.0),
        false => a.cross(b - a).direction().unwrap_or_default() * a.angle_to(b),
    };
    unit_edges(ring)
        .map(term)
        .fold(Vec3::default(), |sum, term| sum + term)
        * 0.5
}
