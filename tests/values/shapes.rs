//! Seeded shapes, and plain spherical geometry that owes nothing to the library.

use atoll::formats;
use atoll::geometry::{Options, Value};
use fastrand::Rng;

pub type Unit = [f64; 3];

pub const ORIENTED: Options = Options {
    oriented: true,
    planar: false,
};

pub fn cases(quick: usize) -> usize {
    if crate::support::soak() {
        30 * quick
    } else {
        quick
    }
}

#[track_caller]
pub fn parse(text: &str) -> Value {
    parse_with(text, Options::default())
}

#[track_caller]
pub fn parse_with(text: &str, options: Options) -> Value {
    formats::parse_text(text, options).unwrap_or_else(|error| panic!("{error}\nin {text:.500}"))
}

pub fn unhex(digits: &str) -> Vec<u8> {
    let byte = |at: usize| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(byte).collect()
}

pub fn unit((lon, lat): (f64, f64)) -> Unit {
    let (lon, lat) = (lon.to_radians(), lat.to_radians());
    [lon.cos() * lat.cos(), lon.sin() * lat.cos(), lat.sin()]
}

pub fn degrees([x, y, z]: Unit) -> (f64, f64) {
    (y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees())
}

pub fn dot(a: Unit, b: Unit) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn along(a: Unit, b: Unit, share: f64) -> Unit {
    let sum: Unit = std::array::from_fn(|i| a[i] * (1.0 - share) + b[i] * share);
    sum.map(|coordinate| coordinate / dot(sum, sum).sqrt())
}

/// The place at an angle from `center`, in a direction that turns anticlockwise from east.
pub fn offset(center: (f64, f64), angle: f64, direction: f64) -> (f64, f64) {
    let (east, north) = (
        unit((center.0 + 90.0, 0.0)),
        unit((center.0, center.1 + 90.0)),
    );
    degrees(std::array::from_fn(|i| {
        let outward = east[i] * direction.cos() + north[i] * direction.sin();
        unit(center)[i] * angle.cos() + outward * angle.sin()
    }))
}

/// Anywhere, and often at or near a pole, the 180th meridian or another axis point.
pub fn place(random: &mut Rng) -> (f64, f64) {
    let anywhere = (
        random.f64() * 360.0 - 180.0,
        (random.f64() * 2.0 - 1.0).asin().to_degrees(),
    );
    let special = [
        (0.0, 90.0),
        (0.0, -90.0),
        (180.0, 0.0),
        (0.0, 0.0),
        (90.0, 0.0),
        (180.0, anywhere.1),
    ];
    let special = random.choice(special).unwrap();
    match random.u8(..3) {
        0 => special,
        1 => offset(special, 10f64.powf(-7.0 * random.f64()), 7.0 * random.f64()),
        _ => anywhere,
    }
}

/// A simple ring that runs anticlockwise around `center`, its vertices within `reach` of it.
pub fn star(random: &mut Rng, center: (f64, f64), reach: std::ops::Range<f64>) -> Vec<(f64, f64)> {
    let count = random.usize(12..30);
    let mut ring: Vec<_> = (0..count)
        .map(|step| {
            let direction = (step as f64 + 0.5 * random.f64()) / count as f64;
            let angle = reach.start + (reach.end - reach.start) * random.f64();
            offset(center, angle, direction * std::f64::consts::TAU)
        })
        .collect();
    ring.push(ring[0]);
    ring
}

pub fn listed(vertices: &[(f64, f64)]) -> String {
    let vertices: Vec<_> = vertices
        .iter()
        .map(|(lon, lat)| format!("{lon:?} {lat:?}"))
        .collect();
    format!("({})", vertices.join(","))
}

/// EWKT of any kind, with any ordinates, EMPTY members and numbers of every length.
pub fn any_ewkt(random: &mut Rng) -> String {
    let suffix = random.choice(["", "", "Z", "M", "ZM"]).unwrap();
    let srid = random.choice(["", "SRID=4326;", "SRID=4269;"]).unwrap();
    format!("{srid}{}", tagged(random, suffix, 2))
}

fn tagged(random: &mut Rng, suffix: &str, depth: usize) -> String {
    let names = [
        "POINT",
        "LINESTRING",
        "POLYGON",
        "MULTIPOINT",
        "MULTILINESTRING",
        "MULTIPOLYGON",
        "GEOMETRYCOLLECTION",
    ];
    let kind = random.usize(..6 + depth.min(1));
    format!(
        "{} {suffix} {}",
        names[kind],
        content(random, kind, suffix, depth)
    )
}

fn content(random: &mut Rng, kind: usize, suffix: &str, depth: usize) -> String {
    if random.u8(..12) == 0 {
        return "EMPTY".into();
    }
    let count = random.usize(1..4);
    let mut several = |count, one: &dyn Fn(&mut Rng) -> String| -> Vec<String> {
        (0..count).map(|_| one(random)).collect()
    };
    let vertex = |random: &mut Rng| {
        let limits = [359.0, 89.0, 1e20, 1e4].into_iter().take(2 + suffix.len());
        limits
            .map(|limit| number(random, limit))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let ring = |random: &mut Rng| {
        let corners = [(); 3].map(|()| vertex(random));
        format!("({},{})", corners.join(","), corners[0])
    };
    let items = match kind {
        0 => several(1, &vertex),
        1 => several(count + 1, &vertex),
        2 => several(count, &ring),
        3..=5 => several(count, &|random| content(random, kind - 3, suffix, depth)),
        _ => several(count, &|random| tagged(random, suffix, depth - 1)),
    };
    format!("({})", items.join(","))
}

fn number(random: &mut Rng, limit: f64) -> String {
    let shrink = if random.u8(..4) == 0 {
        10f64.powi(-random.i32(0..22))
    } else {
        1.0
    };
    let number = (random.f64() * 2.0 - 1.0) * limit * shrink;
    match random.usize(1..24) {
        places @ ..16 => format!("{number:.places$}"),
        _ => format!("{number:e}"),
    }
}
