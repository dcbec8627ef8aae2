//! `geodetic_as_feature`: a row as a GeoJSON Feature.

use std::fmt;

use pgrx::{PgTupleDesc, pg_sys};
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::error::{Error, Result, SqlState};
use crate::formats::write::{Crs, GeoJsonStyle, to_geojson};
use crate::pg::call::Call;
use crate::pg::catalog::is_geodetic;
use crate::pg::errors::foreign;
use crate::pg::value::{detoast, from_utf8, to_utf8, varlena_of};

/// An object's members as they are written, in order.
struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Vec<(&'a RawValue, &'a RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a row")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

/// The shape, its place among the columns, and the row as JSON with NULL there.
fn take_apart(call: Call) -> Result<(Option<pg_sys::Datum>, usize, String)> {
    unsafe extern "C-unwind" {
        fn row_to_json(call: pg_sys::FunctionCallInfo) -> pg_sys::Datum;
        fn DirectFunctionCall1Coll(
            function: unsafe extern "C-unwind" fn(pg_sys::FunctionCallInfo) -> pg_sys::Datum,
            collation: pg_sys::Oid,
            argument: pg_sys::Datum,
        ) -> pg_sys::Datum;
    }
    let wanted = call.bytes(1);
    // SAFETY: the first argument is a row, which names its own description. The arrays have a
    // place for each column, and `row_to_json` may run a user's casts.
    unsafe {
        let row: pg_sys::HeapTupleHeader =
            pg_sys::pg_detoast_datum(call.datum(0).cast_mut_ptr()).cast();
        let pg_sys::DatumTupleFields {
            datum_typeid,
            datum_typmod,
            ..
        } = (*row).t_choice.t_datum;
        let description = PgTupleDesc::from_pg_unchecked(pg_sys::lookup_rowtype_tupdesc_copy(
            datum_typeid,
            datum_typmod,
        ));
        let columns = description
            .iter()
            .enumerate()
            .filter(|(_, column)| !column.attisdropped);
        let found = columns.enumerate().find(|(_, (_, column))| {
            let name = std::ffi::CStr::from_ptr(column.attname.data.as_ptr()).to_bytes();
            (wanted.is_empty() || name == &*wanted)
                && is_geodetic(pg_sys::getBaseType(column.atttypid))
        });
        let Some((place, (number, _))) = found else {
            return Err(Error::new(
                SqlState::INVALID_PARAMETER,
                "the row has no such geodetic column",
            )
            .with_hint("Select the shape beside the properties."));
        };
        let mut tuple = pg_sys::HeapTupleData {
            t_len: pgrx::varsize(row.cast()) as u32,
            t_data: row,
            ..Default::default()
        };
        let (mut values, mut nulls) = (
            vec![pg_sys::Datum::null(); description.len()],
            vec![true; description.len()],
        );
        pg_sys::heap_deform_tuple(
            &mut tuple,
            description.as_ptr(),
            values.as_mut_ptr(),
            nulls.as_mut_ptr(),
        );
        let shape = (!std::mem::replace(&mut nulls[number], true)).then_some(values[number]);
        let rest = (*pg_sys::heap_form_tuple(
            description.as_ptr(),
            values.as_mut_ptr(),
            nulls.as_mut_ptr(),
        ))
        .t_data;
        let json =
            foreign(|| DirectFunctionCall1Coll(row_to_json, pg_sys::InvalidOid, rest.into()));
        Ok((
            shape,
            place,
            to_utf8(pgrx::varlena_to_byte_slice(json.cast_mut_ptr()))?.to_owned(),
        ))
    }
}

sql_function! {
    fn atoll_as_feature(call) {
        let (shape, place, json) = take_apart(call)?;
        let style = GeoJsonStyle {
            places: call.get(2),
            has_bbox: false,
            crs: Crs::Omitted,
        };
        // SAFETY: the column is a `geodetic`.
        let geometry = shape
            .map(|shape| to_geojson(&unsafe { detoast(shape) }?.view(), style))
            .transpose()?;
        let members = serde_json::Deserializer::from_str(&json).deserialize_map(Members);
        let mut members = members.map_err(|failure| {
            Error::new(
                SqlState::INVALID_TEXT,
                format!("the row is not valid JSON: {failure}"),
            )
        })?;
        members.remove(place);
        let properties: Vec<_> = members
            .iter()
            .map(|(name, value)| format!("{name}: {value}"))
            .collect();
        let properties = properties.join(if call.get(3) { ",\n " } else { ", " });
        let feature = format!(
            r#"{{"type": "Feature", "geometry": {}, "properties": {{{properties}}}}}"#,
            geometry.as_deref().unwrap_or("null")
        );
        Ok(varlena_of(from_utf8(&feature)))
    }
}
