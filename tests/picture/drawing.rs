//! What is painted must agree with what is computed, anywhere on the globe.

use atoll::error::SqlState;
use atoll::formats::parse_text;
use atoll::geometry::{Options, Value, point, viewport};
use atoll::picture::Picture;
use atoll::prune::Method;
use atoll::sphere::{LonLat, Vec3};

use crate::svg::Svg;

/// Two pixels, in the picture's units.
const BLUR: f64 = 4.0;

fn read(text: &str) -> Value {
    parse_text(text, Options::default()).unwrap()
}

fn draw(window: &Value, candidates: &[Value]) -> Svg {
    let mut picture = Picture::new(window.view(), Method::Auto).unwrap();
    candidates
        .iter()
        .for_each(|candidate| picture.add(candidate.view()).unwrap());
    Svg::parse(&picture.finish().unwrap())
}

fn points_around(center: LonLat, spread: f64) -> Vec<Value> {
    let mut random = fastrand::Rng::with_seed(1);
    let scatter = |_| {
        let offset = Vec3::from([(); 3].map(|()| 2.0 * random.f64() - 1.0));
        point(LonLat::of(center.unit() + offset * spread)).unwrap()
    };
    (0..600).map(scatter).collect()
}

#[test]
fn inside_dots_lie_on_the_window_and_outside_dots_off_it() {
    let oriented = |text| {
        parse_text(
            text,
            Options {
                oriented: true,
                ..Options::default()
            },
        )
        .unwrap()
    };
    let windows = [
        (
            read("POLYGON((0 70,120 70,-120 70,0 70),(0 86,120 86,-120 86,0 86))"),
            (0.0, 90.0),
            0.3,
        ),
        (
            read("POLYGON((-180 -90,180 -90,180 -72,60 -72,-60 -72,-180 -72,-180 -90))"),
            (0.0, -90.0),
            0.3,
        ),
        (
            read(
                "POLYGON((170 -25,-170 -25,-170 -10,170 -10,170 -25),(178 -19,-178 -19,-178 -16,178 -16,178 -19))",
            ),
            (180.0, -17.0),
            0.2,
        ),
        (
            read("POLYGON((8 47,8.00002 47,8 47.00001,8 47))"),
            (8.0, 47.0),
            3e-7,
        ),
        (
            read(
                "MULTIPOLYGON(((4 4,6 4,5 6,4 4)),((0 0,10 0,10 10,0 10,0 0),(2 2,8 2,8 8,2 8,2 2)))",
            ),
            (5.0, 5.0),
            0.1,
        ),
        (
            read(
                "MULTIPOLYGON(((-40 -30,40 -30,0 40,-40 -30)),((140 -30,-140 -30,180 40,140 -30)))",
            ),
            (0.0, 0.0),
            9.0,
        ),
        (
            oriented(
                "POLYGON((0 0,0 40,60 40,60 0,0 0),(-150 -20,-150 20,-100 20,-100 -20,-150 -20))",
            ),
            (0.0, 0.0),
            9.0,
        ),
        (
            viewport(-180.0, -30.0, 180.0, 50.0).unwrap(),
            (0.0, 0.0),
            9.0,
        ),
    ];
    for (index, (window, (lon, lat), spread)) in windows.iter().enumerate() {
        let svg = draw(window, &points_around(LonLat::new(*lon, *lat), *spread));
        for (side, is_land) in [("inside", true), ("outside", false)] {
            let is_clear = |dot: &_| svg.gap("window", *dot) > BLUR && svg.gap("void", *dot) > BLUR;
            let dots: Vec<_> = svg.dots(side).filter(is_clear).collect();
            assert!(
                dots.len() > 10,
                "window {index} has {} dots {side}",
                dots.len()
            );
            assert!(
                dots.iter().all(|&dot| svg.is_land(dot) == is_land),
                "window {index}, {side}"
            );
        }
        let is_on_map =
            |spot: &[f64; 2]| (0..2).all(|axis| (0.0..=svg.size[axis]).contains(&spot[axis]));
        assert!(
            svg.strokes("window").flatten().all(is_on_map),
            "window {index} is cut off"
        );
    }
}

#[test]
fn the_whole_globe_is_a_full_disc() {
    let svg = draw(
        &viewport(-180.0, -90.0, 180.0, 90.0).unwrap(),
        &points_around(LonLat::default(), 9.0),
    );
    assert_eq!(svg.count("inside"), 600);
    assert!(
        svg.dots("inside")
            .all(|dot| svg.is_land(dot) || svg.gap("window", dot) < BLUR)
    );
}

#[test]
fn a_long_edge_follows_its_great_circle_even_from_off_the_map() {
    let (from, to) = (LonLat::new(-130.0, 45.0), LonLat::new(-20.0, 45.0));
    let along = |step| {
        point(LonLat::of(
            from.unit() * f64::from(step) + to.unit() * f64::from(200 - step),
        ))
        .unwrap()
    };
    let mut candidates: Vec<_> = (0..=200).map(along).collect();
    candidates.push(read("LINESTRING(-130 45,-20 45)"));
    for window in [
        viewport(-140.0, -40.0, 0.0, 50.0),
        viewport(-78.0, 59.0, -72.0, 61.0),
    ] {
        let svg = draw(&window.unwrap(), &candidates);
        assert!(svg.dots("side").count() > 5);
        assert!(svg.dots("side").all(|dot| svg.gap("side", dot) < BLUR));
    }
}

#[test]
fn north_is_up_and_east_is_right_across_the_180th_meridian() {
    let svg = draw(
        &read("POLYGON((170 -25,-170 -25,170 -10,170 -25))"),
        &[read("POINT(172 -23)"), read("POINT(-172 -12)")],
    );
    let [southwest, northeast] = ["inside", "outside"].map(|side| svg.dots(side).next().unwrap());
    assert!(southwest[0] < northeast[0] && southwest[1] > northeast[1]);
}

#[test]
fn a_handful_of_candidates_shows_each_step() {
    let window = read("POLYGON((0 0,10 0,10 10,0 10,0 0),(6.9 4.9,7.1 4.9,7 5.1,6.9 4.9))");
    let candidates = [
        "POINT(5 5)",
        "POINT(8.5 5)",
        "LINESTRING(9.9 3,9.9 3.01)",
        "POINT(7 5)",
        "POINT(50 50)",
    ];
    let svg = draw(&window, &candidates.map(read));
    for label in [
        "shrunk circle: inside",
        "void boxes: inside",
        "own circle: inside",
        "exact step: outside",
        "primary filter: outside",
    ] {
        assert_eq!(svg.count(label), 1, "{label}");
    }
    assert_eq!(
        svg.strokes("whole-circle").count() as i64,
        svg.count("interior circles")
    );
}

#[test]
fn windows_without_area_are_drawn_too() {
    for (window, is_seen) in [
        ("POINT(0 90)", true),
        ("MULTIPOINT(0 0,180 0)", true),
        ("LINESTRING(0 0,179 0)", true),
        ("POLYGON EMPTY", false),
    ] {
        let svg = draw(&read(window), &[read("LINESTRING(0 -10,0 90)")]);
        assert_eq!(svg.strokes("window").count() > 0, is_seen, "{window}");
        assert_eq!(svg.count("inside"), i64::from(is_seen), "{window}");
    }
}

#[test]
fn a_picture_too_large_to_use_is_an_error() {
    let zigzag = read(&format!(
        "LINESTRING({}0 0)",
        "-100 10,100 -40,".repeat(5000)
    ));
    let mut picture = Picture::new(
        viewport(-180.0, -90.0, 180.0, 90.0).unwrap().view(),
        Method::Off,
    )
    .unwrap();
    let error = (0..100).find_map(|_| picture.add(zigzag.view()).err());
    assert_eq!(
        error.map(|error| error.state),
        Some(SqlState::LIMIT_EXCEEDED)
    );
}
