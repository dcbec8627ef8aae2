//! A shape's boundary, its reverse, and whether its lines are closed.

use rustc_hash::FxHashMap;

use super::rebuild::{Side, of_paths, rebuild};
use super::sketch::is_same_place;
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Builder, Coordinates, Geometry, Kind, Path, Role, Value};
use crate::memory;
use crate::shape::Shape;

fn paths_of(value: Geometry) -> Result<Vec<Path>> {
    let mut paths = Vec::new();
    value
        .for_each_path(|path| memory::push(&mut paths, path))
        .map(|()| paths)
}

pub fn reverse(value: Geometry) -> Result<Value> {
    if let Some(reversed) = value.reversed()? {
        return Ok(reversed);
    }
    rebuild(value, Side::Same, |path, vertices| {
        memory::reserve(vertices, path.coordinates.len());
        vertices.extend(path.coordinates.vertices().rev());
        Ok(())
    })
}

/// The rings as lines, and the places where an odd number of lines end.
pub fn boundary(value: Geometry) -> Result<Value> {
    if let Some(lines) = value.rings_as_lines()? {
        return Ok(lines);
    }
    let paths = paths_of(value)?;
    let (mut ends, mut counts) = (Vec::new(), FxHashMap::default());
    for line in paths
        .iter()
        .filter(|path| path.role == Role::Line)
        .map(|path| path.coordinates)
    {
        for end in [0, line.len() - 1] {
            let key = line.get(end).ray().bits();
            ends.extend((!counts.contains_key(&key)).then_some((key, line.vertex(end))));
            *counts.entry(key).or_insert(0) += 1;
        }
    }
    let ends: Vec<_> = ends
        .into_iter()
        .filter(|(key, _)| counts[key] % 2 == 1)
        .map(|(_, end)| [end])
        .collect();
    let rings: Vec<_> = paths
        .iter()
        .filter(|path| path.role.is_ring())
        .map(|path| path.coordinates)
        .collect();
    let lines = |kind| of_paths(&value, kind, rings.iter().map(|ring| ring.vertices()));
    match (value.kind(), rings.len(), ends.len()) {
        (Kind::Point | Kind::MultiPoint, ..) | (Kind::GeometryCollection, 0, 0) => {
            lines(value.kind())
        }
        (Kind::LineString | Kind::MultiLineString, ..) | (Kind::GeometryCollection, 0, _) => {
            of_paths(&value, Kind::MultiPoint, ends)
        }
        (_, 1, 0) => lines(Kind::LineString),
        (_, _, 0) => lines(Kind::MultiLineString),
        _ => {
            let mut builder = Builder::like(&value);
            builder.begin(Kind::GeometryCollection)?;
            builder.copy(of_paths(&value, Kind::MultiPoint, ends)?.view().whole()?)?;
            builder.copy(
                lines(if rings.len() == 1 {
                    Kind::LineString
                } else {
                    Kind::MultiLineString
                })?
                .view()
                .whole()?,
            )?;
            builder.end()?;
            builder.finish()
        }
    }
}

/// Whether it has a vertex, and each of its lines ends where it starts, at the same height.
pub fn is_closed(value: Geometry) -> Result<bool> {
    let is_closed = |line: Coordinates| {
        let last = line.len() - 1;
        is_same_place(line.get(0), line.get(last))
            && (!value.ordinates().z || line.vertex(0)[2] == line.vertex(last)[2])
    };
    let mut all = !value.is_empty();
    value
        .for_each_path(|path| all &= path.role != Role::Line || is_closed(path.coordinates))
        .map(|()| all)
}

/// Whether a line is closed, and meets itself nowhere else.
pub fn is_ring(value: Geometry) -> Result<bool> {
    if value.kind() != Kind::LineString && !value.is_empty() {
        return Err(invalid(format!("a {} is not a line", value.kind().name()))
            .with_hint("Give a LINESTRING, or use ST_IsValid() for a polygon."));
    }
    if !is_closed(value)? {
        return Ok(false);
    }
    let shape = Shape::new(value)?;
    let chain = &shape.outline().chains()[0];
    let mut edges = shape.outline().edges(chain);
    Ok(chain.edges.len() >= 3 && !edges.any(|edge| shape.has_clash(edge)))
}
