//! A whole GeoJSON file: a FeatureCollection, one Feature, or a sequence or array of them.

use super::geojson::geometry_of;
use super::json::{Document, Object};
use super::text::{excerpt, malformed, tidy};
use crate::error::{Error, Result};
use crate::geometry::{Options, Parsed, Srid};

#[derive(Debug)]
pub struct Feature<'a> {
    /// A string without its quotes, or a number as it was written.
    pub id: Option<String>,
    /// JSON text.
    pub properties: Option<&'a str>,
    pub geometry: Option<Parsed>,
}

/// Visits the features in order. A bare geometry counts as a feature with no properties.
/// An error, the visitor's too, names the feature by its number and its id.
pub fn for_each_feature(
    input: &str,
    options: Options,
    mut visit: impl FnMut(Feature) -> Result<()>,
) -> Result<()> {
    let text = tidy(input)?;
    let document = Document(&text);
    let mut reader = Reader {
        document,
        options,
        visit: &mut visit,
        done: 0,
    };
    let mut rest = text.trim_ascii_start();
    if rest.is_empty() {
        return Err(malformed("GeoJSON file is blank")
            .with_hint("Check that the export succeeded and that the file could be read."));
    }
    if rest.starts_with('[') {
        return document.elements(rest, &mut |member| reader.member(member, Srid::WGS84));
    }
    while !rest.is_empty() {
        rest = reader.top_object(rest)?;
    }
    Ok(())
}

struct Reader<'a, 'v> {
    document: Document<'a>,
    options: Options,
    visit: &'v mut dyn FnMut(Feature) -> Result<()>,
    done: usize,
}

impl<'a> Reader<'a, '_> {
    /// Reads the object that starts `text`, and returns what follows it.
    fn top_object(&mut self, text: &'a str) -> Result<&'a str> {
        // The first pass finds the type and the crs, which may come after the features.
        let mut sound = 0;
        let object = self.document.object(text, &mut |_| {
            sound += 1;
            Ok(())
        });
        let object = object.map_err(|error| name(error, self.done + sound + 1, None))?;
        let kind = object.type_name().unwrap_or_default();
        if !kind.eq_ignore_ascii_case("FeatureCollection") {
            self.feature(&object, Srid::WGS84)?;
        } else if object.has_features {
            let srid = object.srid()?.unwrap_or_default();
            let outer = self.options;
            self.options = object.options(outer);
            self.document
                .object(text, &mut |member| self.member(member, srid))?;
            self.options = outer;
        } else {
            return Err(object.lacks("features"));
        }
        Ok(object.rest)
    }

    fn member(&mut self, text: &'a str, srid: Srid) -> Result<()> {
        let object = self.document.object(text, &mut |_| Ok(()));
        self.feature(
            &object.map_err(|error| name(error, self.done + 1, None))?,
            srid,
        )
    }

    fn feature(&mut self, object: &Object, srid: Srid) -> Result<()> {
        self.done += 1;
        let outcome = geometry_of(object, srid, self.options).and_then(|geometry| {
            (self.visit)(Feature {
                id: id_of(object)?,
                properties: object.member("properties"),
                geometry,
            })
        });
        outcome.map_err(|error| name(error, self.done, object.member("id")))
    }
}

fn id_of(object: &Object) -> Result<Option<String>> {
    match object.member("id") {
        Some(text) if text.starts_with('"') => serde_json::from_str(text)
            .ok()
            .filter(|id: &String| !id.contains('\0'))
            .map(Some)
            .ok_or_else(|| {
                let error = malformed("the id has an escape that text cannot hold");
                object.blame(error.with_hint("Remove \\u0000 and unpaired surrogates."))
            }),
        other => Ok(other.map(str::to_owned)),
    }
}

#[cold]
fn name(error: Error, number: usize, id: Option<&str>) -> Error {
    error.with_detail(match id {
        Some(id) => format!("In feature {number}, with id {}.", excerpt(id)),
        None => format!("In feature {number}."),
    })
}
