//! Which coordinates are accepted, and how they are brought into the stored range.

use super::Vertex;
use crate::error::{Error, Result, SqlState};

/// How far past its range a coordinate may lie and still be taken as a rounding error.
const SLACK: f64 = 1e-10;
/// Published time zones reach this far past a pole.
const SLACK_AT_POLE: f64 = 0.001;
/// A web map that has been panned round the world gives such longitudes.
const MOST_LONGITUDE: f64 = 1080.0;

/// Clamps what is barely out of range and refuses the rest. The longitude is not yet wrapped.
#[inline]
pub(crate) fn check(vertex: Vertex) -> Result<Vertex> {
    let [lon, lat, third, fourth] = vertex;
    if lon.abs() <= 180.0 && lat.abs() <= 90.0 && third.is_finite() && fourth.is_finite() {
        return Ok(vertex);
    }
    let lon = [180.0, 360.0, MOST_LONGITUDE]
        .into_iter()
        .fold(lon, |lon, limit| clamp(lon, limit, SLACK));
    let lat = clamp(lat, 90.0, SLACK_AT_POLE);
    if !vertex.iter().all(|number| number.is_finite()) {
        return Err(not_finite(vertex));
    }
    if lon.abs() > MOST_LONGITUDE || lat.abs() > 90.0 {
        return Err(out_of_range(lon, lat));
    }
    Ok([lon, lat, third, fourth])
}

pub(crate) fn clamp(degrees: f64, limit: f64, slack: f64) -> f64 {
    match degrees.abs() > limit && degrees.abs() <= limit + slack {
        true => limit.copysign(degrees),
        false => degrees,
    }
}

/// Brings a longitude that [`check`] accepts to within ±180. The subtraction is exact.
#[inline]
pub(crate) fn wrap(lon: f64) -> f64 {
    match lon.abs() > 180.0 {
        true => lon - (360.0 * ((lon.abs() - 180.0) / 360.0).ceil()).copysign(lon),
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
    } else if lon.abs() > MOST_LONGITUDE || lat.abs() > 360.0 {
        "These look like projected coordinates in metres or feet. Transform them to longitude and latitude (SRID 4326) first."
    } else {
        "Longitude comes first, from -1080 to 1080 degrees, then latitude, from -90 to 90."
    };
    Error::new(SqlState::OUT_OF_RANGE, message)
        .with_detail(format!("The coordinates are ({lon:?} {lat:?})."))
        .with_hint(hint)
}
