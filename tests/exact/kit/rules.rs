//! The OGC's rules of validity, by brute force in the plane.

use std::collections::HashMap;

use super::figure::{Dot, Figure, Kind, Path, cross, dot, edges_of, lies_on, minus, reduced};
use super::plane::{self, Node, node_of};

pub fn is_valid(figure: &Figure) -> bool {
    let members_are_valid = || figure.members.iter().all(is_valid);
    match figure.kind {
        Kind::Line => figure
            .paths
            .iter()
            .all(|path| edges_of(path).next().is_some()),
        Kind::Polygon => figure.paths.is_empty() || is_valid_polygon(&figure.paths),
        Kind::MultiPolygon => {
            members_are_valid() && pairs(&figure.members).all(|(a, b)| only_touch(a, b))
        }
        _ => members_are_valid(),
    }
}

pub fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items
        .iter()
        .enumerate()
        .flat_map(move |(at, a)| items[..at].iter().map(move |b| (a, b)))
}

fn crossing(a: [Dot; 2], b: [Dot; 2]) -> Option<Node<i64>> {
    plane::crossing(&a.map(node_of), &b.map(node_of))
}

/// For each point where edges cross, in lowest terms, the edges that do so.
pub fn crossings(figures: [&Figure; 2]) -> HashMap<Node<i64>, Vec<[Dot; 2]>> {
    let edges: Vec<_> = figures.iter().flat_map(|figure| figure.edges()).collect();
    let mut crossings = HashMap::<_, Vec<_>>::new();
    for (&a, &b) in pairs(&edges) {
        if let Some(node) = crossing(a, b) {
            crossings.entry(reduced(node)).or_default().extend([a, b]);
        }
    }
    crossings
}

/// At single points, if at all.
fn only_touch(a: &Figure, b: &Figure) -> bool {
    let matrix = plane::matrix([a, b], false);
    matrix.matches("F********") && !matrix.matches("****1****")
}

pub fn is_simple(ring: &Path) -> bool {
    let edges: Vec<_> = edges_of(ring).collect();
    let count = edges.len();
    let turns_back = |at: usize| {
        let [before, after] =
            [edges[at], edges[(at + 1) % count]].map(|[from, to]| minus(to, from));
        cross(before, after) == 0 && dot(before, after) < 0
    };
    let meet = |a: [Dot; 2], b: [Dot; 2]| {
        crossing(a, b).is_some()
            || a.iter().any(|&end| lies_on(b, end))
            || b.iter().any(|&end| lies_on(a, end))
    };
    let meets_stranger =
        |at: usize| (2..count - 1).any(|gap| meet(edges[at], edges[(at + gap) % count]));
    count >= 3 && !(0..count).any(|at| turns_back(at) || meets_stranger(at))
}

fn is_valid_polygon(rings: &[Path]) -> bool {
    if !rings.iter().all(is_simple) {
        return false;
    }
    let filled: Vec<_> = rings
        .iter()
        .map(|ring| Figure::polygon(vec![ring.clone()]))
        .collect();
    let is_in_shell = |hole| {
        let matrix = plane::matrix([&filled[0], hole], false);
        matrix.matches("******FF*") && !matrix.matches("****1****")
    };
    filled[1..].iter().all(is_in_shell)
        && pairs(&filled[1..]).all(|(a, b)| only_touch(a, b))
        && is_connected(rings)
}

/// The interior falls apart if one can go round from ring to touching ring.
fn is_connected(rings: &[Path]) -> bool {
    let mut vertices = rings.concat();
    vertices.sort_unstable();
    vertices.dedup();
    let mut groups: Vec<usize> = (0..rings.len()).collect();
    vertices.into_iter().all(|vertex| {
        let here = (0..rings.len())
            .filter(|&ring| edges_of(&rings[ring]).any(|edge| lies_on(edge, vertex)));
        let joined: Vec<usize> = here.map(|ring| groups[ring]).collect();
        groups
            .iter_mut()
            .filter(|group| joined.contains(group))
            .for_each(|group| *group = joined[0]);
        pairs(&joined).all(|(a, b)| a != b)
    })
}
