//! Each answer against that of the same query in a database without our indexes.

use fastrand::Rng;

use crate::generator::{TABLES, count, query, settings, spelled};
use crate::support::{self, Sql};

fn agree(seed: u64, indexes: &str) {
    let [mut plain, mut indexed] = [(); 2].map(|()| support::database());
    let tables = TABLES.replace("TYPE", "geodetic");
    plain.run(&tables);
    indexed.run(&tables);
    for table in ["places", "parts"] {
        indexed.run(&format!(
            "CREATE INDEX ours_{table} ON {table} USING atoll {indexes}"
        ));
    }
    indexed.run("CREATE INDEX ON stores USING atoll (zone)");
    indexed.run("VACUUM ANALYZE");
    let (random, mut plans) = (&mut Rng::with_seed(seed), String::new());
    for _ in 0..count(250) {
        let (settings, query) = (
            settings(random),
            spelled(&query(random, false), "geodetic", ""),
        );
        indexed.run(&settings);
        let plan = indexed.explain(&query);
        assert_eq!(
            indexed.text(&query),
            plain.text(&query),
            "{settings};\n{query}\n{plan}"
        );
        plans += &plan;
    }
    for node in [
        "Index Only Scan using ours",
        "Index Scan using ours",
        "Bitmap Index Scan on ours",
        "Order By",
        "Gather",
    ] {
        assert!(plans.contains(node), "no plan has {node}");
    }
}

#[test]
fn with_one_key() {
    agree(1, "(g)");
}

#[test]
fn with_further_keys_and_included_columns() {
    agree(2, "(g, t, kind) INCLUDE (id)");
}
