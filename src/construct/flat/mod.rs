//! A shape as a flat map must draw it.
//!
//! Each path is cut at the 180th meridian and given vertices until straight edges are near its
//! arcs. A ring is closed along the map's frame in any way at all, which by the even-odd rule fills
//! the right side or the wrong one, and the frame itself is added if it is the wrong one. Then the
//! map is shrunk to a patch of the globe so small that it is flat, where overlay makes it valid.

use super::overlay::dissolve;
use super::sketch::Sketch;
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::side::differs_from_reference;
use crate::geometry::{
    Builder, Coordinates, Geometry, Kind, Ordinates, Path, Role, Value, limits, planar,
};
use crate::measure::spheroid::RADII;
use crate::sphere::{Arc, LonLat, Vec3};
use crate::{interrupt, memory};

/// A power of two, so that vertices keep their bits.
const SHRINK: f64 = 1.0 / 16_384.0;

type Stroke = Vec<LonLat>;

/// The result's coordinates mean what they do on the map, with neither Z nor M. Shells run
/// anticlockwise. What has collapsed in a polygon is left out.
pub fn flatten(value: Geometry, metres: f64) -> Result<Value> {
    if metres.is_nan() || metres <= 0.0 {
        return Err(
            invalid(format!("the tolerance cannot be {metres:?} metres"))
                .with_hint("Give a distance above zero."),
        );
    }
    let mut pen = Pen {
        tolerance: (metres / RADII[1]).max(1e-14),
        strokes: Vec::new(),
        vertices: 0,
    };
    let mut paths = Vec::new();
    value.for_each_path(|path| memory::push(&mut paths, path))?;
    // A first rough count, so that an absurd tolerance is refused at once.
    let rough = paths
        .iter()
        .flat_map(|path| path.coordinates.edges())
        .map(|(a, b)| planar::stray(a, b) / pen.tolerance);
    limits::check_size(
        rough.map(|excess| excess.sqrt() / 4.0).sum::<f64>() as usize,
        0,
    )?;
    let (mut rings, mut others) = (Vec::new(), Vec::new());
    for path in paths {
        let strokes = pen.draw(path.coordinates)?;
        match path.role {
            Role::Point => others.push((Kind::Point, vec![vec![path.coordinates.get(0)]])),
            Role::Line if strokes.is_empty() => {
                others.push((Kind::LineString, vec![vec![path.coordinates.get(0); 2]]))
            }
            Role::Line => others.extend(
                strokes
                    .into_iter()
                    .map(|stroke| (Kind::LineString, vec![stroke])),
            ),
            Role::Shell | Role::Hole => rings.push((path, strokes)),
        }
    }
    let frame = Frame::around(rings.iter().flat_map(|(_, strokes)| strokes));
    let mut shrunk = Sketch::default();
    for (path, strokes) in rings {
        let ring = frame.close(path, strokes);
        shrunk.add(
            path.role,
            false,
            ring.into_iter()
                .map(|at| LonLat::new(at.lon * SHRINK, at.lat * SHRINK)),
        );
    }
    let valid = dissolve(shrunk)?;
    let grown = |at: LonLat| {
        LonLat::new(
            (at.lon / SHRINK).clamp(-180.0, 180.0),
            (at.lat / SHRINK).clamp(-90.0, 90.0),
        )
    };
    let polygons = valid.parts().filter(|part| part[0].role.is_ring());
    let polygons = polygons.map(|rings| {
        (
            Kind::Polygon,
            rings
                .iter()
                .map(|ring| valid.coordinates(ring).iter().map(grown).collect())
                .collect(),
        )
    });
    to_value(value, polygons.chain(others).collect())
}

fn to_value(like: Geometry, parts: Vec<(Kind, Vec<Stroke>)>) -> Result<Value> {
    let wrapper = match (like.kind(), parts.len()) {
        (kind, 0) => Some(kind),
        (kind, 1) if !kind.is_collection() => None,
        (kind, _) if kind.is_collection() => Some(kind),
        (kind, _) => Some(kind.collection()),
    };
    let mut builder = Builder::of_srid(like.srid());
    wrapper
        .into_iter()
        .try_for_each(|kind| builder.begin(kind))?;
    for (kind, paths) in parts {
        builder.begin(kind)?;
        for path in paths {
            (kind == Kind::Polygon)
                .then(|| builder.begin_ring())
                .transpose()?;
            path.iter()
                .try_for_each(|at| builder.push([at.lon, at.lat, 0.0, 0.0]))?;
            (kind == Kind::Polygon)
                .then(|| builder.end_ring())
                .transpose()?;
        }
        builder.end()?;
    }
    wrapper.into_iter().try_for_each(|_| builder.end())?;
    builder.finish()
}

struct Pen {
    /// Radians.
    tolerance: f64,
    strokes: Vec<Stroke>,
    vertices: usize,
}

impl Pen {
    /// A path as strokes. All but its own ends are on the map's frame.
    fn draw(&mut self, path: Coordinates) -> Result<Vec<Stroke>> {
        for (a, b) in path.edges() {
            self.edge(a, b)?;
        }
        Ok(std::mem::take(&mut self.strokes))
    }

    fn edge(&mut self, mut a: LonLat, mut b: LonLat) -> Result<()> {
        let last = self.strokes.last().and_then(|stroke| stroke.last());
        // A pole, and the 180th meridian, are on whichever side the edge's other end is.
        match [a, b].map(|end| (end.lat.abs() == 90.0, end.lon.abs() == 180.0)) {
            [(true, _), (true, _)] => return Ok(()),
            [(true, _), _] => a.lon = b.lon,
            [_, (true, _)] => b.lon = a.lon,
            [(_, true), (_, true)] => {
                a.lon = last.map_or(a.lon, |last| 180f64.copysign(last.lon));
                b.lon = a.lon;
            }
            [(_, true), _] => a.lon = 180f64.copysign(b.lon),
            [_, (_, true)] => b.lon = 180f64.copysign(a.lon),
            _ => {}
        }
        let width = (a.lon - b.lon).abs();
        if width < 180.0 {
            return if a == b { Ok(()) } else { self.stroke(a, b, 0) };
        }
        let (west, east) = if a.lon < b.lon { (a, b) } else { (b, a) };
        let meridian = Arc::new(
            LonLat::new(180.0, 0.0).ray(),
            LonLat::new(180.0, 45.0).ray(),
        );
        let lat = match width {
            180.0 => 90f64.copysign(a.lat + b.lat),
            _ => LonLat::of(Arc::new(west.ray(), east.ray()).crossing_with(meridian)).lat,
        };
        self.edge(a, LonLat::new(180.0, lat))?;
        self.edge(LonLat::new(180.0, lat), b)
    }

    /// Draws an arc that stays on the map, halving it while its straight edge strays.
    fn stroke(&mut self, a: LonLat, b: LonLat, depth: u32) -> Result<()> {
        if planar::stray(a, b) > 0.9 * self.tolerance && depth < 60 {
            interrupt::check();
            let middle: Vec3 = a.unit() + b.unit();
            let LonLat { lon, lat } = LonLat::of(middle);
            let lon = if (lon - (a.lon + b.lon) / 2.0).abs() > 180.0 {
                -lon
            } else {
                lon
            };
            let middle = LonLat::new(lon.clamp(a.lon.min(b.lon), a.lon.max(b.lon)), lat);
            if (a.unit() - b.unit()).norm() > 0.5 * self.tolerance {
                self.stroke(a, middle, depth + 1)?;
                return self.stroke(middle, b, depth + 1);
            }
        }
        match self.strokes.last_mut() {
            Some(stroke) if stroke.last() == Some(&a) => memory::push(stroke, b),
            _ => self.strokes.push(vec![a, b]),
        }
        self.vertices += 1;
        limits::check_size(self.vertices, 0)
    }
}

/// The map's frame, anticlockwise from its south-west corner, with every stroke's end on it as a
/// vertex. So ways along it share their edges exactly.
struct Frame(Vec<(f64, LonLat)>);

impl Frame {
    fn position(at: LonLat) -> Option<f64> {
        match (at.lon, at.lat) {
            (lon, -90.0) => Some(lon),
            (180.0, lat) => Some(270.0 + lat),
            (lon, 90.0) => Some(540.0 - lon),
            (-180.0, lat) => Some(810.0 - lat),
            _ => None,
        }
    }

    fn around<'a>(strokes: impl Iterator<Item = &'a Stroke>) -> Self {
        // The sides have a middle, since no edge may join the poles.
        let fixed = [-180.0, 180.0]
            .into_iter()
            .flat_map(|lon| [-90.0, 0.0, 90.0].map(|lat| LonLat::new(lon, lat)));
        let places = fixed.chain(strokes.flatten().copied());
        let mut places: Vec<_> = places
            .filter_map(|at| Some((Self::position(at)?, at)))
            .collect();
        places.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.lat.total_cmp(&b.1.lat)));
        places.dedup_by_key(|place| place.1);
        Self(places)
    }

    /// One ring that fills on the map what `path` encloses on the globe.
    fn close(&self, path: Path, strokes: Vec<Stroke>) -> Stroke {
        let number = |at: LonLat| self.0.iter().position(|place| place.1 == at);
        let mut ring = Stroke::new();
        for (stroke, next) in strokes.iter().zip(strokes.iter().cycle().skip(1)) {
            ring.extend(stroke);
            if let Some((from, to)) = (stroke.last() != next.first())
                .then(|| number(stroke[stroke.len() - 1]).zip(number(next[0])))
                .flatten()
            {
                ring.extend(
                    (0..from.abs_diff(to))
                        .map(|step| self.0[if from < to { from + step } else { from - step }].1),
                );
            }
        }
        ring.push(ring.first().copied().unwrap_or(self.0[0].1));
        let bytes: Vec<u8> = ring
            .iter()
            .flat_map(|at| [at.lon, at.lat])
            .flat_map(f64::to_le_bytes)
            .collect();
        let (west, east) = ring
            .iter()
            .fold((180.0_f64, -180.0_f64), |(west, east), at| {
                (west.min(at.lon), east.max(at.lon))
            });
        let opposite = LonLat::new((west + east) / 2.0 - 179.9f64.copysign(west + east), 0.0);
        let (place, is_filled) =
            planar::probe(Coordinates::new(&bytes, Ordinates::XY)).unwrap_or((opposite, false));
        if is_filled != path.holds_reference ^ differs_from_reference(path.coordinates, place.ray())
        {
            // Out to the frame from the westmost vertex, so as to cross nothing, round it and back.
            let westmost = (0..ring.len())
                .min_by(|&a, &b| ring[a].lon.total_cmp(&ring[b].lon))
                .unwrap_or_default();
            let (start, landing) = (
                ring[westmost],
                number(LonLat::new(-180.0, 0.0)).unwrap_or_default(),
            );
            let landing = number(start).unwrap_or(landing);
            let round = self.0[landing..]
                .iter()
                .chain(&self.0[..=landing])
                .map(|place| place.1);
            ring.splice(westmost..westmost, [start].into_iter().chain(round));
        }
        ring
    }
}
