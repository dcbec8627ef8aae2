//! Through `postgres_fdw`, conditions could stay on the coordinator or miss the shards' indexes.

use crate::code_blocks;
use crate::support::{self, Server, Sql};

const RING: &str = "'POLYGON((24 60,26 60,26 61,24 61,24 60),(24.8 60.1,25.1 60.1,25.1 60.3,24.8 60.3,24.8 60.1))'";

#[test]
fn conditions_reach_each_shards_index_and_answer_as_one_server_does() {
    if !support::has_extension("postgres_fdw") {
        return;
    }
    let [on_shards, mut on_coordinator] = code_blocks("docs/scaling.md", "sql").try_into().unwrap();
    let logging_plans = [
        ("session_preload_libraries", "auto_explain"),
        ("auto_explain.log_min_duration", "0"),
    ];
    let shards = ["shard-a", "shard-b"].map(|host| {
        let server = Server::start(&logging_plans);
        server.open("postgres").run("CREATE DATABASE gis");
        server.open("gis").run(&on_shards);
        on_coordinator = on_coordinator.replace(host, server.host().to_str().unwrap());
        server
    });
    // No host but our own sockets may be left in the recipe.
    assert_eq!(
        on_coordinator.matches("host '/").count(),
        on_coordinator.matches("host '").count()
    );
    let mut coordinator = support::shared_server().empty_database();
    coordinator.run(&on_coordinator);
    coordinator.psql(
        "CREATE TABLE countries (id text, g geodetic);
         \\copy countries FROM 'pg_test_data/countries.tsv'
         \\copy places FROM 'pg_test_data/places.tsv'
         ANALYZE places",
    );
    for shard in &shards {
        shard.open("gis").run("VACUUM ANALYZE places");
    }
    let mut single = support::database();
    single.load_test_data();

    for (tail, sent) in [
        (
            format!("WHERE g <@ {RING} ORDER BY id"),
            "OPERATOR(public.<@)",
        ),
        (
            format!("WHERE ST_Intersects({RING}, g) ORDER BY id"),
            "public.st_intersects(",
        ),
        (
            "WHERE ST_DWithin(g, 'POINT(180 -17)', 200000) ORDER BY id".into(),
            "public.st_dwithin(",
        ),
        (
            "WHERE g <@ (SELECT g FROM countries WHERE id = 'LSO') ORDER BY id".into(),
            "OPERATOR(public.<@) $1",
        ),
        (
            "ORDER BY g <-> 'POINT(28 -26)' LIMIT 7".into(),
            "ORDER BY (g OPERATOR(public.<->)",
        ),
    ] {
        let query = format!("SELECT id, name, g FROM places {tail}");
        let plan = coordinator.text(&format!("EXPLAIN (VERBOSE) {query}"));
        let remote = plan
            .lines()
            .filter(|line| line.contains("Remote SQL") && line.contains(sent));
        assert_eq!(remote.count(), 2, "{plan}");

        let logged = shards.each_ref().map(|shard| shard.log().len());
        let expected = single.text(&query);
        assert_ne!(expected, "");
        assert_eq!(coordinator.text(&query), expected, "{query}");
        for (shard, start) in shards.iter().zip(logged) {
            let plan = &shard.log()[start..];
            assert!(plan.contains("places_g_idx"), "{plan}");
        }
    }
}
