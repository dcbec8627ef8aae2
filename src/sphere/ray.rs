//! A vertex, as people write it and as the predicates see it.

use std::cmp::Ordering;

use super::{Vec3, sin_cos_degrees};

/// Degrees east and north.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LonLat {
    pub lon: f64,
    pub lat: f64,
}

/// The direction (cos lon, sin lon, tan lat), or (0, 0, ±1) at a pole.
///
/// It is left unnormalised so that all vertices of one meridian share `x` and `y`, and so lie
/// exactly in one plane. Two rays are the same place if and only if they are `==`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray(pub Vec3);

impl LonLat {
    #[inline]
    pub const fn new(lon: f64, lat: f64) -> Self {
        Self { lon, lat }
    }

    /// Where a vector of any length points.
    #[inline]
    pub fn of(vector: Vec3) -> Self {
        let across = libm::hypot(vector.x, vector.y);
        Self {
            lon: libm::atan2(vector.y + 0.0, vector.x + 0.0).to_degrees(),
            lat: libm::atan2(vector.z + 0.0, across).to_degrees(),
        }
    }

    #[inline(always)]
    pub fn ray_and_unit(self) -> (Ray, Vec3) {
        let (sin_lon, cos_lon) = sin_cos_degrees(self.lon);
        let (sin_lat, cos_lat) = sin_cos_degrees(self.lat);
        let unit = Vec3::new(cos_lon * cos_lat, sin_lon * cos_lat, sin_lat);
        if cos_lat == 0.0 {
            return (Ray(unit), unit);
        }
        (Ray(Vec3::new(cos_lon, sin_lon, sin_lat / cos_lat)), unit)
    }

    #[inline]
    pub fn ray(self) -> Ray {
        self.ray_and_unit().0
    }

    /// Each coordinate is within 1e-15 of the normalised ray's.
    #[inline]
    pub fn unit(self) -> Vec3 {
        self.ray_and_unit().1
    }
}

impl Ray {
    #[inline]
    pub fn unit(self) -> Vec3 {
        self.0.normalized()
    }

    /// Degrees that give this very ray, if any do, preferring those that people would write.
    pub fn degrees(self) -> LonLat {
        let near = LonLat::of(self.0);
        let lon = spellings(near.lon).find(|&lon| {
            let (sin, cos) = sin_cos_degrees(lon);
            lon.abs() <= 180.0 && (cos, sin) == (self.0.x, self.0.y)
        });
        let lat = spellings(near.lat)
            .find(|&lat| lat.abs() < 90.0 && LonLat::new(0.0, lat).ray().0.z == self.0.z);
        match (lon, lat) {
            (Some(lon), Some(lat)) => LonLat { lon, lat },
            _ => near,
        }
    }

    /// The same for equal rays, and so a key for hashing.
    #[inline]
    pub fn bits(self) -> [u64; 3] {
        self.0.to_array().map(|value| (value + 0.0).to_bits())
    }

    /// An arbitrary total order, in which equal rays are neighbours.
    pub fn order(&self, other: &Self) -> Ordering {
        let order = self.0.to_array().partial_cmp(&other.0.to_array());
        order.unwrap_or(Ordering::Equal)
    }
}

/// A short decimal near `degrees`, and then its neighbours among the floats.
fn spellings(degrees: f64) -> impl Iterator<Item = f64> {
    let neighbour = move |step| f64::from_bits(degrees.to_bits().wrapping_add_signed(step));
    let neighbours = [0, 1, -1, 2, -2, 3, -3, 4, -4].map(neighbour);
    std::iter::once((degrees * 1e12).round() / 1e12).chain(neighbours)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ray_gives_back_its_degrees() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..20_000 {
            let lon = f64::from(random.i32(-1_799_999_999..1_800_000_000)) / 1e7;
            let lat = f64::from(random.i32(-899_999_999..900_000_000)) / 1e7;
            let written = LonLat::new(lon, lat);
            assert_eq!(written.ray().degrees(), written);
            let computed = LonLat::new(random.f64() * 180.0, random.f64() * 90.0).ray();
            assert_eq!(computed.degrees().ray(), computed);
        }
    }

    #[test]
    fn a_place_has_one_ray_however_it_is_spelled() {
        assert_eq!(
            LonLat::new(180.0, 7.3).ray(),
            LonLat::new(-180.0, 7.3).ray()
        );
        assert_eq!(
            LonLat::new(12.0, -90.0).ray(),
            LonLat::new(-77.0, -90.0).ray()
        );
    }
}
