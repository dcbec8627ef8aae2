//! H3's cells could differ from other programs', and a fill could miss a cell or take one too many.

use crate::readers::python;
use crate::support::{self, Sql};

/// Prints random places, each with a resolution, its cell, that cell's centre and its corners.
const REFERENCE: &str = "
import h3, random
random.seed(3)
places = [(random.uniform(-90, 90), random.uniform(-180, 180)) for _ in range(800)]
places += [(90, 0), (-90, 0), (10, 180), (10, -180)] * 16
places += [h3.cell_to_latlng(cell) for cell in h3.get_pentagons(0) for _ in range(16)]
for number, (lat, lon) in enumerate(places):
    cell = h3.latlng_to_cell(lat, lon, number % 16)
    corners = ','.join(f'{x} {y}' for y, x in h3.cell_to_boundary(cell))
    y, x = h3.cell_to_latlng(cell)
    print(f'''('POINT({lon} {lat})', {number % 16}, {int(cell, 16)}, 'POINT({x} {y})', 'MULTIPOINT({corners})'),''')
";

#[test]
fn cells_agree_with_the_h3_package() {
    let mut db = support::database();
    let rows = python(&db, &["-c", REFERENCE]);
    db.run(&format!(
        "CREATE TABLE t (place geodetic, resolution int, cell bigint, center geodetic, corners geodetic);
         INSERT INTO t VALUES {}",
        rows.trim_end().trim_end_matches(',')
    ));
    let counts = db.text(
        "SELECT count(*) FILTER (WHERE geodetic_h3(place, resolution) = cell),
                count(*) FILTER (WHERE ST_Distance(geodetic_h3_center(cell), center) < metres),
                count(*) FILTER (WHERE ST_IsValid(g) AND ST_Contains(g, center) AND ST_NPoints(g) = ST_NPoints(corners) + 1
                  AND (SELECT max(ST_Distance(geom, ST_PointN(ST_ExteriorRing(g), path[1]))) FROM ST_Dump(corners)) < metres)
         FROM t, geodetic_from_h3(cell) AS g,
           -- Beside a pole, each program's latitude is an arcsine that has lost half its digits.
           LATERAL (SELECT CASE abs(ST_Y(place)) WHEN 90 THEN 0.1 ELSE 1e-3 END AS metres) AS tolerance",
    );
    assert_eq!(counts, "1056|1056|1056");
}

const SHAPES: &str = "
    CREATE TABLE shapes (id, g) AS SELECT id, g FROM countries WHERE id IN ('FJI', 'LSO', 'ATA') UNION ALL VALUES
      ('round the pole', 'POLYGON((0 60,120 70,-120 50,0 60),(0 80,120 80,-120 80,0 80))'::geodetic),
      ('across the meridian', 'POLYGON((150 -30,-150 -25,-160 30,165 10,150 -30),(175 -10,-170 -10,-170 5,175 -10))'),
      ('most of the globe', geodetic_circle('POINT(30 20)', 18000000)),
      ('the globe', geodetic_box(-180, -90, 180, 90)),
      ('a bow tie', 'POLYGON((0 0,40 40,40 0,0 40,0 0))'),
      ('a cell', geodetic_from_h3(geodetic_h3('POINT(5 5)', 2))),
      ('a pentagon', geodetic_from_h3(geodetic_h3('POINT(10.5 64.7)', 0))),
      ('a centre', geodetic_h3_center(geodetic_h3('POINT(5 5)', 2))),
      ('a line', 'LINESTRING(24.9 60.3,-122.4 37.6,151.2 -33.9)'),
      ('mixed', 'GEOMETRYCOLLECTION(POINT(0 -90),LINESTRING(0 0,30 0),POLYGON((50 0,70 0,60 20,50 0)))'),
      ('nothing', 'POLYGON EMPTY')";

/// The shapes and modes whose fill differs from the relation, among the cells of the table `cells`.
fn wrong_fills(resolution: i32) -> String {
    format!(
        "SELECT id, mode FROM shapes, unnest('{{center, overlap, full}}'::text[]) AS mode
         WHERE ARRAY(SELECT geodetic_h3_cells(g, {resolution}, mode)) <> ARRAY(
           SELECT cell FROM cells
           WHERE CASE mode WHEN 'center' THEN ST_Intersects(g, center) WHEN 'overlap' THEN ST_Intersects(g, area)
                           ELSE ST_Covers(g, area) END ORDER BY cell)"
    )
}

fn load_cells(db: &mut support::Database, expression: &str) {
    let program = format!("import h3; print([int(cell, 16) for cell in {expression}])");
    let cells = python(db, &["-c", &program]);
    db.run(&format!(
        "DROP TABLE IF EXISTS cells;
         CREATE TABLE cells AS SELECT cell, geodetic_h3_center(cell) AS center, geodetic_from_h3(cell) AS area
         FROM unnest(ARRAY{cells}) AS cell"
    ));
}

#[test]
fn fills_agree_with_brute_force_over_all_cells() {
    let mut db = support::database();
    db.load_test_data();
    db.run(SHAPES);
    for resolution in if support::soak() { [1, 4] } else { [0, 2] } {
        let all = format!("h3.uncompact_cells(h3.get_res0_cells(), {resolution})");
        load_cells(&mut db, &all);
        assert_eq!(db.text(&wrong_fills(resolution)), "");
    }
    // At a fine resolution, with all the cells around a country that has holes.
    db.run("DELETE FROM shapes WHERE id <> 'LSO'");
    load_cells(
        &mut db,
        "h3.grid_disk(h3.latlng_to_cell(-29.6, 28.2, 6), 30)",
    );
    assert_eq!(db.text(&wrong_fills(6)), "");
    assert!(db.value::<i64>("SELECT count(*) FROM shapes, geodetic_h3_cells(g, 6, 'full')") > 100);
}

#[test]
fn a_descendant_that_sticks_out_of_its_ancestors_is_found() {
    let mut db = support::database();
    db.run("SELECT setseed(0.5)");
    let found = db.text(
        "SELECT count(*) FROM (
           SELECT geodetic_h3(geodetic_point(random() * 360 - 180, degrees(asin(random() * 2 - 1))), n % 16) AS cell, n % 16 AS resolution
           FROM generate_series(1, 3000) AS n) AS t
         WHERE ARRAY(SELECT geodetic_h3_cells(geodetic_h3_center(cell), resolution)) = ARRAY[cell]
           AND cell IN (SELECT geodetic_h3_cells(ST_StartPoint(ST_ExteriorRing(geodetic_from_h3(cell))), resolution, 'overlap'))",
    );
    assert_eq!(found, "3000");
}

#[test]
fn a_fill_streams_and_can_be_cancelled() {
    let mut db = support::database();
    let endless = "SELECT geodetic_h3_cells(geodetic_box(-180, -90, 180, 90), 15)";
    assert_eq!(db.column::<i64>(&format!("{endless} LIMIT 3")).len(), 3);
    // Each start is afresh, though the last was left unfinished.
    let again = "SELECT count(*) FROM generate_series(0, 15) AS r, LATERAL (
                   SELECT geodetic_h3_cells(geodetic_box(0, 0, 60, 60), r) AS cell LIMIT 2) AS t WHERE cell >> 52 & 15 = r";
    assert_eq!(db.value::<i64>(again), 32);
    db.run("SET statement_timeout = '100ms'");
    db.fails(&format!("SELECT count(*) FROM ({endless}) AS t"), "57014");
    // This one finds no row for hours.
    let barren = "SELECT geodetic_h3_cells('LINESTRING(0 0,100 50,-150 0)', 15, 'full')";
    db.fails(barren, "57014");
}

#[test]
fn what_is_no_cell_is_refused() {
    let mut db = support::database();
    assert_eq!(db.text("SELECT geodetic_h3('POINT EMPTY', 3)"), "NULL");
    for call in [
        "geodetic_h3('POINT(0 0)', 16)",
        "geodetic_h3('POINT(0 0)', -1)",
        "geodetic_h3('LINESTRING(0 0,1 1)', 3)",
        "geodetic_from_h3(0)",
        "geodetic_h3_center(-1)",
        "geodetic_h3_cells('POINT(0 0)', 256)",
        "geodetic_h3_cells('POINT(0 0)', 3, 'most')",
    ] {
        db.fails(&format!("SELECT {call}"), "22023");
    }
}
