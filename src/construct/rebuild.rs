//! A value with the same structure as another, and other vertices.

use crate::error::Result;
use crate::geometry::{Builder, Geometry, Header, Kind, Part, Path, Role, Value, Vertex};
use crate::sphere::LonLat;

#[inline]
pub fn place(vertex: Vertex) -> LonLat {
    LonLat::new(vertex[0], vertex[1])
}

/// Which side a ring encloses once its vertices have changed.
#[derive(Clone, Copy)]
pub enum Side {
    /// The very same places, for a ring that runs where it did.
    Same,
    /// The smaller side if it was the smaller, and otherwise the larger.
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
            Side::Alike => builder.end_ring_as(Some(path.is_flipped))?,
        }
    }
    part.members()
        .try_for_each(|member| add(builder, member, (side, false), vertices, change))?;
    if is_begun { builder.end() } else { Ok(()) }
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
