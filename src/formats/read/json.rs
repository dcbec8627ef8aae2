//! GeoJSON objects, taken apart lazily so that their members may come in any order.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::text::{excerpt, malformed, offset_of, place};
use crate::error::{Error, Result};
use crate::geometry::{Options, Srid, srid};
use crate::interrupt;

pub(super) const EXAMPLE: &str =
    r#"GeoJSON looks like {"type": "Point", "coordinates": [24.94, 60.17]}."#;

/// Takes each element of an array, as its text.
pub(super) type Each<'e, 'a> = &'e mut dyn FnMut(&'a str) -> Result<()>;

/// The whole input, which every place in an error refers to.
#[derive(Clone, Copy)]
pub(super) struct Document<'a>(pub &'a str);

impl<'a> Document<'a> {
    pub fn locate(self, error: Error, part: &str) -> Error {
        error.with_detail(place(self.0, offset_of(part, self.0)))
    }

    /// Places serde's `failure` within `part`. `cause` is our own error, if we made serde stop.
    pub fn explain(self, failure: &serde_json::Error, cause: Option<Error>, part: &str) -> Error {
        let lines = part
            .split_inclusive('\n')
            .take(failure.line().saturating_sub(1));
        let column = failure
            .column()
            .saturating_sub(usize::from(!failure.is_eof()));
        let offset = offset_of(part, self.0) + lines.map(str::len).sum::<usize>() + column;
        let error = cause.unwrap_or_else(|| {
            let words = failure.to_string();
            let words = words
                .rsplit_once(" at line ")
                .map_or(&*words, |(words, _)| words);
            let words: String = words.chars().take(120).collect();
            let hint = match self.0.as_bytes().get(offset..).unwrap_or_default() {
                _ if failure.is_eof() => {
                    "The text may have been cut short, or a bracket may be missing."
                }
                [b'N', b'a', b'N', ..] | [b'I', b'n', b'f', ..] => {
                    "JSON has no NaN or Infinity. Write null for a missing property or geometry."
                }
                _ => EXAMPLE,
            };
            malformed(format!("invalid GeoJSON: {words}")).with_hint(hint)
        });
        error.with_detail(place(self.0, offset))
    }

    /// Reads the object that starts `part`, and hands each of its `features` to `each_feature`.
    pub fn object(self, part: &'a str, each_feature: Each<'_, 'a>) -> Result<Object<'a>> {
        let mut cause = None;
        let mut reader = serde_json::Deserializer::from_str(part);
        let members = reader.deserialize_map(Members(Elements(each_feature, &mut cause)));
        let (members, has_features) = members
            .map_err(|failure| cause.unwrap_or_else(|| self.explain(&failure, None, part)))?;
        let end = reader.into_iter::<de::IgnoredAny>().byte_offset();
        let (text, rest) = part.split_at(end);
        Ok(Object {
            document: self,
            text: text.trim_ascii_start(),
            rest: rest.trim_ascii_start(),
            has_features,
            members,
        })
    }

    pub fn elements(self, array: &'a str, each: Each<'_, 'a>) -> Result<()> {
        let mut cause = None;
        let mut reader = serde_json::Deserializer::from_str(array);
        let outcome = Elements(each, &mut cause)
            .deserialize(&mut reader)
            .and_then(|()| reader.end());
        outcome.map_err(|failure| cause.unwrap_or_else(|| self.explain(&failure, None, array)))
    }
}

const NAMES: [&str; 7] = [
    "type",
    "coordinates",
    "geometries",
    "geometry",
    "crs",
    "id",
    "properties",
];

/// The text of each member in [`NAMES`].
type Texts<'a> = [Option<&'a str>; NAMES.len()];

pub(super) struct Object<'a> {
    pub document: Document<'a>,
    pub text: &'a str,
    /// What follows the object.
    pub rest: &'a str,
    pub has_features: bool,
    members: Texts<'a>,
}

impl<'a> Object<'a> {
    /// The text of a member that is present and not null.
    pub fn member(&self, name: &str) -> Option<&'a str> {
        let index = NAMES.iter().position(|known| *known == name)?;
        self.members[index].filter(|text| *text != "null")
    }

    pub fn required(&self, name: &str) -> Result<&'a str> {
        self.member(name).ok_or_else(|| self.lacks(name))
    }

    pub fn lacks(&self, name: &str) -> Error {
        self.blame(malformed(format!("GeoJSON object has no \"{name}\"")).with_hint(EXAMPLE))
    }

    pub fn blame(&self, error: Error) -> Error {
        self.document.locate(error, self.text)
    }

    pub fn type_name(&self) -> Result<String> {
        let text = self.required("type")?;
        serde_json::from_str(text).map_err(|failure| self.document.explain(&failure, None, text))
    }

    /// `outer`, with rings oriented if the `crs` is MongoDB's for that.
    pub fn options(&self, outer: Options) -> Options {
        let is_strict = self
            .member("crs")
            .is_some_and(|crs| crs.to_ascii_lowercase().contains(":strictwinding:"));
        Options {
            oriented: outer.oriented || is_strict,
            ..outer
        }
    }

    /// What a `crs` member, from the 2008 specification, names.
    pub fn srid(&self) -> Result<Option<Srid>> {
        let named = |text| crs_srid(text).map_err(|error| self.document.locate(error, text));
        self.member("crs").map(named).transpose()
    }
}

fn crs_srid(text: &str) -> Result<Srid> {
    #[derive(Deserialize)]
    struct Crs {
        properties: Properties,
    }
    #[derive(Deserialize)]
    struct Properties {
        #[serde(alias = "urn", alias = "href")]
        name: Option<String>,
        code: Option<u32>,
    }
    let name = match serde_json::from_str(text) {
        Ok(Crs {
            properties: Properties {
                code: Some(code), ..
            },
        }) => format!("EPSG:{code}"),
        Ok(Crs {
            properties: Properties {
                name: Some(name), ..
            },
        }) => name,
        _ => serde_json::from_str(text).unwrap_or_else(|_| excerpt(text)),
    };
    let upper = name.trim().to_ascii_uppercase();
    let last = upper.rsplit([':', '/', '#']).next().unwrap_or_default();
    let code = match last {
        "CRS84" | "CRS84H" | "WGS84" => Some(4326),
        "84" if upper == "CRS:84" => Some(4326),
        "CRS83" => Some(4269),
        _ => last
            .parse()
            .ok()
            .filter(|code| *code > 0 && upper.contains("EPSG")),
    };
    let shown: String = name.chars().filter(|c| !c.is_control()).take(80).collect();
    code.and_then(|code| Srid::new(code).ok())
        .ok_or_else(|| srid::refused(&format!("crs \"{shown}\"")))
}

#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

struct Members<'e, 'a>(Elements<'e, 'a>);

impl<'a> Visitor<'a> for Members<'_, 'a> {
    /// And whether it has `features`.
    type Value = (Texts<'a>, bool);

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
        // A name in another letter case counts only if the proper one is absent.
        let (mut proper, mut other): (Texts, Texts) = Default::default();
        let (mut features, mut other_features) = (Some(self.0), None);
        while let Some(Key(key)) = map.next_key()? {
            interrupt::check();
            if key == "features" {
                let first = features.take();
                map.next_value_seed(first.ok_or_else(|| de::Error::duplicate_field("features"))?)?;
                continue;
            }
            let text = map.next_value::<&RawValue>()?.get();
            if key.eq_ignore_ascii_case("features") && text.starts_with('[') {
                other_features = Some(text);
            }
            match NAMES
                .iter()
                .position(|name| name.eq_ignore_ascii_case(&key))
            {
                // Others may keep a note of their own under "CRS".
                Some(index) if NAMES[index] == "crs" && key != "crs" && !text.contains(':') => {}
                Some(index) if NAMES[index] != key => other[index] = Some(text),
                Some(index) if proper[index].replace(text).is_some() => {
                    return Err(de::Error::duplicate_field(NAMES[index]));
                }
                _ => {}
            }
        }
        if let Some(text) = other_features
            && let Some(elements) = features.take()
        {
            elements
                .deserialize(&mut serde_json::Deserializer::from_str(text))
                .map_err(de::Error::custom)?;
        }
        let texts = std::array::from_fn(|index| proper[index].or(other[index]));
        Ok((texts, features.is_none()))
    }
}

/// Streams an array. An error of ours is left in the second field, since serde cannot carry it.
struct Elements<'e, 'a>(Each<'e, 'a>, &'e mut Option<Error>);

impl<'a> DeserializeSeed<'a> for Elements<'_, 'a> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, reader: D) -> std::result::Result<(), D::Error> {
        reader.deserialize_seq(self)
    }
}

impl<'a> Visitor<'a> for Elements<'_, 'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an array of objects")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> std::result::Result<(), A::Error> {
        while let Some(element) = array.next_element::<&RawValue>()? {
            interrupt::check();
            pass_on(self.0(element.get()), self.1)?;
        }
        Ok(())
    }
}

/// Stops serde on an error of ours, which is kept in `cause`.
#[inline]
pub(super) fn pass_on<E: de::Error>(
    outcome: Result<()>,
    cause: &mut Option<Error>,
) -> std::result::Result<(), E> {
    outcome.map_err(|error| {
        *cause = Some(error);
        E::custom("stopped")
    })
}
