//! The examples of docs/analysis.md could rot, or get other plans than the page says.

use crate::NODE;
use crate::support::{self, Sql, output, repository};

fn examples(language: &str) -> Vec<String> {
    let page = std::fs::read_to_string(repository("docs/analysis.md")).unwrap();
    let blocks = page
        .split(&format!("```{language}\n"))
        .skip(1)
        .map(str::to_owned)
        .collect::<Vec<_>>();
    blocks
        .iter()
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect()
}

#[test]
fn the_queries_get_the_plans_that_the_page_promises() {
    let mut db = support::database();
    db.load_test_data();
    let [anti_join, near, two_keys, with_ties] = &examples("sql")[..] else {
        panic!("the page has other examples");
    };
    for join in [anti_join, near] {
        assert!(db.explain(join).contains(NODE), "{join}");
        assert!(db.value::<i64>(join) > 0, "{join}");
    }
    // Ten rows tie for the first place.
    db.run("INSERT INTO places SELECT -n, 'twin ' || n, 'POINT(24.94 60.171)' FROM generate_series(1, 10) n");
    for query in [two_keys, with_ties] {
        assert_eq!(db.text(query), "twin 10\ntwin 9\ntwin 8");
    }
    let (_, two_keys) = two_keys.split_once(';').unwrap();
    let version: i32 = db.value("SELECT current_setting('server_version_num')::int");
    assert_eq!(
        db.explain(two_keys).contains("Order By"),
        version >= 170_000
    );
    assert!(db.explain(with_ties).contains("Order By"));
}

#[test]
fn shapes_go_to_geoparquet_and_come_back() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE shores (id int, g geodetic);
         INSERT INTO shores VALUES (1, 'POLYGON((170 50,-170 50,-170 60,170 60,170 50))'), (2, 'POINT(1 2)'), (3, NULL)",
    );
    let folder = db.scratch("files");
    std::fs::create_dir(&folder).unwrap();
    let script = format!(
        "import os; os.chdir({folder:?})\n{}print(is_flat, *frame.geom_type.dropna(), *frame.total_bounds[::2])",
        examples("python").concat()
    );
    assert_eq!(
        output(
            db.program(repository("scripts/python.sh"))
                .args(["-c", &script])
        ),
        "True MultiPolygon Point -180.0 180.0\n"
    );
    let same = "abs(ST_Area(a.g) - ST_Area(b.g)) <= 1e-4 * ST_Area(a.g) AND ST_DWithin(ST_Centroid(a.g), ST_Centroid(b.g), 20)";
    assert_eq!(
        db.text(&format!(
            "SELECT id, {same} FROM shores a JOIN loaded b USING (id) ORDER BY id"
        )),
        "1|t\n2|t\n3|NULL"
    );
}
