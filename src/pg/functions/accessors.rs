//! Accessors. As in PostGIS, a part that a value does not have is NULL.

use pgrx::{IntoDatum, pg_sys};
use smallvec::SmallVec;

use crate::error::{Error, Result, SqlState};
use crate::geometry::{Geometry, Kind, Ordinates, Part, Value, Vertex, compose};
use crate::pg::call::Call;
use crate::pg::rows::Rows;
use crate::pg::value::varlena_of;

/// The vertex of a POINT, or `None` if it is EMPTY.
fn vertex(call: Call) -> Result<Option<(Vertex, Ordinates)>> {
    let kind = call.header(0)?.kind();
    if kind != Kind::Point {
        let message = format!("a {} has no single coordinate", kind.name());
        return Err(Error::new(SqlState::INVALID_PARAMETER, message)
            .with_hint("Give a point, such as the shape's ST_Centroid()."));
    }
    let point = call.geometry(0)?;
    let path = point.view().whole()?.paths().next();
    Ok(path.map(|path| (path.coordinates.vertex(0), point.view().ordinates())))
}

/// What `part` makes of the first argument, or NULL if that is not of this kind.
fn of_kind<T>(
    call: Call,
    kind: Kind,
    part: impl FnOnce(&Geometry, Part) -> Option<Result<T>>,
) -> Result<Option<T>> {
    if call.header(0)?.kind() != kind {
        return Ok(None);
    }
    let value = call.geometry(0)?;
    part(&value.view(), value.view().whole()?).transpose()
}

/// The second argument, if it is positive.
fn number(call: Call) -> Option<usize> {
    usize::try_from(call.get::<i32>(1))
        .ok()
        .filter(|number| *number > 0)
}

sql_function! {
    fn atoll_x(call) {
        Ok(vertex(call)?.map(|(vertex, _)| vertex[0]))
    }

    fn atoll_y(call) {
        Ok(vertex(call)?.map(|(vertex, _)| vertex[1]))
    }

    fn atoll_z(call) {
        Ok(vertex(call)?.and_then(|(vertex, has)| has.z.then_some(vertex[2])))
    }

    fn atoll_m(call) {
        Ok(vertex(call)?.and_then(|(vertex, has)| has.m.then_some(vertex[has.count() - 1])))
    }

    fn atoll_to_native_point(call) {
        Ok(vertex(call)?.map(|([x, y, ..], _)| pg_sys::Point { x, y }))
    }

    fn atoll_srid(call) {
        Ok(call.header(0)?.srid().code())
    }

    fn atoll_geometry_type(call) {
        Ok(format!("ST_{}", call.header(0)?.kind().name()))
    }

    fn atoll_is_empty(call) {
        Ok(call.header(0)?.is_empty())
    }

    fn atoll_npoints(call) {
        Ok(call.header(0)?.vertex_count() as i32)
    }

    fn atoll_num_geometries(call) {
        let header = call.header(0)?;
        Ok(match header.kind().is_collection() && !header.is_empty() {
            true => call.geometry(0)?.view().whole()?.count() as i32,
            false => (!header.is_empty()).into(),
        })
    }

    fn atoll_geometry_n(call) {
        let header = call.header(0)?;
        let Some(number) = number(call).filter(|_| !header.is_empty()) else {
            return Ok(None);
        };
        if !header.kind().is_collection() {
            return Ok(call.nullable(0).filter(|_| number == 1));
        }
        let whole = call.geometry(0)?;
        let member = whole.view().whole()?.members().nth(number - 1);
        Ok(member
            .map(|member| compose::part(&header, member))
            .transpose()?
            .into_datum())
    }

    fn atoll_exterior_ring(call) {
        of_kind(call, Kind::Polygon, |whole, polygon| {
            let shell = polygon.paths().next();
            Some(compose::ring_as_line(
                whole,
                shell.map(|shell| shell.coordinates),
            ))
        })
    }

    fn atoll_num_interior_rings(call) {
        of_kind(call, Kind::Polygon, |_, polygon| {
            Some(Ok(polygon.count().saturating_sub(1) as i32))
        })
    }

    fn atoll_interior_ring_n(call) {
        of_kind(call, Kind::Polygon, |whole, polygon| {
            let hole = polygon.paths().nth(number(call)?)?;
            Some(compose::ring_as_line(whole, Some(hole.coordinates)))
        })
    }

    fn atoll_point_n(call) {
        of_kind(call, Kind::LineString, |whole, line| {
            let line = line.paths().next()?.coordinates;
            let index = match call.get::<i32>(1) as isize {
                from_end @ ..0 => line.len().checked_add_signed(from_end)?,
                _ => number(call).filter(|number| *number <= line.len())? - 1,
            };
            Some(Value::point(
                line.vertex(index),
                whole.ordinates(),
                whole.srid(),
            ))
        })
    }

    fn atoll_dump(call) {
        dump(call, compose::dump)
    }
    fn atoll_dump_points(call) {
        dump(call, compose::dump_points)
    }
    fn atoll_dump_rings(call) {
        dump(call, compose::dump_rings)
    }

    fn atoll_start_point(call) {
        let (value, mut first) = (call.geometry(0)?, None);
        let view = value.view();
        view.for_each_path(|path| first = first.or(Some(path.coordinates.vertex(0))))?;
        first
            .map(|vertex| Value::point(vertex, view.ordinates(), view.srid()))
            .transpose()
    }

    fn atoll_end_point(call) {
        of_kind(call, Kind::LineString, |whole, line| {
            let line = line.paths().next()?.coordinates;
            Some(Value::point(
                line.vertex(line.len() - 1),
                whole.ordinates(),
                whole.srid(),
            ))
        })
    }

    fn atoll_dimension(call) {
        match call.header(0)?.kind() {
            Kind::GeometryCollection => Ok(dimension(call.geometry(0)?.view().whole()?)),
            kind => Ok(kind.member().unwrap_or(kind) as i32 - 1),
        }
    }

    fn atoll_kind_in_capitals(call) {
        let header = call.header(0)?;
        Ok(header.kind().name().to_ascii_uppercase()
            + if header.ordinates() == Ordinates::XYM {
                "M"
            } else {
                ""
            })
    }

    fn atoll_is_collection(call) {
        Ok(call.header(0)?.kind().is_collection())
    }
}

/// That of its highest kind, EMPTY or not.
fn dimension(part: Part) -> i32 {
    match part.kind() {
        Kind::GeometryCollection => part.members().map(dimension).max().unwrap_or(0),
        kind => kind.member().unwrap_or(kind) as i32 - 1,
    }
}

fn dump(call: Call, each: fn(&Geometry, compose::Dump) -> Result<()>) -> Result<()> {
    let mut rows = Rows::of(call);
    each(&call.geometry(0)?.view(), &mut |numbers, part| {
        rows.add(|| Ok([Some(array_of(numbers)), part.into_datum()]))
    })
}

/// An `integer[]`, laid out here because the server's general way takes longer than making a point.
fn array_of(numbers: &[i32]) -> pg_sys::Datum {
    let dimensions = i32::from(!numbers.is_empty());
    // No NULLs, the type, and for a dimension its length and first subscript.
    let head = [
        dimensions,
        0,
        pg_sys::INT4OID.to_u32() as i32,
        numbers.len() as i32,
        1,
    ];
    let words = head[..3 + 2 * dimensions as usize].iter().chain(numbers);
    let words: SmallVec<[[u8; 4]; 16]> = words.map(|word| word.to_ne_bytes()).collect();
    varlena_of(words.as_flattened())
}
