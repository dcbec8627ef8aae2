//! Joining lines at their ends.

use super::rebuild::of_paths;
use super::sketch::is_same_place;
use crate::error::Result;
use crate::geometry::{Coordinates, Geometry, Kind, Role, Value, Vertex};
use crate::{interrupt, memory};

/// Joins lines wherever exactly two end at one place, and if `is_directed`, run the same way.
/// A joined line runs as most of its members do. Lines of no length are dropped.
pub fn merge(value: Geometry, is_directed: bool) -> Result<Value> {
    if value.is_empty() || value.kind() == Kind::LineString {
        return Ok(value.to_value());
    }
    let mut lines = Vec::new();
    value.for_each_path(|path| {
        let moves = || path.coordinates.edges().any(|(a, b)| !is_same_place(a, b));
        if path.role == Role::Line && moves() {
            memory::push(&mut lines, path.coordinates);
        }
    })?;
    let partners = partners(&lines, is_directed);
    let (mut is_taken, mut merged) = (memory::filled(false, lines.len()), Vec::new());
    for line in 0..lines.len() {
        if is_taken[line] {
            continue;
        }
        let mut start = 2 * line;
        while let Some(earlier) = partners[start] {
            interrupt::check();
            start = earlier ^ 1;
            if start == 2 * line {
                break;
            }
        }
        // The end by which each member is entered.
        let (mut next, mut chain) = (Some(start), Vec::new());
        while let Some(end) = next.filter(|end| !std::mem::replace(&mut is_taken[end / 2], true)) {
            interrupt::check();
            memory::push(&mut chain, end);
            next = partners[end ^ 1];
        }
        if 2 * chain.iter().filter(|&end| end % 2 == 1).count() > chain.len() {
            chain.reverse();
            chain.iter_mut().for_each(|end| *end ^= 1);
        }
        memory::push(&mut merged, joined(&lines, &chain, value.ordinates().m));
    }
    let kinds = [
        Kind::GeometryCollection,
        Kind::LineString,
        Kind::MultiLineString,
    ];
    of_paths(&value, kinds[merged.len().min(2)], merged)
}

/// For each end, the one that it is joined to. An end is twice its line's number, plus one for the
/// last vertex.
fn partners(lines: &[Coordinates], is_directed: bool) -> Vec<Option<usize>> {
    let mut ends = memory::collect((0..2 * lines.len()).map(|end| {
        interrupt::check_at(end);
        let line = lines[end / 2];
        (line.get(end % 2 * (line.len() - 1)).ray().bits(), end)
    }));
    ends.sort_unstable_by(|a, b| {
        interrupt::check();
        a.cmp(b)
    });
    let mut partners = memory::filled(None, ends.len());
    for at_one_place in ends.chunk_by(|a, b| a.0 == b.0) {
        if let [(_, a), (_, b)] = *at_one_place
            && (!is_directed || a % 2 != b % 2)
        {
            (partners[a], partners[b]) = (Some(b), Some(a));
        }
    }
    partners
}

fn joined(lines: &[Coordinates], chain: &[usize], has_m: bool) -> Vec<Vertex> {
    let mut vertices: Vec<Vertex> = Vec::new();
    for &end in chain {
        let line = lines[end / 2];
        let vertex = |step: usize| {
            interrupt::check_at(step);
            line.vertex(if end % 2 == 0 {
                step
            } else {
                line.len() - 1 - step
            })
        };
        // Two times at a joint are a stop, and both stay.
        let is_repeat = |last: &Vertex| !has_m || last[2..] == vertex(0)[2..];
        let first = usize::from(vertices.last().is_some_and(is_repeat));
        memory::reserve(&mut vertices, line.len());
        vertices.extend((first..line.len()).map(vertex));
    }
    vertices
}
