//! Inputs on which overlay and buffers could take quadratic time. Every loop of theirs checks for a
//! cancel at a steady rate, so the checks count their work.

use std::f64::consts::TAU;

use atoll::construct::{self, Operation, Style};
use atoll::geometry::Value;
use atoll::measure::{self, Surface};
use atoll::sphere::LonLat;
use fastrand::Rng;

use crate::kit::case::Subject;
use crate::kit::figure::{listed, path_text};
use crate::kit::work::checks_in;

/// At ten times the size, `work` must take under twenty times as much. Returns the larger result.
#[track_caller]
fn near_linear(
    size: usize,
    make: impl Fn(usize) -> String,
    work: impl Fn(&Value, usize) -> Value,
) -> Value {
    let [(few, _), (many, result)] = [size, 10 * size].map(|size| {
        let value = Subject::new(&make(size)).value;
        checks_in(|| work(&value, size))
    });
    assert!(many < 20 * few, "{few} checks, and then {many}");
    result
}

fn union(value: &Value, _: usize) -> Value {
    construct::union_of(&[value.view()]).unwrap().unwrap()
}

fn buffer(value: &Value, metres: f64, quad_segs: usize) -> Value {
    let style = Style {
        quad_segs: quad_segs as i32,
        ..Style::DEFAULT
    };
    construct::buffer(value.view(), metres, style).unwrap()
}

fn around(share: f64, degrees: f64) -> LonLat {
    let (sin, cos) = (TAU * share.fract()).sin_cos();
    LonLat::new(10.0 + degrees * cos, 50.0 + degrees * sin)
}

fn octagon(degrees: f64) -> String {
    path_text((0..=8).map(|step| around(f64::from(step) / 8.0, degrees)))
}

fn jitter(count: usize) -> String {
    let mut random = Rng::with_seed(1);
    format!(
        "LINESTRING{}",
        path_text((0..count).map(|_| around(random.f64(), 1e-4 * random.f64())))
    )
}

fn length(value: &Value) -> f64 {
    measure::length(&value.view(), Surface::Sphere).unwrap()
}

#[test]
fn copies_and_laps_are_taken_out_first() {
    let copies = |count| {
        format!(
            "MULTIPOLYGON{}",
            listed(vec![format!("({})", octagon(0.1)); count])
        )
    };
    assert_eq!(near_linear(100, copies, union).view().vertex_count(), 9);
    let laps = |count| {
        format!(
            "LINESTRING{}",
            path_text((0..=8 * count).map(|step| around(step as f64 / 8.0, 0.1)))
        )
    };
    assert_eq!(near_linear(100, laps, union).view().vertex_count(), 9);
}

#[test]
fn stretches_of_one_road_are_united_by_halves() {
    let stretches = |count| {
        let mut random = Rng::with_seed(2);
        let stretch =
            |_| path_text([0.0, 1.0].map(|start| LonLat::new(10.0, start + random.f64())));
        format!("MULTILINESTRING{}", listed((0..count).map(stretch)))
    };
    let metres = length(&near_linear(200, stretches, union));
    assert!((221_000.0..222_400.0).contains(&metres), "{metres}");
    let shuttle = |count| {
        let mut random = Rng::with_seed(2);
        let turns = (0..count).map(|_| LonLat::new(10.0, 2.0 * random.f64()));
        format!("LINESTRING{}", path_text(turns))
    };
    let metres = length(&near_linear(200, shuttle, union));
    assert!((221_000.0..222_400.0).contains(&metres), "{metres}");
}

#[test]
fn routes_from_a_hub_and_the_slices_of_a_pie_are_parted() {
    let routes = |count| {
        let mut random = Rng::with_seed(3);
        let route = |_| path_text([around(0.0, 0.0), around(random.f64(), 5.0 * random.f64())]);
        format!("MULTILINESTRING{}", listed((0..count).map(route)))
    };
    assert_eq!(near_linear(300, routes, union).view().vertex_count(), 6000);
    let pie = |count| {
        let rim = |step| around(step as f64 / count as f64, 1.0);
        let slice = |step| {
            format!(
                "({})",
                path_text([around(0.0, 0.0), rim(step), rim(step + 1), around(0.0, 0.0)])
            )
        };
        format!("MULTIPOLYGON{}", listed((0..count).map(slice)))
    };
    assert_eq!(near_linear(300, pie, union).view().vertex_count(), 3001);
}

#[test]
fn the_teeth_of_a_comb_and_nested_rings_are_parted() {
    assert_eq!(
        near_linear(300, crate::growth::comb, union)
            .view()
            .vertex_count(),
        6004
    );
    let nest = |count| {
        let band =
            |step| listed([1.0, 0.5].map(|part| octagon((step as f64 + part) / count as f64)));
        format!("MULTIPOLYGON{}", listed((0..count).map(band)))
    };
    assert_eq!(near_linear(100, nest, union).view().vertex_count(), 18_000);
}

#[test]
fn a_tangled_line_is_clipped_without_its_own_crossings() {
    let whole = length(&Subject::new(&jitter(3000)).value);
    for (operation, area) in [
        (
            Operation::Intersection,
            format!("POLYGON({})", octagon(1.0)),
        ),
        (
            Operation::Intersection,
            format!("POLYGON({})", octagon(1.5e-4)),
        ),
        (Operation::Difference, "POLYGON((0 0,1 0,0 1,0 0))".into()),
        (Operation::Union, "POLYGON((0 0,1 0,0 1,0 0))".into()),
    ] {
        let area = Subject::new(&area).value;
        let clip =
            |line: &Value, _| construct::combine(operation, [&line.view(), &area.view()]).unwrap();
        let kept = length(&near_linear(300, jitter, clip));
        assert!((kept / whole - 1.0).abs() < 1e-9, "{kept} of {whole} m");
    }
}

#[test]
fn a_tangled_line_still_counts_a_repeated_stretch_once() {
    let there = jitter(300).replace(')', ",10 50,10 51");
    let [once, twice] =
        [")", ",10 50.5,10 50.7)"].map(|back| Subject::new(&format!("{there}{back}")).value);
    let area = Subject::new(&format!("POLYGON({})", octagon(3.0))).value;
    let clipped =
        construct::combine(Operation::Intersection, [&twice.view(), &area.view()]).unwrap();
    assert!((length(&clipped) - length(&once)).abs() < 1e-3);
}

#[test]
fn a_buffer_grows_with_its_chords_and_its_vertices() {
    let corner = |_| "LINESTRING(10 50,10.01 50,10 50.01)".into();
    assert!(
        near_linear(300, corner, |line, chords| buffer(line, 100.0, chords))
            .view()
            .vertex_count()
            > 12_000
    );
    for metres in [1e-9, 3e-8, 1e-6] {
        let twice = |_| "POLYGON((0 0,1 0,1 1,0 1,0 0),(0 0,1 0,1 1,0 1,0 0))".into();
        near_linear(100, twice, |ring, chords| buffer(ring, metres, chords));
    }
    near_linear(60, jitter, |line, _| buffer(line, 20.0, 8));
}
