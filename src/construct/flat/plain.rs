//! A quick proof that polygons are valid on the map as they are, and need no overlay.
//!
//! It holds only where no two edges come near each other, and no polygon lies in another's hole.
//! The edges are compared through a tree of boxes. Where boxes part them badly, it gives up.

use std::ops::Range;

use robust::Coord;

use super::pen::Stroke;
use crate::geometry::Vertex;
use crate::{interrupt, memory};

/// Degrees: farther than overlay would snap.
const CLEAR: f64 = 1e-11;
const LEAF_EDGES: usize = 8;
/// Steps for each vertex, after which overlay is the quicker way.
const PATIENCE: usize = 24;

/// Turns shells anticlockwise and holes clockwise, if the polygons are plainly valid.
pub fn orient_if_valid(polygons: &mut [Vec<Stroke>]) -> bool {
    if prove_valid(polygons).is_none() {
        return false;
    }
    for (number, ring) in polygons
        .iter_mut()
        .flat_map(|rings| rings.iter_mut().enumerate())
    {
        if is_anticlockwise(ring) != (number == 0) {
            // Overlay would start it with its first edge too.
            ring[0] = ring[1];
            ring[1..].reverse();
        }
    }
    true
}

fn prove_valid(polygons: &[Vec<Stroke>]) -> Option<()> {
    let (mut tree, mut roots) = (Tree::default(), Vec::new());
    for rings in polygons {
        let shell = tree.rings.len();
        for ring in rings {
            (ring.len() > 3).then_some(())?;
            tree.steps_left += PATIENCE * ring.len();
            memory::push(&mut tree.rings, (&ring[..], shell));
            memory::push(
                &mut roots,
                tree.add_edges(tree.rings.len() - 1, 0..ring.len() - 1),
            );
        }
    }
    if roots.is_empty() {
        return Some(());
    }
    let root = tree.add_rings(&mut roots);
    tree.prove_clear(root)?;
    (0..tree.rings.len()).try_for_each(|ring| {
        let is_in_shell = tree.is_in_own_shell(root, ring)?;
        (is_in_shell == (tree.rings[ring].1 != ring)).then_some(())
    })
}

fn side(a: &Vertex, b: &Vertex, c: &Vertex) -> f64 {
    let [a, b, c] = [a, b, c].map(|at| Coord { x: at[0], y: at[1] });
    robust::orient2d(a, b, c)
}

fn is_anticlockwise(ring: &[Vertex]) -> bool {
    let count = ring.len() - 1;
    let is_before = |a: usize, b: usize| (ring[a][0], ring[a][1]) < (ring[b][0], ring[b][1]);
    let corner = (1..count).fold(0, |least, at| if is_before(at, least) { at } else { least });
    side(
        &ring[(corner + count - 1) % count],
        &ring[corner],
        &ring[corner + 1],
    ) > 0.0
}

/// The least x and y, and the greatest.
#[derive(Clone, Copy)]
struct Bounds([f64; 4]);

impl Bounds {
    #[inline]
    fn of(at: &Vertex) -> Self {
        Self([at[0], at[1], at[0], at[1]])
    }

    #[inline]
    fn of_edge(ends: &[Vertex]) -> Self {
        Self::of(&ends[0]).union(Self::of(&ends[1]))
    }

    #[inline]
    fn union(self, Self(b): Self) -> Self {
        let a = self.0;
        Self(std::array::from_fn(|i| {
            if (b[i] < a[i]) == (i < 2) { b[i] } else { a[i] }
        }))
    }

    #[inline]
    fn is_near(self, Self(b): Self) -> bool {
        let a = self.0.map(|side| side - CLEAR);
        let far = self.0.map(|side| side + CLEAR);
        (a[0] <= b[2]) & (a[1] <= b[3]) & (b[0] <= far[2]) & (b[1] <= far[3])
    }

    fn span(self, axis: usize) -> f64 {
        self.0[axis + 2] - self.0[axis]
    }
}

#[derive(Clone)]
struct Node {
    bounds: Bounds,
    /// A bit for each of four directions in which every edge leads on. Such edges cannot meet.
    trend: u8,
    /// `None` above the rings.
    ring: Option<usize>,
    edges: Range<usize>,
    children: Option<[usize; 2]>,
}

#[derive(Default)]
struct Tree<'a> {
    /// Each with the number of its shell.
    rings: Vec<(&'a [Vertex], usize)>,
    nodes: Vec<Node>,
    steps_left: usize,
}

impl<'a> Tree<'a> {
    fn push(&mut self, node: Node) -> usize {
        interrupt::check_at(self.nodes.len());
        memory::push(&mut self.nodes, node);
        self.nodes.len() - 1
    }

    fn join(&mut self, children: [usize; 2], ring: Option<usize>) -> usize {
        let [a, b] = children.map(|child| &self.nodes[child]);
        self.push(Node {
            bounds: a.bounds.union(b.bounds),
            trend: if ring.is_some() { a.trend & b.trend } else { 0 },
            ring,
            edges: 0..0,
            children: Some(children),
        })
    }

    fn add_edges(&mut self, ring: usize, edges: Range<usize>) -> usize {
        if edges.len() > LEAF_EDGES {
            let middle = edges.start + (edges.len() / 2).next_multiple_of(LEAF_EDGES);
            let halves = [edges.start..middle, middle..edges.end];
            let children = halves.map(|half| self.add_edges(ring, half));
            return self.join(children, Some(ring));
        }
        let vertices = &self.rings[ring].0[edges.start..=edges.end];
        let (mut bounds, mut trend) = (Bounds::of(&vertices[0]), 0b1111);
        for ends in vertices.windows(2) {
            let [x, y] = [0, 1].map(|axis| ends[1][axis] - ends[0][axis]);
            let leads = |step: f64| u8::from(step > CLEAR) | u8::from(step < -CLEAR) << 1;
            (bounds, trend) = (
                bounds.union(Bounds::of(&ends[1])),
                trend & (leads(x) | leads(y) << 2),
            );
        }
        self.push(Node {
            bounds,
            trend,
            ring: Some(ring),
            edges,
            children: None,
        })
    }

    fn add_rings(&mut self, roots: &mut [usize]) -> usize {
        if let [only] = roots {
            return *only;
        }
        let bounds = |root: &usize| self.nodes[*root].bounds;
        let all = roots
            .iter()
            .map(bounds)
            .fold(bounds(&roots[0]), Bounds::union);
        let (axis, middle) = (usize::from(all.span(1) > all.span(0)), roots.len() / 2);
        roots.select_nth_unstable_by(middle, |a, b| {
            interrupt::check();
            bounds(a).0[axis].total_cmp(&bounds(b).0[axis])
        });
        let (first, second) = roots.split_at_mut(middle);
        let children = [self.add_rings(first), self.add_rings(second)];
        self.join(children, None)
    }

    #[inline]
    fn step(&mut self) -> Option<()> {
        interrupt::check_at(self.steps_left);
        self.steps_left = self.steps_left.checked_sub(1)?;
        Some(())
    }

    /// That a node's edges are clear of each other.
    fn prove_clear(&mut self, node: usize) -> Option<()> {
        match self.nodes[node].children {
            _ if self.nodes[node].trend != 0 => Some(()),
            None => self.prove_leaves_apart(node, node),
            Some([a, b]) => {
                self.prove_clear(a)?;
                self.prove_clear(b)?;
                self.prove_apart(a, b)
            }
        }
    }

    fn prove_apart(&mut self, a: usize, b: usize) -> Option<()> {
        self.step()?;
        let [first, second] = [&self.nodes[a], &self.nodes[b]];
        let size = |node: &Node| node.bounds.span(0) + node.bounds.span(1);
        let ([one, two], other) = match (first.children, second.children) {
            _ if !first.bounds.is_near(second.bounds) => return Some(()),
            (None, None) => return self.prove_leaves_apart(a, b),
            (Some(children), None) => (children, b),
            (Some(children), _) if size(first) > size(second) => (children, b),
            (_, Some(children)) => (children, a),
        };
        self.prove_apart(one, other)?;
        self.prove_apart(two, other)
    }

    fn prove_leaves_apart(&mut self, a: usize, b: usize) -> Option<()> {
        let [first, second] = [a, b].map(|leaf| self.nodes[leaf].clone());
        let [own, other] = [self.rings[first.ring?].0, self.rings[second.ring?].0];
        let follows = |edge: usize, next: usize| {
            first.ring == second.ring && (edge + 1 == next || (next == 0 && edge + 2 == own.len()))
        };
        for i in first.edges {
            let bounds = Bounds::of_edge(&own[i..]);
            if !bounds.is_near(second.bounds) {
                continue;
            }
            self.step()?;
            for j in if a == b { i + 1 } else { second.edges.start }..second.edges.end {
                let ([p, q], [r, s]) = ([&own[i], &own[i + 1]], [&other[j], &other[j + 1]]);
                let is_apart = match () {
                    () if !bounds.is_near(Bounds::of_edge(&other[j..])) => true,
                    () if follows(i, j) => is_open_corner(p, q, s),
                    () if follows(j, i) => is_open_corner(r, s, q),
                    () => is_aside([p, q], [r, s]) || is_aside([r, s], [p, q]),
                };
                is_apart.then_some(())?;
            }
        }
        Some(())
    }

    /// Whether its shell encloses a ring. `None` if any other ring does.
    fn is_in_own_shell(&mut self, node: usize, ring: usize) -> Option<bool> {
        self.step()?;
        let ((vertices, shell), own) = (self.rings[ring], &self.nodes[node]);
        match (own.ring, own.children) {
            _ if own.ring == Some(ring) || !own.bounds.is_near(Bounds::of(&vertices[0])) => {
                Some(false)
            }
            (None, Some([a, b])) => {
                Some(self.is_in_own_shell(a, ring)? | self.is_in_own_shell(b, ring)?)
            }
            (other, _) => {
                let is_inside = self.is_east_oddly(node, &vertices[0])?;
                (!is_inside || other == Some(shell)).then_some(is_inside)
            }
        }
    }

    /// Whether an odd number of a node's edges pass to the east of a place.
    fn is_east_oddly(&mut self, node: usize, at: &Vertex) -> Option<bool> {
        self.step()?;
        let node = self.nodes[node].clone();
        if !node.bounds.is_near(Bounds([at[0], at[1], 180.0, at[1]])) {
            return Some(false);
        }
        if let Some([a, b]) = node.children {
            return Some(self.is_east_oddly(a, at)? ^ self.is_east_oddly(b, at)?);
        }
        let edges = self.rings[node.ring?].0[node.edges.start..=node.edges.end].windows(2);
        Some(edges.fold(false, |is_odd, ends| {
            let rises = ends[1][1] > at[1];
            is_odd
                ^ ((ends[0][1] > at[1]) != rises && (side(&ends[0], &ends[1], at) > 0.0) == rises)
        }))
    }
}

#[inline]
fn minus(a: &Vertex, b: &Vertex) -> [f64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

/// Whether both `ends` are clear of an edge's line, on one side.
#[inline]
fn is_aside([from, to]: [&Vertex; 2], ends: [&Vertex; 2]) -> bool {
    let [x, y] = minus(to, from);
    let clear = CLEAR * (x.abs() + y.abs());
    let [a, b] = ends.map(|end| minus(end, from)).map(|[u, v]| x * v - y * u);
    (a > clear && b > clear) || (a < -clear && b < -clear)
}

/// Whether neither edge of a corner comes near the other's far end.
#[inline]
fn is_open_corner(before: &Vertex, corner: &Vertex, after: &Vertex) -> bool {
    let ([x, y], [u, v]) = (minus(before, corner), minus(after, corner));
    let clear = CLEAR * (x.abs() + y.abs() + u.abs() + v.abs());
    x * u + y * v < -clear || (x * v - y * u).abs() > clear
}
