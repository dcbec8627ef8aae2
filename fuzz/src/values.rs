//! Targets for the parsers, the stored form and the constructors. A parser's first byte of input
//! holds its options.

use atoll::error::Result;
use atoll::formats;
use atoll::formats::write::{self, ALL_DIGITS, ByteOrder, Crs, Dialect, GeoJsonStyle};
use atoll::geometry::{self, Geometry, Header, Options, Typmod, Value, compose};
use atoll::measure::{self, Surface};
use atoll::relate;
use atoll::shape;
use atoll::sphere::LonLat;

/// Planar edges can make a long value of a short input, which is slow and shows nothing new.
const MOST_VERTICES_CHECKED: usize = 300;

fn with_options(bytes: &[u8]) -> (Options, &[u8]) {
    let (&bits, rest) = bytes.split_first().unwrap_or((&0, bytes));
    let options = Options {
        oriented: bits & 1 != 0,
        planar: bits & 6 == 6 && rest.len() < 200,
    };
    (options, rest)
}

pub fn text(bytes: &[u8]) {
    let (options, bytes) = with_options(bytes);
    let text = String::from_utf8_lossy(bytes);
    let outcome = formats::parse_text(&text, options);
    if let Some(point) = formats::parse_hex_point(bytes) {
        assert_eq!(Ok(point), outcome);
    }
    if let Ok(typmod) = Typmod::parse(&text.split(',').collect::<Vec<_>>()) {
        assert_eq!(Typmod::unpack(typmod.pack()), Some(typmod));
    }
    check(outcome);
}

pub fn wkb(bytes: &[u8]) {
    let (options, bytes) = with_options(bytes);
    check(formats::parse_wkb(bytes, options));
}

pub fn geojson(bytes: &[u8]) {
    let (options, bytes) = with_options(bytes);
    let text = String::from_utf8_lossy(bytes);
    check(formats::parse_geojson(&text, options));
    let outcome = formats::for_each_feature(&text, options, |feature| {
        feature
            .geometry
            .into_iter()
            .for_each(|parsed| check(Ok(parsed.value)));
        Ok(())
    });
    outcome.unwrap_or_else(|error| check(Err(error)));
}

pub fn stored(bytes: &[u8]) {
    let prefix = Header::new(&bytes[..bytes.len().min(Header::MAX_LEN)]);
    let Ok(value) = Geometry::new(bytes) else {
        // Only the whole value shows whether it has room for its tree. Format 3 has its own target.
        return assert!(prefix.is_err() || bytes[0] >> 6 > 1);
    };
    assert_eq!(prefix.unwrap().bounds(), value.bounds());
    use_every_way(&value);
    if let Ok(shape) = shape::Shape::new(value) {
        let other = shape::Shape::of_point(LonLat::new(25.0, 5.0));
        relate::matrix(&shape, &shape);
        measure::distance(&shape, &other, measure::Metric::Spheroid);
    }
}

pub fn constructors(bytes: &[u8]) {
    let numbers: Vec<_> = bytes
        .as_chunks()
        .0
        .iter()
        .map(|number| f64::from_le_bytes(*number))
        .collect();
    match numbers[..] {
        [west, south, east, north] => check(geometry::viewport(west, south, east, north)),
        [lon, lat, metres] => check(geometry::point(LonLat::new(lon, lat)).and_then(|center| {
            geometry::circle(&center.view(), metres, 2 + bytes.len() as i32 % 8)
        })),
        _ => {}
    }
}

/// An error is the user's and says what to do. A value survives every lossless format, and lies
/// within its box.
fn check(outcome: Result<Value>) {
    let value = match outcome {
        Ok(value) if value.view().vertex_count() > MOST_VERTICES_CHECKED => return,
        Ok(value) => value,
        Err(error) => {
            assert!(
                matches!(&error.state.0[..2], "22" | "54") && error.hint.is_some(),
                "{error}"
            );
            return assert!(!error.to_string().contains('\0'), "{error}");
        }
    };
    crate::packed::check_round_trip(&value);
    let view = value.view();
    for order in [ByteOrder::Little, ByteOrder::Big] {
        let bytes = write::to_wkb(&view, Dialect::Extended, order).unwrap();
        assert_eq!(
            formats::parse_wkb(&bytes, Options::default()).as_ref(),
            Ok(&value)
        );
    }
    // Text loses the sign of zero, so it is the text that must come back.
    let wkt = |value: &Value| write::to_wkt(&value.view(), Dialect::Extended, ALL_DIGITS).unwrap();
    let text = wkt(&value);
    assert_eq!(
        wkt(&formats::parse_text(&text, Options::default()).unwrap()),
        text
    );
    view.for_each_path(|path| {
        for (from, to) in path.coordinates.edges() {
            let sum = from.unit() + to.unit();
            let middle = if sum.norm() > 1e-6 {
                sum.normalized()
            } else {
                to.unit()
            };
            assert!(
                view.bounds().unwrap().grown(0.0).contains_point(middle),
                "{text}"
            );
        }
    })
    .unwrap();
    let area = measure::area(&view, Surface::Sphere).unwrap().result;
    assert!(area >= 0.0 && area.is_finite(), "{text}");
    measure::centroid(&view, Surface::Sphere).unwrap();
    assert_eq!(
        compose::part(&view, view.whole().unwrap()),
        Ok(value.clone())
    );
}

pub fn use_every_way(value: &Geometry) {
    let style = GeoJsonStyle {
        places: 9,
        has_bbox: true,
        crs: Crs::Long,
    };
    drop(write::to_geojson(value, style));
    for dialect in [Dialect::Standard, Dialect::Extended] {
        drop(write::to_wkt(value, dialect, 15));
        drop(write::to_wkb(value, dialect, ByteOrder::Big));
    }
    drop(measure::centroid(value, Surface::Spheroid));
    drop(measure::length(value, Surface::Spheroid));
    drop(compose::dump(value, &mut |_, _| Ok(())));
    drop(compose::collect(&[*value, *value]));
    drop(compose::line(&[*value, *value]));
    drop(compose::polygon(value, &[*value]));
    drop(compose::without_z_and_m(value));
    assert!(value.order(value).is_err() || value.order(value) == Ok(std::cmp::Ordering::Equal));
}
