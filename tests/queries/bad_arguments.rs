//! A bad distance, pattern, mask or setting is an error with its place and remedy, in any plan.

use crate::scans::Scan;
use crate::support::{self, Sql};

#[test]
fn bad_arguments_are_refused_by_every_scan() {
    let mut db = support::database();
    db.run("CREATE TABLE t AS SELECT 'POINT(1 1)'::geodetic AS g; CREATE INDEX ON t USING atoll (g); ANALYZE t");
    for scan in Scan::ALL {
        scan.force(&mut db, "auto");
        for (condition, place) in [
            ("ST_DWithin(g, 'POINT(9 9)', -1)", "-1"),
            ("ST_DWithin(g, 'POINT EMPTY', 'NaN', false)", "NaN"),
            (
                "geodetic_within_degrees('POINT(9 9)', g, (SELECT -0.5))",
                "-0.5",
            ),
            ("ST_Relate(g, 'POINT(9 9)', 'T*F')", "3 characters"),
            ("ST_Relate(g, 'POINT(9 9)', 'T*F**X***')", "Character 6"),
            ("ST_Relate(g, 'POINT(9 9)', 'T*F;*****')", "Character 4"),
            ("geodetic_relate(g, 'POINT(9 9)', 'inside+near')", "near"),
            ("geodetic_relate(g, 'POINT(9 9)', '')", "\"\""),
            ("g @? 'nearby;POINT(9 9)'", "known test"),
            ("g @? 'POINT(9 9)'", "semicolon"),
        ] {
            let error = db.fails(&format!("SELECT * FROM t WHERE {condition}"), "22");
            assert!(
                error.detail().is_some_and(|detail| detail.contains(place)),
                "{condition}: {error}"
            );
            assert!(error.hint().is_some(), "{condition}");
        }
    }
    db.fails("SET atoll.pruning = fast", "22");
    db.fails("SET atoll.cache_size = -1", "22");
}
