//! Values made from other values, and parts taken out of them.
//!
//! Rings keep their sides when copied. A result has the SRID of the first value that went in.

use super::builder::invalid;
use super::{Builder, Coordinates, Geometry, Header, Kind, Part, Value, limits};
use crate::error::Result;

/// Checks the limits from the headers alone, and starts a value like the first of `parts`.
fn begin<'a>(
    kind: Kind,
    mut parts: impl Iterator<Item = &'a Geometry<'a>> + Clone,
) -> Result<Builder> {
    let vertices: usize = parts.clone().map(|part| part.vertex_count()).sum();
    let first = parts.clone().next().expect("there is a part");
    let mut builder = Builder::like(first);
    parts.try_for_each(|part| builder.set_ordinates(part.ordinates()))?;
    limits::check_size(vertices, vertices * first.ordinates().stride())?;
    builder.begin(kind)?;
    Ok(builder)
}

fn finish(mut builder: Builder) -> Result<Value> {
    builder.end()?;
    builder.finish()
}

/// A multi-kind if all are points, all lines or all polygons, and otherwise a collection.
/// `None` if there are no members.
pub fn collect(members: &[Geometry]) -> Result<Option<Value>> {
    let kinds = members.iter().map(|member| member.kind().collection());
    let Some(kind) = kinds.reduce(|a, b| if a == b { a } else { Kind::GeometryCollection }) else {
        return Ok(None);
    };
    let mut builder = begin(kind, members.iter())?;
    members
        .iter()
        .try_for_each(|member| builder.copy(member.whole()?))?;
    finish(builder).map(Some)
}

/// The line through points, multipoints and lines. A line that starts where the last part ended
/// does not repeat that vertex, and a lone vertex is doubled. `None` if there are no parts.
pub fn line(parts: &[Geometry]) -> Result<Option<Value>> {
    if parts.is_empty() {
        return Ok(None);
    }
    let mut builder = begin(Kind::LineString, parts.iter())?;
    let (mut last, mut count) = (None, 0);
    for part in parts {
        if !matches!(
            part.kind(),
            Kind::Point | Kind::MultiPoint | Kind::LineString
        ) {
            return Err(invalid(format!(
                "cannot make a line through a {}",
                part.kind().name()
            ))
            .with_hint("Give points, multipoints or lines."));
        }
        let shape = part.whole()?;
        for path in shape
            .paths()
            .chain(shape.members().flat_map(|point| point.paths()))
        {
            let is_joined =
                part.kind() == Kind::LineString && last == Some(path.coordinates.vertex(0));
            for vertex in path.coordinates.vertices().skip(is_joined.into()) {
                builder.push(vertex)?;
                (last, count) = (Some(vertex), count + 1);
            }
        }
    }
    if let (Some(only), 1) = (last, count) {
        builder.push(only)?;
    }
    finish(builder).map(Some)
}

/// The polygon with these closed lines as its rings, each by the default reading.
pub fn polygon(shell: &Geometry, holes: &[Geometry]) -> Result<Value> {
    let rings = std::iter::once(shell).chain(holes);
    let mut builder = begin(Kind::Polygon, rings.clone())?;
    for (index, ring) in rings.enumerate() {
        if ring.kind() != Kind::LineString {
            return Err(invalid(format!(
                "a polygon's ring cannot be a {}",
                ring.kind().name()
            ))
            .with_detail(format!("In ring {}.", index + 1))
            .with_hint("Give closed lines, as ST_ExteriorRing() and ST_MakeLine() make."));
        }
        if ring.is_empty() && holes.is_empty() {
            break;
        }
        builder.begin_ring()?;
        ring.whole()?
            .paths()
            .try_for_each(|path| builder.extend(path.coordinates.vertices()))?;
        builder.end_ring()?;
    }
    finish(builder)
}

/// A member of `whole` as a value of its own.
pub fn part(whole: &Header, member: Part) -> Result<Value> {
    let mut builder = Builder::like(whole);
    builder.copy(member)?;
    builder.finish()
}

/// A ring of `whole` as a line, which is EMPTY if there is no ring.
pub fn ring_as_line(whole: &Header, ring: Option<Coordinates>) -> Result<Value> {
    let mut builder = Builder::like(whole);
    builder.begin(Kind::LineString)?;
    ring.into_iter()
        .try_for_each(|ring| builder.extend(ring.vertices()))?;
    finish(builder)
}

/// A point, line or polygon as a multi-kind, and anything else as it is.
pub fn multi(value: &Geometry) -> Result<Value> {
    if value.kind().is_collection() {
        return value.with_srid(value.srid());
    }
    let mut builder = Builder::like(value);
    builder.begin(value.kind().collection())?;
    if !value.is_empty() {
        builder.copy(value.whole()?)?;
    }
    finish(builder)
}

pub fn without_z_and_m(value: &Geometry) -> Result<Value> {
    let mut builder = Builder::of_srid(value.srid());
    builder.copy(value.whole()?)?;
    builder.finish()
}

type Visit<'v> = &'v mut dyn FnMut(&mut Vec<i32>, Part) -> Result<()>;

fn for_each_leaf(shape: Part, numbers: &mut Vec<i32>, visit: Visit) -> Result<()> {
    if !shape.kind().is_collection() {
        return visit(numbers, shape);
    }
    for (member, number) in shape.members().zip(1..) {
        numbers.push(number);
        for_each_leaf(member, numbers, visit)?;
        numbers.pop();
    }
    Ok(())
}

/// Takes a part with its numbers.
pub type Dump<'d> = &'d mut dyn FnMut(&[i32], Value) -> Result<()>;

/// Visits each point, line and polygon with its numbers, from 1, in the collections around it.
/// A value with no vertex has none.
pub fn dump(value: &Geometry, visit: Dump) -> Result<()> {
    if value.is_empty() {
        return Ok(());
    } else if !value.kind().is_collection() {
        return visit(&[], value.to_value());
    }
    for_each_leaf(value.whole()?, &mut Vec::new(), &mut |numbers, leaf| {
        visit(numbers, part(value, leaf)?)
    })
}

/// Visits each vertex, with the numbers of its part, then of its ring, then its own.
pub fn dump_points(value: &Geometry, visit: Dump) -> Result<()> {
    for_each_leaf(value.whole()?, &mut Vec::new(), &mut |numbers, leaf| {
        let depth = numbers.len();
        for (path, ring) in leaf.paths().zip(1..) {
            for (vertex, number) in path.coordinates.vertices().zip(1..) {
                numbers.extend(
                    path.role
                        .is_ring()
                        .then_some(ring)
                        .into_iter()
                        .chain([number]),
                );
                visit(
                    numbers,
                    Value::point(vertex, value.ordinates(), value.srid())?,
                )?;
                numbers.truncate(depth);
            }
        }
        Ok(())
    })
}

/// Visits each ring of a polygon as a polygon, the shell as number 0.
pub fn dump_rings(value: &Geometry, visit: Dump) -> Result<()> {
    if value.kind() != Kind::Polygon {
        return Err(
            invalid(format!("a {} is not a polygon", value.kind().name()))
                .with_hint("Take it apart with ST_Dump() first."),
        );
    } else if value.whole()?.count() == 1 {
        return visit(&[0], value.to_value());
    }
    value
        .whole()?
        .paths()
        .zip(0..)
        .try_for_each(|(ring, number)| {
            let mut builder = Builder::like(value);
            builder.begin(Kind::Polygon)?;
            builder.begin_ring()?;
            builder.extend(ring.coordinates.vertices())?;
            builder.end_ring_as(Some(ring.is_flipped))?;
            visit(&[number], finish(builder)?)
        })
}
