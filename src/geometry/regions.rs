//! Polygons made from numbers: circles and map viewports.

use geo::{Destination, Geodesic, Point};

use super::builder::invalid;
use super::{Builder, Header, Kind, Options, Ordinates, Srid, Value, Vertex, planar, range};
use crate::error::Result;
use crate::sphere::{EARTH_RADIUS, LonLat};

/// The distance between antipodes on WGS 84.
const FARTHEST: f64 = 20_003_931.458_625;

/// Beyond this the geodesics from the centre start to cross each other, so the ring is drawn
/// around the antipode.
const LONGEST_GEODESIC_RADIUS: f64 = 19_900_000.0;

/// A regular polygon whose vertices are `metres` from `center` on the spheroid, running
/// anticlockwise from due north. It encloses the centre however large it is.
pub fn circle(center: &Header, metres: f64, segments: i32) -> Result<Value> {
    if center.kind != Kind::Point {
        let message = format!("the centre of a circle cannot be a {}", center.kind.name());
        return Err(invalid(message).with_hint("Give a point, such as the shape's ST_Centroid()."));
    }
    if !(0.0..f64::INFINITY).contains(&metres) {
        return Err(
            invalid(format!("a circle cannot have the radius {metres:?}"))
                .with_hint("Give a finite distance in metres, zero or more."),
        );
    }
    if segments < 3 {
        return Err(invalid(format!("a circle cannot have {segments} segments"))
            .with_hint("Give three or more."));
    }
    let Some(LonLat { lon, lat }) = center.as_point() else {
        let mut builder = begin_polygon(center.srid)?;
        return builder.end().and_then(|()| builder.finish());
    };
    if metres >= FARTHEST {
        return viewport(-180.0, -90.0, 180.0, 90.0)?
            .view()
            .with_srid(center.srid);
    }
    let segments = segments as usize;
    let vertex = |step: usize| {
        let (from, turn) = (
            Point::new(lon, lat),
            (step % segments) as f64 / segments as f64,
        );
        let to = match metres {
            0.0 => from,
            ..=LONGEST_GEODESIC_RADIUS => Geodesic.destination(from, -360.0 * turn, metres),
            _ => {
                let antipode = Point::new(lon - 180f64.copysign(lon), -lat);
                Geodesic.destination(antipode, 360.0 * turn, FARTHEST - metres)
            }
        };
        [to.x(), to.y(), 0.0, 0.0]
    };
    let share = (1.0 - libm::cos(metres / EARTH_RADIUS)) / 2.0;
    polygon(center.srid, share, segments + 1, (0..=segments).map(vertex))
}

/// What lies between two parallels, eastward from one meridian to another. A map that has been
/// panned or zoomed out may give any longitudes.
pub fn viewport(west: f64, south: f64, east: f64, north: f64) -> Result<Value> {
    let is_all_round = east - west >= 360.0;
    let corner = |lon: f64, lat| {
        let lon = if lon.is_finite() && lon.abs() > 360.0 {
            lon % 360.0
        } else {
            lon
        };
        // A raster's extent reaches half a cell past the poles.
        range::check([lon, range::clamp(lat, 90.0, 1.0), 0.0, 0.0])
            .map(|[lon, lat, ..]| (range::wrap(lon), lat))
    };
    let ((mut west, south), (mut east, north)) = (corner(west, south)?, corner(east, north)?);
    if south > north {
        return Err(
            invalid(format!("south ({south}) is north of north ({north})"))
                .with_hint("The order is west, south, east, north."),
        );
    }
    if is_all_round {
        (west, east) = (-180.0, 180.0);
    }
    let unwrapped_east = if east < west { east + 360.0 } else { east };
    let corners = [
        (west, south),
        (unwrapped_east, south),
        (unwrapped_east, north),
        (west, north),
    ];
    let corners = corners.map(|(lon, lat)| [lon, lat, 0.0, 0.0]);
    let mut ring = vec![corners[0]];
    for (index, &from) in corners.iter().enumerate() {
        let to = corners[(index + 1) % 4];
        ring.extend(planar::between(from, to).chain([to]));
    }
    for [lon, ..] in &mut ring {
        *lon = if *lon == unwrapped_east {
            east
        } else {
            range::wrap(*lon)
        };
    }
    let height = libm::sin(north.to_radians()) - libm::sin(south.to_radians());
    let share = (unwrapped_east - west) / 360.0 * height / 2.0;
    polygon(Srid::WGS84, share, ring.len(), ring.into_iter())
}

fn begin_polygon(srid: Srid) -> Result<Builder> {
    let mut builder = Builder::new(Options {
        oriented: true,
        planar: false,
    });
    builder.set_srid(srid);
    builder.set_ordinates(Ordinates::XY)?;
    builder.begin(Kind::Polygon)?;
    Ok(builder)
}

/// Encloses the left of `ring`, which is about `share` of the globe.
fn polygon(
    srid: Srid,
    share: f64,
    len: usize,
    mut ring: impl Iterator<Item = Vertex>,
) -> Result<Value> {
    let mut builder = begin_polygon(srid)?;
    builder.begin_ring()?;
    builder.expect_vertices(len)?;
    ring.try_for_each(|vertex| builder.push(vertex))?;
    // Rounding can reverse a ring around next to nothing, so only the middling go by winding.
    let is_middling = (0.25..0.75).contains(&share);
    builder.end_ring_as((!is_middling).then_some(share > 0.5))?;
    builder.end()?;
    builder.finish()
}
