//! Seeded queries of every shape, under seeded planner settings.

use fastrand::Rng;

/// `TYPE` is the shapes' type. `places` and `parts` have the same rows, and `seen` is a view.
pub const TABLES: &str = "
    SELECT setseed(0.25);
    CREATE TABLE places AS SELECT i AS id, i % 7 AS kind,
        CASE WHEN i % 53 > 0 THEN timestamptz '2026-01-01' + i * interval '1 hour' END AS t,
        CASE WHEN i % 97 > 0 THEN geodetic_point(random() * 3, 50 + random() * 3) END::TYPE AS g
      FROM generate_series(1, 1500) AS i;
    CREATE TABLE parts (LIKE places) PARTITION BY HASH (id);
    CREATE TABLE parts_0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
    CREATE TABLE parts_1 (g TYPE, t timestamptz, kind int, id int);
    ALTER TABLE parts ATTACH PARTITION parts_1 FOR VALUES WITH (MODULUS 2, REMAINDER 1);
    INSERT INTO parts TABLE places;
    CREATE VIEW seen AS SELECT * FROM places WHERE kind < 5;
    CREATE TABLE stores AS SELECT i AS id, i * 0.4::float8 AS lon,
        CASE WHEN i < 6 THEN geodetic_point(i * 0.5, 50 + i * 0.5) END::TYPE AS g,
        CASE WHEN i > 1 THEN geodetic_circle(geodetic_point(i * 0.5, 51), i * 9000, 8) END::TYPE AS zone
      FROM generate_series(1, 6) AS i;
    CREATE TABLE kinds AS SELECT generate_series(1, 2) AS kind;
    CREATE TABLE overrides (kind int PRIMARY KEY, metres float8);
    INSERT INTO overrides VALUES (2, 30000)";

pub fn settings(random: &mut Rng) -> String {
    let switches = [
        "seqscan",
        "indexscan",
        "indexonlyscan",
        "bitmapscan",
        "hashjoin",
        "mergejoin",
        "material",
        "memoize",
        "sort",
        "partitionwise_join",
    ];
    let mut settings = switches
        .map(|name| {
            format!(
                "SET enable_{name} = {}",
                random.u8(..4) > u8::from(name == "seqscan")
            )
        })
        .to_vec();
    if random.u8(..4) == 0 {
        let free = [
            "parallel_setup_cost",
            "parallel_tuple_cost",
            "min_parallel_table_scan_size",
            "min_parallel_index_scan_size",
        ];
        settings.extend(free.map(|name| format!("SET {name} = 0")));
    }
    settings.push(format!(
        "SET join_collapse_limit = {}",
        [1, 8, 8][random.usize(..3)]
    ));
    format!("RESET ALL; {}", settings.join("; "))
}

fn one_of<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// A query whose rows have one right order. Each shape stands between `{` and `}`, for [`spelled`].
/// With `is_portable` it uses only what PostGIS has for `geography`.
pub fn query(random: &mut Rng, is_portable: bool) -> String {
    let table = one_of(
        random,
        &[
            "places",
            "places",
            "parts",
            "seen",
            "(SELECT * FROM places UNION ALL TABLE parts)",
        ],
    );
    let metres = one_of(
        random,
        &["20000", "s.id * 6000", "coalesce(o.metres, 15000)"],
    );
    let near = format!("ST_DWithin({{p.g}}, {{s.g}}, {metres})");
    let mut relations = vec![
        &near[..],
        &near,
        "ST_Intersects({s.zone}, {p.g})",
        "ST_Covers({s.zone}, {p.g})",
        "ST_CoveredBy({p.g}, {s.zone})",
    ];
    if !is_portable {
        relations.extend([
            "p.g <@ s.zone",
            "p.g && s.zone",
            "ST_Contains(s.zone, p.g)",
            "ST_Touches(p.g, s.zone)",
            "p.g @@ coalesce(s.zone, s.g)",
        ]);
    }
    let further = one_of(
        random,
        &[
            "",
            "",
            "",
            " AND p.kind = 3",
            " AND p.t < '2026-02-01'::date",
            " AND p.t IS NULL",
            " AND p.t >= timestamptz '2026-01-01' + s.id * interval '9 days'",
        ],
    );
    let on = format!("{}{further}", one_of(random, &relations));
    let places = match on.contains("o.metres") {
        true => one_of(
            random,
            &[
                "(kinds k LEFT JOIN overrides o USING (kind) CROSS JOIN TABLE p)",
                "(TABLE p LEFT JOIN overrides o USING (kind))",
            ],
        ),
        false => one_of(
            random,
            &[
                "TABLE p",
                "TABLE p",
                "(TABLE p JOIN kinds k USING (kind))",
                "(kinds k LEFT JOIN TABLE p USING (kind))",
            ],
        ),
    };
    let places = places.replace("TABLE", table);
    let tally = one_of(
        random,
        &[
            "count(*)",
            "count(*)",
            "count(p.id), sum(p.id)",
            "max(p.t), count(p.g)",
        ],
    );
    let window = "{'POLYGON((1 51,2 51.2,1.7 52.4,1 51))'::TYPE}";
    match random.u8(..11) {
        0 | 1 => format!(
            "SELECT s.id, {tally} FROM stores s {} {places} ON {on} GROUP BY 1 ORDER BY 1",
            one_of(random, &["JOIN", "LEFT JOIN", "RIGHT JOIN"])
        ),
        2 => format!(
            "SELECT s.id FROM stores s WHERE {} (SELECT FROM {places} WHERE {on}) ORDER BY 1",
            one_of(random, &["EXISTS", "NOT EXISTS"])
        ),
        3 => format!(
            "SELECT s.id, (SELECT count(*) FROM {places} WHERE {on}) FROM stores s ORDER BY 1"
        ),
        4 => format!(
            "SELECT s.id, n.* FROM stores s LEFT JOIN LATERAL (SELECT {tally} FROM {places} WHERE {on}) n ON s.id <> 3 ORDER BY 1"
        ),
        5 => format!(
            "SELECT x.kind, {tally} FROM kinds x LEFT JOIN (stores s JOIN {places} ON {on}) ON x.kind = s.id % 3 GROUP BY 1 ORDER BY 1"
        ),
        6 => format!(
            "SELECT {tally} FROM {table} p WHERE ST_Intersects({{p.g}}, {window}) {}",
            one_of(
                random,
                &[
                    "",
                    "AND p.kind = 2",
                    "OR p.id = 7",
                    "AND p.t BETWEEN '2026-01-09' AND '2026-02-02'"
                ]
            )
        ),
        // The condition reads a third, nullable relation, and nothing else needs the table.
        7 | 8 => {
            let rows = format!("(kinds k LEFT JOIN overrides o USING (kind) CROSS JOIN {table} p)");
            let near = "ST_DWithin({p.g}, {s.g}, coalesce(o.metres, 15000))";
            match one_of(random, &["EXISTS", "NOT EXISTS", "JOIN"]) {
                "JOIN" => format!(
                    "SELECT s.id, count(k.kind) FROM stores s LEFT JOIN {rows} ON {near} GROUP BY 1 ORDER BY 1"
                ),
                exists => format!(
                    "SELECT s.id FROM stores s WHERE {exists} (SELECT FROM {rows} WHERE {near}) ORDER BY 1"
                ),
            }
        }
        _ => {
            let order = match is_portable {
                true => "{p.g} <-> {s.g}",
                false => one_of(
                    random,
                    &[
                        "p.g <-> s.g",
                        "ST_Distance(p.g, s.g)",
                        "p.g <-> geodetic_point(s.lon, 51)",
                    ],
                ),
            };
            let filter = one_of(random, &["true", "p.kind = 3", "p.t > '2026-02-20'"]);
            format!(
                "SELECT s.id, n.id FROM stores s, LATERAL (SELECT id FROM {table} p WHERE {filter} AND NOT ST_Intersects({{p.g}}, {window})
                   ORDER BY {order} LIMIT 3) n WHERE s.id < 6 ORDER BY 1, 2"
            )
        }
    }
}

/// With this type for constants, and this cast on each shape.
pub fn spelled(query: &str, kind: &str, cast: &str) -> String {
    query
        .replace("TYPE", kind)
        .replace('{', "")
        .replace('}', cast)
}

pub fn count(quick: u64) -> u64 {
    if crate::support::soak() {
        40 * quick
    } else {
        quick
    }
}
