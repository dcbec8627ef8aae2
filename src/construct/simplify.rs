//! Douglas and Peucker's simplification, with vertices put back wherever a ring's shortcut would
//! meet another edge or pass over another ring. So a valid shape stays valid.

use super::rebuild::{Side, rebuild};
use super::sketch::{Sketch, is_same_place};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Geometry, Path, Role, Value};
use crate::measure::spheroid::RADII;
use crate::shape::{Edge, Shape};
use crate::sphere::reference::crosses_way_to_reference;
use crate::sphere::{Arc, Circle, Extent, Ray, Vec3, chord_of_angle};
use crate::{interrupt, memory};

struct Thinned<'a> {
    path: Path<'a>,
    units: Vec<Vec3>,
    /// The numbers of the vertices that stay, in order.
    kept: Vec<usize>,
}

impl<'a> Thinned<'a> {
    fn new(path: Path<'a>, chord: f64) -> Self {
        let units = memory::collect(path.coordinates.units());
        let mut own = Self {
            path,
            kept: vec![0],
            units,
        };
        // A cut along the 180th meridian is valid only while both its sides stay on it.
        let is_cut =
            |&at: &usize| path.role.is_ring() && path.coordinates.get(at).lon.abs() == 180.0;
        let (mut from, last) = (0, own.units.len() - 1);
        for to in (1..last).filter(is_cut).chain([last]) {
            own.thin([std::mem::replace(&mut from, to), to], chord, 0);
        }
        own.kept.dedup();
        // A ring needs three corners, and a closed line two.
        let is_closed = is_same_place(
            path.coordinates.get(0),
            path.coordinates.get(own.units.len() - 1),
        );
        let fewest = if path.role.is_ring() {
            4
        } else {
            2 + usize::from(is_closed)
        };
        while own.kept.len() < fewest.min(own.units.len()) {
            let gaps = own
                .kept
                .windows(2)
                .filter_map(|ends| own.farthest([ends[0], ends[1]]));
            let Some((_, vertex)) = gaps.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                break;
            };
            own.split(
                &[own.kept.partition_point(|&kept| kept < vertex) - 1],
                chord,
            );
        }
        own
    }

    /// The vertex between two that is farthest from their arc, with its squared chord to it.
    fn farthest(&self, [from, to]: [usize; 2]) -> Option<(f64, usize)> {
        interrupt::check();
        let (a, b) = (self.units[from], self.units[to]);
        let normal = a.cross(b - a).direction().unwrap_or_default();
        let (ahead, behind) = (normal.cross(a), b.cross(normal));
        let gap = |unit: Vec3| match unit.dot(ahead) > 0.0 && unit.dot(behind) > 0.0 {
            true => unit.dot(normal).powi(2) * (1.0 + unit.dot(normal).powi(2)),
            false => (unit - a).norm_squared().min((unit - b).norm_squared()),
        };
        // Among equals the middle one wins, which keeps the recursion shallow.
        let middle = (from + to) / 2;
        let first = (middle > from).then(|| (gap(self.units[middle]), middle))?;
        let gaps = (from + 1..to).map(|at| (gap(self.units[at]), at));
        let (squared, vertex) = gaps.fold(
            first,
            |best, next| if next.0 > best.0 { next } else { best },
        );
        // A shortcut of nearly 180° has no sure course.
        Some((if a.dot(b) < -0.9 { 4.0 } else { squared }, vertex))
    }

    /// Appends the vertices to keep after the first end, splitting at least `splits` times.
    fn thin(&mut self, [mut from, to]: [usize; 2], chord: f64, mut splits: u32) {
        let mut ends = vec![to];
        while let Some(&to) = ends.last() {
            match self
                .farthest([from, to])
                .filter(|&(squared, _)| squared > chord * chord || splits > 0)
            {
                Some((_, vertex)) => ends.push(vertex),
                None => {
                    memory::push(&mut self.kept, to);
                    from = ends.pop().unwrap_or(to);
                }
            }
            splits = splits.saturating_sub(1);
        }
    }

    /// Puts a vertex back in each of these shortcuts, which must rise.
    fn split(&mut self, shortcuts: &[usize], chord: f64) {
        let old = std::mem::replace(&mut self.kept, vec![0]);
        for (number, ends) in old.windows(2).enumerate() {
            match shortcuts.binary_search(&number) {
                Ok(_) => self.thin([ends[0], ends[1]], chord, 1),
                Err(_) => self.kept.push(ends[1]),
            }
        }
    }

    /// Whether a shortcut meets another edge but at a common end, or passes over a ring.
    fn trespasses(&self, [from, to]: [usize; 2], edge: Edge, shape: &Shape, chord: f64) -> bool {
        let arc = edge.arc;
        let is_end = |ray: Ray, arc: Arc| ray == arc.from || ray == arc.to;
        let pokes = |a: Arc, b: Arc| {
            [b.from, b.to]
                .into_iter()
                .any(|end| !is_end(end, a) && a.holds(end))
        };
        let ray = |at: usize| self.path.coordinates.get(at).ray();
        let is_passed_over = |vertex: Ray| {
            let unit = vertex.unit();
            let is_odd = |point: Ray| {
                let crossed =
                    (from..to).filter(|&at| crosses_way_to_reference(ray(at), ray(at + 1), point));
                (crossed.count() % 2 == 1) != crosses_way_to_reference(arc.from, arc.to, point)
            };
            // The antipode is outside what the shortcut cuts off, wherever the reference point is.
            !is_end(vertex, arc)
                && arc.may_meet(Circle {
                    center: unit,
                    chord,
                })
                && is_odd(vertex) != is_odd(Ray(-vertex.0))
        };
        let mut extent = Extent::default();
        [arc.from, arc.to]
            .iter()
            .for_each(|end| extent.add(end.unit()));
        let mut trespasses = arc.is_point();
        shape.for_each_run_in(
            &extent.hull_bounds().grown(chord),
            |_| true,
            |run| {
                let first = shape.outline().courses()[run.strand.number as usize]
                    .edges
                    .start;
                trespasses = trespasses
                    || run
                        .edges()
                        .filter(|other| other.vertex != edge.vertex)
                        .any(|other| {
                            let is_same = is_end(other.arc.from, arc) && is_end(other.arc.to, arc);
                            (arc.meets(other.arc)
                                && (is_same
                                    || arc.crosses(other.arc)
                                    || pokes(arc, other.arc)
                                    || pokes(other.arc, arc)))
                                || (other.strand != edge.strand
                                    && other.vertex < first + 3
                                    && is_passed_over(other.arc.from))
                        });
            },
        );
        trespasses
    }
}

/// No vertex that is dropped is farther than `metres` from what is left.
pub fn simplify(value: Geometry, metres: f64) -> Result<Value> {
    if metres.is_nan() || metres < 0.0 {
        return Err(
            invalid(format!("the tolerance cannot be {metres:?} metres"))
                .with_hint("Give a distance that is zero or more."),
        );
    }
    let chord = chord_of_angle(metres / RADII[1]);
    let mut paths = Vec::new();
    value.for_each_path(|path| memory::push(&mut paths, Thinned::new(path, chord)))?;
    let mut is_changed = value.dimension() == Some(2);
    while std::mem::take(&mut is_changed) {
        let (mut sketch, mut rings) = (Sketch::default(), Vec::new());
        for ring in paths.iter_mut().filter(|own| own.path.role.is_ring()) {
            // As lines, they need no side.
            sketch.add(
                Role::Line,
                false,
                ring.kept.iter().map(|&at| ring.path.coordinates.get(at)),
            );
            memory::push(&mut rings, ring);
        }
        let shape = sketch.shape(None);
        for (ring, course) in rings.into_iter().zip(shape.outline().courses()) {
            let mut edges = shape.outline().edges(course);
            let is_bad = |&number: &usize| {
                let ends = [ring.kept[number], ring.kept[number + 1]];
                let is_edge = !is_same_place(
                    ring.path.coordinates.get(ends[0]),
                    ring.path.coordinates.get(ends[1]),
                );
                let edge = is_edge.then(|| edges.next()).flatten();
                ends[1] > ends[0] + 1
                    && edge.is_none_or(|edge| ring.trespasses(ends, edge, &shape, chord))
            };
            let bad: Vec<usize> = (0..ring.kept.len() - 1).filter(is_bad).collect();
            if !bad.is_empty() {
                ring.split(&bad, chord);
                is_changed = true;
            }
        }
    }
    let mut paths = paths.into_iter();
    rebuild(value, Side::Alike, |path, vertices| {
        vertices.extend(
            paths
                .next()
                .into_iter()
                .flat_map(|own| own.kept)
                .map(|at| path.coordinates.vertex(at)),
        );
        Ok(())
    })
}
