//! Turning many vertices into rays and unit vectors at once, in vector lanes.
//!
//! Each lane does the same IEEE operations as [`LonLat::ray_and_unit`], so the bits are the same.

use multiversion::multiversion;

use super::{LonLat, Ray, Vec3};

const BATCH: usize = 16;
const LANES: usize = 4;

/// The coordinates of the rays and then of the unit vectors. The first two start as degrees.
type Columns = [[f64; BATCH]; 6];

#[multiversion(targets("x86_64+avx+avx2"))]
fn convert(columns: &mut Columns, count: usize) {
    for at in 0..count.next_multiple_of(LANES).min(BATCH) {
        let (Ray(ray), unit) = LonLat::new(columns[0][at], columns[1][at]).ray_and_unit();
        let numbers = [ray.x, ray.y, ray.z, unit.x, unit.y, unit.z];
        for (column, number) in columns.iter_mut().zip(numbers) {
            column[at] = number;
        }
    }
}

struct Batches<I> {
    places: I,
    columns: Columns,
    ready: std::ops::Range<usize>,
}

impl<I: Iterator<Item = LonLat>> Iterator for Batches<I> {
    type Item = (Ray, Vec3);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty() {
            let mut count = 0;
            for place in self.places.by_ref().take(BATCH) {
                (self.columns[0][count], self.columns[1][count]) = (place.lon, place.lat);
                count += 1;
            }
            crate::interrupt::check();
            convert(&mut self.columns, count);
            self.ready = 0..count;
        }
        let at = self.ready.next()? % BATCH;
        let [a, b, c, x, y, z] = &self.columns;
        Some((
            Ray(Vec3::new(a[at], b[at], c[at])),
            Vec3::new(x[at], y[at], z[at]),
        ))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.places.size_hint();
        let ready = self.ready.len();
        (least + ready, most.map(|most| most + ready))
    }
}

/// [`LonLat::ray_and_unit`] of each place. Checks for a cancel as it goes.
#[inline(always)]
pub fn rays_and_units(places: impl Iterator<Item = LonLat>) -> impl Iterator<Item = (Ray, Vec3)> {
    Batches {
        places,
        columns: Columns::default(),
        ready: 0..0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_has_the_bits_of_its_single_vertices() {
        let mut random = fastrand::Rng::with_seed(3);
        let bits = |(Ray(ray), unit): (Ray, Vec3)| {
            [ray, unit].map(|vector| vector.to_array().map(f64::to_bits))
        };
        for count in (0..70).cycle().take(2000) {
            let mut degrees = |limit: i32| match random.u8(..4) {
                0 => f64::from(45 * random.i32(-limit / 45..=limit / 45)),
                1 => [-0.0, 1e-61, -1e-59][random.usize(..3)],
                _ => f64::from(limit) * (2.0 * random.f64() - 1.0),
            };
            let places: Vec<_> = (0..count)
                .map(|_| LonLat::new(degrees(180), degrees(90)))
                .collect();
            let singly = places.iter().map(|place| bits(place.ray_and_unit()));
            assert!(rays_and_units(places.iter().copied()).map(bits).eq(singly));
        }
    }
}
