//! The SQL function, on real countries.

use crate::support::{self, Sql};
use crate::svg::Svg;

const FINLAND: &str =
    "SELECT atoll_svg(g, ARRAY(SELECT g FROM places ORDER BY id)) FROM countries WHERE id = 'FIN'";

#[test]
fn the_legend_counts_what_the_operator_counts() {
    let mut db = support::database();
    db.load_test_data();
    let places: i64 = db.value("SELECT count(*) FROM places");
    for method in ["shrunk_circle", "void_boxes", "own_circle", "off"] {
        db.reconnect();
        db.run(&format!("SET atoll.pruning = {method}"));
        let svg = Svg::parse(&db.value::<String>(FINLAND));
        assert_eq!(
            [svg.count("inside"), svg.count("outside")],
            [883, places - 883],
            "{method}"
        );
        db.run("SELECT (SELECT g FROM countries WHERE id = 'FIN') @@ g FROM (SELECT g FROM places ORDER BY id) p");
        let counts = [
            "shrunk circle:",
            "void boxes:",
            "own circle:",
            "exact step:",
        ]
        .map(|step| svg.count(step).to_string());
        assert_eq!(
            counts.join("|"),
            db.text("SELECT shrunk_circle, void_boxes, own_circle, exact FROM atoll_stats()"),
            "{method}"
        );
    }
}

#[test]
fn a_country_stays_small_and_does_not_depend_on_earlier_queries() {
    let mut db = support::database();
    db.load_test_data();
    let first: String = db.value(FINLAND);
    assert!(first.len() < 400_000, "{} bytes", first.len());
    let holes = "SELECT sum(ST_NumInteriorRings(geom)) FROM countries, ST_Dump(g) WHERE id = 'FIN'";
    assert_eq!(Svg::parse(&first).count("voids"), db.value::<i64>(holes));
    db.run("SELECT count(*) FROM places, generate_series(1, 20) i WHERE (g @@ (SELECT g FROM countries WHERE id = 'FIN')) = (i > 0)");
    assert!(first == db.value::<String>(FINLAND));
}

#[test]
fn null_and_empty_candidates_are_skipped() {
    let mut db = support::database();
    let mut draw = |candidates: &str| {
        db.value::<String>(&format!(
            "SELECT atoll_svg('POLYGON((0 0,9 0,0 9,0 0))'{candidates})"
        ))
    };
    let bare = draw("");
    for none in [
        ", NULL",
        ", '{}'",
        ", ARRAY[NULL, 'POINT EMPTY']::geodetic[]",
    ] {
        assert_eq!(draw(none), bare, "{none}");
    }
    let svg = Svg::parse(&draw(
        ", ARRAY[[NULL, 'POINT(1 1)'], ['POINT(8 8)', 'POLYGON EMPTY']]::geodetic[]",
    ));
    assert_eq!([svg.count("inside"), svg.count("outside")], [1, 1]);
    assert_eq!(
        db.text("SELECT atoll_svg(NULL, ARRAY['POINT(1 1)'::geodetic])"),
        "NULL"
    );
}

#[test]
fn the_script_draws_every_picture_of_the_manual() {
    let db = support::database();
    db.load_test_data();
    let read = |path| std::fs::read_to_string(support::repository(path)).unwrap();
    let (script, manual) = (
        read("docs/pictures.sql"),
        read("docs/pruning.md") + &read("docs/constructions.md"),
    );
    let pictures = manual.matches("](img/").count();
    let mut printing = String::new();
    for line in script.lines() {
        let file = line.strip_prefix("\\g docs/");
        assert!(file.is_none_or(|file| manual.contains(file)), "{line}");
        printing += file.map_or(line, |_| "\\g");
        printing.push('\n');
    }
    let printed = db.psql(&printing);
    assert_eq!(printed.matches("<svg xmlns").count(), pictures);
    assert!(Svg::parse(printed.trim_start()).count("inside") > 0);
}
