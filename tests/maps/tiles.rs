//! A tile could show another shape than the relations know, or a polygon that is not valid.

use std::f64::consts::{PI, TAU};

use crate::readers::{Feature, Point, decode};
use crate::support::{self, Database, Sql};

const EARTH_RADIUS: f64 = 6_371_008.8;

/// One row of the table `shapes` in one tile.
#[derive(Debug)]
struct Case {
    shape: String,
    tile: [i32; 3],
    extent: i32,
    buffer: i32,
}

impl Case {
    /// The tile that shows this place.
    fn at(shape: &str, zoom: i32, [lon, lat]: Point) -> Self {
        let count = f64::from(1 << zoom);
        let north = lat.to_radians().tan().asinh();
        let [x, y] = [lon / 360.0 + 0.5, 0.5 - north / TAU]
            .map(|share| (share * count).clamp(0.0, count - 1.0) as i32);
        Self {
            shape: shape.to_owned(),
            tile: [zoom, x, y],
            extent: 4096,
            buffer: 256,
        }
    }

    fn world(&self) -> f64 {
        f64::from(self.extent) * f64::from(1 << self.tile[0])
    }

    /// Longitude, latitude, and the metres in a unit there.
    fn ground(&self, point: Point) -> [f64; 3] {
        let [x, y] = [0, 1].map(|axis| {
            (point[axis] + f64::from(self.tile[axis + 1]) * f64::from(self.extent)) / self.world()
        });
        let lat = (PI - TAU * y).sinh().atan();
        let unit = TAU * EARTH_RADIUS * lat.cos() / self.world();
        [360.0 * x - 180.0, lat.to_degrees(), unit]
    }

    /// The corners of the tile with its buffer, as far as the map goes.
    fn frame(&self) -> [Point; 2] {
        let (low, high) = (
            f64::from(-self.buffer),
            f64::from(self.extent + self.buffer),
        );
        let top = -f64::from(self.tile[2]) * f64::from(self.extent);
        [[low, low.max(top)], [high, high.min(top + self.world())]]
    }

    fn shows(&self, [x, y]: Point, margin: f64) -> bool {
        let [min, max] = self.frame();
        (min[0] + margin..=max[0] - margin).contains(&x)
            && (min[1] + margin..=max[1] - margin).contains(&y)
    }

    /// Those of the points for which `condition` holds of `g`, `rim`, `place`, `unit` and `flag`.
    fn failing(&self, db: &mut Database, points: &[(Point, bool)], condition: &str) -> Vec<Point> {
        let [lons, lats, units]: [Vec<f64>; 3] =
            [0, 1, 2].map(|at| points.iter().map(|p| self.ground(p.0)[at]).collect());
        let flags: Vec<bool> = points.iter().map(|point| point.1).collect();
        let query = format!(
            "SELECT number FROM shapes,
               unnest($1::float8[], $2::float8[], $3::float8[], $4::bool[]) WITH ORDINALITY AS p (lon, lat, unit, flag, number),
               geodetic_point(lon, lat) AS place
             WHERE id = $5 AND {condition}"
        );
        let rows = db.query(&query, &[&lons, &lats, &units, &flags, &self.shape]);
        let point = |row: &postgres::Row| points[row.get::<_, i64>(0) as usize - 1].0;
        rows.unwrap().iter().map(point).collect()
    }
}

/// Each case's features. They are read as the layers of one tile, to start the readers only once.
fn draw(db: &mut Database, cases: &[Case]) -> Vec<Vec<Feature>> {
    let mut layers = Vec::new();
    for (number, case) in cases.iter().enumerate() {
        let ([z, x, y], extent, buffer) = (case.tile, case.extent, case.buffer);
        let query = format!(
            "SELECT geodetic_mvt(g, {z}, {x}, {y}, '{number}', NULL, NULL, {extent}, {buffer}) FROM shapes WHERE id = $1"
        );
        layers.extend(db.value_with::<Vec<u8>>(&query, &[&case.shape]));
    }
    let mut features: Vec<Vec<Feature>> = cases.iter().map(|_| Vec::new()).collect();
    for feature in decode(db, &layers) {
        features[feature.layer.parse::<usize>().unwrap()].push(feature);
    }
    features
}

fn encloses(edges: &[[Point; 2]], [x, y]: Point) -> bool {
    let crosses = |[a, b]: &&[Point; 2]| {
        (a[1] > y) != (b[1] > y) && a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) < x
    };
    edges.iter().filter(crosses).count() % 2 == 1
}

fn check_form(case: &Case, feature: &Feature) {
    assert_eq!(feature.validity, "Valid Geometry", "{case:?}");
    assert_eq!((feature.version, feature.extent), (2, case.extent as u32));
    let mut points = feature.paths().flatten();
    assert!(points.all(|&point| case.shows(point, 0.0)), "{case:?}");
    assert!(feature.edges().all(|[a, b]| a != b), "{case:?}");
    for polygon in feature.parts.iter().filter(|_| feature.dimension == 2) {
        for (number, ring) in polygon.iter().enumerate() {
            let terms = ring.array_windows().map(|[a, b]| a[0] * b[1] - b[0] * a[1]);
            assert_eq!(terms.sum::<f64>() > 0.0, number == 0, "{case:?}");
        }
    }
}

/// Holds pixels, all over the frame and close beside the drawn edges, against `ST_Intersects`.
/// They may differ within `units` of a ring. Gives how many were inside, and how many outside.
fn check_areas(db: &mut Database, cases: &[Case], units: f64) -> [usize; 2] {
    let (mut random, mut counts) = (fastrand::Rng::with_seed(22), [0; 2]);
    for (case, features) in cases.iter().zip(draw(db, cases)) {
        assert!(features.len() <= 1, "{case:?}");
        features.iter().for_each(|one| check_form(case, one));
        let edges: Vec<_> = features.iter().flat_map(Feature::edges).collect();
        let [min, max] = case.frame();
        let mut pixels = Vec::new();
        for sample in 0..if support::soak() { 2000 } else { 120 } {
            let pixel = match random.choice(&edges).filter(|_| sample % 2 == 0) {
                Some([a, b]) => {
                    let share = random.f64();
                    [0, 1].map(|i| a[i] + (b[i] - a[i]) * share + 6.0 * (random.f64() - 0.5))
                }
                None => [0, 1].map(|i| min[i] + (max[i] - min[i]) * random.f64()),
            };
            if case.shows(pixel, 0.0) {
                let is_inside = encloses(&edges, pixel);
                counts[usize::from(!is_inside)] += 1;
                pixels.push((pixel, is_inside));
            }
        }
        let differs = format!(
            "CASE WHEN ST_Intersects(g, place) <> flag THEN ST_Distance(rim, place, false) > {units} * unit END"
        );
        let wrong = case.failing(db, &pixels, &differs);
        assert!(wrong.is_empty(), "{case:?} is wrong at {wrong:?}");
    }
    counts
}

/// Makes the table `shapes` from a query's two columns. `rim` is the shape's rings, as lines.
fn shapes(db: &mut Database, query: &str) {
    db.run(&format!(
        "CREATE TABLE shapes AS
         SELECT id, g, (SELECT ST_Collect(ST_ExteriorRing(ring.geom))
                        FROM ST_Dump(g) AS part, ST_DumpRings(part.geom) AS ring WHERE ST_Dimension(g) = 2) AS rim
         FROM ({query}) AS given (id, g)"
    ));
}

#[test]
fn countries_are_valid_and_right_at_every_zoom() {
    let mut db = support::database();
    db.load_test_data();
    shapes(&mut db, "SELECT id, g FROM countries");
    assert!(db.value::<bool>("SELECT NOT ST_IsValid(g) FROM shapes WHERE id = 'FIN'"));
    let mut cases = Vec::new();
    for (shape, place, zooms) in [
        ("FJI", [-180.0, -16.9667], 0..17),
        ("FJI", [180.0, -16.79], 1..17),
        ("ATA", [-180.0, -84.3553], 0..17),
        ("ATA", [10.0, -85.05], 2..17),
        ("FIN", [24.1659, 65.6997], 6..17),
        ("FIN", [28.2, 61.4], 7..17),
        ("FIN", [25.0, 62.0], 0..3),
        ("LSO", [28.3887, -28.652], 0..17),
        ("ZAF", [28.3887, -28.652], 4..17),
    ] {
        cases.extend(zooms.map(|zoom| Case::at(shape, zoom, place)));
    }
    let counts = check_areas(&mut db, &cases, 1.0);
    assert!(counts.iter().all(|&count| count > 3000), "{counts:?}");
}

const AWKWARD_AREAS: &str = "VALUES
    ('across the meridian', 'POLYGON((170 -20,-170 -25,-160 30,165 10,170 -20))'::geodetic),
    ('round the pole', 'POLYGON((0 60,120 70,-120 50,0 60))'),
    ('through the pole', 'POLYGON((0 -60,180 -60,90 -20,0 -60))'),
    ('with a corner at the pole', 'POLYGON((-30 10,40 10,0 90,-30 10))'),
    ('most of the globe', geodetic_circle('POINT(30 20)', 18000000)),
    ('the globe', geodetic_box(-180, -90, 180, 90)),
    ('a band', geodetic_box(-180, -30, 180, 40)),
    ('a tile', geodetic_tile(2, 2, 1)),
    ('a bow tie', 'POLYGON((0 0,40 40,40 0,0 40,0 0))'),
    ('wound twice', 'POLYGON((0 0,40 0,40 40,0 40,1 1,30 5,30 30,5 30,0 0))'),
    ('holes that overlap and stick out', 'MULTIPOLYGON(((0 0,30 0,30 30,0 30,0 0),(5 5,20 5,20 20,5 20,5 5),(10 10,50 10,50 25,10 25,10 10)),
       ((35 0,60 0,60 30,35 30,35 0),(25 2,40 2,40 8,25 2)),((12 12,18 12,18 18,12 12)))'),
    ('copies', 'MULTIPOLYGON(((0 0,30 0,30 30,0 0)),((0 0,30 0,30 30,0 0)),((0 0,0 30,30 30,0 0)))'),
    ('a hole that cuts it in two', 'POLYGON((0 0,40 0,40 40,0 40,0 0),(0 20,20 10,40 20,20 30,0 20))'),
    ('a spike', 'POLYGON((0 0,20 0,60 0,20 0,20 20,0 0))')";

#[test]
fn awkward_polygons_are_valid_and_right() {
    let mut db = support::database();
    shapes(&mut db, AWKWARD_AREAS);
    let mut cases = Vec::new();
    for shape in db.column::<String>("SELECT id FROM shapes") {
        for (zoom, place) in [
            (0, [0.0, 0.0]),
            (1, [-179.0, 1.0]),
            (1, [1.0, -1.0]),
            (2, [1.0, 1.0]),
            (3, [179.0, 85.0]),
            (14, [0.0, 0.0]),
        ] {
            cases.push(Case::at(&shape, zoom, place));
        }
        cases.extend([(0, 4096), (2, 0)].map(|(zoom, buffer)| Case {
            buffer,
            ..Case::at(&shape, zoom, [1.0, 1.0])
        }));
    }
    let counts = check_areas(&mut db, &cases, 1.0);
    assert!(counts.iter().all(|&count| count > 2000), "{counts:?}");
}

#[test]
fn random_tangles_are_valid_and_right_on_a_coarse_grid() {
    let (mut db, mut random) = (support::database(), fastrand::Rng::with_seed(7));
    let (mut rows, mut cases) = (Vec::new(), Vec::new());
    for number in 0..if support::soak() { 2000 } else { 100 } {
        let (zoom, mut sizes) = (random.i32(2..12), random.fork());
        let middle = [random.f64() * 360.0 - 180.0, random.f64() * 120.0 - 60.0];
        let reach = 200.0 / f64::from(1 << zoom);
        let mut ring = || {
            let mut vertex = |_| {
                let [lon, lat] = middle.map(|at| at + reach * (random.f64() - 0.5));
                format!("{lon} {lat}")
            };
            let count = 3 + number % 9;
            let vertices: Vec<_> = (0..count).map(&mut vertex).collect();
            format!("({},{})", vertices.join(","), vertices[0])
        };
        let mut polygon = || Vec::from_iter((0..sizes.u8(1..4)).map(|_| ring())).join(",");
        let polygons = Vec::from_iter((0..1 + number % 3).map(|_| polygon())).join("),(");
        rows.push(format!(
            "('{number}', 'MULTIPOLYGON(({polygons}))'::geodetic)"
        ));
        cases.push(Case {
            extent: [32, 256, 4096][number % 5 % 3],
            buffer: 4,
            ..Case::at(&number.to_string(), zoom, middle)
        });
    }
    shapes(&mut db, &format!("VALUES {}", rows.join(",")));
    // Where edges cross, the crossing is rounded too.
    let counts = check_areas(&mut db, &cases, 2.0);
    assert!(counts.iter().all(|&count| count > 1000), "{counts:?}");
}

#[test]
fn shapes_with_too_many_crossings_for_one_overlay_are_valid_and_right() {
    let mut db = support::database();
    db.run("SELECT setseed(0.1)");
    shapes(
        &mut db,
        "SELECT 'a scribble', ST_MakePolygon(ST_MakeLine(line, ST_StartPoint(line)))
         FROM (SELECT ST_MakeLine(geodetic_point(10 + random(), 50 + random())) FROM generate_series(1, 300)) AS t (line)
         UNION ALL
         SELECT 'discs', ST_Collect(geodetic_circle(geodetic_point(10 + random(), 50 + random()), 90000, 8)) FROM generate_series(1, 400)",
    );
    let cases =
        [("a scribble", 3), ("discs", 7)].map(|(id, zoom)| Case::at(id, zoom, [10.5, 50.5]));
    let counts = check_areas(&mut db, &cases, 2.0);
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

fn distance([a, b]: [Point; 2], point: Point) -> f64 {
    let (way, off) = ([0, 1].map(|i| b[i] - a[i]), [0, 1].map(|i| point[i] - a[i]));
    let share = (way[0] * off[0] + way[1] * off[1]) / (way[0] * way[0] + way[1] * way[1]);
    let [x, y] = [0, 1].map(|i| off[i] - way[i] * share.clamp(0.0, 1.0));
    x.hypot(y)
}

#[test]
fn lines_follow_their_arcs_to_within_a_unit() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE shapes (id, g) AS VALUES
           ('a flight', 'LINESTRING(24.9 60.3,-122.4 37.6)'::geodetic),
           ('over the Pacific', 'LINESTRING(151.2 -33.9,-118.4 33.9,139.8 35.6)'),
           ('over the pole', 'LINESTRING(10 50,-170 50)'),
           ('beside the pole', 'LINESTRING(10 -50,-171 -50)'),
           ('nearly to the antipode', 'LINESTRING(10 20,-170.001 -20)'),
           ('round and round', 'LINESTRING(0 0,120 10,-120 20,0 30,120 40,-120 50,0 60)')",
    );
    let (mut cases, mut samples) = (Vec::new(), Vec::new());
    for shape in db.column::<String>("SELECT id FROM shapes") {
        let along = "SELECT ST_X(geom), ST_Y(geom) FROM shapes, ST_DumpPoints(ST_Segmentize(g, 200000)) WHERE id = $1";
        let along = db.query(along, &[&shape]).unwrap();
        let along: Vec<Point> = along.iter().map(|row| [row.get(0), row.get(1)]).collect();
        for zoom in [0, 1, 3, 7, 12, 16] {
            cases.push(Case::at(&shape, zoom, along[5]));
            samples.push(along.clone());
        }
    }
    for ((case, features), along) in cases.iter().zip(draw(&mut db, &cases)).zip(samples) {
        let [feature] = &features[..] else {
            panic!("{case:?} has {} features", features.len());
        };
        check_form(case, feature);
        let between = |[a, b]: [Point; 2]| {
            [0.0, 0.3, 0.5, 1.0].map(|share| ([0, 1].map(|i| a[i] + (b[i] - a[i]) * share), true))
        };
        let drawn: Vec<_> = feature.edges().flat_map(between).collect();
        let astray = case.failing(&mut db, &drawn, "ST_Distance(g, place, false) > unit");
        assert!(astray.is_empty(), "{case:?} strays at {astray:?}");
        for [lon, lat] in along {
            let shares = [lon / 360.0, -lat.to_radians().tan().asinh() / TAU];
            let point = [0, 1].map(|i| {
                (shares[i] + 0.5) * case.world() - f64::from(case.tile[i + 1] * case.extent)
            });
            let is_drawn = feature.edges().any(|edge| distance(edge, point) <= 1.0);
            assert!(
                is_drawn || !case.shows(point, 0.0),
                "{case:?} lacks {point:?}"
            );
        }
    }
}

#[test]
fn a_tile_of_a_large_shape_reads_little_of_it() {
    let mut db = support::database();
    db.load_test_data();
    let mut blocks = |tile: &str| {
        db.reconnect();
        let query = format!("SELECT geodetic_mvt(g, {tile}) FROM countries WHERE id = ");
        db.run(&format!("{query} 'LSO'"));
        let plan = db.text(&format!(
            "EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) {query} 'FIN'"
        ));
        let plan: serde_json::Value = serde_json::from_str(&plan).unwrap();
        let count = |name: &str| plan[0]["Plan"][name].as_u64().unwrap();
        count("Shared Hit Blocks") + count("Shared Read Blocks")
    };
    let (part, whole) = (blocks("13, 4737, 2313"), blocks("2, 2, 1"));
    assert!(3 * part < whole, "{part} blocks against {whole}");
}

#[test]
fn a_margin_widens_the_ground_as_far_as_the_map_goes() {
    let mut db = support::database();
    let mut sides = |tile: &str| {
        db.text(&format!(
            "SELECT round(west::numeric, 3), round(south::numeric, 3), round(east::numeric, 3), round(north::numeric, 3)
             FROM geodetic_bounds(geodetic_tile({tile}))"
        ))
    };
    // The latitudes are those of the rims of tiles at zoom 3: atan(sinh(π (1 - y / 4))).
    assert_eq!(
        sides("2, 3, 1, margin => 0.5"),
        "45.000|-40.980|-135.000|79.171"
    );
    assert_eq!(sides("2, 0, 0, 0.5"), "135.000|40.980|-45.000|85.051");
    assert_eq!(sides("1, 1, 0, -0.25"), "45.000|40.980|135.000|79.171");
    assert_eq!(sides("1, 0, 0, 1e300"), "-180.000|-85.051|180.000|85.051");
    assert!(db.value::<bool>("SELECT geodetic_tile(5, 3, 9, 0) = geodetic_tile(5, 3, 9)"));
    for margin in ["-0.5", "'NaN'", "'Infinity'"] {
        db.fails(&format!("SELECT geodetic_tile(1, 0, 0, {margin})"), "22023");
    }
}
