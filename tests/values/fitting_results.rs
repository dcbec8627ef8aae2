//! Repair, extraction and styled buffers could differ from PostGIS's where the globe is nearly flat.

use crate::support::{self, Sql};

/// The results of `call`, on each shape as `geodetic` and as `geometry`, for which `agree` fails.
fn disagreements(shapes: &[&str], calls: &[[String; 2]], agree: &str) -> Vec<String> {
    let Some(mut db) = support::database_with_postgis() else {
        return Vec::new();
    };
    let mut wrong = Vec::new();
    for (shape, [ours, theirs]) in shapes
        .iter()
        .flat_map(|shape| calls.iter().map(move |call| (shape, call)))
    {
        let small = format!("ST_Scale('{shape}'::geometry, 0.001, 0.001)");
        wrong.extend(db.column::<String>(&format!(
            "SELECT format('%s of %s: %s, not %s', $${ours}$$, '{shape}', ST_AsText(a, 7), ST_AsText(b, 7))
             FROM (SELECT ST_GeomFromWKB(ST_AsBinary({ours})) AS a FROM geodetic_from_wkb(ST_AsBinary({small})) AS g) AS ours,
                  (SELECT {theirs} AS b FROM {small} AS g) AS theirs
             WHERE ({agree}) IS NOT TRUE"
        )));
    }
    wrong
}

#[test]
fn repair_by_structure_agrees_with_postgis() {
    let shapes = [
        "POLYGON((0 0,4 4,4 0,0 4,0 0))",
        "POLYGON((0 0,1 0,1 1,2 2,1 1,0 1,0 0))",
        "POLYGON((0 0,4 0,4 4,0 4,0 0),(5 5,6 5,6 6,5 5))",
        "POLYGON((0 0,4 0,4 4,0 4,0 0),(3 1,6 1,6 2,3 2,3 1))",
        "POLYGON((0 0,4 0,4 4,0 4,0 0),(1 1,3 1,3 3,1 1),(1 1,3 1,1 3,1 1))",
        "POLYGON((0 0,5 0,5 4,2 4,2 2,4 2,4 5,0 5,0 0))",
        "MULTIPOLYGON(((0 0,2 0,2 2,0 2,0 0)),((1 1,3 1,3 3,1 3,1 1)))",
        "MULTIPOLYGON(((0 0,2 0,2 2,0 0)),((5 0,6 0,7 0,5 0)))",
        "POLYGON((0 0,1 0,2 0,0 0))",
        "POLYGON((1 1,1 1,1 1,1 1))",
        "LINESTRING(1 1,1 1)",
        "MULTILINESTRING((1 1,1 1),(0 0,2 0),(3 0,3 1))",
        "GEOMETRYCOLLECTION(POINT(9 9),POLYGON((0 0,4 4,4 0,0 4,0 0)))",
    ];
    let calls = ["", "keepcollapsed=false", "keepcollapsed=true"]
        .map(|more| [(); 2].map(|()| format!("ST_MakeValid(g, 'method=structure {more}')")));
    let agree = "GeometryType(a) = GeometryType(b) AND abs(ST_Area(a) - ST_Area(b)) < 1e-12
                 AND coalesce(ST_HausdorffDistance(a, b) < 1e-9, ST_IsEmpty(a) AND ST_IsEmpty(b))";
    assert_eq!(disagreements(&shapes, &calls, agree), [""; 0]);
}

#[test]
fn styled_buffers_agree_with_postgis() {
    let calls = |styles: &[&str]| {
        let both = styles
            .iter()
            .flat_map(|style| ["", "-"].map(|sign| (style, sign)));
        let calls = both.map(|(style, sign)| {
            // PostGIS's is drawn in metres, which at the equator are not the same both ways.
            let theirs =
                format!("ST_Buffer(ST_Scale(g, 111319.5, 110574.3), {sign}100, '{style}')");
            [
                format!("ST_Buffer(g, {sign}100, '{style}')"),
                format!("ST_Scale({theirs}, 1 / 111319.5, 1 / 110574.3)"),
            ]
        });
        calls.collect::<Vec<_>>()
    };
    let agree = "ST_Area(ST_SymDifference(a, b)) <= 0.002 * ST_Area(b)";
    let lines = [
        "LINESTRING(0 0,9 0)",
        "LINESTRING(0 0,9 0,9 9,20 12)",
        "LINESTRING(0 0,30 0,0 9)",
        "LINESTRING(0 0,9 0,9 9,0 9,0 0)",
    ];
    let areas = [
        "POINT(0 0)",
        "POLYGON((0 0,20 0,20 5,6 6,5 20,0 0),(4 2,8 2,4 5,4 2))",
    ];
    let joins = [
        "join=mitre",
        "join=bevel endcap=square",
        "join=miter miter_limit=1.5 endcap=flat",
    ];
    let mut wrong = disagreements(&[&lines[..], &areas].concat(), &calls(&joins), agree);
    wrong.extend(disagreements(
        &lines[..2],
        &calls(&["side=left", "side=right join=mitre"]),
        agree,
    ));
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn extraction_agrees_with_postgis_but_always_gives_a_multi_kind() {
    let shapes = [
        "GEOMETRYCOLLECTION(POINT(1 1),GEOMETRYCOLLECTION(MULTILINESTRING((0 0,1 1),(2 2,3 3)),POINT(2 2)),POLYGON((0 0,1 0,1 1,0 0)))",
        "GEOMETRYCOLLECTION Z(POINT Z(1 1 5),LINESTRING Z(0 0 1,1 1 2))",
        "MULTIPOINT(1 1,2 2)",
        "POLYGON((0 0,1 0,1 1,0 0))",
        "GEOMETRYCOLLECTION EMPTY",
    ];
    let calls = ["", ", 1", ", 2", ", 3"].map(|kind| {
        let call = format!("ST_CollectionExtract(g{kind})");
        [call.clone(), format!("ST_Multi({call})")]
    });
    assert_eq!(
        disagreements(&shapes, &calls, "ST_AsText(a) = ST_AsText(b)"),
        [""; 0]
    );
}

#[test]
fn a_marked_polygon_is_extracted_with_its_side_and_bad_parameters_are_refused() {
    let mut db = support::database();
    let most = "ST_Collect(geodetic_circle('POINT(0 0)', 15000000), 'POINT(1 1)'::geodetic)";
    assert!(db.value::<bool>(&format!(
        "SELECT ST_CollectionExtract({most}) @> 'POINT(0 0)'::geodetic"
    )));
    for call in [
        "ST_CollectionExtract('POINT(0 0)', 4)",
        "ST_MakeValid('POINT(0 0)', 'method=guess')",
        "ST_Buffer('POINT(0 0)', 1, 'mitre_limit=nan')",
        "ST_Buffer('LINESTRING(0 0,1 1)', 6e6, 'side=left')",
    ] {
        db.fails(&format!("SELECT {call}"), "22023");
    }
}
