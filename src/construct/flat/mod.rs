//! A shape as a flat map must draw it.
//!
//! Each path is cut at the 180th meridian and given vertices until straight edges are near its
//! arcs. Rings are closed along the map's frame, and overlay on the map's own plane makes them valid,
//! unless they plainly are.

mod frame;
mod pen;
mod plain;

use self::frame::{Frame, is_closed_already};
use self::pen::{Pen, Stroke, between, excess};
use super::overlay::dissolve_on_map;
use super::rebuild::place;
use super::sketch::Sketch;
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Builder, Geometry, Kind, Path, Role, Value, limits};
use crate::measure::spheroid::RADII;
use crate::memory;
use crate::sphere::LonLat;

/// Rings, the shell first.
type Polygon = Vec<Stroke>;

/// The result's coordinates mean what they do on the map. New vertices get their Z and M by
/// interpolation. Shells run anticlockwise. What has collapsed in a polygon is left out.
pub fn flatten(value: Geometry, metres: f64) -> Result<Value> {
    if metres.is_nan() || metres <= 0.0 {
        return Err(
            invalid(format!("the tolerance cannot be {metres:?} metres"))
                .with_hint("Give a distance above zero."),
        );
    }
    let tolerance = (metres / RADII[1]).max(1e-14);
    let mut paths = Vec::new();
    value.for_each_path(|path| memory::push(&mut paths, path))?;
    // A first rough count, so that an absurd tolerance is refused at once.
    let edges = paths.iter().flat_map(|path| path.coordinates.edges());
    let rough = edges.map(|(a, b)| excess(a, b, tolerance).sqrt() / 4.0);
    limits::check_size(rough.sum::<f64>() as usize, 0)?;
    let (mut pen, mut rings, mut others) = (Pen::new(tolerance), Vec::new(), Vec::new());
    for &path in &paths {
        let mut strokes = pen.draw(path.coordinates)?;
        if path.role.is_ring() {
            memory::push(&mut rings, (path, strokes));
            continue;
        }
        if strokes.is_empty() {
            strokes.push(vec![
                path.coordinates.vertex(0);
                path.role.fewest_vertices()
            ]);
        }
        let kind = if path.role == Role::Point {
            Kind::Point
        } else {
            Kind::LineString
        };
        strokes
            .into_iter()
            .for_each(|stroke| memory::push(&mut others, (kind, vec![stroke])));
    }
    let mut polygons = close(rings);
    if !plain::orient_if_valid(&mut polygons) {
        polygons = dissolve(&mut polygons)?;
    }
    let polygons = polygons.into_iter().map(|rings| (Kind::Polygon, rings));
    let parts = memory::collect(polygons.chain(others));
    match is_unchanged(value, &paths, &parts)? {
        true => Ok(value.to_value()),
        false => to_value(value, parts),
    }
}

fn is_unchanged(value: Geometry, paths: &[Path], parts: &[(Kind, Vec<Stroke>)]) -> Result<bool> {
    let members = match value.kind() {
        Kind::GeometryCollection => return Ok(false),
        kind if kind.is_collection() => value.whole()?.count(),
        _ => 1,
    };
    let drawn = || {
        parts
            .iter()
            .flat_map(|(_, strokes)| strokes.iter().enumerate())
    };
    let is_same = |(path, (number, stroke)): (&Path, (usize, &Stroke))| {
        !path.is_flipped
            && (path.role == Role::Hole) == (number > 0)
            && path.coordinates.vertices().eq(stroke.iter().copied())
    };
    Ok(members == parts.len()
        && drawn().count() == paths.len()
        && paths.iter().zip(drawn()).all(is_same))
}

fn close(rings: Vec<(Path, Vec<Stroke>)>) -> Vec<Polygon> {
    let is_closed = memory::collect(
        rings
            .iter()
            .map(|(path, strokes)| is_closed_already(*path, strokes)),
    );
    let frame = is_closed
        .contains(&false)
        .then(|| Frame::around(rings.iter().flat_map(|ring| &ring.1)));
    let mut polygons = Vec::<Polygon>::new();
    for ((path, mut strokes), is_closed) in rings.into_iter().zip(is_closed) {
        let ring = match frame.as_ref().filter(|_| !is_closed) {
            Some(frame) => frame.close(path, &strokes),
            None => strokes.swap_remove(0),
        };
        match polygons.last_mut().filter(|_| path.role == Role::Hole) {
            Some(polygon) => memory::push(polygon, ring),
            None => memory::push(&mut polygons, vec![ring]),
        }
    }
    polygons
}

/// Polygons that overlap many deep are dissolved by halves, which never computes buried crossings.
fn dissolve(polygons: &mut [Polygon]) -> Result<Vec<Polygon>> {
    if let Some(valid) = overlay(polygons, true)? {
        return Ok(valid);
    }
    let middle = polygons.len() / 2;
    polygons.select_nth_unstable_by(middle, |a, b| a[0][0][0].total_cmp(&b[0][0][0]));
    let (west, east) = polygons.split_at_mut(middle);
    let halves = memory::collect(dissolve(west)?.into_iter().chain(dissolve(east)?));
    overlay(&halves, false).map(Option::unwrap_or_default)
}

fn overlay(polygons: &[Polygon], may_give_up: bool) -> Result<Option<Vec<Polygon>>> {
    if polygons.is_empty() {
        return Ok(Some(Vec::new()));
    }
    let vertices = memory::collect(polygons.iter().flatten().flatten());
    let mut sketch = Sketch::default();
    sketch.reserve(vertices.len());
    for (number, ring) in polygons.iter().flat_map(|rings| rings.iter().enumerate()) {
        let role = if number == 0 { Role::Shell } else { Role::Hole };
        sketch.add_distinct(role, false, ring.iter().copied().map(place));
    }
    dissolve_on_map(&sketch, may_give_up, |at: LonLat, source| {
        let ends @ [a, b] = [*vertices[source], *vertices[source + 1]];
        let [before, after] = [a, b].map(|end| (end[0] - at.lon).abs() + (end[1] - at.lat).abs());
        between(at, ends, before / (before + after))
    })
}

fn to_value(like: Geometry, parts: Vec<(Kind, Vec<Stroke>)>) -> Result<Value> {
    let wrapper = match (like.kind(), parts.len()) {
        (kind, 0) => Some(kind),
        (kind, 1) if !kind.is_collection() => None,
        (kind, _) if kind.is_collection() => Some(kind),
        (kind, _) => Some(kind.collection()),
    };
    let mut builder = Builder::like(&like);
    wrapper
        .into_iter()
        .try_for_each(|kind| builder.begin(kind))?;
    for (kind, paths) in parts {
        builder.begin(kind)?;
        for path in paths {
            (kind == Kind::Polygon)
                .then(|| builder.begin_ring())
                .transpose()?;
            builder.extend(path.into_iter())?;
            (kind == Kind::Polygon)
                .then(|| builder.end_ring())
                .transpose()?;
        }
        builder.end()?;
    }
    wrapper.into_iter().try_for_each(|_| builder.end())?;
    builder.finish()
}
