//! A point on a shape, fit to carry its label.
//!
//! In a polygon, candidates are the middles of the longest stretches of a few meridians. The one
//! farthest from the rings wins, and then climbs away from them.

use std::f64::consts::PI;

use super::rebuild::of_paths;
use crate::error::Result;
use crate::geometry::{Coordinates, Geometry, Header, Kind, Ordinates, Path, Role, Value};
use crate::measure::spheroid::compass;
use crate::relate::Location;
use crate::shape::Shape;
use crate::sphere::reference::crosses_way_to_reference;
use crate::sphere::{Arc, LonLat, Vec3};
use crate::{interrupt, memory};

/// A place will do if it is this share of the radius of a disc of the polygon's area from its rings.
const ROOMY: f64 = 0.4;
/// Where meridians are tried, as shares of a polygon's width from its middle. They avoid the round
/// numbers at which edges tend to run.
const SHIFTS: [f64; 7] = [1e-4, -0.23, 0.27, -0.39, 0.41, -0.11, 0.13];
const MOST_CLIMBS: usize = 8;
/// Nearer to a ring than this chord, some 6 cm, rounding may have carried a place outside.
const SURELY_INSIDE: f64 = 1e-8;
const SOUTHMOST: f64 = -89.999_999;

/// A point of the shape's highest dimension: well inside its largest polygon, or a central vertex.
pub fn point_on_surface(value: Geometry) -> Result<Value> {
    let mut paths = Vec::new();
    value.for_each_path(|path| memory::push(&mut paths, path))?;
    let parts = paths.chunk_by(|_, next| next.role == Role::Hole);
    let polygons = parts.filter(|part| part[0].role == Role::Shell);
    let mut polygons = memory::collect(polygons.map(Polygon::new));
    polygons.sort_by(|a, b| b.area.total_cmp(&a.area));
    let place = (polygons.iter().find_map(Polygon::inner_place))
        .or_else(|| central_vertex(&paths, value.dimension()?));
    let flat = Header::of_point(None, Ordinates::XY, value.srid());
    of_paths(
        &flat,
        Kind::Point,
        place.map(|at| [[at.lon, at.lat, 0.0, 0.0]]),
    )
}

struct Polygon<'a> {
    rings: &'a [Path<'a>],
    /// The vertices of all rings, each with the chord to the next in its ring.
    vertices: Vec<(Vec3, f64)>,
    /// Roughly, in steradians.
    area: f64,
}

impl<'a> Polygon<'a> {
    fn new(rings: &'a [Path<'a>]) -> Self {
        let count = rings.iter().map(|ring| ring.coordinates.len()).sum();
        let (mut vertices, mut area) = (memory::with_capacity(count), 0.0);
        for ring in rings {
            let (start, mut signed) = (vertices.len(), 0.0);
            vertices.extend(ring.coordinates.units().map(|unit| (unit, 0.0)));
            let apex = vertices[start].0;
            for at in start + 1..vertices.len() {
                interrupt::check_at(at);
                let (a, b) = (vertices[at - 1].0, vertices[at].0);
                vertices[at - 1].1 = (b - a).norm();
                let (rise, run) = (apex.dot((a - apex).cross(b - a)), (apex + a).dot(apex + b));
                signed += match rise.abs() < 0.01 * run {
                    true => 2.0 * rise / run,
                    false => 2.0 * libm::atan2(rise, run),
                };
            }
            let smaller = (signed - 4.0 * PI * (signed / (4.0 * PI)).round()).abs();
            let enclosed = if ring.is_flipped {
                4.0 * PI - smaller
            } else {
                smaller
            };
            area += if ring.role == Role::Shell {
                enclosed
            } else {
                -enclosed
            };
        }
        Self {
            rings,
            vertices,
            area,
        }
    }

    /// The chord from a place to the rings, or anything up to `needed` if it is no more than that.
    fn clearance(&self, place: Vec3, needed: f64) -> f64 {
        let starts = self.vertices.iter().step_by(16);
        let squared = starts.map(|vertex| (vertex.0 - place).norm_squared());
        let mut least = squared.fold(4.0, f64::min).sqrt();
        for (step, pair) in self.vertices.windows(2).enumerate() {
            interrupt::check_at(step);
            let ((a, length), b) = (pair[0], pair[1].0);
            if (a - place).norm_squared() < (least + length).powi(2) && length > 0.0 {
                least = least.min(chord_to_arc(place, a, b));
                if least <= needed {
                    break;
                }
            }
        }
        least
    }

    fn inner_place(&self) -> Option<LonLat> {
        let shell = self.rings[0];
        let (width, middle) = width_and_middle(shell.coordinates);
        // The span of such a ring does not tell where its inside is.
        let is_wide = width > 179.0 || shell.is_flipped;
        let all_round = (0..12)
            .filter(|_| is_wide)
            .map(|step| 30.0 * f64::from(step) + 1.1);
        let meridians = SHIFTS.map(|shift| middle + shift * width).into_iter();
        // The lobes of a ring that crosses itself cancel, so the area may be far too small.
        let enough = ROOMY
            * (self.area / PI)
                .sqrt()
                .max(0.05 * width.min(90.0).to_radians());
        let mut best: Option<(f64, LonLat)> = None;
        for lon in meridians.chain(all_round) {
            for (degrees, place) in self.stretches_of(lon).into_iter().take(3) {
                let needed = best.map_or(-1.0, |best| best.0);
                if degrees.to_radians() / 2.0 > needed {
                    let clearance = self.clearance(place.unit(), needed);
                    best = (clearance > needed).then_some((clearance, place)).or(best);
                }
            }
            if best.is_some_and(|best| best.0 >= enough) {
                break;
            }
        }
        let (clearance, place) = best?;
        if clearance < SURELY_INSIDE {
            let shape = Shape::of_paths(self.rings.iter().copied());
            return (shape.locate(place.ray()) != Location::Exterior).then_some(place);
        }
        Some(self.climb(place, clearance, enough))
    }

    /// Steps that are shorter than the clearance cannot leave the polygon.
    fn climb(&self, mut place: LonLat, mut clearance: f64, enough: f64) -> LonLat {
        for _ in 0..MOST_CLIMBS {
            if clearance >= enough {
                break;
            }
            let ([east, north], from, before) = (compass(place), place.unit(), clearance);
            for way in [east, -east, north, -north] {
                let to = (from + way * (0.7 * before)).normalized();
                let own = self.clearance(to, 1.05 * clearance);
                if own > 1.05 * clearance {
                    (place, clearance) = (LonLat::of(to), own);
                }
            }
            if clearance == before {
                break;
            }
        }
        place
    }

    /// The stretches of a meridian in the polygon, longest first: their degrees and their middles.
    fn stretches_of(&self, lon: f64) -> Vec<(f64, LonLat)> {
        let lon = lon - 360.0 * (lon / 360.0).round();
        let [south, equator] = [SOUTHMOST, 0.0].map(|lat| LonLat::new(lon, lat).ray());
        let may_cross = |(a, b): &(LonLat, LonLat)| {
            (a.lon - lon) * (b.lon - lon) <= 0.0
                || (a.lon - b.lon).abs() >= 180.0
                || a.lat.max(b.lat) == 90.0
        };
        let mut crossings = Vec::new();
        for (number, ring) in self.rings.iter().enumerate() {
            for (a, b) in ring.coordinates.edges().filter(may_cross) {
                let arc = Arc::new(a.ray(), b.ray());
                if crosses_way_to_reference(arc.from, arc.to, south) {
                    let lat = LonLat::of(arc.crossing_with(Arc::new(south, equator))).lat;
                    memory::push(&mut crossings, (lat, number));
                }
            }
        }
        crossings.sort_by(|a, b| b.0.total_cmp(&a.0));
        // A ring bars the way while we are outside the shell, or inside a hole.
        let bars = |(number, ring): (usize, &Path)| ring.holds_reference != (number == 0);
        let mut bars = memory::collect(self.rings.iter().enumerate().map(bars));
        let mut barring = bars.iter().filter(|&&bars| bars).count();
        let (mut north, mut stretches) = (90.0, Vec::new());
        for (lat, ring) in crossings.into_iter().chain([(SOUTHMOST, 0)]) {
            if barring == 0 {
                memory::push(
                    &mut stretches,
                    (north - lat, LonLat::new(lon, (north + lat) / 2.0)),
                );
            }
            bars[ring] ^= true;
            barring = if bars[ring] { barring + 1 } else { barring - 1 };
            north = lat;
        }
        stretches.sort_by(|a, b| b.0.total_cmp(&a.0));
        stretches
    }
}

/// A little less for a place that is far beside the arc.
fn chord_to_arc(place: Vec3, a: Vec3, b: Vec3) -> f64 {
    let normal = a.cross(b - a);
    match normal.cross(a).dot(place) > 0.0 && b.cross(normal).dot(place) > 0.0 {
        true => normal.dot(place - a).abs() / normal.norm(),
        false => (place - a)
            .norm_squared()
            .min((place - b).norm_squared())
            .sqrt(),
    }
}

/// The span of a ring's longitudes, and its middle. A pole has every longitude, and counts for none.
fn width_and_middle(ring: Coordinates) -> (f64, f64) {
    let mut lons = ring
        .iter()
        .filter(|at| at.lat.abs() < 90.0)
        .map(|at| at.lon);
    let first = lons.next().unwrap_or_default();
    let offsets = lons.map(|lon| match lon - first {
        offset if offset.abs() > 180.0 => offset - 360f64.copysign(offset),
        offset => offset,
    });
    let (west, east) = offsets.fold((0.0_f64, 0.0_f64), |(west, east), offset| {
        (west.min(offset), east.max(offset))
    });
    (east - west, first + (west + east) / 2.0)
}

/// The vertex nearest the mean of all, and not a line's end if there are others.
fn central_vertex(paths: &[Path], dimension: u8) -> Option<LonLat> {
    let own = || {
        paths
            .iter()
            .filter(|path| path.role.dimension() == dimension)
            .map(|path| path.coordinates)
    };
    let mean = own()
        .flat_map(|path| path.iter())
        .fold(Vec3::default(), |sum, at| sum + at.unit());
    let ranked = own().flat_map(|path| {
        path.iter().enumerate().map(move |(step, at)| {
            (
                (step == 0 || step + 1 == path.len(), -at.unit().dot(mean)),
                at,
            )
        })
    });
    ranked
        .min_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)))
        .map(|(_, at)| at)
}
