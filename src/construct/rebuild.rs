//! A value with the same structure as another, and other vertices.

use crate::error::Result;
use crate::geometry::{Builder, Geometry, Header, Kind, Part, Path, Role, Value, Vertex};
use crate::sphere::reference::crosses_way_to_reference;
use crate::sphere::{LonLat, Ray, Vec3, greater, lesser, rays_and_units};

#[inline]
pub fn place(vertex: Vertex) -> LonLat {
    LonLat::new(vertex[0], vertex[1])
}

/// Which side a ring encloses once its vertices have changed.
#[derive(Clone, Copy)]
pub enum Side {
    /// The very same places, for a ring that runs where it did.
    Same,
    /// The side that has most in common with the old one, for a ring that has moved a little.
    Alike,
}

/// `change` gives the new vertices of each path in turn. A path left with too few is dropped, and
/// with a shell its holes.
pub fn rebuild(
    value: Geometry,
    side: Side,
    mut change: impl FnMut(Path, &mut Vec<Vertex>) -> Result<()>,
) -> Result<Value> {
    let mut builder = Builder::like(&value);
    builder.expect_vertices(value.vertex_count())?;
    add(
        &mut builder,
        value.whole()?,
        (side, true),
        &mut Vec::new(),
        &mut change,
    )?;
    builder.finish()
}

type Change<'a> = &'a mut dyn FnMut(Path, &mut Vec<Vertex>) -> Result<()>;

fn add(
    builder: &mut Builder,
    part: Part,
    (side, is_whole): (Side, bool),
    vertices: &mut Vec<Vertex>,
    change: Change,
) -> Result<()> {
    let mut is_begun = is_whole || part.count() == 0 || part.kind().is_collection();
    if is_begun {
        builder.begin(part.kind())?;
    }
    let mut has_shell = true;
    for path in part.paths() {
        vertices.clear();
        change(path, vertices)?;
        let is_kept = vertices.len() >= path.role.fewest_vertices();
        has_shell &= is_kept || path.role == Role::Hole;
        if !(is_kept && has_shell) {
            continue;
        }
        if !std::mem::replace(&mut is_begun, true) {
            builder.begin(part.kind())?;
        }
        if path.role.is_ring() {
            builder.begin_ring()?;
        }
        builder.extend(vertices.iter().copied())?;
        match side {
            _ if !path.role.is_ring() => {}
            Side::Same => builder.end_ring_holding(path.holds_reference)?,
            Side::Alike if share_a_hemisphere(path, vertices) => {
                builder.end_ring_as(Some(path.is_flipped))?
            }
            Side::Alike => builder.end_ring_holding(holds_reference_alike(path, vertices))?,
        }
    }
    part.members()
        .try_for_each(|member| add(builder, member, (side, false), vertices, change))?;
    if is_begun { builder.end() } else { Ok(()) }
}

/// True only if one hemisphere holds both rings, so that by default neither encloses the rest.
fn share_a_hemisphere(old: Path, new: &[Vertex]) -> bool {
    let first = old.coordinates.get(0).lon;
    let (mut west, mut east, mut north, mut south) = (0.0, 0.0, 0.0, 0.0);
    let places = old.coordinates.iter().chain(new.iter().copied().map(place));
    places.for_each(|LonLat { lon, lat }| {
        let offset = match lon - first {
            offset if offset.abs() > 180.0 => offset - 360f64.copysign(offset),
            offset => offset,
        };
        (west, east) = (lesser(west, offset), greater(east, offset));
        (south, north) = (lesser(south, lat), greater(north, lat));
    });
    east - west < 179.0 && south > -89.9 && north < 89.9
}

/// Whether the new ring must hold the reference point to agree with the old on most of the globe.
/// Which side is the smaller says nothing of a ring that halves the globe, or nearly so.
fn holds_reference_alike(old: Path, new: &[Vertex]) -> bool {
    const PROBES: u32 = 31;
    // A spiral by the golden angle spreads them evenly.
    let probes: [Ray; PROBES as usize] = std::array::from_fn(|step| {
        let sine = (2 * step + 1) as f64 / f64::from(PROBES) - 0.99;
        LonLat::new(
            137.507_764 * step as f64 % 360.0 - 179.3,
            libm::asin(sine).to_degrees(),
        )
        .ray()
    });
    let parted_from_reference = |ring: &mut dyn Iterator<Item = (Ray, Vec3)>| {
        let mut from = ring.next().map_or(probes[0], |(ray, _)| ray);
        ring.fold(0_u32, |bits, (to, _)| {
            let from = std::mem::replace(&mut from, to);
            let crosses = |&probe: &Ray| u32::from(crosses_way_to_reference(from, to, probe));
            bits ^ probes
                .iter()
                .fold(0, |own, probe| own << 1 | crosses(probe))
        })
    };
    let differing = parted_from_reference(&mut old.coordinates.rays_and_units())
        ^ parted_from_reference(&mut rays_and_units(new.iter().copied().map(place)));
    old.holds_reference != (differing.count_ones() > PROBES / 2)
}

/// A point or a line, or a multi-kind of them, with the ordinates and SRID of another value.
pub fn of_paths<P: IntoIterator<Item = Vertex, IntoIter: ExactSizeIterator>>(
    like: &Header,
    kind: Kind,
    paths: impl IntoIterator<Item = P>,
) -> Result<Value> {
    let mut builder = Builder::like(like);
    builder.begin(kind)?;
    for path in paths {
        kind.member()
            .into_iter()
            .try_for_each(|member| builder.begin(member))?;
        builder.extend(path.into_iter())?;
        kind.member().into_iter().try_for_each(|_| builder.end())?;
    }
    builder.end()?;
    builder.finish()
}
