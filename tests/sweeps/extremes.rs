//! Extreme shapes and arguments could crash the server, raise an internal error, or give a result
//! that is not valid where the manual promises one.

use crate::support::Sql;
use crate::sweep::{self, Sweep};
use crate::table::{self, Function, Promise};

const FLOATS: &str = "NaN Infinity -Infinity 0 -0 -1 1 5e-324 1e-300 -1e-300 90 -90 180 -180 360 \
    1e7 -1e7 20003931.46 4.1e7 1e19 1.7976931348623157e308 -1.7976931348623157e308";
const INTEGERS: &str = "-2147483648 -1 0 1 2 3 31 32 64 2147483647";
const BIG_INTEGERS: &str = "0 1 -1 9223372036854775807 -9223372036854775808";
const TEXTS: [&str; 10] = [
    "''",
    "'é😀%s'",
    "repeat('(', 10000)",
    "repeat('[', 5000) || repeat(']', 5000)",
    "repeat('GEOMETRYCOLLECTION(', 5000)",
    "repeat('z', 10000)",
    "'POINT(1e999 NaN)'",
    r#"'{"type":"Polygon","coordinates":[[],[[]]]}'"#,
    "'quad_segs=2147483647'",
    "'quad_segs=-1 endcap=square'",
];
const BYTES: [&str; 4] = [
    r"''::bytea",
    r"'\x0102000000ffffffff'::bytea",
    r"'\x0103000000ffffff7f00000000'::bytea",
    r"decode(repeat('010700000001000000', 5000), 'hex')",
];

/// Shapes that text alone does not give.
const MADE: [&str; 5] = [
    "geodetic_box(-180, -90, 180, 90)",
    "geodetic_from_text('POLYGON((0 0,0 1,1 0,0 0))', oriented => true)",
    "geodetic_from_text('POLYGON((0 0,0 1e-12,1e-12 0,0 0))', oriented => true)",
    "geodetic_from_text('POLYGON((0 0,-120 0,120 0,0 0))', oriented => true)",
    "(repeat('GEOMETRYCOLLECTION(', 31) || 'POINT(1 2)' || repeat(')', 31))::geodetic",
];

/// Values to try in place of `usual`, by its type.
fn extremes_of(sweep: &mut Sweep, usual: &str) -> Vec<String> {
    let typed = |values: &str, name: &str| {
        let each = values.split(' ');
        each.map(|value| format!("'{value}'::{name}")).collect()
    };
    let query = format!("SELECT pg_typeof({usual})::text FROM inputs LIMIT 1");
    let (mut values, name): (Vec<String>, _) = match sweep.db.text(&query).as_str() {
        "numeric" | "double precision" => (typed(FLOATS, "float8"), "float8"),
        "integer" => (typed(INTEGERS, "int4"), "int4"),
        "bigint" => (typed(BIG_INTEGERS, "int8"), "int8"),
        "boolean" => (vec![format!("(NOT {usual})")], "bool"),
        "bytea" => (BYTES.map(String::from).into(), "bytea"),
        "text" | "unknown" => (TEXTS.map(|text| format!("({text})::text")).into(), "text"),
        other => panic!("add the extremes of {other}, for {usual}"),
    };
    values.push(format!("NULL::{name}"));
    values
}

/// Fills `inputs`, and gives the ids of the rows that pair a shape with itself, and of the rest.
fn add_inputs(sweep: &mut Sweep, kinds: &[table::Kind]) -> [Vec<i32>; 2] {
    let db = &mut sweep.db;
    for kind in kinds {
        kind.add(db, kind.size.min(20));
    }
    let written = table::lines(include_str!("extremes.txt")).map(|text| format!("'{text}'"));
    for shape in written.chain(MADE.map(String::from)) {
        let query = format!(
            "SELECT add_input($1, g, g, g, coalesce((SELECT geom FROM ST_DumpPoints(g) LIMIT 1), 'POINT EMPTY'), 100000)
             FROM CAST({shape} AS geodetic) AS g"
        );
        db.value_with::<i32>(&query, &[&shape]);
    }
    let alone = db.column("SELECT id FROM inputs ORDER BY id");
    let pairs = db.column(
        "INSERT INTO inputs (name, a, b, far, p, parts, wkt, wkb, geojson, metres)
         SELECT x.name || ' and ' || y.name, x.a, y.a, y.a, y.p, ARRAY[x.a, NULL, y.a], x.wkt, x.wkb, x.geojson, x.metres
         FROM inputs AS x JOIN inputs AS y ON x.id <> y.id ORDER BY x.id, y.id RETURNING id",
    );
    db.run("ANALYZE inputs (id)");
    [alone, pairs]
}

/// Says what went wrong on the first row for which something does. A call may refuse a bad value,
/// something that is not supported, or what is past a limit.
const FIRST_FAULT: &str = "
    CREATE FUNCTION first_fault(holds text, ids int[]) RETURNS text LANGUAGE plpgsql AS $$
    DECLARE wanted int; is_held bool; fault text;
    BEGIN
      FOREACH wanted IN ARRAY ids LOOP
        BEGIN
          EXECUTE format('SELECT %s FROM inputs WHERE id = %s', holds, wanted) INTO is_held;
          fault := CASE WHEN NOT is_held THEN 'the result is not valid' END;
        EXCEPTION
          WHEN data_exception OR feature_not_supported OR program_limit_exceeded THEN NULL;
          WHEN OTHERS THEN fault := SQLSTATE || ' ' || SQLERRM;
        END;
        IF fault IS NOT NULL THEN
          RETURN (SELECT name FROM inputs WHERE id = wanted) || ': ' || fault;
        END IF;
      END LOOP;
      RETURN NULL;
    END $$";

/// Tries the call on these rows, up to its first fault, and for no longer than `limit`.
fn try_call(sweep: &mut Sweep, call: &str, promise: Promise, ids: &[i32], limit: Option<&str>) {
    let holds = match promise {
        Promise::Nothing => format!("num_nulls({call}) >= 0"),
        Promise::Valid => format!("ST_IsValid({call})"),
        Promise::KeepsValid => format!("ST_IsValid({call}) OR NOT ST_IsValid(a)"),
    };
    let setting = limit.map_or(String::new(), |limit| {
        format!("SET LOCAL statement_timeout = '{limit}';")
    });
    let query = format!("{setting} SELECT first_fault($holds${holds}$holds$, ARRAY{ids:?})");
    match sweep::last_value(&mut sweep.db, &query) {
        Ok(fault) if fault == "NULL" => {}
        Ok(fault) => sweep.fault(format!("{call} of {fault}")),
        Err(error) if limit.is_some() && sweep::state(&error) == "57014" => {}
        Err(error) => {
            sweep.failed(call, &error);
            // A crash does not say which row it was.
            match ids {
                [id] => eprintln!(
                    "  for {}",
                    sweep
                        .db
                        .text(&format!("SELECT name FROM inputs WHERE id = {id}"))
                ),
                _ if error.code().is_some() => {}
                _ => {
                    let (known, (first, second)) =
                        (sweep.fault_count(), ids.split_at(ids.len() / 2));
                    try_call(sweep, call, promise, first, limit);
                    if sweep.fault_count() == known {
                        try_call(sweep, call, promise, second, limit);
                    }
                }
            }
        }
    }
}

fn try_function(sweep: &mut Sweep, function: &Function, [alone, pairs]: &[Vec<i32>; 2]) {
    let call = function.call();
    let alone = match function.takes_shapes() {
        true => &alone[..],
        false => &alone[..1],
    };
    try_call(sweep, &call, function.promise, alone, None);
    if ["b", "far", "p", "parts"]
        .iter()
        .any(|name| function.uses(name))
    {
        let count = if function.uses("indexed") { 10 } else { 200 };
        let pairs = sweep::sample(pairs.clone(), count, &call);
        try_call(sweep, &call, function.promise, &pairs, None);
    }
    // An argument may ask for millions of vertices. Such work is cut short, which is no fault.
    let limit = if sweep::is_whole() { "30s" } else { "200ms" };
    for (place, usual) in function.arguments().enumerate() {
        let values = extremes_of(sweep, usual);
        for value in &values {
            let call = function.call_with(place, value);
            let ids = sweep::sample(alone.to_vec(), (120 / values.len()).min(20), &call);
            try_call(sweep, &call, function.promise, &ids, Some(limit));
        }
    }
}

#[test]
fn nothing_crashes_or_breaks_a_promise() {
    let (mut sweep, kinds) = Sweep::start(&[]);
    sweep.db.run(FIRST_FAULT);
    let inputs = add_inputs(&mut sweep, &kinds);
    for function in sweep::calls() {
        try_function(&mut sweep, &function, &inputs);
    }
    sweep.finish();
}
