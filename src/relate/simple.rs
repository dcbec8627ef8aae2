//! Whether lines meet themselves or each other anywhere but where one edge leads to the next, or
//! where both end.

use std::ops::ControlFlow::{Break, Continue};

use super::validity::check_polygons;
use crate::error::Result;
use crate::geometry::{Geometry, Kind, Part, Path, Role};
use crate::shape::{Edge, Shape};
use crate::sphere::{Arc, Extent, Ray};
use crate::{interrupt, memory};

/// In a tangle, an edge crosses one in the first few runs near it, and may cross thousands in all.
const RUNS_AT_A_GLANCE: usize = 48;

/// By the OGC's rules. Each ring, and each member of a collection of mixed kinds, is judged alone.
pub fn is_simple(value: Geometry) -> Result<bool> {
    value.whole().map(is_simple_part)
}

fn is_simple_part(part: Part) -> bool {
    let paths = || {
        part.paths()
            .chain(part.members().flat_map(|member| member.paths()))
    };
    match part.kind() {
        Kind::Point => true,
        Kind::MultiPoint => {
            let mut places =
                memory::collect(paths().map(|path| path.coordinates.get(0).ray().bits()));
            places.sort_unstable_by(|a, b| {
                interrupt::check();
                a.cmp(b)
            });
            places.windows(2).all(|pair| pair[0] != pair[1])
        }
        Kind::LineString | Kind::MultiLineString => are_simple_lines(paths()),
        Kind::Polygon | Kind::MultiPolygon => paths().all(|ring| {
            // Validity excuses a cut along the 180th meridian, and what is valid must be simple.
            let shell = Path {
                role: Role::Shell,
                ..ring
            };
            let may_be_cut = || ring.coordinates.iter().any(|at| at.lon.abs() == 180.0);
            are_simple_lines([ring].into_iter())
                || (may_be_cut() && check_polygons(|| [shell].into_iter()).is_ok())
        }),
        Kind::GeometryCollection => part.members().all(is_simple_part),
    }
}

/// Lines of no length count for nothing.
fn are_simple_lines<'a>(paths: impl Iterator<Item = Path<'a>>) -> bool {
    let moves = |path: &Path| path.coordinates.edges().any(|(a, b)| a.ray() != b.ray());
    let shape = Shape::of_paths(paths.filter(moves).map(|path| Path {
        role: Role::Line,
        holds_reference: false,
        is_flipped: false,
        ..path
    }));
    let outline = shape.outline();
    let lines = outline
        .chains()
        .iter()
        .filter(|chain| chain.id.element.has_edges());
    !lines
        .flat_map(|line| outline.edges(line))
        .any(|edge| shape.has_clash(edge))
}

/// For arcs that meet: whether one end of each is all that they have in common.
pub fn meet_only_at_an_end(a: Arc, b: Arc) -> bool {
    let is_end = |ray: Ray, arc: Arc| ray == arc.from || ray == arc.to;
    let pokes = |a: Arc, b: Arc| {
        [b.from, b.to]
            .into_iter()
            .any(|end| !is_end(end, a) && a.holds(end))
    };
    let is_same = is_end(b.from, a) && is_end(b.to, a);
    !(is_same || a.crosses(b) || pokes(a, b) || pokes(b, a))
}

impl Shape {
    /// Whether two edges of the shape's lines meet where simple lines may not.
    pub(crate) fn clash(&self, a: Edge, b: Edge) -> bool {
        if a.vertex == b.vertex || !b.chain.element.has_edges() || !a.arc.meets(b.arc) {
            return false;
        }
        let outline = self.outline();
        // Whether the edge's line ends with it, at `place`.
        let end_at = |edge: Edge, place: Ray| {
            let chain = &outline.chains()[edge.chain.number as usize];
            let vertices = outline.vertices(chain);
            let is_end = (edge.vertex == chain.edges.start && edge.arc.from == place)
                || (edge.vertex + 1 == chain.edges.end && edge.arc.to == place);
            // A closed line has no end at which another may meet it.
            is_end && (a.chain == b.chain || vertices[0] != vertices[vertices.len() - 1])
        };
        let are_neighbours = a.chain == b.chain && a.vertex.abs_diff(b.vertex) == 1;
        let both_end = || {
            [a.arc.from, a.arc.to]
                .into_iter()
                .any(|at| end_at(a, at) && end_at(b, at))
        };
        !((are_neighbours || both_end()) && meet_only_at_an_end(a.arc, b.arc))
    }

    /// Whether an edge [clashes](Self::clash) with any other. The shape must have only lines.
    pub(crate) fn has_clash(&self, edge: Edge) -> bool {
        interrupt::check();
        if self.is_lone(edge) {
            return false;
        }
        let (mut extent, mut runs) = (Extent::default(), 0);
        extent.add(edge.arc.from.unit());
        extent.add(edge.arc.to.unit());
        let glance = self.visit_runs_in(
            &extent.hull_bounds(),
            |_| true,
            |run| {
                runs += 1;
                match run.edges().any(|other| self.clash(edge, other)) {
                    false if runs < RUNS_AT_A_GLANCE => Continue(()),
                    is_found => Break(is_found),
                }
            },
        );
        match glance {
            Continue(()) => false,
            Break(is_found) => is_found || !self.clashes(edge).is_empty(),
        }
    }

    /// All the edges that [clash](Self::clash) with this one.
    pub(crate) fn clashes(&self, edge: Edge) -> Vec<Edge> {
        let mut met = Vec::new();
        self.edges_meeting(edge.arc, |chain| chain.element.has_edges(), &mut met);
        met.retain(|&other| self.clash(edge, other));
        met
    }
}
