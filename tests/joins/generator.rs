//! Seeded joins of every kind, under seeded settings.

use fastrand::Rng;

/// `few` and `many` have points, circles, lines and grid cells on both sides of the 180th meridian,
/// with EMPTY, NULL and repeated values. Some circles are TOASTed. `parts` has the rows of `many`.
pub const TABLES: &str = "
    SELECT setseed(0.5);
    CREATE DOMAIN spot AS geodetic;
    CREATE TABLE many AS SELECT id, id % 5 AS kind, md5(id::text)::uuid AS tag,
        CASE WHEN id % 9 > 0 THEN repeat(md5(id::text), id % 20) END AS note,
        CASE WHEN id % 23 > 0 THEN id % 7 * 9000 END::float8 AS metres,
        CASE WHEN id % 31 = 0 THEN NULL
             WHEN id % 37 = 0 THEN (ARRAY['POINT EMPTY', 'POLYGON EMPTY'])[id % 2 + 1]::geodetic
             WHEN id % 41 = 0 THEN geodetic_circle(at, 70000, 700)
             WHEN id % 6 = 0 THEN geodetic_circle(at, 5000 + id % 11 * 6000, 9)
             WHEN id % 6 = 1 THEN geodetic_box(179 + id % 4 * 0.25, 60 + id % 5 * 0.25, 179.25 + id % 4 * 0.25, 60.25 + id % 5 * 0.25)
             WHEN id % 12 = 2 THEN ST_MakeLine(at, geodetic_point(179.5, 60.5))
             WHEN id % 12 = 3 THEN geodetic_point(179 + id % 5 * 0.25, 60.5)
             ELSE at END AS g
      FROM (SELECT id, geodetic_point((179 + random() * 0.99) * (1 - id % 7 / 5 * 2), 60 + random() * 1.5) AS at
            FROM generate_series(1, 260) id) AS spots;
    CREATE TABLE few AS SELECT id, kind, tag, note, metres, g::spot FROM many WHERE id % 7 = 3 OR id IN (37, 41);
    CREATE TABLE parts (LIKE many) PARTITION BY HASH (id);
    CREATE TABLE parts_0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
    CREATE TABLE parts_1 (g geodetic, metres float8, note text, tag uuid, kind int, id int);
    ALTER TABLE parts ATTACH PARTITION parts_1 FOR VALUES WITH (MODULUS 2, REMAINDER 1);
    INSERT INTO parts TABLE many;
    CREATE VIEW barred WITH (security_barrier) AS SELECT * FROM many WHERE kind < 4;
    CREATE TABLE kinds AS SELECT generate_series(1, 3) AS kind;
    CREATE TABLE guarded AS TABLE many;
    ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
    CREATE POLICY odd ON guarded USING (id % 2 = 1);
    ANALYZE";

fn one_of<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// The role reads every table, but is subject to row security.
pub fn settings(random: &mut Rng) -> String {
    let mut settings = vec!["RESET ALL; SET ROLE pg_read_all_data".to_owned()];
    for name in ["hashjoin", "mergejoin", "material", "partitionwise_join"] {
        settings.push(format!("SET enable_{name} = {}", random.bool()));
    }
    let mut choose = |name: &str, values: &[&str]| {
        settings.push(format!("SET {name} = '{}'", one_of(random, values)));
    };
    choose("work_mem", &["64kB", "4MB"]);
    choose("join_collapse_limit", &["1", "8", "8"]);
    choose("atoll.pruning", &["auto", "auto", "off", "own_circle"]);
    if random.u8(..8) == 0 {
        let free = [
            "parallel_setup_cost",
            "parallel_tuple_cost",
            "min_parallel_table_scan_size",
        ];
        settings.extend(free.map(|name| format!("SET {name} = 0")));
    }
    settings.join("; ")
}

/// Something to select from that has the columns of `table`.
fn source(random: &mut Rng, table: &str) -> String {
    let mut choices = vec![
        "TABLE",
        "TABLE",
        "TABLE",
        "TABLE_cte",
        "(SELECT * FROM TABLE OFFSET 0)",
        "(SELECT * FROM TABLE ORDER BY id LIMIT 1)",
        "(SELECT * FROM TABLE WHERE id % 100 = 41)",
        "(SELECT * FROM TABLE WHERE note = 'none')",
        "(SELECT t.* FROM kinds k LEFT JOIN TABLE t USING (kind))",
        "(SELECT t.* FROM TABLE t JOIN kinds k USING (kind))",
        "(SELECT * FROM TABLE WHERE kind = 1 UNION ALL SELECT * FROM TABLE WHERE kind > 2)",
        // Each of these is a placeholder to the planner.
        "(SELECT t.* FROM kinds k LEFT JOIN (SELECT id, kind, tag, note, coalesce(metres, 100) AS metres,
            coalesce(g, 'POINT(179.5 60.5)') AS g FROM TABLE) t USING (kind))",
        // Large values that are in the row itself.
        "(SELECT id, kind, tag, note, metres, ST_Reverse(g) AS g FROM TABLE OFFSET 0)",
    ];
    if table == "many" {
        choices.extend(["parts", "parts", "barred", "guarded"]);
    }
    one_of(random, &choices).replace("TABLE", table)
}

fn shape(random: &mut Rng, side: &str) -> String {
    let choices = [
        "ST_Centroid(X.g)",
        "coalesce(X.g, 'POINT(179.25 60.5)')",
        "CASE WHEN X.kind IN (SELECT kind FROM kinds) THEN X.g END",
        "(SELECT X.g FROM kinds WHERE kind = X.kind)",
    ];
    match random.u8(..4) {
        0 => one_of(random, &choices).replace('X', side),
        _ => format!("{side}.g"),
    }
}

fn condition(random: &mut Rng) -> String {
    let relation = one_of(
        random,
        &[
            "ST_Intersects($1, $2)",
            "$1 @@ $2",
            "$1 && $2",
            "$1 @> $2",
            "$1 <<@ $2",
            "$1 ~= $2",
            "ST_Contains($1, $2)",
            "ST_Touches($1, $2)",
            "ST_Overlaps($1, $2)",
            "ST_Crosses($1, $2)",
            "ST_Relate($1, $2, 'T*F**F***')",
            "ST_Relate($1, $2, (ARRAY['T********', 'FF*FF****', 'F***T****'])[a.kind])",
            "geodetic_relate($1, $2, 'inside+touch')",
            "ST_DWithin($1, $2, 12000)",
            "ST_DWithin($1, $2, a.metres)",
            "ST_DWithin($1, $2, b.metres)",
            "ST_DWithin($1, $2, b.metres / 2, a.kind > 2)",
            "ST_DWithin($1, $2, (SELECT max(kind) FROM kinds) * 3000, false)",
            "geodetic_within_degrees($1, $2, 0.1)",
            "geodetic_within_degrees($1, $2, b.metres / 1e5)",
            "$1 && $2 AND $1 @@ $2",
        ],
    );
    let mut shapes = [shape(random, "a"), shape(random, "b")];
    random.shuffle(&mut shapes);
    let further = one_of(
        random,
        &[
            "",
            "",
            "",
            " AND a.id < b.id",
            " AND a.kind = b.kind",
            " AND b.kind > 1",
            " AND a.kind > 1",
            " AND (a.note < b.note OR b.metres > 9000)",
        ],
    );
    relation.replace("$1", &shapes[0]).replace("$2", &shapes[1]) + further
}

/// A query whose rows have one right order.
pub fn query(random: &mut Rng) -> String {
    let mut tables = ["few", "many"];
    random.shuffle(&mut tables);
    let [a, b] = tables.map(|table| source(random, table));
    let on = condition(random);
    let join = one_of(random, &["JOIN", "JOIN", "LEFT JOIN", "RIGHT JOIN"]);
    let exists = one_of(random, &["EXISTS", "NOT EXISTS"]);
    let columns = one_of(
        random,
        &[
            "a.id",
            "a.id, b.id",
            "a.id, b.tag, b.note, a.note",
            "a.metres, b.metres, ST_NPoints(a.g), ST_AsText(ST_Centroid(b.g))",
            "a.id, CASE WHEN b.id % 41 > 0 THEN b END",
        ],
    );
    let digest = format!("count(*), sum(hashtext(ROW({columns})::text))");
    let body = match random.u8(..12) {
        0..=3 => format!("SELECT {digest} FROM {a} a {join} {b} b ON {on}"),
        4 | 5 => format!("SELECT a.id FROM {a} a WHERE {exists} (SELECT FROM {b} b WHERE {on}) ORDER BY 1"),
        6 => format!("SELECT a.id FROM {a} a LEFT JOIN {b} b ON {on} WHERE b.id IS NULL ORDER BY 1"),
        // The relation filters the result of an outer join.
        7 => format!(
            "SELECT {digest} FROM {a} a LEFT JOIN {b} b ON a.id % 9 < b.id % 4 WHERE ({on}) {}",
            one_of(random, &["", "IS NOT FALSE"])
        ),
        8 => format!(
            "SELECT x.kind, (SELECT ROW({digest}) FROM {a} a {join} {b} b ON {on} AND {}.kind <> x.kind) FROM kinds x ORDER BY 1",
            one_of(random, &["a", "b"])
        ),
        9 => format!(
            "SELECT x.kind, {digest} FROM kinds x LEFT JOIN ({a} a {join} {b} b ON {on}) ON x.kind > a.kind GROUP BY 1 ORDER BY 1"
        ),
        10 => format!(
            "SELECT {digest} FROM kinds x LEFT JOIN {a} a ON a.kind = x.kind LEFT JOIN {b} b ON {on}"
        ),
        _ => format!(
            "SELECT x.kind, n.* FROM kinds x, LATERAL (SELECT {digest} FROM {a} a {join}
               (SELECT id, kind, tag, note, metres * x.kind AS metres, g FROM {b} t WHERE id % 4 <> x.kind) b ON {on}) n ORDER BY 1"
        ),
    };
    format!(
        "WITH few_cte AS MATERIALIZED (TABLE few), many_cte AS MATERIALIZED (TABLE many) {body}"
    )
}
