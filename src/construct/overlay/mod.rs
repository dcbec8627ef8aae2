//! Intersection, union, difference and repair.
//!
//! Whatever the input, the result is valid, and holds a place that is over a micrometre from every
//! input edge exactly when set algebra says so. Input vertices keep their bits. `README.md` beside
//! this file gives the steps.

mod excerpt;
mod graph;
mod polygons;
mod snap;

use self::graph::Graph;
use self::snap::{Patience, snap};
use super::sketch::{Sketch, Thread};
use crate::error::Result;
use crate::geometry::{Geometry, Header, Kind, Ordinates, Value, compose};
use crate::memory;
use crate::relate::first_flaw;
use crate::shape::Shape;
use crate::sphere::{Box3, Circle, curve};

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
                is_read[other] = side.is_none()
                    && excerpt::add(&mut sketch, (headers[other], shape), circle, other as u8);
            })?;
        }
        if let Some(is_inside) = side {
            let mut holds = [is_inside; 2];
            holds[own] = true;
            let mut result = None;
            if operation.keeps(holds) && !headers[own].is_empty() {
                operands[own]
                    .read(&mut |value| as_result(value).map(|value| result = Some(value)))?;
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
    let within = frame.map_or(Box3::WHOLE, |own| boxes[own]);
    overlay(sketch, operation, &within)?.to_value(srid, empty)
}

/// The same points as a result would have them: valid, dissolved, and with neither Z nor M.
fn as_result(value: Geometry) -> Result<Value> {
    let is_plain = matches!(
        value.kind(),
        Kind::Point | Kind::Polygon | Kind::MultiPolygon
    );
    match is_plain && first_flaw(value)?.is_none() {
        true if value.ordinates() == Ordinates::XY => Ok(value.to_value()),
        true => compose::without_z_and_m(&value),
        false => dissolve(Sketch::of(value)?)?.to_value(value.srid(), value.kind()),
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
pub(super) fn overlay(mut sketch: Sketch, operation: Operation, within: &Box3) -> Result<Sketch> {
    loop {
        match snap(sketch, within, Patience::Limited)? {
            Ok(snapped) => return Graph::new(&snapped).result(operation, within),
            Err(tangled) => {
                sketch = Sketch::default();
                for owner in 0..2 {
                    sketch.append(
                        &dissolve_by_halves(tangled.only(|thread| thread.owner == owner))?,
                        owner,
                    );
                }
            }
        }
    }
}

/// The union of all parts.
pub(super) fn dissolve(sketch: Sketch) -> Result<Sketch> {
    match snap(sketch, &Box3::WHOLE, Patience::Limited)? {
        Ok(snapped) => Graph::new(&snapped).result(Operation::Union, &Box3::WHOLE),
        Err(tangled) => dissolve_by_halves(tangled),
    }
}

/// Where polygons overlap many deep, most crossings are buried in other polygons. Dissolving each
/// half of the neighbours first never computes those.
fn dissolve_by_halves(sketch: Sketch) -> Result<Sketch> {
    let place = |part: &[Thread]| {
        let vertices = sketch.coordinates(&part[0]);
        let middle = (vertices.get(0).unit() + vertices.get(vertices.len() / 2).unit()) * 0.5;
        curve::key(&Box3::between(middle, middle))
    };
    let mut parts = memory::collect(sketch.parts().map(|part| (place(part), part)));
    parts.sort_by_key(|&(key, _)| key);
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
    let snapped = snap(all, &Box3::WHOLE, Patience::Endless)?
        .ok()
        .expect("patience is endless");
    Graph::new(&snapped).result(Operation::Union, &Box3::WHOLE)
}
