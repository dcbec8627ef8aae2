//! Sine and cosine of an angle in degrees.
//!
//! Every vertex passes through here, and these bits define where it lies, so they must never
//! change. The angle is folded into ±45° while still in degrees, which is exact. So quarter turns
//! give exactly 0 and ±1, and angles half a turn apart give exactly opposite values. What is left
//! is a short series in plain IEEE arithmetic, which is the same on every machine, inlines, and
//! yields a vertex's ray and unit vector at once.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

/// Smaller angles read as zero, so that no product in an exact predicate can underflow.
const NEGLIGIBLE_DEGREES: f64 = 1e-60;

/// The Taylor coefficients ±1/n! for n = first, first + 2, …, in alternating signs. At 45° the
/// first term left out is below 1e-19.
const fn series(first: u32, first_sign: f64) -> [f64; 8] {
    let mut coefficients = [0.0; 8];
    let (mut factorial, mut n, mut filled, mut sign) = (1.0, 1, 0, first_sign);
    while filled < 8 {
        factorial *= n as f64;
        if n >= first && (n - first).is_multiple_of(2) {
            coefficients[filled] = sign / factorial;
            filled += 1;
            sign = -sign;
        }
        n += 1;
    }
    coefficients
}

const SINE: [f64; 8] = series(3, -1.0);
const COSINE: [f64; 8] = series(4, 1.0);

#[inline(always)]
fn polynomial(c: &[f64; 8], z: f64) -> f64 {
    let z2 = z * z;
    let low = (c[0] + c[1] * z) + (c[2] + c[3] * z) * z2;
    let high = (c[4] + c[5] * z) + (c[6] + c[7] * z) * z2;
    low + high * (z2 * z2)
}

/// Within two units in the last place, for angles up to ±405°.
#[inline(always)]
pub fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let size = degrees.abs();
    let quadrant = [45.0, 135.0, 225.0, 315.0]
        .iter()
        .map(|&limit| i32::from(size > limit))
        .sum::<i32>();
    let folded = size - 90.0 * f64::from(quadrant);
    let (sin, cos) = if size < NEGLIGIBLE_DEGREES {
        (0.0, 1.0)
    } else if folded == 45.0 {
        (FRAC_1_SQRT_2, FRAC_1_SQRT_2)
    } else {
        let x = folded * (PI / 180.0);
        let z = x * x;
        (
            x + x * z * polynomial(&SINE, z),
            1.0 - (0.5 * z - z * z * polynomial(&COSINE, z)),
        )
    };
    let (sin, cos) = if quadrant & 1 == 0 {
        (sin, cos)
    } else {
        (cos, -sin)
    };
    let (sin, cos) = if quadrant & 2 == 0 {
        (sin, cos)
    } else {
        (-sin, -cos)
    };
    (if degrees < 0.0 { -sin } else { sin }, cos)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_libm() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let degrees = random.f64() * 720.0 - 360.0;
            let (sin, cos) = sin_cos_degrees(degrees);
            // Most of the tolerance is for rounding the radians that libm is given.
            let tolerance = 2.3e-16 * (1.0 + degrees.to_radians().abs());
            assert!((sin - libm::sin(degrees.to_radians())).abs() < tolerance);
            assert!((cos - libm::cos(degrees.to_radians())).abs() < tolerance);
        }
    }

    #[test]
    fn half_a_turn_negates_exactly() {
        for eighths in 0..=1440 {
            let degrees = f64::from(eighths) / 8.0;
            let (sin, cos) = sin_cos_degrees(degrees);
            assert_eq!(sin_cos_degrees(degrees - 180.0), (-sin, -cos), "{degrees}");
        }
        assert_eq!(sin_cos_degrees(90.0), (1.0, 0.0));
    }
}
