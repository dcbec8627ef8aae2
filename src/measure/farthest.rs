//! The greatest distances between two shapes, in metres on the spheroid.

use super::distance::{Metric, closest_points};
use super::pairs::{NearestPair, Spot};
use super::spheroid::{QUICK_ERROR, RADII, metres_apart, metres_between, over_short_chord};
use crate::error::Result;
use crate::geometry::{Builder, Geometry, Kind, Role};
use crate::shape::Shape;
use crate::sphere::{Box3, Extent, LonLat, Ray, Vec3, angle_of_chord, chord_of_angle, curve};
use crate::{interrupt, memory};

/// How far a vertex of either shape can be from the other's edges and points. With `pieces`, each
/// edge has vertices that cut it into so many. `None` if either is EMPTY.
pub fn hausdorff_distance([a, b]: [&Shape; 2], pieces: Option<u32>) -> Option<f64> {
    a.bounds().and(b.bounds())?;
    let (mut greatest, mut surely_nearer) = (0.0, 0.0);
    for (own, other) in [(a, b), (b, a)] {
        let outline = own.outline();
        let between = outline
            .courses()
            .iter()
            .flat_map(|course| outline.edges(course))
            .flat_map(|edge| {
                let (count, ends) = (
                    pieces.unwrap_or(1),
                    [edge.arc.from, edge.arc.to].map(|end| end.unit()),
                );
                (1..count).filter_map(move |step| {
                    let (sin, cos) = libm::sincos(
                        ends[0].angle_to(ends[1]) * f64::from(step) / f64::from(count),
                    );
                    Some(Spot {
                        unit: ends[0] * cos + edge.arc.normal()?.cross(ends[0]) * sin,
                        vertex: None,
                    })
                })
            });
        // A far vertex and a few from all over come first, so that the others need only a quick look.
        let mut witness = other.first_vertex()?.unit();
        let apart = |ray: &Ray| (ray.unit() - witness).norm_squared();
        let far = outline
            .rays()
            .iter()
            .map(|ray| (apart(ray), ray))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let rays = far
            .map(|(_, ray)| ray)
            .into_iter()
            .chain(outline.rays().iter().step_by(64))
            .chain(outline.rays());
        for spot in rays.map(|&ray| Spot::at(ray)).chain(between) {
            interrupt::check();
            // The place that was nearest to an earlier vertex is often near enough to this one.
            if (spot.unit - witness).norm() < surely_nearer
                || over_short_chord(spot.unit, witness)
                    .is_some_and(|metres| metres + QUICK_ERROR < greatest)
                || other.chord_to_edges(spot.unit, [surely_nearer; 2], &|_| true) < surely_nearer
            {
                continue;
            }
            let (metres, nearest) =
                NearestPair::from_spot(spot, other, Metric::Spheroid, [greatest, f64::INFINITY])?;
            witness = nearest.unit;
            if metres > greatest.max(1e-8) {
                (greatest, surely_nearer) = (metres, chord_of_angle(metres / RADII[1]));
            }
        }
    }
    Some(greatest)
}

/// Some places, in order along a curve, within `radius` metres of `center`.
struct Ball<'a> {
    places: &'a [(Vec3, LonLat)],
    center: Vec3,
    radius: f64,
    halves: std::cell::OnceCell<Box<[Ball<'a>; 2]>>,
}

impl<'a> Ball<'a> {
    fn new(places: &'a [(Vec3, LonLat)]) -> Self {
        let mut extent = Extent::default();
        places.iter().for_each(|place| extent.add(place.0));
        let center = extent
            .bounds()
            .middle()
            .direction()
            .filter(|_| places.len() > 1)
            .unwrap_or(places[0].0);
        let chord = places
            .iter()
            .map(|place| (place.0 - center).norm_squared())
            .fold(0.0, f64::max)
            .sqrt();
        Self {
            places,
            center,
            radius: angle_of_chord(chord) * RADII[1],
            halves: Default::default(),
        }
    }

    fn halves(&self) -> &[Self; 2] {
        let (low, high) = self.places.split_at(self.places.len() / 2);
        self.halves
            .get_or_init(|| Box::new([Self::new(low), Self::new(high)]))
    }

    fn reach(&self, other: &Self) -> f64 {
        metres_apart(self.center, other.center) + self.radius + other.radius
    }

    fn farthest(&self, other: &Self, greatest: &mut f64) {
        interrupt::check();
        if self.radius < other.radius {
            return other.farthest(self, greatest);
        } else if self.radius < 1e-4 {
            *greatest = greatest.max(metres_between(self.places[0].1, other.places[0].1));
            return;
        }
        let mut halves = self
            .halves()
            .each_ref()
            .map(|half| (half.reach(other), half));
        halves.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (reach, half) in halves {
            if reach > *greatest + 1e-4 {
                half.farthest(other, greatest);
            }
        }
    }
}

/// The greatest distance between two points of the shapes. `None` if either is EMPTY.
///
/// Up to a quarter of the way round the globe it lies between vertices, and is within a
/// millimetre. Beyond that, the pair whose one end is nearest the other's antipode is tried too.
pub fn max_distance(a: Geometry, b: Geometry) -> Result<Option<f64>> {
    if a.is_empty() || b.is_empty() {
        return Ok(None);
    }
    let places_of = |value: Geometry| -> Result<_> {
        let mut places = memory::with_capacity(value.vertex_count());
        value.for_each_path(|path| {
            places.extend(path.coordinates.units().zip(path.coordinates.iter()))
        })?;
        // One path is in such an order already.
        if value.kind().is_collection() {
            places.sort_by_cached_key(|&(unit, _): &(Vec3, _)| {
                curve::key(&Box3::between(unit, unit))
            });
        }
        Ok(places)
    };
    let mut greatest = 0.0;
    Ball::new(&places_of(a)?).farthest(&Ball::new(&places_of(b)?), &mut greatest);
    if greatest > 9_900_000.0 || a.is_marked() || b.is_marked() {
        let opposite = |at: LonLat| LonLat::new(at.lon - 180f64.copysign(at.lon), -at.lat);
        let mut builder = Builder::of_srid(b.srid());
        builder.begin(Kind::GeometryCollection)?;
        let mut paths = Vec::new();
        b.for_each_path(|path| memory::push(&mut paths, path))?;
        for part in paths.chunk_by(|_, next| next.role == Role::Hole) {
            builder.begin(
                [Kind::Point, Kind::LineString, Kind::Polygon]
                    [usize::from(part[0].role.dimension())],
            )?;
            for path in part {
                path.role
                    .is_ring()
                    .then(|| builder.begin_ring())
                    .transpose()?;
                path.coordinates
                    .iter()
                    .map(opposite)
                    .try_for_each(|at| builder.push([at.lon, at.lat, 0.0, 0.0]))?;
                path.role
                    .is_ring()
                    .then(|| builder.end_ring_as(Some(path.is_flipped)))
                    .transpose()?;
            }
            builder.end()?;
        }
        builder.end()?;
        let pair = closest_points(
            &Shape::new(a)?,
            &Shape::new(builder.finish()?.view())?,
            Metric::Spheroid,
        );
        greatest = pair.map_or(greatest, |[near, far]| {
            greatest.max(metres_between(near, opposite(far)))
        });
    }
    Ok(Some(greatest))
}
