//! The bits of our sine and cosine say where a stored vertex lies, so they must never change.
//!
//! The expected bits come from the series of 0.1.0, evaluated in Python's floats.

use atoll::sphere::{LonLat, sin_cos_degrees};

#[test]
fn chosen_angles_keep_their_bits() {
    let angles: [(f64, u64, u64); 11] = [
        (1e-61, 0x0000_0000_0000_0000, 0x3ff0_0000_0000_0000),
        (1e-59, 0x3351_f31d_96b8_f36b, 0x3ff0_0000_0000_0000),
        (0.1, 0x3f5c_9870_1025_eb1f, 0x3fef_fffc_ce4c_8e64),
        (24.94, 0x3fda_fc9f_c029_1ccb, 0x3fed_0418_4584_234f),
        (30.0, 0x3fdf_ffff_ffff_ffff, 0x3feb_b67a_e858_4cab),
        (45.0, 0x3fe6_a09e_667f_3bcd, 0x3fe6_a09e_667f_3bcd),
        (-60.17, 0xbfeb_c29a_18a7_d255, 0x3fdf_d5dd_508e_887a),
        (90.0, 0x3ff0_0000_0000_0000, 0x8000_0000_0000_0000),
        (135.0, 0x3fe6_a09e_667f_3bcd, 0xbfe6_a09e_667f_3bcd),
        (-179.9999999, 0xbe1d_fc09_ecf2_01d1, 0xbff0_0000_0000_0000),
        (180.0, 0x8000_0000_0000_0000, 0xbff0_0000_0000_0000),
    ];
    for (degrees, sin, cos) in angles {
        let found = sin_cos_degrees(degrees);
        assert_eq!(
            (found.0.to_bits(), found.1.to_bits()),
            (sin, cos),
            "{degrees}"
        );
    }
}

#[test]
fn rays_from_pole_to_pole_keep_their_bits() {
    let numbers = (-180_000..=180_000).flat_map(|step| {
        let lon = f64::from(step) / 1000.0 + f64::from(step & 1) / 7001.0;
        LonLat::new(lon, lon / 2.0).ray().0.to_array()
    });
    let hash = numbers.fold(0_u64, |hash, number| {
        (hash.rotate_left(5) ^ number.to_bits()).wrapping_mul(0x100_0000_01b3)
    });
    assert_eq!(hash, 0x2d06_1704_20dc_07b4);
}
