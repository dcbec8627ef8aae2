//! Reading and writing the named formats, and the casts.

use std::ffi::CStr;

use pgrx::pg_sys::{self, Datum};
use pgrx::{IntoDatum, PgTryBuilder, direct_function_call_as_datum};

use crate::error::{Error, Result, SqlState};
use crate::formats;
use crate::formats::write::{self, ByteOrder, Crs, Dialect, GeoJsonStyle};
use crate::geometry::Options;
use crate::pg::call::Call;
use crate::pg::errors::{heed, wording};
use crate::pg::rows::Rows;
use crate::pg::value::datum::varlena_of;
use crate::pg::value::text::{cstring_of, from_utf8, to_utf8};

/// The second and third arguments, which a cast does not have.
fn options(call: Call) -> Options {
    let is_set = |position| position < call.count() && call.get::<bool>(position);
    Options {
        oriented: is_set(1),
        planar: is_set(2),
    }
}

fn wkt(call: Call, dialect: Dialect) -> Result<Datum> {
    let text = write::to_wkt(&call.geometry(0)?.view(), dialect, call.get(1))?;
    Ok(varlena_of(text.as_bytes()))
}

fn wkb(call: Call, dialect: Dialect) -> Result<Datum> {
    let order = match (call.count() > 1).then(|| call.bytes(1)) {
        None => ByteOrder::Little,
        Some(name) if name.eq_ignore_ascii_case(b"NDR") => ByteOrder::Little,
        Some(name) if name.eq_ignore_ascii_case(b"XDR") => ByteOrder::Big,
        Some(_) => {
            return Err(
                Error::new(SqlState::INVALID_PARAMETER, "unknown byte order")
                    .with_hint("Give 'NDR' for little-endian or 'XDR' for big-endian."),
            );
        }
    };
    Ok(varlena_of(&write::to_wkb(
        &call.geometry(0)?.view(),
        dialect,
        order,
    )?))
}

/// GeoJSON that reads back as the same value, M aside.
fn lossless_geojson(call: Call) -> Result<String> {
    let style = GeoJsonStyle {
        places: write::ALL_DIGITS,
        has_bbox: false,
        crs: Crs::ShortUnlessWgs84,
    };
    write::to_geojson(&call.geometry(0)?.view(), style)
}

fn jsonb_of(text: &str) -> Datum {
    let text = cstring_of(from_utf8(text));
    // SAFETY: jsonb_in takes one C string.
    unsafe { direct_function_call_as_datum(pg_sys::jsonb_in, &[Some(text)]) }
        .expect("jsonb is not NULL")
}

/// Turns the server's complaint about sound JSON that `jsonb` cannot hold into our own, so that
/// the feature can be named. The caller must raise it.
fn properties_of(text: &str) -> Result<Datum> {
    let refused = |caught| match caught {
        pg_sys::panic::CaughtError::PostgresError(report) => {
            Err(Error::new(SqlState("22P05"), report.message())
                .with_detail("The properties cannot be stored as jsonb.")
                .with_hint("Remove \\u0000, unpaired surrogates and absurdly large numbers."))
        }
        other => other.rethrow(),
    };
    use pgrx::PgSqlErrorCode as Code;
    PgTryBuilder::new(|| Ok(jsonb_of(text)))
        .catch_when(Code::ERRCODE_UNTRANSLATABLE_CHARACTER, refused)
        .catch_when(Code::ERRCODE_INVALID_TEXT_REPRESENTATION, refused)
        .catch_when(Code::ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, refused)
        .execute()
}

sql_function! {
    fn atoll_from_text(call) {
        formats::read_text(to_utf8(&call.bytes(0))?, options(call)).map(heed)
    }

    fn atoll_input_error(call) {
        let outcome =
            to_utf8(&call.bytes(0)).and_then(|text| formats::parse_text(text, Options::default()));
        match outcome {
            Err(error) if error.state == SqlState::OUT_OF_MEMORY => Err(error),
            outcome => Ok(outcome
                .err()
                .map(|error| varlena_of(wording(&error.message).as_bytes()))),
        }
    }

    fn atoll_from_wkb(call) {
        formats::read_wkb(&call.bytes(0), options(call)).map(heed)
    }

    fn atoll_from_geojson(call) {
        formats::read_geojson(to_utf8(&call.bytes(0))?, options(call)).map(heed)
    }

    fn atoll_from_jsonb(call) {
        // SAFETY: jsonb_out takes one jsonb and gives a C string.
        let text = unsafe {
            let text = direct_function_call_as_datum(pg_sys::jsonb_out, &[call.nullable(0)]);
            CStr::from_ptr(text.expect("text is not NULL").cast_mut_ptr())
        };
        formats::read_geojson(to_utf8(text.to_bytes())?, options(call)).map(heed)
    }

    fn atoll_features(call) {
        let mut rows = Rows::of(call);
        formats::for_each_feature(to_utf8(&call.bytes(0))?, options(call), |feature| {
            rows.add(|| {
                Ok([
                    feature.id.map(|id| varlena_of(from_utf8(&id))),
                    feature.properties.map(properties_of).transpose()?,
                    feature.geometry.map(heed).into_datum(),
                ])
            })
        })
    }

    fn atoll_as_text(call) {
        wkt(call, Dialect::Standard)
    }

    fn atoll_as_ewkt(call) {
        wkt(call, Dialect::Extended)
    }

    fn atoll_as_binary(call) {
        wkb(call, Dialect::Standard)
    }

    fn atoll_as_ewkb(call) {
        wkb(call, Dialect::Extended)
    }

    fn atoll_as_geojson(call) {
        let bits: i32 = call.get(2);
        let choices = [(4, Crs::Long), (2, Crs::Short), (8, Crs::ShortUnlessWgs84)];
        let chosen = choices.into_iter().find(|(bit, _)| bits & bit != 0);
        let style = GeoJsonStyle {
            places: call.get(1),
            has_bbox: bits & 1 != 0,
            crs: chosen.map_or(Crs::Omitted, |(_, crs)| crs),
        };
        Ok(varlena_of(
            write::to_geojson(&call.geometry(0)?.view(), style)?.as_bytes(),
        ))
    }

    fn atoll_as_polyline(call) {
        Ok(varlena_of(&formats::polyline::write(call.geometry(0)?.view(), call.get(1))?))
    }

    fn atoll_from_polyline(call) {
        formats::polyline::read(&call.bytes(0), call.get(1))
    }

    fn atoll_to_json(call) {
        lossless_geojson(call).map(|text| varlena_of(text.as_bytes()))
    }

    fn atoll_to_jsonb(call) {
        lossless_geojson(call).map(|text| jsonb_of(&text))
    }
}
