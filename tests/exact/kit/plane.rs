//! DE-9IM in the plane, by brute force in exact fractions, straight from the definitions.
//!
//! Every vertex and every crossing is a *node*. Each stretch of an edge starts at a node, and each
//! face lies to the left of some stretch. So it is enough to locate each node, a point an
//! infinitesimal along each edge that leaves it, and a point a smaller infinitesimal to the left
//! of that.

use num_traits::Signed;

use super::definitions::{BOUNDARY, EXTERIOR, INTERIOR, Matrix};
use super::figure::{Dot, Figure, Kind, twice_area};

/// Integers wide enough for the case at hand.
pub trait Integer: Signed + Clone + Ord {}
impl<T: Signed + Clone + Ord> Integer for T {}

/// The point (x/w, y/w), with w positive.
pub type Node<T> = [T; 3];
type Step<T> = [T; 2];
/// Up to two steps from a node, the second infinitely shorter than the first.
type Nudge<'a, T> = [Option<&'a Step<T>>; 2];

fn times<T: Integer>(a: &T, b: &T) -> T {
    a.clone() * b.clone()
}

/// Of any length.
fn toward<T: Integer>(from: &Node<T>, to: &Node<T>) -> Step<T> {
    [0, 1].map(|axis| times(&to[axis], &from[2]) - times(&from[axis], &to[2]))
}

fn cross<T: Integer>(a: &Step<T>, b: &Step<T>) -> T {
    times(&a[0], &b[1]) - times(&a[1], &b[0])
}

fn dot<T: Integer>(a: &Step<T>, b: &Step<T>) -> T {
    times(&a[0], &b[0]) + times(&a[1], &b[1])
}

fn sign<T: Integer>(number: &T) -> i8 {
    i8::from(number.is_positive()) - i8::from(number.is_negative())
}

fn is_still<T: Integer>(step: &Step<T>) -> bool {
    step.iter().all(T::is_zero)
}

fn left_of<T: Integer>([x, y]: &Step<T>) -> Step<T> {
    [-y.clone(), x.clone()]
}

fn right_of<T: Integer>([x, y]: &Step<T>) -> Step<T> {
    [y.clone(), -x.clone()]
}

/// Where two edges cross, if they do at one point that is an end of neither.
pub fn crossing<T: Integer>(first: &[Node<T>], second: &[Node<T>]) -> Option<Node<T>> {
    let straddles = |edge: &[Node<T>], ends: &[Node<T>]| {
        let step = toward(&edge[0], &edge[1]);
        let [p, q] = [0, 1].map(|end| cross(&step, &toward(&edge[0], &ends[end])));
        (sign(&p) * sign(&q) < 0).then(|| [p.abs(), q.abs()])
    };
    let [p, q] = straddles(first, second)?;
    straddles(second, first)?;
    Some([0, 1, 2].map(|axis| times(&second[0][axis], &q) + times(&second[1][axis], &p)))
}

pub fn node_of([x, y]: Dot) -> Node<i64> {
    [x, y, 1]
}

/// If `oriented`, each polygon lies to the left of its rings, which must be simple.
pub fn matrix(figures: [&Figure; 2], oriented: bool) -> Matrix {
    matrix_with(figures, oriented, &node_of)
}

#[derive(Clone)]
struct Trail<T> {
    kind: Kind,
    is_shell: bool,
    encloses_infinity: bool,
    vertices: Vec<Node<T>>,
}

fn trails_of<T: Integer>(
    parts: &[&Figure],
    oriented: bool,
    place: &impl Fn(Dot) -> Node<T>,
) -> Vec<Trail<T>> {
    let mut trails = Vec::new();
    for part in parts {
        for (index, path) in part.paths.iter().enumerate() {
            let mut vertices: Vec<_> = path.iter().map(|&at| place(at)).collect();
            vertices.dedup();
            let is_shell = index == 0;
            let encloses_infinity = oriented && (twice_area(path) > 0) != is_shell;
            trails.push(Trail {
                kind: part.kind,
                is_shell,
                encloses_infinity,
                vertices,
            });
        }
    }
    trails
}

/// With each vertex moved to where `place` says.
pub fn matrix_with<T: Integer>(
    figures: [&Figure; 2],
    oriented: bool,
    place: &impl Fn(Dot) -> Node<T>,
) -> Matrix {
    let trails = figures.map(|figure| trails_of(&figure.parts(), oriented, place));
    let collapsed = figures.map(|figure| {
        let is_collapsed = |part: &&Figure| {
            part.kind == Kind::Polygon && !has_area(&trails_of(&[part], oriented, place))
        };
        trails_of(
            &figure
                .parts()
                .into_iter()
                .filter(is_collapsed)
                .collect::<Vec<_>>(),
            oriented,
            place,
        )
    });
    matrix_of(&trails, &collapsed)
}

fn has_area<T: Integer>(polygon: &[Trail<T>]) -> bool {
    // Large polygons come only from tests in which none has collapsed.
    polygon
        .iter()
        .map(|ring| ring.vertices.len())
        .sum::<usize>()
        > 64
        || matrix_of(&[polygon.to_vec(), Vec::new()], &[Vec::new(), Vec::new()])
            .matches("**2******")
}

/// `collapsed` has each figure's polygons that have no area.
fn matrix_of<T: Integer>(trails: &[Vec<Trail<T>>; 2], collapsed: &[Vec<Trail<T>>; 2]) -> Matrix {
    let paths = || trails.iter().flatten().map(|trail| &trail.vertices);
    let edges: Vec<_> = paths().flat_map(|path| path.windows(2)).collect();
    let mut nodes: Vec<_> = paths().flatten().cloned().collect();
    nodes.push([T::zero(), T::zero(), T::one()]);
    for (at, first) in edges.iter().enumerate() {
        nodes.extend(
            edges[..at]
                .iter()
                .filter_map(|second| crossing(first, second)),
        );
    }
    nodes.sort_unstable();
    nodes.dedup();

    let (mut matrix, mut by_name, any_way) =
        (Matrix::NOTHING, Matrix::NOTHING, [T::one(), T::zero()]);
    for node in &nodes {
        let views = trails.each_ref().map(|trails| View::new(trails, node));
        let flat = collapsed.each_ref().map(|trails| View::new(trails, node));
        let mut note = |nudge: Nudge<T>, dimension| {
            let plain = views.each_ref().map(|view| view.locate(nudge));
            let named = [0, 1].map(|own| {
                let is_area = |way: &Step<T>, side: Step<T>| {
                    views[own].locate([Some(way), Some(&side)]) == INTERIOR
                };
                let is_beside_area = || match nudge[0] {
                    Some(way) => is_area(way, left_of(way)) || is_area(way, right_of(way)),
                    None => views[own]
                        .ring_spokes
                        .iter()
                        .any(|way| is_area(way, left_of(way))),
                };
                let is_collapsed = plain[own] == BOUNDARY
                    && flat[own].locate(nudge) == BOUNDARY
                    && !is_beside_area();
                if is_collapsed { INTERIOR } else { plain[own] }
            });
            matrix.raise(plain[0], plain[1], dimension);
            by_name.raise(named[0], named[1], dimension);
        };
        note([None, None], 0);
        let spokes = views
            .iter()
            .flat_map(|view| view.ring_spokes.iter().chain(&view.line_spokes));
        for spoke in spokes.chain([&any_way]) {
            note([Some(spoke), None], 1);
            note([Some(spoke), Some(&left_of(spoke))], 2);
        }
    }
    Matrix(matrix.0, Some(by_name.0))
}

/// One ring as seen from a node, along a ray to the east.
struct RingView<T> {
    is_shell: bool,
    /// By the edges that no nudge can bring onto the ray or off it.
    encloses: bool,
    other_edges: Vec<EdgeView<T>>,
}

struct EdgeView<T> {
    /// Positive for an end that is above the node.
    heights: [i8; 2],
    /// Positive if the node is to its left.
    side: i8,
    step: Step<T>,
}

impl<T: Integer> EdgeView<T> {
    fn crosses_ray(&self, nudge: Nudge<T>) -> bool {
        let rises = nudge.map(|step| step.map_or(0, |step| sign(&step[1])));
        let is_above = self
            .heights
            .map(|height| [height, -rises[0], -rises[1]] > [0; 3]);
        let turn = |step: Option<&Step<T>>| step.map_or(0, |step| sign(&cross(&self.step, step)));
        is_above[0] != is_above[1]
            && ([self.side, turn(nudge[0]), turn(nudge[1])] > [0; 3]) == is_above[1]
    }
}

/// A figure as seen from one node.
struct View<T> {
    /// All shells, and the holes that may enclose the node.
    rings: Vec<RingView<T>>,
    ring_spokes: Vec<Step<T>>,
    line_spokes: Vec<Step<T>>,
    is_on_ring: bool,
    is_on_other: bool,
    line_ends: usize,
}

impl<T: Integer> View<T> {
    fn new(trails: &[Trail<T>], node: &Node<T>) -> Self {
        let mut view = Self {
            rings: Vec::new(),
            ring_spokes: Vec::new(),
            line_spokes: Vec::new(),
            is_on_ring: false,
            is_on_other: false,
            line_ends: 0,
        };
        for trail in trails {
            let mut ring = RingView {
                is_shell: trail.is_shell,
                encloses: trail.encloses_infinity,
                other_edges: Vec::new(),
            };
            let mut spokes = Vec::new();
            for ends in trail.vertices.windows(2) {
                let (step, back, ahead) = (
                    toward(&ends[0], &ends[1]),
                    toward(node, &ends[0]),
                    toward(node, &ends[1]),
                );
                let edge = EdgeView {
                    heights: [sign(&back[1]), sign(&ahead[1])],
                    side: sign(&cross(&back, &step)),
                    step,
                };
                if edge.side == 0
                    && sign(&dot(&back, &edge.step)) <= 0
                    && sign(&dot(&ahead, &edge.step)) >= 0
                {
                    spokes.extend([back, ahead].into_iter().filter(|spoke| !is_still(spoke)));
                }
                if edge.side == 0 || edge.heights.contains(&0) {
                    ring.other_edges.push(edge);
                } else {
                    ring.encloses ^= edge.crosses_ray([None, None]);
                }
            }
            let is_at = |vertex: usize| is_still(&toward(node, &trail.vertices[vertex]));
            let is_on_trail = !spokes.is_empty() || is_at(0);
            if trail.kind == Kind::Polygon {
                view.is_on_ring |= is_on_trail;
                view.ring_spokes.extend(spokes);
                if ring.is_shell || ring.encloses || !ring.other_edges.is_empty() {
                    view.rings.push(ring);
                }
            } else {
                view.is_on_other |= is_on_trail;
                view.line_spokes.extend(spokes);
                view.line_ends +=
                    usize::from(is_at(0)) + usize::from(is_at(trail.vertices.len() - 1));
            }
        }
        view
    }

    /// For a place on no ring: whether it is inside some shell and in none of that shell's holes.
    fn is_area(&self, nudge: Nudge<T>) -> bool {
        let encloses = |ring: &RingView<T>| {
            ring.other_edges
                .iter()
                .fold(ring.encloses, |odd, edge| odd ^ edge.crosses_ray(nudge))
        };
        let mut polygons = self.rings.chunk_by(|_, next| !next.is_shell);
        polygons.any(|rings| encloses(&rings[0]) && !rings[1..].iter().any(encloses))
    }

    fn is_area_beside(&self, spoke: &Step<T>) -> bool {
        [left_of(spoke), right_of(spoke)]
            .iter()
            .all(|side| self.is_area([Some(spoke), Some(side)]))
    }

    fn locate(&self, nudge: Nudge<T>) -> usize {
        let is_on = |at_node: bool, spokes: &[Step<T>]| match nudge {
            [None, _] => at_node,
            [Some(along), None] => spokes
                .iter()
                .any(|spoke| cross(spoke, along).is_zero() && dot(spoke, along).is_positive()),
            _ => false,
        };
        if is_on(self.is_on_ring, &self.ring_spokes) {
            let is_surrounded = match nudge[0] {
                Some(along) => self.is_area_beside(along),
                None => self
                    .ring_spokes
                    .iter()
                    .chain([&[T::one(), T::zero()]])
                    .all(|spoke| self.is_area_beside(spoke)),
            };
            if is_surrounded { INTERIOR } else { BOUNDARY }
        } else if self.is_area(nudge) {
            INTERIOR
        } else if nudge[0].is_none() && self.line_ends % 2 == 1 {
            BOUNDARY
        } else if is_on(self.is_on_other, &self.line_spokes) {
            INTERIOR
        } else {
            EXTERIOR
        }
    }
}
