//! One GeoJSON geometry, streamed into the builder.
//!
//! If any position has a height, all get one, zero where it is missing. Numbers after the third
//! have no agreed meaning and are dropped.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, SeqAccess, Visitor};

use super::json::{Document, Object, pass_on};
use super::text::{excerpt, malformed};
use super::wkt::SEVEN_KINDS;
use crate::error::{Error, Result};
use crate::geometry::builder::invalid;
use crate::geometry::{Builder, Kind, Options, Ordinates, Parsed, Srid};

const USE_FEATURES: &str = "Use geodetic_features(), which gives a row for each feature.";

pub(super) fn parse(text: &str, options: Options) -> Result<Parsed> {
    let document = Document(text);
    let object = document.object(text, &mut |_| Ok(()))?;
    if !object.rest.is_empty() {
        let error = malformed("GeoJSON has text after its end")
            .with_hint(format!("Give one value at a time. {USE_FEATURES}"));
        return Err(document.locate(error, object.rest));
    }
    if object
        .type_name()?
        .eq_ignore_ascii_case("FeatureCollection")
    {
        let error = invalid("a FeatureCollection is not one geodetic value");
        return Err(object.blame(error.with_hint(USE_FEATURES)));
    }
    geometry_of(&object, Srid::WGS84, options)?.ok_or_else(|| {
        let hint = "Use NULL for a missing shape, as geodetic_features() does.";
        object.blame(invalid("the Feature has no geometry").with_hint(hint))
    })
}

/// The value of a geometry or of a Feature. `srid` holds unless the object has its own `crs`.
pub(super) fn geometry_of(object: &Object, srid: Srid, options: Options) -> Result<Option<Parsed>> {
    let (srid, options) = (object.srid()?.unwrap_or(srid), object.options(options));
    if !object.type_name()?.eq_ignore_ascii_case("Feature") {
        return build(object, srid, options).map(Some);
    }
    let Some(text) = object.member("geometry") else {
        return match object.member("coordinates") {
            None => Ok(None),
            Some(_) => Err(object.lacks("geometry")),
        };
    };
    let geometry = object.document.object(text, &mut |_| Ok(()))?;
    build(
        &geometry,
        geometry.srid()?.unwrap_or(srid),
        geometry.options(options),
    )
    .map(Some)
}

fn build(object: &Object, srid: Srid, options: Options) -> Result<Parsed> {
    let mut ordinates = Ordinates::XY;
    loop {
        let mut sink = Sink {
            builder: Builder::new(options),
            srid,
            ordinates,
            found_height: false,
            cause: None,
        };
        sink.builder.set_srid(srid);
        sink.builder.set_ordinates(ordinates)?;
        match sink.geometry(object) {
            Err(_) if sink.found_height => ordinates = Ordinates::XYZ,
            outcome => return outcome.and_then(|()| sink.builder.finish_input()),
        }
    }
}

struct Sink {
    builder: Builder,
    srid: Srid,
    ordinates: Ordinates,
    /// Set, with an error, by the first height that a reading without heights meets.
    found_height: bool,
    cause: Option<Error>,
}

impl Sink {
    fn geometry(&mut self, object: &Object) -> Result<()> {
        let name = object.type_name()?;
        let kind = Kind::from_name(&name).ok_or_else(|| {
            let message = format!("\"{}\" is not a kind of GeoJSON geometry", excerpt(&name));
            object.blame(malformed(message).with_hint(SEVEN_KINDS))
        })?;
        if object.srid()?.is_some_and(|own| own != self.srid) {
            let error = invalid("a member has another crs than its collection");
            return Err(
                object.blame(error.with_hint("Give the crs once, on the outermost object."))
            );
        }
        let document = object.document;
        if kind == Kind::GeometryCollection {
            self.builder
                .begin(kind)
                .map_err(|error| object.blame(error))?;
            document.elements(object.required("geometries")?, &mut |member| {
                self.geometry(&document.object(member, &mut |_| Ok(()))?)
            })?;
            return self.builder.end();
        }
        let text = object.required("coordinates")?;
        if has_decimal_commas(text) {
            let error = malformed("GeoJSON position seems to have decimal commas")
                .with_hint("Write a decimal point, as in [24.94, 60.17].");
            return Err(document.locate(error, text));
        }
        let mut reader = serde_json::Deserializer::from_str(text);
        let outcome = Array(self, Level::Part(kind)).deserialize(&mut reader);
        // Finding an error's place takes reading all that comes before it.
        outcome
            .map(drop)
            .map_err(|failure| match self.found_height {
                true => malformed("unexpected height"),
                false => document.explain(&failure, self.cause.take(), text),
            })
    }

    fn act<E: serde::de::Error>(
        &mut self,
        action: impl FnOnce(&mut Builder) -> Result<()>,
    ) -> std::result::Result<(), E> {
        pass_on(action(&mut self.builder), &mut self.cause)
    }

    /// Reads a position, or nothing from an empty array if that `may_be_empty`.
    fn position<'a, A: SeqAccess<'a>>(
        &mut self,
        mut array: A,
        may_be_empty: bool,
    ) -> std::result::Result<(), A::Error> {
        let mut vertex = [0.0; 4];
        let mut count = 0;
        while let Some(number) = array.next_element::<f64>()? {
            crate::interrupt::check_at(count);
            if count < 3 {
                vertex[count] = number;
            }
            count += 1;
        }
        self.found_height = count > 2 && !self.ordinates.z;
        match count {
            0 if may_be_empty => Ok(()),
            0 | 1 => Err(serde::de::Error::custom(
                "a position needs a longitude and a latitude",
            )),
            _ if self.found_height => Err(serde::de::Error::custom("unexpected height")),
            _ => self.act(|builder| builder.push(vertex)),
        }
    }
}

/// Whether the first position is spelled like `[24,5, 60,17]`, which is also four sound numbers.
fn has_decimal_commas(coordinates: &str) -> bool {
    let start = coordinates.trim_start_matches(|c: char| c == '[' || c.is_ascii_whitespace());
    let first = start.split(']').next().unwrap_or_default();
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    let is_decimal = |number: &str| {
        let parts = number.trim_ascii().trim_start_matches('-').split_once(',');
        parts.is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction))
    };
    let halves = first.split_once(", ");
    halves.is_some_and(|(lon, rest)| is_decimal(lon) && is_decimal(rest))
}

#[derive(Clone, Copy)]
enum Level {
    Part(Kind),
    Ring { is_shell: bool },
    Position,
}

struct Array<'s>(&'s mut Sink, Level);

impl<'a> DeserializeSeed<'a> for Array<'_> {
    /// Whether it was a shell with no positions, which is how some write an EMPTY polygon.
    type Value = bool;

    fn deserialize<D: Deserializer<'a>>(self, reader: D) -> std::result::Result<bool, D::Error> {
        reader.deserialize_seq(self)
    }
}

impl<'a> Visitor<'a> for Array<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self.1 {
            Level::Position | Level::Part(Kind::Point) => {
                "a position, which is an array of numbers"
            }
            Level::Ring { .. } | Level::Part(Kind::LineString | Kind::MultiPoint) => {
                "an array of positions"
            }
            Level::Part(_) => "an array of arrays of positions",
        })
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> std::result::Result<bool, A::Error> {
        let Array(sink, level) = self;
        let kind = match level {
            Level::Position => return sink.position(array, false).map(|()| false),
            Level::Part(kind) => kind,
            Level::Ring { is_shell } => {
                sink.act(Builder::begin_ring)?;
                let mut is_empty = true;
                while array
                    .next_element_seed(Array(sink, Level::Position))?
                    .is_some()
                {
                    is_empty = false;
                }
                match is_shell && is_empty {
                    true => sink.builder.drop_empty_ring(),
                    false => sink.act(Builder::end_ring)?,
                }
                return Ok(is_shell && is_empty);
            }
        };
        sink.act(|builder| builder.begin(kind))?;
        let inner = match kind.member() {
            Some(member) => Level::Part(member),
            None if kind == Kind::Polygon => Level::Ring { is_shell: false },
            None => Level::Position,
        };
        let shell = Level::Ring { is_shell: true };
        if kind == Kind::Point {
            sink.position(array, true)?;
        } else if kind != Kind::Polygon
            || array.next_element_seed(Array(sink, shell))? == Some(false)
        {
            while array.next_element_seed(Array(sink, inner))?.is_some() {}
        }
        sink.act(Builder::end).map(|()| false)
    }
}
