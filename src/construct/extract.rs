//! The parts of one dimension, so that a result fits a column of one kind.

use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Builder, Geometry, Kind, Part, Value};

/// The points (1), lines (2) or polygons (3) of a value, as a multi-kind. 0 asks for the highest
/// of those that it has.
pub fn extract(value: Geometry, code: i32) -> Result<Value> {
    const KINDS: [Kind; 3] = [Kind::Point, Kind::LineString, Kind::Polygon];
    let kind = match code {
        0 => value
            .dimension()
            .map_or(value.kind(), |dimension| KINDS[usize::from(dimension)]),
        1..=3 => KINDS[code as usize - 1],
        _ => {
            return Err(invalid(format!("cannot extract parts of type {code}"))
                .with_hint("Give 1 for points, 2 for lines or 3 for polygons."));
        }
    };
    let mut builder = Builder::like(&value);
    builder.begin(if kind.is_collection() {
        kind
    } else {
        kind.collection()
    })?;
    if !value.is_empty() {
        add(&mut builder, value.whole()?, kind)?;
    }
    builder.end()?;
    builder.finish()
}

fn add(builder: &mut Builder, part: Part, kind: Kind) -> Result<()> {
    match part.kind() == kind && !part.is_empty() {
        true => builder.copy(part),
        false => part
            .members()
            .try_for_each(|member| add(builder, member, kind)),
    }
}
