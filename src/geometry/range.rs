//! Which coordinates are accepted, and how they are brought into the stored range.

use super::Vertex;
use crate::error::{Error, Result, SqlState};

/// How far past its range a coordinate may lie and still be taken as a rounding error.
const SLACK: f64 = 1e-10;

/// Clamps what is barely out of range and refuses the rest. The longitude is not yet wrapped.
#[inline]
pub(crate) fn check(vertex: Vertex) -> Result<Vertex> {
    let [lon, lat, third, fourth] = vertex;
    if lon.abs() <= 180.0 && lat.abs() <= 90.0 && third.is_finite() && fourth.is_finite() {
        return Ok(vertex);
    }
    let (lon, lat) = (clamp(clamp(lon, 180.0), 360.0), clamp(lat, 90.0));
    if !vertex.iter().all(|number| number.is_finite()) {
        return Err(not_finite(vertex));
    }
    if lon.abs() > 360.0 || lat.abs() > 90.0 {
        return Err(out_of_range(lon, lat));
    }
    Ok([lon, lat, third, fourth])
}

fn clamp(degrees: f64, limit: f64) -> f64 {
    match degrees.abs() > limit && degrees.abs() <= limit + SLACK {
        true => limit.copysign(degrees),
        false => degrees,
    }
}

/// Brings a longitude within ±540 to within ±180. The subtraction is exact.
#[inline]
pub(crate) fn wrap(lon: f64) -> f64 {
    match lon.abs() > 180.0 {
        true => lon - 360f64.copysign(lon),
        false => lon,
    }
}

#[cold]
fn not_finite(vertex: Vertex) -> Error {
    let culprit = vertex.into_iter().find(|number| !number.is_finite());
    let name = if culprit.is_some_and(f64::is_nan) {
        "NaN"
    } else {
        "infinite"
    };
    Error::new(SqlState::OUT_OF_RANGE, format!("coordinate is {name}")).with_hint(
        "A missing value or a failed transformation is the likely cause. Use NULL or EMPTY for a missing shape.",
    )
}

#[cold]
fn out_of_range(lon: f64, lat: f64) -> Error {
    let message = match lat.abs() > 90.0 {
        true => format!("latitude {lat:?} is out of range"),
        false => format!("longitude {lon:?} is out of range"),
    };
    let hint = if lon.abs() <= 90.0 && lat.abs() <= 360.0 {
        "The axes may be swapped: longitude comes first, then latitude."
    } else if lon.abs().max(lat.abs()) > 360.0 {
        "These look like projected coordinates in metres or feet. Transform them to longitude and latitude (SRID 4326) first."
    } else {
        "Longitude comes first, from -360 to 360 degrees, then latitude, from -90 to 90."
    };
    Error::new(SqlState::OUT_OF_RANGE, message)
        .with_detail(format!("The coordinates are ({lon:?} {lat:?})."))
        .with_hint(hint)
}
