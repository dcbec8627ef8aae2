//! Google's encoded polylines.
//!
//! Each vertex is its latitude and then its longitude, as integers less those of the vertex before.
//! A number has its sign in the lowest bit and is written five bits a character, the lowest first.

use crate::error::{Error, Result, SqlState};
use crate::geometry::builder::invalid;
use crate::geometry::{Builder, Geometry, Kind, Srid, Value, limits};
use crate::interrupt;

const FIRST_CHARACTER: u8 = b'?';
/// Set in every character of a number but its last.
const CONTINUES: u8 = 0x20;
const DIGIT: u8 = CONTINUES - 1;
/// With more decimals, a longitude would be too large an integer for a float to hold.
const MOST_DECIMALS: i32 = 13;
/// Enough for any step at the finest precision.
const MOST_CHARACTERS: usize = 11;

fn scale(precision: i32) -> Result<f64> {
    match precision {
        0..=MOST_DECIMALS => Ok(10_i64.pow(precision as u32) as f64),
        _ => Err(
            invalid(format!("a polyline cannot have the precision {precision}")).with_hint(
                format!("Give 0 to {MOST_DECIMALS} decimals; 5 and 6 are usual."),
            ),
        ),
    }
}

/// Writes the vertices of a LINESTRING or a MULTIPOINT.
pub fn write(value: Geometry, precision: i32) -> Result<Vec<u8>> {
    let scale = scale(precision)?;
    if !matches!(value.kind(), Kind::LineString | Kind::MultiPoint) {
        let message = format!("a {} cannot be written as a polyline", value.kind().name());
        return Err(invalid(message)
            .with_hint("Give a LINESTRING or a MULTIPOINT. ST_Dump() takes a shape apart."));
    }
    let (mut text, mut last) = (Vec::new(), [0; 2]);
    value.for_each_path(|path| {
        for (step, vertex) in path.coordinates.iter().enumerate() {
            interrupt::check_at(step);
            crate::memory::reserve(&mut text, 2 * MOST_CHARACTERS);
            for (degrees, last) in [vertex.lat, vertex.lon].into_iter().zip(&mut last) {
                let own = (degrees * scale).round() as i64;
                write_number(own - std::mem::replace(last, own), &mut text);
            }
        }
    })?;
    limits::check_text(text.len())?;
    Ok(text)
}

fn write_number(number: i64, text: &mut Vec<u8>) {
    let mut bits = ((number << 1) ^ (number >> 63)) as u64;
    while bits > u64::from(DIGIT) {
        text.push(FIRST_CHARACTER + (bits as u8 & DIGIT | CONTINUES));
        bits >>= 5;
    }
    text.push(FIRST_CHARACTER + bits as u8);
}

/// Reads a LINESTRING. A lone vertex is repeated, since a line needs two.
pub fn read(text: &[u8], precision: i32) -> Result<Value> {
    let (scale, mut builder) = (scale(precision)?, Builder::of_srid(Srid::WGS84));
    builder.begin(Kind::LineString)?;
    let (mut at, mut lat, mut lon) = (0, 0, 0);
    while at < text.len() {
        let start = at;
        lat += read_number(text, &mut at)?;
        lon += read_number(text, &mut at)?;
        let is_alone = start == 0 && at == text.len();
        for _ in 0..=u8::from(is_alone) {
            let vertex = [lon as f64 / scale, lat as f64 / scale, 0.0, 0.0];
            builder.push(vertex).map_err(|error| {
                let error = error.with_detail(format!("At character {}.", start + 1));
                match error.state {
                    SqlState::LIMIT_EXCEEDED | SqlState::OUT_OF_MEMORY => error,
                    _ => error.with_hint("Check the precision: some services write 6 decimals."),
                }
            })?;
        }
    }
    builder.end()?;
    builder.finish()
}

fn read_number(text: &[u8], at: &mut usize) -> Result<i64> {
    let mut bits = 0;
    for shift in (0..MOST_CHARACTERS).map(|characters| 5 * characters) {
        let chunk = match text.get(*at) {
            Some(character @ FIRST_CHARACTER..=b'~') => character - FIRST_CHARACTER,
            Some(_) => return Err(bad_text(*at, "expected a character from ? to ~")),
            None => return Err(bad_text(*at, "the text ends within a vertex")),
        };
        *at += 1;
        bits |= i64::from(chunk & DIGIT) << shift;
        if chunk & CONTINUES == 0 {
            return Ok((bits >> 1) ^ -(bits & 1));
        }
    }
    Err(bad_text(*at - 1, "the number is too long"))
}

fn bad_text(at: usize, problem: &str) -> Error {
    Error::new(SqlState::INVALID_TEXT, "invalid encoded polyline")
        .with_detail(format!("At character {}: {problem}.", at + 1))
        .with_hint(
            "Check that the text is whole, and that its backslashes are neither doubled nor lost.",
        )
}
