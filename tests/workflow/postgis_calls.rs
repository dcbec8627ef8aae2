//! atoll's overloads could break PostGIS queries that work today, or change what they mean.
//!
//! The calls are derived from the catalog, so a newly overloaded name is tested at once.

use std::sync::{Arc, Mutex};

use postgres::{Client, NoTls, SimpleQueryMessage};

use crate::members;
use crate::support::{self, Sql};

const POLYGON: &str = "SRID=4326;POLYGON((0 0,40 0,40 40,0 40,0 0),(10 10,20 10,20 20,10 10))";
const RING: &str = "SRID=4326;LINESTRING(1 1,50 1,50 30,1 1)";
/// Inside the polygon on the globe, and outside it on the flat map.
const POINT: &str = "SRID=4326;POINT(20 41)";

/// The ways to write an argument of this type, each a literal's content and a cast.
fn spellings(kind: &str, shape: &'static str) -> Vec<(&'static str, &'static str)> {
    match kind {
        "geometry" | "geography" => {
            let casts = [
                "",
                "::text",
                "::geometry",
                "::geography",
                "::geometry::bytea",
            ];
            casts.map(|cast| (shape, cast)).to_vec()
        }
        "geometry[]" => vec![
            ("{\"LINESTRING(20 2,21 2,21 3,20 2)\"}", ""),
            ("{}", "::geometry[]"),
        ],
        "text" => vec![
            ("XDR", ""),
            ("T********", ""),
            ("T********", "::text"),
            (shape, ""),
        ],
        "boolean" => vec![("false", ""), ("false", "::boolean")],
        "integer" => vec![("1", ""), ("1", "::integer")],
        "double precision" => vec![("0.5", ""), ("0.5", "::numeric")],
        _ => Vec::new(),
    }
}

/// Every call of each PostGIS function that shares its name with one of ours, with literals and
/// with parameters.
fn calls(both: &mut Client) -> Vec<String> {
    let functions = format!(
        "SELECT DISTINCT proname::text, (proargtypes::oid[]::regtype[]::text[])[0:count - 1]
         FROM pg_proc, generate_series(pronargs - pronargdefaults, pronargs::int) AS count
         WHERE (tableoid, oid) IN ({})
           AND proname IN (SELECT proname FROM pg_proc WHERE (tableoid, oid) IN ({} UNION {}))",
        members("postgis"),
        members("atoll"),
        members("atoll_postgis")
    );
    let mut calls = Vec::new();
    for function in both.query(&functions, &[]).unwrap() {
        let (name, kinds): (String, Vec<String>) = (function.get(0), function.get(1));
        for shapes in [[POLYGON, POINT], [RING, POLYGON], [POINT, POINT]] {
            let mut lists = vec![Vec::new()];
            for (place, kind) in kinds.iter().enumerate() {
                let next = spellings(kind, shapes[place.min(1)]);
                let longer = |list: &Vec<_>| {
                    next.iter()
                        .map(|&last| [&list[..], &[last]].concat())
                        .collect::<Vec<_>>()
                };
                lists = lists.iter().flat_map(longer).collect();
            }
            for list in lists {
                let joined = |write: fn(usize, &str, &str) -> String| {
                    let parts = (1..)
                        .zip(&list)
                        .map(|(number, (value, cast))| write(number, value, cast));
                    parts.collect::<Vec<_>>().join(", ")
                };
                let select = |arguments| {
                    format!("SELECT r::text, pg_typeof(r) FROM (SELECT {name}({arguments}) AS r) t")
                };
                calls.push(select(joined(|_, value, cast| format!("'{value}'{cast}"))));
                calls.push(format!(
                    "DEALLOCATE ALL; PREPARE p AS {}; EXECUTE p({})",
                    select(joined(|number, _, cast| format!("${number}{cast}"))),
                    joined(|_, value, _| format!("'{value}'"))
                ));
            }
        }
    }
    calls.sort();
    calls.dedup();
    calls
}

fn answer(client: &mut Client, call: &str) -> Result<Vec<String>, String> {
    let messages = client
        .simple_query(call)
        .map_err(|error| error.as_db_error().unwrap().message().to_owned())?;
    let row = |message: &SimpleQueryMessage| match message {
        SimpleQueryMessage::Row(row) => Some(format!("{:?} {:?}", row.get(0), row.get(1))),
        _ => None,
    };
    Ok(messages.iter().filter_map(row).collect())
}

#[test]
fn every_call_that_worked_before_gives_the_same_after() {
    let Some(mut after) = support::database_with_postgis() else {
        return;
    };
    after.run("CREATE EXTENSION atoll_postgis");
    let mut before = support::shared_server().empty_database();
    before.run("CREATE EXTENSION postgis");

    let (mut worked, mut changed) = (0, Vec::new());
    for call in calls(&mut after) {
        let Ok(expected) = answer(&mut before, &call) else {
            continue;
        };
        worked += 1;
        let found = answer(&mut after, &call);
        if found.as_ref() != Ok(&expected) {
            changed.push(format!("{call}: {found:?}, not {expected:?}"));
        }
    }
    assert!(worked > 2000, "only {worked} calls worked");
    assert!(
        changed.is_empty(),
        "{} changed:\n{:.6000}",
        changed.len(),
        changed.join("\n")
    );
}

#[test]
fn null_and_named_arguments_are_forwarded_and_typed_parameters_keep_their_type() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.run("CREATE EXTENSION atoll_postgis");
    assert_eq!(
        db.text("SELECT ST_AsText(ST_Collect(NULL, 'POINT(1 2)'))"),
        "POINT(1 2)"
    );
    assert!(db.value::<bool>(
        "SELECT ST_Contains(geom2 => 'POINT(1 0)', geom1 => 'LINESTRING(0 0,2 0)')"
    ));
    assert!(!db.value_with::<bool>("SELECT ST_Contains($1, $2)", &[&POLYGON, &POINT]));
    assert!(db.value_with::<bool>(
        "SELECT ST_Contains($1::text::geodetic, $2::text::geodetic)",
        &[&POLYGON, &POINT]
    ));
    let statement = db
        .prepare("SELECT ST_Contains('POINT(1 2)'::geometry, $1)")
        .unwrap();
    assert_eq!(statement.params()[0].name(), "geometry");
}

/// The hints that come with the notices of `sql`, run in an empty database.
fn hints(sql: &[&str]) -> String {
    let hints = Arc::new(Mutex::new(String::new()));
    let mut config = support::shared_server().empty_database().config();
    let heard = hints.clone();
    config.notice_callback(move |notice| heard.lock().unwrap().extend(notice.hint()));
    let mut client = config.connect(NoTls).unwrap();
    sql.iter().for_each(|sql| client.run(sql));
    hints.lock().unwrap().clone()
}

#[test]
fn the_companion_is_advised_only_where_it_is_missing() {
    assert_eq!(hints(&["CREATE EXTENSION atoll"]), "");
    if let Some(mut db) = support::database_with_postgis() {
        db.fails("SELECT ST_Contains('POINT(1 2)', 'POINT(1 2)')", "42725");
        let advice = hints(&["CREATE EXTENSION postgis", "CREATE EXTENSION atoll"]);
        assert!(
            advice.contains("CREATE EXTENSION atoll_postgis"),
            "{advice}"
        );
        assert_eq!(
            hints(&[
                "CREATE EXTENSION postgis",
                "CREATE EXTENSION atoll_postgis CASCADE"
            ]),
            ""
        );
    }
}
