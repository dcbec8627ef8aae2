//! Seeded statements of every kind, under seeded planner settings. Each gives rows that have one right order.

use fastrand::Rng;

use crate::schemas::{Access, Layout, Schema, one_of};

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
        "hashagg",
        "partitionwise_join",
        "partitionwise_aggregate",
    ];
    let mut settings = Vec::new();
    for name in switches {
        let is_on = random.u8(..4) > if name == "seqscan" { 2 } else { 0 };
        settings.push(format!("enable_{name} = {is_on}"));
    }
    // Starting a worker takes as long as twenty statements.
    if random.u8(..40) == 0 {
        let free = [
            "parallel_setup_cost",
            "parallel_tuple_cost",
            "min_parallel_table_scan_size",
            "min_parallel_index_scan_size",
        ];
        settings.extend(free.map(|name| format!("{name} = 0")));
    }
    settings.push(format!(
        "join_collapse_limit = {}",
        one_of(random, &[1, 8, 8])
    ));
    settings.push(format!("atoll.accelerate = {}", random.u8(..4) > 0));
    settings
        .iter()
        .map(|setting| format!("SET LOCAL {setting}; "))
        .collect()
}

pub fn statement(random: &mut Rng, schema: &Schema) -> String {
    let mut draw = Draw { random, schema };
    let (statement, may_be_prepared) = match draw.random.u8(..10) {
        0..=3 => (draw.join(), true),
        4 | 5 => (draw.nearest(), true),
        6 | 7 => (draw.of_one_table(), true),
        _ => draw.write(),
    };
    let statement = statement.replace("PLACES", schema.places());
    let [lon, lat] = [random.f64() * 2.0, 50.0 + random.f64() * 2.0];
    let (east, north) = (lon + 0.2 + random.f64(), lat + 0.2 + random.f64());
    let window = format!(
        "'POLYGON(({lon} {lat},{east} {},{} {north},{lon} {lat}))'::TYPE",
        lat + 0.1,
        lon + 0.3
    );
    let metres = format!("{}", random.u32(10_000..90_000));
    let with = |window: &str, metres: &str| {
        statement
            .replace("WINDOW", window)
            .replace("METRES", metres)
    };
    schema.spelled(&match may_be_prepared && random.u8(..5) == 0 {
        false => with(&window, &metres),
        true => format!(
            "SET LOCAL plan_cache_mode = force_generic_plan; PREPARE drawn (TYPE, float8) AS {}; EXECUTE drawn({window}, {metres}); DEALLOCATE drawn",
            with("$1", "$2")
        ),
    })
}

/// Its methods give SQL about the places `p` and the stores `s`, in which `PLACES`, `WINDOW`, `METRES`
/// and the words of [`Schema::spelled`] are yet to be filled in.
struct Draw<'a> {
    random: &'a mut Rng,
    schema: &'a Schema,
}

impl Draw<'_> {
    fn one_of<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        one_of(self.random, choices)
    }

    /// Each kind of shape has some that the other lacks.
    fn one_for_shape<'a>(
        &mut self,
        both: &[&'a str],
        ours: &[&'a str],
        theirs: &[&'a str],
    ) -> &'a str {
        self.one_of(
            &[
                both,
                if self.schema.is_postgis() {
                    theirs
                } else {
                    ours
                },
            ]
            .concat(),
        )
    }

    fn table(&mut self) -> &'static str {
        self.one_of(&[
            "PLACES", "PLACES", "PLACES", "PLACES",
            "(SELECT * FROM PLACES WHERE id % 2 = 0 UNION ALL SELECT * FROM PLACES WHERE id % 2 = 1)",
            "(WITH kept AS MATERIALIZED (TABLE PLACES) TABLE kept)",
            "(SELECT * FROM PLACES OFFSET 0)",
        ])
    }

    fn tally(&mut self) -> &'static str {
        self.one_of(&[
            "count(*)",
            "count(*)",
            "count(p.id), sum(p.id)",
            "max(p.t), count(SHAPE)",
        ])
    }

    /// A call on a place alone.
    fn call(&mut self) -> &'static str {
        self.one_for_shape(
            &[
                "ST_Intersects(SHAPE, WINDOW)",
                "ST_Intersects(WINDOW, SHAPE)",
                "ST_Covers(WINDOW, SHAPE)",
                "ST_CoveredBy(SHAPE, WINDOW)",
                "ST_DWithin(SHAPE, DEPOT, 60000)",
                "ST_DWithin(DEPOT, SHAPE, METRES, false)",
                "ST_DWithin(tolerance => METRES, geog2 => SHAPE, geog1 => DEPOT)",
                "ST_Intersects(SHAPE, (SELECT zone FROM stores WHERE id = 3))",
                "(SHAPE <-> DEPOT < METRES)",
            ],
            &[
                "(SHAPE && WINDOW)",
                "ST_Within(SHAPE, WINDOW)",
                "ST_Disjoint(SHAPE, WINDOW)",
                "ST_Relate(WINDOW, SHAPE, 'T********')",
            ],
            &["ST_DWithin(SHAPE, DEPOT, METRES - 30000)"],
        )
    }

    fn filter(&mut self) -> String {
        let (call, other) = (self.call(), self.call());
        let form = self.one_of(&[
            "CALL",
            "CALL",
            "CALL",
            "NOT CALL",
            "CALL AND p.kind = 2",
            "CALL AND p.kind IN (1, 3)",
            "CALL AND p.t BETWEEN '2026-01-09' AND '2026-02-02'",
            "(CALL OR p.id = 7)",
            "CALL AND OTHER",
            "(CALL OR OTHER AND p.kind = 1)",
            "CASE WHEN 0 > 1 THEN ST_DWithin(SHAPE, DEPOT, 1 / 0) ELSE CALL END",
        ]);
        form.replace("CALL", call).replace("OTHER", other)
    }

    /// A condition on a place and a store, and the `FROM` item that has the place.
    fn pairing(&mut self) -> (String, String) {
        let relation = self.one_for_shape(
            &[
                "ST_DWithin(SHAPE, s.g, METRES)",
                "ST_DWithin(s.g, SHAPE, s.id * 20000)",
                "ST_DWithin(SHAPE, s.g, coalesce(o.metres, 35000))",
                "ST_Intersects(s.zone, SHAPE)",
                "ST_Covers(s.zone, SHAPE)",
                "ST_CoveredBy(SHAPE, s.zone)",
                "(ST_Covers(s.zone, SHAPE) OR ST_DWithin(SHAPE, s.g, METRES))",
            ],
            &[
                "SHAPE <@ s.zone",
                "SHAPE && s.zone",
                "ST_Contains(s.zone, SHAPE)",
                "ST_Overlaps(SHAPE, s.zone)",
                "SHAPE @@ coalesce(s.zone, s.g)",
            ],
            &["ST_DWithin(SHAPE, s.g, s.id * 40000 - 50000)"],
        );
        let further = self.one_of(&[
            "",
            "",
            "",
            " AND p.kind = 3",
            " AND p.kind = s.id",
            " AND p.t < '2026-02-01'::date",
            " AND p.t IS NULL",
            " AND p.t >= timestamptz '2026-01-01' + s.id * interval '9 days'",
        ]);
        let places = match relation.contains("o.metres") {
            true => self.one_of(&[
                "(kinds k LEFT JOIN overrides o USING (kind) CROSS JOIN ROWS p)",
                "(ROWS p LEFT JOIN overrides o USING (kind))",
            ]),
            false => self.one_of(&[
                "ROWS p",
                "ROWS p",
                "(ROWS p JOIN kinds k USING (kind))",
                "(kinds k LEFT JOIN ROWS p USING (kind))",
            ]),
        };
        (
            format!("{relation}{further}"),
            places.replace("ROWS", self.table()),
        )
    }

    fn join(&mut self) -> String {
        let ((on, places), tally) = (self.pairing(), self.tally());
        match self.random.u8(..7) {
            0 | 1 => format!(
                "SELECT s.id, {tally} FROM stores s {} {places} ON {on} GROUP BY 1 ORDER BY 1",
                self.one_of(&["JOIN", "LEFT JOIN", "RIGHT JOIN"])
            ),
            2 => format!(
                "SELECT s.id FROM stores s WHERE {} (SELECT FROM {places} WHERE {on}) ORDER BY 1",
                self.one_of(&["EXISTS", "NOT EXISTS"])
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
            _ => format!(
                "SELECT s.id, count(k2.kind) FROM stores s LEFT JOIN (kinds k2 CROSS JOIN {places}) ON {on} GROUP BY 1 ORDER BY 1"
            ),
        }
    }

    /// No two places are equally near, if those without a distance are left out.
    fn nearest(&mut self) -> String {
        let order = self.one_for_shape(
            &["SHAPE <-> s.g", "s.g <-> SHAPE", "SHAPE <-> DEPOT"],
            &[
                "ST_Distance(SHAPE, s.g)",
                "SHAPE <-> geodetic_point(s.lon, 51)",
            ],
            &[],
        );
        let filter = match self.random.u8(..5) {
            0 => self.filter(),
            _ => self
                .one_of(&["true", "p.kind = 3", "p.t > '2026-02-10'"])
                .to_owned(),
        };
        format!(
            "SELECT s.id, n.id FROM stores s, LATERAL (SELECT id, {order} AS metres FROM {} p WHERE {filter} ORDER BY 2{} LIMIT 3) n
             WHERE s.id < 4 AND metres > 0 ORDER BY 1, 2",
            self.table(),
            self.one_of(&["", "", "", ", id"]),
        )
    }

    fn of_one_table(&mut self) -> String {
        let (table, tally, call, filter) = (self.table(), self.tally(), self.call(), self.filter());
        // The server itself fails to match a grouped subquery, or a negated comparison.
        let grouped = if call.contains("SELECT") || call.contains("<->") {
            "ST_Covers(WINDOW, SHAPE)"
        } else {
            call
        };
        match self.random.u8(..10) {
            0..=3 => format!("SELECT {tally} FROM {table} p WHERE {filter}"),
            4 => format!(
                "SELECT NOT {grouped}, count(*) FROM {table} p GROUP BY ROLLUP ({grouped}) ORDER BY 1, 2"
            ),
            5 => format!(
                "SELECT {grouped}, kind, count(*) FROM {table} p GROUP BY CUBE (1, 2) HAVING {grouped} ORDER BY 2, 3"
            ),
            6 => {
                format!("SELECT DISTINCT {call}, kind FROM {table} p WHERE {filter} ORDER BY 1, 2")
            }
            7 => format!(
                "SELECT sum(id) FROM {table} p, LATERAL (VALUES ({call}), (kind = 1)) AS v (holds) WHERE holds"
            ),
            8 => format!(
                "SELECT id, count(*) FILTER (WHERE {call}) OVER (ORDER BY id) FROM {table} p WHERE {filter} ORDER BY 1"
            ),
            _ => format!("SELECT id FROM PLACES p WHERE {filter} ORDER BY 1 FOR UPDATE"),
        }
    }

    /// With whether it is a single statement.
    fn write(&mut self) -> (String, bool) {
        let (call, filter, schema) = (self.call(), self.filter(), self.schema);
        let returning = |write: String| {
            (
                format!(
                    "WITH written AS ({write} RETURNING p.id, {call}) TABLE written ORDER BY 1"
                ),
                true,
            )
        };
        let has_key = matches!(schema.layout, Layout::Table | Layout::Partitions);
        let is_table = matches!(schema.access, Access::Direct | Access::Policy);
        match self.random.u8(..6) {
            0 => returning(format!("DELETE FROM PLACES p WHERE {filter}")),
            1 => returning("DELETE FROM PLACES p USING stores s WHERE ST_DWithin(SHAPE, s.g, METRES)".to_owned()),
            2 if has_key => returning(format!(
                "INSERT INTO PLACES AS p SELECT * FROM PLACES WHERE kind = 1 ON CONFLICT (id) DO UPDATE SET t = NULL WHERE {filter}"
            )),
            3 if has_key && is_table => (
                format!(
                    "MERGE INTO stored p USING stores s ON s.id = 2 AND ST_DWithin(SHAPE, s.g, METRES)
                     WHEN MATCHED AND {call} THEN DELETE WHEN MATCHED THEN UPDATE SET t = NULL;
                     SELECT sum(id), count(t) FROM stored"
                ),
                false,
            ),
            _ => returning(format!("UPDATE PLACES p SET t = CASE WHEN {call} THEN t END WHERE {filter}")),
        }
    }
}
