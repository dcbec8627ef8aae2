//! The properties of a tile's feature, from a JSON object or a row.

use std::ffi::CStr;

use pgrx::pg_sys::{self, Datum, JsonbIteratorToken, Oid, jbvType};
use pgrx::{FromDatum, PgMemoryContexts, PgTupleDesc, direct_function_call_as_datum};

use crate::error::{Error, Result, SqlState};
use crate::geometry::builder::invalid;
use crate::interrupt;
use crate::maps::{Layer, Property};
use crate::pg::call::Call;
use crate::pg::catalog::is_geodetic;
use crate::pg::value::datum::Bytes;
use crate::pg::value::text::cstring_of;
use crate::pg::value::to_utf8;

const DATATYPE_MISMATCH: SqlState = SqlState("42804");

/// The types that hold a JSON object.
#[derive(Clone, Copy)]
enum Json {
    Binary,
    Text,
    /// A literal with no type, which comes as a C string.
    Literal,
}

/// How a column becomes a property.
#[derive(Clone, Copy)]
enum Reader {
    Boolean,
    Int2,
    Int4,
    Int8,
    Float4,
    Float8,
    Numeric,
    Text,
    /// As text, by this output function.
    Printed(Oid),
    /// Each member is a property.
    Object(Json),
    /// A dropped column, or a shape.
    Skip,
}

/// What is known of the rows of one type.
struct Columns {
    kind: (Oid, i32),
    description: pg_sys::TupleDesc,
    readers: Vec<(String, Reader)>,
    values: Vec<Datum>,
    nulls: Vec<bool>,
}

pub struct Properties {
    /// `None` for a row.
    json: Option<Json>,
    columns: Option<Columns>,
    context: pg_sys::MemoryContext,
}

fn nested(key: &str) -> Error {
    invalid("a tile's property cannot be an array, an object or a row")
        .with_detail(format!("In the property \"{key:.60}\"."))
        .with_hint("A tile holds text, numbers and booleans. Cast the value to text.")
}

impl Properties {
    /// For an argument of the type `"any"`.
    ///
    /// # Safety
    /// `context` must outlive the result.
    pub unsafe fn of_argument(
        call: Call,
        position: usize,
        context: pg_sys::MemoryContext,
    ) -> Result<Self> {
        // SAFETY: the frame is live, and the rest only reads the catalog.
        let (kind, is_row) = unsafe {
            let declared = pg_sys::get_fn_expr_argtype((*call.info()).flinfo, position as i32);
            let kind = pg_sys::getBaseType(declared);
            (kind, pg_sys::type_is_rowtype(kind))
        };
        let json = match kind {
            pg_sys::JSONBOID => Some(Json::Binary),
            pg_sys::JSONOID | pg_sys::TEXTOID => Some(Json::Text),
            pg_sys::UNKNOWNOID => Some(Json::Literal),
            _ if is_row => None,
            _ => {
                return Err(
                    Error::new(DATATYPE_MISMATCH, "properties must be jsonb or a row")
                        .with_hint("Name the value, as in jsonb_build_object('name', name)."),
                );
            }
        };
        Ok(Self {
            json,
            columns: None,
            context,
        })
    }

    /// Sets them for the layer's coming feature. A NULL is left out.
    ///
    /// # Safety
    /// `datum` must be of the argument's type.
    pub unsafe fn read(&mut self, datum: Datum, layer: &mut Layer) -> Result<()> {
        // SAFETY: the caller vouches for the datum. A row names its own description, and the
        // arrays have a place for each of its columns.
        unsafe {
            if let Some(json) = self.json {
                return read_object(json, datum, layer, None);
            }
            let row: pg_sys::HeapTupleHeader =
                pg_sys::pg_detoast_datum(datum.cast_mut_ptr()).cast();
            let fields = (*row).t_choice.t_datum;
            let kind = (fields.datum_typeid, fields.datum_typmod);
            let columns = match &mut self.columns {
                Some(columns) if columns.kind == kind => columns,
                stale => stale.insert(Columns::of(kind, self.context)?),
            };
            let mut tuple = pg_sys::HeapTupleData {
                t_len: pgrx::varsize(row.cast()) as u32,
                t_data: row,
                ..Default::default()
            };
            let (values, nulls) = (columns.values.as_mut_ptr(), columns.nulls.as_mut_ptr());
            pg_sys::heap_deform_tuple(&mut tuple, columns.description, values, nulls);
            for (at, (name, reader)) in columns.readers.iter().enumerate() {
                if !columns.nulls[at] {
                    reader.read(name, columns.values[at], layer)?;
                }
            }
        }
        Ok(())
    }
}

impl Columns {
    /// # Safety
    /// `kind` must be a row type, and `context` outlive the result.
    unsafe fn of(kind: (Oid, i32), context: pg_sys::MemoryContext) -> Result<Self> {
        // SAFETY: the copy is the context's, and the view of it frees nothing.
        unsafe {
            let description = PgMemoryContexts::For(context)
                .switch_to(|_| pg_sys::lookup_rowtype_tupdesc_copy(kind.0, kind.1));
            let view = PgTupleDesc::from_pg_unchecked(description);
            let readers = view.iter().map(|column| {
                let name = to_utf8(CStr::from_ptr(column.attname.data.as_ptr()).to_bytes())?;
                let reader = match column.attisdropped {
                    true => Reader::Skip,
                    false => Reader::of(column.atttypid).ok_or_else(|| nested(name))?,
                };
                Ok((name.to_owned(), reader))
            });
            Ok(Self {
                kind,
                description,
                readers: readers.collect::<Result<_>>()?,
                values: vec![Datum::null(); view.len()],
                nulls: vec![true; view.len()],
            })
        }
    }
}

impl Reader {
    /// `None` for an array or a row.
    fn of(declared: Oid) -> Option<Self> {
        // SAFETY: these only read the catalog, and raise an error for a type that is not there.
        unsafe {
            Some(match pg_sys::getBaseType(declared) {
                pg_sys::BOOLOID => Self::Boolean,
                pg_sys::INT2OID => Self::Int2,
                pg_sys::INT4OID => Self::Int4,
                pg_sys::INT8OID => Self::Int8,
                pg_sys::FLOAT4OID => Self::Float4,
                pg_sys::FLOAT8OID => Self::Float8,
                pg_sys::NUMERICOID => Self::Numeric,
                pg_sys::TEXTOID | pg_sys::VARCHAROID => Self::Text,
                pg_sys::JSONBOID => Self::Object(Json::Binary),
                pg_sys::JSONOID => Self::Object(Json::Text),
                kind if is_geodetic(kind) => Self::Skip,
                kind if pg_sys::type_is_rowtype(kind) => return None,
                kind if pg_sys::get_element_type(kind) != pg_sys::InvalidOid => return None,
                kind => {
                    let (mut function, mut is_varlena) = (pg_sys::InvalidOid, false);
                    pg_sys::getTypeOutputInfo(kind, &mut function, &mut is_varlena);
                    Self::Printed(function)
                }
            })
        }
    }

    /// # Safety
    /// `datum` must be of the type that this was made for.
    unsafe fn read(self, key: &str, datum: Datum, layer: &mut Layer) -> Result<()> {
        let bytes;
        // SAFETY: the caller vouches for the datum.
        let value = unsafe {
            match self {
                Self::Boolean => bool::from_datum(datum, false).map(Property::Boolean),
                Self::Int2 => i16::from_datum(datum, false).map(|n| Property::integer(n.into())),
                Self::Int4 => i32::from_datum(datum, false).map(|n| Property::integer(n.into())),
                Self::Int8 => i64::from_datum(datum, false).map(Property::integer),
                Self::Float4 => f32::from_datum(datum, false).map(Property::Float),
                Self::Float8 => f64::from_datum(datum, false).map(Property::Double),
                Self::Numeric => Some(number(key, datum)?),
                Self::Text => {
                    bytes = Bytes::of(datum);
                    Some(Property::Text(to_utf8(&bytes)?))
                }
                Self::Printed(function) => {
                    let text = CStr::from_ptr(pg_sys::OidOutputFunctionCall(function, datum));
                    Some(Property::Text(to_utf8(text.to_bytes())?))
                }
                Self::Object(json) => return read_object(json, datum, layer, Some(key)),
                Self::Skip => None,
            }
        };
        value.into_iter().for_each(|value| layer.set(key, value));
        Ok(())
    }
}

/// An integer if it is written as one that fits 64 bits, and otherwise a double.
///
/// # Safety
/// `datum` must be a `numeric`.
unsafe fn number(key: &str, datum: Datum) -> Result<Property<'static>> {
    // SAFETY: the caller vouches for the datum, and its output function gives a C string.
    let digits = unsafe {
        let printed = direct_function_call_as_datum(pg_sys::numeric_out, &[Some(datum)]);
        CStr::from_ptr(printed.expect("a number is printed").cast_mut_ptr())
    };
    let digits = digits.to_str().unwrap_or_default();
    let is_held = |double: &f64| double.is_finite() || digits.ends_with(char::is_alphabetic);
    let integer = digits.parse().map(Property::Unsigned);
    let integer = integer.or_else(|_| digits.parse().map(Property::Signed));
    let double = || digits.parse().ok().filter(is_held).map(Property::Double);
    integer.ok().or_else(double).ok_or_else(|| {
        Error::new(SqlState::OUT_OF_RANGE, "a number is too large for a tile")
            .with_detail(format!("In the property \"{key:.60}\"."))
            .with_hint("Cast the value to text.")
    })
}

/// Sets a property for each member. If it is a column, a lone scalar goes under that name.
///
/// # Safety
/// `datum` must be of the type that `json` names.
unsafe fn read_object(
    json: Json,
    datum: Datum,
    layer: &mut Layer,
    column: Option<&str>,
) -> Result<()> {
    // SAFETY: the caller vouches for the datum. The iterator sets the part of `item` that its type
    // names, and what that points to lives as long as the current memory context.
    unsafe {
        let parse = |text| direct_function_call_as_datum(pg_sys::jsonb_in, &[Some(text)]);
        let binary = match json {
            Json::Binary => Some(datum),
            Json::Text => parse(cstring_of(&Bytes::of(datum))),
            Json::Literal => parse(datum),
        };
        let binary = binary.expect("JSON is parsed or refused").cast_mut_ptr();
        let binary: *mut pg_sys::Jsonb = pg_sys::pg_detoast_datum(binary).cast();
        let mut iterator = pg_sys::JsonbIteratorInit(&raw mut (*binary).root);
        let (mut item, mut key) = (pg_sys::JsonbValue::default(), column);
        let text = |item: &pg_sys::JsonbValue| {
            let string = item.val.string;
            to_utf8(std::slice::from_raw_parts(
                string.val.cast(),
                string.len as usize,
            ))
        };
        loop {
            interrupt::check();
            match pg_sys::JsonbIteratorNext(&mut iterator, &mut item, true) {
                JsonbIteratorToken::WJB_BEGIN_OBJECT => continue,
                JsonbIteratorToken::WJB_BEGIN_ARRAY if item.val.array.rawScalar => continue,
                JsonbIteratorToken::WJB_KEY => {
                    key = Some(text(&item)?);
                    continue;
                }
                JsonbIteratorToken::WJB_BEGIN_ARRAY
                | JsonbIteratorToken::WJB_VALUE
                | JsonbIteratorToken::WJB_ELEM => {}
                _ => return Ok(()),
            }
            match (item.type_, key) {
                (jbvType::jbvNull, _) => {}
                (_, None) => {
                    return Err(invalid("properties must be a JSON object")
                        .with_hint("Name the value, as in jsonb_build_object('name', name)."));
                }
                (jbvType::jbvString, Some(key)) => layer.set(key, Property::Text(text(&item)?)),
                (jbvType::jbvBool, Some(key)) => {
                    layer.set(key, Property::Boolean(item.val.boolean))
                }
                (jbvType::jbvNumeric, Some(key)) => {
                    layer.set(key, number(key, item.val.numeric.into())?)
                }
                (_, Some(key)) => return Err(nested(key)),
            }
        }
    }
}
