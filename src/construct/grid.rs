//! Grids in degrees: rounding to one, and geohashes.

use super::bounds::Extent;
use super::lines::{are_opposite, between};
use super::rebuild::{Side, place, rebuild};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Geometry, Value, Vertex, viewport};
use crate::measure::Surface;
use crate::memory;

const GEOHASH_DIGITS: &[u8; 32] = b"0123456789bcdefghjkmnpqrstuvwxyz";
/// More than this tells nothing that a float holds.
const LONGEST_GEOHASH: usize = 20;

/// Each place has one spelling in the result, which need not be valid.
pub fn snap(value: Geometry, degrees: f64) -> Result<Value> {
    if !(0.0..f64::INFINITY).contains(&degrees) {
        return Err(invalid(format!("a grid cannot have the size {degrees:?}"))
            .with_hint("Give degrees, zero or more."));
    }
    let round = |number: f64| {
        Some((number / degrees).round_ties_even() * degrees)
            .filter(|rounded| rounded.is_finite())
            .unwrap_or(number)
    };
    let snapped = |[lon, lat, third, fourth]: Vertex| {
        let lon = round(if lon == -180.0 { 180.0 } else { lon });
        let lon = if lon > 180.0 {
            lon - 360.0
        } else if lon <= -180.0 {
            lon + 360.0
        } else {
            lon
        };
        [
            lon + 0.0,
            round(lat).clamp(-90.0, 90.0) + 0.0,
            third,
            fourth,
        ]
    };
    if value.as_point().is_some()
        && let Some(point) = value.whole()?.paths().next()
    {
        return Value::point(
            snapped(point.coordinates.vertex(0)),
            value.ordinates(),
            value.srid(),
        );
    }
    rebuild(value, Side::Alike, |path, vertices| {
        memory::reserve(vertices, path.coordinates.len());
        for (at, to) in path.coordinates.vertices().map(snapped).enumerate() {
            match vertices.last() {
                Some(&from) if from == to => continue,
                // Ends that become antipodes need a vertex to say which way the edge goes.
                Some(&from) if are_opposite(place(from), place(to)) => {
                    let [a, b] = [at - 1, at].map(|end| path.coordinates.vertex(end));
                    memory::push(vertices, snapped(between(a, b, 0.5, Surface::Sphere)));
                }
                _ => {}
            }
            memory::push(vertices, to);
        }
        Ok(())
    })
}

/// The half of a range that a bit of a geohash stands for, with no branch, since the bits are as
/// good as random.
#[inline(always)]
fn halve(range: &mut [f64; 2], is_upper: impl FnOnce(f64) -> bool) -> bool {
    let middle = (range[0] + range[1]) / 2.0;
    let is_upper = is_upper(middle);
    *range = [
        std::hint::select_unpredictable(is_upper, middle, range[0]),
        std::hint::select_unpredictable(is_upper, range[1], middle),
    ];
    is_upper
}

/// The bits of a geohash halve these in turn.
const WORLD: [[f64; 2]; 2] = [[-180.0, 180.0], [-90.0, 90.0]];

/// The geohash of the middle of the shape's box: of that length, or else the longest that holds it.
pub fn geohash(value: Geometry, length: i32) -> Result<Option<String>> {
    let mut extent = Extent::default();
    let sides = match value.as_point() {
        Some(at) => Some([at.lon, at.lat, at.lon, at.lat]),
        None => extent.add(value).map(|()| extent.sides())?,
    };
    let Some([west, south, east, north]) = sides else {
        return Ok(None);
    };
    let lon = (west + east) / 2.0;
    let middle = [
        if west > east {
            lon - 180f64.copysign(lon)
        } else {
            lon
        },
        (south + north) / 2.0,
    ];
    let (mut cell, mut text) = (WORLD, String::with_capacity(LONGEST_GEOHASH));
    for digit in 0..if length > 0 {
        length.min(1000) as usize
    } else {
        LONGEST_GEOHASH
    } {
        // Each axis has a place of its own, so that both stay in registers.
        let [lons, lats] = &mut cell;
        let mut east_bit = || halve(lons, |half| middle[0] >= half);
        let mut north_bit = || halve(lats, |half| middle[1] >= half);
        let bits = match digit % 2 {
            0 => [east_bit(), north_bit(), east_bit(), north_bit(), east_bit()],
            _ => [
                north_bit(),
                east_bit(),
                north_bit(),
                east_bit(),
                north_bit(),
            ],
        };
        let bits = bits
            .iter()
            .fold(0, |bits, &bit| bits << 1 | usize::from(bit));
        let holds_box = west <= east
            && cell[0][0] <= west
            && east <= cell[0][1]
            && cell[1][0] <= south
            && north <= cell[1][1];
        if length <= 0 && !holds_box {
            break;
        }
        text.push(GEOHASH_DIGITS[bits].into());
    }
    Ok(Some(text))
}

/// The cell of a geohash, or of its first `length` digits.
pub fn from_geohash(text: &str, length: Option<usize>) -> Result<Value> {
    let mut cell = WORLD;
    for (digit, letter) in text
        .bytes()
        .take(length.unwrap_or(usize::MAX).min(1000))
        .enumerate()
    {
        let Some(bits) = GEOHASH_DIGITS
            .iter()
            .position(|&own| own == letter.to_ascii_lowercase())
        else {
            return Err(invalid("invalid geohash")
                .with_detail(format!("At character {}.", digit + 1))
                .with_hint("A geohash has digits, and letters but a, i, l and o."));
        };
        for bit in 0..5 {
            halve(&mut cell[(digit + bit) % 2], |_| bits >> (4 - bit) & 1 == 1);
        }
    }
    viewport(cell[0][0], cell[1][0], cell[0][1], cell[1][1])
}
