//! Intersection, union, difference and repair.
//!
//! Whatever the input, the result is valid, and holds a place that is over a micrometre from every
//! input edge exactly when set algebra says so. Input vertices keep their bits. `README.md` beside
//! this file gives the steps.

mod excerpt;
mod graph;
mod mesh;
mod pairs;
mod polygons;
mod snap;
mod surface;
mod tour;

pub(super) use self::graph::Fill;
use self::graph::Graph;
use self::mesh::{FIRM, Mesh};
use self::snap::{Tangle, snap};
use self::surface::Surface;
use super::sketch::{Sketch, Thread};
use crate::error::Result;
use crate::geometry::{Geometry, Header, Kind, Ordinates, Value, compose};
use crate::relate::first_flaw;
use crate::shape::Shape;
use crate::sphere::{Box3, Circle, LonLat, curve};
use crate::{interrupt, memory};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Intersection,
    Union,
    Difference,
    SymmetricDifference,
}

impl Operation {
    /// Whether the result holds a place, given whether each operand does.
    #[inline]
    pub fn keeps(self, [a, b]: [bool; 2]) -> bool {
        match self {
            Self::Intersection => a && b,
            Self::Union => a || b,
            Self::Difference => a && !b,
            Self::SymmetricDifference => a != b,
        }
    }
}

/// An operand, of which as little is read as will do.
pub trait Input {
    fn header(&self) -> &Header;

    /// Hands `take` the whole value.
    fn read(&self, take: &mut dyn FnMut(Geometry) -> Result<()>) -> Result<()>;

    /// Hands `take` the prepared shape.
    fn prepare(&self, take: &mut dyn FnMut(&Shape)) -> Result<()>;
}

impl Input for Geometry<'_> {
    fn header(&self) -> &Header {
        self
    }

    fn read(&self, take: &mut dyn FnMut(Geometry) -> Result<()>) -> Result<()> {
        take(*self)
    }

    fn prepare(&self, take: &mut dyn FnMut(&Shape)) -> Result<()> {
        Shape::new(*self).map(|shape| take(&shape))
    }
}

/// The kind of an EMPTY value of this dimension.
fn kind_of(dimension: u8) -> Kind {
    [Kind::Point, Kind::LineString, Kind::Polygon][usize::from(dimension)]
}

/// What a value that is not EMPTY would have, going by its kind.
fn dimension_of(header: &Header) -> u8 {
    let by_kind = || header.kind().member().unwrap_or(header.kind()) as u8 % 7;
    header
        .dimension()
        .unwrap_or_else(|| by_kind().saturating_sub(1))
}

pub fn combine(operation: Operation, operands: [&dyn Input; 2]) -> Result<Value> {
    let headers = operands.map(|operand| operand.header());
    let (srid, [a, b]) = (headers[0].srid(), headers.map(dimension_of));
    let empty = match (operation, headers.map(Header::is_empty)) {
        (Operation::Intersection, [_, true])
        | (Operation::Union | Operation::SymmetricDifference, [true, true]) => headers[1].kind(),
        (Operation::Intersection | Operation::Difference, [true, _]) => headers[0].kind(),
        (Operation::Intersection, _) => kind_of(a.min(b)),
        (Operation::Difference, _) => kind_of(a),
        _ => kind_of(a.max(b)),
    };
    let boxes = headers.map(|header| header.bounds().unwrap_or(Box3::NOTHING));
    // An operand that holds all of the result, and beside which alone the other matters.
    let frame = match operation {
        Operation::Intersection => Some(usize::from(
            boxes[1].diagonal_squared() < boxes[0].diagonal_squared(),
        )),
        Operation::Difference => Some(0),
        _ => None,
    };
    let mut sketch = Sketch::default();
    let mut is_read = [false; 2];
    if let Some(own) = frame {
        let other = 1 - own;
        let mut side = (!boxes[0].overlaps(&boxes[1])).then_some(false);
        if side.is_none()
            && boxes[own].diagonal_squared() < boxes[other].diagonal_squared()
            && let Some(circle) = Circle::around(&boxes[own])
        {
            operands[other].prepare(&mut |shape| {
                side = shape.side_of(circle);
                is_read[other] =
                    side.is_none() && excerpt::add(&mut sketch, shape, circle, other as u8);
            })?;
        }
        if let Some(is_inside) = side {
            let mut holds = [is_inside; 2];
            holds[own] = true;
            let (mut result, has_area) = (None, headers[other].dimension() == Some(2));
            if operation.keeps(holds) && !headers[own].is_empty() {
                operands[own].read(&mut |value| {
                    as_result(value, has_area).map(|value| result = Some(value))
                })?;
            }
            return result.map_or_else(
                || sketch.to_value(srid, empty),
                |value| value.view().with_srid(srid),
            );
        }
    }
    for owner in (0..2).filter(|&owner| !is_read[owner]) {
        operands[owner].read(&mut |value| sketch.add_value(value, owner as u8))?;
    }
    let within = match operation {
        Operation::Intersection => Box3 {
            min: [0, 1, 2].map(|axis| boxes[0].min[axis].max(boxes[1].min[axis])),
            max: [0, 1, 2].map(|axis| boxes[0].max[axis].min(boxes[1].max[axis])),
        },
        _ => frame.map_or(Box3::WHOLE, |own| boxes[own]),
    };
    overlay(sketch, operation, &within)?.to_value(srid, empty)
}

/// The same points as a result would have them: valid, dissolved, and with neither Z nor M.
fn as_result(value: Geometry, is_beside_area: bool) -> Result<Value> {
    let is_plain = matches!(
        value.kind(),
        Kind::Point | Kind::Polygon | Kind::MultiPolygon
    );
    match is_plain && first_flaw(value)?.is_none() {
        true if value.ordinates() == Ordinates::XY => Ok(value.to_value()),
        true => compose::without_z_and_m(&value),
        false => {
            let lines = (is_beside_area && value.dimension() == Some(1)).then_some(0);
            resolve(Sketch::of(value)?, Operation::Union, &Box3::WHOLE, lines)?
                .to_value(value.srid(), value.kind())
        }
    }
}

/// The points of a value as a valid one. A valid value comes back as it is.
pub fn make_valid(value: Geometry) -> Result<Value> {
    match first_flaw(value)? {
        None => Ok(value.to_value()),
        Some(_) => dissolve(Sketch::of(value)?)?.to_value(value.srid(), value.kind()),
    }
}

/// `None` if there are no values.
pub fn union_of(values: &[Geometry]) -> Result<Option<Value>> {
    let Some(first) = values.first() else {
        return Ok(None);
    };
    let mut sketch = Sketch::default();
    values
        .iter()
        .try_for_each(|&value| sketch.add_value(value, 0))?;
    let empty = values
        .iter()
        .map(|value| value.kind())
        .max()
        .unwrap_or(first.kind());
    dissolve(sketch)?.to_value(first.srid(), empty).map(Some)
}

/// The result's polygons, lines and points. Each ring has the area on its left.
///
/// Nothing of the result may lie outside `within`.
pub(super) fn overlay(sketch: Sketch, operation: Operation, within: &Box3) -> Result<Sketch> {
    let has_area = [0, 1].map(|owner| {
        let mut threads = sketch.threads.iter();
        threads.any(|thread| thread.owner == owner && thread.role.is_ring())
    });
    let lines = (has_area[0] != has_area[1]).then_some(u8::from(has_area[0]));
    resolve(sketch, operation, within, lines)
}

/// The union of all parts.
pub(super) fn dissolve(sketch: Sketch) -> Result<Sketch> {
    resolve(sketch, Operation::Union, &Box3::WHOLE, None)
}

/// The operand that is named as `lines` is not cut where it crosses itself, if it does so often.
fn resolve(
    mut sketch: Sketch,
    operation: Operation,
    within: &Box3,
    lines: Option<u8>,
) -> Result<Sketch> {
    let mut avoid = Vec::from_iter(
        lines
            .map(Tangle::Lines)
            .into_iter()
            .chain([Tangle::Polygons, Tangle::Retraces]),
    );
    let mut loose = None;
    loop {
        let mut mesh = Mesh::new(&sketch, Surface::Globe, within);
        for edge in mesh.edges.iter_mut().filter(|_| loose.is_some()) {
            let is_own = Some(sketch.threads[edge.thread as usize].owner) == loose;
            if is_own && edge.nodes[0] != edge.nodes[1] {
                edge.tags &= !FIRM;
            }
        }
        if loose.is_some() {
            mesh.find_repeats();
        }
        let Some(tangle) = snap(&mut mesh, &avoid)? else {
            return Graph::new(&mesh, Fill::EvenOdd, operation).result();
        };
        drop(mesh);
        avoid.retain(|&other| other != tangle);
        if tangle == Tangle::Retraces && loose.is_none() {
            sketch = with_short_lines(&sketch);
        }
        if let Tangle::Lines(owner) = tangle {
            loose = Some(owner);
        } else if sketch.threads.iter().all(|thread| thread.owner == 0)
            && operation == Operation::Union
            && loose.is_none()
        {
            return dissolve_by_halves(sketch);
        } else {
            let tangled = std::mem::take(&mut sketch);
            for owner in 0..2 {
                let own = tangled.only(|thread| thread.owner == owner);
                let is_loose = loose == Some(owner);
                sketch.append(
                    &if is_loose {
                        own
                    } else {
                        dissolve_by_halves(own)?
                    },
                    owner,
                );
            }
        }
    }
}

/// So that a line which runs along itself can be dissolved by halves.
fn with_short_lines(sketch: &Sketch) -> Sketch {
    const EDGES: usize = 16;
    let mut short = Sketch::default();
    for thread in &sketch.threads {
        let (end, step) = (
            thread.vertices.end,
            if thread.role.is_ring() {
                thread.vertices.len()
            } else {
                EDGES
            },
        );
        for first in (thread.vertices.start..end - 1).step_by(step) {
            let vertices = first..end.min(first + step + 1);
            short.add_threads(
                sketch,
                [&Thread {
                    vertices,
                    ..*thread
                }],
                thread.owner,
            );
        }
    }
    short
}

/// The polygons that a sketch of rings fills.
pub(super) fn fill(rings: &Sketch, fill: Fill) -> Result<Sketch> {
    fill_avoiding(rings, fill, &[]).map(Option::unwrap_or_default)
}

/// The same, or `None` if the rings cross far more often than they have edges.
pub(super) fn fill_unless_tangled(rings: &Sketch, fill: Fill) -> Result<Option<Sketch>> {
    fill_avoiding(rings, fill, &[Tangle::Any])
}

fn fill_avoiding(rings: &Sketch, fill: Fill, avoid: &[Tangle]) -> Result<Option<Sketch>> {
    let mut mesh = Mesh::new(rings, Surface::Globe, &Box3::WHOLE);
    if snap(&mut mesh, avoid)?.is_some() {
        return Ok(None);
    }
    let polygons = Graph::new(&mesh, fill, Operation::Union).polygons();
    polygons.to_sketch(&mesh).map(Some)
}

/// The union of polygons whose edges are straight on a flat map, as rings with the shell first.
/// `vertex` is given each place, and the sketch's vertex at the start of an edge that it is on.
/// If it `may_give_up`, `None` where the polygons overlap many deep.
pub(super) fn dissolve_on_map<V>(
    rings: &Sketch,
    may_give_up: bool,
    vertex: impl Fn(LonLat, usize) -> V,
) -> Result<Option<Vec<Vec<Vec<V>>>>> {
    let mut mesh = Mesh::new(rings, Surface::Map, &Box3::WHOLE);
    if snap(
        &mut mesh,
        may_give_up.then_some(Tangle::Polygons).as_slice(),
    )?
    .is_some()
    {
        return Ok(None);
    }
    let polygons = Graph::new(&mesh, Fill::EvenOdd, Operation::Union).polygons();
    let vertices = |ring| {
        let halves = polygons.halves(ring);
        let closing = halves[halves.len() - 1].reversed();
        memory::collect(halves.iter().copied().chain([closing]).map(|half| {
            interrupt::check_at(half.edge());
            vertex(mesh.start(half), mesh.edges[half.edge()].source as usize)
        }))
    };
    let all = polygons
        .iter()
        .map(|rings| memory::collect(rings.iter().map(vertices)));
    Ok(Some(memory::collect(all)))
}

/// Where polygons overlap many deep, most crossings are buried in other polygons. Dissolving each
/// half of the neighbours first never computes those.
pub(super) fn dissolve_by_halves(sketch: Sketch) -> Result<Sketch> {
    let place = |part: &[Thread]| {
        interrupt::check();
        let vertices = sketch.coordinates(&part[0]);
        let middle = (vertices.get(0).unit() + vertices.get(vertices.len() / 2).unit()) * 0.5;
        curve::key(&Box3::between(middle, middle))
    };
    let mut parts = memory::collect(sketch.parts().map(|part| (place(part), part)));
    parts.sort_unstable_by_key(|&(key, part)| {
        interrupt::check();
        (key, part[0].vertices.start)
    });
    dissolve_parts(&sketch, &parts)
}

fn dissolve_parts(sketch: &Sketch, parts: &[(u64, &[Thread])]) -> Result<Sketch> {
    const AT_ONCE: usize = 4;
    let mut all = Sketch::default();
    if parts.len() <= AT_ONCE {
        parts
            .iter()
            .for_each(|(_, part)| all.add_threads(sketch, *part, 0));
    } else {
        for some in parts.chunks(parts.len().div_ceil(AT_ONCE)) {
            all.append(&dissolve_parts(sketch, some)?, 0);
        }
    }
    let mut mesh = Mesh::new(&all, Surface::Globe, &Box3::WHOLE);
    snap(&mut mesh, &[])?;
    Graph::new(&mesh, Fill::EvenOdd, Operation::Union).result()
}

/// A counting sort: the items in the order of their keys, and where those of each key start.
fn group_by_key<T: Copy + Default, I: Iterator<Item = (usize, T)>>(
    keys: usize,
    items: impl Fn() -> I,
) -> (Vec<T>, Vec<u32>) {
    let mut starts = memory::filled(0_u32, keys + 2);
    items().enumerate().for_each(|(step, (key, _))| {
        interrupt::check_at(step);
        starts[key + 2] += 1;
    });
    (2..keys + 2).for_each(|key| starts[key] += starts[key - 1]);
    let mut sorted = memory::filled(T::default(), starts[keys + 1] as usize);
    items().enumerate().for_each(|(step, (key, item))| {
        interrupt::check_at(step);
        sorted[starts[key + 1] as usize] = item;
        starts[key + 1] += 1;
    });
    starts.pop();
    (sorted, starts)
}
