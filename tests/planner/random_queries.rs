//! Each statement's answer against that in the same schema with one plain table, no spatial index,
//! the default planner settings and `atoll.accelerate` off.

use fastrand::Rng;

use crate::schemas::{Schema, Storage};
use crate::statements::{settings, statement};
use crate::support::{self, Database, Sql};

/// How many schemas each of the four tests draws, and how many statements for each.
fn counts() -> (usize, usize) {
    if support::soak() {
        (125, 200)
    } else {
        (12, 40)
    }
}

/// A server that leads back to the database, and is sent whatever the extensions offer.
fn add_foreign_server(db: &mut Database, reader: &str) {
    let (name, socket) = (
        db.name().to_owned(),
        db.text("SHOW unix_socket_directories"),
    );
    let extensions = db.text("SELECT string_agg(extname, ',') FROM pg_extension");
    db.run(&format!(
        "CREATE EXTENSION postgres_fdw;
         CREATE SERVER itself FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '{socket}', dbname '{name}', extensions '{extensions}');
         CREATE USER MAPPING FOR PUBLIC SERVER itself OPTIONS (user 'postgres', password_required 'false');
         GRANT USAGE ON FOREIGN SERVER itself TO {reader}"
    ));
}

/// Returns the plans of the first statements of each schema.
fn agree(mut db: Database, storage: Storage) -> String {
    let (reader, has_shards) = (
        format!("{}_reader", db.name()),
        support::has_extension("postgres_fdw"),
    );
    db.run(&format!(
        "CREATE ROLE {reader}; LOAD 'atoll'; SET client_min_messages = warning"
    ));
    if has_shards {
        add_foreign_server(&mut db, &reader);
    }
    let (random, mut plans) = (&mut Rng::with_seed(storage as u64), String::new());
    let within = |name: &str, sql: &str| {
        format!(
            "BEGIN; SET LOCAL ROLE {reader}; SET LOCAL search_path = {name}, public; {sql}; ROLLBACK"
        )
    };
    let (schemas, statements) = counts();
    for done in 0..schemas {
        if support::soak() && done % 5 == 0 {
            eprintln!("{storage:?}: {} statements agree", done * statements);
        }
        let schema = Schema::draw(random, storage, has_shards);
        db.run(&schema.plain().script("plain", &reader));
        db.run(&schema.script("drawn", &reader));
        db.run("ANALYZE plain.stored, plain.stores, plain.kinds, plain.overrides");
        if random.u8(..4) > 0 {
            db.run("VACUUM ANALYZE drawn.stored, drawn.stores, drawn.kinds, drawn.overrides");
        }
        for number in 0..statements {
            let (settings, statement) = (settings(random), statement(random, &schema));
            let expected = db.text(&within("plain", &statement));
            // The schema is named in the statement, so that an error's report has it.
            let drawn = format!("/* {schema:?} */ {settings}");
            let answer = db.text(&within("drawn", &format!("{drawn}\n{statement}")));
            let mut plan = || {
                let explained = match statement.contains("EXECUTE") {
                    true => statement.replace("EXECUTE", "EXPLAIN (COSTS OFF) EXECUTE"),
                    false => format!("EXPLAIN (COSTS OFF) {statement}"),
                };
                db.text(&within("drawn", &format!("{settings}{explained}")))
            };
            assert_eq!(answer, expected, "{drawn}\n{statement}\n{}", plan());
            if number < 20 {
                plans += &plan();
            }
        }
    }
    plans
}

#[track_caller]
fn assert_has_all(plans: &str, parts: &[&str]) {
    let missing: Vec<_> = parts
        .iter()
        .filter(|&&part| !plans.contains(part))
        .collect();
    assert!(missing.is_empty(), "no plan has {missing:?}");
}

#[test]
fn on_a_geodetic_column() {
    let plans = agree(support::database(), Storage::Geodetic);
    let lines: Vec<_> = plans.lines().collect();
    let scans = lines.windows(2).filter(|pair| pair[1].contains("(g "));
    let scans: String = scans.flat_map(|pair| pair.iter().copied()).collect();
    assert_has_all(
        &scans,
        &[
            "Index Only Scan",
            "Index Scan using",
            "Bitmap Index Scan",
            "Order By",
        ],
    );
}

#[test]
fn on_an_expression() {
    let plans = agree(support::database(), Storage::Coordinates);
    assert_has_all(
        &plans,
        &["Index Cond: (geodetic_point", "Order By: (geodetic_point"],
    );
}

fn agree_with_postgis(storage: Storage) {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.run("CREATE EXTENSION atoll_postgis; CREATE EXTENSION btree_gist");
    let parts = [
        "@? atoll_geography_condition",
        "<-> atoll_geography_origin",
        "Filter: atoll_geography",
        "&& ",
    ];
    assert_has_all(&agree(db, storage), &parts);
}

#[test]
fn on_a_geography_column() {
    agree_with_postgis(Storage::Geography);
}

#[test]
fn on_a_geometry_column() {
    agree_with_postgis(Storage::Geometry);
}
